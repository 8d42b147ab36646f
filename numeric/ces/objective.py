"""The residual sum of squares of an exact CES, with what enters linearly concentrated out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kmenta.numeric.arrays import Array, Indices
from kmenta.numeric.ces.nesting import LAMBDA, LOG_GAMMA, NU, Expansion, Tree, log_output
from kmenta.numeric.ces.specification import Specification
from kmenta.numeric.sample import Sample

_BLOCK = 16_000  # points times rows in one pass: the temporaries then stay in the cache


@dataclass(frozen=True)
class Objective:
    """The rows, measured from an origin, and the box that the points must stay in.

    The origin is the data's centre, which frees the search from the data's units, unless a
    restriction is stated in those units.
    """

    tree: Tree
    additive: bool
    lower: Array
    upper: Array
    log_inputs: Array
    time: Array  # zeros, without a trend
    log_output: Array
    weights: Array
    input_origin: Array
    time_origin: float
    output_origin: float

    @classmethod
    def of(cls, sample: Sample, specification: Specification) -> "Objective":
        tree, centred = specification.tree(), not specification.needs_data_units
        time = np.zeros(sample.nobs) if sample.time is None else sample.time
        inputs = sample.log_inputs.mean(axis=1) * centred
        epoch, output = float(time.mean()) * centred, float(sample.log_output.mean())
        lower, upper = specification.box(tree)
        lower[LOG_GAMMA] -= output
        upper[LOG_GAMMA] -= output
        weights = np.ones(sample.nobs) if sample.weights is None else sample.weights
        rows = sample.log_inputs - inputs[:, None], time - epoch, sample.log_output - output
        return cls(
            tree, specification.additive, lower, upper, *rows, weights, inputs, epoch, output
        )

    def take(self, rows: Indices, multiples: Array) -> "Objective":
        """Some of the rows, each standing for a multiple of itself."""
        return replace(
            self,
            log_inputs=self.log_inputs[:, rows],
            time=self.time[rows],
            log_output=self.log_output[rows],
            weights=self.weights[rows] * multiples,
        )

    @property
    def rows(self) -> int:
        return len(self.time)

    @property
    def rss_unit(self) -> float:
        """What turns an RSS into one of the sample's own output."""
        return float(np.exp(2 * self.output_origin)) if self.additive else 1.0

    @cached_property
    def observed(self) -> Array:
        return np.exp(self.log_output) if self.additive else self.log_output

    @cached_property
    def free(self) -> list[int]:
        return [int(at) for at in np.flatnonzero(self.lower < self.upper)]

    @cached_property
    def shape(self) -> list[int]:
        """The free parameters that bend the isoquants: shares, ρs and augmenting rates."""
        return [at for at in self.free if at > NU]

    @cached_property
    def concentrated(self) -> list[int]:
        """The parameters that ``concentrate`` solves for: linear, and without a bound."""
        linear = (LOG_GAMMA,) if self.additive else (LOG_GAMMA, LAMBDA, NU)
        return [at for at in linear if self.lower[at] == -np.inf and self.upper[at] == np.inf]

    @cached_property
    def importance(self) -> Array:
        """Each row's weight on an error in ln Y."""
        return self.weights * self.observed**2 if self.additive else self.weights

    @cached_property
    def effective_rows(self) -> float:
        """Kish's count of the rows that matter."""
        return float(self.importance.sum() ** 2 / (self.importance @ self.importance))

    @cached_property
    def rounding(self) -> float:
        """The sum of squares that floating point alone could leave."""
        return 1e-28 * float(self.weights @ (self.observed**2 + 1))

    @cached_property
    def spreads(self) -> dict[int, float]:
        """By the place of each ρ, roughly how far its branches move against each other."""
        levels = list(self.log_inputs[:, :: 1 + self.rows // _BLOCK])
        spreads = {}
        for nest in self.tree.nests:
            gaps = levels[nest.first] - levels[nest.second]
            gaps -= gaps.sum() / len(gaps)
            spreads[nest.rho] = max(math.sqrt(gaps @ gaps / len(gaps)), 1e-3)
            levels.append((levels[nest.first] + levels[nest.second]) / 2)
        return spreads

    @cached_property
    def time_spread(self) -> float:
        return float(self.time.std()) if self.time.any() else 1.0

    def scales(self, points: Array) -> Array:
        """For each parameter of each point, a step that is large but not absurd."""
        scales = np.ones(points.shape)
        for at in (LAMBDA, *self.tree.drifts):
            scales[:, at] = 0.5 / self.time_spread
        for nest in self.tree.nests:
            spread = self.spreads[nest.rho]
            sharpness = 1 + np.abs(points[:, nest.rho]) * spread
            scales[:, nest.rho] = sharpness / spread
            scales[:, nest.odds] = sharpness + np.minimum(np.abs(points[:, nest.odds]), 1e5) / 2
        return scales

    def concentrate(self, points: Array) -> Array:
        """Move the ``concentrated`` parameters to their best values, in place. Returns the RSS."""
        return self._sums(points, None if self.additive else self._exact_regression)

    def screen(self, points: Array, pilot: Array | None = None) -> Array:
        """As ``concentrate``, and guess the other free ones among γ, λ and ν as well.

        Additive errors are linearised about the point ``pilot``, or else about the data.
        """
        response, weights = self.log_output, self.importance
        if self.additive and pilot is not None:
            response = log_output(pilot[None], self._log_mean(pilot[None]), self.time)[0]
            fitted = np.exp(response)
            response, weights = response + self.observed / fitted - 1, self.weights * fitted**2
        linear = [at for at in self.free if at <= NU]
        if not self.additive and linear == self.concentrated:
            return self.concentrate(points)
        return self._sums(points, _Regression(self, linear, response, weights))

    @cached_property
    def _weighted_output(self) -> Array:
        return self.weights * self.observed

    @cached_property
    def _exact_regression(self) -> "_Regression":
        return _Regression(self, self.concentrated, self.log_output, self.weights)

    def _sums(self, points: Array, regression: "_Regression | None") -> Array:
        sums = np.empty(len(points))
        for group in _blocks(len(points), self.rows):
            some = points[group]
            mean = self._log_mean(some)
            if regression is not None:
                residuals = regression.update(some, mean)
            if self.additive:
                residuals = self._level_residuals(some, mean)
            elif regression is not self._exact_regression:
                self._confine(some)
                residuals = self._exact_regression.update(some, mean)
            sums[group] = np.square(residuals, out=residuals) @ self.weights
        return np.fmin(sums, np.inf)  # NaN becomes infinite, and so never wins

    def _confine(self, points: Array) -> None:
        np.minimum(np.maximum(points, self.lower), self.upper, out=points)

    def _level_residuals(self, points: Array, mean: Array) -> Array:
        self._confine(points)
        fitted = np.exp(log_output(points, mean, self.time))
        if self.concentrated:
            factor = (fitted @ self._weighted_output) / (fitted**2 @ self.weights)
            points[:, LOG_GAMMA] += np.log(factor)
            fitted *= factor[:, None]
        return self.observed - fitted

    def _log_mean(self, points: Array) -> Array:
        parts = [
            self.tree.log_mean(points, self.log_inputs[:, rows], self.time[rows])
            for rows in _blocks(self.rows, 1)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    def expansions(self, points: Array) -> Iterator[tuple[slice, Expansion, Array, Array]]:
        """Block by block: the rows, ln Y expanded, the residuals, and d(fitted)/d(ln Y)."""
        for rows in _blocks(self.rows, 1):
            model = Expansion(self.tree, points, self.log_inputs[:, rows], self.time[rows])
            fitted = np.exp(model.log_output) if self.additive else model.log_output
            yield rows, model, self.observed[rows] - fitted, fitted if self.additive else np.ones(1)

    def derivatives(self, points: Array) -> tuple[Array, Array]:
        """Of half the RSS: the gradients, and the Hessians and Gauss-Newton matrices, stacked."""
        gradient = np.zeros(points.shape)
        matrices = np.zeros((2, *points.shape, self.tree.size))
        for group in _blocks(len(points), self.rows):
            for rows, model, residuals, lever in self.expansions(points[group]):
                slopes, weights = model.gradient, self.weights[rows] * lever
                pull = weights * residuals
                gradient[group] -= np.vecdot(slopes, pull[:, None])
                matrices[:, group] += (slopes * (weights * lever)[..., None, :]) @ slopes.mT
                matrices[0, group] -= model.curvature(pull)
                if self.additive:
                    matrices[0, group] -= (slopes * pull[:, None]) @ slopes.mT
        return gradient, matrices


def _blocks(count: int, width: int) -> list[slice]:
    step = max(_BLOCK // width, 1)
    return [slice(start, start + step) for start in range(0, count, step)]


class _Regression:
    """Weighted least squares for those of ln γ, λ and ν that are ``moved``.

    Only the regressor of ν differs between points, so the other two are projected out once.
    """

    def __init__(
        self, objective: Objective, moved: list[int], response: Array, weights: Array
    ) -> None:
        self._weights = weights
        self._nu_range = (objective.lower[NU], objective.upper[NU]) if NU in moved else None
        self._basis = np.array([np.ones(objective.rows), objective.time])
        self._solver = np.zeros((objective.rows, 2))
        total = weights.sum()
        epoch = weights @ objective.time / total if LOG_GAMMA in moved else 0.0
        if LAMBDA in moved:
            trend = objective.time - epoch
            self._solver[:, LAMBDA] = weights * trend / (weights @ trend**2)
        if LOG_GAMMA in moved:
            self._solver[:, LOG_GAMMA] = weights / total - epoch * self._solver[:, LAMBDA]
        self._kept = np.array([LOG_GAMMA not in moved, LAMBDA not in moved], float)
        self._response_slopes = response @ self._solver
        self._response_left = response - self._response_slopes @ self._basis

    def update(self, points: Array, mean: Array) -> Array:
        """Write the estimates into ``points``, and return the residuals."""
        held = points[:, :NU] * self._kept
        slopes, target = mean @ self._solver, self._response_left
        if held.any():
            absorbed = held @ (self._basis @ self._solver)
            held -= absorbed
            target = target - held @ self._basis
        left = mean - slopes @ self._basis
        if self._nu_range is not None:
            weighted = left * self._weights
            best = np.vecdot(weighted, target) / np.vecdot(weighted, left)
            points[:, NU] = np.minimum(np.maximum(best, self._nu_range[0]), self._nu_range[1])
        nu = points[:, NU, None]
        points[:, :NU] = held + self._response_slopes - nu * slopes
        return target - nu * left
