"""Cobb-Douglas, Kmenta's approximations and the exact CES on one table of data."""

import warnings
from collections.abc import Sequence
from typing import Any

from kmenta.errors import EstimateWarning, KmentaError
from kmenta.numeric import methods
from kmenta.numeric.comparison import Comparison


def compare_ces(
    data: Any,
    output: str,
    inputs: Sequence[str],
    *,
    orders: Sequence[int] = (2, 3, 4),
    **options: Any,
) -> Comparison:
    """Fit Cobb-Douglas (the CES at ρ = 0), the series at each of ``orders``, and the exact CES.

    Options are those of ``fit_ces``. A series is left out if it cannot honour one. All inputs
    share one nest, since that is the function which the series approximates.
    """
    given = methods.given(options)
    if "order" in given:
        orders = [given.pop("order")]
    series = {name: value for name, value in given.items() if name != "flat"}
    exact = {name: value for name, value in given.items() if name != "restricted"}
    exact["flat"] = len(inputs) > 2
    found = Comparison({}, {})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EstimateWarning)  # the table shows them
        whole = methods.run("ces", "nls", data, output, inputs, exact)
        restricted = exact | {"fix": {**exact.get("fix", {}), "rho": 0}}
        fits = {"cobb-douglas": ("nls", restricted)}
        fits |= {f"kmenta-{order}": ("kmenta", series | {"order": order}) for order in orders}
        for label, (method, own) in fits.items():
            try:
                found.fits[label] = methods.run("ces", method, data, output, inputs, own)
            except KmentaError as error:
                found.skip(label, error)
    found.fits["exact"] = whole
    return found
