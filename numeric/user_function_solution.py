"""The least-squares estimate of a user's function, and how far it can be trusted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kmenta.errors import EstimationError, InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.user_function_model import Bounds, Mask, Model, Observations
from kmenta.numeric.user_function_search import Problem, polish, search

_SINGULAR = 1e-10
_CHI_SQUARED = 3.84  # the 5% point with one degree of freedom


@dataclass(frozen=True)
class Solution:
    """``classical`` is a covariance, and the columns of ``influence`` sum to the estimates' error.

    Both are NaN for a parameter that is fixed, on a bound or not identified.
    """

    values: Array
    rss: float
    rank: int
    classical: Array
    influence: Array
    settled: bool
    warnings: list[str]


def pose(
    model: Model,
    data: Observations,
    errors: str | None,
    fix: Mapping[str, float] | None,
    bounds: Bounds | None,
) -> Problem:
    """The problem that the options state."""
    errors = errors or next(iter(model.equations))
    if errors not in model.equations:
        raise InputError(
            f"--errors is {errors!r}. For this formula, give {' or '.join(model.equations)}."
        )
    ranges = {**model.bounds, **(bounds or {})}
    try:
        ends = [{name: pair[side] for name, pair in ranges.items()} for side in (0, 1)]
    except (TypeError, IndexError):
        raise InputError("--bounds takes a low and a high end for each parameter.") from None
    low, high = (_vector(model, "--bounds", end) for end in ends)
    low, high = np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
    for name, a, b in zip(model.parameters, low, high, strict=True):
        if a >= b:
            raise InputError(f"--bounds leaves no range for {name}. For one value, use --fix.")
    fixed = _within(model, "--fix", fix, low, high)
    low, high = (np.where(np.isnan(fixed), end, fixed) for end in (low, high))
    free, rows = int((low < high).sum()), len(data.log_output)
    if not free:
        raise InputError("The formula has no free parameter. Leave at least one to estimate.")
    if rows <= free:
        raise InputError(f"Too few rows: {rows}, for {free} parameters. Add rows, or --fix some.")
    return Problem(model, errors, data, low, high)


def _vector(model: Model, flag: str, values: Mapping[str, float | None] | None) -> Array:
    vector = np.full(len(model.parameters), np.nan)
    for name, value in (values or {}).items():
        if name not in model.parameters:
            known = ", ".join(model.parameters)
            raise InputError(f"{flag} names {name!r}, and the formula's parameters are {known}.")
        if value is None and flag == "--bounds":
            continue
        if not isinstance(value, int | float | np.number) or np.isnan(value):
            raise InputError(f"{flag} gives {name} the value {value!r}. Give a number.")
        vector[model.parameters.index(name)] = value
    return vector


def _within(
    model: Model, flag: str, values: Mapping[str, float] | None, low: Array, high: Array
) -> Array:
    vector = _vector(model, flag, values)
    if (outside := (vector < low) | (vector > high) | np.isinf(vector)).any():
        raise InputError(f"{flag} puts {_named(model, outside)} out of bounds. Change either one.")
    return vector


def _named(model: Model, chosen: Mask) -> str:
    return ", ".join(name for name, yes in zip(model.parameters, chosen, strict=True) if yes)


def estimate(
    problem: Problem, start: Mapping[str, float] | None = None, *, local: bool = False
) -> Solution:
    """The best optimum found. ``start`` adds to the search, or with ``local`` replaces it."""
    first = _within(problem.model, "--start", start, problem.low, problem.high)
    with np.errstate(all="ignore"):
        points = first[None] if local else search(problem, first)
        found = (
            _examine(problem, polish(problem, p), points)
            for p in filter(problem.is_defined, points)
        )
        if (best := next(found, None)) is None:
            raise EstimationError("The function is not defined for every row. Give --bounds.")
        if best.settled and best.rank == (problem.low < problem.high).sum():
            return best
        return _proper_minimum(best, found, len(problem.data.time))


def _proper_minimum(best: Solution, others: Iterable[Solution], rows: int) -> Solution:
    """Rather than the end of a valley, a true minimum that fits not significantly worse."""
    for other in others:
        if other.rss > best.rss * np.exp(_CHI_SQUARED / rows):
            break
        if other.settled and (other.rank, True) > (best.rank, best.settled):
            if other.rss < best.rss * (1 + 1e-9):
                return other
            note = (
                f"This is the best proper minimum. RSS falls a little further, to {best.rss:.6g}, "
                "where a parameter runs off without limit or to the edge of the function's domain."
            )
            return replace(other, warnings=[note, *other.warnings])
    return best


def _examine(problem: Problem, point: Array, rivals: Array) -> Solution:
    model, free = problem.model, problem.low < problem.high
    (residuals,), (jacobian,), stretch_slopes = problem.residuals(point[None])
    rss, rows = float(residuals @ residuals), len(residuals)
    bound = free & ((point <= problem.low) | (point >= problem.high))
    # The fit's own size tells an exact fit, and a column of rounding errors, from small ones.
    levels = np.exp(problem.data.log_output) if problem.errors == "additive" else 1
    noise = 1e-11 * np.linalg.norm(np.sqrt(problem.data.weights) * levels)
    moving = free & ~bound
    directions, lost = _directions(np.where(moving, jacobian, 0), point, noise)
    lost &= moving
    rank = directions.shape[1] + int(bound.sum())
    variance, whitened = rss / (rows - rank), np.nan_to_num(jacobian) @ directions
    settled = bool(np.linalg.norm(residuals @ whitened) <= 0.01 * np.sqrt(variance) + 100 * noise)

    scores = -whitened.T * residuals
    bread: Any = np.eye(directions.shape[1])
    if stretch_slopes is not None and settled and np.sqrt(rss) > 100 * noise:
        slopes = stretch_slopes[0] - stretch_slopes[0].mean(axis=0)
        scores += rss / rows * (np.nan_to_num(slopes) @ directions).T
        curvature = _curvature(problem, point, directions, 1e-4 * np.sqrt(variance))
        settled = bool(np.isfinite(curvature).all() and (np.linalg.eigvalsh(curvature) > 0).all())
        bread = np.linalg.inv(curvature) if settled else bread
    classical = variance * directions @ bread @ directions.T
    influence = directions @ bread @ scores
    silent = ~moving | lost | (not settled)
    classical[silent], classical[:, silent], influence[silent] = np.nan, np.nan, np.nan

    warnings = _doubts(model, settled, lost, bound)
    if settled and np.sqrt(rss) > 100 * noise:
        warnings += _rival(problem, point, rivals, np.sqrt(classical.diagonal()), rss, variance)
    return Solution(point, rss, rank, classical, influence, settled, warnings)


def _doubts(model: Model, settled: bool, lost: Mask, bound: Mask) -> list[str]:
    warnings = []
    if not settled:
        warnings.append(
            "The search found no minimum: the fit is best where a parameter runs off without "
            "limit, or at the edge of where the function can be computed. These are the last "
            "values, without standard errors. Try --bounds, --fix or --normalize."
        )
    elif lost.any():
        warnings.append(
            f"Not identified: {_named(model, lost)}. Other values fit exactly as well, so these "
            "are arbitrary and have no standard errors. Hold some still with --fix."
        )
    if bound.any():
        warnings.append(
            f"On a bound, and so without a standard error: {_named(model, bound)}. The other "
            "standard errors take the bound as known."
        )
    return warnings


def _directions(jacobian: Array, point: Array, noise: float) -> tuple[Array, Mask]:
    """D such that JD is orthonormal, and the parameters that J leaves undetermined."""
    sizes = np.linalg.norm(jacobian, axis=0)
    scale = np.where(sizes * np.maximum(np.abs(point), 1) > noise, 1 / sizes, 0)
    _, singular, axes = np.linalg.svd(np.linalg.qr(jacobian * scale, mode="r"))
    rank = int((singular > _SINGULAR).sum())
    lost = np.linalg.norm(axes[rank:], axis=0) > 1e-6
    return scale[:, None] * axes[:rank].T / singular[:rank], lost


def _curvature(problem: Problem, point: Array, directions: Array, step: float) -> Array:
    """The Hessian of RSS/2. Where output is transformed, J'J does not estimate it."""
    rows = []
    for direction in directions.T:
        ahead, behind = problem.state(point + step * np.array([direction, -direction]))[2]
        rows.append((ahead - behind) @ directions / (2 * step))
    hessian = np.reshape(rows, (len(rows), len(rows)))
    return np.asarray((hessian + hessian.T) / 2)


def _rival(
    problem: Problem, point: Array, rivals: Array, errors: Array, rss: float, variance: float
) -> list[str]:
    """A warning if a point four standard errors away cannot be rejected at the 5% level."""
    for rival in rivals:
        far = np.abs(rival - point) > 4 * errors
        if far.any() and problem.state(rival[None])[0][0] - rss < _CHI_SQUARED * variance:
            pairs = zip(problem.model.parameters, rival, far, strict=True)
            where = ", ".join(f"{name} = {value:.4g}" for name, value, yes in pairs if yes)
            return [
                f"A distant point fits about as well ({where}), so the standard errors "
                "understate the uncertainty."
            ]
    return []
