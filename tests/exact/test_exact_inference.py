"""Standard errors, intervals and tests of the exact fit, and its warnings where they mislead."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import log_expit, logit

from kmenta import EstimateWarning, EstimationError, InputError
from kmenta.numeric import fit_ces

TWO = {"delta": 0.35, "rho": 0.8}
THREE = TWO | {"delta_1": 0.6, "rho_1": -0.4, "lambda": 0.01}
FLAT = {"delta_1": 0.2, "delta_2": 0.5, "delta_3": 0.3, "rho": 0.8}


def says(result, words):
    return any(words in warning for warning in result.warnings)


def without_errors(result):
    return {name for name, error in result.std_errors.items() if math.isnan(error)}


@pytest.fixture
def sic33(root):
    data = pd.read_csv(root / "examples/sic33.csv")
    return {"data": data, "output": "output", "inputs": ["capital", "labor"], "method": "nls"}


@pytest.mark.parametrize("errors", ["multiplicative", "additive"])
@pytest.mark.parametrize(
    ("truth", "options", "peer_options"),
    [
        (TWO, {}, {}),
        (TWO, {"weights": "w", "cov": "robust"}, {"cov_type": "HC1"}),
        (
            TWO,
            {"cluster": "g"},
            {"cov_type": "cluster", "cov_kwds": {"groups": np.arange(60) % 20}},
        ),
        (
            THREE,
            {"time": "t", "lags": 3},
            {"cov_type": "HAC", "cov_kwds": {"maxlags": 3, "use_correction": True}},
        ),
        (TWO | {"lambda_1": -0.01, "lambda_2": 0.03}, {"time": "t", "augmenting": True}, {}),
        (THREE, {"time": "t", "fix": {"delta": 0.4}}, {}),
        (FLAT, {"flat": True}, {}),
    ],
)
def test_errors_are_those_of_the_gauss_newton_regression(
    economy, formula, truth, options, peer_options, errors
):
    call = economy(truth, 3 if "delta_1" in truth else 2, flat="flat" in options)
    call["data"]["g"] = np.arange(60) % 20
    call |= options | {"errors": errors}
    result, model = fit_ces(method="nls", **call), formula(**call)
    free = [name for name in result.names if name not in ("sigma", "delta_3", *result.fixed)]

    def residuals(name, step):
        moved = result.params | {name: result.params[name] + step}
        if "flat" in options:
            moved["delta_3"] = 1 - moved["delta_1"] - moved["delta_2"]
        return model.residuals(moved)

    slopes = np.transpose(
        [(residuals(name, -1e-6) - residuals(name, 1e-6)) / 2e-6 for name in free]
    )
    peer = sm.OLS(model.residuals(result.params), slopes).fit(**peer_options)
    assert np.abs(peer.tvalues).max() < 1e-5
    assert result.df_resid == peer.df_resid
    np.testing.assert_allclose(result.cov.loc[free, free], peer.cov_params(), rtol=2e-5)
    by_rho = result.std_errors["rho"] * result.params["sigma"] ** 2
    assert result.std_errors["sigma"] == pytest.approx(by_rho)


@pytest.mark.parametrize(("truth", "name"), [(TWO, "rho"), (THREE, "rho"), (THREE, "rho_1")])
def test_profile_limits_are_where_an_f_test_starts_to_reject(economy, truth, name):
    call = economy(truth, 2 + ("delta_1" in truth)) | {"method": "nls"}
    result = fit_ces(**call)
    limits = result.conf_int(0.9, method="profile")
    for rho in limits.loc[name]:
        rise = fit_ces(fix={name: rho}, **call).rss / result.rss - 1
        assert stats.f.sf(rise * result.df_resid, 1, result.df_resid) == pytest.approx(
            0.1, rel=1e-5
        )
    assert list(limits.loc["sigma"]) == pytest.approx(list(1 / (1 + limits.loc["rho"]))[::-1])


@pytest.mark.parametrize("rows", [60, 5000])
def test_a_profile_interval_follows_robust_errors(economy, rows):
    result = fit_ces(method="nls", cov="robust", **economy(TWO, rows=rows, noise=1e-3))
    profile, wald = (result.conf_int(method=how).loc["rho"] for how in ("profile", "delta"))
    assert np.ptp(profile) == pytest.approx(np.ptp(wald), rel=1e-3)


def test_the_test_of_cobb_douglas_compares_with_ols(economy):
    call = economy(TWO)
    result, logs = fit_ces(method="nls", **call), np.log(call["data"][["Y", "X1", "X2"]])
    linear = sm.OLS(logs["Y"], sm.add_constant(logs[["X1", "X2"]])).fit()
    assert result.tests["cobb_douglas"].statistic == pytest.approx(
        (linear.ssr / result.rss - 1) * 56
    )
    assert not result.warnings


def test_rho_on_its_bound_has_no_standard_error(sic33):
    result = fit_ces(**sic33)
    assert (result.params["rho"], result.params["sigma"]) == (-1, math.inf)
    assert without_errors(result) == {"rho", "sigma"}
    assert says(result, "on the bound rho = -1")
    assert result.to_dict()["params"]["sigma"] is None


def test_a_binding_bound_of_the_user_is_named(economy):
    result = fit_ces(method="nls", bounds={"sigma": (0.8, None)}, **economy(TWO))
    assert result.params["sigma"] == pytest.approx(0.8)
    assert result.diagnostics["on_bound"] == ["rho"]
    assert result.conf_int(method="profile").loc["rho", "upper"] == pytest.approx(0.25)


def test_a_bound_of_one_on_gamma_is_met_exactly(economy):
    result = fit_ces(method="nls", bounds={"gamma": (None, 1)}, **economy(TWO))
    assert result.params["gamma"] == 1
    assert "gamma" in result.diagnostics["on_bound"]


def test_data_without_noise_are_not_refused_for_a_coarse_share(economy):
    call = economy(TWO, noise=0)
    call["data"]["X1"] *= 1e13
    result = fit_ces(method="nls", **call)
    assert result.admissible
    assert result.params["rho"] == pytest.approx(0.8)


def harmful_first_input(economy, inputs):
    call = economy({"delta": 0, "rho": 1, "delta_1": 0.5, "rho_1": 1}, inputs, noise=1e-3)
    data = call["data"]
    data["Y"] *= (data[call["inputs"][:-1]].prod(axis=1) / data[call["inputs"][-1]]) ** -0.2
    return call


def test_a_share_of_zero_leaves_rho_unidentified(economy, formula):
    call = harmful_first_input(economy, 2)
    result = fit_ces(method="nls", **call)
    assert result.params["delta"] == 0
    assert without_errors(result) == {"delta", "rho", "sigma"}
    assert says(result, "Not identified: rho, sigma. Output does not depend on X1")
    assert formula(**call).rss(result.params) == pytest.approx(result.rss)


def test_a_dropped_nest_takes_its_parameters_with_it(economy):
    result = fit_ces(method="nls", delta=0, **harmful_first_input(economy, 3))
    assert result.diagnostics["not_identified"] == ["rho", "sigma", "delta_1", "rho_1"]
    assert without_errors(result).isdisjoint({"gamma", "nu"})


def test_a_share_that_may_be_zero_leaves_rho_unidentified(economy):
    result = fit_ces(method="nls", **economy({"delta": 0.01, "rho": 0.3}, noise=0.2, seed=3))
    assert 0 < result.params["delta"] < 1
    assert says(result, "rho is not identified: the fit is about as good without X1")
    assert {"rho", "sigma"} <= without_errors(result)


def test_cobb_douglas_cannot_tell_the_augmenting_rates_apart(economy):
    call = economy(TWO | {"lambda": 0.02})
    result = fit_ces(method="nls", time="t", augmenting=True, fix={"rho": 0}, **call)
    assert result.diagnostics["not_identified"] == ["lambda_1", "lambda_2"]


def test_leontief_data_send_rho_to_infinity(economy, formula):
    call = economy(TWO)
    data = call["data"]
    data["Y"] = np.minimum(1.01 * data["X1"], data["X2"])
    result = fit_ces(method="nls", **call)
    assert result.diagnostics["runs_to_infinity"] == ["rho"]
    assert {"delta", "rho", "sigma"} <= without_errors(result)
    assert formula(**call).rss(result.params) < 1e-18


def test_a_distant_optimum_that_fits_as_well_is_reported(peer, formula):
    data, call = peer.hard_problem(10)
    result = fit_ces(data, method="nls", **call)
    rival = result.diagnostics["rival_optimum"]
    assert formula(data, **call).rss(rival["params"]) == pytest.approx(rival["rss"])
    assert result.rss < rival["rss"] < result.rss * (1 + 2 / result.df_resid)
    assert says(result, "A distant optimum fits about as well")
    assert "rho" in without_errors(result)


def test_an_optimum_that_cannot_be_written_is_named_and_not_reported(sic33):
    result = fit_ces(errors="additive", **sic33)
    capital, labor, output = (sic33["data"][name] for name in ("capital", "labor", "output"))
    leontief = np.minimum(capital / 8.4, labor) ** 0.876
    by_hand = sm.OLS(output, leontief).fit().ssr
    assert result.diagnostics["least_rss"] <= by_hand < result.rss
    assert says(result, "would round to 0 or 1")


@pytest.mark.parametrize("unit", [1e-15, 1e8, 1e12, 1e15])
def test_a_share_near_its_end_still_gives_the_fit(economy, formula, unit):
    call = economy(TWO | {"rho": 0.75}, noise=0.01)
    plain = fit_ces(method="nls", **call)
    call["data"]["X1"] *= unit
    result = fit_ces(method="nls", **call)
    assert formula(**call).rss(result.params) == pytest.approx(result.rss, rel=1e-9)
    assert result.diagnostics.get("least_rss", result.rss) == pytest.approx(plain.rss, rel=2e-8)
    assert result.params["rho"] == pytest.approx(plain.params["rho"], rel=1e-4)


def test_a_share_that_rounds_to_one_does_not_move_sigma(economy):
    call = economy(TWO | {"rho": 3})
    plain = fit_ces(method="nls", **call)
    call["data"]["X1"] *= 1e12
    with pytest.warns(EstimateWarning, match="only the rounded estimate.*--normalize"):
        result = fit_ces(method="nls", **call)
    assert result.params["sigma"] == pytest.approx(plain.params["sigma"])
    np.testing.assert_allclose(result.predict(), plain.predict(), rtol=1e-7)


@pytest.mark.parametrize("unit", [1e3, 1e-20])
def test_units_do_not_move_a_nest_short_of_leontief(shared, formula, unit):
    data = pd.read_csv(shared / "reference/data/german-industry-nested.csv")
    call = {"output": "Y", "inputs": ["K", "E", "A"], "errors": "additive", "time": "time"}
    plain = fit_ces(data, method="nls", constant_returns=True, **call)
    data["K"] *= unit
    with pytest.warns(EstimateWarning, match="logit_delta_1"):
        result = fit_ces(data, method="nls", constant_returns=True, **call)
    assert result.rss == pytest.approx(plain.rss, rel=1e-9)
    for rho in ("rho", "rho_1"):
        assert result.params[rho] == pytest.approx(plain.params[rho], rel=1e-4)

    p, odds = result.params, result.diagnostics["logit_delta_1"]
    capital, energy = np.log([data["K"], data["E"]])
    terms = log_expit(odds) - p["rho_1"] * capital, log_expit(-odds) - p["rho_1"] * energy
    rebuilt = data.assign(nest=np.exp(-np.logaddexp(*terms) / p["rho_1"]))
    outer = formula(rebuilt, **call | {"inputs": ["nest", "A"]})
    assert outer.rss(p) == pytest.approx(result.rss, rel=1e-7)


def test_a_share_of_one_nest_that_underflows_has_its_log_odds(economy):
    call = economy({"delta_1": 0.2, "delta_2": 0.5, "delta_3": 0.3, "rho": 5}, 3, flat=True)
    plain = fit_ces(method="nls", flat=True, **call).params
    call["data"]["X2"] *= 1e-100
    with pytest.warns(EstimateWarning, match="logit_delta_2"):
        result = fit_ces(method="nls", flat=True, **call)
    shifted = logit(plain["delta_2"]) + plain["rho"] * np.log(1e-100)
    assert result.diagnostics["logit_delta_2"] == pytest.approx(shifted, rel=1e-6)


def test_a_distant_origin_of_time_is_named_when_gamma_underflows(economy):
    call = economy(TWO | {"lambda": 0.02})
    call["data"]["t"] += 1e6
    with pytest.warns(EstimateWarning, match="count t from the start"):
        result = fit_ces(method="nls", time="t", **call)
    assert result.params["lambda"] == pytest.approx(0.02, abs=0.002)


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        (1, {}, "two inputs or more"),
        (5, {}, "--flat"),
        (2, {"errors": "aditive"}, "Did you mean 'additive'"),
        (2, {"augmenting": True}, "--time"),
        (2, {"fix": {"rho_1": 1}}, "no parameter 'rho_1'"),
        (2, {"fix": {"rho": -2}}, "rho cannot be fixed at -2"),
        (2, {"fix": {"gamma": 0}}, "above 0"),
        (2, {"fix": {"sigma": 0}}, "sigma cannot"),
        (2, {"fix": {"nu": math.inf}}, "nu cannot"),
        (2, {"fix": {"nu": "1"}}, "Give a number"),
        (2, {"fix": ["rho"]}, "mapping"),
        (2, {"fix": {"nu": 0.8}, "constant_returns": True}, "no value for nu"),
        (2, {"fix": {"rho": 1, "sigma": 1}}, "no value for rho"),
        (2, {"bounds": {"rho": (2, 1)}}, "Swap"),
        (2, {"bounds": {"rho": 2}}, "lower, upper"),
        (2, {"delta": 1.5}, "delta cannot be fixed at 1.5"),
        (3, {"delta": [0.2, 0.3]}, "one number"),
        (3, {"flat": True, "delta": [0.7, 0.6]}, "sum to 1"),
    ],
)
def test_wrong_options_are_refused(inputs, options, message):
    names = ["Y", *(f"X{i}" for i in range(inputs))]
    data = dict(zip(names, np.random.default_rng(0).uniform(1, 2, (inputs + 1, 20)), strict=True))
    with pytest.raises(InputError, match=message):
        fit_ces(data, "Y", names[1:], "nls", **options)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_sum_of_squares_that_no_float_can_hold_is_refused(economy, unit):
    call = economy(TWO)
    call["data"]["Y"] *= unit
    with pytest.raises(EstimationError, match="--normalize"):
        fit_ces(method="nls", errors="additive", **call)


def test_too_few_rows_are_refused(economy):
    with pytest.raises(InputError, match="Too few rows"):
        fit_ces(method="nls", **economy(THREE, 3, rows=6))
