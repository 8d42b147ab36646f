"""The results of a run, and their printed forms."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module

from kmenta.errors import InputError, require_choice, suggestion
from kmenta.proofs.reading.entries import Document, Entry
from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Verdict

FORMATS = {
    "text": "text",
    "json": "data",
    "markdown": "markdown",
    "html": "page",
    "errata": "errata",
}


@dataclass(frozen=True, repr=False)
class Report:
    """Iterate over it for the results, or pick one by id. It is true if every claim passed."""

    documents: tuple[Document, ...]
    results: tuple[Result, ...]

    @property
    def passed(self) -> bool:
        return all(result.passed for result in self.results)

    @property
    def counts(self) -> dict[str, int]:
        """The number of claims with each verdict."""
        counts = Counter(result.verdict for result in self.results)
        return {str(verdict): counts[verdict] for verdict in Verdict}

    @property
    def unchecked(self) -> list[Entry]:
        """The definitions, the assumptions, and what is not checkable."""
        return [e for document in self.documents for e in document.entries if e.kind != "claim"]

    def of(self, document: Document) -> "Report":
        """The part about one paper or file."""
        return Report((document,), tuple(r for r in self if r.entry.paper == document.name))

    def render(self, format: str = "text") -> str:
        """The report as ``text``, ``json``, ``markdown``, ``html`` or ``errata``."""
        require_choice("format", format, FORMATS)
        return str(import_module(f"kmenta.proofs.reports.{FORMATS[format]}").render(self))

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, id: str) -> Result:
        found = [result for result in self if result.id == id]
        if len(found) > 1:
            raise InputError(f"Several files have a claim '{id}'. Verify one at a time.")
        if not found:
            raise InputError(f"There is no claim '{id}'. {suggestion(id, (r.id for r in self))}")
        return found[0]

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        from kmenta.proofs.reports.page import fragment

        return fragment(self)
