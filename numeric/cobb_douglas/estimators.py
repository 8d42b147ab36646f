"""Cobb-Douglas fits where firms choose their inputs: Kmenta (1964), Kmenta and Joseph (1963)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from kmenta.errors import EstimationError, InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas import from_moments, inference, review
from kmenta.numeric.cobb_douglas.regressors import Regressors
from kmenta.numeric.covariance import reference_df
from kmenta.numeric.generated.cobb_douglas import factor_share
from kmenta.numeric.results import Results
from kmenta.numeric.sample import Sample


def _fit(method: str, sample: Sample, *, predetermined: Sequence[str] | None = None) -> Results:
    regressors = Regressors(sample, predetermined)
    coefficients = 1 + len(regressors.names)
    sample.require_rows(coefficients)
    sample.require_variation()
    if method != "ols":
        regressors.require_variable_input(method)
        regressors.require_economic_disturbances()
    slopes = _slopes(method, regressors)
    if not (np.abs(slopes * regressors.ones) < 1e12).all():
        raise EstimationError(
            f"The denominator of the '{method}' estimates is 0 in this sample, so they do not "
            "exist. Use --method ols or klein, or add observations."
        )
    if method == "ols":
        spread = inference.least_squares(regressors, slopes)
    elif method == "hoch-uncorrelated":
        spread = inference.hoch_uncorrelated(regressors)
    else:
        spread = inference.indirect_least_squares(regressors, slopes)
    return _results(method, regressors, slopes, spread, sample.nobs - coefficients)


def _slopes(method: str, regressors: Regressors) -> Array:
    moments, nobs = regressors.moments, regressors.sample.nobs
    if regressors.independence(method) > 1e-3:
        return from_moments.estimate(method, moments, nobs, regressors.variable).elasticities
    # Near collinearity the kernels' determinants lose twice the digits that elimination does.
    with np.errstate(all="ignore"):
        return from_moments.MATRIX_FORMS[method](moments, regressors.ones).elasticities


fit_ols: Callable[..., Results] = partial(_fit, "ols")
fit_ils: Callable[..., Results] = partial(_fit, "ils")
fit_hoch: Callable[..., Results] = partial(_fit, "hoch")
fit_hoch_uncorrelated: Callable[..., Results] = partial(_fit, "hoch-uncorrelated")
fit_ml: Callable[..., Results] = partial(_fit, "ml")
fit_moments: Callable[..., Results] = partial(_fit, "moments")


def fit_klein(sample: Sample, *, predetermined: Sequence[str] | None = None) -> Results:
    """Kmenta and Joseph (1963) eq. (9): an elasticity is the geometric mean of its share.

    The share of a predetermined input says nothing of its elasticity. That, and the trend,
    come from least squares on the output that the variable inputs leave unexplained.
    """
    regressors = Regressors(sample, predetermined)
    regressors.require_variable_input("klein")
    chosen = np.array(regressors.variable)
    coefficients = 1 + int((~chosen).sum())
    sample.require_rows(coefficients)
    fixed = ~chosen[: len(sample.input_names)]
    if not chosen.all():
        names = tuple(regressors.predetermined)
        replace(sample, input_names=names, log_inputs=sample.log_inputs[fixed]).require_variation()

    log_shares = _log_shares(sample)[~fixed]
    slopes = np.zeros(len(chosen))
    slopes[chosen] = factor_share(0, 0, 0, log_shares.mean(axis=1))
    weights = inference.regression_weights(regressors.centred[~chosen])
    slopes[~chosen] = weights @ regressors.residuals(slopes)
    spread = inference.klein(regressors, slopes, log_shares, weights)
    return _results("klein", regressors, slopes, spread, sample.nobs - coefficients)


def _log_shares(sample: Sample) -> Array:
    if sample.shares is not None:
        if sample.log_prices is not None or sample.log_output_price is not None:
            raise InputError("Klein's method takes --shares or prices, not both. Leave one out.")
        return np.log(sample.shares)
    if sample.log_prices is None:
        unit = " ".join("0" if sample.logs else "1" for _ in sample.input_names)
        raise InputError(
            "Klein's method needs each input's cost as a share of revenue. Give --shares with a "
            "column for each input, or --prices and --output-price with columns or numbers. "
            f"If output and inputs are all money values, give --prices {unit}."
        )
    price = 0.0 if sample.log_output_price is None else sample.log_output_price
    log_shares = sample.log_prices + sample.log_inputs - price - sample.log_output
    if np.abs(log_shares).max() > 100:
        raise InputError(
            "At these prices an input's cost and revenue differ by a factor of over 1e43. "
            "Check the units; with --logs, prices are logarithms too."
        )
    return log_shares


def _results(
    method: str, regressors: Regressors, slopes: Array, spread: inference.Spread, df_resid: int
) -> Results:
    sample, values = regressors.sample, regressors.with_constant(slopes)
    names, count = ["const", *regressors.names], len(sample.input_names)
    residuals, df = regressors.residuals(slopes), reference_df(sample, df_resid)

    def surface(log_inputs: Array, time: Array | None) -> Array:
        fitted: Array = values[0] + slopes[:count] @ log_inputs
        return fitted if time is None else fitted + slopes[count] * time

    fieller = {"fieller": partial(spread.fieller_limits, names, values, df)}
    return Results(
        "cobb-douglas",
        method,
        sample,
        names,
        values,
        spread.covariance[: len(names), : len(names)],
        float(residuals @ residuals),
        df_resid,
        surface,
        inadmissible=review.faults(method, regressors, slopes, spread),
        review=partial(review.review, method, regressors, slopes, spread, df),
        interval_methods={} if spread.denominator is None else fieller,
    )
