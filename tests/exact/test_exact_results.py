"""What follows from a fitted CES: products, elasticities, plots and comparisons."""

from itertools import combinations

import numpy as np
import pytest
import sympy

from kmenta import InputError
from kmenta.derive.topics.ces_exact import nested_ces
from kmenta.numeric import compare_ces, fit_ces
from kmenta.numeric.economies import nested_ces as nested_economy

TWO = {"delta": 0.35, "rho": 0.8}
THREE = TWO | {"delta_1": 0.6, "rho_1": -0.4}
FOUR = THREE | {"delta_2": 0.3, "rho_2": 2.0}
FLAT = {"delta_1": 0.2, "delta_2": 0.5, "delta_3": 0.3, "rho": 0.8}
MODELS = [(TWO, 2, False), (THREE, 3, False), (FOUR, 4, False), (FLAT, 3, True)]


def slopes(model, params, levels):
    """The gradient and Hessian of output, by central differences."""
    steps = 1e-4 * np.diag(levels)

    def by_each(function):
        return lambda x: np.array(
            [(function(x + h) - function(x - h)) / (2 * h.sum()) for h in steps]
        )

    gradient = by_each(lambda x: np.exp(model.log_output(params, np.log(x)[:, None]))[0])
    return gradient(levels), by_each(gradient)(levels)


def substitution(f, ff, levels, i, j):
    """Hicks's and Allen's elasticities as the textbooks define them."""
    bending = 2 * ff[i, j] / (f[i] * f[j]) - ff[i, i] / f[i] ** 2 - ff[j, j] / f[j] ** 2
    bordered = np.block([[0, f], [f[:, None], ff]])
    allen = f @ levels / (levels[i] * levels[j]) * np.linalg.inv(bordered)[i + 1, j + 1]
    return (1 / (f[i] * levels[i]) + 1 / (f[j] * levels[j])) / bending, allen


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize(("truth", "inputs", "flat"), MODELS)
def test_products_and_elasticities_match_their_definitions(
    economy, formula, truth, inputs, flat, normalize
):
    call = economy(truth, inputs, noise=0, flat=flat) | {"flat": flat}
    result, names = fit_ces(method="nls", normalize=normalize, **call), call["inputs"]
    new = call["data"].iloc[[5]]
    levels, output = new[names].to_numpy()[0], new["Y"].item()
    f, ff = slopes(formula(**call), {"gamma": 2, "nu": 0.9} | truth, levels)
    assert result.predict(new)[5] == pytest.approx(output)
    assert list(result.marginal_products(new).loc[5]) == pytest.approx(f, rel=1e-6)
    assert list(result.output_elasticities().loc[5]) == pytest.approx(f * levels / output, rel=1e-6)
    tables = result.hicks_elasticities(), result.allen_elasticities(new)
    for i, j in combinations(range(inputs), 2):
        got = [table[names[i], names[j]][5] for table in tables]
        assert got == pytest.approx(substitution(f, ff, levels, i, j), rel=1e-4)


@pytest.mark.parametrize(("truth", "inputs"), [(THREE, 3), (FOUR, 4)])
def test_the_derivation_matches_the_definitions(economy, formula, truth, inputs):
    params, levels = {"gamma": 2, "nu": 0.9} | truth, np.array([0.7, 1.9, 1.2, 3.0][:inputs])
    known = params | {f"X_{i}": level for i, level in enumerate(levels, 1)}
    for each in nested_ces(inputs).formulas:
        values = {symbol: sympy.Float(known[symbol.name]) for symbol in each.value.free_symbols}
        known[each.name] = float(each.value.xreplace(values))
    f, ff = slopes(formula(**economy(truth, inputs)), params, levels)
    assert [known[f"marginal_product_{i + 1}"] for i in range(inputs)] == pytest.approx(f)
    for i, j in combinations(range(inputs), 2):
        got = [known[f"{kind}_{i + 1}{j + 1}"] for kind in ("hicks", "allen")]
        assert got == pytest.approx(substitution(f, ff, levels, i, j), rel=1e-4)


def test_the_profile_plot_shows_the_restricted_fits(economy):
    call = economy(TWO) | {"method": "nls", "errors": "additive"}
    (axes,) = fit_ces(**call).plot("profile").axes
    for rho, rss in axes.lines[0].get_xydata()[::9]:
        assert rss == pytest.approx(fit_ces(fix={"rho": rho}, **call).rss, rel=1e-7)


def test_a_nest_is_plotted_by_the_command(cli, root, tmp_path):
    picture = tmp_path / "fit.svg"
    model = ["--output", "Y", "--inputs", "K", "A", "E", "--time", "time", "--constant-returns"]
    done = cli(
        "fit", root / "examples/german-industry.csv", *model, "--method", "nls", "--plot", picture
    )
    assert done.status == 0
    assert all(title in picture.read_text() for title in ("Least RSS", "Isoquants", "Residuals"))


@pytest.mark.parametrize("normalize", [False, True])
def test_isoquants_have_one_kind_of_scale_on_both_axes(economy, normalize):
    call = economy(TWO)
    call["data"]["X1"] **= 3
    (axes,) = fit_ces(method="nls", normalize=normalize, **call).plot("isoquants").axes
    assert axes.get_xscale() == axes.get_yscale()


def test_a_surface_needs_two_rhos(economy):
    with pytest.raises(InputError, match="needs two free"):
        fit_ces(method="nls", **economy(TWO)).plot("surface")


def test_the_comparison_holds_each_fit(economy):
    call = economy(TWO) | {"normalize": True}
    fits = compare_ces(**call).fits
    assert list(fits) == ["cobb-douglas", "kmenta-2", "kmenta-3", "kmenta-4", "exact"]
    assert fits["cobb-douglas"].params["sigma"] == 1
    assert fits["kmenta-3"].params == fit_ces(order=3, **call).params
    assert fits["exact"].params == fit_ces(method="nls", **call).params


def test_the_comparison_leaves_out_a_series_that_cannot_honour_an_option(economy):
    found = compare_ces(errors="additive", orders=[2], **economy(TWO))
    assert list(found.fits) == ["cobb-douglas", "exact"]
    assert "--errors does not apply" in found.skipped["kmenta-2"]


def test_the_nested_economy_has_the_parameters_that_it_states():
    draw = nested_economy.draw(np.random.default_rng(0), 50, noise=0)
    assert fit_ces(draw.data, draw.output, draw.inputs, "nls").params == pytest.approx(draw.truth)
