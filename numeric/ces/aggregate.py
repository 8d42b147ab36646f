"""The CES mean of any number of inputs."""

import numpy as np
from numpy.typing import ArrayLike

from kmenta.numeric.arrays import Array
from kmenta.numeric.generated.ces_exact import log_ces


def log_aggregate(log_inputs: Array, shares: ArrayLike, rho: float) -> Array:
    """The log of [Σ δ_i X_i^(-ρ)]^(-1/ρ) for each column of ``log_inputs`` (inputs, rows).

    The shares are not negative and sum to one. Means with one ρ nest, so the inputs join one
    by one; the largest share goes first, which keeps each newcomer's weight at or below 1/2.
    """
    weights = np.asarray(shares, float)
    largest, *others = np.argsort(-weights)
    mean, total = np.array(log_inputs[largest], float), weights[largest]
    for index in others:
        total += weights[index]
        mean = log_ces(log_inputs[index], mean, 1.0, weights[index] / total, rho, 1.0)
    return mean
