"""The derivations, against the model evaluated by mpmath."""

import shutil
import subprocess

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

from kmenta.derive import ces, ces_regression, derive
from kmenta.numeric.ces import series

shares = st.fractions("1/20", "19/20", max_denominator=40).map(Rational)
rhos = st.fractions(-1, 3, max_denominator=20).filter(bool).map(Rational)


def model(deltas, rho, nu=1):
    deltas, rho, nu = [mpmath.mpf(d) for d in deltas], mpmath.mpf(rho), mpmath.mpf(nu)
    return lambda *z: (
        -nu
        / rho
        * mpmath.log(sum(d * mpmath.exp(-rho * x) for d, x in zip(deltas, (*z, 0), strict=True)))
    )


@given(shares, rhos)
def test_coefficients_are_the_taylor_coefficients_of_the_model(delta, rho):
    point = {ces.gamma: 1, ces.delta: delta, ces.rho: rho, ces.nu: Rational(4, 5)}
    derived = derive("ces", order=9)
    with mpmath.workdps(50):
        exact = mpmath.taylor(model([delta, 1 - delta], rho, Rational(4, 5)), 0, 9)
        for k, value in enumerate(exact):
            assert abs(mpmath.mpf(derived[f"c_{k}"].xreplace(point)) - value) < 1e-35


@pytest.mark.parametrize("inputs", [3, 4])
def test_many_inputs_match_the_partial_derivatives_of_the_model(inputs):
    free = [Rational(k + 2, 17) for k in range(inputs - 1)]
    point = dict(zip(ces.shares(inputs), free, strict=False)) | {ces.rho: Rational(7, 5), ces.nu: 1}
    with mpmath.workdps(40):
        function = model([*free, 1 - sum(free)], Rational(7, 5))
        for term in ces.terms(4, inputs)[1:]:
            powers = [term.count(ratio) for ratio in range(inputs - 1)]
            exact = mpmath.diff(function, [0] * len(powers), powers)
            exact /= mpmath.fprod(map(mpmath.factorial, powers))
            assert abs(mpmath.mpf(ces.coefficient(term, inputs).xreplace(point)) - exact) < 1e-25


@given(st.integers(2, 4), st.integers(2, 6), st.lists(shares, min_size=3, max_size=3))
def test_the_numeric_recurrence_matches_the_algebra(inputs, order, values):
    free = [value / (inputs - 1) for value in values[: inputs - 1]]
    exact = []
    for term in series.terms(order, inputs):
        repeats = np.prod([sympy.factorial(term.count(ratio)) for ratio in set(term)])
        exact.append(float(ces.cumulant(term, inputs).as_expr(*free) / repeats))
    got = series.cumulant_series([float(share) for share in free], order)
    np.testing.assert_allclose(got, exact, atol=1e-14)


@pytest.mark.parametrize(
    ("topic", "options"),
    [("ces-restrictions", {"order": 7}), ("ces-translog", {}), ("ces-translog", {"inputs": 4})],
)
def test_identities_hold_for_the_ces_and_cut_to_its_dimension(topic, options):
    formulas = derive(topic, **options).formulas
    values = {
        sympy.Symbol(f.name, real=True): f.value for f in formulas if not f.value.is_Relational
    }
    gaps = sympy.Matrix([f.value.lhs - f.value.rhs for f in formulas if f.value.is_Relational])
    assert gaps.xreplace(values).expand().is_zero_matrix
    parameters = sorted(sympy.Matrix(list(values.values())).free_symbols, key=str)
    point = {symbol: Rational(1, 5 + k) for k, symbol in enumerate(parameters)}
    rank = gaps.jacobian(list(values)).xreplace(values).xreplace(point).rank()
    assert rank == len(gaps) == len(values) - len(parameters)


def test_recovery_inverts_the_coefficients():
    forward = ces_regression.regression_coefficients(2)
    for name, value in ces_regression.recovery().items():
        assert sympy.cancel(value.xreplace(forward) - getattr(ces, name)) == 0
    slopes, curvatures = ces_regression.translog_coefficients(3)
    found = ces_regression.translog_recovery(3)
    for name, truth in (("rho", ces.rho), ("nu", ces.nu), ("delta_3", ces.shares(3)[2])):
        assert sympy.cancel(found[name].xreplace(slopes | curvatures) - truth) == 0


@pytest.mark.parametrize("deltas", [[0.5, 0.5], [0.1, 0.9], [0.2, 0.5, 0.3], [0.05, 0.9, 0.05]])
def test_the_series_converges_inside_the_radius_and_diverges_outside(deltas):
    deltas = np.array(deltas)
    direction = np.linspace(1, 0, len(deltas))[:, None] ** 2
    scales = np.linspace(1, 12, 221)
    edge = scales[series.diverges(direction * scales, deltas, 1.0).argmax()]
    assert edge >= np.pi
    for scale, shrinks in ((0.85 * edge, True), (1.15 * edge, False)):
        x = direction * scale
        exact = -np.log(deltas @ np.exp(-x))[0]
        early, late = (
            max(abs(series.log_mean_series(x, deltas, 1.0, k)[0] - exact) for k in range(n, n + 4))
            for n in (8, 30)
        )
        assert (late < early) == shrinks


def test_the_radius_and_the_leading_error():
    derived = derive("ces-truncation", order=3)
    point = {ces.delta: Rational(1, 5), ces.rho: 2, ces.nu: 1}
    assert float(derived["radius"].xreplace(point)) == pytest.approx(np.hypot(np.pi, np.log(4)))
    point[sympy.Symbol("z", real=True)] = Rational(1, 10**8)
    ratio = (derived["error"] / derived["leading_error"]).xreplace(point).evalf(30, maxn=200)
    assert float(ratio) == pytest.approx(1, abs=1e-6)


def test_json_follows_the_contract(cli):
    texts = cli("derive", "ces", "--order", 2, "--format", "json").json["coefficients"]
    scope = {"gamma": 2.0, "delta": 0.3, "rho": 0.5, "nu": 0.9, "log": np.log}
    assert [eval(text, scope) for text in texts] == pytest.approx([np.log(2), 0.27, -0.04725])


def test_latex_is_factored():
    latex = derive("ces", order=3).render("latex")
    assert r"- \frac{1}{2} \delta \nu \rho \left(1 - \delta\right)" in latex
    assert r"\left(1 - 2 \delta\right)" in latex


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_and_numpy_give_the_same_numbers(tmp_path):
    derived, scope = derive("ces-recovery"), {}
    exec(derived.render("numpy"), scope)
    script = tmp_path / "recovery.R"
    call = 'cat(sprintf("%.17g", t(jacobian(0.1, 0.3, 0.6, -0.05))))'
    script.write_text(f"{derived.render('r')}\n{call}\n", encoding="utf-8")
    printed = subprocess.check_output(["Rscript", script], text=True).split()
    expected = scope["jacobian"](0.1, 0.3, 0.6, -0.05).ravel()
    np.testing.assert_allclose(np.array(printed, float), expected, rtol=1e-13)
