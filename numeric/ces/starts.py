"""Where the global search starts: points spread over all the shapes that the data can show."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from kmenta.numeric.arrays import Array, Indices
from kmenta.numeric.ces.nesting import CERTAIN, NU, Nest, join
from kmenta.numeric.ces.objective import Objective

_SHARPEST = 60.0  # ρ times the spread of the log ratio; beyond it, isoquants look like corners
_MOST_KINKS = 128
_SKETCH = 16  # rows that are enough to see how far a nest's branches range


@cache
def _design(dimensions: int, count: int) -> tuple[Array, Indices]:
    """Evenly spread points of the unit cube (an additive recurrence), and their neighbours."""
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / (dimensions + 1))
    cube = (0.5 + np.arange(count)[:, None] / root ** np.arange(1, dimensions + 1)) % 1
    distances = (cube**2).sum(axis=1) - 2 * cube @ cube.T
    nearest = dimensions + 3
    return cube, np.argpartition(distances, nearest, axis=1)[:, : nearest + 1]


def blank_point(objective: Objective) -> Array:
    """Even odds, Cobb-Douglas and constant returns, as far as the box allows."""
    point = np.zeros(objective.tree.size)
    point[NU] = 1
    return np.minimum(np.maximum(point, objective.lower), objective.upper)


def scatter(
    objective: Objective, base: Array, varied: Sequence[int], count: int
) -> tuple[Array, Indices]:
    """``count`` copies of ``base`` in which the ``varied`` parameters are spread out.

    Also returns, for each point, the positions of its nearest neighbours.
    """
    cube, neighbours = _design(len(varied), count)
    fractions = dict(zip(varied, cube.T, strict=True))
    tree, lower, upper = objective.tree, objective.lower, objective.upper
    points = np.tile(base, (count, 1))
    for at in fractions.keys() & objective.spreads:
        points[:, at] = rho_ladder(objective, at, fractions[at])
    for at in fractions.keys() & tree.drifts:
        rates = np.sinh(8 * fractions[at] - 4) / 6 * max(0.5, *objective.spreads.values())
        points[:, at] = np.clip(rates / objective.time_spread, lower[at], upper[at])
    rows = slice(None) if len(tree.nests) == 1 else _sketch(objective)
    levels = tree.effective_inputs(points, objective.log_inputs[:, rows], objective.time[rows])
    for nest in tree.nests:
        if nest.odds in fractions:
            gaps = levels[nest.first] - levels[nest.second]
            odds = _odds(gaps, points[:, nest.rho], fractions[nest.odds])
            odds += math.log(len(tree.leaves(nest.first)) / len(tree.leaves(nest.second)))
            points[:, nest.odds] = np.minimum(np.maximum(odds, lower[nest.odds]), upper[nest.odds])
        if nest is not tree.nests[-1]:
            levels.append(join(nest, points, levels))
    return points, neighbours


def rho_ladder(objective: Objective, at: int, fractions: Array) -> Array:
    """Values of ρ from its lower bound up: evenly spaced near 0, and geometrically far out."""
    lower, upper, spread = objective.lower[at], objective.upper[at], objective.spreads[at]
    top = min(upper, max(_SHARPEST / spread, 4 * lower))
    low, high = np.arcsinh(lower * spread), np.arcsinh(top * spread)
    rhos = np.sinh(low + (high - low) * (1.06 * fractions - 0.06)) / spread  # some on the bound
    return np.asarray(np.minimum(np.maximum(rhos, lower), upper))


def _odds(gaps: Array, rho: Array, fractions: Array) -> Array:
    """Log odds that spread the share if ρ is small, and the isoquant's kink if ρ is large."""
    ends = rho * gaps.min(axis=-1), rho * gaps.max(axis=-1)
    low, high = np.minimum(*ends), np.maximum(*ends)
    odds: Array = 1.2 * np.log(fractions / (1 - fractions)) + low + fractions * (high - low)
    return odds


def _sketch(objective: Objective) -> Indices:
    """A few rows, among them those with the most extreme input ratios."""
    x = objective.log_inputs
    ratios = (x[i] - x[j] for i in range(len(x)) for j in range(i))
    extremes = [row for ratio in ratios for row in (ratio.argmin(), ratio.argmax())]
    return np.append(np.arange(0, objective.rows, 1 + objective.rows // _SKETCH), extremes)


def valleys(rss: Array, neighbours: Indices, count: int) -> Indices:
    """The best ``count`` of the points that fit at least as well as all of their neighbours."""
    lowest = np.flatnonzero(rss <= rss[neighbours].min(axis=1))
    return lowest[np.argsort(rss[lowest], kind="stable")[:count]]


def corners(
    objective: Objective, base: Array, nest: Nest, rows: Indices | slice
) -> tuple[Array, Indices]:
    """Copies of ``base`` with one nest nearly Leontief, and its kink at and between ``rows``.

    The RSS has a local minimum for many such kinks, too close together for ``scatter``.
    """
    tree, lower, upper = objective.tree, objective.lower, objective.upper
    levels = tree.effective_inputs(base[None], objective.log_inputs[:, rows], objective.time[rows])
    for inner in tree.nests[: tree.nests.index(nest)]:
        levels.append(join(inner, base[None], levels))
    gaps = np.sort((levels[nest.first] - levels[nest.second]).ravel())
    count = min(2 * len(gaps) - 1, _MOST_KINKS)
    kinks = np.interp(np.linspace(0, len(gaps) - 1, count), np.arange(len(gaps)), gaps)
    rho = np.clip(4 * len(gaps) / gaps.std(), lower[nest.rho], upper[nest.rho])
    if lower[nest.odds] == upper[nest.odds]:  # then only ρ can move the kink
        rho = np.clip(np.nan_to_num(base[nest.odds] / kinks), lower[nest.rho], upper[nest.rho])
    points = sharpened(objective, np.tile(base, (count, 1)), nest.rho, np.full(count, rho))
    points[:, nest.odds] = np.clip(rho * kinks, lower[nest.odds], upper[nest.odds])
    return points, _in_a_line(count)


def roundings(objective: Objective, base: Array, at: int) -> tuple[Array, Indices]:
    """Copies of ``base`` in which a kink stays where it is, and is more or less rounded off."""
    rhos = np.geomspace(1 / objective.spreads[at], objective.upper[at], 24)
    return sharpened(objective, np.tile(base, (len(rhos), 1)), at, rhos), _in_a_line(len(rhos))


def _in_a_line(count: int) -> Indices:
    beside: Indices = np.arange(count)[:, None] + np.array([-1, 1])
    return beside.clip(0, count - 1)


def sharpened(objective: Objective, points: Array, at: int, rhos: Array) -> Array:
    """``points`` with the ρ ``at`` moved to ``rhos``, and the kinks of its nests left in place."""
    moved = points.copy()
    moved[:, at] = rhos
    mild = 1 / objective.spreads[at]  # below it there is no kink, and the shares stay instead
    stretch = np.maximum(rhos, mild) / np.maximum(points[:, at], mild)
    for nest in objective.tree.nests:
        if nest.rho == at:
            moved[:, nest.odds] *= np.where(np.abs(points[:, nest.odds]) < CERTAIN, stretch, 1)
    return np.minimum(np.maximum(moved, objective.lower), objective.upper)
