"""Reciprocal moments of normal variables that are truncated on the left.

Every variable has unit variance, so means and truncation points count in standard deviations. The
moments exist if and only if each point is above zero.
"""

import math
from numbers import Real

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.generated import zoltowska as kernels

LARGEST_MEAN = 1e10  # beyond it, a standard deviation is lost in the mean's rounding
_LOWEST_POINT = 1 / LARGEST_MEAN
_REACH = 13.0  # the density there, over the square of the lowest point, is below rounding
_LEAST_KEPT = 1e-6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def reciprocal_moments(mean: float, truncation: float | None = None) -> tuple[float, float]:
    """E(1/X) and E(1/X²), for X normal with unit variance and kept at or above ``truncation``.

    By default that is Żółtowska's point, which needs a ``mean`` above 2.
    """
    x, weights = single_rule(mean, truncation_point(mean, truncation))
    return float(weights @ (1 / x)), float(weights @ x**-2)


def reciprocal_product_mean(
    means: tuple[float, float],
    correlation: float,
    truncations: tuple[float | None, float | None] = (None, None),
) -> float:
    """E[1/(XW)], for a normal pair with unit variances that is kept where both are high enough.

    Żółtowska's E[1/(X(bX + cY))] is this over s = sqrt(b² + c²), with the correlation b/s.
    """
    first, second = (truncation_point(*pair) for pair in zip(means, truncations, strict=True))
    x, w, weights = joint_rule(means, correlation, (first, second))
    return float(np.sum(weights / (x * w)))


def truncation_point(mean: float, given: float | None) -> float:
    """The ``given`` point, checked, or hers: the local minimum of the integrand of E(1/X)."""
    if not (isinstance(mean, Real) and abs(mean) <= LARGEST_MEAN):
        raise InputError(f"The mean is {mean!r}. Give a number up to {LARGEST_MEAN:g} in size.")
    if given is None and mean <= 2:
        raise InputError(
            f"Żółtowska's truncation point needs a mean above 2 standard deviations, not "
            f"{mean:.3g}. Choose a point with truncation=."
        )
    if given is None:
        return float(kernels.critical_truncation(mean))
    if not (isinstance(given, Real) and _LOWEST_POINT <= given < math.inf):
        raise InputError(
            f"The truncation point is {given!r}, and reciprocal moments exist only for one above "
            f"zero. Give at least {_LOWEST_POINT:g} standard deviations."
        )
    return float(given)


def single_rule(mean: float, point: float) -> tuple[Array, Array]:
    """Nodes and probabilities for expectations of functions with a pole at zero."""
    x, weights = _panels(_edges(np.array(mean), 1.0, point), np.array(mean), 1.0)
    return x, _given_kept(weights)


def joint_rule(
    means: tuple[float, float], correlation: float, points: tuple[float, float]
) -> tuple[Array, Array, Array]:
    """Likewise for a pair: a column of X, the nodes of W given each, and their probabilities."""
    if not (isinstance(correlation, Real) and -1 < correlation < 1):
        raise InputError(f"The correlation is {correlation!r}. Give one strictly inside (-1, 1).")
    spread, centre = math.sqrt(1 - correlation**2), np.array(means[0])
    edges = _edges(centre, 1.0, points[0])
    if correlation:  # the inner integral changes quickly where W's mean nears its truncation
        marks = _edges(np.array(points[1]), spread, -math.inf)
        marks = np.append(marks, _doublings(max(points[1], spread), abs(means[1]) + _REACH))
        crossings = centre + (marks - means[1]) / correlation
        edges = np.union1d(edges, crossings.clip(edges[0], edges[-1]))
    x, outer = _panels(edges, centre, 1.0)
    given = (means[1] + correlation * (x - centre))[:, None]
    w, inner = _panels(_edges(given, spread, points[1]), given, spread)
    return x[:, None], w, _given_kept(outer[:, None] * inner)


def _doublings(low: float, high: float) -> Array:
    return low * 2.0 ** np.arange(1, max(math.log2(high / low), 1))


def _edges(mean: Array, spread: float, point: float) -> Array:
    """Panels a standard deviation wide, and narrower ones towards the pole, on the last axis."""
    low = np.maximum(point, mean - _REACH * spread)
    edges: Array = low + spread * np.arange(2 * _REACH + 1)
    if 0 < low.min() < spread and point > 0:
        graded = np.maximum(low, _doublings(point, 2 * spread))
        edges = np.sort(np.concatenate([edges, graded], axis=-1))
    return edges


def _panels(edges: Array, mean: Array, spread: float) -> tuple[Array, Array]:
    """Gauss-Legendre nodes between the edges, and the normal probability of each."""
    half = np.diff(edges)[..., None] / 2
    nodes = (edges[..., :-1, None] + half * (1 + _NODES)).reshape(*edges.shape[:-1], -1)
    density = np.exp(-(((nodes - mean) / spread) ** 2) / 2) / (spread * math.sqrt(2 * math.pi))
    return nodes, (half * _WEIGHTS).reshape(nodes.shape) * density


def _given_kept(weights: Array) -> Array:
    kept = float(weights.sum())
    if kept < _LEAST_KEPT:
        raise InputError(
            f"The truncation keeps under {_LEAST_KEPT:g} of the distribution. "
            "Choose a lower point; the means must not be far below zero."
        )
    return weights / kept
