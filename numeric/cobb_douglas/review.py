"""Reasons to doubt a Cobb-Douglas estimate, and its tests and diagnostics."""

from typing import Any

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas.from_moments import UncorrelatedCorrection, economic_covariance
from kmenta.numeric.cobb_douglas.inference import Spread
from kmenta.numeric.cobb_douglas.regressors import Regressors
from kmenta.numeric.covariance import sandwich
from kmenta.numeric.hypothesis_tests import wald
from kmenta.numeric.results import Review

_STABLE_T = 10**0.5  # the usual bar for a weak first stage, F = 10
_ROUNDING = 1e-12


def faults(method: str, regressors: Regressors, slopes: Array, spread: Spread) -> list[str]:
    """Each way in which the estimate is outside the model."""
    found = [
        f"The elasticity of {name} is negative ({value:.4g}), so more of it would lower output. "
        "The data do not support this model and method."
        for name, value in zip(regressors.sample.input_names, slopes, strict=False)
        if value < -_ROUNDING
    ]
    if method != "ols":
        found += _no_profit_maximum(method, regressors, slopes)
    if method == "hoch-uncorrelated" and (spread.denominator or 0) < 0:
        found.append(
            "The estimate of the technical disturbance's variance is negative "
            f"({_technical_variance(method, regressors, slopes):.4g}), so Hoch's correction has "
            "broken down. --method hoch never gives a negative variance."
        )
    return found


def review(method: str, regressors: Regressors, slopes: Array, spread: Spread, df: int) -> Review:
    count = len(regressors.sample.input_names)
    returns = float(slopes[:count].sum())
    variance = spread.covariance[1 : 1 + count, 1 : 1 + count].sum()
    departure = round(returns - 1, 12)  # in exact data, rounding alone would be significant
    test = wald("constant returns", np.array([departure]), np.array([[variance]]), df)
    diagnostics: dict[str, Any] = {
        "returns_to_scale": returns,
        "technical_variance": _technical_variance(method, regressors, slopes),
        "predetermined": regressors.predetermined,
    }
    found = Review([], {"constant_returns": test}, diagnostics)
    if method == "ols":
        found.warnings += _no_profit_maximum(method, regressors, slopes)
    if method != "klein" and regressors.independence(method) < 1e-10:
        found.warnings.append(
            "The inputs, or their ratios to output, are so nearly collinear that rounding may "
            "reach the digits shown. Leave an input out, or add observations that differ more."
        )
    if spread.denominator is not None:
        economic = economic_covariance(regressors.moments, regressors.ones)
        chosen = np.ix_(regressors.variable, regressors.variable)
        diagnostics["economic_covariance"] = economic[chosen].tolist()
        _review_denominator(found, spread.denominator, spread.covariance[-1, -1])
        if method == "hoch-uncorrelated":
            _review_correlation(found, regressors, df)
    return found


def _technical_variance(method: str, regressors: Regressors, slopes: Array) -> float:
    """The mean squared residual is every other method's estimate of S_00."""
    if method != "hoch-uncorrelated":
        return float(np.mean(regressors.residuals(slopes) ** 2))
    correction = UncorrelatedCorrection(regressors.moments, regressors.ones)
    return float(np.mean(regressors.residuals(correction.slopes) ** 2) / correction.denominator)


def _no_profit_maximum(method: str, regressors: Regressors, slopes: Array) -> list[str]:
    total = slopes @ regressors.ones
    if total < 1 - _ROUNDING:
        return []
    advice = {
        "ols": "Where firms choose their inputs, least squares pulls this sum towards 1.",
        "klein": "Check that shares are fractions of revenue, and the units of prices.",
    }.get(method, "Name any input that firms take as given in --predetermined.")
    return [
        f"The variable inputs' elasticities sum to {total:.4f}, which is 1 or more, so a "
        f"competitive firm has no profit maximum. {advice}"
    ]


def _review_denominator(found: Review, denominator: float, variance: float) -> None:
    t = float(abs(denominator) / np.sqrt(max(variance, np.float64(0))))
    found.diagnostics |= {"denominator": denominator, "denominator_t": t}
    if t < _STABLE_T:
        found.warnings.append(
            f"The estimates are ratios whose denominator is near zero ({t:.2f} standard errors "
            "from it), so they are unstable and their standard errors mislead. "
            "Use --intervals fieller."
        )


def _review_correlation(found: Review, regressors: Regressors, df: int) -> None:
    """Test what the uncorrelated form assumes beyond the generalized one.

    No economic disturbance may be correlated with another, or with a predetermined regressor.
    """
    ones, ratios, sample = regressors.ones, regressors.ratios, regressors.sample
    first, second = np.nonzero(np.triu(np.add.outer(ones, ones), 1))
    if not len(first):
        return
    products = ratios[first] * ratios[second] / sample.nobs
    if sample.cov == "classical":  # Breusch and Pagan's
        variances = ratios.var(axis=1)
        covariance = np.diag(variances[first] * variances[second] / sample.nobs)
    else:
        covariance = sandwich(products - products.mean(axis=1, keepdims=True), sample, 1)
    null = "uncorrelated economic disturbances"
    test = wald(null, products.sum(axis=1), covariance, df)
    found.tests["uncorrelated"] = test
    if test.pvalue < 0.05:
        found.warnings.append(
            f"The data reject {null} (p = {test.pvalue:.2g}), without which this form is "
            "inconsistent. Use --method hoch."
        )
