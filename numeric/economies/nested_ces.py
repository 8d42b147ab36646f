"""A nested CES, (K, E), L, with exogenous inputs."""

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.economies import Draw
from kmenta.numeric.generated.ces_exact import log_ces

METHODS = {"nls": {"method": "nls"}}


def draw(
    rng: np.random.Generator,
    n: int,
    *,
    gamma: float = 1.0,
    delta: float = 0.4,
    rho: float = -0.3,
    nu: float = 0.9,
    delta_1: float = 0.7,
    rho_1: float = 1.0,
    spread: float = 1.0,
    noise: float = 0.1,
) -> Draw:
    """Each log input is a standard normal size of the firm, plus a normal part of its own.

    ``spread`` and ``noise`` are the standard deviations of that part and of the error in ln Y.
    """
    shares_inside, rhos_inside = 0 < delta < 1 and 0 < delta_1 < 1, min(rho, rho_1) > -1
    if not (min(gamma, nu, spread) > 0 and shares_inside and rhos_inside and noise >= 0):
        raise InputError(
            "The nested CES economy needs gamma, nu and spread above 0, each delta in (0, 1), "
            "each rho above -1 and noise from 0 up. Change the setting that is outside."
        )
    size, error, *own = rng.standard_normal((5, n))
    capital, energy, labour = size + spread * np.array(own)
    inner = log_ces(capital, energy, 1.0, delta_1, rho_1, 1.0)
    log_output = log_ces(inner, labour, gamma, delta, rho, nu) + noise * error
    data = dict(zip("YKEL", np.exp([log_output, capital, energy, labour]), strict=True))
    truth = {"gamma": gamma, "delta": delta, "rho": rho, "nu": nu, "sigma": 1 / (1 + rho)}
    return Draw("ces", data, "Y", ("K", "E", "L"), truth | {"delta_1": delta_1, "rho_1": rho_1})
