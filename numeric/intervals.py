"""Confidence intervals: the delta method, Fieller's sets and the bootstrap."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from kmenta.errors import InputError, KmentaError, suggestion
from kmenta.numeric.arrays import Array
from kmenta.numeric.covariance import hac_lags
from kmenta.numeric.sample import Sample

if TYPE_CHECKING:
    from kmenta.numeric.results import Results

Limits = dict[str, tuple[float, float]]
Method = Callable[[float], Limits]


@dataclass
class Intervals:
    """Limits for each parameter, and what a reader must know about them."""

    method: str
    level: float
    limits: Limits
    warnings: list[str] = field(default_factory=list)


def critical_value(alpha: float, df: int) -> float:
    """The two-sided point of Student's t."""
    from scipy.special import stdtrit

    return float(stdtrit(df, 1 - alpha / 2))


def described(
    results: "Results", level: float, method: str = "delta", replications: int = 999, seed: int = 0
) -> Intervals:
    """The intervals of one method. Parameters that it does not cover keep the delta method's."""
    if not 0.5 <= level < 1:
        raise InputError(f"The confidence level is {level}. Give it from 0.5 to below 1, as 0.95.")
    known = ["delta", "bootstrap", *results.interval_methods]
    if method not in known:
        raise InputError(
            f"The method '{results.method}' has no '{method}' intervals. "
            + suggestion(method, known)
        )
    if method == "bootstrap":
        return _bootstrap(results, level, replications, seed)
    reach, errors = critical_value(1 - level, results.df_inference), results.std_errors
    limits = {
        name: (value - reach * errors[name], value + reach * errors[name])
        for name, value in results.params.items()
    }
    found = Intervals(method, level, limits)
    if method != "delta":
        for name, (lower, upper) in results.interval_methods[method](1 - level).items():
            limits[name] = lower, upper
            if lower > upper:
                found.warnings.append(
                    f"The set for {name} is everything outside ({upper:.4g}, {lower:.4g})."
                )
            elif math.isinf(lower) or math.isinf(upper):
                found.warnings.append(f"The set for {name} is unbounded.")
    return found


def fieller(numerator: float, denominator: float, cov: Array, reach: float) -> tuple[float, float]:
    """The ratios r for which a t test accepts numerator - r * denominator = 0.

    ``cov`` is the pair's covariance and ``reach`` the critical value. Where the denominator is
    not significant the set is the whole line, or all outside a gap: then lower exceeds upper.
    """
    a = denominator**2 - reach**2 * cov[1, 1]
    b = numerator * denominator - reach**2 * cov[0, 1]
    c = numerator**2 - reach**2 * cov[0, 0]
    discriminant = b * b - a * c
    if a <= 0 and (discriminant <= 0 or a == 0):
        return -math.inf, math.inf
    root = math.sqrt(max(discriminant, 0.0))
    return float((b - root) / a), float((b + root) / a)


def _bootstrap(results: "Results", level: float, replications: int, seed: int) -> Intervals:
    """Percentile intervals from refits to resampled rows, clusters or blocks of rows."""
    least = math.ceil(round(2 / (1 - level), 6)) - 1
    if not isinstance(replications, Integral) or replications < least:
        raise InputError(f"A bootstrap at level {level} needs --replications of {least} or more.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Give a whole number from 0 up.")
    if results.refit is None:
        raise InputError("These results cannot be refitted. Fit the data again, then bootstrap.")
    resample, rng = _resampler(results.sample), np.random.default_rng(seed)
    draws = []
    with np.errstate(all="ignore"):
        for _ in range(replications):
            try:
                draws.append(results.refit(resample(rng)).values)
            except KmentaError:
                continue  # counted below
    found = Intervals("bootstrap", level, dict.fromkeys(results.names, (math.nan, math.nan)))
    if len(draws) < replications:
        found.warnings.append(
            f"{replications - len(draws)} of {replications} bootstrap samples gave no estimate. "
            "The intervals leave them out, and need at least half."
        )
    for name, column in zip(results.names, np.transpose(draws), strict=False):
        usable = np.sort(column[~np.isnan(column)])
        if name not in results.fixed and len(usable) >= replications / 2:
            rank = max(int((len(usable) + 1) * (1 - level) / 2 + 1e-9), 1)
            found.limits[name] = float(usable[rank - 1]), float(usable[-rank])
    return found


def _resampler(sample: Sample) -> Callable[[np.random.Generator], Sample]:
    n, clusters = sample.nobs, sample.clusters
    block = hac_lags(sample) + 1 if sample.cov == "hac" else 1

    def by_blocks(rng: np.random.Generator) -> Sample:
        starts = rng.integers(n, size=(-(-n // block), 1))
        return sample.take((starts + np.arange(block)).ravel()[:n] % n)

    if clusters is None:
        return by_blocks
    members = np.split(np.argsort(clusters, kind="stable"), np.cumsum(np.bincount(clusters))[:-1])

    def by_clusters(rng: np.random.Generator) -> Sample:
        drawn = [members[index] for index in rng.integers(len(members), size=len(members))]
        taken = sample.take(np.concatenate(drawn))
        taken.clusters = np.repeat(np.arange(len(drawn)), [len(rows) for rows in drawn])
        return taken

    return by_clusters
