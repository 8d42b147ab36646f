"""An optimum of the exact CES, and its parameters in the data's own units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces import starts
from kmenta.numeric.ces.descent import Optima
from kmenta.numeric.ces.nesting import (
    CERTAIN,
    LAMBDA,
    LARGEST_RHO,
    LOG_GAMMA,
    NU,
    Expansion,
    Nest,
    Tree,
    log_output,
    rebased,
)
from kmenta.numeric.ces.objective import Objective
from kmenta.numeric.ces.specification import Specification, region

_SAME_FIT = 1e-9  # a relative difference in RSS that counts as none
_RHO_LADDER = np.array([10.0, 20, 50, 100, 200, 500, 1000, 3000, LARGEST_RHO])


@dataclass
class Optimum:
    """``point`` is measured from the objective's origin. ``others`` are all the local optima."""

    specification: Specification
    objective: Objective
    point: Array
    scaled_rss: float  # in the objective's units
    saturated: list[str]  # the ρs that fit as well at infinity
    others: Optima

    @property
    def rss(self) -> float:
        return self.scaled_rss * self.objective.rss_unit

    @cached_property
    def dropped_inputs(self) -> set[int]:
        """The inputs on which output does not depend, because a share is 0 or 1."""
        tree = self.objective.tree
        return {
            leaf
            for nest in tree.nests
            if abs(self.point[nest.odds]) == CERTAIN
            for leaf in tree.leaves(nest.second if self.point[nest.odds] > 0 else nest.first)
        }

    def is_active(self, branch: int) -> bool:
        return not self.dropped_inputs.issuperset(self.objective.tree.leaves(branch))

    @cached_property
    def mixing(self) -> list[Nest]:
        """The nests in which both branches count."""
        nests = self.objective.tree.nests
        return [n for n in nests if self.is_active(n.first) and self.is_active(n.second)]

    @cached_property
    def idle(self) -> dict[str, float]:
        """The δs and ρs that have no effect on the fit, and a plain value to show for each."""
        tree = self.objective.tree
        idle = dict.fromkeys(tree.rhos.keys() - {nest.rho_name for nest in self.mixing}, 1.0)
        for branch, nest in enumerate(tree.nests, tree.inputs):
            if not (tree.flat or self.is_active(branch)):
                idle[nest.delta_name] = 0.5
        return idle

    @property
    def unbounded(self) -> list[str]:
        """The ρs that run to infinity."""
        return [name for name in self.saturated if name not in self.idle]

    @cached_property
    def in_data_units(self) -> tuple[Array, Array]:
        """The point, and its Jacobian."""
        (point,), (jacobian,) = in_data_units(self.objective, self.point[None])
        return point, jacobian

    @cached_property
    def values(self) -> dict[str, float]:
        """The reported parameters but σ. Those on a bound are exactly on it."""
        found = named(self.objective.tree, self.in_data_units[0])
        values = {}
        for name, (low, high) in self.specification.ranges.items():
            value = min(max(self.idle.get(name, float(found[name])), low), high)
            own_bounds = {low, high}.difference(region(name))  # which logarithms have blurred
            values[name] = next(
                (b for b in own_bounds if math.isclose(value, b, rel_tol=1e-14)), value
            )
        return values

    def log_odds(self, name: str) -> float:
        """logit(δ) in the data's units, which keeps its digits where δ itself cannot."""
        tree, point = self.objective.tree, self.in_data_units[0]
        if not tree.flat:
            return next(float(point[n.odds]) for n in tree.nests if n.delta_name == name)
        logs = {f"delta_{tree.nests[0].second + 1}": 0.0}  # of the shares, but for a common factor
        for nest in tree.nests:
            logs[nest.delta_name] = point[nest.odds] + np.logaddexp.reduce([*logs.values()])
        return float(logs.pop(name) - np.logaddexp.reduce([*logs.values()]))

    def alternatives(self, limit: float) -> Iterator["Optimum"]:
        """The other local optima with an RSS below ``limit``, the best first."""
        distinct = self.others.rss > self.others.rss[0] * (1 + 1e-7)
        others = self.others.only(self.others.settled & distinct)
        for index in np.flatnonzero(others.rss * self.objective.rss_unit < limit):
            from_here = others.only(np.arange(index, len(others.rss)))
            yield tidied(self.specification, self.objective, from_here)

    def expansion(self, log_inputs: Array, time: Array | None) -> Expansion:
        """At rows in the sample's units. Its ln Y is measured from the objective's origin."""
        return Expansion(self.objective.tree, self.point[None], *self._centred(log_inputs, time))

    def surface(self, log_inputs: Array, time: Array | None) -> Array:
        """Fitted output in the sample's units: its logarithm, unless errors are additive."""
        fitted = self.log_surface(log_inputs, time)
        return np.exp(fitted) if self.objective.additive else fitted

    def log_surface(self, log_inputs: Array, time: Array | None) -> Array:
        objective, points = self.objective, self.point[None]
        x, t = self._centred(log_inputs, time)
        fitted: Array = log_output(points, objective.tree.log_mean(points, x, t), t)[0]
        return fitted + objective.output_origin

    def _centred(self, log_inputs: Array, time: Array | None) -> tuple[Array, Array]:
        trend = np.zeros(log_inputs.shape[1]) if time is None else time - self.objective.time_origin
        return log_inputs - self.objective.input_origin[:, None], trend


