"""Two-stage least squares of Kmenta (1967) §3. linearmodels is the oracle for the linear steps."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from kmenta import EstimationError, InputError
from kmenta.numeric import fit_ces
from kmenta.numeric.economies.ces_varying_prices import draw

IV2SLS = pytest.importorskip("linearmodels.iv").IV2SLS
VARIANTS = ["restricted", "no-restraints", "unrestricted"]


def firms(n, seed=0, **settings):
    return draw(np.random.default_rng(seed), n, **settings)


def fit(data, **options):
    return fit_ces(
        data, "Y", ["K", "L"], "2sls", **{"prices": ["r", "w"], "output_price": "p"} | options
    )


def errors_in_std_errors(result, truth):
    return np.array([(result.params[k] - v) / result.std_errors[k] for k, v in truth.items()])


@pytest.fixture(scope="module")
def data():
    return firms(300).data | {"group": np.arange(300) // 6, "t": np.arange(300.0) + 1950}


@pytest.fixture(scope="module")
def columns(data):
    x = pd.DataFrame({name: np.log(data[name]) for name in "YKLrwp"})
    x = x.assign(one=1.0, ratio=x.K - x.L, price=x.w - x.r, rent=x.r - x.p, t=data["t"])
    residual = x.ratio - np.polyval(np.polyfit(x.price, x.ratio, 1), x.price)
    return x.assign(square=x.ratio**2, price2=x.price**2, residual2=residual**2)


def second_order(columns, exogenous=("one",)):
    instruments = columns[["price", "rent", "price2", "residual2"]]
    return IV2SLS(columns.Y, columns[[*exogenous]], columns[["ratio", "L", "square"]], instruments)


def covariances(data):
    return [
        ({}, {"cov_type": "unadjusted"}),
        ({"cov": "robust"}, {"cov_type": "robust"}),
        ({"cluster": "group"}, {"cov_type": "clustered", "clusters": data["group"]}),
        ({"cov": "hac", "lags": 3}, {"cov_type": "kernel", "bandwidth": 3}),
    ]


@pytest.mark.parametrize("trend", [False, True])
def test_the_unrestricted_second_order_fit_is_linear_two_stage_least_squares(data, columns, trend):
    for ours, theirs in covariances(data):
        result = fit(data, variant="unrestricted", order=2, time="t" if trend else None, **ours)
        peer = second_order(columns, ["one", "t"][: 1 + trend]).fit(debiased=True, **theirs)
        gamma, delta, rho, nu = result.values[:4]
        implied = [np.log(gamma), nu * delta, nu, -rho * nu * delta * (1 - delta) / 2]
        assert implied == pytest.approx(peer.params[["one", "ratio", "L", "square"]].values, 1e-5)
        assert result.std_errors["nu"] == pytest.approx(peer.std_errors["L"], rel=1e-5)
        assert result.std_errors["gamma"] / gamma == pytest.approx(peer.std_errors["one"], rel=1e-5)
        assert result.rss == pytest.approx(peer.resid_ss)
        if trend:
            assert result.params["lambda"] == pytest.approx(peer.params["t"], rel=1e-5)
            assert result.std_errors["lambda"] == pytest.approx(peer.std_errors["t"], rel=1e-5)
            assert result.rss == pytest.approx(np.sum(result.resids**2))


def test_first_stages_and_sargan_match(data, columns):
    result = fit(data, variant="unrestricted", order=2)
    peer = second_order(columns).fit(cov_type="unadjusted", debiased=True)
    ours = pd.DataFrame(result.diagnostics["first_stage"]).T
    theirs = peer.first_stage.diagnostics.astype({"f.stat": float})
    assert ours.partial_rsquared.values == pytest.approx(theirs["partial.rsquared"].values)
    assert ours.shea_rsquared.values == pytest.approx(theirs["shea.rsquared"].values)
    explained = ours.partial_rsquared.values
    assert ours.f_statistic.values == pytest.approx(explained / (1 - explained) * 295 / 4)
    statistic = result.tests["overidentification"].statistic
    assert statistic == pytest.approx(peer.sargan.stat * 296 / 300, rel=1e-5)


def test_sigma_is_the_slope_of_the_input_ratio(data, columns):
    for ours, theirs in covariances(data):
        result = fit(data, **ours)
        peer = IV2SLS(columns.ratio, columns[["one", "price"]], None, None)
        peer = peer.fit(debiased=True, **theirs)
        assert result.params["sigma"] == pytest.approx(peer.params["price"])
        assert result.std_errors["sigma"] == pytest.approx(peer.std_errors["price"])
        assert result.diagnostics["input_ratio_F"] == pytest.approx(peer.tstats["price"] ** 2)


def test_without_restraints_nu_is_one_linear_step(data, columns):
    result = fit(data, variant="no-restraints")
    line = IV2SLS(columns.ratio, columns[["one", "price"]], None, None)
    line = line.fit(cov_type="unadjusted", debiased=True)
    rho, delta = 1 / line.params.price - 1, 1 / (1 + np.exp(-line.params.one / line.params.price))
    mean = -np.log(delta * data["K"] ** -rho + (1 - delta) * data["L"] ** -rho) / rho
    peer = IV2SLS(columns.Y, columns.one, mean, columns[["price", "rent", "price2"]]).fit()
    expected = [np.exp(peer.params.iloc[0]), delta, rho, peer.params.iloc[1]]
    assert result.values[:4] == pytest.approx(expected, rel=1e-6)
    first = peer.first_stage.diagnostics["partial.rsquared"].iloc[0]
    assert result.diagnostics["cragg_donald_F"] == pytest.approx(first / (1 - first) * 296 / 3)

    limits = result.conf_int(method="fieller")
    assert limits.loc["rho"].values == pytest.approx(
        1 / line.conf_int().loc["price"].values[::-1] - 1
    )
    for end in limits.loc["delta"]:
        test = line.wald_test(np.array([[1, -np.log(end / (1 - end))]]), np.zeros(1))
        assert test.stat == pytest.approx(stats.f.ppf(0.95, 1, 298))


def test_the_restricted_fit_minimises_the_two_stage_criterion(data, columns):
    result = fit(data)
    rho, basis = result.params["rho"], np.linalg.qr(columns[["one", "price", "rent", "price2"]])[0]

    def moments(values):
        gamma, delta, nu = values
        mean = -np.log(delta * data["K"] ** -rho + (1 - delta) * data["L"] ** -rho) / rho
        return (columns.Y.values - np.log(gamma) - nu * mean) @ basis

    best = optimize.least_squares(moments, [1, 0.5, 0.5], xtol=1e-13, ftol=1e-13)
    assert result.values[[0, 1, 3]] == pytest.approx(best.x, rel=1e-6)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"rho": 0.0},
        {"rho": -0.6, "leak": 0.25},
        {"rho": 2.0, "delta": 0.8, "nu": 0.6, "gamma": 40.0, "leak": 2 / 0.6},
        {"rent": 0.002, "wage": 3.0, "gamma": 5.0},
    ],
)
def test_recovers_the_economy_whatever_firms_know(variant, settings):
    economy = firms(20_000, 1, spread=1.0, **settings)
    result = fit(economy.data, variant=variant)
    assert np.abs(errors_in_std_errors(result, economy.truth)).max() < 3.5
    assert result.std_errors["rho"] < 0.1 and result.std_errors["delta"] < 0.03


def test_needs_no_output_price():
    economy = firms(20_000, price_spread=0.8)
    with_price, without = fit(economy.data), fit(economy.data, output_price=None)
    assert np.abs(errors_in_std_errors(without, economy.truth)).max() < 3
    assert without.params["rho"] == with_price.params["rho"]
    assert without.std_errors["nu"] > 1.3 * with_price.std_errors["nu"]
    assert "not given" in without.diagnostics["output_price"]


def test_a_restraint_biases_only_the_variant_that_excludes_it_and_is_detected():
    economy = firms(5000, restraint=1.5)
    assert np.abs(errors_in_std_errors(fit(economy.data), economy.truth)).max() < 3
    wrong = fit(economy.data, variant="no-restraints")
    assert wrong.params["delta"] < 0.3
    assert "restraints differ" in wrong.warnings[0]


@pytest.mark.parametrize("variant", VARIANTS)
def test_units_and_normalizing_leave_the_function_alone(data, variant):
    scaled = data | {"K": data["K"] * 1e3, "r": data["r"] / 1e3}
    expected = fit(data, variant=variant).predict().to_numpy()
    for options in ({}, {"normalize": True}, {"normalize": True, "output_price": None}):
        reference = fit(data, variant=variant, output_price=None) if len(options) == 2 else None
        got = fit(scaled, variant=variant, **options).predict().to_numpy()
        wanted = expected if reference is None else reference.predict().to_numpy()
        assert got == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize("variant", VARIANTS[:2])
def test_intervals_and_the_overidentification_test_have_their_levels(variant):
    economies = [firms(200, seed, rent=0.03, leak=1.0) for seed in range(300)]
    fits = [fit(each.data, variant=variant) for each in economies]
    errors = [errors_in_std_errors(each, economies[0].truth) for each in fits]
    assert (np.abs(errors) < 1.97).mean(axis=0) == pytest.approx(0.95, abs=0.04)
    rejected = np.mean([each.tests["overidentification"].pvalue < 0.05 for each in fits])
    assert rejected == pytest.approx(0.05, abs=0.035)


@pytest.mark.parametrize("variant", VARIANTS)
def test_constant_returns(variant):
    data = firms(3000, spread=1.0).data
    mean = (0.35 * data["K"] ** -0.5 + 0.65 * data["L"] ** -0.5) ** -2
    result = fit(data | {"Y": data["Y"] * mean**0.2}, variant=variant, constant_returns=True)
    assert result.params["nu"] == 1 and np.isnan(result.std_errors["nu"])
    assert np.abs(errors_in_std_errors(result, {"gamma": 1, "delta": 0.35, "rho": 0.5})).max() < 3
    limits = result.conf_int(method=next(iter(result.interval_methods))).loc["rho"]
    assert limits.values == pytest.approx(result.conf_int().loc["rho"].values, abs=0.01)
    assert result.warnings == []


def test_a_share_too_small_to_show_the_curvature_is_an_error():
    with pytest.raises(EstimationError):
        fit(firms(20, 5, rent=1e-9).data, variant="unrestricted")


def test_weak_prices_are_flagged():
    result = fit(firms(100, 2, spread=0.03).data, variant="no-restraints")
    assert "weak instruments" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"prices": None}, InputError, "needs the prices of K and L"),
        ({"prices": ["r", "r"]}, InputError, "same in every row"),
        ({"prices": [1, "w"], "output_price": None}, InputError, "cannot tell nu from delta"),
        ({"prices": ["w", "r"]}, EstimationError, "in the order of --inputs"),
        ({"variant": "restrained"}, InputError, "no --variant 'restrained'"),
    ],
)
def test_what_is_missing_is_named(data, options, error, message):
    with pytest.raises(error, match=message):
        fit(data, **options)


def test_from_the_command(cli, data, tmp_path):
    pd.DataFrame(data).to_csv(path := tmp_path / "markets.csv", index=False)
    call = ["fit", path, "--output", "Y", "--inputs", "K", "L", "--method", "2sls", "--json"]
    assert cli(*call, "--prices", "r", "w", "--output-price", "p").json["params"] == pytest.approx(
        fit(data).params
    )
    assert cli(*call).status == 2
    assert cli(*call, "--prices", "w", "r").status == 1
