"""The CES parameters from Kmenta's regression, and the series' radius of convergence.

Derived in kmenta.derive.kernels.ces_series.
Written by `kmenta generate`: change the derivation, not this file.
"""

import numpy as np

from kmenta.numeric.generated._arrays import Array, Value, fill, prepare, stack


def two_input_parameters(a_0: Value, a_1: Value, a_2: Value, a_3: Value) -> tuple[Array, Array]:
    """γ, δ, ρ, ν and σ from the regression of Kmenta (1967) eq. (1.2).

    Returns values, jacobian. Operations: 37.
    """
    shape, [a_0, a_1, a_2, a_3] = prepare(a_0, a_1, a_2, a_3)
    _0 = np.exp(a_0)
    _1 = a_1 + a_2
    _2 = 2*a_3
    _3 = 1/(a_1*a_2)
    _4 = -_2*a_1 - _2*a_2 + a_1*a_2
    _5 = a_1*a_2
    _6 = _1**(-2)
    _7 = a_1**2
    _8 = a_2**2
    _9 = 2*_1
    _10 = _4**(-2)
    _11 = _10*_2
    return (
        stack(shape, (5,), [
            _0,
            a_1/_1,
            -_1*_2*_3,
            _1,
            _5/_4,
        ]),  # values
        stack(shape, (5, 4), [
            _0, 0, 0, 0,
            0, _6*a_2, -_6*a_1, 0,
            0, _2/_7, _2/_8, -_3*_9,
            0, 1, 1, 0,
            0, -_11*_8, -_11*_7, _10*_5*_9,
        ]),  # jacobian
    )


def substitution(nu: Value, squares: Value, trace: Value) -> tuple[Array, Array]:
    """ρ and σ for any number of inputs, from the sums of the b_i, the b_i² and the b_ii.

    Returns values, jacobian. Operations: 25.
    """
    shape, [nu, squares, trace] = prepare(nu, squares, trace)
    _0 = nu**2
    _1 = _0 - squares
    _2 = (1/_1)
    _3 = nu*trace
    _4 = _0 - _3 - squares
    _5 = _1**(-2)
    _6 = trace*(_0 + squares)
    _7 = _4**(-2)
    return (
        stack(shape, (2,), [
            -_2*_3,
            _1/_4,
        ]),  # values
        stack(shape, (2, 3), [
            _5*_6, -_3*_5, -_2*nu,
            -_6*_7, _3*_7, _1*_7*nu,
        ]),  # jacobian
    )


def rho_as_ratio(nu: Value, squares: Value, trace: Value) -> tuple[Array, Array]:
    """The numerator and denominator of that ρ, for Fieller's method.

    Returns values, jacobian. Operations: 8.
    """
    shape, [nu, squares, trace] = prepare(nu, squares, trace)
    return (
        stack(shape, (2,), [
            -nu*trace,
            nu**2 - squares,
        ]),  # values
        stack(shape, (2, 3), [
            -trace, 0, -nu,
            2*nu, -1, 0,
        ]),  # jacobian
    )


def radius_of_convergence(delta: Value) -> Array:
    """The bound on |ρ ln(K/L)| within which the series converges, for any real δ.

    Returns radius. Operations: 13.
    """
    shape, [delta] = prepare(delta)
    with np.errstate(all="ignore"):  # the cases not chosen are computed too
        _0 = (1 - delta)/delta
        return fill(shape, np.where(((delta > 0) & (delta < 1)), np.sqrt(np.log(_0)**2 + np.pi**2), np.abs(np.log(-_0))))
