"""The global search: screen many points, descend from the promising ones, and look again."""

from collections.abc import Iterator

import numpy as np

from kmenta.numeric.arrays import Array, Indices
from kmenta.numeric.ces import starts
from kmenta.numeric.ces.descent import Optima, descend
from kmenta.numeric.ces.nesting import CERTAIN
from kmenta.numeric.ces.objective import Objective

SEARCH_ROWS = 4096  # a larger table is searched on a part first
# By the number of shares, ρs and rates that are free: points to screen, and most to descend from.
# Augmenting rates count for more: ρ = 0 is a ridge for them, with valleys on either side.
_EFFORT = {1: (64, 4), 2: (96, 6), 3: (256, 12), 4: (384, 16), 5: (512, 20), 6: (512, 20)}
_MOST_EFFORT = (1024, 40)
# How far an RSS may lie above the best, in residual variances, and still be followed.
_RIVAL, _ON_A_PART = 3.0, 50.0
_LOOKS = 6  # at most so many second looks, each at what the last one found
_FEW_ROWS = 8  # where so few carry the RSS, a screen says little of the depth of a valley
_DEAD = 15.0  # log odds beyond which the minor branch has no say
_SHARP = 3.0  # ρ times the spread of the log ratio from which kinks can trap a descent


def search(objective: Objective, hint: Array | None = None) -> Optima:
    """Local optima that may matter, the best first. ``hint`` is one more start."""
    return _search(objective, _RIVAL, hint)[0]


def _search(
    objective: Objective, variances: float, hint: Array | None = None
) -> tuple[Optima, Array]:
    """The optima, and the screened points that fit nearly as well."""
    margin = variances / (objective.rows - len(objective.free))
    screened, sums, chosen = _first_look(objective)
    points, rss = screened[chosen], sums[chosen]
    if hint is not None:
        points = np.vstack([points, hint.clip(objective.lower, objective.upper)])
        rss = np.append(rss, objective.concentrate(points[-1:]))
    optima = descend(objective, points, rss, margin=margin).ranked()
    for _ in range(_LOOKS):
        record = optima.rss[0]
        limit = record * (1 + margin)
        near = np.vstack([screened[sums <= limit], optima.points[optima.rss <= limit]])
        if not (fresh := list(_second_look(objective, optima.points[0], near, limit))):
            break
        points, rss = map(np.array, zip(*fresh, strict=True))
        optima = descend(objective, points, rss, margin=margin, known=optima).ranked()
        if optima.rss[0] >= record * (1 - 1e-7):
            break
    return optima, screened[sums <= optima.rss[0] * (1 + margin)]


def _first_look(objective: Objective) -> tuple[Array, Array, Indices]:
    """Screened points, their RSS, and which of them to descend from."""
    blank, shape = starts.blank_point(objective), objective.shape
    count, descents = _EFFORT.get(len(shape) + 3 * bool(objective.tree.drifts), _MOST_EFFORT)
    if not shape:
        return blank[None], objective.screen(blank[None]), np.array([0])
    if objective.rows <= SEARCH_ROWS:
        points, neighbours = starts.scatter(objective, blank, shape, count)
        rss = objective.screen(points)
        return points, rss, starts.valleys(rss, neighbours, descents)
    part = thinned(objective)
    optima, near = _search(part, _ON_A_PART)
    followed = optima.settled & (optima.rss <= optima.rss[0] * (1 + _ON_A_PART / part.rows))
    found = np.vstack([optima.points[0], optima.points[followed][1:descents]])
    rss = np.append(objective.concentrate(found), sums := objective.screen(near, found[0]))
    best = np.argsort(sums)[:3]
    still_near = best[sums[best] <= rss.min() * (1 + _ON_A_PART / objective.rows)]
    chosen = np.append(np.arange(len(found)), len(found) + still_near)
    return np.vstack([found, near]), rss, chosen


def _second_look(
    objective: Objective, best: Array, near: Array, limit: float
) -> Iterator[tuple[Array, float]]:
    """New starts that differ from the ``best`` point in one nest only, and their RSS.

    Scattering a single nest revives one whose share has died out. Corners are tried where one of
    the points that fit ``near`` to the best is close to Leontief, where few rows carry the RSS,
    and where a share is fixed close to 0 or 1.
    """
    lopsided = objective.effective_rows < _FEW_ROWS
    for nest in objective.tree.nests:
        sharp = _SHARP / objective.spreads[nest.rho]
        own, scans = [at for at in (nest.odds, nest.rho) if at in objective.shape], []
        pinned = nest.odds not in own and _SHARP < abs(best[nest.odds]) < CERTAIN
        if 0 < len(own) < len(objective.shape) and objective.rows <= SEARCH_ROWS:
            scans.append(starts.scatter(objective, best, own, 96))
        if nest.odds in own and lopsided:
            rows = np.argsort(-objective.importance)[: max(3 * _FEW_ROWS, 8192 // objective.rows)]
            scans.append(starts.corners(objective, best, nest, rows))
        elif own and (pinned or (nest.odds in own and (near[:, nest.rho] > sharp).any())):
            scans.append(starts.corners(objective, best, nest, slice(None)))
        if nest.rho in own and best[nest.rho] > sharp:
            scans.append(starts.roundings(objective, best, nest.rho))
        # With a dead share, a kink that touches a row or two differs little from the best fit.
        alike = best[nest.rho] > sharp or abs(best[nest.odds]) > _DEAD
        for points, neighbours in scans:
            rss = objective.screen(points, best if alike or not lopsided else None)
            for at in starts.valleys(rss, neighbours, 4):
                # The valley's floor, between the points tried, is hardly lower than this.
                if 2 * rss[at] - rss[neighbours[at]].mean() < limit * (1.5 if lopsided else 1):
                    yield points[at], rss[at]


def thinned(objective: Objective) -> Objective:
    """An eighth of the rows, weighted to stand for all. Influential rows are the most likely."""
    x = objective.log_inputs - objective.log_inputs.mean(axis=1, keepdims=True)
    weights = objective.importance
    x -= x.mean(axis=0)
    influence = weights * np.einsum("ij,ij->j", x, x) ** 2  # the curvature's regressor, squared
    wanted = max(objective.rows // 8, SEARCH_ROWS) * 0.9
    parts = 1 / objective.rows + weights / weights.sum() + influence / influence.sum()
    chances = np.minimum(wanted * parts / 3, 1)
    rows = np.flatnonzero(np.random.default_rng(0).random(objective.rows) < chances)
    return objective.take(rows, 1 / chances[rows])
