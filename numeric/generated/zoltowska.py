"""The moments of Żółtowska's estimators.

Derived in kmenta.derive.kernels.zoltowska.
Written by `kmenta generate`: change the derivation, not this file.
"""

import numpy as np

from kmenta.numeric.generated._arrays import Array, Value, fill, prepare


def critical_truncation(mu: Value) -> Array:
    """Her a_KR for a mean of mu > 2 standard deviations.

    Returns point. Operations: 7.
    """
    shape, [mu] = prepare(mu)
    reciprocal = (mu + np.sqrt(mu**2 - 4))/2
    return fill(shape, (1/reciprocal))


def moments_of_scale(mu_0: Value, sigma_0: Value) -> tuple[Array, Array]:
    """Of exp(a_0), the estimator of A.

    Returns mean, variance. Operations: 11.
    """
    shape, [mu_0, sigma_0] = prepare(mu_0, sigma_0)
    _0 = sigma_0**2
    return (
        fill(shape, np.exp(_0/2)*np.exp(mu_0)),  # mean
        fill(shape, np.exp(_0)*np.exp(2*mu_0)*np.expm1(_0)),  # variance
    )


def moments_of_share(mu_1: Value, mu_c: Value, sigma_1: Value, sigma_c: Value, r_1c: Value, M: Value, V: Value) -> tuple[Array, Array]:
    """Of a_1/(a_1 + a_2), her eq. (14), from the mean M and variance V of 1/X_0.

    Returns mean, variance. Operations: 23.
    """
    shape, [mu_1, mu_c, sigma_1, sigma_c, r_1c, M, V] = prepare(mu_1, mu_c, sigma_1, sigma_c, r_1c, M, V)
    _0 = r_1c*sigma_1
    _1 = sigma_c**(-2)
    _2 = -_0*mu_c + mu_1*sigma_c
    return (
        fill(shape, M*_1*_2 + _0/sigma_c),  # mean
        fill(shape, V*_2**2/sigma_c**4 + _1*sigma_1**2*(1 - r_1c**2)*(M**2 + V)),  # variance
    )


def moments_of_substitution(a_1: Value, a_2: Value, m_3: Value, s_3: Value) -> tuple[Array, Array]:
    """Of the estimator of r given a_1 and a_2, where a_3 has mean m_3 and deviation s_3.

    Returns mean, variance. Operations: 14.
    """
    shape, [a_1, a_2, m_3, s_3] = prepare(a_1, a_2, m_3, s_3)
    _0 = a_1 + a_2
    return (
        fill(shape, -2*_0*m_3/(a_1*a_2)),  # mean
        fill(shape, 4*_0**2*s_3**2/(a_1**2*a_2**2)),  # variance
    )
