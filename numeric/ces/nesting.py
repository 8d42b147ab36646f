"""Every exact CES as a tree of two-branch nests, evaluated for many parameter vectors at once.

A *point* is a parameter vector: ln γ, λ and ν, then each nest's log odds θ = logit(δ), the ρs,
and each input's own rate of technical change. Arrays of points are (points, parameters). One nest
of M inputs is a chain of two-branch nests that share their ρ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.generated.ces_nest import gain, gain_derivatives, gain_derivatives_near_zero

LOG_GAMMA, LAMBDA, NU = range(3)
CERTAIN = 1e9  # the log odds that stand for δ = 1: no ρ and no data can offset them
LARGEST_RHO = 1e4  # stands for ρ = ∞


class Nest(NamedTuple):
    """Branches count the inputs and then the nests. ``odds`` and ``rho`` are places in a point."""

    first: int
    second: int
    odds: int
    rho: int
    delta_name: str
    rho_name: str


@dataclass(frozen=True)
class Tree:
    """The nests, each after its branches. ``drifts`` places the factor-augmenting rates."""

    inputs: int
    nests: tuple[Nest, ...]
    drifts: tuple[int, ...]
    size: int
    flat: bool

    @classmethod
    def nested(cls, inputs: int, augmenting: bool) -> "Tree":
        """(X1, X2), or (X1, X2), X3, or (X1, X2), (X3, X4)."""
        joins = {
            2: [(0, 1, "")],
            3: [(0, 1, "_1"), (3, 2, "")],
            4: [(0, 1, "_1"), (2, 3, "_2"), (4, 5, "")],
        }[inputs]
        nests = [
            Nest(first, second, 3 + 2 * k, 4 + 2 * k, "delta" + suffix, "rho" + suffix)
            for k, (first, second, suffix) in enumerate(joins)
        ]
        return cls._of(nests, augmenting, flat=False)

    @classmethod
    def chain(cls, order: Sequence[int], augmenting: bool) -> "Tree":
        """One ρ for all. The inputs join in ``order``, each as the first branch of a new nest."""
        inputs = len(order)
        nests = [
            Nest(new, inputs + k - 1 if k else order[0], 4 + k, 3, f"delta_{new + 1}", "rho")
            for k, new in enumerate(order[1:])
        ]
        return cls._of(nests, augmenting, flat=True)

    @classmethod
    def _of(cls, nests: list[Nest], augmenting: bool, flat: bool) -> "Tree":
        inputs, used = len(nests) + 1, 1 + max(nests[-1].odds, nests[-1].rho)
        drifts = tuple(range(used, used + inputs)) if augmenting else ()
        return cls(inputs, tuple(nests), drifts, used + len(drifts), flat)

    @cached_property
    def rhos(self) -> dict[str, int]:
        """Each ρ's place, the outermost first."""
        return {nest.rho_name: nest.rho for nest in (self.nests[-1], *self.nests)}

    def leaves(self, branch: int) -> list[int]:
        """The inputs in a branch."""
        if branch < self.inputs:
            return [branch]
        nest = self.nests[branch - self.inputs]
        return self.leaves(nest.first) + self.leaves(nest.second)

    def effective_inputs(self, points: Array, log_inputs: Array, time: Array) -> list[Array]:
        """The log inputs, with any factor-augmenting change."""
        if not self.drifts:
            return list(log_inputs[:, None])
        return [
            x + points[:, at, None] * time for x, at in zip(log_inputs, self.drifts, strict=True)
        ]

    def log_mean(self, points: Array, log_inputs: Array, time: Array) -> Array:
        """The log of the outermost CES mean, as (points, rows)."""
        levels = self.effective_inputs(points, log_inputs, time)
        for nest in self.nests:
            levels.append(join(nest, points, levels))
        return levels[-1]


def join(nest: Nest, points: Array, levels: list[Array]) -> Array:
    """A nest's log mean from the ``levels`` of its branches."""
    second = levels[nest.second]
    return second + gain(levels[nest.first] - second, *_odds_and_rho(nest, points))


def _odds_and_rho(nest: Nest, points: Array) -> tuple[Array, Array]:
    if len(points) == 1:  # NumPy is several times quicker with numbers than with small arrays
        return points[0, nest.odds], points[0, nest.rho]
    return points[:, nest.odds, None], points[:, nest.rho, None]


def _gain_derivatives(gap: Array, odds: Array, rho: Array) -> list[Array]:
    found = list(gain_derivatives(gap, odds, rho))
    if np.count_nonzero(near := abs(rho) < 1e-4):
        for at, value in zip((3, 8, 9), gain_derivatives_near_zero(gap, odds, rho), strict=True):
            found[at] = np.where(near, value, found[at])
    return found


