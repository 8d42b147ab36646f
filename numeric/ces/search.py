"""The global search: screen many points, descend from the promising ones, and look again."""

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces import starts
from kmenta.numeric.ces.descent import Optima, descend
from kmenta.numeric.ces.nesting import NU
from kmenta.numeric.ces.objective import Objective

SEARCH_ROWS = 4096  # a larger table is searched on a part first
# By the number of shares, ρs and rates that are free: points to screen, and most to descend from.
_EFFORT = {1: (64, 4), 2: (96, 6), 3: (256, 12), 4: (384, 16), 5: (512, 20), 6: (512, 20)}
_MOST_EFFORT = (1024, 40)
# How far an RSS may lie above the best, in residual variances, and still be followed.
_RIVAL, _ON_A_PART = 5.0, 50.0
_SHARP = 3.0  # ρ times the spread of the log ratio from which kinks can trap a descent


def search(objective: Objective) -> Optima:
    """Local optima that may matter, the best first."""
    return _search(objective, _RIVAL)[0]


def _search(objective: Objective, variances: float) -> tuple[Optima, Array]:
    """The optima, and the screened points that fit nearly as well."""
    margin = variances / (objective.rows - len(objective.free))
    shape = [at for at in objective.free if at > NU]
    count, descents = _EFFORT.get(len(shape), _MOST_EFFORT)
    blank = starts.blank_point(objective)
    if not shape:
        points = blank[None]
        rss, chosen = objective.screen(points), points
    elif objective.rows <= SEARCH_ROWS:
        points, neighbours = starts.scatter(objective, blank, shape, count)
        rss = objective.screen(points)
        chosen = points[starts.valleys(rss, neighbours, descents)]
    else:
        earlier, points = _search(_part(objective), _ON_A_PART)
        rss = objective.screen(points, earlier.points[0])
        followed = earlier.settled & (
            earlier.rss <= earlier.rss[0] * (1 + _ON_A_PART / SEARCH_ROWS)
        )
        followed[0] = True
        chosen = np.vstack([earlier.points[followed][:descents], points[np.argsort(rss)[:3]]])
    optima = descend(objective, chosen if len(chosen) else points[:1], margin=margin).ranked()
    for _ in range(6):
        record = optima.rss[0]
        near = np.vstack(
            [
                points[rss <= record * (1 + margin)],
                optima.points[optima.rss <= record * (1 + margin)],
            ]
        )
        fresh = _second_look(objective, optima.points[0], near, record * (1 + margin), shape)
        if not len(fresh):
            break
        optima = optima.joined(descend(objective, fresh, margin=margin, record=record))
        if optima.rss[0] >= record * (1 - 1e-7):
            break
    return optima, points[rss <= optima.rss[0] * (1 + margin)]


def _second_look(
    objective: Objective, best: Array, near: Array, limit: float, shape: list[int]
) -> Array:
    """New starts that differ from the ``best`` point in one nest only.

    Scattering a single nest revives one whose share has died out. Corners are tried where one of
    the points that fit ``near`` to the best is close to Leontief.
    """
    fresh = [near[:0]]
    for nest, spread in zip(objective.tree.nests, objective.gap_spreads, strict=True):
        own = [at for at in (nest.odds, nest.rho) if at in shape]
        if 0 < len(own) < len(shape) and objective.rows <= SEARCH_ROWS:
            points, neighbours = starts.scatter(objective, best, own, 96)
            fresh.append(points[starts.valleys(objective.screen(points, best), neighbours, 4)])
        if nest.odds in shape and (near[:, nest.rho] * spread > _SHARP).any():
            points, neighbours = starts.corners(objective, best, nest, min(2 * objective.rows, 128))
            rss = objective.screen(points, best)
            chosen = starts.valleys(rss, neighbours, 4)
            fresh.append(points[chosen[rss[chosen] < limit]])
    return np.concatenate(fresh)


def _part(objective: Objective) -> Objective:
    """An eighth of the rows, weighted to stand for all. Influential rows are the most likely."""
    x = objective.log_inputs - objective.log_inputs.mean(axis=1, keepdims=True)
    weights = objective.weights * (objective.observed**2 if objective.additive else 1)
    influence = weights * np.abs(x - x.mean(axis=0)).max(axis=0) ** 4
    wanted = max(objective.rows // 8, SEARCH_ROWS) * 0.9
    parts = 1 / objective.rows + weights / weights.sum() + influence / influence.sum()
    chances = np.minimum(wanted * parts / 3, 1)
    rows = np.flatnonzero(np.random.default_rng(0).random(objective.rows) < chances)
    return objective.take(rows, 1 / chances[rows])
