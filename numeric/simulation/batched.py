"""Replications of a Cobb-Douglas industry, thousands at a time, from moment matrices alone."""

import math
from collections.abc import Iterator

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas import from_moments
from kmenta.numeric.intervals import critical_value
from kmenta.numeric.simulation import comparison
from kmenta.numeric.simulation.industry import Industry, Moments
from kmenta.numeric.simulation.runs import Key, Run
from kmenta.numeric.simulation.tally import Tally


def replicate(run: Run, industry: Industry, rng: np.random.Generator) -> Iterator[int]:
    """Fill ``run``, and yield the size of each batch when it is done."""
    total, batch = run.design.replications, _batch_size(industry, run.n)
    run.intervals = dict.fromkeys(run.design.methods, "delta")
    normal = industry.distribution == "normal"
    draw = industry.normal_moments if normal else industry.moments_from_rows
    _open_disturbances(run, industry)
    comparison.open_experiments(run)
    # Once a block this large has been freed, glibc keeps the batches' temporary arrays on its
    # heap, and no longer returns them to the system after each batch. That saves a sixth.
    np.empty(1 << 21)
    for start in range(0, total, batch):
        size = min(batch, total - start)
        for key, tally, estimates in _estimates(run, industry, draw(rng, run.n, size)):
            tally.add(estimates)
            if key in run.experiments and start < comparison.MOST_REPLICATIONS:
                run.experiments[key].append(comparison.experiment_sums(estimates, tally.true))
        yield size


def solve(method: str, industry: Industry, moments: Moments, n: int) -> from_moments.Solution:
    """One method's estimates in each sample. Klein's takes every input's share, as in 1963."""
    covariances = np.moveaxis(moments.covariances, -1, 0)
    if method != "klein":
        return from_moments.estimate(method, covariances, n, _chosen(industry))
    unit = math.log(industry.base)
    prices = np.append(0, industry.log_prices) * unit
    return from_moments.klein(covariances * unit**2, moments.means.T * unit, n, prices)


def _estimates(
    run: Run, industry: Industry, moments: Moments
) -> Iterator[tuple[Key, Tally, Array]]:
    """Each estimate in every sample, with its tally, to which its intervals have been added."""
    for method in run.design.methods:
        found = solve(method, industry, moments, run.n)
        df = run.n - 1 - (0 if method == "klein" else len(industry.inputs))
        critical = critical_value(1 - run.design.level, df)
        for r, name in enumerate(industry.inputs):
            estimates = np.ascontiguousarray(found.elasticities[:, r])
            reach = critical * np.sqrt(found.covariance[:, r, r])
            run.estimates[method, name].add_intervals(estimates - reach, estimates + reach)
            yield (method, name), run.estimates[method, name], estimates
        if (key := (method, "S00")) in run.disturbances:
            yield key, run.disturbances[key], found.technical_variance
    economic = from_moments.economic_covariance(
        np.moveaxis(moments.covariances, -1, 0), _chosen(industry)
    )
    for key, (r, q) in _economic_entries(industry).items():
        yield key, run.disturbances[key], np.ascontiguousarray(economic[:, r, q])


def _batch_size(industry: Industry, n: int) -> int:
    """Whole experiments, and fewer where each replication takes more memory or time."""
    experiments = 80 if len(industry.inputs) <= 2 else 10
    if industry.distribution != "normal":
        experiments = min(experiments, 20_000 // n + 1)
    return experiments * comparison.EXPERIMENT


def open_estimates(run: Run, industry: Industry) -> None:
    """Start the elasticities' tallies with what theory says: their limits and finite moments."""
    for method in run.design.methods:
        limits = solve(method, industry, industry.population(), run.n).elasticities[0].tolist()
        moments = _finite_moments(method, industry, run.n)
        for name, true, plim in zip(industry.inputs, industry.elasticities, limits, strict=True):
            run.estimates[method, name] = Tally(float(true), plim, moments)


def _open_disturbances(run: Run, industry: Industry) -> None:
    for method in run.design.methods:
        if method != "klein":
            plim = solve(method, industry, industry.population(), run.n).technical_variance[0]
            # A corrected S00 has at least the elasticities' pole; where theirs is mild, its square.
            of_elasticities = _finite_moments(method, industry, run.n) or 0
            moments = None if method == "ols" else of_elasticities // 2
            true = industry.covariance[0, 0]
            run.disturbances[method, "S00"] = Tally(float(true), float(plim), moments)
    for key, entry in _economic_entries(industry).items():
        true = float(industry.covariance[tuple(industry.variable.index(r) + 1 for r in entry)])
        run.disturbances[key] = Tally(true, true)


def _finite_moments(method: str, industry: Industry, n: int) -> float | None:
    """How many moments of an estimated elasticity are finite, where that is known."""
    if method == "ols":  # with normal disturbances it is a mixture of t on n - inputs degrees
        return n - len(industry.inputs) - 1 if industry.distribution == "normal" else None
    if method == "klein":  # the exponential of a mean of disturbances
        return {"normal": math.inf, "uniform": math.inf, "student": 0}.get(industry.distribution)
    if method == "hoch-uncorrelated" and len(industry.variable) == 1:
        # The denominator is a quadratic form in the least-squares slopes. It touches zero at one
        # point, so the estimate has a simple pole in as many dimensions as there are inputs.
        return len(industry.predetermined)
    return 0  # the denominator changes sign, and has a positive density there


def _chosen(industry: Industry) -> list[bool]:
    return [r not in industry.predetermined for r in range(len(industry.inputs))]


def _economic_entries(industry: Industry) -> dict[Key, tuple[int, int]]:
    pairs = [(r, q) for r in industry.variable for q in industry.variable if r <= q]
    between = "" if len(industry.inputs) < 10 else ","
    return {("sample", f"S{r + 1}{between}{q + 1}"): (r, q) for r, q in pairs}
