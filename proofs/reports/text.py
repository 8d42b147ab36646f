"""The report for a terminal."""

from kmenta.output import printable
from kmenta.proofs.report import Report
from kmenta.proofs.reports.outline import Cells, cell_row, heading, parts, status, totals
from kmenta.proofs.reports.relations import plain_name
from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Counterexample, Verdict

_WIDTH = 200
_BRIEF_FROM = 25  # claims in a file


def render(report: Report, *, details: bool = False) -> str:
    """In a long file, a claim that holds gets one line unless ``details`` are asked for."""
    lines = []
    for document in report.documents:
        own = report.of(document)
        brief = not details and len(list(parts(own))) >= _BRIEF_FROM
        lines.append(printable(document.title))
        for part in parts(own):
            if isinstance(part, Cells):
                lines.append(_table(part, details))
            else:
                lines.append(claim_text(part, brief=brief, whole=details))
        for entry in own.unchecked if not brief else ():
            lines.append(
                printable(f"{'-':<10} {heading(entry)}: {entry.kind}. {entry.reason}".strip())
            )
        lines += [totals(own), ""]
    return "\n".join(
        [*lines, f"In all, {totals(report)}"] if len(report.documents) > 1 else lines[:-1]
    )


def claim_text(result: Result, *, brief: bool = False, whole: bool = False) -> str:
    remark = status(result).removeprefix(result.verdict).strip(", ")
    title = f"{result.verdict:<10} {heading(result.entry)}" + (remark and f", {remark}")
    if result.verdict == Verdict.ERROR:
        lines = result.reason.split("\n")
        return "\n".join([printable(title), *(printable(" " * 11 + line) for line in lines)])
    if result.verdict != Verdict.REFUTED:
        title += f": {result.reason}"
    rows = [] if brief and result.passed else _reading(result)
    if not whole:
        rows = [(key, text[:_WIDTH] + " ..." * (len(text) > _WIDTH)) for key, text in rows]
    if result.value:
        rows.append(("computed", result.value))
    elif result.counterexample:
        rows.append(("fails", counterexample_text(result.counterexample)))
    rows += [("perhaps", f"{repair.latex}   ({repair.change})") for repair in result.repairs]
    lines = [title, *(f"{'':<11}{key:<9} {' '.join(text.splitlines())}" for key, text in rows)]
    return "\n".join(map(printable, lines))


def _reading(result: Result) -> list[tuple[str, str]]:
    rows = [
        ("read as", each.text + (each.label and f"   [{each.label}]")) for each in result.reading
    ]
    if result.assumptions:
        rows.append(("assuming", ", ".join(each.text for each in result.assumptions)))
    return rows + [("note", plain_name(note)) for note in result.notes]


def counterexample_text(example: Counterexample) -> str:
    point = ", ".join(f"{plain_name(name)} = {value}" for name, value in example.point.items())
    where = [f"in {example.label}"] if example.label else []
    where += [f"at {point}"] if point else []
    sides = f"left {example.left}, right {example.right}"
    return f"{' '.join(where)}: {sides}" if where else sides


def _table(cells: Cells, details: bool) -> str:
    lines = [f"{cells.worst.verdict:<10} {heading(cells.worst.entry)}: {cells.summary}"]
    for place, printed, computed, verdict in map(cell_row, cells.printed if details else cells.off):
        lines += f"{'':<11}{place}: printed {printed}, computed {computed} ({verdict})".split("\n")
    return "\n".join(map(printable, lines))
