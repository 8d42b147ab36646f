"""Kelejian's and Goldfeld and Quandt's estimators, through the public functions."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from kmenta.errors import EstimationError, InputError
from kmenta.numeric import fit_cobb_douglas
from kmenta.numeric.cobb_douglas import goldfeld_quandt, kelejian
from kmenta.numeric.cobb_douglas.mixed_likelihood import log_density
from kmenta.numeric.economies.mixed_errors import draw

both = pytest.mark.parametrize("method", ["kelejian", "goldfeld-quandt"])


def economy(n=300, seed=0, **settings):
    return dict(draw(np.random.default_rng(seed), n, **settings).data)


def fit(data, method="kelejian", **options):
    return fit_cobb_douglas(data, "Y", [name for name in data if name != "Y"], method, **options)


def design(data):
    return np.column_stack([np.ones(len(data["Y"])), np.log(data["K"]), np.log(data["L"])])


def scipy_least_squares(data, deviation=1.0):
    def residuals(point):
        return (data["Y"] - np.exp(design(data) @ point)) / deviation

    return optimize.least_squares(residuals, [0.5] * 3, xtol=1e-14, ftol=1e-14, gtol=1e-14).x


@pytest.mark.parametrize(("method", "const"), [("kelejian", 0.125), ("goldfeld-quandt", 0)])
def test_recovers_an_economy_with_negative_output(method, const):
    data = economy(20_000, sigma_u=0.5, sigma_v=1.0)
    found = fit(data, method)
    assert data["Y"].min() < 0 and found.nobs == 20_000 and not found.warnings
    errors = np.asarray(found.params) - [np.log(2) + const, 0.3, 0.6]
    assert (np.abs(errors) < 3.5 * np.asarray(found.std_errors)).all()
    assert max(found.std_errors.values()) < 0.01
    figures = found.diagnostics
    assert abs(figures["sigma_v"] - 1) < 3.5 * figures["sigma_v_std_error"] < 0.05
    assert figures.get("sigma_u", figures.get("sigma_u_if_normal")) == pytest.approx(0.5, abs=0.02)
    assert figures.get("log_alpha_0_if_normal", found.params["const"]) == pytest.approx(
        0.69, abs=0.03
    )
    assert found.rss == pytest.approx(np.sum((data["Y"] - found.predict()) ** 2))
    assert figures["returns_to_scale"] == pytest.approx(0.9, abs=0.02)
    assert found.tests["constant_returns"].pvalue < 1e-6
    assert found.predict().mean() == pytest.approx(data["Y"].mean(), rel=0.01)


@both
@pytest.mark.parametrize("count", [1, 5])
def test_any_number_of_inputs(method, count):
    rng = np.random.default_rng(count)
    logs, exponents = rng.normal(size=(count, 2000)), np.linspace(0.5, 0.1, count)
    output = np.exp(1 + exponents @ logs + rng.normal(0, 0.2, 2000)) + rng.normal(0, 0.5, 2000)
    found = fit({"Y": output} | {f"x{i}": np.exp(row) for i, row in enumerate(logs)}, method)
    assert found.values[1:] == pytest.approx(exponents, abs=0.025)


def test_the_first_rounds_are_the_steps_of_the_paper():
    data = economy(seed=3, sigma_v=1.5)
    point = scipy_least_squares(data)
    assert fit(data, iterations=0).values == pytest.approx(point, abs=1e-6)
    for rounds in (1, 2):
        z = np.exp(2 * design(data)[:, 1:] @ point[1:])
        c, additive = np.polyfit(z, (data["Y"] - np.exp(design(data) @ point)) ** 2, 1)
        point = scipy_least_squares(data, np.sqrt(additive + c * z))
        found = fit(data, iterations=rounds, variant="unweighted")
        assert found.values == pytest.approx(point, abs=1e-6)
        assert found.diagnostics["iterations"] == rounds and not found.diagnostics["converged"]
    assert "had not converged" in found.warnings[0]
    assert fit(data, iterations=1).params == fit(data, iterations=1, variant="unweighted").params


@pytest.mark.parametrize("variant", ["weighted", "unweighted"])
def test_the_default_is_the_limit_of_the_rounds_and_has_the_aitken_covariance(variant):
    data = economy(seed=3, sigma_v=1.5)
    found, plain = fit(data, variant=variant), fit(data, variant=variant, iterations=200)
    assert found.diagnostics["converged"] and plain.diagnostics["iterations"] < 200
    assert found.values == pytest.approx(plain.values, abs=1e-7)
    mean = found.predict().to_numpy()
    variance = found.diagnostics["sigma_v"] ** 2 + (found.diagnostics["tau"] * mean) ** 2
    gradient = design(data) * (mean / np.sqrt(variance))[:, None]
    scale = np.sum(found.resids**2 / variance) / found.df_resid
    assert found.covariance == pytest.approx(scale * np.linalg.inv(gradient.T @ gradient), rel=1e-5)


@pytest.mark.parametrize(
    "settings", [{}, {"sigma_v": 3, "spread": 2}, {"sigma_u": 1, "sigma_v": 0.05}]
)
def test_scipy_finds_no_higher_likelihood_and_the_same_curvature(settings):
    data = economy(150, seed=2, **settings)

    def loss(point):
        return -log_density(data["Y"], design(data) @ point[:3], *np.abs(point[3:]))[0].sum()

    found = fit(data, "goldfeld-quandt")
    ours = np.append(found.values, [found.diagnostics["sigma_u"], found.diagnostics["sigma_v"]])
    assert loss(ours) == pytest.approx(-found.diagnostics["log_likelihood"])
    assert loss(ours) <= optimize.minimize(loss, [0.5] * 5).fun + 1e-8
    hessian = optimize.approx_fprime(ours, lambda at: optimize.approx_fprime(at, loss, 2e-5), 2e-5)
    expected = np.sqrt(np.linalg.inv(hessian).diagonal()[:3] * 150 / 147)
    assert np.asarray(found.std_errors) == pytest.approx(expected, rel=0.01)


@both
@settings(max_examples=10)
@given(st.floats(-30, 30), st.floats(-30, 30), st.integers(0, 100))
def test_units_move_only_the_constant(method, output_unit, capital_unit, seed):
    data = economy(60, seed)
    scaled = data | {"Y": data["Y"] * np.exp(output_unit), "K": data["K"] * np.exp(capital_unit)}
    before, after = fit(data, method), fit(scaled, method)
    shift = [output_unit - capital_unit * before.params["K"], 0, 0]
    assert after.values == pytest.approx(before.values + shift, abs=1e-5)
    assert after.std_errors["K"] == pytest.approx(before.std_errors["K"], rel=1e-4)
    sigma_v = before.diagnostics["sigma_v"] * np.exp(output_unit)
    assert after.diagnostics["sigma_v"] == pytest.approx(sigma_v, rel=1e-4, abs=0)


def test_on_sic33_the_additive_variance_is_zero(root):
    data = pd.read_csv(root / "examples/sic33.csv").set_axis(["Y", "K", "L"], axis=1)
    found, in_logs = fit(data, "goldfeld-quandt"), fit(data, "ols")
    assert found.values == pytest.approx(in_logs.values)
    assert found.covariance == pytest.approx(in_logs.covariance)
    assert found.diagnostics["sigma_v"] == 0 and "boundary sigma_v = 0" in found.warnings[0]
    assert found.tests["no_sigma_v"].pvalue == 1 and found.tests["no_sigma_u"].pvalue < 1e-3
    assert "negative sigma_v^2" in fit(data).warnings[0]


def test_on_german_industry_the_multiplicative_variance_is_zero(shared):
    table = pd.read_csv(shared / "reference/data/german-industry.csv")
    data = {"Y": table.Y, "K": table.K, "L": table.A}
    for method, warning in (("goldfeld-quandt", "sigma_u = 0"), ("kelejian", "negative tau^2")):
        found = fit(data, method)
        assert found.values == pytest.approx(scipy_least_squares(data), abs=1e-5)
        assert warning in found.warnings[1] and not found.admissible


@both
@pytest.mark.parametrize("size", [0, 1e-12, 1e-8, 1e-5])
def test_data_with_next_to_no_error(method, size):
    for seed in range(8):
        found = fit(economy(25, seed, sigma_u=size, sigma_v=size), method)
        assert found.values == pytest.approx([np.log(2), 0.3, 0.6], abs=2 * size + 1e-12)
        assert ("fits exactly" in "".join(found.warnings)) == (size < 1e-9)


@both
def test_a_first_negative_variance_does_not_derail_the_search(method):
    """Here the first rounds set sigma_v to zero although some output is negative."""
    rng = np.random.default_rng(1971)
    *_, last = (draw(rng, 100, sigma_u=0.6, spread=2) for _ in range(354))
    assert fit(last.data, method).values[1:] == pytest.approx([0.3, 0.6], abs=0.2)


def test_a_fit_that_leans_on_the_largest_firm_says_so():
    data = economy(spread=5)
    assert "leverage" in " ".join(fit(data, iterations=0).warnings)
    assert not fit(data).warnings


def test_a_vanishing_skew_is_the_normal_economy():
    assert economy(skew=1e-200)["Y"] == pytest.approx(economy()["Y"])


@both
def test_intervals_cover(method):
    fits = [fit(economy(200, seed), method) for seed in range(200)]
    for name, truth in (("K", 0.3), ("L", 0.6)):
        ratios = [(each.params[name] - truth) / each.std_errors[name] for each in fits]
        assert 0.9 <= np.mean(np.abs(ratios) < 1.97) <= 0.99
    figures = pd.DataFrame([each.diagnostics for each in fits])
    for name in ("sigma_v", "tau" if method == "kelejian" else "sigma_u"):
        assert figures[f"{name}_std_error"].median() == pytest.approx(figures[name].std(), rel=0.2)


@both
def test_clusters_undo_duplicated_rows(method):
    data = economy(200)
    once = fit(data, method, cov="robust")
    twice = {name: np.tile(column, 2) for name, column in (data | {"id": np.arange(200)}).items()}
    clustered = fit_cobb_douglas(twice, "Y", ["K", "L"], method, cluster="id")
    assert clustered.covariance == pytest.approx(once.covariance, rel=0.01)
    assert once.std_errors["K"] == pytest.approx(fit(data, method).std_errors["K"], rel=0.2)


@both
def test_logs_and_the_command_give_the_same_fit(method, cli, tmp_path):
    data = economy(80, sigma_v=0.1)
    np.log(pd.DataFrame(data)).to_csv(tmp_path / "logs.csv", index=False)
    flags = f"--output Y --inputs K L --model cobb-douglas --method {method} --logs --json"
    outcome = cli("fit", tmp_path / "logs.csv", *flags.split())
    assert outcome.json["params"] == pytest.approx(fit(data, method).params, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"iterations": -1}, "--iterations"),
        ({}, {"iterations": 1.5}, "--iterations"),
        ({}, {"variant": "wighted"}, "Did you mean 'weighted'"),
        ({}, {"method": "goldfeld-quandt", "iterations": 2}, "does not apply"),
        ({"Y": -np.arange(20.0)}, {}, "positive in only 0 rows"),
        ({"Y": 10.0 ** np.arange(-100, 100, 10)}, {}, "orders of magnitude"),
        ({"const": np.arange(1.0, 21)}, {}, "Rename"),
        (economy(5), {}, "Too few rows"),
    ],
)
def test_bad_input_is_explained(change, options, message):
    with pytest.raises(InputError, match=message):
        fit(economy(20) | change, **options)


@pytest.mark.parametrize(
    ("method", "module", "limit"),
    [("kelejian", kelejian, "_MOST_ROUNDS"), ("goldfeld-quandt", goldfeld_quandt, "_MOST_STEPS")],
)
def test_an_unfinished_search_is_no_result(method, module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(EstimationError):
        fit(economy(), method)
