import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from own_forms import BOX_COX, CES, LEONTIEF, NESTED, TRANSLOG, VES, ZELLNER_REVANKAR
from scipy import optimize, special
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from kmenta import EstimationError, InputError
from kmenta.formula import fit_formula

RNG = np.random.default_rng(6)
K, L, E = np.exp(RNG.normal(1, 0.8, (3, 120)))
NOISE = RNG.normal(0, 0.05, 120)
FIRMS = pd.DataFrame({"K": K, "L": L, "E": E, "t": np.arange(1900, 2020), "g": np.arange(120) // 4})
FIRMS["Y"] = 2 * (0.4 * K**-0.5 + 0.6 * L**-0.5) ** -1.8 * np.exp(NOISE)


def fit(formula, output=None, inputs=("K", "L"), **options):
    return fit_formula(
        FIRMS if output is None else FIRMS.assign(Y=output), "Y", inputs, formula, **options
    )


@pytest.mark.parametrize("errors", ["multiplicative", "additive"])
@pytest.mark.parametrize("name", ["sic33", "equipment", "produc", "labour", "german-industry"])
def test_the_ces_reaches_the_best_known_fit(shared, name, errors):
    case = json.loads((shared / "reference/values.json").read_text())["two_inputs"][name]
    data = pd.read_csv(shared / f"reference/data/{name}.csv")
    inputs = [f"{symbol}={column}" for symbol, column in zip("KL", case["inputs"], strict=True)]
    bounds = {"delta": (0, 1), "rho": (-1, None)}
    result = fit_formula(data, case["output"], inputs, CES, errors=errors, bounds=bounds)
    assert result.rss == pytest.approx(case["nls_rss"][errors], rel=1e-6)
    assert np.isnan(result.std_errors["rho"]) == (result.params["rho"] == -1)


@pytest.mark.parametrize(
    ("formula", "truth", "output"),
    [
        (VES, [2, 0.9, 0.5, 1.3], lambda K, L: 2 * K**0.315 * (L + 0.3 * K) ** 0.585),
        (LEONTIEF, [0.5, -0.1, 2], lambda K, L: 0.5 * K - 0.2 * np.sqrt(K * L) + 2 * L),
        (CES, [3, 0.2, 4, 0.8], lambda K, L: 3 * (0.2 * K**-4 + 0.8 * L**-4) ** -0.2),
        (CES, [3, 0.2, 0, 1], lambda K, L: 3 * K**0.2 * L**0.8),
        (BOX_COX, [0.5, 1, 0.4, 0.5], lambda K, L: (0.6 + 0.4 * K**0.5 + 0.5 * L**0.5) ** 2),
        (BOX_COX, [0, 1, 0.4, 0.5], lambda K, L: np.e * K**0.4 * L**0.5),
        (
            ZELLNER_REVANKAR,
            [0.01, 2, 1.2, 0.75],
            lambda K, L: special.lambertw(0.02 * K**0.3 * L**0.9).real / 0.01,
        ),
    ],
)
def test_exact_data_give_back_the_parameters_without_starting_values(formula, truth, output):
    unit = 1e4
    data = {"K": K * unit, "L": L * unit, "Y": output(K * unit, L * unit)}
    result = fit_formula(data, "Y", ["K", "L"], formula)
    np.testing.assert_allclose(result.values, truth, rtol=1e-6, atol=1e-8)
    np.testing.assert_allclose(result.predict(), data["Y"], rtol=1e-8)
    assert result.admissible


def test_a_nest_with_a_trend_in_calendar_years():
    output = (
        5 * np.exp(0.02 * (FIRMS.t - 2000)) / (0.7 * (0.3 * K**0.5 + 0.7 * L**0.5) ** -2 + 0.3 / E)
    )
    result = fit(NESTED + "*exp(m*t)", output, ["K", "L", "E"], time="t")
    expected = {"g": 5 * np.exp(-40), "d": 0.7, "d1": 0.3, "r1": -0.5, "r": 1, "m": 0.02}
    assert result.params == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {}),
        ({"cov": "robust"}, {"cov_type": "HC1"}),
        ({"cluster": "g"}, {"cov_type": "cluster", "cov_kwds": {"groups": FIRMS.g}}),
        ({"lags": 3}, {"cov_type": "HAC", "cov_kwds": {"maxlags": 3, "use_correction": True}}),
        ({"weights": "E", "cov": "robust"}, {"cov_type": "HC1"}),
    ],
)
def test_a_translog_equals_statsmodels(ours, theirs):
    x, z = np.log(K), np.log(L)
    design = np.column_stack([x**0, x, z, x**2 / 2, x * z, z**2 / 2])
    peer = sm.WLS(np.log(FIRMS.Y), design, E if "weights" in ours else 1).fit(**theirs)
    result = fit(TRANSLOG, **ours)
    np.testing.assert_allclose(result.values, peer.params, rtol=1e-8)
    np.testing.assert_allclose(result.std_errors, peer.bse, rtol=1e-8)
    assert result.rss == pytest.approx(peer.ssr)


