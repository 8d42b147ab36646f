"""Cobb-Douglas output with a multiplicative and an additive error."""

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.economies import Draw

METHODS = {
    "nls": {"method": "kelejian", "iterations": 0},
    "kelejian-once": {"method": "kelejian", "iterations": 1},
    "kelejian": {"method": "kelejian"},
    "goldfeld-quandt": {"method": "goldfeld-quandt"},
}


def draw(
    rng: np.random.Generator,
    n: int,
    *,
    alpha_0: float = 2.0,
    alpha_k: float = 0.3,
    alpha_l: float = 0.6,
    sigma_u: float = 0.3,
    sigma_v: float = 0.5,
    spread: float = 1.0,
    skew: float = 0.0,
) -> Draw:
    """Y = alpha_0 K^alpha_k L^alpha_l e^u + v, which may be negative.

    The log inputs are normal with mean zero, standard deviation ``spread`` and correlation 1/2.
    Both errors have mean zero. They are normal, or gamma variates of skewness ``skew``. The truth
    leaves out ``const``, which is ln B to Kelejian and ln alpha_0 to Goldfeld and Quandt.
    """
    if min(alpha_0, spread) <= 0 or min(sigma_u, sigma_v) < 0:
        raise InputError("alpha_0 and spread must be positive, and no sigma may be negative.")
    common, *own = rng.standard_normal((3, n))
    capital, labour = np.exp(spread * (common + own) / np.sqrt(2))
    if abs(skew) > 1e-6:  # below it, a gamma variate is a normal one spoilt by rounding
        shape = 4 / skew**2
        u, v = (rng.standard_gamma(shape, (2, n)) - shape) * skew / 2
    else:
        u, v = rng.standard_normal((2, n))
    output = alpha_0 * capital**alpha_k * labour**alpha_l * np.exp(sigma_u * u) + sigma_v * v
    data = {"Y": output, "K": capital, "L": labour}
    return Draw("cobb-douglas", data, "Y", ("K", "L"), {"K": alpha_k, "L": alpha_l})
