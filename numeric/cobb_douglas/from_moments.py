"""The Cobb-Douglas estimators on sample moments, for one sample or a batch of them.

``moments`` is (..., 1 + regressors, 1 + regressors): the covariances, with divisor n, of log
output and then the regressors. ``variable`` says of each regressor whether the firm chooses it.
Two regressors go through the generated kernels, and any other number through matrix forms that
the tests hold against them. A degenerate sample gives NaN or infinity, and no error.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.generated import cobb_douglas as kernels


class Solution(NamedTuple):
    """``technical_variance`` is the method's estimate of S_00, with divisor n."""

    elasticities: Array
    covariance: Array
    technical_variance: Array


def estimate(method: str, moments: Array, nobs: int, variable: Sequence[bool]) -> Solution:
    """Any method but Klein's. The covariance is the classical one, on nobs - 1 - regressors."""
    kernel = _KERNELS.get(tuple(variable), {}).get(method)
    with np.errstate(all="ignore"):
        if kernel is None:
            found = MATRIX_FORMS[method](moments, np.array(variable, float))
        else:
            found = Solution(*kernel(*(moments[..., p, q] for p in range(3) for q in range(p, 3))))
        return found._replace(covariance=found.covariance / (nobs - 1 - len(variable)))


def klein(moments: Array, means: Array, nobs: int, log_prices: Array) -> Solution:
    """Factor shares for every input. ``means`` and uniform ``log_prices`` begin with output's.

    All logarithms are natural. The covariance is the classical one, on nobs - 1.
    """
    prices = np.asarray(log_prices)
    shares = kernels.factor_share(prices[..., :1], means[..., :1], prices[..., 1:], means[..., 1:])
    covariance = _outer(shares, shares) * economic_covariance(moments, np.ones(shares.shape[-1]))
    return Solution(shares, covariance / (nobs - 1), _residual_variance(moments, shares))


def economic_covariance(moments: Array, variable: Sequence[bool] | Array) -> Array:
    """S: the covariances of each variable input less output, and of each other regressor."""
    ones = np.asarray(variable, float)
    crossed = _with_ratios(moments, ones)
    return crossed[..., 1:] - _outer(crossed[..., 0], ones)


def _with_ratios(moments: Array, ones: Array) -> Array:
    """The covariances of the input-output ratios, in rows, with output and the regressors."""
    return moments[..., 1:, :] - _outer(ones, moments[..., 0, :])


def _least_squares(moments: Array, ones: Array) -> Solution:
    slopes, variance = _regression(moments[..., 1:, 1:], moments[..., 0, 1:], moments[..., 0, 0])
    return Solution(slopes, _inverse(moments[..., 1:, 1:]) * variance[..., None, None], variance)


def _indirect_least_squares(moments: Array, ones: Array) -> Solution:
    """Regress output on the input-output ratios, and rescale."""
    economic = economic_covariance(moments, ones)
    with_output = _with_ratios(moments, ones)[..., 0]
    slopes, variance = _regression(economic, with_output, moments[..., 0, 0])
    scale = 1 + slopes @ ones
    return _efficient(slopes / scale[..., None], variance / scale**2, moments, ones)


def _hoch(moments: Array, ones: Array) -> Solution:
    """Take the asymptotic bias off least squares."""
    slopes, _, residual = _least_squares(moments, ones)
    weights = _solve(economic_covariance(moments, ones), ones)
    total = weights @ ones
    variance = residual / (1 - residual * total)
    bias = variance[..., None] * (weights - slopes * total[..., None])
    return _efficient(slopes - bias, variance, moments, ones)


def _maximum_likelihood(moments: Array, ones: Array) -> Solution:
    """Solve the score equations, in which t is S_00 over one less the returns to scale."""
    slopes, _, residual = _least_squares(moments, ones)
    t = residual / (1 - slopes @ ones)
    elasticities = _solve(moments[..., 1:, 1:], moments[..., 0, 1:] - t[..., None] * ones)
    return _efficient(elasticities, t * (1 - elasticities @ ones), moments, ones)


def _method_of_moments(moments: Array, ones: Array) -> Solution:
    """Make the technical disturbance uncorrelated with each of the others."""
    crossed = _with_ratios(moments, ones)
    elasticities = _solve(crossed[..., 1:], crossed[..., 0])
    return _efficient(elasticities, _residual_variance(moments, elasticities), moments, ones)


def _efficient(elasticities: Array, variance: Array, moments: Array, ones: Array) -> Solution:
    """The covariance that the four equivalent estimators share."""
    rescaling = np.eye(len(ones)) - _outer(elasticities, ones)
    covariance = _congruence(rescaling, _inverse(economic_covariance(moments, ones)))
    return Solution(elasticities, covariance * variance[..., None, None], variance)


