"""Kmenta's method against micEconCES, statsmodels and SciPy."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from kmenta import EstimateWarning, InputError
from kmenta.numeric import fit_ces
from kmenta.numeric.ces import approximation
from kmenta.numeric.data.selection import select_sample
from kmenta.numeric.economies.ces import draw

SETS = ["sic33", "equipment", "produc", "labour", "german-industry"]
seeds = st.integers(0, 10**6)


def economy(seed=0, n=120, **settings):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(draw(rng, n, **settings).data)
    return frame.assign(t=1950.0 + np.arange(n), firm=rng.integers(25, size=n))


def fit(frame, **options):
    return fit_ces(frame, "Y", ["K", "L"], **options)


def logs(frame):
    return np.log(frame[["Y", "K", "L"]].to_numpy()).T


def quartic(z, nu, delta, rho):
    spread = delta * (1 - delta)
    cubic = (1 - 2 * delta) * rho**2 * z**3 / 6 - (1 - 6 * spread) * rho**3 * z**4 / 24
    return nu * (delta * z + spread * (-rho * z**2 / 2 + cubic))


@pytest.mark.parametrize("name", SETS)
def test_reference_values(name, shared, cli):
    case = json.loads((shared / "reference/values.json").read_text())["two_inputs"][name]
    call = ["fit", shared / f"reference/data/{name}.csv", "--output", case["output"], "--json"]
    plain = cli(*call, "--inputs", *case["inputs"]).json
    normal = cli(*call, "--inputs", *case["inputs"], "--normalize").json
    for key, value in case["kmenta"]["params"].items():
        assert plain["params"][key] == pytest.approx(value, rel=1e-6)
        assert plain["std_errors"][key] == pytest.approx(
            case["kmenta"]["std_errors"][key], rel=1e-5
        )
        assert normal["params"][key] == pytest.approx(
            case["kmenta_normalized"]["params"][key], rel=1e-6
        )
    assert plain["rss"] == pytest.approx(case["kmenta"]["rss"], rel=1e-9)
    for result in (plain, normal):
        admissible = 0 < result["params"]["delta"] < 1 and result["params"]["rho"] >= -1
        assert result["admissible"] == admissible
        assert any("Inadmissible" in warning for warning in result["warnings"]) != admissible
    assert 0 < normal["params"]["delta"] < 1


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize("cov", ["classical", "robust", "clustered", "hac"])
def test_errors_and_tests_equal_statsmodels(order, cov):
    frame = economy().eval("K = 3 * K")
    y, k, labour = logs(frame)
    powers = [(k - labour) ** power for power in range(2, order + 1)]
    design = sm.add_constant(np.column_stack([k, labour, *powers, frame.t]))
    ours, theirs = {
        "classical": ({}, {}),
        "robust": ({"cov": "robust"}, {"cov_type": "HC1"}),
        "clustered": (
            {"cluster": "firm"},
            {"cov_type": "cluster", "cov_kwds": {"groups": frame.firm}},
        ),
        "hac": (
            {"lags": 3},
            {"cov_type": "HAC", "cov_kwds": {"maxlags": 3, "use_correction": True}},
        ),
    }[cov]
    result, peer = (
        fit(frame, order=order, time="t", **ours),
        sm.OLS(y, design).fit(use_t=True, **theirs),
    )

    def parameters(a):
        nu, rho = a[1] + a[2], -2 * a[3] * (1 / a[1] + 1 / a[2])
        return np.array([np.exp(a[0]), a[1] / nu, rho, nu, 1 / (1 + rho), a[-1]])

    unit = np.eye(design.shape[1])
    jacobian = np.array([parameters(peer.params + 1e-30j * row).imag * 1e30 for row in unit]).T
    np.testing.assert_allclose(result.params, parameters(peer.params), rtol=1e-7)
    np.testing.assert_allclose(result.cov, jacobian @ peer.cov_params() @ jacobian.T, rtol=1e-6)
    np.testing.assert_allclose(result.resids, peer.resid, atol=1e-9)
    np.testing.assert_allclose(result.conf_int().loc["lambda"], peer.conf_int()[-1], rtol=1e-6)
    assert result.rsquared == pytest.approx(peer.rsquared)
    assert result.tests["cobb_douglas"].pvalue == pytest.approx(
        peer.f_test(unit[3:-1]).pvalue, rel=1e-5
    )
    returns = peer.f_test((unit[1:2] + unit[2:3], [1]))
    assert result.tests["constant_returns"].statistic == pytest.approx(returns.fvalue)
    translog = sm.add_constant(np.column_stack([k, labour, k**2, k * labour, labour**2, frame.t]))
    homogeneous = np.array([[0, 0, 0, 2, 1, 0, 0], [0, 0, 0, 0, 1, 2, 0]])
    against = sm.OLS(y, translog).fit(use_t=True, **theirs).f_test(homogeneous)
    assert result.tests["translog"].pvalue == pytest.approx(against.pvalue, rel=1e-5)


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize(("delta", "constant"), [(0.4, False), (None, True), (0.4, True)])
def test_known_values_equal_the_substituted_regression(order, delta, constant):
    frame = economy(1).eval("K = 2 * K")
    y, k, labour = logs(frame)
    z = k - labour
    scale = labour if delta is None else labour + delta * z
    columns = [z**power for power in range(2, order + 1)] + ([z] if delta is None else [])
    columns += [] if constant else [scale]
    peer = sm.OLS(y - constant * scale, sm.add_constant(np.column_stack(columns))).fit()
    result = fit(frame, order=order, delta=delta, constant_returns=constant)
    nu, share = 1 if constant else peer.params[-1], delta or peer.params[-1]
    assert result.params["rho"] == pytest.approx(-2 * peer.params[1] / (nu * share * (1 - share)))
    assert (result.rss, result.df_resid) == (pytest.approx(peer.ssr), peer.df_resid)
    for name, fixed, value in (("delta", delta, share), ("nu", constant, nu)):
        error = result.to_dict()["std_errors"][name]
        assert result.params[name] == (value if fixed else pytest.approx(value))
        assert error == (None if fixed else pytest.approx(peer.bse[-1]))


@given(seeds, st.floats(-12, 12), st.floats(-12, 12), st.integers(2, 5), st.booleans())
def test_normalized_estimates_do_not_depend_on_units(seed, capital, output, order, restricted):
    frame = economy(seed)
    moved = frame.assign(K=frame.K * 10**capital, Y=frame.Y * 10**output)
    one, other = (
        fit(f, order=order, normalize=True, restricted=restricted) for f in (frame, moved)
    )
    np.testing.assert_allclose(one.params, other.params, rtol=1e-6)
    np.testing.assert_allclose(other.predict(moved), one.predict() * 10**output, rtol=1e-6)


def test_a_high_order_far_from_equal_inputs_keeps_its_fit():
    frame = economy(2)
    far = fit(frame.eval("K = 1e9 * K"), order=8)
    assert far.rss == pytest.approx(fit(frame, order=8).rss, rel=1e-9)


@given(seeds, st.integers(5, 300))
def test_the_shortcut_for_the_default_call_changes_nothing(seed, n):
    sample = select_sample(economy(seed, n), "Y", ["K", "L"])
    quick, general = approximation.fit(sample), approximation._any_order(sample)
    np.testing.assert_allclose(quick.params, general.params, rtol=1e-9)
    np.testing.assert_allclose(quick.cov, general.cov, rtol=1e-7)
    assert (quick.rss, quick.df_resid) == (pytest.approx(general.rss), general.df_resid)
    assert quick.warnings == general.warnings


def test_many_blocks_of_rows_give_the_one_regression():
    frame = economy(n=4099)
    y, k, labour = logs(frame)
    peer = sm.OLS(y, sm.add_constant(np.column_stack([k, labour, (k - labour) ** 2]))).fit()
    assert list(fit(frame).diagnostics["coefficients"].values()) == pytest.approx(peer.params)


def three_inputs(seed, n, spread, noise):
    rng = np.random.default_rng(seed)
    x = rng.normal(0, spread, (3, n))
    y = 2 * ([0.2, 0.3, 0.5] @ np.exp(-0.6 * x)) ** (-0.9 / 0.6) * np.exp(rng.normal(0, noise, n))
    return pd.DataFrame(dict(zip("YABC", [y, *np.exp(x)], strict=True)))


@pytest.mark.parametrize("options", [{}, {"restricted": True}, {"delta": [0.2, 0.3]}])
def test_three_inputs_recover_the_exact_function(options):
    result = fit_ces(three_inputs(0, 300, 0.1, 0), "Y", ["A", "B", "C"], order=5, **options)
    np.testing.assert_allclose(result.params, [2, 0.2, 0.3, 0.5, 0.6, 0.9, 1 / 1.6], rtol=1e-5)


@pytest.mark.parametrize("options", [{}, {"order": 3, "cov": "robust"}, {"restricted": True}])
def test_three_inputs_do_not_depend_on_their_order(options):
    frame = three_inputs(1, 200, 0.7, 0.05).eval("A = 1.5 * A")
    one, other = (fit_ces(frame, "Y", list(order), **options) for order in ("ABC", "CAB"))
    for results in ((one.params, other.params), (one.std_errors, other.std_errors)):
        assert results[0]["rho"] == pytest.approx(results[1]["rho"])
        assert results[0]["delta_1"] == pytest.approx(results[1]["delta_2"])
    assert one.tests["translog"].df == 5
    assert one.tests["translog"].pvalue == pytest.approx(other.tests["translog"].pvalue, rel=1e-5)


def test_three_input_errors_and_the_translog_test_are_calibrated():
    fits = [fit_ces(three_inputs(s, 150, 0.3, 0.03), "Y", list("ABC")) for s in range(300)]
    scatter = np.std([np.asarray(each.params) for each in fits], axis=0)
    stated = np.mean([np.asarray(each.std_errors) for each in fits], axis=0)
    np.testing.assert_allclose(stated, scatter, rtol=0.15)
    assert 0.015 < np.mean([each.tests["translog"].pvalue < 0.05 for each in fits]) < 0.1
    nested = three_inputs(0, 300, 0.5, 0.02).eval("Y = sqrt(C / (1 / A + 1 / B)) * Y**0.1")
    assert fit_ces(nested, "Y", list("ABC")).tests["translog"].pvalue < 1e-6


@given(seeds, st.floats(-0.9, 2), st.floats(0.3, 3))
def test_restricted_least_squares_reaches_scipys_optimum(seed, rho, unit):
    frame = economy(seed, rho=rho or 0.1)
    frame["K"] *= unit
    y, k, labour = logs(frame)
    time = frame.t.to_numpy() - 2000

    def residuals(p):
        return y - p[0] - p[1] * labour - quartic(k - labour, *p[1:4]) - p[4] * time

    starts = [[0, 1, 0.5, start, 0] for start in (-0.5, 1)]
    peer = min((least_squares(residuals, start) for start in starts), key=lambda each: each.cost)
    result = fit(frame, order=4, restricted=True, time="t")
    assert result.rss <= 2 * peer.cost * (1 + 1e-9)
    p = result.params
    at = [np.log(p["gamma"]) + 2000 * p["lambda"], p["nu"], p["delta"], p["rho"], p["lambda"]]
    assert result.rss == pytest.approx(np.sum(residuals(at) ** 2))
    jacobian = np.array([residuals(at + 1e-30j * row).imag * 1e30 for row in np.eye(5)])
    variances = np.diag(np.linalg.inv(jacobian @ jacobian.T)) * result.rss / (len(y) - 5)
    assert result.std_errors["rho"] == pytest.approx(np.sqrt(variances[3]), rel=1e-6)
    free = fit(frame, order=4, time="t")
    statistic = (result.rss - free.rss) / 2 / (free.rss / free.df_resid)
    assert result.tests["overidentification"].statistic == pytest.approx(statistic, rel=1e-5)


def test_good_data_raise_no_warning():
    assert fit(economy(n=400, spread=0.7, noise=0.05)).warnings == []


@pytest.mark.parametrize(
    ("settings", "options", "phrase"),
    [
        ({"spread": 0.1}, {}, "weakly identified"),
        ({"rho": 3, "spread": 1.5}, {"order": 6}, "radius of convergence"),
        ({"rho": 1.5, "noise": 0.01}, {}, "truncation error"),
    ],
)
def test_each_doubt_is_voiced(settings, options, phrase):
    assert any(phrase in warning for warning in fit(economy(**settings), **options).warnings)


def test_reported_truncation_is_the_gap_to_the_exact_function():
    frame = economy(rho=2, spread=2)
    result = fit(frame)
    gamma, delta, rho, nu, _ = result.params.values()
    exact = gamma * (delta * frame.K**-rho + (1 - delta) * frame.L**-rho) ** (-nu / rho)
    gap = np.log(result.predict() / exact)
    assert result.diagnostics["truncation_error_max"] == pytest.approx(gap.abs().max())
    outside = abs(rho * np.log(frame.K / frame.L)) > np.hypot(np.pi, np.log(delta / (1 - delta)))
    assert 0 < result.diagnostics["share_outside_radius"] == outside.mean()


def test_an_inadmissible_estimate_warns_in_python(root):
    with pytest.warns(EstimateWarning, match="--normalize"):
        fit_ces(pd.read_csv(root / "examples/sic33.csv"), "output", ["capital", "labor"])


@pytest.mark.parametrize(
    ("change", "options", "phrase"),
    [
        ("K = 2 * L", {}, "K and L are collinear"),
        ("K = L", {"normalize": True}, "K and L are collinear"),
        ("K = 3 * L ** 2", {"delta": 0.5}, "K and L are collinear"),
        ("L = 7", {}, "L is constant"),
        ("K = 7", {"normalize": True, "order": 4}, "K is constant"),
        ("Y = 7", {}, "Y is constant"),
        ("t = 1990", {"time": "t"}, "t is constant"),
        ("K = L * (1 + firm % 2)", {}, "too few different values"),
        ("K = K", {"order": 1}, "--order"),
        ("K = K", {"order": 2.5}, "--order"),
        ("K = K", {"delta": 1}, "--delta"),
        ("K = K", {"delta": float("nan")}, "--delta"),
        ("K = K", {"errors": "additive"}, "--method nls"),
        ("K = K", {"method": "kmneta"}, "Did you mean 'kmenta'"),
        ("K = K", {"where": "t < 1954"}, "Too few rows"),
    ],
)
def test_what_cannot_be_fitted_is_refused(change, options, phrase):
    with pytest.raises(InputError, match=phrase):
        fit(economy().eval(change), **options)