def test_nonlinear_standard_errors_equal_scipys():
    def ces(_, gamma, delta, rho, nu):
        return gamma * (delta * K**-rho + (1 - delta) * L**-rho) ** (-nu / rho)

    values, cov = optimize.curve_fit(ces, None, FIRMS.Y, [2, 0.4, 0.5, 0.9], ftol=1e-14)
    result = fit(CES, errors="additive")
    np.testing.assert_allclose(result.values, values, rtol=1e-5)
    np.testing.assert_allclose(result.std_errors, np.sqrt(cov.diagonal()), rtol=1e-4)


def test_transformed_output_is_fitted_by_maximum_likelihood():
    Y = special.lambertw(0.2 * K**0.3 * L**0.9 * np.exp(4 * NOISE)).real / 0.1

    def log_densities(p):
        theta, gamma, alpha, delta, sd = p
        u = np.log(Y / gamma / K ** (alpha * (1 - delta)) / L ** (alpha * delta)) + theta * Y
        return -((u / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi)) + np.log(1 / Y + theta)

    classical, robust = (fit(ZELLNER_REVANKAR, Y, cov=cov) for cov in ("classical", "robust"))
    tight = {"xatol": 1e-9, "fatol": 1e-12, "maxfev": 10_000}
    start = [0.1, 2, 1.2, 0.75, 0.2]
    peer = optimize.minimize(
        lambda p: -log_densities(p).sum(), start, method="Nelder-Mead", options=tight
    )
    np.testing.assert_allclose(classical.values, peer.x[:4], rtol=1e-5)
    assert classical.diagnostics["log_likelihood"] == pytest.approx(-peer.fun)
    bread = np.linalg.inv(-approx_hess3(peer.x, lambda p: log_densities(p).sum()))
    influence = bread @ approx_fprime(peer.x, log_densities, centered=True).T
    for result, variances in ((classical, bread.diagonal()), (robust, (influence**2).sum(axis=1))):
        np.testing.assert_allclose(result.std_errors, np.sqrt(variances[:4] * 120 / 116), rtol=1e-3)


def test_rounding_is_not_taken_for_a_perfect_box_cox_fit(root):
    data = pd.read_csv(root / "examples/sic33.csv")
    result = fit_formula(data, "output", ["K=capital", "L=labor"], BOX_COX)

    def concentrated(power):
        y, *x = special.boxcox(data.to_numpy().T, power)
        rss = sm.OLS(y, sm.add_constant(np.column_stack(x))).fit().ssr
        return np.log(rss) - 2 * power * np.log(data.output).mean()

    peer = optimize.minimize_scalar(concentrated, bounds=(-1, 1), options={"xatol": 1e-8})
    assert result.params["lambda"] == pytest.approx(peer.x, abs=1e-5)


def test_rho_fixed_on_its_singularity_is_cobb_douglas():
    result, peer = fit(CES, fix={"rho": 0}), fit("A*K^a*L^b")
    assert result.rss == pytest.approx(peer.rss, rel=1e-10)
    assert result.std_errors["gamma"] == pytest.approx(peer.std_errors["A"], rel=1e-8)
    assert result.df_resid == 117


