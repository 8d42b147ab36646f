"""Competitive firms with a CES technology in different markets, as in Kmenta (1967) §3."""

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.ces.aggregate import log_aggregate
from kmenta.numeric.economies import Draw

_PRICES = {"method": "2sls", "prices": ["r", "w"]}
METHODS = {
    "2sls": {**_PRICES, "output_price": "p"},
    "2sls-no-restraints": {**_PRICES, "output_price": "p", "variant": "no-restraints"},
    "2sls-unrestricted": {**_PRICES, "output_price": "p", "variant": "unrestricted"},
    "2sls-no-output-price": _PRICES,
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
    noise: float = 0.1,
    capital_noise: float = 0.2,
    labour_noise: float = 0.2,
    rent: float = 0.28,
    wage: float = 0.52,
    spread: float = 0.5,
    price_spread: float = 0.2,
    restraint: float = 1.0,
    leak: float = 0.0,
) -> Draw:
    """The exact eqs. (2.1) to (2.3), solved for each firm.

    The three noises are the standard deviations of u_0, u_1 and u_2. ``rent`` and ``wage`` are
    medians, with ``spread`` for the standard deviation of their logarithms, and ``price_spread``
    is that of the output price about 1. ``restraint`` is R_1. ``leak`` is the multiple of u_0 added
    to u_1 and u_2: 0 in the paper, ρ/ν for a known shock, and 1 + ρ/ν for expected profit.
    """
    positive = min(gamma, rent, wage, restraint) > 0
    spreads = noise, capital_noise, labour_noise, spread, spread, price_spread
    if not (positive and 0 < delta < 1 and rho > -1 and 0 < nu < 1 and min(spreads) >= 0):
        raise InputError(
            "Firms with a CES technology need delta and nu in (0, 1), rho above -1, a positive "
            "gamma, rent, wage and restraint, and no negative noise or spread. Change the setting "
            "that is outside."
        )
    u_0, u_1, u_2, *shifts = np.array(spreads)[:, None] * rng.standard_normal((6, n))
    r, w, p = np.array([[rent], [wage], [1.0]]) * np.exp(shifts)
    capital_cost = np.log(r * restraint / (p * nu * delta)) + u_1
    labour_cost = np.log(w / (p * nu * (1 - delta))) + u_2
    ratio = (labour_cost - capital_cost) / (1 + rho)
    curve = log_aggregate(np.array([ratio, np.zeros(n)]), [delta, 1 - delta], rho)
    productivity = np.log(gamma) + (1 + rho / nu - leak) * u_0
    labour = (productivity + (nu + rho) * curve - labour_cost) / (1 - nu)
    logs = {"Y": np.log(gamma) + nu * (labour + curve) + u_0, "K": labour + ratio, "L": labour}
    data = {name: np.exp(column) for name, column in logs.items()} | {"r": r, "w": w, "p": p}
    truth = {"gamma": gamma, "delta": delta, "rho": rho, "nu": nu, "sigma": 1 / (1 + rho)}
    return Draw("ces", data, "Y", ("K", "L"), truth)
