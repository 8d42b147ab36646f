"""Newton's method in a box, from many starts at once.

SciPy's optimisers take one start at a time, and on tables of this size spend their time between
evaluations. Here one pass of array operations moves every start, and tries several steps for each.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmenta.numeric.arrays import Array, Indices
from kmenta.numeric.ces.objective import Objective

_ITERATIONS = 400
_TOLERANCE, _LAST_STEP = 1e-11, 1e-6  # of the promised fall, relative to the RSS
_STRETCH, _STALLED = 12, 2e-9  # so many iterations must gain so much, and later ones more
_BESIDE = 0.15  # of a large step: starts so near each other are in one valley
_SHORT = 0.05  # a Newton step this short needs no alternatives
# Each trial step: Newton's (0) or Gauss-Newton's (1), the multiple of its longest axis, its reach.
_MODELS = np.array([0, 1, 0, 0])
_STRIDES = np.array([1.0, 1, 3, 1])[:, None, None]
_REACHES = np.array([1, 1, 3, 0.2])[:, None, None]


class Optima(NamedTuple):
    """Points and their RSS. One is ``settled`` if no step from it promises a gain."""

    points: Array
    rss: Array
    settled: NDArray[np.bool_]

    def ranked(self) -> "Optima":
        return self.only(np.argsort(self.rss, kind="stable"))

    def only(self, chosen: Indices | NDArray[np.bool_]) -> "Optima":
        return Optima(self.points[chosen], self.rss[chosen], self.settled[chosen])


def descend(
    objective: Objective,
    points: Array,
    rss: Array,
    *,
    held: tuple[int, ...] = (),
    margin: float | None = None,
    known: Optima | None = None,
) -> Optima:
    """Move each concentrated point and its ``rss`` down to a local optimum, but for the ``held``.

    With a ``margin`` the starts race. One stops, unsettled, when it meets a better one, or when
    it cannot hope to come within that fraction of the best RSS. ``known`` optima race too.
    """
    moving = np.array([at for at in objective.free if at not in (*objective.concentrated, *held)])
    settled = np.full(len(points), not len(moving))
    running = np.flatnonzero(np.isfinite(rss) & ~settled)
    if known is not None:
        points, rss = np.vstack([points, known.points]), np.append(rss, known.rss)
        settled = np.append(settled, known.settled)
    radius, earlier = np.full(len(points), 0.7), rss.copy()
    for iteration in range(1, _ITERATIONS + 1):
        if not len(running):
            break
        here, before, reach = points.take(running, 0), rss[running], radius[running]
        model = _LocalModel(objective, here, moving)
        trials, lengths = model.trials(reach)
        sums = objective.concentrate(trials.reshape(-1, trials.shape[-1])).reshape(lengths.shape)
        best = sums.argmin(axis=0), np.arange(len(running))
        length, after = lengths[best], np.minimum(sums[best], before)
        better = after < before
        points[running], rss[running] = np.where(better[:, None], trials[best], here), after
        grown = np.minimum(np.maximum(2 * length, reach / 3), 6)
        radius[running] = reach = np.where(better, grown, lengths[-1] / 5)
        # After a short step of Newton's own, what is left to gain is the square of its promise.
        tolerance = np.where(better & (model.newton_length < 3e-4), _LAST_STEP, _TOLERANCE)
        done = (model.promise <= tolerance * before + objective.rounding) | (reach < 1e-11)
        hope = 4 * np.maximum(model.promise, before - after)
        if iteration % _STRETCH == 0:
            progress, earlier = earlier[running] - after, rss.copy()
            done |= progress <= _STALLED * (iteration / _STRETCH) ** 2 * after
            hope = np.minimum(hope, 20 * progress)
        settled[running] = done
        if margin is not None and len(points) > 1:
            done |= after - hope > rss.min() * (1 + margin)
            done |= _overtaken(points.take(moving, 1), rss, running, model.scales)
        running = running[~done]
    return Optima(points, rss, settled)


def _overtaken(points: Array, rss: Array, running: Indices, scales: Array) -> Array:
    """Whether each running start is right beside a better one."""
    distances = (np.abs(points[running, None] - points) / scales[:, None]).max(axis=2)
    beside: Array = ((distances < _BESIDE) & (rss < rss[running, None])).any(axis=1)
    return beside


class _LocalModel:
    """Two quadratic models of the concentrated RSS about each point, along their own axes.

    A step is cut to length axis by axis, so that it still drops to the floor of a narrow valley
    when its move along the valley is cut short.
    """

    def __init__(self, objective: Objective, points: Array, moving: Indices) -> None:
        self._points, self._moving = points, moving
        self._lower, self._upper = objective.lower[moving], objective.upper[moving]
        gradient, matrices = objective.derivatives(points)
        for at in objective.concentrated:  # Gaussian elimination leaves the concentrated Hessian
            row = matrices[:, :, at, None]
            matrices -= row.mT * (row / row[..., at, None])
        gradient, reduced = gradient.take(moving, 1), matrices.take(moving, 2).take(moving, 3)
        self._here = points.take(moving, 1)
        blocked = np.where(gradient > 0, self._here <= self._lower, self._here >= self._upper)
        self.scales = objective.scales(points).take(moving, 1)
        self._units = units = self.scales * ~blocked
        reduced *= units[:, :, None] * units[:, None]
        reduced[~np.isfinite(reduced)] = 0
        bends, self._axes = np.linalg.eigh(reduced)
        slopes = ((gradient * units)[:, None] @ self._axes)[:, :, 0]
        bends = np.maximum(bends, 1e-15 * np.abs(bends[..., -1:]) + 1e-300)
        self._steps = -slopes / bends
        whole = np.minimum(np.abs(self._steps[0]), 1)
        self.newton_length = whole.max(axis=1)
        self.promise = np.vecdot(2 * np.abs(slopes[0]) - bends[0] * whole, whole)

    def trials(self, radius: Array) -> tuple[Array, Array]:
        """Points to try, as (trials, points, parameters), and the length of each step."""
        if (self.newton_length < np.minimum(radius, _SHORT)).all():
            axes, steps, lengths = self._axes[:1], self._steps[:1], self.newton_length[None]
        else:
            axes, (steps, lengths) = self._axes.take(_MODELS, 0), self._cut_steps(radius)
        moves = np.vecdot(axes, steps[..., None, :]) * self._units
        # Stop at the first wall, rather than slide along it and out of the valley.
        room = np.where(moves > 0, self._upper, self._lower) - self._here
        part = np.where(room == 0, 1, np.abs(room / moves) * (1 + 1e-12)).min(axis=2, initial=1)
        moved = self._here + moves * part[..., None]
        trials = self._points[None].repeat(len(steps), axis=0)
        trials[..., self._moving] = np.minimum(np.maximum(moved, self._lower), self._upper)
        return trials, lengths

    def _cut_steps(self, radius: Array) -> tuple[Array, Array]:
        """Every kind of trial step along its model's axes, and its length."""
        steps = self._steps.take(_MODELS, 0)
        sizes = np.abs(steps)
        longest = sizes.max(axis=2, keepdims=True)
        reach = _REACHES * np.minimum(longest, radius[:, None])
        np.multiply(steps, _STRIDES, out=steps, where=sizes == longest)
        return np.minimum(np.maximum(steps, -reach), reach), reach[..., 0]
