"""The estimating equations of the CES with its marginal-productivity conditions.

Derived in kmenta.derive.kernels.ces_systems.
Written by `kmenta generate`: change the derivation, not this file.
"""

import numpy as np

from kmenta.numeric.generated._arrays import Array, Value, fill, prepare, stack


def exact_curve(z: Value, odds: Value, rho: Value) -> Array:
    """H(z) and its first and second derivatives by the odds and ρ, for ρ away from 0.

    Returns curve. Operations: 40.
    """
    shape, [z, odds, rho] = prepare(z, odds, rho)
    delta = (1/(1 + np.exp(-odds)))
    _0 = rho*z
    growth = delta*np.expm1(-_0)
    local = (delta + growth)/(growth + 1)
    _1 = (1/rho)
    value = -_1*np.log1p(growth)
    _2 = local - 1
    _3 = _2*local
    _4 = rho**(-2)
    return stack(shape, (6,), [
        value,
        _1*(delta - local),
        _1*(local*z - value),
        _1*(_3 + delta*(1 - delta)),
        _4*(-_0*_2*local - delta + local),
        _4*(2*value + z*(_0*_3 - 2*local)),
    ])


def series_curve(odds: Value, rho: Value) -> Array:
    """The coefficients of z to z^6 in H and in its five derivatives.

    Returns coefficients. Operations: 116.
    """
    shape, [odds, rho] = prepare(odds, rho)
    delta = (1/(1 + np.exp(-odds)))
    _0 = delta*(1 - delta)
    _1 = _0/2
    _2 = _1*rho
    _3 = 1 - 2*delta
    _4 = _0*_3
    _5 = rho**2
    _6 = _5/6
    _7 = _4*_6
    _8 = delta**2
    _9 = 6*_8 - 6*delta + 1
    _10 = _0*_9
    _11 = rho**3
    _12 = _11/24
    _13 = 12*_8 - 12*delta + 1
    _14 = _13*_4
    _15 = rho**4
    _16 = _15/120
    _17 = delta**3
    _18 = delta**4
    _19 = _0*(-240*_17 + 120*_18 + 150*_8 - 30*delta + 1)
    _20 = rho**5/720
    _21 = _15*_19
    _22 = _4*(-720*_17 + 360*_18 + 420*_8 - 60*delta + 1)
    _23 = _4/3
    _24 = _5/8
    _25 = _10*rho
    _26 = _11*_19
    return stack(shape, (6, 6), [
        delta, -_2, _7, -_10*_12, _14*_16, -_19*_20,
        _0, -_2*_3, _10*_6, -_12*_14, _21/120, -_20*_22,
        0, -_1, _23*rho, -_10*_24, _11*_14/30, -_21/144,
        _4, -_2*_9, _13*_7, -_12*_19, _16*_22, -_0*_20*(-8400*_17 + 16800*_18 + 1806*_8 + 5040*delta**6 - 15120*delta**5 - 126*delta + 1),
        0, -_1*_3, _25/3, -_14*_24, _26/30, -_15*_22/144,
        0, 0, _23, -_25/4, _14*_5/10, -_26/36,
    ])


def in_given_units(nu: Value, odds: Value, rho: Value, level: Value, centre: Value, H: Value, H_odds: Value, H_rho: Value) -> tuple[Array, Array]:
    """γ, δ, ρ, ν and σ, and their derivatives by ν, the odds, ρ and the level.

    H and its derivatives are those at K = L.

    Returns values, jacobian. Operations: 21.
    """
    shape, [nu, odds, rho, level, centre, H, H_odds, H_rho] = prepare(nu, odds, rho, level, centre, H, H_odds, H_rho)
    _0 = np.exp(H*nu + level)
    _1 = np.exp(-centre*rho - odds)
    _2 = _1 + 1
    _3 = rho + 1
    _4 = _0*nu
    _5 = _1/_2**2
    return (
        stack(shape, (5,), [
            _0,
            (1/_2),
            rho,
            nu,
            (1/_3),
        ]),  # values
        stack(shape, (5, 4), [
            H*_0, H_odds*_4, H_rho*_4, _0,
            0, _5, _5*centre, 0,
            0, 0, 1, 0,
            1, 0, 0, 0,
            0, 0, -1/_3**2, 0,
        ]),  # jacobian
    )


