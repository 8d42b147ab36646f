"""The CES parameters from the regression's coefficients about equal inputs."""

from functools import cache

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.series import terms
from kmenta.numeric.generated.ces_series import substitution, two_input_parameters


@cache
def parameter_names(inputs: int, timed: bool) -> tuple[str, ...]:
    """The parameters in the order that ``parameters`` gives them."""
    shares = ["delta"] if inputs == 2 else [f"delta_{i + 1}" for i in range(inputs)]
    return ("gamma", *shares, "rho", "nu", "sigma", *["lambda"] * timed)


def sums(coefficients: Array, inputs: int) -> tuple[Array, Array]:
    """Σ b_i, Σ b_i² and Σ b_ii of the translog that the coefficients give, and their Jacobian."""
    slopes, jacobian = coefficients[1 : 1 + inputs], np.zeros((3, len(coefficients)))
    jacobian[0, 1 : 1 + inputs], jacobian[1, 1 : 1 + inputs] = 1, 2 * slopes
    for index, (i, j) in enumerate(terms(2, inputs)[inputs - 1 :], start=1 + inputs):
        jacobian[2, index] = 4 if i == j else 2  # the Laplacian of (x_i - x_M)(x_j - x_M)
    return np.array([slopes.sum(), slopes @ slopes, jacobian[2] @ coefficients]), jacobian


def parameters(coefficients: Array, inputs: int, timed: bool) -> tuple[Array, Array]:
    """The parameters and their Jacobian. Coefficients above the second order do not enter."""
    width = len(coefficients)
    if inputs == 2:
        values, jacobian = two_input_parameters(*coefficients[:4].tolist())
        if width > 4:
            jacobian = np.hstack([jacobian, np.zeros((5, width - 4))])
    else:
        totals, by_totals = sums(coefficients, inputs)
        (rho, sigma), by_sums = substitution(*totals)
        gamma, nu, unit = np.exp(coefficients[0]), totals[0], np.eye(width)
        shares = coefficients[1 : 1 + inputs] / nu
        by_shares = (unit[1 : 1 + inputs] - np.outer(shares, by_totals[0])) / nu
        by_rho, by_sigma = by_sums @ by_totals
        values = np.array([gamma, *shares, rho, nu, sigma])
        jacobian = np.array([gamma * unit[0], *by_shares, by_rho, by_totals[0], by_sigma])
    if timed:
        return np.append(values, coefficients[-1]), np.vstack([jacobian, np.eye(width)[-1]])
    return values, jacobian
