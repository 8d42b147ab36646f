"""The report as one HTML page that needs no network, and as a fragment for Jupyter."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from kmenta.proofs.reading.entries import Entry
from kmenta.proofs.report import Report
from kmenta.proofs.reports.mathml import mathml
from kmenta.proofs.reports.outline import Cells, cell_row, heading, parts, remarks, status, totals
from kmenta.proofs.reports.relations import plain_name
from kmenta.proofs.reports.text import counterexample_text
from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Verdict

_OPEN_UP_TO = 12  # in a longer report, the claims that hold start folded


def render(report: Report) -> str:
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Verdicts</title>
{_style()}
</head>
<body>
<main class="kmenta">
<h1>Verdicts</h1>
{f"<p>{escape(totals(report))}</p>" if len(report.documents) > 1 else ""}
{_documents(report)}
</main>
</body>
</html>"""


def fragment(report: Report) -> str:
    return _for_notebook(_documents(report))


def claim_fragment(result: Result) -> str:
    return _for_notebook(_claim(result, is_open=True))


def _for_notebook(body: str) -> str:
    return f'{_style()}<div class="kmenta tex2jax_ignore mathjax_ignore">{body}</div>'


def _style() -> str:
    return f"<style>\n{(files(__package__) / 'page.css').read_text(encoding='utf-8')}</style>"


def _documents(report: Report) -> str:
    blocks = []
    for document in report.documents:
        own = report.of(document)
        blocks.append(f"<h2>{escape(document.title)}</h2>\n<p>{escape(totals(own))}</p>")
        for part in parts(own):
            if isinstance(part, Cells):
                blocks.append(_cells(part))
            else:
                holds = part.verdict in (Verdict.PROVED, Verdict.NUMERICAL)
                blocks.append(_claim(part, is_open=not holds or len(report) <= _OPEN_UP_TO))
        blocks += [_unchecked(own.unchecked)] if own.unchecked else []
    return "\n".join(blocks)


def _folded(tone: str, verdict: str, title: str, aside: str, body: str, *, is_open: bool) -> str:
    return (
        f'<details class="{tone}"{" open" * is_open}><summary>'
        f'<span class="verdict">{escape(verdict)}</span> <b>{escape(title)}</b> '
        f'<span class="aside">{escape(aside)}</span></summary>\n{body}</details>'
    )


def _formula(latex: str, aside: str = "") -> str:
    label = f' <span class="aside">{escape(plain_name(aside))}</span>' if aside else ""
    return f'<span class="formula">{mathml(latex)}{label}</span>'


def _claim(result: Result, *, is_open: bool) -> str:
    if result.verdict == Verdict.ERROR:
        cause, _, place = result.reason.partition("\n")
        aside, body = "", f"<p>{escape(cause)}</p><pre>{escape(place)}</pre>"
    else:
        aside = "" if result.verdict == Verdict.REFUTED else result.reason
        rows = (f"<dt>{term}</dt><dd>{text}</dd>" for term, text in _facts(result) if text)
        body = f"{_formula(result.entry.formula)}<dl>{''.join(rows)}</dl>"
    title = heading(result.entry)
    return _folded(result.verdict, status(result), title, aside, body, is_open=is_open)


def _facts(result: Result) -> list[tuple[str, str]]:
    example = None if result.value else result.counterexample
    assumed = r", \quad ".join(each.latex for each in result.assumptions)
    repairs = (
        f"{_formula(each.marked, each.change)}<code>{escape(each.latex)}</code>"
        for each in result.repairs
    )
    return [
        ("Read as", "".join(_formula(each.latex, each.label) for each in result.reading)),
        ("Assuming", assumed and _formula(assumed)),
        ("Computed", escape(result.value)),
        ("Fails", escape(counterexample_text(example)) if example else ""),
        ("Perhaps", "".join(repairs)),
        ("Note", escape(" ".join(remarks(result)))),
    ]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    return f"<table>{row('th', header)}{''.join(row('td', cells) for cells in rows)}</table>"


def _cells(cells: Cells) -> str:
    header, worst = ("Cell", "Printed", "Computed", "Verdict"), cells.worst
    body = _formula(worst.entry.formula.rpartition(r"\approx")[0])
    body += f"<p>{escape(' '.join(remarks(worst)))}</p>"
    body += _table(header, map(cell_row, cells.off)) if cells.off else ""
    everything = _table(header, map(cell_row, cells.printed))
    body += _folded("unchecked", "", "All cells", "", everything, is_open=False)
    title = heading(worst.entry)
    return _folded(
        worst.verdict, status(worst), title, cells.summary, body, is_open=bool(cells.off)
    )


def _unchecked(entries: list[Entry]) -> str:
    rows = [(heading(e), e.kind, f"{e.reason} {e.note}".strip()) for e in entries]
    table = _table(("Entry", "Kind", "Remark"), rows)
    return _folded("unchecked", "not checked", "", f"{len(entries)} more", table, is_open=False)
