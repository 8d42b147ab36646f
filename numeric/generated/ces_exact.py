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

    Returns by_parameters, by_log_inputs. Operations: 147.
    """
    shape, [log_k, log_l, gamma, delta, rho, nu] = prepare(log_k, log_l, gamma, delta, rho, nu)
    with np.errstate(all="ignore"):  # the cases not chosen are computed too
        _0 = (delta < 1/2)
        side = np.where(_0, 1, -1)
        m = np.where(_0, delta, 1 - delta)
        major = np.where(_0, log_l, log_k)
        v = side*(log_k - log_l)
        t = -rho*v
        log_t = np.log(t)
        _1 = np.expm1(t)
        _2 = (t < 200)
        _3 = np.log(m)
        _4 = _3 + t
        _5 = np.log1p(-m)
        C = np.where(_2, np.log1p(_1*m), np.logaddexp(_4, _5))
        log_odds = _4 - _5
        minor_share = (1/(1 + np.exp(-log_odds)))
        major_share = (1/(np.exp(log_odds) + 1))
        _6 = t/2
        _7 = 1 - m
        _8 = _6*_7
        _9 = np.abs(t)
        _10 = (_9 < 1/100000000)
        _11 = (1/t)
        _12 = _7*m
        _13 = _12*(1 - 2*m)
        _14 = t**2
        _15 = m**2
        _16 = m**3
        _17 = m**4
        _18 = (side > 0)
        return (
            stack(shape, (4,), [
                (1/gamma),
                nu*side*v*np.where(_10, -_6*m + _8 + 1, np.where(_2, _11/(m + (1/_1)), np.exp(-log_t - np.logaddexp(_3, -t)))),
                -nu*v**2*np.where((_9 < 1/50), _12*_14*(6*_15 - 6*m + 1)/8 + _12*t**6*(1806*_15 - 8400*_16 + 16800*_17 + 5040*m**6 - 15120*m**5 - 126*m + 1)/5760 + _12*t**4*(150*_15 - 240*_16 + 120*_17 - 30*m + 1)/144 + _12/2 + _13*t**5*(420*_15 - 720*_16 + 360*_17 - 60*m + 1)/840 + _13*t**3*(12*_15 - 12*m + 1)/30 + _13*t/3, -C/_14 + _11*minor_share),
                major + v*np.where(_10, _8*m + m, C*_11),
            ]),  # by_parameters
            stack(shape, (2,), [
                nu*np.where(_18, minor_share, major_share),
                nu*np.where(_18, major_share, minor_share),
            ]),  # by_log_inputs
        )
