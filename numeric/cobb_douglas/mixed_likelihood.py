"""The density of y = e^(mu + u) + v for normal u and v, by quadrature.

The density is the integral of a standard normal in (a, b) = (u/sigma_u, v/sigma_v) along the curve
of errors that explain y. Gauss-Hermite nodes miss it when one error is small or when it has two
peaks. So the curve is followed at nearly unit speed (derive.mixed_errors.quadrature_path) through
the disc that holds its mass, and the trapezoidal rule then converges geometrically.
"""

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.generated.mixed_errors import likelihood_derivatives, quadrature_node

_DEPTH = 28.0  # the integrand is followed down to e^-28 of its peak
_STEP = 0.8  # on a straight line, the rule's error is exp(-2 pi^2 / step^2)
_FEWEST_NODES, _MOST_NODES = 24, 2**16
_BLOCK = 2**13  # nodes at a time, to stay in the processor's cache


def log_density(y: Array, mu: Array, sigma_u: float, sigma_v: float) -> tuple[Array, Array, Array]:
    """Each row's log density, with its score and Hessian in (mu, sigma_u, sigma_v)."""
    # An additive error below this changes no digit that counts, but would be lost in y's rounding.
    additive = np.maximum(sigma_v, 1e-5 * sigma_u * y)
    low, high, nodes = _windows(y, mu, sigma_u, additive)
    found = np.empty((9, len(y)))
    for count in np.flatnonzero(np.bincount(nodes)).tolist():
        alike, grid = np.flatnonzero(nodes == count), np.arange(count)[:, None]
        for first in range(0, len(alike), size := max(_BLOCK // count, 1)):
            rows = alike[first : first + size]
            step = (high[rows] - low[rows]) / (count - 1)
            t = low[rows] + step * grid
            errors = quadrature_node(t, y[rows], mu[rows], sigma_u, additive[rows])
            found[:, rows] = _integrals(*errors, step)
    return found[0], *likelihood_derivatives(sigma_u, additive, *found[1:])


def _windows(y: Array, mu: Array, sigma_u: float, sigma_v: Array) -> tuple[Array, Array, Array]:
    """For each row, the first and last t inside the disc, and the number of nodes between them."""
    # Blaming v alone, u alone, or each in its share, bounds the curve's distance from the origin.
    blame_u = np.maximum(y, sigma_v)
    u = np.zeros((3, len(y)))
    u[1] = np.log(blame_u) - mu
    u[2] = u[1] / (1 + (sigma_v / (sigma_u * blame_u)) ** 2)
    distance = ((u / sigma_u) ** 2 + ((y - np.exp(mu + u)) / sigma_v) ** 2).min(axis=0)
    radius = np.sqrt(distance + 2 * _DEPTH)
    least = np.maximum(np.exp(mu - sigma_u * radius), y - sigma_v * radius)
    most = np.minimum(np.exp(mu + sigma_u * radius), y + sigma_v * radius)
    softplus = np.maximum(np.array([least, most]) * (sigma_u / sigma_v), 1e-200)
    low, high = softplus + np.log(-np.expm1(-softplus))
    # The curve bends at a rate near sigma_u, which narrows the peak far from the origin.
    step = _STEP * sigma_u / np.sqrt(1 + sigma_u * (np.sqrt(distance) + 3) / 3)
    step = np.minimum(step, _STEP)  # ln(1 + e^t) is singular at t = i pi
    needed = np.fmin(np.fmax((high - low) / step, _FEWEST_NODES), _MOST_NODES)
    # A few sizes serve all rows, and one serves a small sample.
    sizes = np.ceil(3 * np.log2(needed / _FEWEST_NODES)) / 3
    if len(y) * needed.max() < _BLOCK / 2:
        sizes[:] = sizes.max()
    return low, high, (_FEWEST_NODES * 2**sizes).astype(int)


def _integrals(a: Array, b: Array, weight: Array, step: Array) -> Array:
    """The log density, and the moments of the errors given y in the kernel's order."""
    a2, b2 = a * a, b * b
    distance = a2 + b2
    nearest = distance.min(axis=0)
    mass = weight * np.exp((nearest - distance) / 2)
    total, by_a, by_a2, by_b2 = mass.sum(axis=0), mass * a, mass * a2, mass * b2
    sums = [
        by_a.sum(axis=0),
        np.einsum("ij,ij->j", by_a, b2),
        by_a2.sum(axis=0),
        np.einsum("ij,ij->j", by_a2, b2),
        np.einsum("ij,ij->j", by_a2, a),
        np.einsum("ij,ij->j", by_a2, a2),
        by_b2.sum(axis=0),
        np.einsum("ij,ij->j", by_b2, b2),
    ]
    return np.vstack([np.log(total * step) - nearest / 2, sums / total])
