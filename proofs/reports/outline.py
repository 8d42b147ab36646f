"""What the reports have in common: the order of their parts, and the words for a result."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from kmenta.proofs.reading.entries import Entry
from kmenta.proofs.report import Report
from kmenta.proofs.reports.relations import plain_name
from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Verdict


class Cells(NamedTuple):
    """The results of a table's cells, of which a report shows those that are off."""

    results: list[Result]

    @property
    def printed(self) -> list[Result]:
        """The cells as they were printed, without their corrections."""
        return [result for result in self.results if not result.entry.corrects] or self.results

    @property
    def off(self) -> list[Result]:
        failed = [result for result in self.results if result.entry.corrects and not result.passed]
        return [
            r for r in self.printed if r.verdict != Verdict.NUMERICAL and r not in failed
        ] + failed

    @property
    def worst(self) -> Result:
        """The cell that speaks for the table: one that fails, else one refuted as expected."""
        return min(self.off, key=bool, default=self.results[0])

    @property
    def summary(self) -> str:
        agreeing = sum(result.verdict == Verdict.NUMERICAL for result in self.printed)
        return f"{agreeing} of {len(self.printed)} cells agree"


def parts(report: Report) -> Iterator[Result | Cells]:
    for table, results in groupby(report, lambda result: result.entry.table):
        own = list(results)
        yield from [Cells(own)] if table else own


def status(result: Result) -> str:
    if result.entry.expect == Verdict.REFUTED:
        return (
            "refuted as expected"
            if result.verdict == Verdict.REFUTED
            else f"{result.verdict}, though expected to be refuted"
        )
    return str(result.verdict)


def heading(entry: Entry) -> str:
    name = entry.table or entry.id
    places = [entry.equation] if entry.equation not in ("", name) else []
    places += [f"line {entry.line}"] if entry.line and not name.startswith("line ") else []
    return f"{name} ({', '.join(places)})" if places else name


def cell_row(cell: Result) -> tuple[str, str, str, str]:
    """A cell's place, its printed and computed values, and its verdict."""
    printed = cell.entry.formula.rpartition(" ")[2].replace("\\", "")
    return plain_name(cell.entry.cell), printed, cell.value or cell.reason, status(cell)


def remarks(result: Result) -> list[str]:
    """What the file says of a claim, and the conventions by which it was read."""
    own = [result.entry.note, result.entry.consequence]
    return [*filter(None, own), *map(plain_name, result.notes)]


def totals(report: Report) -> str:
    expected = sum(r.verdict == Verdict.REFUTED and r.passed for r in report)
    counts = [
        f"{count} {verdict}"
        + (f" ({expected} as expected)" if verdict == "refuted" and expected else "")
        for verdict, count in report.counts.items()
        if count
    ]
    text = (
        f"{len(report)} claim{'s' * (len(report) != 1)}"
        + (": " if counts else "")
        + ", ".join(counts)
    )
    return text + (f"; {len(report.unchecked)} more not checked." if report.unchecked else ".")
