"""Samples obey the model, and directly drawn moments are distributed as those of the rows."""

import numpy as np
import pytest
from scipy import stats

from kmenta.numeric import fit_cobb_douglas
from kmenta.numeric.simulation.batched import solve
from kmenta.numeric.simulation.designs import read_design
from kmenta.numeric.simulation.industry import DISTRIBUTIONS, Moments

TWO_GIVEN = {
    "inputs": ["land", "labour", "herd", "feed"],
    "elasticities": [0.3, 0.4, 0.2, 0.1],
    "prices": [1, 2, 3, 4],
    "output_price": 7,
    "covariance": [[0.02, 0.01, 0], [0.01, 0.05, -0.02], [0, -0.02, 0.04]],
    "predetermined": {"herd": [1, 5, 2, 9], "land": [3, 4, 8, 20]},
    "frequencies": [1, 2, 3, 2],
}
ONE_INPUT = {"elasticities": [0.6], "covariance": [0.01, 0.05]}


def design(source, **settings):
    return read_design(source, {}, settings)


@pytest.mark.parametrize(
    ("model", "output", "inputs"),
    [("A", 100, (10, 20)), ("F", 93.7, (10, 17.0)), ("H", 107.4, (10.74, 21.88))],
)
def test_the_average_firm_is_that_of_the_paper(model, output, inputs):
    means = design(model).industry.population().means[:, 0]
    assert 10**means == pytest.approx([output, *inputs], rel=5e-4)


def test_the_predetermined_input_is_that_of_table_iii():
    industry = design("H").industry
    for n, counts in {20: [0, 1, 5, 8, 5, 1, 0], 100: [1, 6, 24, 38, 24, 6, 1]}.items():
        expected = np.repeat(np.linspace(1.22, 1.46, 7), counts)
        assert industry.predetermined_rows(n)[0] == pytest.approx(expected)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_rows_leave_the_stated_disturbances_in_the_structural_equations(distribution):
    industry = design(TWO_GIVEN, distribution=distribution).industry
    output, *inputs = industry.rows(np.random.default_rng(1), 200_000, 1)[:, 0]
    technical = output - np.dot(TWO_GIVEN["elasticities"], inputs)
    labour = np.log(2 / (0.4 * 7)) + inputs[1] - output
    feed = np.log(4 / (0.1 * 7)) + inputs[3] - output
    assert np.mean([technical, labour, feed], axis=1) == pytest.approx(0, abs=2e-3)
    assert np.cov([technical, labour, feed]) == pytest.approx(
        np.array(TWO_GIVEN["covariance"]), abs=1e-3
    )
    assert (stats.normaltest(technical).pvalue > 1e-3) == (distribution == "normal")


@pytest.mark.parametrize(("source", "n"), [("D", 5), ("H", 20), (TWO_GIVEN, 7), (ONE_INPUT, 3)])
def test_direct_moments_are_distributed_as_those_of_rows(source, n):
    industry, rng = design(source).industry, np.random.default_rng(2)

    def statistics(moments):
        upper = moments.covariances[np.triu_indices(len(moments.means))]
        joint = [solve(m, industry, moments, n).elasticities.T for m in ("ols", "ils", "klein")]
        volume = np.linalg.det(moments.covariances.T)
        return np.vstack([moments.means, upper, *joint, volume])

    direct = statistics(industry.normal_moments(rng, n, 20_000))
    by_rows = statistics(industry.moments_from_rows(rng, n, 20_000))
    for ours, theirs in zip(direct, by_rows, strict=True):
        if np.ptp(theirs) < 1e-11 * np.abs(theirs).max():  # a moment of the predetermined inputs
            assert ours == pytest.approx(theirs[0])
        else:
            assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-4


@pytest.mark.parametrize("source", ["F", "H", TWO_GIVEN, ONE_INPUT])
@pytest.mark.parametrize(
    "method", ["ols", "ils", "hoch", "hoch-uncorrelated", "ml", "moments", "klein"]
)
def test_batched_estimates_are_those_of_the_public_function(source, method):
    chosen = read_design(source, {"methods": [method]}, {})
    industry, draw = chosen.industry, chosen.draw(np.random.default_rng(3), 40)
    fit = fit_cobb_douglas(draw.data, draw.output, draw.inputs, **chosen.methods[method])
    logs = np.log(list(draw.data.values())) / np.log(industry.base)
    moments = Moments(logs.mean(axis=1)[:, None], np.cov(logs, bias=True)[..., None])
    found = solve(method, industry, moments, 40)
    assert found.elasticities[0] == pytest.approx(fit.values[1:], rel=1e-7)
    assert found.covariance[0] == pytest.approx(fit.covariance[1:, 1:], rel=1e-6)
