"""The derivations, the probability-limit operator and the topics."""

import json

import numpy as np
import pytest
import sympy
from competitive_firms import EQUIVALENT, fit, logs, samples
from hypothesis import given
from hypothesis import strategies as st
from sympy import Matrix, Rational, Symbol, cancel, diag, symbols

from kmenta.derive import derive, list_topics
from kmenta.derive.cobb_douglas_estimators import ESTIMATORS
from kmenta.derive.cobb_douglas_model import CobbDouglas
from kmenta.derive.probability_limits import LinearModel, sample_means, sample_moments
from kmenta.derive.rational_functions import lowest_terms
from kmenta.errors import InputError

X, Y, Z = symbols("x y z")
C = sample_moments(3)
RATIONAL_FUNCTIONS = st.recursive(
    st.sampled_from([X, Y, Z, X - Y, 2 * X + 1, Rational(2, 3), sympy.S(-1)]),
    lambda parts: st.tuples(parts, parts, st.integers(0, 3)).map(
        lambda p: [p[0] + p[1], p[0] * p[1], p[0] - p[1] ** 2, p[0] / (p[1] + Z**7)][p[2]]
    ),
    max_leaves=7,
)


@given(RATIONAL_FUNCTIONS)
def test_lowest_terms_agrees_with_sympys_cancel(value):
    top, bottom = sympy.fraction(sympy.together(lowest_terms(value)))
    assert cancel(top / bottom - value) == 0
    assert sympy.gcd(top, bottom).is_number


@pytest.mark.parametrize("fixed", [0, 1])
def test_the_four_derivations_give_one_formula_and_one_variance(fixed):
    model = CobbDouglas(2, fixed)
    found = [ESTIMATORS[method](model) for method in EQUIVALENT]
    forms = {
        lowest_terms(e.in_moments(Matrix([*e.elasticities, e.technical_variance]))) for e in found
    }
    assert len(forms) == 1


@given(samples(most_inputs=6))
def test_the_matrix_argument_gives_the_estimates_for_any_inputs(sample):
    data, fixed = sample
    moments, ols = np.cov(logs(data), bias=True), fit(data, "ols")
    iota = np.arange(1, len(moments)) < len(moments) - fixed
    plane = np.linalg.solve(moments[1:, 1:], np.column_stack([moments[0, 1:], iota]))
    known = {Symbol("Shat_00"): ols.rss / ols.nobs, Symbol("nuhat"): ols.values[1:] @ iota}
    for method in EQUIVALENT:
        coordinates = np.array(derive("cobb-douglas-equivalence")[method].xreplace(known), float)
        assert (plane @ coordinates).ravel() == pytest.approx(fit(data, method, fixed).values[1:])


def test_the_operator_finds_attenuation_and_its_cure():
    # Variables: y, a mismeasured x, and the true x.
    beta, noise, error, signal = symbols("beta u e s")
    model = LinearModel(Matrix([[1, 0, -beta], [0, 1, -1], [0, 0, 1]]), diag(noise, error, signal))
    assert cancel(model.plim(C[0, 1] / C[1, 1]) - beta * signal / (signal + error)) == 0
    assert model.plim(C[0, 2] / C[1, 2]) == beta
    (variance,) = model.asymptotic_covariance(Matrix([C[0, 2] / C[2, 2]]))
    assert variance == noise / signal


def test_the_operator_finds_haavelmos_bias_and_the_means():
    # Variables: consumption, income and investment.
    b, u, s, alpha, mean = symbols("b u s alpha m")
    coefficients = Matrix([[1, -b, 0], [-1, 1, -1], [0, 0, 1]])
    model = LinearModel(coefficients, diag(u, 0, s), Matrix([alpha, 0, mean]))
    assert cancel(model.plim(C[0, 1] / C[1, 1]) - b - (1 - b) * u / (u + s)) == 0
    assert cancel(model.plim(sample_means(3)[1]) - (alpha + mean) / (1 - b)) == 0


@pytest.mark.parametrize(
    "coefficients, estimator, message",
    [
        (sympy.ones(3), C[0, 0], "determinant"),
        (sympy.eye(2), C[0, 0], "same size"),
        (sympy.eye(3), C[0, 0] / C[0, 1], "tends to 0"),
        (sympy.eye(3), sample_means(3)[0], "constants"),
    ],
)
def test_the_operator_refuses(coefficients, estimator, message):
    with pytest.raises(InputError, match=message):
        LinearModel(coefficients, diag(X, Y, Z)).plim(estimator)


@pytest.mark.parametrize(
    "name, variances, limit",
    [
        ("ols_2", (4, 4, 4, 0, 0), 0.46667),
        ("ols_2", (2, 10, 10, 0, 0), 0.42857),
        ("ols_2", (4, 4, 4, 3.2, 0), 0.45263),
        ("ils_2", (4, 4, 4, 3.2, 4 * 0.8**0.5), 0.44984),
        ("ils_2", (2, 10, 10, 8, 4), 0.43077),
    ],
)
def test_limits_in_the_models_of_1963(name, variances, limit):
    known = symbols("a_1 a_2 S_00 S_11 S_22 S_12 S_01 S_02")
    values = dict(zip(known, (0.5, 0.4, *variances, variances[-1]), strict=True))
    assert derive("cobb-douglas-limits")[name].subs(values) == pytest.approx(limit, abs=5e-6)


def test_the_truth_undoes_the_limit():
    limits = derive("cobb-douglas-limits")
    assert cancel(limits["truth_1"].subs(Symbol("adot_1"), limits["ils_1"])) == Symbol("a_1")


def test_the_printed_variance_is_exact_only_where_least_squares_is_consistent():
    variance, limits = derive("cobb-douglas-variance"), derive("cobb-douglas-limits")
    for r in (1, 2):
        (consistent,) = sympy.solve(limits[f"ols_bias_{r}"], Symbol(f"a_{r}"))
        gap = variance[f"variance_{r}"] - variance["variance_given_returns"]
        (exact,) = sympy.solve(gap, Symbol(f"a_{r}"))
        assert cancel(exact - consistent) == cancel(exact - variance[f"exact_at_{r}"]) == 0
    assert cancel(variance["exact_at_1"] + variance["exact_at_2"]) == 1


@pytest.mark.parametrize("topic", [t for t in list_topics() if t.startswith("cobb-douglas-")])
def test_every_topic_prints_in_every_format(topic):
    found = derive(topic)
    assert len(json.loads(found.render("json"))["formulas"]) == len(found.formulas)
    scope = {}
    exec(found.render("numpy"), scope)
    for formula in found.formulas:
        assert callable(scope[formula.name])
        assert formula.name in found.render("r")
        assert formula.latex() in found.render("latex")


@pytest.mark.parametrize("topic, inputs", [("ols", 0), ("hoch", 4), ("hoch-fixed", 1)])
def test_a_topic_states_its_limits(topic, inputs):
    with pytest.raises(InputError, match="to 3 inputs"):
        derive(f"cobb-douglas-{topic}", inputs=inputs)
