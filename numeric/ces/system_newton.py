"""Newton's method for the system estimators, and the profile of their criteria in ρ.

With three parameters and a start in closed form, SciPy's optimisers would spend most of their
time between evaluations, and only the slowest of them take both bounds and a Hessian.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.intervals import Limits

# From a point (ν, odds, ρ) to a value, its gradient and its Hessian.
Criterion = Callable[[Array], tuple[float, Array, Array]]
Box = tuple[Array, Array]

LARGEST_ODDS, LARGEST_RHO = 20.0, 1e3
_ITERATIONS, _HALVINGS = 300, 20
_SETTLED, _SURE, _AT_WALL = 1e-7, 1e-4, 1e-6


class Stop(NamedTuple):
    """Where a search ended. ``failure`` says why that is no minimum, and is empty if it is one."""

    point: Array
    value: float
    hessian: Array
    iterations: int
    failure: str


def minimise(criterion: Criterion, start: Array, box: Box, free: slice = slice(3)) -> Stop:
    """The minimum strictly inside of ``box`` that lies downhill, over the ``free`` parameters."""
    point, step, failure = start, np.zeros(3), "the iteration did not settle"
    length = math.inf
    with np.errstate(all="ignore"):
        value, gradient, hessian = criterion(point)
        if not math.isfinite(value + hessian.sum()):
            return Stop(point, math.inf, hessian, 0, "the criterion is not finite")
        for iteration in range(1, _ITERATIONS + 1):
            bends, axes = np.linalg.eigh(hessian[free, free])
            step[free] = -axes @ (gradient[free] @ axes / (np.abs(bends) + 1e-300))
            before, length = length, float((np.abs(step) / (1 + np.abs(point))).max())
            # Short steps that no longer shrink are rounding error.
            if length < _SETTLED or before <= length < _SURE:
                flat = "" if (bends > 0).all() else "the criterion has no minimum there"
                return Stop(point, value, hessian, iteration, flat)
            below, above = box[0] - point, box[1] - point
            if min(-below.max(), above.min()) < _AT_WALL:
                return Stop(point, value, hessian, iteration, _wall(np.array([-below, above])))
            step /= max(length, 1)
            for _ in range(_HALVINGS):
                trial = point + np.minimum(np.maximum(step, 0.9 * below), 0.9 * above)
                found = criterion(trial)
                # Close to the minimum the fall is lost in rounding, and the step is safe.
                if (found[0] < value or length < _SURE) and math.isfinite(found[2].sum()):
                    break
                step /= 2
            else:
                break
            point, (value, gradient, hessian) = trial, found
    return Stop(point, value, hessian, iteration, failure)


def _wall(distances: Array) -> str:
    ends = (
        ("nu runs to 0", "delta runs to 0", "rho runs to -1"),
        ("nu runs to 1", "delta runs to 1", "rho runs to infinity"),
    )
    side, parameter = np.unravel_index(distances.argmin(), distances.shape)
    return ends[side][parameter]


def profile(
    criterion: Criterion,
    best: Stop,
    box: Box,
    variance: float,
    reach: float,
    free: slice = slice(3),
) -> Limits:
    """The values of ρ and σ, about the estimate, that a test on the criterion's rise accepts.

    The rise is scaled so that the test agrees to first order with the t test that has this
    ``variance`` of ρ and the critical value ``reach``. It then follows the chosen covariance.
    """
    from scipy.optimize import brentq

    allowed = reach**2 * variance / np.linalg.inv(best.hessian[free, free])[-1, -1] / 2
    if not allowed > 0:
        return dict.fromkeys(("rho", "sigma"), (math.nan, math.nan))
    estimate = -math.log1p(best.point[2])
    others, stops = slice(free.start, 2), {estimate: best}

    def excess(log_sigma: float) -> float:
        if log_sigma not in stops:
            solved = (at for at, stop in stops.items() if not stop.failure)
            nearest = stops[min(solved, key=lambda at: abs(at - log_sigma))]
            start = np.append(nearest.point[:2], math.expm1(-log_sigma))
            stops[log_sigma] = minimise(criterion, start, box, others)
        return min(math.sqrt(max(stops[log_sigma].value - best.value, 0) / allowed), 1e3) - 1

    def limit(direction: int) -> float:
        inside = estimate
        stride = min(math.sqrt(variance) * math.exp(inside), 0.25)
        while abs(outside := inside + direction * stride) < math.log(LARGEST_RHO):
            if excess(outside) > 0:
                return math.exp(brentq(excess, inside, outside, xtol=1e-5 * stride))
            inside, stride = outside, min(2 * stride, 0.5)
        return math.inf if direction > 0 else 0.0

    low, high = limit(-1), limit(1)
    return {"rho": (1 / high - 1, 1 / low - 1 if low else math.inf), "sigma": (low, high)}
