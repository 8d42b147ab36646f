"""The expansion of the log-CES in numbers, at any order and for any number of inputs.

The tests hold these recurrences against the algebra of ``kmenta.derive.ces``.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmenta.numeric.arrays import Array
from kmenta.numeric.generated.ces_series import radius_of_convergence

# A monomial in the log ratios to the last input, as the positions of its factors.
Term = tuple[int, ...]


@cache
def terms(order: int, inputs: int) -> tuple[Term, ...]:
    """The monomials of degree 1 to ``order``, lowest degree first."""
    ratios = range(inputs - 1)
    degrees = range(1, order + 1)
    return tuple(term for k in degrees for term in combinations_with_replacement(ratios, k))


@cache
def _recurrence(order: int, inputs: int) -> list[list[tuple[int, int, float]]]:
    """For each term, (ratio i, an earlier term or -1 for none, weight) in g = Σ weight δ_i g'.

    With f = Σ δ_i e^(t_i) and g = ln f, Euler's operator D = Σ t_i ∂/∂t_i gives f Dg = Df.
    """
    position = {term: index for index, term in enumerate(terms(order, inputs))}
    steps = []
    for term in position:
        step = []
        for ratio in dict.fromkeys(term):
            start = term.index(ratio)
            for power in range(1, term.count(ratio) + 1):
                rest = term[:start] + term[start + power :]
                weight = -len(rest) / len(term) if rest else 1.0
                step.append((ratio, position.get(rest, -1), weight / math.factorial(power)))
        steps.append(step)
    return steps


def cumulant_series(shares: Sequence[Any], order: int) -> list[Any]:
    """The Taylor coefficients of ln Σ δ_i e^(t_i), given all but the last δ (or arrays of them).

    A term of degree k has ν (-ρ)^(k-1) times its entry as its coefficient in ln Y.
    """
    series: list[Any] = []
    for step in _recurrence(order, len(shares) + 1):
        total = 0.0
        for ratio, earlier, weight in step:
            total += weight * shares[ratio] * (series[earlier] if earlier >= 0 else 1.0)
        series.append(total)
    return series


def fill_monomials(rows: Array, ratios: Array, order: int) -> None:
    """Write the monomials of degree 2 and up of ``ratios`` (ratios, observations) into ``rows``."""
    for row, (lower, ratio) in enumerate(_products(order, len(ratios) + 1)):
        np.multiply(ratios[lower] if lower < 0 else rows[lower], ratios[ratio], rows[row])


@cache
def _products(order: int, inputs: int) -> list[tuple[int, int]]:
    """Each monomial as a lower one times a ratio. A lower one of degree 1 has a negative index."""
    listed, ratios = terms(order, inputs), inputs - 1
    return [(listed.index(term[:-1]) - ratios, term[-1]) for term in listed[ratios:]]


def log_mean_series(log_inputs: Array, shares: Array, rho: float, order: int) -> Array:
    """The logarithm of the CES mean of the inputs, cut off after ``order``."""
    ratios, listed = log_inputs[:-1] - log_inputs[-1], terms(order, len(shares))
    monomials = np.empty((len(listed), ratios.shape[1]))
    monomials[: len(ratios)] = ratios
    fill_monomials(monomials[len(ratios) :], ratios, order)
    powers = (-rho) ** np.array([len(term) - 1 for term in listed])
    result: Array = (
        log_inputs[-1] + (powers * cumulant_series(list(shares[:-1]), order)) @ monomials
    )
    return result


def diverges(log_inputs: Array, shares: Array, rho: float) -> NDArray[np.bool_]:
    """For each observation, whether it lies outside the series' radius of convergence."""
    reach = abs(rho) * np.ptp(log_inputs, axis=0)
    if len(shares) == 2:
        return np.asarray(reach > radius_of_convergence(shares[0]))
    # There is no closed form. The series diverges if Σ δ_i exp(-sρ x_i) is zero for a complex
    # |s| < 1, and the zeros are counted by how often it winds about 0 as s rounds the circle.
    # With positive shares and a reach under π the terms lie in one half plane, and have no zero.
    outside = np.zeros(len(reach), bool)
    doubtful = np.flatnonzero(reach >= (np.pi if (shares > 0).all() else 0))
    circle = np.exp(1j * np.linspace(0, np.pi, 129))  # the other half is its mirror image
    for rows in np.array_split(doubtful, len(doubtful) // 1024 + 1):
        exponents = -rho * (log_inputs[:, rows] - log_inputs[:, rows].mean(axis=0))
        exponents /= np.maximum(reach[rows] / 50, 1)  # a smaller circle, where exp would overflow
        path = np.tensordot(shares, np.exp(exponents[..., None] * circle), 1)
        outside[rows] = np.angle(path[:, 1:] / path[:, :-1]).sum(axis=1) > np.pi / 2
    return outside
