"""The restrictions that the CES puts on Kmenta's regression: imposing them and testing them.

Least squares under all of them is the efficient estimator that Żółtowska asks for. Being a
problem in the triangular factor, it is the same as minimum distance with classical weights.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kmenta.errors import EstimationError, InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.series import cumulant_series, terms
from kmenta.numeric.ces.series_regression import LinearFit, Regression
from kmenta.numeric.covariance import reference_df
from kmenta.numeric.hypothesis_tests import HypothesisTest, wald

_STEP = 1e-30  # the complex step: a polynomial's derivative to full precision


class Known(NamedTuple):
    """What the user fixed: all of the shares, and ν = 1."""

    shares: Array | None = None
    constant_returns: bool = False

    def fixes(self, inputs: int) -> int:
        """How many coefficients that fixes."""
        return (self.shares is not None) * (inputs - 1) + self.constant_returns


def fit_linear(regression: Regression, known: Known) -> LinearFit:
    """Least squares with only the ``known`` values imposed. They restrict the slopes alone."""
    if known.shares is None and not known.constant_returns:
        return regression.solve()
    regression.sample.require_variation()  # the restrictions could hide a fault from the solver
    inputs, identity = regression.inputs, np.eye(regression.width)
    slopes, offset = identity[:, 1 : 1 + inputs], None
    if known.shares is not None:
        slopes = slopes @ known.shares[:, None]
    if known.constant_returns:
        offset, slopes = slopes[:, -1], slopes[:, :-1] - slopes[:, -1:]
    return regression.solve(np.hstack([identity[:, :1], slopes, identity[:, 1 + inputs :]]), offset)


class _Distance:
    """The residuals in the triangular factor, as a function of θ = (ν, ρ, δ_1, ...).

    The constant and the trend enter linearly, and are projected out.
    """

    def __init__(self, regression: Regression, known: Known) -> None:
        inputs, self.order, self.known = regression.inputs, regression.order, known
        self.powers = [len(term) - 1 for term in terms(self.order, inputs)]
        # The series is ν ln(last input) plus terms in the ratios: lay these onto the regressors.
        layout = np.eye(regression.width)[:, 1 : regression.curved.stop]
        layout[inputs, : inputs - 1] = -1
        order = [inputs - 1, *range(inputs - 1), *range(inputs, layout.shape[1])]
        self.layout = regression.shift(+1) @ layout[:, order]
        timed = regression.sample.time is not None
        self.linear = np.eye(regression.width)[:, [0, -1] if timed else [0]]
        columns = regression.factor[:, :-1] @ self.layout
        both = np.column_stack([columns, regression.factor[:, -1]])[1:]  # row 0 is the constant's
        if timed:
            trend = regression.factor[1:, -2]
            both = both - np.outer(trend, trend @ both / (trend @ trend))
        self.columns, self.target = both[:, :-1], both[:, -1]
        self.free = [0] * (not known.constant_returns) + [1]
        self.free += list(range(2, inputs + 1)) if known.shares is None else []

    def series(self, theta: list[float]) -> tuple[Array, Array]:
        """The series' coefficients, and their derivatives by the free parts of θ as rows."""
        nu, rho, *shares = theta
        weights = [(-rho) ** power for power in self.powers]
        stepped = [
            cumulant_series([*shares[:i], share + _STEP * 1j, *shares[i + 1 :]], self.order)
            for i, share in enumerate(shares)
        ]
        series = [entry.real for entry in stepped[0]]
        rows = [
            [1.0] + [w * s for w, s in zip(weights, series, strict=True)],
            [0.0]
            + [
                -nu * p * (-rho) ** max(p - 1, 0) * s
                for p, s in zip(self.powers, series, strict=True)
            ],
        ]
        for by_share in stepped:
            rows.append(
                [0.0] + [nu / _STEP * w * s.imag for w, s in zip(weights, by_share, strict=True)]
            )
        return nu * np.array(rows[0]), np.array([rows[index] for index in self.free])

    def start(self, regression: Regression) -> list[list[float]]:
        """The best points of a grid, with ν concentrated out: one for each sign of ρ."""
        shares = self.known.shares
        if shares is None and regression.inputs > 2:
            slopes = regression.solve(np.eye(regression.width)[:, : regression.curved.start])
            linear = slopes.coefficients[1 : regression.curved.start]
            shares = linear / linear.sum()
        key = None if shares is None else tuple(shares[:-1].tolist())
        points, series = _grid(self.order, key)
        fitted = self.columns @ series
        overlap, size = self.target @ fitted, np.einsum("ij,ij->j", fitted, fitted)
        nu = np.ones_like(size) if self.known.constant_returns else overlap / size
        loss = (nu * (nu * size - 2 * overlap)).reshape(2, -1)
        best = loss.argmin(axis=1) + np.array([0, loss.shape[1]])
        return [[float(nu[at]), *points[:, at].tolist()] for at in best]

    def descend(self, theta: list[float]) -> tuple[float, list[float]]:
        """MINPACK's Levenberg-Marquardt from ``theta``. The loss is infinite if it fails."""
        from scipy.optimize import leastsq

        last: dict[bytes, tuple[Array, Array]] = {}

        def at(free: Array) -> tuple[Array, Array]:
            if (key := free.tobytes()) not in last:
                for index, value in zip(self.free, free.tolist(), strict=True):
                    theta[index] = value
                last.clear()
                last[key] = self.series(theta)
            return last[key]

        try:
            free, _, info, _, status = leastsq(
                lambda free: self.columns @ at(free)[0] - self.target,
                np.array([theta[index] for index in self.free]),
                Dfun=lambda free: at(free)[1] @ self.columns.T,
                col_deriv=True,
                full_output=True,
                ftol=1e-14,
                xtol=1e-10,
                maxfev=1000,
            )
        except OverflowError:
            return math.inf, theta
        at(free)
        loss = float(info["fvec"] @ info["fvec"])
        return loss if status in (1, 2, 3, 4) and math.isfinite(loss) else math.inf, theta


