"""The refuted claims of a run as a page of errata, with errors of substance apart from slips."""

from collections.abc import Iterator

from kmenta.proofs.report import Report
from kmenta.proofs.reports.markdown import math, table, text
from kmenta.proofs.reports.outline import Cells, cell_row, parts, totals
from kmenta.proofs.reports.text import counterexample_text
from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Verdict

_SECTIONS = {"substance": "Errors of substance", "slip": "Likely slips", "": "Not classified"}
_INTRODUCTION = """\
`kmenta verify --format errata` writes this page from a run. Every formula here is refuted by a \
counterexample, and every correction is proved; a table's cell is set beside its computed value.

Formulas are as transcribed. A *slip* is a small fault that the author, the printer or the \
transcription may have made, and the printed page may be right. An error of *substance* is one \
that no such fault explains. Which of the two it is, and what it changes, are judgements recorded \
with the claims, not results of the run."""


def render(report: Report) -> str:
    findings = {d.title: list(_findings(report.of(d))) for d in report.documents}
    rows = [
        (d.title, *(_numbers(findings[d.title], cause) for cause in ("substance", "slip")))
        for d in report.documents
    ]
    blocks = ["# Errata", _INTRODUCTION, f"The run had {totals(report)}"]
    blocks.append(table(("paper", "errors of substance", "likely slips"), rows))
    for document in report.documents:
        blocks.append(f"## {text(document.title)}")
        blocks += [] if findings[document.title] else ["Nothing was refuted."]
        for cause, title in _SECTIONS.items():
            own = [each for each in findings[document.title] if _lead(each).entry.cause == cause]
            blocks += [f"### {title}"] if own else []
            for finding in own:
                blocks += _finding(finding, report.of(document))
    return "\n\n".join(blocks)


def _findings(report: Report) -> Iterator[Result | Cells]:
    return (part for part in parts(report) if _lead(part).verdict == Verdict.REFUTED)


def _lead(finding: Result | Cells) -> Result:
    return finding.worst if isinstance(finding, Cells) else finding


def _number(result: Result) -> str:
    equation = result.entry.equation
    is_number = equation[:1].isdigit() or equation[1:2] == "."
    return f"({equation})" if is_number else equation or result.entry.table or result.id


def _numbers(findings: list[Result | Cells], cause: str) -> str:
    leads = [lead for lead in map(_lead, findings) if lead.entry.cause == cause]
    return ", ".join(dict.fromkeys(map(_number, leads))) or "none"


def _finding(finding: Result | Cells, report: Report) -> list[str]:
    lead = _lead(finding)
    entry, name = lead.entry, lead.entry.table or lead.id
    title = _number(lead) + ("" if name in (entry.equation, _number(lead)) else f", claim {name}")
    blocks = [f"#### {text(title)}", text(entry.note)]
    if isinstance(finding, Cells):
        rows = [cell_row(cell)[:3] for cell in finding.off]
        blocks += [
            f"{finding.summary}. These do not:",
            table(("cell", "printed", "computed"), rows),
        ]
    else:
        blocks += ["As transcribed:", math(entry.formula), *_evidence(finding, report)]
    blocks.append(entry.consequence and f"**What it changes.** {text(entry.consequence)}")
    return list(filter(None, blocks))


def _evidence(result: Result, report: Report) -> Iterator[str]:
    if result.value:
        yield f"The computed value is {result.value}."
    elif result.counterexample:
        yield f"It fails {text(counterexample_text(result.counterexample))}."
    marked = {repair.latex: repair.marked for repair in result.repairs}
    corrections = [r for r in report if r.entry.corrects == result.id and r.passed]
    for correction in corrections:
        yield text(f"Corrected ({correction.verdict}). {correction.entry.note}")
        yield math(marked.get(correction.entry.formula, correction.entry.formula))
    if not corrections and result.repairs:
        yield from ("Perhaps meant (proved):", math(result.repairs[0].marked))
