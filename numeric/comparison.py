"""Several methods' fits to one table of data."""

from dataclasses import dataclass, replace
from typing import Any

from kmenta.errors import KmentaError
from kmenta.numeric import tables
from kmenta.numeric.results import Results


@dataclass(repr=False)
class Comparison:
    """The ``fits`` by method, and for each method that gave none, the reason."""

    fits: dict[str, Results]
    skipped: dict[str, str]

    def skip(self, method: str, error: KmentaError) -> None:
        """Record why a method gave no fit: the error's first sentence, without its remedy."""
        self.skipped[method] = str(error).partition(". ")[0].rstrip(".") + "."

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