def from_input_ratio(mean_ratio: Value, slope: Value, mean_price: Value, centre: Value) -> tuple[Array, Array]:
    """The odds and ρ from the regression of ln(K/L) on ln(w/r), where R_1 = R_2.

    The derivatives are by the mean of ln(K/L) and the slope.

    Returns values, jacobian. Operations: 14.
    """
    shape, [mean_ratio, slope, mean_price, centre] = prepare(mean_ratio, slope, mean_price, centre)
    _0 = (1/slope)
    _1 = slope**(-2)
    return (
        stack(shape, (2,), [
            _0*(centre*slope - centre - mean_price*slope + mean_ratio),
            _0*(1 - slope),
        ]),  # values
        stack(shape, (2, 2), [
            _0, _1*(centre - mean_ratio),
            0, -_1,
        ]),  # jacobian
    )


def log_jacobian(nu: Value, rho: Value) -> tuple[Array, Array, Array]:
    """ln |∂u/∂x|, with its gradient and Hessian by ν, the odds and ρ.

    Returns value, gradient, hessian. Operations: 14.
    """
    shape, [nu, rho] = prepare(nu, rho)
    _0 = rho + 1
    _1 = _0**2
    _2 = 1 - nu
    _3 = _2**2
    return (
        fill(shape, np.log(_1*_3)/2),  # value
        stack(shape, (3,), [
            -1/_2,
            0,
            (1/_0),
        ]),  # gradient
        stack(shape, (3, 3), [
            -1/_3, 0, 0,
            0, 0, 0,
            0, 0, -1/_1,
        ]),  # hessian
    )


def technical_disturbance(nu: Value, rho: Value) -> Array:
    """u_0, then the gradients, then the Hessians, by ν, the odds and ρ.

    Columns are x_0, x_1, x_2, H, H_odds, H_rho, H_odds_odds, H_odds_rho and H_rho_rho.

    Returns loadings. Operations: 7.
    """
    shape, [nu, rho] = prepare(nu, rho)
    _0 = -nu
    return stack(shape, (13, 9), [
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, -1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, -1, 0, 0, 0,
        0, 0, 0, 0, -1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, _0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, _0, 0,
        0, 0, 0, 0, 0, -1, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, _0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, _0,
    ])


def disturbances_paper(nu: Value, rho: Value) -> Array:
    """u_0, u_1 and u_2, then the gradients, then the Hessians, by ν, the odds and ρ.

    Columns are x_0, x_1, x_2, H, H_odds, H_rho, H_odds_odds, H_odds_rho and H_rho_rho.

    Returns loadings. Operations: 22.
    """
    shape, [nu, rho] = prepare(nu, rho)
    _0 = -nu
    _1 = (1/nu)
    _2 = _1*(nu + rho)
    _3 = -rho - 1
    _4 = nu**(-2)
    _5 = -_4*rho
    _6 = 2*rho/nu**3
    _7 = -_4
    return stack(shape, (39, 9), [
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        _2, _3, 0, 0, 0, 0, 0, 0, 0,
        _2, 0, _3, 0, 0, 0, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        _5, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _1, -1, 0, 0, 0, 0, 0, 0, 0,
        _5, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _1, 0, -1, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, -1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, -1, 0, 0, 0,
        0, 0, 0, 0, -1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, _0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, _0, 0,
        0, 0, 0, 0, 0, -1, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, _0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, _0,
        _6, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _7, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _7, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _6, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _7, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _7, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
    ])


def orthogonality_paper(nu: Value, rho: Value) -> Array:
    """Four series, the four with which they are uncorrelated, and then the gradients of all.

    The first three pairs define indirect least squares.
    Columns are x_0, x_1, x_2, H, H_odds, H_rho, H_odds_odds, H_odds_rho and H_rho_rho.

    Returns loadings. Operations: 26.
    """
    shape, [nu, rho] = prepare(nu, rho)
    _0 = -nu
    _1 = (1/nu)
    _2 = _1*(nu + rho)
    _3 = rho + 1
    _4 = -_3
    _5 = (1/_3)
    _6 = rho/nu**2
    _7 = -_6
    return stack(shape, (32, 9), [
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        _2, _4, 0, 0, 0, 0, 0, 0, 0,
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        -_2*_5, 0, 1, 1, 0, rho, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        _2, 0, _4, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        _7, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _1, -1, 0, 0, 0, 0, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        _5*_6, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, rho, 0,
        -_1*(1 - nu)/_3**2, 0, 0, 0, 0, 2, 0, 0, rho,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 1, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 1, 0,
        _7, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        _1, 0, -1, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 1, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 1,
    ])


