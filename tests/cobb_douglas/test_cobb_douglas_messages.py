"""Warnings, refusals and the side-by-side table."""

import numpy as np
import pytest
from competitive_firms import EQUIVALENT, METHODS, fit, normal_firms

from kmenta.errors import EstimateWarning, EstimationError, InputError
from kmenta.numeric import fit_cobb_douglas
from kmenta.numeric.cobb_douglas.comparison import compare_cobb_douglas

DATA = normal_firms(0, 200, [0.2, 0.6], np.diag([0.01, 0.04, 0.09]))
RNG = np.random.default_rng(0)
K, L, NOISE = np.exp(RNG.normal(0, [[1], [1], [0.05]], (3, 50)))


@pytest.mark.parametrize("method", METHODS)
def test_a_sound_sample_has_no_warnings(method):
    assert fit(DATA, method).warnings == []


@pytest.mark.parametrize("method", METHODS)
def test_increasing_returns_are_warned_of(method):
    found = fit({"Y": K**0.7 * L**0.7 * NOISE, "X1": K, "X2": L}, method)
    assert any("1 or more" in text for text in found.warnings)
    assert found.admissible == (method == "ols")


def test_only_variable_inputs_must_sum_to_less_than_one():
    data = normal_firms(0, 200, [0.6, 0.6], np.diag([0.01, 0.04, 0.5]), fixed=1)
    found = fit(data, "ils", 1)
    assert found.diagnostics["returns_to_scale"] > 1
    assert found.warnings == []


def test_a_negative_variance_is_warned_of_whenever_it_occurs():
    negative = []
    for seed in range(100):
        found = fit(normal_firms(seed, 20, [0.5, 0.4], 4e-4 * np.eye(3)), "hoch-uncorrelated")
        negative.append(found.diagnostics["technical_variance"] < 0)
        assert negative[-1] == any("variance is negative" in text for text in found.inadmissible)
    assert any(negative)


def test_python_callers_are_warned_of_an_inadmissible_estimate():
    with pytest.warns(EstimateWarning, match="elasticity of L is negative"):
        fit_cobb_douglas({"Y": K**0.5 / L**0.2 * NOISE, "K": K, "L": L}, "Y", ["K", "L"], "ils")


@pytest.mark.parametrize("method", METHODS[:-1])
def test_data_without_noise_give_the_truth(method):
    found = fit({"Y": 2 * K**0.3 * L**0.5, "X1": K, "X2": L}, method)
    assert found.values == pytest.approx([np.log(2), 0.3, 0.5])
    assert max(found.std_errors.values()) < 1e-6
    assert found.admissible
    assert found.to_dict()["rss"] < 1e-20


@pytest.mark.parametrize("method", EQUIVALENT)
def test_a_denominator_of_zero_gives_no_estimate(method):
    x_1, x_2, error = np.array([[1, 1, -1, -1.0], [1, -1, 1, -1], [1, -1, -1, 1]]).repeat(2, axis=1)
    data = {"Y": (x_1 + x_2) / 2 + error / 4, "X1": x_1, "X2": x_2}
    with pytest.raises(EstimationError, match="denominator"):
        fit(data, method, logs=True)


@pytest.mark.parametrize(
    "method, data, options, message",
    [
        ("ils", DATA, {"predetermined": ["X3"]}, "no --predetermined input 'X3'"),
        ("hoch", DATA, {"predetermined": ["X1", "X2"]}, "Every input is predetermined"),
        ("klein", DATA, {"prices": None}, "--shares"),
        ("klein", DATA, {"shares": ["X1", "X2"], "prices": [1, 1]}, "not both"),
        ("klein", DATA, {"prices": [1e200, 1]}, "Check the units"),
        ("ml", {"Y": K**0.3 * L**0.7, "X1": K, "X2": L}, {}, "exact function of X1 and X2"),
        ("ils", {"Y": 3 * K, "X1": K, "X2": L}, {}, "exact function of X1 with"),
        ("ols", {"Y": NOISE, "X1": K, "X2": K**2}, {}, "collinear"),
        ("ols", {"Y": NOISE, "const": K}, {"inputs": ["const"]}, "Rename"),
        ("moments", {name: column[:3] for name, column in DATA.items()}, {}, "Too few rows"),
    ],
)
def test_refusals(method, data, options, message):
    with pytest.raises(InputError, match=message):
        fit(data, method, **options)


def test_the_comparison_has_each_methods_own_fit():
    found = compare_cobb_douglas(DATA, "Y", ["X1", "X2"], prices=[1, 1], predetermined=["X2"])
    assert not found.skipped
    for method in METHODS:
        assert found.fits[method].params == fit(DATA, method, 1).params
        assert f"{found.fits[method].params['X1']:.4f}" in found.summary()


def test_the_comparison_says_what_it_left_out():
    found = compare_cobb_douglas(DATA | {"t": np.arange(200)}, "Y", ["X1", "X2"], time="t")
    assert set(found.to_dict()["skipped"]) == {"klein", "kelejian", "goldfeld-quandt"}
    assert "Left out, klein" in found.summary()


@pytest.mark.parametrize("inputs, options", [(["X1", "Z"], {}), (["X1"], {"shares": ["Z"]})])
def test_the_comparison_does_not_hide_a_wrong_call(inputs, options):
    with pytest.raises(InputError, match="no column 'Z'"):
        compare_cobb_douglas(DATA, "Y", inputs, **options)
