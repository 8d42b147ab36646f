"""A user's function as kernels, evaluated for many parameter vectors at once.

This module, ``user_function_search``, ``user_function_solution`` and ``user_function_standalone``
are copied into the modules that ``kmenta derive --formula`` writes. So they need only NumPy, SciPy,
each other, ``Array`` and the two error types.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmenta.numeric.arrays import Array

Mask = NDArray[np.bool_]
Bounds = Mapping[str, tuple[float | None, float | None]]

_NODES = np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])
_LAGRANGE = np.linalg.inv(np.vander(_NODES))
_GAP = 1e-3


@dataclass(frozen=True)
class Equation:
    """A residual's kernel. It is ``linear`` in some parameters; ``logged`` ones enter as logs."""

    kernel: Callable[..., Array]
    linear: tuple[int, ...]
    logged: tuple[int, ...]


@dataclass(frozen=True)
class Observations:
    """Logarithms of output and of the inputs, with the observations along the last axis."""

    log_output: Array
    log_inputs: Array
    time: Array
    weights: Array

    def take(self, rows: Any) -> "Observations":
        return Observations(*(values[..., rows] for values in vars(self).values()))


@dataclass(frozen=True)
class Model:
    """An equation for each kind of error, the default first.

    ``removable`` pairs a parameter's position with a value at which the kernels divide zero by
    zero. ``weights`` are the positions of the parameters that stand in no exponent.
    """

    inputs: tuple[str, ...]
    parameters: tuple[str, ...]
    has_time: bool
    removable: tuple[tuple[int, float], ...]
    weights: tuple[int, ...]
    bounds: Bounds
    equations: Mapping[str, Equation]
    log_slopes: Callable[..., Array]

    def evaluate(self, kernel: Callable[..., Array], data: Observations, points: Array) -> Array:
        """A kernel's values as (points, observations, outputs), also through a singularity."""
        with np.errstate(all="ignore"):
            values = kernel(data.log_output, *data.log_inputs, data.time, *points.T[..., None])
            for position, (at, value) in enumerate(self.removable):
                near = np.abs(points[:, at] - value) < _GAP
                if near.any():
                    rest = replace(self, removable=self.removable[position + 1 :])
                    values[near] = rest._bridge(kernel, data, points[near], at, value)
        return values

    def _bridge(
        self, kernel: Callable[..., Array], data: Observations, points: Array, at: int, value: float
    ) -> Array:
        """Interpolates from both sides. The function is analytic there; only its formula fails."""

        def moved(offset: Any) -> Array:
            shifted = points.copy()
            shifted[:, at] = value + offset
            return self.evaluate(kernel, data, shifted)

        def bend(gap: Array) -> Array:
            below, above, far = (moved(step * gap)[..., 0] for step in (-1, 1, 3))
            size = (np.abs(above) + np.abs(below)).max(axis=1)
            return np.asarray(
                np.nan_to_num(np.abs(far - 2 * above + below).max(axis=1) / size, nan=np.inf)
            )

        # In exp(θ K), a step of θ is small only if it is small beside 1/K.
        gap = np.full(len(points), _GAP)
        least = bend(gap)
        for smaller in _GAP * 0.1 ** np.arange(1, 13):
            if (least < 1e-3).all():
                break
            bent = bend(np.full(len(points), smaller))
            better = (least >= 1e-3) & (bent < least / 2)
            gap[better], least[better] = smaller, bent[better]
        offsets = points[:, at] - value
        shares = np.vander(offsets / gap, len(_NODES)) @ _LAGRANGE
        blended = sum(
            s[:, None, None] * moved(n * gap) for s, n in zip(shares.T, _NODES, strict=True)
        )
        outside = (np.abs(offsets) >= gap)[:, None, None]
        return np.where(outside, moved(offsets), blended) if outside.any() else np.asarray(blended)

    def fitted(
        self, errors: str, point: Array, log_inputs: Array, time: Any = None, guess: float = 0.0
    ) -> Array:
        """ln Y, or Y for additive errors. An implicit ln Y is sought from ``guess``."""
        ones = np.ones(log_inputs.shape[1])

        def at(log_output: Array) -> Array:
            data = Observations(log_output, log_inputs, ones if time is None else time, ones)
            return np.asarray(self.evaluate(self.equations[errors].kernel, data, point[None])[0])

        if errors != "equation":
            at_zero = at(ones * (-np.inf if errors == "additive" else 0))
            return np.asarray(-at_zero[:, 0])
        log_output = ones * guess
        for _ in range(100):
            values = at(log_output)
            with np.errstate(all="ignore"):
                step = values[:, 0] / values[:, len(point) + 1]
            log_output = log_output - np.clip(step, -0.5, 0.5)
            if not (np.abs(step) > 1e-11).any():
                break
        return np.asarray(np.where(np.abs(step) < 1e-8, log_output, np.nan))