class UncorrelatedCorrection:
    """Hoch's estimates for uncorrelated disturbances, and what the delta method needs of them.

    They are functions of these statistics: the least-squares ``slopes``, and the ``ratios`` of
    the residual variance to each economic one, which are 0 for predetermined regressors.
    """

    def __init__(self, moments: Array, ones: Array) -> None:
        self.slopes, self.slope_covariance, self.residual = _least_squares(moments, ones)
        self.economic = economic_covariance(moments, ones)
        self.variances = np.diagonal(self.economic, axis1=-2, axis2=-1)
        self.ratios = self.residual[..., None] * ones / self.variances
        self.denominator: Array = 1 - self.ratios.sum(axis=-1)
        self.elasticities: Array = (self.slopes - self.ratios) / self.denominator[..., None]

    def jacobian(self) -> Array:
        """Of the elasticities, and in a last row of the denominator, in the statistics."""
        identity = np.broadcast_to(np.eye(self.slopes.shape[-1]), self.economic.shape)
        scale, row = self.denominator[..., None, None], np.ones_like(identity[..., :1, :])
        by_ratios = self.elasticities[..., None] - identity
        return np.block([[identity / scale, by_ratios / scale], [0 * row, -row]])

    def covariance(self) -> Array:
        """n times the covariance of the rows of ``jacobian``, from second moments alone.

        Where the disturbances are independent, their kurtosis cancels out of it.
        """
        down, across = self.ratios[..., :, None], self.ratios[..., None, :]
        squared_correlations = self.economic**2 / _outer(self.variances, self.variances)
        of_ratios = 2 * down * across * (1 - down - across + squared_correlations)
        mixed = 2 * across**2 * (np.eye(self.slopes.shape[-1]) - self.slopes[..., None])
        statistics = np.block([[self.slope_covariance, mixed], [mixed.swapaxes(-1, -2), of_ratios]])
        return _congruence(self.jacobian(), statistics)


def _hoch_uncorrelated(moments: Array, ones: Array) -> Solution:
    found = UncorrelatedCorrection(moments, ones)
    variance = found.residual / found.denominator
    return Solution(found.elasticities, found.covariance()[..., :-1, :-1], variance)


def _regression(regressors: Array, with_output: Array, output: Array) -> tuple[Array, Array]:
    slopes = _solve(regressors, with_output)
    return slopes, np.asarray(np.maximum(output - (slopes * with_output).sum(axis=-1), 0))


def _residual_variance(moments: Array, elasticities: Array) -> Array:
    weights = np.concatenate([np.ones_like(elasticities[..., :1]), -elasticities], axis=-1)
    return np.asarray(np.einsum("...p,...pq,...q->...", weights, moments, weights))


def _outer(left: Array, right: Array) -> Array:
    # Fortran order keeps a batch contiguous for each entry, which is several times faster.
    return np.multiply(left[..., :, None], right[..., None, :], order="F")


def _congruence(outside: Array, inside: Array) -> Array:
    return outside @ inside @ outside.swapaxes(-1, -2)


def _solve(matrix: Array, vector: Array) -> Array:
    return _divide(matrix, np.broadcast_to(vector, matrix.shape[:-1])[..., None])[..., 0]


def _inverse(matrix: Array) -> Array:
    return _divide(matrix, np.broadcast_to(np.eye(matrix.shape[-1]), matrix.shape))


def _divide(matrix: Array, right: Array) -> Array:
    try:
        return np.asarray(np.linalg.solve(matrix, right))
    except np.linalg.LinAlgError:  # one singular sample must not lose its batch
        singular = (np.linalg.slogdet(matrix)[0] == 0)[..., None, None]
        regular = np.where(singular, np.eye(matrix.shape[-1]), matrix)
        return np.where(singular, np.nan, np.linalg.solve(regular, right))


MATRIX_FORMS: dict[str, Callable[[Array, Array], Solution]] = {
    "ols": _least_squares,
    "ils": _indirect_least_squares,
    "hoch": _hoch,
    "hoch-uncorrelated": _hoch_uncorrelated,
    "ml": _maximum_likelihood,
    "moments": _method_of_moments,
}
_KERNELS: dict[tuple[bool, ...], dict[str, Callable[..., tuple[Array, Array, Array]]]] = {
    (True, True): {
        "ols": kernels.ols,
        "ils": kernels.ils,
        "hoch": kernels.hoch,
        "hoch-uncorrelated": kernels.hoch_uncorrelated,
        "ml": kernels.ml,
        "moments": kernels.moments,
    },
    (True, False): {
        "ols": kernels.ols,
        "ils": kernels.ils_fixed,
        "hoch": kernels.hoch_fixed,
        "hoch-uncorrelated": kernels.hoch_uncorrelated_fixed,
        "ml": kernels.ml_fixed,
        "moments": kernels.moments_fixed,
    },
}
