"""The Cobb-Douglas estimators for two inputs, from sample moments.

Derived in kmenta.derive.kernels.cobb_douglas.
Written by `kmenta generate`: change the derivation, not this file.
"""

import numpy as np

from kmenta.numeric.generated._arrays import Array, Value, fill, prepare, stack


def ols(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'ols', where both inputs are variable. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 21.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    _0 = (1/(C_11*C_22 - C_12**2))
    ahat_1 = _0*(C_01*C_22 - C_02*C_12)
    ahat_2 = _0*(-C_01*C_12 + C_02*C_11)
    Shat_00 = C_00 - C_01*ahat_1 - C_02*ahat_2
    a_1 = ahat_1
    a_2 = ahat_2
    S_00 = Shat_00
    _1 = Shat_00*_0
    _2 = -C_12*_1
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            C_22*_1, _2,
            _2, C_11*_1,
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def ils(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'ils', where both inputs are variable. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 82.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    M_00 = C_00
    _0 = C_00 - C_01
    M_01 = -_0
    _1 = -C_02
    M_02 = -C_00 - _1
    _2 = C_00 - 2*C_01 + C_11
    M_11 = _2
    Shat_11 = _2
    _3 = C_12 + _0 + _1
    M_12 = _3
    Shat_12 = _3
    _4 = C_00 - 2*C_02 + C_22
    M_22 = _4
    Shat_22 = _4
    _5 = (1/(M_11*M_22 - M_12**2))
    b_1 = _5*(M_01*M_22 - M_02*M_12)
    b_2 = _5*(-M_01*M_12 + M_02*M_11)
    _6 = b_1 + b_2 + 1
    S_00 = (M_00 - M_01*b_1 - M_02*b_2)/_6**2
    _7 = (1/_6)
    a_1 = _7*b_1
    a_2 = _7*b_2
    _8 = Shat_12*a_1
    _9 = 2*_8
    _10 = a_1**2
    _11 = 2*Shat_12
    _12 = S_00/(Shat_11*Shat_22 - Shat_12**2)
    _13 = Shat_12*a_2
    _14 = Shat_11*a_1
    _15 = Shat_22*a_2
    _16 = _12*(-Shat_12 + _13 + _14*a_2 - _14 + _15*a_1 - _15 + _8 - _9*a_2)
    _17 = a_2**2
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            _12*(Shat_11*_10 + Shat_22*_10 - 2*Shat_22*a_1 + Shat_22 - _10*_11 + _9), _16,
            _16, _12*(Shat_11*_17 - 2*Shat_11*a_2 + Shat_11 + Shat_22*_17 - _11*_17 + 2*_13),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def hoch(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'hoch', where both inputs are variable. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 104.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    Shat_11 = C_00 - 2*C_01 + C_11
    Shat_12 = C_00 - C_01 - C_02 + C_12
    Shat_22 = C_00 - 2*C_02 + C_22
    _0 = (1/(C_11*C_22 - C_12**2))
    ahat_1 = _0*(C_01*C_22 - C_02*C_12)
    ahat_2 = _0*(-C_01*C_12 + C_02*C_11)
    Shat_00 = C_00 - C_01*ahat_1 - C_02*ahat_2
    _1 = Shat_00*Shat_11
    _2 = Shat_12**2
    _3 = 2*Shat_12
    _4 = Shat_11*Shat_22
    Stilde_00 = (Shat_00*_2 - Shat_22*_1)/(Shat_00*Shat_22 - Shat_00*_3 + _1 + _2 - _4)
    S_00 = Stilde_00
    _5 = (1/(-_2 + _4))
    _6 = Stilde_00*_5
    a_1 = -_6*(-Shat_11*ahat_1 + 2*Shat_12*ahat_1 - Shat_12 - Shat_22*ahat_1 + Shat_22) + ahat_1
    a_2 = -_6*(-Shat_11*ahat_2 + Shat_11 + 2*Shat_12*ahat_2 - Shat_12 - Shat_22*ahat_2) + ahat_2
    _7 = Shat_12*a_1
    _8 = 2*_7
    _9 = a_1**2
    _10 = S_00*_5
    _11 = Shat_12*a_2
    _12 = Shat_11*a_1
    _13 = Shat_22*a_2
    _14 = _10*(-Shat_12 + _11 + _12*a_2 - _12 + _13*a_1 - _13 + _7 - _8*a_2)
    _15 = a_2**2
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            _10*(Shat_11*_9 + Shat_22*_9 - 2*Shat_22*a_1 + Shat_22 - _3*_9 + _8), _14,
            _14, _10*(Shat_11*_15 - 2*Shat_11*a_2 + Shat_11 + Shat_22*_15 + 2*_11 - _15*_3),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def hoch_uncorrelated(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'hoch-uncorrelated', where both inputs are variable. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 139.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    Shat_11 = C_00 - 2*C_01 + C_11
    Shat_22 = C_00 - 2*C_02 + C_22
    Shat_12 = C_00 - C_01 - C_02 + C_12
    _0 = (1/(C_11*C_22 - C_12**2))
    ahat_1 = _0*(C_01*C_22 - C_02*C_12)
    ahat_2 = _0*(-C_01*C_12 + C_02*C_11)
    Shat_00 = C_00 - C_01*ahat_1 - C_02*ahat_2
    _1 = Shat_00*Shat_11
    Stilde_00 = -Shat_22*_1/(Shat_00*Shat_22 - Shat_11*Shat_22 + _1)
    S_00 = Stilde_00
    _2 = (1/Shat_11)
    ratio_1 = Shat_00*_2
    _3 = (1/Shat_22)
    ratio_2 = Shat_00*_3
    _4 = Stilde_00*_2*_3
    a_1 = -_4*(-Shat_11*ahat_1 - Shat_22*ahat_1 + Shat_22) + ahat_1
    a_2 = -_4*(-Shat_11*ahat_2 + Shat_11 - Shat_22*ahat_2) + ahat_2
    _5 = ratio_1 - 1
    d = _5 + ratio_2
    _6 = Shat_00*_0
    W_00 = C_22*_6
    W_01 = -C_12*_6
    W_11 = C_11*_6
    _7 = ratio_1**2
    W_22 = -4*_5*_7
    _8 = 2*_7
    W_02 = -_8*(ahat_1 - 1)
    W_12 = -_8*ahat_2
    _9 = ratio_2**2
    W_33 = -4*_9*(ratio_2 - 1)
    _10 = 2*_9
    W_03 = -_10*ahat_1
    W_13 = -_10*(ahat_2 - 1)
    _11 = Shat_00**2
    _12 = ratio_1*ratio_2
    W_23 = -2*_12*(-Shat_12**2*_12 + _11*ratio_1 + _11*ratio_2 - _11)/_11
    _13 = 1 - a_1
    JW_00 = -W_00 + W_02*_13 - W_03*a_1
    JW_01 = -W_01 + W_12*_13 - W_13*a_1
    JW_02 = -W_02 + W_22*_13 - W_23*a_1
    JW_03 = -W_03 + W_23*_13 - W_33*a_1
    _14 = 1 - a_2
    JW_11 = -W_11 - W_12*a_2 + W_13*_14
    JW_12 = -W_12 - W_22*a_2 + W_23*_14
    JW_13 = -W_13 - W_23*a_2 + W_33*_14
    _15 = d**(-2)
    _16 = _15*(-JW_01 - JW_02*a_2 + JW_03*_14)
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            _15*(-JW_00 + JW_02*_13 - JW_03*a_1), _16,
            _16, _15*(-JW_11 - JW_12*a_2 + JW_13*_14),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def ml(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'ml', where both inputs are variable. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 113.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    Shat_11 = C_00 - 2*C_01 + C_11
    Shat_12 = C_00 - C_01 - C_02 + C_12
    Shat_22 = C_00 - 2*C_02 + C_22
    _0 = C_02*C_12
    _1 = C_01*C_22
    _2 = C_11*C_22
    _3 = C_12**2
    _4 = _2 - _3
    _5 = C_01*C_12
    _6 = C_02*C_11
    _7 = _5 - _6
    t = (C_00*C_11*C_22 - C_00*_3 - C_01**2*C_22 + 2*C_01*C_02*C_12 - C_02**2*C_11)/(_0 - _1 + _4 + _7)
    _8 = (1/_4)
    a_1 = _8*(C_12*t - C_22*t - _0 + _1)
    a_2 = _8*(-C_11*t + C_12*t - _7)
    _9 = t**2
    S_00 = _8*(C_11*_9 - 2*C_12*_9 + C_22*_9 + _0*t - _1*t + _2*t - _3*t + _5*t - _6*t)
    _10 = Shat_12*a_1
    _11 = 2*_10
    _12 = a_1**2
    _13 = 2*Shat_12
    _14 = S_00/(Shat_11*Shat_22 - Shat_12**2)
    _15 = Shat_12*a_2
    _16 = Shat_11*a_1
    _17 = Shat_22*a_2
    _18 = _14*(-Shat_12 + _10 - _11*a_2 + _15 + _16*a_2 - _16 + _17*a_1 - _17)
    _19 = a_2**2
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            _14*(Shat_11*_12 + Shat_22*_12 - 2*Shat_22*a_1 + Shat_22 + _11 - _12*_13), _18,
            _18, _14*(Shat_11*_19 - 2*Shat_11*a_2 + Shat_11 + Shat_22*_19 - _13*_19 + 2*_15),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def moments(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'moments', where both inputs are variable. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 105.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    Shat_11 = C_00 - 2*C_01 + C_11
    Shat_22 = C_00 - 2*C_02 + C_22
    _0 = C_01*C_22
    _1 = C_01*C_02
    _2 = C_02*C_12
    _3 = C_01*C_12 - C_02*C_11
    _4 = (1/(C_11*C_22 - C_12**2 - _0 + _2 + _3))
    abar_1 = _4*(C_00*C_12 - C_00*C_22 + C_02**2 + _0 - _1 - _2)
    abar_2 = _4*(-C_00*C_11 + C_00*C_12 + C_01**2 - _1 - _3)
    a_1 = abar_1
    a_2 = abar_2
    _5 = -C_01
    _6 = -C_02
    S_00 = C_00 - C_01*abar_1 - C_02*abar_2 - abar_1*(-C_11*abar_1 - C_12*abar_2 - _5) - abar_2*(-C_12*abar_1 - C_22*abar_2 - _6)
    Shat_12 = C_00 + C_12 + _5 + _6
    _7 = Shat_12*a_1
    _8 = 2*_7
    _9 = a_1**2
    _10 = 2*Shat_12
    _11 = S_00/(Shat_11*Shat_22 - Shat_12**2)
    _12 = Shat_12*a_2
    _13 = Shat_11*a_1
    _14 = Shat_22*a_2
    _15 = _11*(-Shat_12 + _12 + _13*a_2 - _13 + _14*a_1 - _14 + _7 - _8*a_2)
    _16 = a_2**2
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            _11*(Shat_11*_9 + Shat_22*_9 - 2*Shat_22*a_1 + Shat_22 - _10*_9 + _8), _15,
            _15, _11*(Shat_11*_16 - 2*Shat_11*a_2 + Shat_11 + Shat_22*_16 - _10*_16 + 2*_12),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def ils_fixed(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'ils', where input 2 is predetermined. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 46.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    M_00 = C_00
    M_01 = -C_00 + C_01
    M_02 = C_02
    M_22 = C_22
    Shat_22 = C_22
    _0 = C_00 - 2*C_01 + C_11
    M_11 = _0
    Shat_11 = _0
    _1 = -C_02 + C_12
    M_12 = _1
    Shat_12 = _1
    _2 = (1/(M_11*M_22 - M_12**2))
    b_1 = _2*(M_01*M_22 - M_02*M_12)
    b_2 = _2*(-M_01*M_12 + M_02*M_11)
    _3 = b_1 + 1
    S_00 = (M_00 - M_01*b_1 - M_02*b_2)/_3**2
    _4 = (1/_3)
    a_1 = _4*b_1
    a_2 = _4*b_2
    _5 = a_1 - 1
    _6 = S_00/(Shat_11*Shat_22 - Shat_12**2)
    _7 = _5*_6*(Shat_12 + Shat_22*a_2)
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            Shat_22*_5**2*_6, _7,
            _7, _6*(Shat_11 + 2*Shat_12*a_2 + Shat_22*a_2**2),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def hoch_fixed(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'hoch', where input 2 is predetermined. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 57.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    Shat_11 = C_00 - 2*C_01 + C_11
    Shat_12 = -C_02 + C_12
    Shat_22 = C_22
    _0 = (1/(C_11*C_22 - C_12**2))
    ahat_1 = _0*(C_01*C_22 - C_02*C_12)
    ahat_2 = _0*(-C_01*C_12 + C_02*C_11)
    Shat_00 = C_00 - C_01*ahat_1 - C_02*ahat_2
    _1 = Shat_00*Shat_22
    _2 = Shat_12**2
    _3 = Shat_11*Shat_22
    Stilde_00 = (Shat_00*_2 - Shat_11*_1)/(_1 + _2 - _3)
    S_00 = Stilde_00
    _4 = (1/(-_2 + _3))
    _5 = Stilde_00*_4
    a_1 = -_5*(-Shat_22*ahat_1 + Shat_22) + ahat_1
    a_2 = -_5*(-Shat_12 - Shat_22*ahat_2) + ahat_2
    _6 = a_1 - 1
    _7 = S_00*_4
    _8 = _6*_7*(Shat_12 + Shat_22*a_2)
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            Shat_22*_6**2*_7, _8,
            _8, _7*(Shat_11 + 2*Shat_12*a_2 + Shat_22*a_2**2),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def hoch_uncorrelated_fixed(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'hoch-uncorrelated', where input 2 is predetermined. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 72.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    Shat_11 = C_00 - 2*C_01 + C_11
    _0 = (1/(C_11*C_22 - C_12**2))
    ahat_1 = _0*(C_01*C_22 - C_02*C_12)
    ahat_2 = _0*(-C_01*C_12 + C_02*C_11)
    Shat_00 = C_00 - C_01*ahat_1 - C_02*ahat_2
    Stilde_00 = -Shat_00*Shat_11/(Shat_00 - Shat_11)
    S_00 = Stilde_00
    _1 = ahat_1 - 1
    _2 = (1/Shat_11)
    ratio_1 = Shat_00*_2
    _3 = Stilde_00*_2
    a_1 = _1*_3 + ahat_1
    a_2 = _3*ahat_2 + ahat_2
    _4 = ratio_1 - 1
    d = _4
    _5 = Shat_00*_0
    W_00 = C_22*_5
    W_01 = -C_12*_5
    W_11 = C_11*_5
    _6 = ratio_1**2
    W_22 = -4*_4*_6
    _7 = 2*_6
    W_02 = -_1*_7
    W_12 = -_7*ahat_2
    JW_11 = -W_11 - W_12*a_2
    JW_12 = -W_12 - W_22*a_2
    _8 = 1 - a_1
    JW_00 = -W_00 + W_02*_8
    JW_01 = -W_01 + W_12*_8
    JW_02 = -W_02 + W_22*_8
    _9 = d**(-2)
    _10 = _9*(-JW_01 - JW_02*a_2)
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            _9*(-JW_00 + JW_02*_8), _10,
            _10, _9*(-JW_11 - JW_12*a_2),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def ml_fixed(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'ml', where input 2 is predetermined. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 66.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    Shat_12 = -C_02 + C_12
    Shat_22 = C_22
    _0 = C_12**2
    _1 = C_01*C_22
    _2 = C_02*C_12
    _3 = C_11*C_22
    _4 = 2*C_01
    t = (C_00*_0 - C_00*_3 + C_01**2*C_22 + C_02**2*C_11 - _2*_4)/(_0 + _1 - _2 - _3)
    Shat_11 = C_00 + C_11 - _4
    _5 = (1/(-_0 + _3))
    a_1 = _5*(C_01*C_22 - C_22*t - _2)
    a_2 = _5*(-C_01*C_12 + C_02*C_11 + C_12*t)
    S_00 = _5*(C_22*t**2 - _0*t - _1*t + _2*t + _3*t)
    _6 = a_1 - 1
    _7 = S_00/(Shat_11*Shat_22 - Shat_12**2)
    _8 = _6*_7*(Shat_12 + Shat_22*a_2)
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            Shat_22*_6**2*_7, _8,
            _8, _7*(Shat_11 + 2*Shat_12*a_2 + Shat_22*a_2**2),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def moments_fixed(C_00: Value, C_01: Value, C_02: Value, C_11: Value, C_12: Value, C_22: Value) -> tuple[Array, Array, Array]:
    """The method 'moments', where input 2 is predetermined. The covariance is n times the estimates'.

    Returns elasticities, covariance, technical_variance. Operations: 61.
    """
    shape, [C_00, C_01, C_02, C_11, C_12, C_22] = prepare(C_00, C_01, C_02, C_11, C_12, C_22)
    Shat_11 = C_00 - 2*C_01 + C_11
    Shat_12 = -C_02 + C_12
    Shat_22 = C_22
    _0 = C_02*C_12
    _1 = C_01*C_22
    _2 = (1/(-C_11*C_22 + C_12**2 - _0 + _1))
    abar_1 = _2*(C_00*C_22 - C_02**2 + _0 - _1)
    abar_2 = _2*(-C_00*C_12 + C_01*C_02 + C_01*C_12 - C_02*C_11)
    a_1 = abar_1
    a_2 = abar_2
    S_00 = C_00 - C_01*abar_1 - C_02*abar_2 - abar_1*(C_01 - C_11*abar_1 - C_12*abar_2) - abar_2*(C_02 - C_12*abar_1 - C_22*abar_2)
    _3 = a_1 - 1
    _4 = S_00/(Shat_11*Shat_22 - Shat_12**2)
    _5 = _3*_4*(Shat_12 + Shat_22*a_2)
    return (
        stack(shape, (2,), [
            a_1,
            a_2,
        ]),  # elasticities
        stack(shape, (2, 2), [
            Shat_22*_3**2*_4, _5,
            _5, _4*(Shat_11 + 2*Shat_12*a_2 + Shat_22*a_2**2),
        ]),  # covariance
        fill(shape, S_00),  # technical_variance
    )


def factor_share(p_0: Value, xbar_0: Value, p_1: Value, xbar_1: Value) -> Array:
    """Klein's estimate for one input, from the mean logs of prices and quantities.

    Returns elasticity. Operations: 4.
    """
    shape, [p_0, xbar_0, p_1, xbar_1] = prepare(p_0, xbar_0, p_1, xbar_1)
    return fill(shape, np.exp(-p_0 + p_1 - xbar_0 + xbar_1))
