"""Sandwich covariances, the same for every estimator."""

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.sample import Sample

COVARIANCES = ("classical", "robust", "clustered", "hac")


def sandwich(influence: Array, sample: Sample, coefficients: int) -> Array:
    """The covariance of estimates whose error is the sum of the columns of ``influence``.

    ``influence`` is (estimates, observations): for least squares, inv(X'X) x_i e_i. The
    corrections for ``coefficients`` fitted values are Stata's: HC1, CR1, and Newey-West with
    Bartlett weights over the rows in their given order.
    """
    n = sample.nobs
    if sample.clusters is not None:
        totals = np.array([np.bincount(sample.clusters, row) for row in influence])
        groups = totals.shape[1]
        result: Array = totals @ totals.T * (groups / (groups - 1) * (n - 1) / (n - coefficients))
        return result
    result = influence @ influence.T
    if sample.cov == "hac":
        lags = hac_lags(sample)
        for lag in range(1, lags + 1):
            cross = influence[:, lag:] @ influence[:, :-lag].T
            result += (1 - lag / (lags + 1)) * (cross + cross.T)
    return result * (n / (n - coefficients))


def hac_lags(sample: Sample) -> int:
    """The user's lags, or Newey and West's rule of thumb."""
    lags = int(4 * (sample.nobs / 100) ** (2 / 9)) if sample.lags is None else sample.lags
    return min(lags, sample.nobs - 1)


def reference_df(sample: Sample, df_resid: int) -> int:
    """The degrees of freedom of t and F tests."""
    return df_resid if sample.clusters is None else int(sample.clusters.max())