def test_a_singularity_is_bridged_in_the_units_of_its_parameter():
    data = {"K": K * 1e6, "Y": 3 * K * np.exp(NOISE)}
    result = fit_formula(data, "Y", ["K"], "a*(1 - exp(-b*K))/b", fix={"b": 0})
    assert result.params["a"] == pytest.approx(3e-6 * np.exp(NOISE.mean()), rel=1e-8)


def test_parameters_that_are_not_identified_are_named():
    result, peer = fit("A*B*K^a*L^b"), fit("A*K^a*L^b")
    assert result.warnings[0].startswith("Not identified: A, B.")
    assert np.isnan([result.std_errors["A"], result.std_errors["B"]]).all()
    assert result.std_errors["a"] == pytest.approx(peer.std_errors["a"])


def test_a_parameter_that_runs_off_is_reported():
    result = fit("A*K^(1/(1 + exp(a)))*L^b", K**1.5 * L * np.exp(NOISE))
    assert np.isnan(result.std_errors["a"])
    assert result.warnings[0].startswith(("The search found no minimum", "Not identified: a"))


def test_a_second_optimum_is_reported():
    assert "A distant point fits about as well (a = " in fit("A*K^(a^2)*L^b").warnings[0]


def test_a_fit_against_theory_is_reported():
    assert "100.0% of the observations, the fitted Y falls" in fit("A*K^a*L^b", K / L).warnings[0]
    convex = np.hypot(K, L)
    assert "isoquants are not convex" in fit(CES, convex).warnings[0]
    assert "not concave in prices" in fit(CES, convex, cost=True).warnings[0]
    assert fit(CES).warnings == fit(CES, cost=True).warnings == []


def test_symbols_meet_columns_by_name_by_tie_or_in_order():
    data = FIRMS.rename(columns={"K": "capital", "L": "hours worked"})
    expected = fit("A*K^a*L^b").params
    tied = fit_formula(data, "Y", ["L=hours worked", "capital"], "A*capital^a*L^b")
    ordered = fit_formula(data, "Y", ["capital", "hours worked"], "A*K^a*L^b")
    assert tied.params == pytest.approx(expected)
    assert ordered.params == pytest.approx(expected)
    assert "K=capital L=hours worked" in ordered.warnings[0]
    assert "E is estimated as a parameter" in fit("E*K^a*L^b").warnings[0]


def test_logs_and_the_bootstrap():
    result = fit_formula(np.log(FIRMS[["Y", "K", "L"]]), "Y", ["K", "L"], CES, logs=True)
    assert result.params == pytest.approx(fit(CES).params)
    drawn, normal = result.conf_int(method="bootstrap", replications=99), result.conf_int()
    np.testing.assert_allclose(drawn.upper - drawn.lower, normal.upper - normal.lower, rtol=0.4)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("A*P^a*Q^b", {}, "K=capital"),
        ("K*L", {}, "no free parameter"),
        (CES, {"fix": {"roh": 1}}, "parameters are gamma, delta, rho, nu"),
        (CES, {"fix": {"rho": float("nan")}}, "Give a number"),
        (CES, {"bounds": {"rho": (1, 0)}}, "no range"),
        (CES, {"bounds": {"rho": 1}}, "low and a high"),
        (CES, {"start": {"rho": 2}, "bounds": {"rho": (0, 1)}}, "out of bounds"),
        (CES, {"where": "t < 1904"}, "Too few rows"),
        (CES, {"time": "t"}, "no 't'"),
        (BOX_COX, {"errors": "additive"}, "give equation"),
    ],
)
def test_a_wrong_fit_is_explained(formula, options, message):
    with pytest.raises(InputError, match=message):
        fit(formula, **options)


def test_a_function_that_is_nowhere_positive_gives_no_estimate():
    with pytest.raises(EstimationError, match="defined and positive"):
        fit("a*log(K/L)")
