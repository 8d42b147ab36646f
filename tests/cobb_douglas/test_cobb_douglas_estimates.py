"""The point estimates, against oracles that share no code with them."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import sympy
from competitive_firms import (
    EQUIVALENT,
    FROM_MOMENTS,
    METHODS,
    fit,
    input_names,
    logs,
    normal_firms,
    samples,
)
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from kmenta.derive.cobb_douglas_estimators import ESTIMATORS
from kmenta.derive.cobb_douglas_model import CobbDouglas
from kmenta.numeric.cobb_douglas import from_moments


@given(samples())
def test_the_four_estimators_agree(sample):
    first, *others = (fit(sample[0], method, sample[1]) for method in EQUIVALENT)
    for other in others:
        assert_allclose(other.values, first.values, rtol=1e-7, atol=1e-9)
        assert_allclose(other.covariance, first.covariance, rtol=1e-6)


@pytest.mark.parametrize("method", FROM_MOMENTS)
@pytest.mark.parametrize("shortfall", [0.05, 1e-2, 1e-4, 2e-5, 1e-6])
def test_nearly_collinear_inputs_keep_their_digits_or_are_warned_of(method, shortfall):
    v = np.random.default_rng(0).normal(0, 10 * shortfall, (3, 200))
    output = (v[0] + 0.5 * v[1] + (0.5 - shortfall) * v[2]) / shortfall
    x = np.array([output, output + v[1], output + v[2]])
    found = fit(dict(zip(["Y", "X1", "X2"], x, strict=True)), method, logs=True)
    rows = sympy.Matrix(x - x.mean(axis=1, keepdims=True)).applyfunc(sympy.Rational)
    moments = dict(zip(CobbDouglas().moments, rows * rows.T, strict=True))
    exact = np.array(ESTIMATORS[method](CobbDouglas()).in_moments().xreplace(moments), float)
    warned = any("nearly collinear" in text for text in found.warnings)
    assert warned == (shortfall == 1e-6)
    assert_allclose(found.values[1:], exact.ravel(), atol=1e-2 if warned else 1e-14 / shortfall**2)


@settings(max_examples=10)
@given(samples(most_inputs=3))
def test_ml_is_the_numerical_maximum_of_the_likelihood(sample):
    data, fixed = sample
    found = fit(data, "ml", fixed)
    assume(found.admissible and found.diagnostics["denominator_t"] > 3)
    x = logs(data)
    count, chosen = len(x) - 1, len(x) - 1 - fixed
    ratios = x[1 : 1 + chosen] - x[0]
    lower = np.tril_indices(chosen)

    def cost(theta):
        const, a, log_sd, means, root = np.split(theta, np.cumsum([1, count, 1, chosen]))
        factor = np.zeros((chosen, chosen))
        factor[lower] = root
        technical = (x[0] - const - a @ x[1:]) / np.exp(log_sd)
        economic = np.linalg.solve(factor, ratios - means[:, None])
        squares = np.mean(technical**2) + np.mean(economic**2) * chosen
        volume = abs((1 - a[:chosen].sum()) / np.linalg.det(factor))
        return squares / 2 + log_sd[0] - np.log(volume)

    start = [*fit(data, "ols").values, -2, *ratios.mean(axis=1), *np.eye(chosen)[lower] * 0.3]
    best = minimize(cost, start, jac="3-point", options={"gtol": 1e-8})
    assert_allclose(found.values, best.x[: 1 + count], atol=2e-5)
    assert_allclose(found.diagnostics["technical_variance"], np.exp(2 * best.x[1 + count]), 1e-4)


@given(samples(), st.sampled_from(METHODS), st.integers(0, 999))
def test_elasticities_do_not_depend_on_units(sample, method, seed):
    data, fixed = sample
    units = 10 ** np.random.default_rng(seed).uniform(-9, 9, len(data))
    scaled = {name: data[name] * unit for name, unit in zip(data, units, strict=True)}
    prices = {"prices": list(1 / units[1:]), "output_price": 1 / units[0]}
    plain = fit(data, method, fixed)
    other = fit(scaled, method, fixed, **(prices if method == "klein" else {}))
    assert_allclose(other.values[1:], plain.values[1:], rtol=1e-7, atol=1e-9)
    assert_allclose(other.covariance[1:, 1:], plain.covariance[1:, 1:], rtol=1e-6, atol=1e-12)


@given(samples(), st.sampled_from(METHODS), st.sampled_from(["classical", "robust"]), st.data())
def test_estimates_do_not_depend_on_the_order_of_inputs(sample, method, cov, more):
    data, fixed = sample
    order = more.draw(st.permutations(input_names(data)))
    plain, other = (
        fit(data, method, fixed, cov=cov),
        fit(data, method, fixed, cov=cov, inputs=order),
    )
    assert other.params == pytest.approx(plain.params, rel=1e-7)
    assert other.std_errors == pytest.approx(plain.std_errors, rel=1e-6)


@settings(max_examples=3)
@pytest.mark.parametrize("fixed", [0, 1])
@given(seed=st.integers(0, 999))
def test_large_samples_approach_the_symbolic_limit(fixed, seed):
    rng = np.random.default_rng(seed)
    a, root = rng.dirichlet([5, 5, 5])[:2], np.diag([0.1, 0.3, 0.2]) + rng.normal(0, 0.02, (3, 3))
    model, covariance = CobbDouglas(2, fixed), root @ root.T
    data = normal_firms(seed, 100_000, a, covariance, fixed)
    truth = dict(
        zip([*model.elasticities, *model.any_covariance], [*a, *covariance.flat], strict=True)
    )
    for method in FROM_MOMENTS:
        limit = symbolic_limit(method, model).xreplace(truth)
        found = fit(data, method, fixed, cov="robust")
        gaps = found.values[1:] - np.array(limit, float).ravel()
        assert (np.abs(gaps) < 4.5 * np.asarray(found.std_errors)[1:]).all(), method


@cache
def symbolic_limit(method, model):
    return model.structure(model.any_covariance).plim(ESTIMATORS[method](model).in_moments())


@pytest.mark.parametrize("method", FROM_MOMENTS)
@pytest.mark.parametrize("variable", [(True, True), (True, False)])
@settings(max_examples=5)
@given(seed=st.integers(0, 999))
def test_matrix_forms_match_the_generated_kernels(method, variable, seed):
    rng = np.random.default_rng(seed)
    rows = rng.standard_normal((2, 3, 3, 40)) * 0.6 + rng.standard_normal((2, 3, 1, 40)) * [
        [0.6],
        [1],
        [1],
    ]
    moments = rows @ rows.swapaxes(-1, -2) / 40
    by_kernel = from_moments.estimate(method, moments, 4, variable)
    by_matrix = from_moments.MATRIX_FORMS[method](moments, np.array(variable, float))
    for one, other in zip(by_kernel, by_matrix, strict=True):
        assert_allclose(one, other, rtol=1e-7)


@pytest.mark.parametrize("method", ["ols", "ils", "ml", "moments", "hoch", "hoch-uncorrelated"])
def test_matrix_forms_match_the_algebra_for_three_inputs(method):
    data = normal_firms(1, 50, [0.2, 0.3, 0.1], np.diag([0.01, 0.09, 0.04, 0.2]), fixed=1)
    model, moments = CobbDouglas(3, fixed=1), np.cov(logs(data), bias=True)
    estimator = ESTIMATORS[method](model)
    values = dict(zip(model.moments, map(sympy.Float, moments.flat), strict=True))
    for symbol, step in estimator.steps.items():
        values[symbol] = step.xreplace(values)
    found = fit(data, method, 1)
    assert_allclose(
        found.values[1:], np.array(estimator.elasticities.xreplace(values), float).ravel()
    )
    variance = float(estimator.technical_variance.xreplace(values))
    assert_allclose(found.diagnostics["technical_variance"], variance)


@pytest.mark.parametrize("method", FROM_MOMENTS)
@pytest.mark.parametrize("inputs", [2, 3])
def test_a_degenerate_sample_does_not_lose_its_batch(method, inputs):
    good = np.eye(inputs + 1) + 1
    found = from_moments.estimate(method, np.array([good, 0 * good]), 20, [True] * inputs)
    alone = from_moments.estimate(method, good, 20, [True] * inputs)
    assert_allclose(found.elasticities[0], alone.elasticities)
    assert np.isnan(found.elasticities[1]).all()


@pytest.mark.parametrize("name", ["sic33", "labour"])
def test_real_data_match_statsmodels_regressions(shared, name):
    table = pd.read_csv(shared / "reference" / "data" / f"{name}.csv")
    labour = "labor" if name == "sic33" else "labour"
    data = {"Y": table["output"], "X1": table["capital"], "X2": table[labour]}
    x = logs(data)
    ols = sm.OLS(x[0], sm.add_constant(x[1:].T)).fit()
    assert_allclose(fit(data, "ols").values, ols.params, 1e-9)
    assert_allclose(fit(data, "ols").rss, ols.ssr, 1e-9)
    b = sm.OLS(x[0], sm.add_constant((x[1:] - x[0]).T)).fit().params
    for method in EQUIVALENT:
        assert_allclose(fit(data, method).values, b / (1 + b[1] + b[2]), 1e-8)


def test_klein_is_the_geometric_mean_share_however_it_is_given():
    data = normal_firms(2, 40, [0.2, 0.6], np.diag([0.01, 0.09, 0.04]))
    rng = np.random.default_rng(0)
    data |= {name: rng.uniform(0.9, 1.1, 40) for name in ("p", "w1", "w2")}
    data |= {f"s{r}": data[f"w{r}"] * data[f"X{r}"] / (data["p"] * data["Y"]) for r in (1, 2)}
    expected = [np.prod(data[f"s{r}"]) ** (1 / 40) for r in (1, 2)]
    priced = {"prices": ["w1", "w2"], "output_price": "p"}
    in_logs = {name: np.log(column) for name, column in data.items()}
    assert_allclose(fit(data, "klein", shares=["s1", "s2"]).values[1:], expected)
    assert_allclose(fit(data, "klein", **priced).values[1:], expected)
    assert_allclose(fit(in_logs, "klein", logs=True, **priced).values[1:], expected)


def test_klein_needs_no_variation_in_the_shares():
    output = np.arange(1.0, 9)
    found = fit({"Y": output, "X1": 0.3 * output, "X2": 0.6 * output}, "klein")
    assert_allclose(found.values[1:], [0.3, 0.6])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("origin, step", [(0, 1), (1.7e9, 3e7)])
def test_a_trend_is_a_predetermined_input_in_any_units(method, origin, step):
    data = normal_firms(3, 60, [0.2, 0.5, 0.1], np.diag([0.01, 0.09, 0.04, 1]), fixed=1)
    timed = data | {"t": origin + step * np.log(data["X3"])}
    trend, plain = fit(timed, method, inputs=["X1", "X2"], time="t"), fit(data, method, 1)
    assert list(trend.names) == ["const", "X1", "X2", "lambda"]
    assert_allclose(trend.values[1:] * [1, 1, step], plain.values[1:], 1e-8)
    assert_allclose(trend.std_errors["lambda"] * step, plain.std_errors["X3"], 1e-7)
    assert_allclose(trend.predict(timed), plain.predict(), 1e-8)
    assert_allclose(np.sum(trend.resids**2), trend.rss, 1e-8)
