"""Least squares for a function of unknown shape, without starting values.

Starts are drawn over many orders of magnitude, since nothing is known of the parameters' units.
Those that enter linearly are concentrated out, all starts descend at once on a part of the rows,
and SciPy finishes the best on all of them.
"""

from dataclasses import dataclass, replace
from itertools import combinations, islice

import numpy as np
from scipy.optimize import least_squares

from kmenta.errors import EstimationError
from kmenta.numeric.arrays import Array
from kmenta.numeric.user_function_model import Mask, Model, Observations

_DRAWS, _STARTS, _FINALISTS = 1000, 60, 5
_FEW_ROWS, _MANY_ROWS = 400, 10_000


@dataclass(frozen=True)
class Problem:
    """A model, its data and the parameters' limits. A fixed parameter has ``low == high``."""

    model: Model
    errors: str
    data: Observations
    low: Array
    high: Array

    def residuals(self, points: Array) -> tuple[Array, Array, Array | None]:
        """Residuals, their Jacobian, and for an implicit equation the slopes of ln(dF/dy).

        Dividing such an equation F by the geometric mean of dF/dy makes least squares maximise
        the likelihood of output, as Box and Cox (1964) showed.
        """
        count = points.shape[1]
        values = self.model.evaluate(self.model.equations[self.errors].kernel, self.data, points)
        root = np.sqrt(self.data.weights)
        residuals, jacobian = values[..., 0] * root, values[..., 1 : count + 1] * root[:, None]
        if self.errors != "equation":
            return residuals, jacobian, None
        stretch = values[..., count + 1]
        scale = np.exp(np.log(stretch * np.sign(stretch[:, :1])).mean(axis=1, keepdims=True))
        slopes = values[..., count + 2 :] / stretch[..., None]
        jacobian -= residuals[..., None] * slopes.mean(axis=1, keepdims=True)
        # At a Box-Cox λ of -40 both sides round to the same constant, which is no perfect fit.
        terms = np.abs(values[..., 1 : count + 1] * points[:, None]).max(axis=(1, 2))
        scale[terms > 1e8 * scale[:, 0]] = np.nan
        return residuals / scale, jacobian / scale[..., None], slopes

    def state(self, points: Array) -> tuple[Array, Array, Array]:
        """RSS, J'J and J'r at each point. RSS is infinite where the function is not defined."""
        residuals, jacobian, _ = self.residuals(points)
        jacobian[..., self.low == self.high] = 0
        rss, gram = np.einsum("sn,sn->s", residuals, residuals), jacobian.mT @ jacobian
        gradient = (residuals[:, None] @ jacobian)[:, 0]
        undefined = ~np.isfinite(rss + gram.sum(axis=(1, 2)) + points.sum(axis=1))
        undefined |= (np.abs(np.log10(points[:, self.logged])) > 100).any(axis=1)
        rss[undefined], gram[undefined], gradient[undefined] = np.inf, 0, 0
        return rss, gram, gradient

    def is_defined(self, point: Array) -> bool:
        return bool(np.isfinite(self.state(point[None])[0][0]))

    def marked(self, positions: tuple[int, ...]) -> Mask:
        return np.isin(np.arange(len(self.low)), positions)

    @property
    def logged(self) -> Mask:
        return self.marked(self.model.equations[self.errors].logged)

    @property
    def linear(self) -> Mask:
        """The parameters that are concentrated out: linear, and free to take any value."""
        free = (self.low <= np.where(self.logged, 0, -np.inf)) & (self.high == np.inf)
        return np.asarray(self.marked(self.model.equations[self.errors].linear) & free)

    def on_rows(self, count: int) -> "Problem":
        """With about ``count`` rows, among them the extreme ones, where a function fails first.

        In levels the largest outputs decide the fit. They are drawn more often, and weigh less.
        """
        data = self.data
        if len(data.time) <= 1.5 * count:
            return self
        additive = self.errors == "additive"
        size = np.exp(data.log_output * additive)
        chance = np.minimum(count / 2 * (size / size.sum() + 1 / len(size)), 1)
        columns = [data.log_output, *data.log_inputs, data.time]
        columns += [a - b for a, b in combinations(data.log_inputs, 2)]
        chance[[row for column in columns for row in (column.argmin(), column.argmax())]] = 1
        drawn = np.random.default_rng(0).random(len(chance)) < chance
        weights = data.weights / chance if additive else data.weights
        return replace(self, data=replace(data, weights=weights).take(drawn))


