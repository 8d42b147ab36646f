"""Modified ILS and maximum likelihood of Kmenta (1967) §2."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from kmenta import EstimationError, InputError
from kmenta.numeric import fit_ces
from kmenta.numeric.economies.ces_uniform_prices import draw

METHODS = ["ils", "ml"]
LEAKS = {"paper": 0, "known-shock": 0.5 / 0.8, "expected-profit": 1 + 0.5 / 0.8}


def firms(n, seed=0, **settings):
    return draw(np.random.default_rng(seed), n, **settings)


def fit(data, method, **options):
    return fit_ces(data, "Y", ["K", "L"], method, **options)


def logs_of(data):
    return np.log([data["Y"], data["K"], data["L"]])


def errors_in_std_errors(result, truth):
    return np.array([(result.params[k] - v) / result.std_errors[k] for k, v in truth.items()])


def log_densities(values, data, variant="paper", order=None):
    """Each firm's log density, in all nine parameters, written from the model."""
    gamma, delta, rho, nu, k_1, k_2, *deviations = values
    x_0, x_1, x_2 = logs_of(data)
    if order:
        mean = delta * x_1 + (1 - delta) * x_2 - rho * delta * (1 - delta) * (x_1 - x_2) ** 2 / 2
    else:
        mean = -np.log(delta * np.exp(-rho * x_1) + (1 - delta) * np.exp(-rho * x_2)) / rho
    u_0 = x_0 - np.log(gamma) - nu * mean
    leak = {"paper": 0, "known-shock": rho / nu, "expected-profit": 1 + rho / nu}[variant]
    common = (rho / nu + 1) * x_0 - leak * u_0
    u = [u_0, common - (rho + 1) * x_1 - k_1, common - (rho + 1) * x_2 - k_2]
    return stats.norm.logpdf(np.transpose(u), 0, deviations).sum(1) + np.log((1 + rho) * (1 - nu))


def all_nine(result, data):
    """The fit's parameters, with the constants and deviations that go with them."""
    gamma, delta, rho, nu = result.values[:4]
    x = logs_of(data).mean(axis=1)
    constants = (rho / nu + 1) * x[0] - (rho + 1) * x[1:]
    return np.array([gamma, delta, rho, nu, *constants, *result.diagnostics["disturbance_std"]])


@pytest.mark.parametrize(("rho", "leak"), [(0.5, 0.625), (-0.4, -0.5), (3, 3.75)])
def test_the_simulated_firms_maximise_profit(rho, leak):
    data = firms(4, rho=rho, leak=leak, capital_noise=0, labour_noise=0, rent=0.2, wage=0.7).data

    def output(k, ell):
        return (0.35 * k**-rho + 0.65 * ell**-rho) ** (-0.8 / rho)

    for y, k, ell in zip(*data.values(), strict=True):
        shock = y / output(k, ell)
        products = approx_fprime(np.array([k, ell]), lambda v: output(*v), centered=True) * shock
        assert products == pytest.approx([0.2, 0.7], rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"rho": 0.0},
        {"rho": -0.6, "rent": 0.5},
        {"rho": -0.8, "delta": 0.5, "wage": 0.3},  # F = 0
        {"rho": 3.0, "delta": 0.8, "nu": 0.6, "gamma": 40.0, "noise": 0.01},
        {"rent": 0.002, "wage": 3.0, "gamma": 5.0, "noise": 0.03},
    ],
)
def test_recovers_the_economy(method, settings):
    economy = firms(40_000, **settings)
    result = fit(economy.data, method)
    assert np.abs(errors_in_std_errors(result, economy.truth)).max() < 3.5
    assert result.std_errors["rho"] < 0.05 and result.std_errors["delta"] < 0.03
    assert result.warnings == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("variant", LEAKS)
def test_each_variant_recovers_its_own_economy(method, variant):
    economy = firms(20_000, leak=LEAKS[variant], rent=0.1)
    result = fit(economy.data, method, variant=variant)
    assert np.abs(errors_in_std_errors(result, economy.truth)).max() < 3.5
    assert result.std_errors["rho"] < 0.03


