"""The true elasticities behind a fit, if technical and economic disturbances are correlated.

Kmenta (1964) eq. (18) gives the limit of indirect least squares from the truth. Here it is
solved for the truth, with S_00, which the fit then also misjudges, taken from the residuals.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas.from_moments import economic_covariance, estimate

_CANDIDATES = 4096
_SLACK = 1e-9


@dataclass(frozen=True)
class Extreme:
    """One end of a range, and the correlations at which it is reached."""

    value: float
    correlations: Array


class CorrelatedModel:
    """The elasticities as functions of R, the correlations R_0r of the variable inputs.

    Let q² = 1 - R' inv(P) R, where P holds the correlations of the economic disturbances and
    the predetermined regressors. It is the share of the technical disturbance's variance that
    those leave unexplained. Each elasticity is a ratio of two linear forms in the point (R, q).
    """

    def __init__(self, moments: Array, nobs: int, variable: list[bool]) -> None:
        self.fitted, _, variance = estimate("ils", moments, nobs, variable)
        economic, ones = economic_covariance(moments, variable), np.array(variable, float)
        spread = np.sqrt(economic.diagonal())
        inverse = np.linalg.inv(economic / np.outer(spread, spread))[:, variable]
        self.precision: Array = inverse[variable]
        shifts = -math.sqrt(max(float(variance), 0)) * inverse / spread[:, None]
        side = math.copysign(1, 1 - self.fitted @ ones)  # of constant returns: the fit's own
        self.numerators: Array = np.column_stack([shifts, side * self.fitted])
        self.denominator: Array = np.append(ones @ shifts, side)

    def points(self, correlations: Array) -> Array:
        """(R, q) on the last axis. q is NaN where no disturbances can have these correlations."""
        unexplained = 1 - self._explained(correlations)
        q = np.sqrt(np.where(unexplained > -_SLACK, np.maximum(unexplained, 0), np.nan))
        return np.concatenate([correlations, q[..., None]], axis=-1)

    def elasticities(self, correlations: Array) -> Array:
        """On the last axis. NaN where no elasticities give the data these correlations."""
        points = self.points(correlations)
        denominator = points @ self.denominator
        return (
            points @ self.numerators.T / np.where(denominator > 0, denominator, np.nan)[..., None]
        )

    def candidates(self, low: Array, high: Array) -> Array:
        """A grid of possible points over the box. An impossible one is drawn in until it is not."""
        from scipy.optimize import lsq_linear

        root = np.linalg.cholesky(self.precision).T
        bounds = low, np.maximum(high, np.nextafter(low, 2))
        centre = lsq_linear(root, np.zeros(len(low)), bounds, "bvls").x
        room = 1 - self._explained(centre)
        if room <= 0:
            return np.empty((0, len(low) + 1))
        count = min(max(int(_CANDIDATES ** (1 / len(low))), 2), 65)
        axes = [np.unique(np.linspace(*ends, count)) for ends in zip(low, high, strict=True)]
        steps = np.array(list(product(*axes))) - centre
        slope, curve = steps @ self.precision @ centre, self._explained(steps)
        reach = room / np.maximum(slope + np.sqrt(slope**2 + curve * room), room)
        points = self.points(centre + reach[:, None] * steps)
        return points[points @ self.denominator > 0]

    def highest(self, weights: Array, low: Array, high: Array, candidates: Array) -> Extreme:
        """The greatest value over the box of a weighted sum of the elasticities.

        The search is over the angle whose tangent is the ratio. That stays smooth where the
        denominator reaches 0, and the range has no end.
        """
        from scipy.optimize import minimize

        fitted = float(weights @ self.fitted)
        change = weights @ self.numerators - fitted * self.denominator
        forms = np.array([change / (np.linalg.norm(change) or 1), self.denominator])

        def fall(point: Array) -> Array:
            return np.asarray(-np.arctan2(*(forms @ point.T)))

        def surplus(point: Array) -> float:
            return float(self._explained(point[:-1]) + point[-1] ** 2 - 1)

        settings = {
            "method": "SLSQP",
            "bounds": [*zip(low, high, strict=True), (0, 1)],
            "constraints": [
                {"type": "eq", "fun": surplus},
                {"type": "ineq", "fun": self.denominator.dot},
            ],
            "options": {"ftol": 1e-13},
        }
        starts = candidates[np.argsort(fall(candidates))[:3]]
        ends = [minimize(fall, start, **settings).x for start in starts]
        possible = [p for p in ends if abs(surplus(p)) < _SLACK and self.denominator @ p > -_SLACK]
        best = min([*starts, *possible], key=lambda point: float(fall(point)))
        rise, denominator = float(change @ best), float(self.denominator @ best)
        value = fitted + rise / denominator if denominator > 1e-7 else math.copysign(math.inf, rise)
        return Extreme(value, best[:-1])

    def _explained(self, correlations: Array) -> Array:
        return np.asarray(((correlations @ self.precision) * correlations).sum(axis=-1))
