"""Whole studies, against exact distributions and the 1963 paper."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

from kmenta.derive import derive
from kmenta.errors import EstimationError, InputError
from kmenta.numeric import simulate
from kmenta.numeric.simulation import comparison, designs, one_by_one


@pytest.fixture(scope="module")
def paper():
    return simulate(replications=40_000)


def variances(study, design, n):
    (run,) = (r for r in study.to_dict()["runs"] if (r["design"], r["n"]) == (design, n))
    return {(each["method"], each["parameter"]): each for each in run["disturbances"]}


def test_table_v_has_the_values_worked_by_hand():
    table = derive("kmenta-joseph").extra["table"]
    spots = [
        *[("A", "ols", 0.46667), ("B", "ols", 0.42857), ("C", "ols", 0.45263)],
        *[("D", "ils", 0.44984), ("E", "ils", 0.43077), ("C", "hoch-uncorrelated", -0.4)],
    ]
    for model, method, a2 in spots:
        assert table[model][method] == pytest.approx([0.5, a2], abs=5e-6)
    assert table["F"]["klein"] == pytest.approx([0.53361, 0.36280], abs=5e-6)


def test_numeric_limits_are_the_derived_ones(paper):
    frame = paper.to_frame()
    for model, by_method in derive("kmenta-joseph").extra["table"].items():
        for method, exact in by_method.items():
            found = [frame.plim[model, 100, method, name] for name in ("x1", "x2")]
            assert found == pytest.approx(exact, abs=1e-8)


def test_large_samples_approach_the_limits():
    frame = simulate(n=10**6, replications=400).to_frame()
    spread = frame["quantiles.0.75"] - frame["quantiles.0.25"]
    assert ((frame["median"] - frame.plim).abs() < 0.2 * spread).all()
    assert spread.median() < 1e-3


def test_least_squares_has_its_exact_variance(paper):
    # In model A the inputs have these loadings on three disturbances of variance S, the
    # residual variance is S/3, and the mean of an inverse Wishart matrix brings n - 4.
    loadings = np.array([[10, 6, 4], [10, 5, 5]])
    exact = np.linalg.inv(loadings @ loadings.T)[0, 0] / 3 / (20 - 4)
    assert paper.to_frame().variance["A", 20, "ols", "x1"] == pytest.approx(exact, rel=0.03)


def test_klein_is_lognormal_in_common_logarithms(paper):
    exact = stats.lognorm(np.log(10) * np.sqrt(0.001 / 20), scale=0.36280)
    found = paper.to_frame().loc["G", 20, "klein", "x2"]
    assert found["variance"] == pytest.approx(exact.var(), rel=0.03)
    assert found["quantiles.0.975"] == pytest.approx(exact.ppf(0.975), rel=1e-3)


def test_exact_intervals_cover_at_their_level():
    # Least squares is consistent for x1 in model A, and its t statistic is then exact.
    study = simulate("A", n=6, replications=40_000, methods=["ols"], level=0.9)
    assert study.to_frame().coverage["A", 6, "ols", "x1"] == pytest.approx(0.9, abs=0.005)


def test_intervals_cover_with_unequal_elasticities(root):
    frame = simulate(root / "examples/unequal_elasticities.toml", n=1000).to_frame()
    assert frame.coverage.drop("ols", level="method").between(0.94, 0.96).all()


@pytest.mark.parametrize("model", "AF")
def test_hoch_gives_the_negative_variances_that_the_paper_saw(paper, model):
    found = variances(paper, model, 20)
    assert 0.04 <= found["hoch-uncorrelated", "S00"]["negative_share"] <= 0.046
    assert found["hoch", "S00"]["negative_share"] == 0
    assert found["sample", "S11"]["mean"] == pytest.approx(0.0004 * 19 / 20, rel=0.01)


def test_moments_that_do_not_exist_are_marked(paper):
    frame = paper.to_frame().xs((20, "x1"), level=("n", "parameter"))
    marks = frame[["has_mean", "has_variance"]].apply(tuple, axis=1)
    assert marks["A", "ols"] == marks["A", "klein"] == (True, True)
    assert marks["A", "ils"] == marks["A", "hoch-uncorrelated"] == marks["H", "ils"] == (0, 0)
    assert marks["H", "hoch-uncorrelated"] == (True, False)
    assert "* The estimator has no such finite moment" in paper.summary()


def test_the_paper_agrees_but_for_a_few_cells(paper):
    cells = paper.to_dict()["comparison"]
    wrong = {
        (c["model"], c["n"], c["method"], c["parameter"], c["statistic"])
        for c in cells
        if c["disagrees"]
    }
    assert len(cells) > 600
    assert len(wrong) < 20
    assert ("I", 100, "ols", "x2", "variance") in wrong
    assert ("F", 20, "ols", "x1", "third_moment") in wrong
    assert len(paper.comparison(every_cell=False).table.rows) == len(wrong) + 1


def test_the_monte_carlo_error_of_a_mean_is_that_of_200_replications(paper):
    (cell,) = (
        c
        for c in paper.to_dict()["comparison"]
        if (c["model"], c["n"], c["parameter"]) == ("B", 20, "S11")
    )
    error = 0.001 * np.sqrt(2 * 19) / 20 / np.sqrt(200)  # of a mean of chi-squared variates
    assert cell["upper"] - cell["lower"] == pytest.approx(2 * 1.96 * error, rel=0.2)


def test_the_comparison_would_notice_natural_logarithms(monkeypatch):
    monkeypatch.setitem(designs.PAPER_MODELS["B"], "logarithms", "natural")
    cells = simulate("B", n=20, replications=10_000).to_dict()["comparison"]
    assert any(c["disagrees"] and c["method"] == "klein" for c in cells)


def test_a_changed_model_is_not_compared():
    study = simulate("A", n=20, replications=10_000, settings={"distribution": "uniform"})
    with pytest.raises(InputError, match="as published"):
        study.comparison()


def test_the_printed_figures_are_those_of_the_scan(shared):
    text = (shared / "papers/kmenta-joseph1963.txt").read_text()
    text = text.replace("<b>", "").replace("</b>", "").replace(" ", "")
    for table in ("VI", "VII"):
        for row in comparison.printed_rows(table):
            for statistic in ("mean", "bias", "variance", "mse", "third_moment"):
                assert row.get(statistic, "").lstrip("?-.") in text, row


def test_a_run_depends_on_its_seed_and_not_on_other_runs():
    def last_run(*names, **options):
        return simulate(names, replications=50, **options).to_dict()["runs"][-1]

    assert last_run("A", "H") == last_run("H", n=100)
    assert last_run("H")["estimates"] != last_run("H", seed=1)["estimates"]


def test_memory_does_not_grow_with_the_replications():
    def peak(replications):
        design = {"elasticities": [0.5, 0.4], "covariance": [1, 1, 1], "methods": ["ols"]}
        tracemalloc.start()
        study = simulate(design, n=20, replications=replications)
        held, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert study.to_frame()["count"].min() == replications
        return np.array([held, most])

    peak(20_000)  # loads the modules
    assert (peak(1_000_000) < peak(50_000) + 100_000).all()


@pytest.mark.parametrize("name", designs.economy_names())
def test_every_economy_runs_each_of_its_methods(name):
    (run,) = simulate(name, n=200, replications=4).to_dict()["runs"]
    assert {each["method"] for each in run["estimates"]} == set(run["methods"])


def test_fits_one_by_one_agree_with_the_batches():
    options = {"n": 30, "methods": ["ols", "klein"], "settings": {"distribution": "laplace"}}
    batched = simulate("I", replications=40, **options).to_frame()
    refitted = simulate("I", replications=40, intervals="fieller", **options).to_frame()
    for column in ("mean", "variance", "coverage", "plim"):
        assert list(refitted[column]) == pytest.approx(list(batched[column]))


def test_failed_fits_are_counted_and_left_out(monkeypatch):
    real, given = one_by_one._FITS["ces"], []

    def fails_at_times(data, *arguments, **keywords):
        if data["K"][0] > 1:
            raise EstimationError("No root.")
        given.append((fit := real(data, *arguments, **keywords)).params["nu"])
        return fit

    monkeypatch.setitem(one_by_one._FITS, "ces", fails_at_times)
    study = simulate("ces", n=30, replications=20, methods=["kmenta"], settings={"nu": 0.6})
    found = study.to_frame().loc["ces", 30, "kmenta", "nu"]
    assert (found["count"], found["true"]) == (len(given), 0.6)
    assert found["mean"] == pytest.approx(np.mean(given))
    assert f"{20 - len(given)} of 20 fits by kmenta failed" in study.summary()
    assert "No root." in study.warnings[0]


def test_bootstrap_intervals_reach_the_fits():
    options = {"n": 15, "replications": 25, "methods": ["ols"], "level": 0.5}
    study = simulate("B", intervals="bootstrap", resamples=19, **options)
    assert study.to_dict()["runs"][0]["methods"]["ols"]["intervals"] == "bootstrap"
    assert 0.2 < study.to_frame().coverage.iloc[0] < 0.8


def test_the_plot_draws_each_density_about_its_median(paper):
    axes = paper.plot().axes
    assert len(axes) == 36
    assert axes[-1].get_title() == "I, n = 100: x2"
    points, density = axes[-1].lines[0].get_data()
    assert points[density.argmax()] == pytest.approx(1 / 3, abs=0.01)