def log_output(points: Array, log_mean: Array, time: Array) -> Array:
    """ln Y, as (points, rows)."""
    logs = points[:, NU, None] * log_mean + points[:, :1]
    if np.count_nonzero(points[:, LAMBDA]):
        logs += points[:, LAMBDA, None] * time
    return logs


class Expansion:
    """ln Y and its derivatives by the parameters: the chain rule over the generated kernel.

    ``gradient`` is (points, parameters, rows). For each nest, ``gaps`` holds its first branch
    less its second, and ``gap_slopes`` the gradient of that, or None where it is zero.
    """

    def __init__(self, tree: Tree, points: Array, log_inputs: Array, time: Array) -> None:
        self.tree, self.points = tree, points
        shape = (len(points), tree.size, len(time))
        levels = tree.effective_inputs(points, log_inputs, time)
        slopes: list[Any] = [None] * tree.inputs
        for branch, at in enumerate(tree.drifts):
            slopes[branch] = np.zeros(shape)
            slopes[branch][:, at] = time
        self.gaps: list[Array] = []
        self.gap_slopes: list[Array | None] = []
        self.shares: list[Array] = []
        self._bends: list[list[Array]] = []
        for nest in tree.nests:
            first, second = slopes[nest.first], slopes[nest.second]
            gap = levels[nest.first] - levels[nest.second]
            gap_slope = first if second is None else -second if first is None else first - second
            value, share, by_odds, by_rho, *bends = _gain_derivatives(
                gap, *_odds_and_rho(nest, points)
            )
            slope = np.zeros(shape) if gap_slope is None else share[:, None] * gap_slope
            if second is not None:
                slope += second
            slope[:, nest.odds] += by_odds
            slope[:, nest.rho] += by_rho
            levels.append(levels[nest.second] + value)
            slopes.append(slope)
            self.gaps.append(gap)
            self.gap_slopes.append(gap_slope)
            self.shares.append(share)
            self._bends.append(bends)
        self._mean_slope: Array = slopes[-1]
        self.log_output = log_output(points, levels[-1], time)
        self.gradient: Array = self._mean_slope * points[:, NU, None, None]
        self.gradient[:, LOG_GAMMA] = 1
        self.gradient[:, LAMBDA] = time
        self.gradient[:, NU] = levels[-1]

    def spread(self, whole: Array) -> list[Array]:
        """``whole`` passed down the tree by the shares: what reaches each branch."""
        reaching = [whole] * (2 * self.tree.inputs - 1)
        for k, nest in reversed(list(enumerate(self.tree.nests))):
            here = reaching[self.tree.inputs + k]
            reaching[nest.first] = here * self.shares[k]
            reaching[nest.second] = here - reaching[nest.first]
        return reaching

    def curvature(self, weights: Array) -> Array:
        """The Hessians of ln Y, summed over the rows with ``weights`` (points, rows)."""
        tree = self.tree
        half = np.zeros((len(self.points), tree.size, tree.size))
        half[:, NU] = (self._mean_slope @ weights[:, :, None])[:, :, 0]
        reaching = self.spread(weights * self.points[:, NU, None])[tree.inputs :]
        for nest, weight, slope, bends in zip(
            tree.nests, reaching, self.gap_slopes, self._bends, strict=True
        ):
            gap_gap, gap_odds, gap_rho, odds_odds, odds_rho, rho_rho = bends
            half[:, nest.odds, nest.odds] += np.vecdot(weight, odds_odds) / 2
            half[:, nest.odds, nest.rho] += np.vecdot(weight, odds_rho)
            half[:, nest.rho, nest.rho] += np.vecdot(weight, rho_rho) / 2
            if slope is not None:
                half += (slope * (weight * gap_gap / 2)[:, None]) @ slope.mT
                half[:, nest.odds] += np.vecdot(slope, (weight * gap_odds)[:, None])
                half[:, nest.rho] += np.vecdot(slope, (weight * gap_rho)[:, None])
        return half + half.mT


def rebased(tree: Tree, points: Array, log_inputs: Array, time: float) -> tuple[Array, Array]:
    """The same functions with ``log_inputs`` and ``time`` as the origin, and that map's Jacobians.

    The new γ is output there, and the new δs are the branches' shares there.
    """
    there = Expansion(tree, points, log_inputs[:, None], np.array([time]))
    moved, jacobians = points.copy(), np.tile(np.eye(tree.size), (len(points), 1, 1))
    moved[:, LOG_GAMMA] = there.log_output[:, 0]
    jacobians[:, LOG_GAMMA] = there.gradient[:, :, 0]
    for nest, gap, slope in zip(tree.nests, there.gaps, there.gap_slopes, strict=True):
        moved[:, nest.odds] -= points[:, nest.rho] * gap[..., 0]
        jacobians[:, nest.odds, nest.rho] -= gap[..., 0]
        if slope is not None:
            jacobians[:, nest.odds] -= points[:, nest.rho, None] * slope[:, :, 0]
    return moved, jacobians
