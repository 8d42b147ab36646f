"""The sampling covariance of each Cobb-Douglas estimator, classical or sandwich."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kmenta.numeric import intervals
from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas.from_moments import UncorrelatedCorrection
from kmenta.numeric.cobb_douglas.regressors import Regressors
from kmenta.numeric.covariance import sandwich


@dataclass(frozen=True)
class Spread:
    """The covariance of the constant, the slopes and, for ratios, their ``denominator``."""

    covariance: Array
    denominator: float | None = None

    def fieller_limits(
        self, names: Sequence[str], values: Array, df: int, alpha: float
    ) -> intervals.Limits:
        """Fieller's sets. Each numerator is the estimate times the denominator."""
        assert self.denominator is not None
        reach, limits = intervals.critical_value(alpha, df), {}
        for at, (name, value) in enumerate(zip(names, values.tolist(), strict=True)):
            # Measured from the estimate the numerator is 0, and nothing large has to cancel.
            scale = np.array([self.denominator, 1])
            pair = self.covariance[np.ix_([at, -1], [at, -1])] * np.outer(scale, scale)
            lower, upper = intervals.fieller(0.0, self.denominator, pair, reach)
            limits[name] = value + lower, value + upper
        return limits


def regression_weights(regressors: Array, instruments: Array | None = None) -> Array:
    """The rows that turn a column of disturbances into the slopes' errors."""
    instruments = regressors if instruments is None else instruments
    return np.asarray(np.linalg.inv(instruments @ regressors.T) @ instruments)


def least_squares(regressors: Regressors, slopes: Array) -> Spread:
    return Spread(_linear(regressors, slopes, regression_weights(regressors.centred)))


def indirect_least_squares(regressors: Regressors, slopes: Array) -> Spread:
    """The four equivalent estimators take the input-output ratios as instruments.

    Their denominator is 1 + Σb in Kmenta (1964) eq. (6), which is 1 / (1 - Σa).
    """
    weights = regression_weights(regressors.centred, regressors.ratios)
    shortfall = float(1 - slopes @ regressors.ones)
    denominator = 1 / (shortfall or np.finfo(float).eps)  # a shortfall below rounding
    weights = np.vstack([weights, denominator**2 * regressors.ones @ weights])
    return Spread(_linear(regressors, slopes, weights), float(denominator))


def hoch_uncorrelated(regressors: Regressors) -> Spread:
    """The delta method on the statistics that the correction is made of."""
    sample = regressors.sample
    correction = UncorrelatedCorrection(regressors.moments, regressors.ones)
    n, coefficients = sample.nobs, 1 + len(regressors.names)
    residuals = regressors.residuals(correction.elasticities)
    if sample.cov == "classical":
        centred = np.pad(correction.covariance(), (1, 0))
        centred[0, 0] = residuals @ residuals / n
        centred /= n - coefficients
    else:
        plain = regressors.residuals(correction.slopes)
        surprises = plain**2 - correction.ratios[:, None] * regressors.ratios**2
        of_ratios = (regressors.ones / correction.variances)[:, None] * surprises / n
        statistics = np.vstack([regression_weights(regressors.centred) * plain, of_ratios])
        influence = np.vstack([residuals / n, correction.jacobian() @ statistics])
        centred = sandwich(influence, sample, coefficients)
    return Spread(_from_origin(centred, regressors), float(correction.denominator))


def klein(regressors: Regressors, slopes: Array, log_shares: Array, weights: Array) -> Spread:
    """``weights`` are those of the regression that gives the predetermined slopes.

    The method allows any correlation of the technical disturbance with the economic ones, and
    so does the constant's classical variance.
    """
    sample, chosen = regressors.sample, np.array(regressors.variable)
    n, coefficients = sample.nobs, 1 + len(weights)
    residuals = regressors.residuals(slopes)
    deviations = log_shares - log_shares.mean(axis=1, keepdims=True)
    at_chosen, at_fixed = 1 + np.flatnonzero(chosen), 1 + np.flatnonzero(~chosen)
    influence = np.zeros((1 + len(slopes), n))
    influence[0] = residuals / n
    influence[at_chosen] = slopes[chosen, None] * deviations / n
    if sample.cov == "classical":
        direct = influence @ influence.T * (n / (n - coefficients))
        direct[np.ix_(at_fixed, at_fixed)] = weights @ weights.T * (n * direct[0, 0])
    else:
        influence[at_fixed] = weights * residuals
        direct = sandwich(influence, sample, coefficients)
    passed_on = np.eye(len(direct))
    passed_on[np.ix_(at_fixed, at_chosen)] = -weights @ regressors.centred[chosen].T
    return Spread(_from_origin(passed_on @ direct @ passed_on.T, regressors))


def _linear(regressors: Regressors, slopes: Array, weights: Array) -> Array:
    """For estimates whose errors are ``weights`` times the technical disturbances."""
    sample, residuals = regressors.sample, regressors.residuals(slopes)
    weights = np.vstack([np.full(sample.nobs, 1 / sample.nobs), weights])
    coefficients = 1 + len(slopes)
    if sample.cov == "classical":
        centred = weights @ weights.T * (residuals @ residuals / (sample.nobs - coefficients))
    else:
        centred = sandwich(weights * residuals, sample, coefficients)
    return _from_origin(centred, regressors)


def _from_origin(centred: Array, regressors: Regressors) -> Array:
    """Turn the first row from the function's height at the means into its constant."""
    shift = np.eye(len(centred))
    shift[0, 1 : len(regressors.means)] = -regressors.means[1:]
    return shift @ centred @ shift.T
