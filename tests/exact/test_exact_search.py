"""The search finds the global optimum, whatever the units and restrictions."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kmenta.numeric import fit_ces
from kmenta.numeric.ces import search
from kmenta.numeric.ces.nesting import Expansion, Tree

TWO = {"delta": 0.35, "rho": 0.8}
THREE = TWO | {"delta_1": 0.6, "rho_1": -0.4}
FOUR = THREE | {"delta_2": 0.3, "rho_2": 2.0}
FLAT = {"delta_1": 0.2, "delta_2": 0.5, "delta_3": 0.3, "rho": 0.8}
FIVE = {f"delta_{i}": i / 15 for i in range(1, 6)} | {"rho": -0.5}
BOXES = {"gamma": (0.5, 5), "delta": (0.01, 0.99), "rho": (-1, 6), "nu": (0.3, 1.5)}
BOXES["lambda"] = (-0.05, 0.08)


def least_rss(result):
    return result.diagnostics.get("least_rss", result.rss)


@pytest.mark.parametrize("errors", ["multiplicative", "additive"])
@pytest.mark.parametrize("name", ["sic33", "equipment", "produc", "labour", "german-industry"])
def test_two_inputs_reach_the_reference(shared, reference, formula, name, errors):
    case, data = reference["two_inputs"][name], pd.read_csv(shared / f"reference/data/{name}.csv")
    call = {"output": case["output"], "inputs": case["inputs"], "errors": errors}
    result = fit_ces(data, method="nls", **call)
    assert result.rss <= case["nls_rss"][errors] * (1 + 1e-9)
    assert formula(data, **call).rss(result.params) == pytest.approx(result.rss, rel=1e-9)


@pytest.mark.parametrize("index", range(4))
def test_nests_reach_the_reference(shared, reference, formula, index):
    case = reference["nested"][index]
    data = pd.read_csv(shared / f"reference/data/{case['data']}.csv")
    call = {key: case.get(key) for key in ("output", "inputs", "errors", "time")}
    result = fit_ces(data, method="nls", constant_returns=True, **call)
    assert result.rss <= case["rss"] * (1 + 1e-6)
    assert formula(data, **call).rss(result.params) == pytest.approx(result.rss, rel=1e-7)
    for name, value in case.get("peer_params", {}).items():
        assert result.params[name] == pytest.approx(value, abs=1e-5)


@pytest.mark.parametrize("seed", [1, 5, 6, 7, 8, 69])
def test_hard_problems_are_solved_as_well_as_by_scipy(peer, formula, seed):
    data, call = peer.hard_problem(seed)
    rival = peer.multistart(data, starts=peer.random_starts(len(call["inputs"]), 20, seed), **call)
    result = fit_ces(data, method="nls", **call)
    assert least_rss(result) <= rival.min() * (1 + 1e-6)
    assert formula(data, **call).rss(result.params) == pytest.approx(result.rss, rel=1e-7)


def test_a_narrow_valley_is_found_where_one_row_dominates(peer):
    data, call = peer.hard_problem(69)  # of 100 SciPy starts, one gets to 6.0542 and 99 above 116
    assert least_rss(fit_ces(data, method="nls", **call)) < 6.0542


@pytest.mark.filterwarnings("ignore::kmenta.EstimateWarning")
@pytest.mark.parametrize("seed", [2893, 2960])
def test_a_kink_that_touches_few_rows_beats_a_dead_share(peer, seed):
    data, call = peer.hard_problem(seed)
    one_input = min(fit_ces(data, method="nls", delta=end, **call).rss for end in (0, 1))
    assert least_rss(fit_ces(data, method="nls", **call)) < one_input * (1 - 1e-4)


@pytest.mark.parametrize("errors", ["multiplicative", "additive"])
@pytest.mark.parametrize(
    ("truth", "inputs", "options"),
    [
        (TWO, 2, {}),
        ({"delta": 0.35, "rho": 0.0}, 2, {}),
        ({"delta": 0.35, "rho": -1.0}, 2, {}),
        ({"delta": 0.35, "rho": 40.0}, 2, {}),
        (TWO | {"lambda": 0.02}, 2, {"time": "t"}),
        (TWO | {"lambda_1": -0.01, "lambda_2": 0.03}, 2, {"time": "t", "augmenting": True}),
        (THREE, 3, {}),
        (THREE | {"rho_1": 0.0}, 3, {}),
        (FOUR, 4, {}),
        (FOUR | {"rho": 0.0}, 4, {}),
        (FLAT, 3, {"flat": True}),
        (FIVE, 5, {"flat": True}),
    ],
)
def test_data_without_noise_give_back_the_truth(economy, truth, inputs, options, errors):
    call = economy(truth, inputs, noise=0, flat="flat" in options)
    params = fit_ces(method="nls", errors=errors, **call, **options).params
    del params["sigma"]
    assert params == pytest.approx({"gamma": 2, "nu": 0.9} | truth, abs=1e-6)


@pytest.mark.parametrize("errors", ["multiplicative", "additive"])
@pytest.mark.parametrize(
    ("truth", "options"),
    [
        (TWO, {"fix": {"delta": 0.6}}),
        (TWO, {"fix": {"gamma": 2.2}}),
        (TWO, {"fix": {"rho": 0, "nu": 1.1}}),
        (TWO, {"bounds": {"nu": (0.95, 1.2), "gamma": (1.0, 1.9)}}),
        (TWO, {"bounds": {"delta": (0.5, 0.9), "rho": (1.5, 3)}}),
        (TWO, {"weights": "w"}),
        (TWO | {"lambda": 0.02}, {"time": "t", "fix": {"lambda": 0.01}}),
        (TWO | {"lambda": 0.02}, {"time": "t", "bounds": {"lambda": (0.025, 0.05)}}),
        (
            TWO | {"lambda_1": 0, "lambda_2": 0.03},
            {"time": "t", "augmenting": True, "fix": {"lambda_1": 0}},
        ),
        (THREE, {"fix": {"delta_1": 0.4}, "bounds": {"rho_1": (0, 2)}}),
        (FLAT, {"flat": True, "fix": {"delta_2": 0.4}}),
        (FLAT, {"flat": True, "bounds": {"delta_1": (0.3, 0.6), "delta_3": (0.29, 0.5)}}),
    ],
)
def test_restricted_fits_are_as_good_as_a_general_optimiser(
    economy, formula, truth, options, errors
):
    inputs = 3 if "delta_1" in truth else 2
    call = economy(truth, inputs, flat="flat" in options) | options | {"errors": errors}
    result, model = fit_ces(method="nls", **call), formula(**call)
    fixed, bounds = options.get("fix", {}), options.get("bounds", {})
    free = [name for name in ("gamma", "nu", *truth) if name not in fixed]
    boxes = {name: bounds.get(name, BOXES[name.partition("_")[0]]) for name in free}
    assert result.rss <= model.least_rss(boxes, fixed, starts=2) * (1 + 1e-9)
    assert result.rss == pytest.approx(model.rss(result.params), rel=1e-10)
    assert all(result.params[name] == value for name, value in fixed.items())
    assert all(low <= result.params[name] <= high for name, (low, high) in bounds.items())


def test_many_tight_bounds_on_the_shares_of_one_nest(economy, formula):
    bounds = {f"delta_{i}": (0.15, 0.22) for i in range(1, 6)}
    call = economy(FIVE, 5, flat=True) | {"flat": True, "bounds": bounds}
    boxes = bounds | {name: BOXES[name] for name in ("gamma", "rho", "nu")}
    least = formula(**call).least_rss(boxes, {}, starts=1)
    assert fit_ces(method="nls", **call).rss == pytest.approx(least, rel=1e-8)


@pytest.mark.parametrize("seed", [225, 318, 348])
def test_a_kink_is_kept_when_its_share_must_be_rounded(peer, formula, seed):
    data, call = peer.hard_problem(seed)
    for name in ["Y", *call["inputs"]]:
        data[name] /= np.exp(np.log(data[name]).mean())
    result = fit_ces(data, method="nls", **call)
    assert formula(data, **call).rss(result.params) == pytest.approx(result.rss, rel=1e-7)
    assert result.rss == pytest.approx(result.diagnostics["least_rss"], rel=1e-3)


@given(st.lists(st.floats(-9, 9), min_size=4, max_size=4), st.booleans(), st.booleans())
def test_units_change_neither_rho_nor_the_fit(economy, powers, nested, additive):
    call = economy(THREE if nested else TWO, 2 + nested)
    call["errors"] = "additive" if additive else "multiplicative"
    before = fit_ces(method="nls", **call)
    for name, power in zip(["Y", *call["inputs"]], powers, strict=False):
        call["data"][name] *= 10**power
    after, unit = fit_ces(method="nls", **call), 10 ** powers[0]
    assert after.rss == pytest.approx(before.rss * unit ** (2 * additive), rel=2e-8)
    assert after.params["rho"] == pytest.approx(before.params["rho"], abs=1e-3)
    assert after.std_errors["rho"] == pytest.approx(before.std_errors["rho"], rel=1e-5)
    np.testing.assert_allclose(after.predict(), before.predict() * unit, rtol=1e-4)


@pytest.mark.parametrize("errors", ["multiplicative", "additive"])
@pytest.mark.parametrize("truth", [TWO, {"delta": 0.01, "rho": 0.3}, {"delta": 0.5, "rho": 300}])
def test_searching_a_part_first_loses_nothing(economy, monkeypatch, truth, errors):
    call = economy(truth, rows=10_000, noise=0.3) | {"errors": errors, "normalize": True}
    staged = fit_ces(method="nls", **call)
    monkeypatch.setattr(search, "SEARCH_ROWS", 10_000)
    assert staged.rss <= fit_ces(method="nls", **call).rss * (1 + 1e-9)


@pytest.mark.parametrize("rho", [0.0, 3e-5, 0.7])
@pytest.mark.parametrize("tree", [Tree.nested(4, True), Tree.chain([2, 0, 1], False)])
def test_the_chain_rule_matches_finite_differences(tree, rho):
    rng = np.random.default_rng(1)
    x, (time, weights) = rng.normal(size=(tree.inputs, 7)), rng.normal(size=(2, 7))
    point, steps = rng.normal(size=tree.size) / 2, 1e-5 * np.eye(tree.size)
    point[tree.rhos["rho"]] = rho
    here, up, down = (
        Expansion(tree, point + each, x, time) for each in (steps[:1] * 0, steps, -steps)
    )
    slopes = (up.log_output - down.log_output) / 2e-5
    bends = (up.gradient - down.gradient) @ weights / 2e-5
    np.testing.assert_allclose(here.gradient[0], slopes, atol=1e-8)
    np.testing.assert_allclose(here.curvature(weights[None])[0], bends, atol=1e-7)
