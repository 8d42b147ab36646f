"""One CES equation with exogenous inputs, as in Kmenta (1967) §1."""

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.ces.aggregate import log_aggregate
from kmenta.numeric.economies import Draw

METHODS = {
    "kmenta": {"method": "kmenta"},
    "order-4": {"method": "kmenta", "order": 4},
    "order-4-restricted": {"method": "kmenta", "order": 4, "restricted": True},
    "nls": {"method": "nls"},
}


def draw(
    rng: np.random.Generator,
    n: int,
    *,
    gamma: float = 1.0,
    delta: float = 0.35,
    rho: float = 0.5,
    nu: float = 0.8,
    spread: float = 1.0,
    noise: float = 0.1,
) -> Draw:
    """ln L is standard normal; ln(K/L) and the error in ln Y are normal about 0.

    ``spread`` and ``noise`` are their standard deviations.
    """
    if not (gamma > 0 and 0 < delta < 1 and rho > -1 and nu > 0 and spread > 0 and noise >= 0):
        raise InputError(
            "The CES economy needs gamma, nu and spread above 0, delta in (0, 1), rho above -1 "
            "and noise from 0 up. Change the setting that is outside."
        )
    labour, ratio, error = rng.standard_normal((3, n))
    logs = np.array([labour + spread * ratio, labour])
    mean = log_aggregate(logs, np.array([delta, 1 - delta]), rho)
    data = {
        "Y": gamma * np.exp(nu * mean + noise * error),
        "K": np.exp(logs[0]),
        "L": np.exp(labour),
    }
    truth = {"gamma": gamma, "delta": delta, "rho": rho, "nu": nu, "sigma": 1 / (1 + rho)}
    return Draw("ces", data, "Y", ("K", "L"), truth)
