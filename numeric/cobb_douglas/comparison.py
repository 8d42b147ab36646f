"""Every Cobb-Douglas method on one table of data."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from kmenta.errors import EstimateWarning, KmentaError
from kmenta.numeric import methods, tables
from kmenta.numeric.results import Results

_MODEL = "cobb-douglas"
# Options that concern some methods, and leave the production function of the others as it is.
_OWN_OPTIONS = ("predetermined", "prices", "output_price", "shares", "iterations")


@dataclass(repr=False)
class Comparison:
    """The ``fits`` by method, and for each method that gave none, the reason."""

    fits: dict[str, Results]
    skipped: dict[str, str]

    def summary(self) -> tables.Summary:
        """The side-by-side table."""
        table = tables.compare(self.fits).table
        reasons = [f"Left out, {method}: {reason}" for method, reason in self.skipped.items()]
        return tables.Summary.of(replace(table, notes=[*table.notes, *reasons]))

    def to_dict(self, level: float = 0.95, **interval: Any) -> dict[str, Any]:
        """The JSON form. Keywords are those of ``conf_int``."""
        fits = {method: fit.to_dict(level, **interval) for method, fit in self.fits.items()}
        raised = [f"({method}) {text}" for method, fit in fits.items() for text in fit["warnings"]]
        return {"fits": fits, "skipped": self.skipped, "warnings": raised}

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().to_html()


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
            found.skipped[method] = str(error).partition(". ")[0].rstrip(".") + "."
    return found