def _step(gram: Array, gradient: Array, moving: Mask, damping: Array) -> Array:
    """Marquardt's step, which does not depend on the parameters' units."""
    sizes = np.sqrt(np.einsum("sii->si", gram))
    scale = np.where(moving & (sizes > 1e-150), 1 / sizes, 0)
    system = gram * scale[:, :, None] * scale[:, None, :]
    system += (damping + 1e-13)[..., None] * np.eye(gram.shape[1])
    return np.asarray(-scale * np.linalg.solve(system, (gradient * scale)[..., None])[..., 0])


def _advance(problem: Problem, points: Array, step: Array, curved: Mask) -> Array:
    """Where ``curved``, a parameter moves in its logit or logarithm, and so can reach 1e-20."""
    share = (points > 0) & (points < 1)
    as_share = points / (points + (1 - points) * np.exp(-step / (points * (1 - points))))
    as_size = points * np.exp(step / points)
    moved = np.where(curved & (points != 0), np.where(share, as_share, as_size), points + step)
    moved = np.where(problem.logged, as_size, moved)
    return np.clip(np.where(step == 0, points, moved), problem.low, problem.high)


def _concentrated(problem: Problem, points: Array) -> Array:
    if not problem.linear.any():
        return points
    _, gram, gradient = problem.state(points)
    step = _step(gram, gradient, problem.linear, np.zeros_like(points))
    return _advance(problem, points, step, np.zeros(points.shape, bool))