def start_paper(m_00: Value, m_01: Value, m_02: Value, m_11: Value, m_12: Value, m_22: Value, branch: Value) -> Array:
    """ν, δ and ρ from the covariances of x_0, x_1 and x_2, if H were linear.

    branch is -1 for the root that can be admissible, and 1 for the other.

    Returns estimate. Operations: 50.
    """
    shape, [m_00, m_01, m_02, m_11, m_12, m_22, branch] = prepare(m_00, m_01, m_02, m_11, m_12, m_22, branch)
    _0 = m_01 + m_02
    F = (_0 + branch*np.sqrt(_0**2 - 4*m_00*m_12))/(2*m_00)
    _1 = F*m_01
    _2 = F*m_02
    _3 = (1/(_1*m_12 - _1*m_22 - _2*m_11 + _2*m_12 + m_11*m_22 - m_12**2))
    _4 = -m_12
    _5 = F*m_00
    _6 = _5 - m_02
    _7 = _5 - m_01
    b_1 = _3*(_6*(-_2 - _4) + _7*(_2 - m_22))
    b_2 = _3*(_6*(_1 - m_11) + _7*(-_1 - _4))
    nu = b_1 + b_2
    delta = b_1/nu
    rho = nu*(1 - F)/(F*nu - 1)
    return stack(shape, (3,), [
        nu,
        delta,
        rho,
    ])


def disturbances_known_shock(nu: Value, rho: Value) -> Array:
    """u_0, u_1 and u_2, then the gradients, then the Hessians, by ν, the odds and ρ.

    Columns are x_0, x_1, x_2, H, H_odds, H_rho, H_odds_odds, H_odds_rho and H_rho_rho.

    Returns loadings. Operations: 11.
    """
    shape, [nu, rho] = prepare(nu, rho)
    _0 = -nu
    return stack(shape, (39, 9), [
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        1, -rho - 1, rho, rho, 0, 0, 0, 0, 0,
        1, 0, -1, rho, 0, 0, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, rho, 0, 0, 0, 0,
        0, -1, 1, 1, 0, rho, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, rho, 0, 0, 0, 0,
        0, 0, 0, 1, 0, rho, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, -1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, -1, 0, 0, 0,
        0, 0, 0, 0, -1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, _0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, _0, 0,
        0, 0, 0, 0, 0, -1, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, _0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, _0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, rho, 0, 0,
        0, 0, 0, 0, 1, 0, 0, rho, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, rho, 0,
        0, 0, 0, 0, 0, 2, 0, 0, rho,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, rho, 0, 0,
        0, 0, 0, 0, 1, 0, 0, rho, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, rho, 0,
        0, 0, 0, 0, 0, 2, 0, 0, rho,
    ])


def orthogonality_known_shock(nu: Value, rho: Value) -> Array:
    """Four series, the four with which they are uncorrelated, and then the gradients of all.

    The first three pairs define indirect least squares.
    Columns are x_0, x_1, x_2, H, H_odds, H_rho, H_odds_odds, H_odds_rho and H_rho_rho.

    Returns loadings. Operations: 12.
    """
    shape, [nu, rho] = prepare(nu, rho)
    _0 = -nu
    return stack(shape, (32, 9), [
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        1, -rho - 1, rho, rho, 0, 0, 0, 0, 0,
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        -1, 0, 1, 1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        1, 0, -1, rho, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, rho, 0, 0, 0, 0,
        0, -1, 1, 1, 0, rho, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 1, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 1, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, rho, 0, 0, 0, 0,
        0, 0, 0, 1, 0, rho, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 1, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 1,
    ])


def start_known_shock(m_00: Value, m_01: Value, m_02: Value, m_11: Value, m_12: Value, m_22: Value, branch: Value) -> Array:
    """ν, δ and ρ from the covariances of x_0, x_1 and x_2, if H were linear.

    branch is -1 for the root that can be admissible, and 1 for the other.

    Returns estimate. Operations: 75.
    """
    shape, [m_00, m_01, m_02, m_11, m_12, m_22, branch] = prepare(m_00, m_01, m_02, m_11, m_12, m_22, branch)
    _0 = m_00 - m_01
    _1 = -m_02
    _2 = _1 + m_00
    _3 = -m_12
    _4 = (1/(m_01*m_12 - m_01*m_22 - m_02*m_11 + m_02*m_12 + m_11*m_22 - m_12**2))
    b_1 = _4*(_0*(m_02 - m_22) + _2*(-_3 - m_02))
    b_2 = _4*(_0*(-_3 - m_01) + _2*(m_01 - m_11))
    nu = b_1 + b_2
    delta = b_1/nu
    _5 = delta - 1
    _6 = m_11 - 2*m_12 + m_22
    _7 = delta*m_02
    _8 = delta*m_11
    _9 = delta*m_01
    _10 = delta*m_12
    _11 = _5*m_12
    _12 = _5*m_01
    _13 = -_5
    _14 = _13*m_22
    _15 = _13*m_02
    rho = (-_10 + _11 - _12 + _14 - _15 + _7 + _8 - _9 + branch*np.sqrt(-4*_5*_6*delta*(_0 + _1 + m_12) + (_10 - _11 + _12 - _14 + _15 - _7 - _8 + _9)**2))/(2*_5*_6*delta)
    return stack(shape, (3,), [
        nu,
        delta,
        rho,
    ])


