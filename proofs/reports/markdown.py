"""The report as Markdown, with formulas in the fenced ``math`` blocks that GitHub typesets."""

import re
from collections.abc import Iterable, Sequence

from kmenta.output import printable
from kmenta.proofs.report import Report
from kmenta.proofs.reports.outline import Cells, cell_row, heading, parts, remarks, status, totals
from kmenta.proofs.reports.text import counterexample_text
from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Verdict


def render(report: Report) -> str:
    blocks = ["# Verdicts"]
    for document in report.documents:
        own = report.of(document)
        blocks += [f"## {text(document.title)}", totals(own)]
        for part in parts(own):
            blocks += _cells(part) if isinstance(part, Cells) else _claim(part)
        if own.unchecked:
            rows = [(heading(e), e.kind, f"{e.reason} {e.note}".strip()) for e in own.unchecked]
            blocks += ["### Not checked", table(("entry", "kind", "remark"), rows)]
    return "\n\n".join(blocks)


def text(plain: str) -> str:
    """``plain`` on one line, where no character of it is taken for markup."""
    line = printable(" ".join(plain.split())).replace("&", "&amp;").replace("<", "&lt;")
    escaped = re.sub(r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])|^[->+=]", r"\\\g<0>", line)
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", escaped)


def fenced(language: str, content: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", content))])
    return "\n".join([fence + language, *map(printable, content.split("\n")), fence])


def math(*formulas: str) -> str:
    lines = [" ".join(formula.split()) for formula in formulas]
    body = " \\\\\n".join(lines)
    if len(lines) > 1 or ("&" in body and r"\begin" not in body):
        rows = body if len(lines) == 1 else " \\\\\n".join(f"& {line}" for line in lines)
        body = f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}"
    return fenced("math", body)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *([text(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _claim(result: Result) -> list[str]:
    blocks = [f"### {text(heading(result.entry))}: {status(result)}"]
    if result.verdict == Verdict.ERROR:
        return [*blocks, fenced("text", result.reason)]
    blocks.append(math(result.entry.formula))
    if result.reading:
        blocks += ["Read as:", math(*(each.latex for each in result.reading))]
    if result.assumptions:
        blocks += ["Assuming:", math(r", \quad ".join(each.latex for each in result.assumptions))]
    if result.counterexample and not result.value:
        blocks.append(f"Fails {text(counterexample_text(result.counterexample))}.")
    else:
        computed = f" Computed: {result.value}." if result.value else ""
        blocks.append(text(f"{result.verdict.capitalize()}: {result.reason}.{computed}"))
    for repair in result.repairs:
        blocks += [f"Perhaps ({text(repair.change)}):", math(repair.marked)]
    return blocks + ([text(" ".join(remarks(result)))] if remarks(result) else [])


def _cells(cells: Cells) -> list[str]:
    title = f"### {text(heading(cells.worst.entry))}: {status(cells.worst)}"
    summary = text(" ".join([f"{cells.summary}.", *remarks(cells.worst)]))
    rows = map(cell_row, cells.printed)
    return [title, summary, table(("cell", "printed", "computed", "verdict"), rows)]
