"""Cobb-Douglas with a multiplicative and an additive error.

Derived in kmenta.derive.kernels.mixed_errors.
Written by `kmenta generate`: change the derivation, not this file.
"""

import numpy as np

from kmenta.numeric.generated._arrays import Array, Value, fill, prepare, stack


def squared_error(y: Value, eta: Value) -> tuple[Array, Array, Array, Array]:
    """The mean e^eta, its excess over y, and derivatives of half of the squared excess in eta.

    Returns mean, excess, slope, curvature. Operations: 5.
    """
    shape, [y, eta] = prepare(y, eta)
    mean = np.exp(eta)
    excess = mean - y
    return (
        fill(shape, mean),  # mean
        fill(shape, excess),  # excess
        fill(shape, excess*mean),  # slope
        fill(shape, mean*(excess + mean)),  # curvature
    )


def variance(m: Value, relative: Value, additive: Value) -> Array:
    """Of output with mean m, Kelejian (1971) eq. (4).

    Returns variance. Operations: 3.
    """
    shape, [m, relative, additive] = prepare(m, relative, additive)
    return fill(shape, additive + m**2*relative)


def variance_slope(m: Value, relative: Value) -> Array:
    """Its slope in ln m.

    Returns slope. Operations: 3.
    """
    shape, [m, relative] = prepare(m, relative)
    return fill(shape, 2*m**2*relative)


def scale_if_normal(relative: Value) -> tuple[Array, Array]:
    """The variance of a normal u, and ln(B / alpha_0), from the relative variance of e^u.

    Returns variance_u, gap. Operations: 3.
    """
    shape, [relative] = prepare(relative)
    _0 = np.log(relative + 1)
    return (
        fill(shape, _0),  # variance_u
        fill(shape, _0/2),  # gap
    )


def log_mean_if_normal(sigma_u: Value) -> Array:
    """ln E e^u, which is ln(B / alpha_0).

    Returns gap. Operations: 2.
    """
    shape, [sigma_u] = prepare(sigma_u)
    return fill(shape, sigma_u**2/2)


def quadrature_node(t: Value, y: Value, mu: Value, sigma_u: Value, sigma_v: Value) -> tuple[Array, Array, Array]:
    """The errors at t. The likelihood is the integral of weight * exp(-(a^2 + b^2)/2) over t.

    Returns a, b, weight. Operations: 25.
    """
    shape, [t, y, mu, sigma_u, sigma_v] = prepare(t, y, mu, sigma_u, sigma_v)
    softplus = np.log1p(np.exp(-np.abs(t))) + np.maximum(0, t)
    _0 = (1/sigma_u)
    offset = -mu + np.log(_0*sigma_v)
    _1 = (1/sigma_v)
    factor = -_0*_1/(2*np.pi)
    return (
        fill(shape, _0*(offset + np.log(softplus))),  # a
        fill(shape, -_0*softplus + _1*y),  # b
        fill(shape, factor*np.expm1(-softplus)/softplus),  # weight
    )


def likelihood_derivatives(sigma_u: Value, sigma_v: Value, E_a1: Value, E_a1b2: Value, E_a2: Value, E_a2b2: Value, E_a3: Value, E_a4: Value, E_b2: Value, E_b4: Value) -> tuple[Array, Array]:
    """In (mu, sigma_u, sigma_v), from the moments E(a^i b^j | y) of the standardised errors.

    Returns score, hessian. Operations: 44.
    """
    shape, [sigma_u, sigma_v, E_a1, E_a1b2, E_a2, E_a2b2, E_a3, E_a4, E_b2, E_b4] = prepare(sigma_u, sigma_v, E_a1, E_a1b2, E_a2, E_a2b2, E_a3, E_a4, E_b2, E_b4)
    _0 = (1/sigma_u)
    _1 = (1/sigma_v)
    _2 = sigma_u**(-2)
    _3 = -_2*(E_a1*E_a2 + 2*E_a1 - E_a3)
    _4 = _0*_1
    _5 = -_4*(E_a1*E_b2 - E_a1b2)
    _6 = -_4*(E_a2*E_b2 - E_a2b2)
    return (
        stack(shape, (3,), [
            E_a1*_0,
            _0*(E_a2 - 1),
            _1*(E_b2 - 1),
        ]),  # score
        stack(shape, (3, 3), [
            -_2*(E_a1**2 - E_a2 + 1), _3, _5,
            _3, -_2*(E_a2**2 + 3*E_a2 - E_a4 - 1), _6,
            _5, _6, -(E_b2**2 + 3*E_b2 - E_b4 - 1)/sigma_v**2,
        ]),  # hessian
    )


def multiplicative_only(y: Value, mu: Value, sigma_u: Value) -> tuple[Array, Array, Array, Array]:
    """The log likelihood with one error, its derivatives in (mu, sigma_u), and its slope in the
    variance of the absent error.

    Returns value, score, hessian, entry. Operations: 42.
    """
    shape, [y, mu, sigma_u] = prepare(y, mu, sigma_u)
    _0 = np.log(y)
    _1 = -_0 + mu
    _2 = -_1
    _3 = _2**2
    _4 = sigma_u**(-2)
    _5 = _4/2
    _6 = -2*_0 + 2*mu
    _7 = sigma_u**(-3)
    _8 = -_4
    _9 = _6*_7
    return (
        fill(shape, -_0 - _3*_5 - np.log(sigma_u) - np.log(2*np.pi)/2),  # value
        stack(shape, (2,), [
            -_5*_6,
            _3*_7 - 1/sigma_u,
        ]),  # score
        stack(shape, (2, 2), [
            _8, _9,
            _9, -3*_3/sigma_u**4 + _4,
        ]),  # hessian
        fill(shape, (-_1*_4 + _8 + (_2*_4 + 1)**2 + 1)/(2*y**2)),  # entry
    )


def additive_only(y: Value, mu: Value, sigma_v: Value) -> tuple[Array, Array, Array, Array]:
    """The log likelihood with one error, its derivatives in (mu, sigma_v), and its slope in the
    variance of the absent error.

    Returns value, score, hessian, entry. Operations: 38.
    """
    shape, [y, mu, sigma_v] = prepare(y, mu, sigma_v)
    _0 = np.exp(mu)
    _1 = -_0 + y
    _2 = _1**2
    _3 = sigma_v**(-2)
    _4 = _2*_3
    _5 = _0*_3
    _6 = _1*_5
    _7 = sigma_v**(-3)
    _8 = 2*_0
    _9 = -_1*_7*_8
    return (
        fill(shape, -_4/2 - np.log(sigma_v) - np.log(2*np.pi)/2),  # value
        stack(shape, (2,), [
            _6,
            _2*_7 - 1/sigma_v,
        ]),  # score
        stack(shape, (2, 2), [
            -_3*np.exp(2*mu) + _6, _9,
            _9, -3*_2/sigma_v**4 + _3,
        ]),  # hessian
        fill(shape, _5*(_0*_4 - _8 + y)/2),  # entry
    )