@lru_cache(maxsize=16)
def _grid(order: int, shares: tuple[float, ...] | None) -> tuple[Array, Array]:
    """Points (ρ, δ...) with the negative ρ first, and the series for ν = 1 at each."""
    sizes = np.geomspace(0.02, 8, 16)
    rhos = np.concatenate([-sizes, sizes])
    deltas = np.linspace(-0.475, 1.475, 40)[None] if shares is None else np.array(shares)[:, None]
    points = np.vstack([np.repeat(rhos, deltas.shape[1]), np.tile(deltas, len(rhos))])
    degrees = np.array([len(term) for term in terms(order, len(deltas) + 1)])[:, None]
    series = np.array(cumulant_series(list(points[1:]), order)) * (-points[0]) ** (degrees - 1)
    return points, np.vstack([np.ones(points.shape[1]), series])


def fit_restricted(regression: Regression, known: Known) -> LinearFit:
    """Least squares with every restriction of the CES imposed."""
    distance = _Distance(regression, known)
    loss, theta = min(distance.descend(start) for start in distance.start(regression))
    series, gradient = distance.series(theta)
    coefficients = distance.layout @ series
    try:
        if math.isfinite(loss):
            fit = regression.solve(distance.linear, coefficients)
            tangent = np.hstack([distance.linear, distance.layout @ gradient.T])
            return LinearFit(fit.coefficients, regression.solve(tangent).spread, fit.rss)
    except InputError:
        pass  # the parameters are not identified at the optimum
    raise EstimationError(
        "Restricted least squares did not converge: the data do not pin down delta and rho. "
        "Try --normalize, a known --delta, or --method nls."
    )


def restriction_test(
    null: str, regression: Regression, free: LinearFit, restricted: LinearFit
) -> HypothesisTest:
    """The Wald test of the distance between two fits, across the restricted one's tangent space.

    With classical errors it is the usual F test on the two residual sums of squares.
    """
    triangle = regression.factor[:, :-1]
    wide, narrow = triangle @ free.spread, triangle @ restricted.spread  # orthonormal columns
    across = wide @ np.linalg.svd(wide.T @ narrow)[0][:, narrow.shape[1] :]
    gradient, sample = across.T @ triangle, regression.sample
    departures = gradient @ (free.coefficients - restricted.coefficients)
    df = reference_df(sample, sample.nobs - wide.shape[1])
    return wald(null, departures, regression.covariance(free, gradient), df)
