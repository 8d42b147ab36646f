"""Every Cobb-Douglas method on one table of data."""

import warnings
from collections.abc import Sequence
from typing import Any

from kmenta.errors import EstimateWarning, KmentaError
from kmenta.numeric import methods
from kmenta.numeric.comparison import Comparison

_MODEL = "cobb-douglas"
# Options that concern some methods, and leave the production function of the others as it is.
_OWN_OPTIONS = ("predetermined", "prices", "output_price", "shares", "iterations")


def compare_cobb_douglas(
    data: Any, output: str, inputs: Sequence[str], **options: Any
) -> Comparison:
    """Fit by every method that the data allow. Options are those of ``fit_cobb_douglas``."""
    found = Comparison({}, {})
    priced = any(options.get(name) is not None for name in ("prices", "shares"))
    for method in methods.METHODS[_MODEL]:
        own = {
            name: value
            for name, value in options.items()
            if name not in _OWN_OPTIONS or methods.accepts(_MODEL, method, name)
        }
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", EstimateWarning)  # the table shows them
                found.fits[method] = methods.run(_MODEL, method, data, output, inputs, own)
        except KmentaError as error:
            if method == "ols" or (method == "klein" and priced):
                raise  # the fault is in the data or the call
            found.skip(method, error)
    return found
