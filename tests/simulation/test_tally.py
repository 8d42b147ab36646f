"""The streaming summary against NumPy and SciPy on the whole array."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from kmenta.numeric.simulation.tally import QUANTILES, Tally


def tally_of(values, true=0.0, batches=1):
    tally = Tally(true)
    for batch in np.array_split(values, batches):
        tally.add(batch)
    return tally


@given(
    size=st.sampled_from([7, 10_000, 10_001, 60_000]),
    batches=st.integers(1, 7),
    centre=st.sampled_from([0, -3, 1e4]),
    scale=st.sampled_from([1e-4, 1, 50]),
)
def test_moments_do_not_depend_on_the_batches(size, batches, centre, scale):
    values = centre + scale * np.random.default_rng(size).exponential(size=size)
    found = tally_of(values, centre, batches).figures()
    assert found["bias"] == pytest.approx(values.mean() - centre)
    assert found["variance"] == pytest.approx(values.var())
    assert found["mse"] == pytest.approx(np.mean((values - centre) ** 2))
    assert found["third_moment"] == pytest.approx(stats.moment(values, 3), rel=1e-5)
    assert found["negative_share"] == np.mean(values < 0)


@pytest.mark.parametrize("law", [stats.norm(5, 1e-3), stats.cauchy(), stats.lognorm(2)])
def test_quantiles_cut_off_the_stated_shares(law):
    values = law.rvs(300_000, random_state=1)
    cuts = tally_of(values, batches=30).quantiles(QUANTILES)
    assert [np.mean(values <= cut) for cut in cuts] == pytest.approx(QUANTILES, abs=2e-4)


def test_quantiles_of_few_estimates_are_exact():
    values = np.random.default_rng(0).standard_cauchy(999)
    assert tally_of(values, batches=4).quantiles(QUANTILES) == pytest.approx(
        np.quantile(values, QUANTILES), rel=1e-14
    )


def test_a_constant_estimate_has_no_spread():
    found = tally_of(np.full(30_000, 0.25), batches=3).figures()
    assert (found["variance"], set(found["quantiles"].values())) == (0, {0.25})


def test_estimates_that_are_not_finite_are_not_counted():
    found = tally_of(np.array([1, np.nan, 3, np.inf, -np.inf]), batches=3).figures()
    assert (found["count"], found["mean"]) == (2, 2)


def test_coverage_reads_every_shape_of_set():
    sets = {(0, 2): 1, (2, 3): 0, (-np.inf, np.inf): 1, (5, 3): 1, (2, 0): 0, (0, -1): 1}
    for limits, covers in sets.items():
        tally = Tally(1.0)
        tally.add_intervals(*np.array([limits, (np.nan, np.nan)], float).T)
        assert (tally.intervals, tally.covering) == (1, covers)


def test_heavy_tails_are_noticed_in_a_ratio_and_not_in_a_normal():
    top, bottom = np.random.default_rng(0).standard_normal((2, 1000))
    assert tally_of(top / bottom).figures()["heavy_tails"]
    assert not tally_of(top).figures()["heavy_tails"]