def test_expected_profit_is_that_variant():
    data = firms(300, leak=LEAKS["expected-profit"]).data
    by_flag = fit(data, "ils", expected_profit=True)
    assert by_flag.params == fit(data, "ils", variant="expected-profit").params
    least_squares = fit(data, "nls", fix={"rho": by_flag.params["rho"]})
    assert by_flag.values == pytest.approx(least_squares.values, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_units_change_only_gamma_and_delta(method):
    data = firms(300).data
    scaled = {"Y": data["Y"] * 1e5, "K": data["K"] * 1e9, "L": data["L"] * 0.01}
    one, other = fit(data, method), fit(scaled, method)
    for name in ("rho", "nu"):
        assert other.params[name] == pytest.approx(one.params[name], rel=1e-6)
        assert other.std_errors[name] == pytest.approx(one.std_errors[name], rel=1e-6)
    gamma, delta, rho, nu, _ = other.values
    model = gamma * (delta * scaled["K"] ** -rho + (1 - delta) * scaled["L"] ** -rho) ** (-nu / rho)
    assert model == pytest.approx(1e5 * one.predict().to_numpy(), rel=1e-6)
    assert other.rss == pytest.approx(np.sum(other.resids**2))
    assert any("--normalize" in warning for warning in other.warnings)


@pytest.mark.parametrize("order", [None, 2])
def test_ml_is_the_maximum_of_the_whole_likelihood_and_inverts_its_hessian(order):
    data = firms(300, rent=0.15).data
    result = fit(data, "ml", order=order)
    values = all_nine(result, data)

    def likelihood(values):
        return log_densities(values, data, order=order).sum()

    assert result.diagnostics["log_likelihood"] == pytest.approx(likelihood(values))
    cov = np.linalg.inv(-approx_hess(values, likelihood, 1e-5))
    assert cov @ approx_fprime(values, likelihood, centered=True) == pytest.approx(0, abs=1e-6)
    assert result.covariance[:4, :4] == pytest.approx(cov[:4, :4] * 300 / 296, rel=5e-3)


@pytest.mark.parametrize("variant", ["known-shock", "expected-profit"])
def test_ml_of_the_other_variants_is_not_bettered(variant):
    data = firms(300, leak=LEAKS[variant]).data
    result = fit(data, "ml", variant=variant)
    best = optimize.minimize(
        lambda values: -log_densities(values, data, variant).sum(),
        all_nine(result, data) * 1.01,
        method="L-BFGS-B",
        bounds=[(0.5, 2), (0.1, 0.9), (0.1, 2), (0.5, 0.95), *[(-9, 9)] * 2, *[(0.01, 1)] * 3],
        tol=1e-13,
    )
    assert result.diagnostics["log_likelihood"] == pytest.approx(-best.fun, abs=1e-4)


def test_ils_of_order_two_is_the_papers_recipe():
    data = firms(300, rent=0.2).data
    x_0, x_1, x_2 = x = logs_of(data)
    m = np.cov(x)
    f = np.roots([m[0, 0], -m[0, 1] - m[0, 2], m[1, 2]]).min()

    def residuals(a):
        curvature = -(f - 1) * a[1] * a[2] / 2 * (x_1 - x_2) ** 2
        return x_0 - a[0] - a[1] * (f * x_0 - x_1) - a[2] * (f * x_0 - x_2) - curvature

    a = optimize.least_squares(residuals, [0, -1, -1], xtol=1e-14, ftol=1e-14, jac="cs").x
    scale, result = 1 - f * a[1] - f * a[2], fit(data, "ils", order=2)
    expected = [np.exp(a[0] / scale), a[1] / (a[1] + a[2]), (1 - f) * (a[1] + a[2])]
    assert result.values[:4] == pytest.approx([*expected, -(a[1] + a[2]) / scale], rel=1e-6)


def test_ml_and_ils_differ_unless_the_curvature_is_negligible():
    def gap(**settings):
        data = firms(200, **settings).data
        ml, ils = (fit(data, method, order=2) for method in ("ml", "ils"))
        return abs(ml.params["rho"] - ils.params["rho"]) / ml.std_errors["rho"]

    assert gap(capital_noise=0.6, labour_noise=0.6) > 0.05
    assert gap(noise=1e-5, capital_noise=2e-5, labour_noise=2e-5) < 1e-3


def test_a_higher_order_comes_closer_to_the_exact_function():
    data = firms(2000, rent=0.05).data
    exact = fit(data, "ml").params["delta"]
    fits = [fit(data, "ml", order=order) for order in (2, 4, 6)]
    gaps = [abs(each.params["delta"] - exact) for each in fits]
    assert gaps[0] > 5 * gaps[1] > 25 * gaps[2]
    assert "about K = L" in fits[0].warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_robust_and_clustered_errors_match_the_jackknife(method):
    data = firms(1600, rent=0.1, noise=0.05).data | {"group": np.arange(1600) // 20}
    left_out = [
        fit({name: column[data["group"] != group] for name, column in data.items()}, method).values
        for group in range(80)
    ]
    jackknife = np.std(left_out, axis=0) * np.sqrt(79)
    clustered = fit(data, method, cluster="group").std_errors
    assert np.asarray(clustered) == pytest.approx(jackknife, rel=0.04)
    classical = np.asarray(fit(data, method).std_errors)
    for cov in ("robust", "hac"):
        assert np.asarray(fit(data, method, cov=cov).std_errors) == pytest.approx(
            classical, rel=0.15
        )


@pytest.mark.parametrize("method", METHODS)
def test_intervals_cover(method):
    economies = [firms(300, seed, noise=0.05, rent=0.1) for seed in range(300)]
    errors = [errors_in_std_errors(fit(each.data, method), each.truth) for each in economies]
    assert (np.abs(errors) < 1.97).mean(axis=0) == pytest.approx(0.95, abs=0.04)


def test_the_profile_interval_inverts_the_likelihood_ratio_test():
    data = firms(100, noise=0.05).data
    result = fit(data, "ml")
    limits, values = result.conf_int(method="profile"), all_nine(result, data)
    for rho in limits.loc["rho"]:
        best = optimize.minimize(
            lambda rest, rho=rho: -log_densities(np.insert(rest, 2, rho), data).sum(),
            np.delete(values, 2),
            method="L-BFGS-B",
            bounds=[(0.5, 2), (0.1, 0.9), (0.5, 0.95), *[(-9, 9)] * 2, *[(0.01, 1)] * 3],
            tol=1e-13,
        )
        ratio = 2 * (result.diagnostics["log_likelihood"] + best.fun)
        assert ratio == pytest.approx(stats.f.ppf(0.95, 1, 96) * 100 / 96, abs=2e-3)
    assert limits.loc["sigma"].tolist() == pytest.approx(1 / (1 + limits.loc["rho"].values[::-1]))


def test_the_ils_profile_tends_to_the_delta_interval():
    result = fit(firms(20_000).data, "ils")
    profile, delta = (result.conf_int(method=m).loc["rho"].values for m in ("profile", "delta"))
    assert profile == pytest.approx(delta, abs=0.1 * result.std_errors["rho"])


def test_a_wrong_variant_is_pointed_out():
    data = firms(20_000, leak=LEAKS["known-shock"], capital_noise=0.5, labour_noise=0.5).data
    result = fit(data, "ils")
    assert "favour --variant known-shock" in " ".join(result.warnings)
    assert result.tests["curvature"].pvalue < 0.01
    assert result.diagnostics["rho_by_ml_with_known_shock"] == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("method", METHODS)
def test_no_admissible_root_is_an_error_with_a_way_out(method):
    data = firms(1000, leak=LEAKS["expected-profit"]).data
    with pytest.raises(EstimationError, match=r"no admissible.*No real root.*expected-profit"):
        fit(data, method)


def test_the_rejected_root_is_the_one_with_increasing_returns():
    u_0, u_1, u_2 = 0.1 * np.random.default_rng(0).standard_normal((3, 20_000))
    labour = (u_0 + 1.2 * 0.35 * (u_2 - u_1) - u_2) / (1 - 1.2)
    logs = {"Y": labour + u_2, "K": labour + u_2 - u_1, "L": labour}
    try:
        said = fit(logs, "ils", logs=True).diagnostics["rejected_root"]
    except EstimationError as error:
        said = str(error).partition("the other")[2]
    assert "nu = 1.2, capital's share = 0.3" in said


def with_increasing_returns(n, nu, rho, noise):
    u_0, u_1, u_2 = [[noise], [0.3], [0.3]] * np.random.default_rng(0).standard_normal((3, n))
    ratio = (u_2 - u_1) / (1 + rho)
    curve = -np.log(0.4 * np.exp(-rho * ratio) + 0.6) / rho
    labour = ((1 + rho / nu) * u_0 + (nu + rho) * curve - u_2) / (1 - nu)
    return {"Y": nu * (labour + curve) + u_0, "K": labour + ratio, "L": labour}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("n", "rho"), [(5000, -0.5), (200, -0.1)])
def test_an_admissible_estimate_from_increasing_returns_is_flagged(method, n, rho):
    result = fit(with_increasing_returns(n, 1.3, rho, 0.35), method, logs=True)
    assert result.params["nu"] < 1
    said = re.search(r"may be increasing.*leads to nu = ([\d.]+)", result.warnings[0])
    assert float(said[1]) == pytest.approx(1.3, abs=3 / n**0.5)


def test_least_squares_above_one_is_no_alarm_where_the_curvature_rules_it_out():
    data = firms(5000, rho=-0.6, nu=0.9, noise=0.5, capital_noise=0.3, labour_noise=0.3).data
    assert fit(data, "kmenta", normalize=True).params["nu"] > 1
    assert fit(data, "ml").warnings == []


@pytest.mark.parametrize(("method", "seed"), [("ml", 0), ("ils", 15)])
def test_the_estimate_is_found_where_curvature_spoils_the_closed_form(method, seed):
    noises = {"noise": 0.3, "capital_noise": 0.6, "labour_noise": 0.05}
    result = fit(firms(200, seed, rho=4, nu=0.38, delta=0.77, rent=0.19, **noises).data, method)
    assert result.params["nu"] == pytest.approx(0.38, abs=0.03)
    assert result.params["rho"] == pytest.approx(4, abs=result.std_errors["rho"])


def test_a_root_that_the_likelihood_does_not_bear_out_is_flagged():
    noises = {"capital_noise": 0.6, "labour_noise": 0.05}
    result = fit(firms(200, 19, rho=4, nu=0.54, delta=0.65, rent=0.2, **noises).data, "ils")
    assert "no admissible maximum near this root" in " ".join(result.warnings)


def test_a_share_that_the_data_leave_open_is_flagged(root):
    result = fit_ces(pd.read_csv(root / "examples/sic33.csv"), "output", ["capital", "labor"], "ml")
    assert "delta is weakly identified" in " ".join(result.warnings)


def test_two_disturbances_are_not_enough():
    with pytest.raises(EstimationError, match="three disturbances"):
        fit(firms(50, rho=0.0, noise=0).data, "ml")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": 1}, "--order is 1"),
        ({"order": 2.5}, "whole number"),
        ({"variant": "known"}, "Did you mean 'known-shock'"),
        ({"variant": "paper", "expected_profit": True}, "Leave one out"),
        ({"constant_returns": True}, "does not apply"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        fit(firms(50).data, "ils", **options)


def test_three_inputs_are_refused():
    data = firms(50).data | {"E": np.linspace(1, 2, 50)}
    with pytest.raises(InputError, match="two inputs"):
        fit_ces(data, "Y", ["K", "L", "E"], "ml")
