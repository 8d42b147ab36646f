"""The exact log-CES and its derivatives, stable through ρ = 0 and for large |ρ|.

Derived in kmenta.derive.kernels.ces_exact.
Written by `kmenta generate`: change the derivation, not this file.
"""

import numpy as np

from kmenta.numeric.generated._arrays import Array, Value, fill, prepare, stack


def log_ces(log_k: Value, log_l: Value, gamma: Value, delta: Value, rho: Value, nu: Value) -> Array:
    """ln Y of the two-input CES, for any ρ and for 0 ≤ δ ≤ 1.

    Returns log_y. Operations: 34.
    """
    shape, [log_k, log_l, gamma, delta, rho, nu] = prepare(log_k, log_l, gamma, delta, rho, nu)
    with np.errstate(all="ignore"):  # the cases not chosen are computed too
        _0 = (delta < 1/2)
        side = np.where(_0, 1, -1)
        m = np.where(_0, delta, 1 - delta)
        major = np.where(_0, log_l, log_k)
        v = side*(log_k - log_l)
        t = -rho*v
        C = np.where((t < 200), np.log1p(m*np.expm1(t)), np.logaddexp(t + np.log(m), np.log1p(-m)))
        return fill(shape, nu*(major + v*np.where((np.abs(t) < 1/100000000), m*t*(1 - m)/2 + m, C/t)) + np.log(gamma))


def log_ces_gradient(log_k: Value, log_l: Value, gamma: Value, delta: Value, rho: Value, nu: Value) -> tuple[Array, Array]:
    """The derivatives of ln Y by (γ, δ, ρ, ν), and by (ln K, ln L).

    At δ = 0 or 1 the derivative by δ can exceed every float, and is then infinite.

    Returns by_parameters, by_log_inputs. Operations: 140.
    """
    shape, [log_k, log_l, gamma, delta, rho, nu] = prepare(log_k, log_l, gamma, delta, rho, nu)
    with np.errstate(all="ignore"):  # the cases not chosen are computed too
        _0 = (delta < 1/2)
        side = np.where(_0, 1, -1)
        m = np.where(_0, delta, 1 - delta)
        major = np.where(_0, log_l, log_k)
        v = side*(log_k - log_l)
        t = -rho*v
        _1 = np.expm1(t)
        _2 = t + np.log(m)
        _3 = np.log1p(-m)
        C = np.where((t < 200), np.log1p(_1*m), np.logaddexp(_2, _3))
        log_odds = _2 - _3
        minor_share = (1/(1 + np.exp(-log_odds)))
        major_share = (1/(np.exp(log_odds) + 1))
        _4 = t/2
        _5 = 1 - m
        _6 = _4*_5
        _7 = np.abs(t)
        _8 = (_7 < 1/100000000)
        _9 = (1/t)
        _10 = _5*m
        _11 = _10*(1 - 2*m)
        _12 = t**2
        _13 = m**2
        _14 = m**3
        _15 = m**4
        _16 = (side > 0)
        return (
            stack(shape, (4,), [
                (1/gamma),
                nu*side*v*np.where(_8, -_4*m + _6 + 1, _9/(m + (1/_1))),
                -nu*v**2*np.where((_7 < 1/50), _10*_12*(6*_13 - 6*m + 1)/8 + _10*t**6*(1806*_13 - 8400*_14 + 16800*_15 + 5040*m**6 - 15120*m**5 - 126*m + 1)/5760 + _10*t**4*(150*_13 - 240*_14 + 120*_15 - 30*m + 1)/144 + _10/2 + _11*t**5*(420*_13 - 720*_14 + 360*_15 - 60*m + 1)/840 + _11*t**3*(12*_13 - 12*m + 1)/30 + _11*t/3, -C/_12 + _9*minor_share),
                major + v*np.where(_8, _6*m + m, C*_9),
            ]),  # by_parameters
            stack(shape, (2,), [
                nu*np.where(_16, minor_share, major_share),
                nu*np.where(_16, major_share, minor_share),
            ]),  # by_log_inputs
        )
