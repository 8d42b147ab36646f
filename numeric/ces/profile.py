"""The least RSS for given values of ρ, and the likelihood intervals that follow from it."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces import starts
from kmenta.numeric.ces.descent import Optima, descend
from kmenta.numeric.ces.nesting import LARGEST_RHO
from kmenta.numeric.ces.objective import Objective
from kmenta.numeric.ces.optimum import Optimum
from kmenta.numeric.ces.search import SEARCH_ROWS, thinned
from kmenta.numeric.ces.specification import Specification


def ladder(optimum: Optimum, name: str, count: int) -> Array:
    """Rising values of one ρ over the range in which the data can tell them apart."""
    at = optimum.objective.tree.rhos[name]
    return np.unique(starts.rho_ladder(optimum.objective, at, np.linspace(0, 1, count)))


def _rivals(optimum: Optimum) -> Array:
    return optimum.others.points[optimum.others.settled][1:3]


@np.errstate(all="ignore")
def least_at(optimum: Optimum, held: tuple[int, ...], values: Array) -> Optima:
    """The best fit for each row of ``values`` of the ρs ``held``. Like rows should be adjacent."""
    objective, count = optimum.objective, len(values)
    if objective.rows > SEARCH_ROWS:
        seeds = least_at(replace(optimum, objective=thinned(objective)), held, values).points
        return descend(objective, seeds, objective.concentrate(seeds), held=held)
    known = np.vstack([optimum.point, _rivals(optimum)])
    places = np.repeat(np.arange(count), len(known))
    seeds = _moved(objective, np.tile(known, (count, 1)), held, values[places])
    if varied := [at for at in objective.shape if at not in held]:
        effort = min(len(varied), 4)
        for place, base in enumerate(seeds[:: len(known)]):
            points, neighbours = starts.scatter(objective, base, varied, 48 * effort)
            rss = objective.screen(points, optimum.point)
            chosen = starts.valleys(rss, neighbours, 1 + effort)
            seeds, places = (
                np.vstack([seeds, points[chosen]]),
                np.append(places, [place] * len(chosen)),
            )
    best = Optima(np.tile(optimum.point, (count, 1)), np.full(count, np.inf), np.zeros(count, bool))
    while len(seeds):  # a better fit at one value is a start for the values beside it
        found = descend(objective, seeds, objective.concentrate(seeds), held=held)
        before = best.rss.copy()
        for place, point, reached in zip(places.tolist(), found.points, found.rss, strict=True):
            if reached <= best.rss[place]:
                best.points[place], best.rss[place] = point, reached
        improved = np.flatnonzero(best.rss < before * (1 - 1e-4) - objective.rounding)
        sources, places = np.repeat(improved, 2), (improved[:, None] + np.array([-1, 1])).ravel()
        places = np.clip(places, 0, count - 1)
        seeds = _moved(objective, best.points[sources], held, values[places])
    return best


def _moved(objective: Objective, points: Array, held: tuple[int, ...], values: Array) -> Array:
    for at, rhos in zip(held, values.T, strict=True):
        points = starts.sharpened(objective, points, at, rhos)
    return points


@dataclass(eq=False)
class Profile:
    """The RSS over one ρ, with every other parameter at its best."""

    optimum: Optimum
    name: str

    @property
    def _at(self) -> int:
        return self.optimum.objective.tree.rhos[self.name]

    @cached_property
    def _grid(self) -> Optima:
        optimum, at = self.optimum, self._at
        more = [optimum.point[at], optimum.objective.upper[at], *_rivals(optimum)[:, at]]
        rhos = np.union1d(ladder(optimum, self.name, 24), more)
        return least_at(optimum, (at,), rhos[:, None])

    def at(self, rhos: Array) -> Array:
        """The least RSS, in the sample's units, for each of ``rhos``."""
        found = least_at(self.optimum, (self._at,), rhos[:, None])
        return found.rss * self.optimum.objective.rss_unit

    @np.errstate(all="ignore")
    def interval(self, excess: float) -> tuple[float, float]:
        """The least and greatest ρ whose RSS exceeds the optimum's by at most that fraction."""
        rhos, least = self._grid.points[:, self._at], self.optimum.scaled_rss
        allowed = least * excess + self.optimum.objective.rounding
        inside = np.flatnonzero(
            (self._grid.rss - least <= allowed) | (rhos == self.optimum.point[self._at])
        )
        first, last = inside[0], inside[-1]
        lower = rhos[0] if first == 0 else self._crossing(first, first - 1, allowed)
        upper = rhos[-1] if last == len(rhos) - 1 else self._crossing(last, last + 1, allowed)
        return float(lower), np.inf if upper == LARGEST_RHO else float(upper)

    def _crossing(self, inside: int, outside: int, allowed: float) -> float:
        from scipy.optimize import brentq

        objective, at, ends = self.optimum.objective, self._at, self._grid.points[[inside, outside]]

        @cache
        def beyond(rho: float) -> float:
            seeds = starts.sharpened(objective, ends, at, np.full(2, rho))
            found = descend(objective, seeds, objective.concentrate(seeds), held=(at,))
            rise = found.rss.min() - self.optimum.scaled_rss
            return float(np.sqrt(max(rise, 0) / allowed) - 1)  # nearly linear in ρ

        near, far = ends[:, at]
        if beyond(near) >= 0 or beyond(far) <= 0:  # the limit is on the grid, up to rounding
            return float(near if beyond(near) >= 0 else far)
        return float(brentq(beyond, near, far, xtol=1e-9, rtol=1e-8))


def profiles_of(optimum: Optimum, specification: Specification) -> dict[str, Profile]:
    """A profile for each free ρ. There is none where descent could not keep to the bounds."""
    free = [name for name in optimum.objective.tree.rhos if not specification.is_fixed(name)]
    return {} if specification.bounded_shares else {name: Profile(optimum, name) for name in free}
