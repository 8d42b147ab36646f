"""The true elasticities behind a fit, if technical and economic disturbances are correlated.

Kmenta (1964) eq. (18) gives the limit of indirect least squares from the truth. Here it is
solved for the truth, with S_00, which the fit then also misjudges, taken from the residuals.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from kmenta.errors import EstimationError
from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas.from_moments import economic_covariance, estimate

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
    Where the denominator is positive, returns to scale are on the same side of 1 as the fit's.
    """

    def __init__(self, moments: Array, nobs: int, variable: list[bool]) -> None:
        self.fitted, _, variance = estimate("ils", moments, nobs, variable)
        economic, ones = economic_covariance(moments, variable), np.array(variable, float)
        spread = np.sqrt(economic.diagonal())
        inverse = np.linalg.inv(economic / np.outer(spread, spread))[:, variable]
        self.precision: Array = inverse[variable]
        shifts = -math.sqrt(max(float(variance), 0)) * inverse / spread[:, None]
        self.numerators: Array = np.column_stack([shifts, self.fitted])
        self.denominator: Array = np.append(ones @ shifts, 1)

    def points(self, correlations: Array) -> Array:
        """(R, q) on the last axis. q is NaN where no disturbances can have these correlations."""
        unexplained = 1 - ((correlations @ self.precision) * correlations).sum(axis=-1)
        q = np.sqrt(np.where(unexplained > -_SLACK, np.maximum(unexplained, 0), np.nan))
        return np.concatenate([correlations, q[..., None]], axis=-1)

    def elasticities(self, correlations: Array) -> Array:
        """On the last axis. NaN where no elasticities give the data these correlations."""
        points = self.points(correlations)
        denominator = points @ self.denominator
        return (
            points @ self.numerators.T / np.where(denominator > 0, denominator, np.nan)[..., None]
        )

    def extremes(self, weights: Array, low: Array, high: Array) -> list[tuple[Extreme, Extreme]]:
        """The least and greatest value over a box of R, of each row's sum of elasticities.

        The points (R, q) lie on an ellipsoid, cut by the box, by q ≥ 0 and by the denominator's
        sign. An extreme is a stationary point on one face of that region, so all are tried.
        """
        forms = weights @ self.numerators
        forms_at_unit = forms / np.maximum(np.linalg.norm(forms, axis=1, keepdims=True), 1e-300)
        points = np.concatenate(
            [_stationary(*face, forms_at_unit, self.denominator) for face in self._faces(low, high)]
            or [np.empty((0, len(low) + 1))]
        )
        inside = (points >= np.append(low, 0) - _SLACK) & (points <= np.append(high, 1) + _SLACK)
        points = points[inside.all(axis=1) & (points @ self.denominator > -_SLACK)]
        denominators = points @ self.denominator
        finite = denominators > _SLACK
        if not finite.any():
            raise EstimationError(
                "No elasticities give these data correlations in that range. "
                "Widen the range, or move it towards 0."
            )
        at_poles = forms_at_unit @ points.T
        values = np.where(np.abs(at_poles) > _SLACK, np.copysign(np.inf, at_poles), np.nan)
        values[:, finite] = forms @ points[finite].T / denominators[finite]

        def at(row: Array, index: np.intp) -> Extreme:
            return Extreme(float(row[index]), np.clip(points[index, :-1], low, high))

        return [(at(row, np.nanargmin(row)), at(row, np.nanargmax(row))) for row in values]

    def _faces(self, low: Array, high: Array) -> Iterator[tuple[Array, Array]]:
        """Each face as centre + axes @ w, for unit vectors w."""
        size = len(low) + 1
        from_sphere = np.eye(size)
        from_sphere[:-1, :-1] = np.linalg.inv(np.linalg.cholesky(self.precision)).T
        walls = np.vstack([from_sphere, self.denominator @ from_sphere])
        ends = [dict.fromkeys([math.nan, *pair]) for pair in zip(low, high, strict=True)]
        for levels in map(np.array, product(*ends, (math.nan, 0), (math.nan, 0))):
            active = ~np.isnan(levels)
            count = int(active.sum())
            left, sizes, right = np.linalg.svd(walls[active])
            if count < size and (sizes > _SLACK).all():
                centre = levels[active] @ left / sizes @ right[:count]
                if (room := 1 - centre @ centre) >= 0:
                    yield from_sphere @ centre, math.sqrt(room) * from_sphere @ right[count:].T


def _stationary(centre: Array, axes: Array, numerators: Array, denominator: Array) -> Array:
    """Points of a face, among them all where a ratio or its numerator is stationary.

    (n_0 + n'w) / (d_0 + d'w) is stationary with the value t where w is parallel to n - t d, and
    (n_0 - t d_0)² = |n - t d|². The roots are kept as fractions, so that t may be infinite.
    """
    n_0, n = (numerators @ centre)[:, None], numerators @ axes
    d_0, d = denominator @ centre, denominator @ axes
    a = n_0**2 - (n * n).sum(axis=1, keepdims=True)
    b, c = n_0 * d_0 - (n @ d)[:, None], d_0**2 - d @ d
    root = b + np.copysign(np.sqrt(np.maximum(b * b - a * c, 0)), b)
    directions = np.vstack([root * n - a * d, c * n - root * d, n, np.eye(1, len(d))])
    lengths = np.linalg.norm(directions, axis=1)
    steps = directions[lengths > 0] / lengths[lengths > 0, None] @ axes.T
    return np.vstack([centre + steps, centre - steps])