def descend(problem: Problem, points: Array, iterations: int) -> tuple[Array, Array]:
    """Levenberg-Marquardt from every point at once: the points reached, and their RSS."""
    points = points.copy()
    rss, gram, gradient = problem.state(points)
    damping, active = np.full(len(points), 0.01), np.flatnonzero(np.isfinite(rss))
    weights = problem.marked(problem.model.weights) & ~problem.linear
    for iteration in range(iterations):
        if not len(active):
            break
        here, slope = points[active], gradient[active]
        held = ((here <= problem.low) & (slope > 0)) | ((here >= problem.high) & (slope < 0))
        step = _step(gram[active], slope, ~held, damping[active, None] * ~problem.linear)
        curved = weights & ((active + iteration // 20) % 2 == 1)[:, None]
        trial = _concentrated(problem, _advance(problem, here, step, curved))
        new_rss, new_gram, new_gradient = problem.state(trial)
        gain = 1 - new_rss / rss[active]
        better = gain > 0
        won = active[better]
        points[won], rss[won] = trial[better], new_rss[better]
        gram[won], gradient[won] = new_gram[better], new_gradient[better]
        damping[active] *= np.where(better, 0.2, 8)
        active = active[~(np.abs(gain) < 1e-12) & (damping[active] < 1e8)]
    return points, rss


def _draws(problem: Problem, start: Array) -> Array:
    """Candidate points. ``start`` holds the user's values, and NaN elsewhere."""
    rng, shape = np.random.default_rng(0), (_DRAWS, len(start))
    unit, size = rng.random(shape), 10 ** rng.uniform(-9, 4, shape)
    # A parameter often has the size of a variable's inverse, or of the ratio of two variables.
    levels = np.array([0, problem.data.log_output.mean(), *problem.data.log_inputs.mean(axis=1)])
    natural = 2 * unit * np.exp(rng.choice(levels, shape) - rng.choice(levels[1:], shape))
    signs = rng.choice([1, 1, -1], shape)
    kinds = [unit, 4 * unit - 2, size * signs, 1 / (1 + size), natural * signs, 1 + natural * signs]
    # Some points are ordinary throughout, and others have parameters of any size.
    wild = rng.random(shape) < rng.random((_DRAWS, 1))
    ordinary = np.arange(_DRAWS)[:, None] % 3 // 2
    points = np.choose(np.where(wild, rng.integers(1, len(kinds), shape), ordinary), kinds)
    points[0] = 0.4 + 0.2 * unit[0]
    low, high = problem.low, problem.high
    inside = np.where(np.isfinite(low), low + np.abs(points), high - np.abs(points))
    inside = np.where(np.isfinite(high - low), low + unit * (high - low), inside)
    points = np.where((points < low) | (points > high), inside, points)
    points[:, problem.linear] = problem.logged[problem.linear]
    points[:20] = np.where(np.isnan(start), points[:20], start)
    return np.asarray(points)


def _explore(problem: Problem, start: Array, seeds: Array) -> tuple[Array, Array]:
    parts = np.array_split(np.vstack([seeds, _draws(problem, start)]), 10)
    points = np.vstack([_concentrated(problem, part) for part in parts])
    rss = np.concatenate([problem.state(part)[0] for part in np.array_split(points, 10)])
    defined = np.flatnonzero(np.isfinite(rss))
    best = defined[np.argsort(rss[defined])[: _STARTS // 2]]
    return descend(problem, points[np.union1d(defined[: _STARTS // 2], best)], 80)


def _levels(rss: Array) -> Array:
    return np.asarray(np.round(np.log(rss + 1e-300), 7))


def _distinct(points: Array, rss: Array) -> Array:
    """One point for each value of RSS, best first. Of equals, the one from the plainest start."""
    return points[np.unique(_levels(rss), return_index=True)[1]]


def _is_minimum(problem: Problem, points: Array) -> Mask:
    rss, gram, gradient = problem.state(points)
    step = _step(gram, gradient, (problem.low < points) & (points < problem.high), 0 * points)
    return np.asarray(np.abs(np.einsum("si,si->s", step, gradient)) < 1e-6 * rss)


def search(problem: Problem, start: Array) -> Array:
    """The local optima found, best first."""
    small, seeds = problem.on_rows(_FEW_ROWS), np.empty((0, len(start)))
    for errors in problem.model.equations.keys() - {problem.errors}:
        # The other kind of error has other linear parameters, and so is hard in other places.
        relative = np.exp(-2 * small.data.log_output) if errors == "additive" else 1
        data = replace(small.data, weights=small.data.weights * relative)
        other = replace(small, errors=errors, data=data)
        seeds = _distinct(*_explore(other, start, seeds))[:4]
    reached, rss = _explore(small, start, seeds)
    points = _distinct(reached, rss)
    # The best points may all lie along one endless valley, so true minima go on as well.
    finalists = [
        point
        for group in (points, points[_is_minimum(small, points)])
        for point in islice(filter(problem.is_defined, group), _FINALISTS)
    ]
    if not finalists:
        raise EstimationError(
            "No parameter values were found at which the function is defined and positive for "
            "every row. Check the formula, and give --start or --bounds."
        )
    twins = reached[_levels(rss) == _levels(rss).min()]  # as a and -a are, where a² is estimated
    finalists.append(twins[np.abs(twins - points[0]).sum(axis=1).argmax()])
    points, rss = descend(problem.on_rows(_MANY_ROWS), np.array(finalists), 300)
    return points[np.argsort(_levels(rss), kind="stable")]


def polish(problem: Problem, point: Array) -> Array:
    """The nearest optimum, to full precision."""
    (point,), (rss,) = descend(problem, point[None], 100)
    free = problem.low < problem.high
    if not 0 < rss < np.inf:
        return np.asarray(point)
    latest: dict[str, Array] = {}

    def residuals(values: Array) -> Array:
        trial = point.copy()
        trial[free] = values
        found, jacobian, _ = problem.residuals(trial[None])
        latest["jacobian"] = jacobian[0][:, free]
        return np.asarray(found[0] if np.isfinite(latest["jacobian"]).all() else found[0] * np.nan)

    found = least_squares(
        residuals,
        point[free],
        lambda _: latest["jacobian"],
        bounds=(problem.low[free], problem.high[free]),
        method="dogbox",  # it leaves a parameter exactly on its bound
        x_scale="jac",
        ftol=1e-14,
        xtol=None,
        gtol=None,
        max_nfev=30,
    )
    if 2 * found.cost < rss:
        point[free] = found.x
    return np.asarray(point)
