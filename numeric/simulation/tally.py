"""The sampling distribution of one estimate, gathered batch by batch in bounded memory."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kmenta.numeric.arrays import Array

QUANTILES = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)
_EXACT_UP_TO = 10_000
_BINS = 1 << 12


class Tally:
    """Moments, quantiles and coverage of the estimates of a parameter whose value is ``true``.

    Quantiles are exact up to 10,000 estimates. Beyond that they come from a histogram of
    z / (1 + |z|), where z is the distance from the first estimates' median in interquartile
    ranges: it holds the whole line, and has its finest bins where the estimates are.
    """

    def __init__(self, true: float, plim: float = math.nan, moments: float | None = None) -> None:
        self.true, self.plim = true, plim
        self.moments = moments  # how many are finite, where theory says
        self.count = self.negative = self.intervals = self.covering = 0
        self._waiting: list[Array] = []
        self._bins = np.zeros(_BINS, np.int64)
        self._centre = self._scale = math.nan
        self._powers = np.zeros(3)
        self._lowest, self._highest = math.inf, -math.inf

    def add(self, estimates: Array) -> None:
        """Take in estimates. One that is not finite is left out of ``count``."""
        lowest, highest = float(estimates.min()), float(estimates.max())
        if not (math.isfinite(lowest) and math.isfinite(highest)):
            if (finite := np.isfinite(estimates)).any():
                self.add(estimates[finite])
            return
        self.count += len(estimates)
        self.negative += int(np.count_nonzero(estimates < 0)) if lowest < 0 else 0
        self._lowest, self._highest = min(self._lowest, lowest), max(self._highest, highest)
        if math.isnan(self._centre):
            self._waiting.append(estimates.copy())
            if self.count <= _EXACT_UP_TO:
                return
            estimates, self._waiting = np.concatenate(self._waiting), []
            lower, self._centre, upper = np.sort(estimates[:2001])[[500, 1000, 1500]]
            self._scale = (upper - lower) or float(np.ptp(estimates)) or 1.0
        deviations = estimates - self._centre
        self._powers += _power_sums(deviations)
        deviations /= np.abs(deviations) + self._scale
        deviations += 1
        deviations *= (_BINS - 1e-6) / 2
        self._bins += np.bincount(deviations.astype(np.intp), minlength=_BINS)

    def add_intervals(self, lower: Array, upper: Array) -> None:
        """Take in confidence sets. Where lower exceeds upper, the set is all outside the two."""
        above, below = self.true >= lower, self.true <= upper
        self.intervals += len(lower) - int(np.count_nonzero(np.isnan(lower) | np.isnan(upper)))
        self.covering += int(np.count_nonzero(above & below | (lower > upper) & (above | below)))

    def quantiles(self, shares: Sequence[float] | Array) -> Array:
        """The values below which these ``shares`` of the estimates lie."""
        if not self.count:
            return np.full(len(shares), math.nan)
        if self._waiting:
            return np.quantile(np.concatenate(self._waiting), shares)
        below = np.append(0, np.cumsum(self._bins)) / self.count
        squeezed = np.interp(shares, below, np.linspace(-1 + 1e-12, 1 - 1e-12, _BINS + 1))
        values = self._centre + self._scale * squeezed / (1 - np.abs(squeezed))
        return np.asarray(np.clip(values, self._lowest, self._highest))

    def figures(self) -> dict[str, Any]:
        """Everything that is reported, with NaN for what the replications do not give."""
        mean, variance, third = self._central_moments()
        bias = mean - self.true
        quantiles = dict(zip(map(str, QUANTILES), self.quantiles(QUANTILES).tolist(), strict=True))
        return {
            "true": self.true,
            "plim": self.plim,
            "count": self.count,
            "mean": mean,
            "bias": bias,
            "bias_std_error": math.sqrt(_ratio(variance, self.count - 1)),
            "variance": variance,
            "mse": variance + bias * bias,
            "third_moment": third,
            "median": quantiles["0.5"],
            "quantiles": quantiles,
            "coverage": _ratio(self.covering, self.intervals),
            "intervals": self.intervals,
            "negative_share": _ratio(self.negative, self.count),
            "has_mean": None if self.moments is None else self.moments >= 1,
            "has_variance": None if self.moments is None else self.moments >= 2,
            "heavy_tails": self._one_estimate_dominates(mean, variance),
        }

    def _central_moments(self) -> tuple[float, float, float]:
        if not self.count:
            return math.nan, math.nan, math.nan
        centre, powers = self._centre, self._powers
        if self._waiting:
            estimates = np.concatenate(self._waiting)
            centre = float(np.median(estimates))
            powers = _power_sums(estimates - centre)
        first, second, third = (powers / self.count).tolist()
        variance = max(second - first * first, 0.0)
        return float(centre + first), variance, third - first * (3 * variance + first * first)

    def _one_estimate_dominates(self, mean: float, variance: float) -> bool:
        """Whether the farthest estimate is six deviations out, and makes 5% of the variance."""
        farthest = max(self._highest - mean, mean - self._lowest)
        return farthest * farthest > variance * max(36, self.count / 20) > 0


def _power_sums(deviations: Array) -> Array:
    with np.errstate(all="ignore"):  # a wild estimate gives an infinite moment, as it should
        squares = deviations * deviations
        return np.array([deviations.sum(), deviations @ deviations, squares @ deviations])


def _ratio(part: float, whole: int) -> float:
    return part / whole if whole > 0 else math.nan
