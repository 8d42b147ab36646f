"""Kmenta's method: the CES from a linear regression on its series, at any order."""

import math
from collections.abc import Sequence
from numbers import Integral

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.admissibility import inadmissible
from kmenta.numeric.ces.series_parameters import parameter_names, parameters
from kmenta.numeric.ces.series_regression import Regression
from kmenta.numeric.ces.series_restrictions import Known, fit_linear, fit_restricted
from kmenta.numeric.ces.series_review import SeriesFit
from kmenta.numeric.ces.series_textbook import textbook_fit
from kmenta.numeric.results import Results
from kmenta.numeric.sample import Sample

HIGHEST_ORDER = 20
MOST_COEFFICIENTS = 500


def fit(
    sample: Sample,
    *,
    order: int = 2,
    delta: float | Sequence[float] | None = None,
    constant_returns: bool = False,
    restricted: bool = False,
) -> Results:
    """Kmenta (1967) eq. (1.2) at order 2, and Żółtowska's eq. (6) at order 4.

    The parameters come from the coefficients up to the second order, unless ``restricted``
    ties all coefficients to them.
    """
    if type(order) is int and order == 2 and delta is None and not constant_returns:
        quick = textbook_fit(sample, _any_order)
        if quick is not None:
            return quick
    return _any_order(sample, order, delta, constant_returns, restricted)


def _any_order(
    sample: Sample,
    order: int = 2,
    delta: float | Sequence[float] | None = None,
    constant_returns: bool = False,
    restricted: bool = False,
) -> Results:
    inputs, timed = len(sample.input_names), sample.time is not None
    width = _width(order, inputs) + timed
    known = Known(None if delta is None else _shares(delta, inputs), constant_returns)
    sample.require_rows(width - known.fixes(inputs))

    # Known shares tie the slopes about 0, so those monomials cannot be moved to the mean.
    regression = Regression(sample, order, centred=order > 2 and delta is None)
    with np.errstate(all="ignore"):
        linear = fit_linear(regression, known)
        binding = restricted and (order > 2 or inputs > 2)
        final = fit_restricted(regression, known) if binding else linear
        if regression.means is None:
            values, gradient = parameters(final.coefficients, inputs, timed)
        else:
            shift = regression.shift(-1)
            values, gradient = parameters(shift @ final.coefficients, inputs, timed)
            gradient = gradient @ shift
        covariance = regression.covariance(final, gradient)

    names, fixed = parameter_names(inputs, timed), _fixed(known, inputs)
    for name, value in fixed.items():  # exactly, not to rounding
        at = names.index(name)
        values[at], covariance[at], covariance[:, at] = value, 0, 0
    params = dict(zip(names, values.tolist(), strict=True))
    faults = inadmissible(params)
    if faults:
        faults[-1] += _remedy(sample)
    found = SeriesFit(regression, known, linear, final, params, gradient, covariance)
    return Results(
        "ces",
        "kmenta",
        sample,
        names,
        values,
        covariance,
        final.rss,
        sample.nobs - final.spread.shape[1],
        found.surface,
        fixed=tuple(fixed),
        inadmissible=faults,
        review=found.review,
        interval_methods={"fieller": found.fieller},
    )


def _width(order: int, inputs: int) -> int:
    """The number of regressors, without a trend."""
    if inputs < 2:
        raise InputError(
            "A CES function needs at least two inputs. Name more with --inputs, "
            "or use --model cobb-douglas."
        )
    if not (isinstance(order, Integral) and 2 <= order <= HIGHEST_ORDER):
        raise InputError(
            f"--order is {order!r}. Give a whole number from 2 to {HIGHEST_ORDER}; "
            "order 1 is --model cobb-douglas."
        )
    width = 1 + math.comb(order + inputs - 1, order)
    if width > MOST_COEFFICIENTS:
        raise InputError(
            f"Order {order} with {inputs} inputs has {width} coefficients, and the limit is "
            f"{MOST_COEFFICIENTS}. Lower --order, or use --method nls --flat."
        )
    return width


def _shares(delta: float | Sequence[float], inputs: int) -> Array:
    """All of the shares, from all or all but the last."""
    try:
        shares = np.array(delta, float).ravel()
    except (TypeError, ValueError):
        shares = np.array([])
    if len(shares) == inputs - 1:
        shares = np.append(shares, 1 - shares.sum())
    if len(shares) != inputs or not (shares > 0).all() or abs(shares.sum() - 1) > 1e-9:
        wanted = "one number" if inputs == 2 else f"the shares of the first {inputs - 1} inputs"
        raise InputError(
            f"--delta is {delta}. Give {wanted}, so that every input's share lies strictly "
            "between 0 and 1."
        )
    return shares


def _fixed(known: Known, inputs: int) -> dict[str, float]:
    fixed = {"nu": 1.0} if known.constant_returns else {}
    if known.shares is not None:
        fixed.update(zip(parameter_names(inputs, False)[1:-3], known.shares.tolist(), strict=False))
    return fixed


def _remedy(sample: Sample) -> str:
    if sample.log_units is None:
        return (
            " This method depends on the units of the inputs: try --normalize, "
            "or fit the exact function with --method nls."
        )
    return " Fit the exact function with --method nls, which stays in the admissible region."
