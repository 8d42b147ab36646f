"""Competitive firms with a CES technology in one market, as in Kmenta (1967) §2."""

from dataclasses import replace

import numpy as np

from kmenta.numeric.economies import Draw, ces_varying_prices

METHODS = {
    "ils": {"method": "ils"},
    "ml": {"method": "ml"},
    "ils-order-2": {"method": "ils", "order": 2},
    "ml-order-2": {"method": "ml", "order": 2},
    "ml-known-shock": {"method": "ml", "variant": "known-shock"},
    "ml-expected-profit": {"method": "ml", "expected_profit": True},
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
    leak: float = 0.0,
) -> Draw:
    """The exact eqs. (2.1) to (2.3), solved for each firm. The defaults put K/L about 1.

    The three noises are the standard deviations of u_0, u_1 and u_2. ``leak`` is the multiple of
    u_0 added to the other two: 0 in the paper, ρ/ν for a known shock, 1 + ρ/ν for expected profit.
    """
    settings = dict(locals())
    firms = ces_varying_prices.draw(**settings, spread=0, price_spread=0)
    return replace(firms, data={name: firms.data[name] for name in ("Y", "K", "L")})
