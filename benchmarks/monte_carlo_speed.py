"""The batched Monte Carlo against a statsmodels loop, and a million replications of each model.

Both sides draw samples and compute the same estimates: least squares, indirect least squares,
Hoch's two forms and Klein's shares. Ours also computes every standard error, the coverage,
quantiles, moments and the comparison with the paper; the loop is spared all of that.
"""

import timing  # isort: skip

import resource
import time

import numpy as np
import statsmodels.api as sm

from kmenta.numeric import simulate
from kmenta.numeric.simulation.batched import solve
from kmenta.numeric.simulation.designs import read_design
from kmenta.numeric.simulation.industry import Moments

OURS, THEIRS = 200_000, 200


def by_statsmodels(output, inputs, log_prices):
    """One sample's estimates, by the formulas of the 1963 paper."""
    ratios = inputs - output[:, None]
    direct = sm.OLS(output, sm.add_constant(inputs)).fit()
    indirect = sm.OLS(output, sm.add_constant(ratios)).fit().params[1:]
    slopes, residual = direct.params[1:], direct.ssr / len(output)
    economic = np.cov(ratios.T, bias=True)

    def corrected(weights):
        return (slopes - residual * weights) / (1 - residual * weights.sum())

    return {
        "ols": slopes,
        "ils": indirect / (1 + indirect.sum()),
        "hoch": corrected(np.linalg.solve(economic, np.ones(2))),
        "hoch-uncorrelated": corrected(1 / economic.diagonal()),
        "klein": 10 ** (log_prices + ratios.mean(axis=0)),
    }


def require_same_estimates(industry, n):
    rows = industry.rows(np.random.default_rng(0), n, 1)[:, 0]
    moments = Moments(rows.mean(axis=1)[:, None], np.cov(rows, bias=True)[..., None])
    for method, theirs in by_statsmodels(rows[0], rows[1:].T, industry.log_prices).items():
        np.testing.assert_allclose(solve(method, industry, moments, n).elasticities[0], theirs)


def loop(industry, n):
    samples = industry.rows(np.random.default_rng(0), n, THEIRS).transpose(1, 2, 0)
    return [by_statsmodels(rows[:, 0], rows[:, 1:], industry.log_prices) for rows in samples]


def against_statsmodels(n):
    industry = read_design("A", {}, {}).industry
    require_same_estimates(industry, n)
    ours, theirs = timing.side_by_side(
        lambda: simulate("A", n=n, replications=OURS).to_dict(), lambda: loop(industry, n)
    )
    timing.report(f"Model A, n = {n}, per replication", ours / OURS, theirs / THEIRS, 300)


def a_million_of_each():
    for model in "ABCDEFGHI":
        start = time.process_time()
        simulate(model, replications=1_000_000).to_dict()
        spent = timing.duration(time.process_time() - start)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"Model {model}, a million at n = 20 and at 100: {spent}, peak memory {peak:.0f} MB")


if __name__ == "__main__":
    print(timing.machine())
    against_statsmodels(20)
    against_statsmodels(100)
    a_million_of_each()