def disturbances_expected_profit(nu: Value, rho: Value) -> Array:
    """u_0, u_1 and u_2, then the gradients, then the Hessians, by ν, the odds and ρ.

    Columns are x_0, x_1, x_2, H, H_odds, H_rho, H_odds_odds, H_odds_rho and H_rho_rho.

    Returns loadings. Operations: 12.
    """
    shape, [nu, rho] = prepare(nu, rho)
    _0 = -nu
    _1 = nu + rho
    return stack(shape, (39, 9), [
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        0, -rho - 1, _1, _1, 0, 0, 0, 0, 0,
        0, 0, nu - 1, _1, 0, 0, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, 1, 1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _1, 0, 0, 0, 0,
        0, -1, 1, 1, 0, _1, 0, 0, 0,
        0, 0, 1, 1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _1, 0, 0, 0, 0,
        0, 0, 0, 1, 0, _1, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, -1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, -1, 0, 0, 0,
        0, 0, 0, 0, -1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, _0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, _0, 0,
        0, 0, 0, 0, 0, -1, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, _0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, _0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, _1, 0, 0,
        0, 0, 0, 0, 1, 0, 0, _1, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, _1, 0,
        0, 0, 0, 0, 0, 2, 0, 0, _1,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, _1, 0, 0,
        0, 0, 0, 0, 1, 0, 0, _1, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, _1, 0,
        0, 0, 0, 0, 0, 2, 0, 0, _1,
    ])


def orthogonality_expected_profit(nu: Value, rho: Value) -> Array:
    """Four series, the four with which they are uncorrelated, and then the gradients of all.

    The first three pairs define indirect least squares.
    Columns are x_0, x_1, x_2, H, H_odds, H_rho, H_odds_odds, H_odds_rho and H_rho_rho.

    Returns loadings. Operations: 12.
    """
    shape, [nu, rho] = prepare(nu, rho)
    _0 = -nu
    _1 = nu + rho
    return stack(shape, (32, 9), [
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        0, -rho - 1, _1, _1, 0, 0, 0, 0, 0,
        1, 0, _0, _0, 0, 0, 0, 0, 0,
        0, 0, 1, 1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        0, 0, nu - 1, _1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, 1, 1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _1, 0, 0, 0, 0,
        0, -1, 1, 1, 0, _1, 0, 0, 0,
        0, 0, -1, -1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, _0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 1, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 1, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 1, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 1, 0,
        0, 0, 1, 1, 0, 0, 0, 0, 0,
        0, 0, 0, 0, _1, 0, 0, 0, 0,
        0, 0, 0, 1, 0, _1, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 1, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 1,
    ])


def start_expected_profit(m_00: Value, m_01: Value, m_02: Value, m_11: Value, m_12: Value, m_22: Value, branch: Value) -> Array:
    """ν, δ and ρ from the covariances of x_0, x_1 and x_2, if H were linear.

    branch is -1 for the root that can be admissible, and 1 for the other.

    Returns estimate. Operations: 66.
    """
    shape, [m_00, m_01, m_02, m_11, m_12, m_22, branch] = prepare(m_00, m_01, m_02, m_11, m_12, m_22, branch)
    _0 = (1/(m_11*m_22 - m_12**2))
    b_1 = _0*(m_01*m_22 - m_02*m_12)
    b_2 = _0*(-m_01*m_12 + m_02*m_11)
    nu = b_1 + b_2
    delta = b_1/nu
    _1 = delta - 1
    _2 = 2*m_12
    _3 = -_2 + m_11 + m_22
    _4 = delta*nu
    _5 = _4 - 1
    _6 = _4*m_11
    _7 = -_1
    _8 = _7*nu
    _9 = _8 - 1
    _10 = _9*m_12
    _11 = _5*delta
    _12 = _7*m_22
    _13 = _1*_10 + _1*_6 + _11*m_11 - _11*m_12 - _12*_4 + _12*_9 + _2*_4*_7
    rho = (-_13 + branch*np.sqrt(-4*_1*_3*delta*(_10*_5 + _5*_6 + _7*delta*m_12*nu**2 + _8*_9*m_22) + _13**2))/(2*_1*_3*delta)
    return stack(shape, (3,), [
        nu,
        delta,
        rho,
    ])
