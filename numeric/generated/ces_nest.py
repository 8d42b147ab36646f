"""One nest of a CES tree in log odds, with its derivatives, and elasticities of substitution.

Derived in kmenta.derive.kernels.ces_nest.
Written by `kmenta generate`: change the derivation, not this file.
"""

import numpy as np

from kmenta.numeric.generated._arrays import Array, Value, fill, prepare


def gain(u: Value, theta: Value, rho: Value) -> Array:
    """A nest's log mean less its second branch, where the first exceeds the second by u.

    Returns gain. Operations: 30.
    """
    shape, [u, theta, rho] = prepare(u, theta, rho)
    with np.errstate(all="ignore"):  # the cases not chosen are computed too
        first_is_major = np.where((theta > 0), 1, 0)
        side = 1 - 2*first_is_major
        nonzero_rho = np.where((np.abs(rho) < 1/100000000000000000000), 1/100000000000000000000, rho)
        t = -nonzero_rho*side*u
        scale = -1/nonzero_rho
        _0 = np.abs(theta)
        m = (1/(np.exp(np.minimum(100, _0)) + 1))
        shifted = t - np.maximum(0, _0 - 100)
        capped = np.minimum(200, shifted)
        tilt = m*np.expm1(capped)
        C = np.maximum(np.log1p(tilt), shifted + np.log(m))
        lead = C*scale
        return fill(shape, first_is_major*u + lead)


def gain_derivatives(u: Value, theta: Value, rho: Value) -> tuple[Array, Array, Array, Array, Array, Array, Array, Array, Array, Array]:
    """The gain, and its first and second derivatives by u, θ = logit(δ) and ρ.

    Near ρ = 0, gain_derivatives_near_zero replaces three of them.

    Returns gain, gain_u, gain_theta, gain_rho, gain_u_u, gain_u_theta, gain_u_rho, gain_theta_theta, gain_theta_rho, gain_rho_rho. Operations: 65.
    """
    shape, [u, theta, rho] = prepare(u, theta, rho)
    with np.errstate(all="ignore"):  # the cases not chosen are computed too
        first_is_major = np.where((theta > 0), 1, 0)
        side = 1 - 2*first_is_major
        nonzero_rho = np.where((np.abs(rho) < 1/100000000000000000000), 1/100000000000000000000, rho)
        scale = -1/nonzero_rho
        _0 = np.abs(theta)
        m = (1/(np.exp(np.minimum(100, _0)) + 1))
        _1 = side*u
        t = -_1*nonzero_rho
        shifted = t - np.maximum(0, _0 - 100)
        capped = np.minimum(200, shifted)
        tilt = m*np.expm1(capped)
        C = np.maximum(np.log1p(tilt), shifted + np.log(m))
        lead = C*scale
        v = _1
        share_change = tilt*(1 - m)/(tilt + 1)
        minor_share = m + share_change
        share_motion = minor_share*(1 - minor_share)
        by_odds = scale*share_change
        by_rho = scale*(lead - minor_share*v)
        _2 = (1/scale)
        _3 = share_motion*v
        return (
            fill(shape, first_is_major*u + lead),  # gain
            fill(shape, first_is_major + minor_share*side),  # gain_u
            fill(shape, by_odds*side),  # gain_theta
            fill(shape, by_rho),  # gain_rho
            fill(shape, _2*share_motion),  # gain_u_u
            fill(shape, share_motion),  # gain_u_theta
            fill(shape, -_3*side),  # gain_u_rho
            fill(shape, -by_odds*(-_2*by_odds + 2*minor_share - 1)),  # gain_theta_theta
            fill(shape, scale*side*(-_3 + by_odds)),  # gain_theta_rho
            fill(shape, -scale*(-2*by_rho - share_motion*v**2)),  # gain_rho_rho
        )


def gain_derivatives_near_zero(u: Value, theta: Value, rho: Value) -> tuple[Array, Array, Array]:
    """The derivatives of the gain that cancel for |ρ| below 1e-4.

    Returns gain_rho, gain_theta_rho, gain_rho_rho. Operations: 99.
    """
    shape, [u, theta, rho] = prepare(u, theta, rho)
    with np.errstate(all="ignore"):  # the cases not chosen are computed too
        first_is_major = np.where((theta > 0), 1, 0)
        side = 1 - 2*first_is_major
        m = (1/(np.exp(np.minimum(100, np.abs(theta))) + 1))
        v = side*u
        t = -rho*v
        _0 = m**3
        _1 = t**3
        _2 = t**2
        _3 = m**2
        _4 = _1*_3
        _5 = 4*_1 + 15*_2 + 40*t + 60
        _6 = m*(m - 1)
        _7 = _6*v**2/120
        _8 = 120*m
        _9 = _3*t
        _10 = _2*_3
        return (
            fill(shape, -_7*(96*_0*_1 + 56*_1*m - 90*_2*_3 + 90*_2*m - 144*_4 - _5 + 80*m*t)),  # gain_rho
            fill(shape, _7*side*(-960*_0*_1 - 360*_0*_2 - _1*_8 + 480*_1*m**4 + 540*_10 - 210*_2*m + 600*_4 + _5 - _8 + 240*_9 - 240*m*t)),  # gain_theta_rho
            fill(shape, _6*v**3*(144*_0*_2 - 216*_10 + 84*_2*m - 6*_2 - 90*_9 + 90*m*t + 40*m - 15*t - 20)/60),  # gain_rho_rho
        )


def within_nest(s: Value, rho: Value, rho_1: Value) -> tuple[Array, Array]:
    """Elasticities of substitution between X1 and X2 in (X1, X2), (X3, X4).

    Returns hicks, allen. Operations: 10.
    """
    shape, [s, rho, rho_1] = prepare(s, rho, rho_1)
    _0 = (1/(rho_1 + 1))
    return (
        fill(shape, _0),  # hicks
        fill(shape, _0*(rho + rho_1*s - rho_1 + s)/(s*(rho + 1))),  # allen
    )


def across_nests(s: Value, s_1: Value, s_2: Value, rho: Value, rho_1: Value, rho_2: Value) -> tuple[Array, Array]:
    """Elasticities of substitution between X1 and X3 in (X1, X2), (X3, X4).

    Returns hicks, allen. Operations: 22.
    """
    shape, [s, s_1, s_2, rho, rho_1, rho_2] = prepare(s, s_1, s_2, rho, rho_1, rho_2)
    _0 = s*s_1
    _1 = _0 - s*s_2 + s_2
    _2 = rho_1*s_2
    _3 = _0*rho_2
    return (
        fill(shape, _1/(_0*_2 + _1 - _2*s - _2*s_1 + _2 - _3*s_2 + _3 + rho*s_1*s_2)),  # hicks
        fill(shape, (1/(rho + 1))),  # allen
    )