def in_data_units(objective: Objective, points: Array) -> tuple[Array, Array]:
    """``points`` for inputs, time and output as the sample has them, and the map's Jacobians."""
    moved, jacobians = rebased(
        objective.tree, points, -objective.input_origin, -objective.time_origin
    )
    moved[:, LOG_GAMMA] += objective.output_origin
    return moved, jacobians


def named(tree: Tree, point: Array) -> dict[str, Array]:
    """The reported parameters from the first axis of ``point``, which may be complex."""
    values = {"gamma": np.exp(point[LOG_GAMMA]), "nu": point[NU], "lambda": point[LAMBDA]}
    for i, at in enumerate(tree.drifts, 1):
        values[f"lambda_{i}"] = point[at] + point[LAMBDA] / point[NU]
    left = point[NU] ** 0
    for nest in reversed(tree.nests):
        odds = point[nest.odds]
        small = np.exp(np.where(odds.real > 0, -odds, odds))
        major, minor = left / (1 + small), left * small / (1 + small)
        first, second = np.where(odds.real > 0, (major, minor), (minor, major))
        values[nest.rho_name], values[nest.delta_name] = point[nest.rho], first
        left = second if tree.flat else left
    if tree.flat:
        values[f"delta_{tree.nests[0].second + 1}"] = left
    values["sigma"] = 1 / (1 + values["rho"])
    return values


def tidied(specification: Specification, objective: Objective, optima: Optima) -> Optimum:
    """The best optimum, moved onto each bound that fits as well: descent only approaches them."""
    point, rss = optima.points[0], float(optima.rss[0])
    same = rss * (1 + _SAME_FIT) + objective.rounding
    tree, saturated = objective.tree, []
    for at in objective.free:
        for end in (objective.lower[at], objective.upper[at]):
            fading = abs(end) == CERTAIN and point[at] * np.sign(end) > 5
            if fading or 0 < abs(end - point[at]) < 1e-4:
                moved = point.copy()
                moved[at] = end
                if (there := objective.concentrate(moved[None])[0]) <= same:
                    point, rss = moved, float(there)
    for name, at in tree.rhos.items():
        if point[at] >= _RHO_LADDER[0] and objective.lower[at] < objective.upper[at] == LARGEST_RHO:
            rhos = _RHO_LADDER[objective.lower[at] <= _RHO_LADDER]
            ladder = starts.sharpened(objective, np.tile(point, (len(rhos), 1)), at, rhos)
            sums = objective.concentrate(ladder)
            if sums[-1] <= same:
                least = int(np.argmax(sums <= same))
                point, rss = ladder[least], float(sums[least])
                saturated.append(name)
    return Optimum(specification, objective, point, rss, saturated, optima)
