"""The best fit within a specification."""

import math
from functools import cache
from itertools import compress, islice
from typing import Any

import numpy as np

from kmenta.errors import EstimationError
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.objective import Objective
from kmenta.numeric.ces.optimum import Optimum, in_data_units, named, tidied
from kmenta.numeric.ces.search import search
from kmenta.numeric.ces.specification import Specification
from kmenta.numeric.sample import Sample

Face = frozenset[tuple[str, float]]  # shares that are held on one of their bounds
_MOST_FACES = 3**4  # all that four bounded shares have


def best_fit(sample: Sample, specification: Specification, hint: Array | None = None) -> Optimum:
    """The global optimum. ``hint`` is a point from which to start as well."""
    if specification.bounded_shares:
        optimum = _ShareBounds(sample, specification).best()
    else:
        objective = Objective.of(sample, specification)
        optimum = tidied(specification, objective, search(objective, hint))
    if not (math.isfinite(optimum.rss) and optimum.objective.rss_unit > 1e-280):
        raise EstimationError(
            "The sum of squares is beyond the range of floating-point numbers. "
            "Rescale the data with --normalize, or loosen --fix and --bounds."
        )
    return optimum


class _ShareBounds:
    """An active-set method for bounds on the shares of one nest, which are no box in log odds.

    Each step is a global search that holds some shares on a bound and ignores the other bounds.
    """

    def __init__(self, sample: Sample, specification: Specification) -> None:
        self._sample, self._specification = sample, specification
        self._names = specification.deltas
        self._low, self._high = np.array([specification.ranges[n] for n in self._names], float).T
        self._search = cache(self._search_face)
        self._feasible: list[tuple[Optimum, Face, Array]] = []

    def best(self) -> Optimum:
        """The best of the feasible optima."""
        room = self._high - self._low
        self._walk(frozenset(), self._low + room * (1 - self._low.sum()) / room.sum())
        self._release_bounds()
        self._branch_and_bound()
        return self._leader()[0]

    def _leader(self) -> tuple[Optimum, Face, Array]:
        return min(self._feasible, key=lambda found: found[0].rss)

    def _release_bounds(self) -> None:
        """Let go of one bound at a time, while that gains. It ends at a local optimum."""
        tried = set()
        while (leader := self._leader())[1] not in tried:
            _, face, shares = leader
            tried.add(face)
            for held in sorted(face):
                self._walk(face - {held}, shares)

    def _branch_and_bound(self) -> None:
        """Try as equalities the bounds of each share that a better, infeasible optimum breaks."""
        faces: list[Face] = [frozenset()]
        for face in islice(faces, _MOST_FACES):
            shares, rss = self._search(face)
            broken = self._beyond(shares[rss < self._leader()[0].rss]).any(axis=0)
            for name in compress(self._names, broken):
                for child in (face | {(name, end)} for end in self._specification.ranges[name]):
                    if (
                        child not in faces
                        and self._specification.fixing(dict(child)).shares_can_sum_to_one
                    ):
                        faces.append(child)

    def _walk(self, face: Face, shares: Array) -> None:
        """From feasible ``shares`` towards the face's optimum, taking on each bound in the way."""
        target = self._search(face)[0][0]
        beyond = self._beyond(target)
        if beyond.any():
            walls = target.clip(self._low, self._high)
            parts = np.where(beyond, (walls - shares) / (target - shares), np.inf)
            first = parts.argmin()
            wall = self._names[first], float(walls[first])
            self._walk(face | {wall}, shares + parts[first] * (target - shares))

    def _search_face(self, face: Face) -> tuple[Array, Array]:
        """The shares and RSS of the face's optima. The best feasible one is remembered."""
        specification = self._specification.fixing(dict(face))
        objective = Objective.of(self._sample, specification)
        optima = search(objective)
        values = named(objective.tree, in_data_units(objective, optima.points)[0].T)
        shares: Array = np.transpose([values[name] for name in self._names])
        if (inside := ~self._beyond(shares).any(axis=1)).any():
            optimum = tidied(specification, objective, optima.only(inside))
            self._feasible.append((optimum, face, shares[inside][0]))
        return shares, optima.rss * objective.rss_unit

    def _beyond(self, shares: Array) -> Any:
        return np.abs(shares - shares.clip(self._low, self._high)) > 1e-11
