"""Results as tables: in the terminal, in Jupyter and in LaTeX."""

import html
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from kmenta.errors import InputError
from kmenta.numeric.intervals import Intervals
from kmenta.output import latex_text, printable

if TYPE_CHECKING:
    from kmenta.numeric.results import Results

_GREEK = ("gamma", "delta", "rho", "nu", "sigma", "lambda")
_SPELLED = {"γ": "gamma", "δ": "delta", "ρ": "rho", "ν": "nu", "σ": "sigma", "λ": "lambda"}


@dataclass
class Table:
    """Cells of text under a title. The first row is the header and the first column the stub."""

    title: str
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = field(default_factory=list)
    warnings: Sequence[str] = field(default_factory=list)

    def __str__(self) -> str:
        rows = [[printable(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        ]
        lines.insert(1, "-" * (sum(widths) + 2 * len(widths) - 2))
        parts = [printable(self.title), "\n".join(lines), _wrapped(self.notes)]
        parts.append(_wrapped([f"Warning: {warning}" for warning in self.warnings]))
        return "\n\n".join(part for part in parts if part)

    def to_html(self) -> str:
        """An HTML fragment."""
        head, *body = [[_html(cell) for cell in row] for row in self.rows]
        lines = [f"<table><caption>{_html(self.title)}</caption>"]
        lines.append(f"<thead><tr><th>{'</th><th>'.join(head)}</th></tr></thead><tbody>")
        lines += [f"<tr><th>{r[0]}</th><td>{'</td><td>'.join(r[1:])}</td></tr>" for r in body]
        lines.append("</tbody></table>")
        lines += [f"<div>{_html(note)}</div>" for note in self.notes]
        lines += [f"<p><b>Warning:</b> {_html(warning)}</p>" for warning in self.warnings]
        return "\n".join(lines)

    def to_latex(self) -> str:
        """A ``table`` environment. It needs the booktabs package."""
        head, *body = [" & ".join(map(_latex, row)) + r" \\" for row in self.rows]
        columns = "l" + "r" * (len(self.rows[0]) - 1)
        below = [*self.notes, *(f"Warning: {warning}" for warning in self.warnings)]
        return "\n".join(
            [
                r"\begin{table}\centering",
                rf"\caption{{{_latex(self.title)}}}",
                *(rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule"),
                *("{}" + row if row.startswith("*") else row for row in body),
                *(r"\bottomrule", r"\end{tabular}\par\smallskip"),
                *(rf"{{\footnotesize\raggedright {_latex(note)}\par}}" for note in below),
                r"\end{table}",
            ]
        )


class Summary(str):
    """A table's text, which shows as a table in Jupyter and has ``to_latex`` and ``to_html``."""

    table: Table

    @classmethod
    def of(cls, table: Table) -> "Summary":
        text = cls(table)
        text.table = table
        return text

    def to_latex(self) -> str:
        return self.table.to_latex()

    def to_html(self) -> str:
        return self.table.to_html()

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.to_html()


def number(value: float) -> str:
    """Four decimals where they show the value, four digits where not; empty for NaN."""
    if math.isnan(value):
        return ""
    return f"{value:.4f}" if value == 0 or 1e-3 <= abs(value) < 1e6 else f"{value:.3e}"


def summary(results: "Results", intervals: Intervals) -> Summary:
    """One fit, with its tests and warnings."""
    level, errors = f"{100 * intervals.level:g}%", results.std_errors
    rows = [["", "estimate", "std. error", f"{level} lower", f"{level} upper"]]
    for name, value in results.params.items():
        error = "fixed" if name in results.fixed else number(errors[name]) or "n/a"
        rows.append([name, number(value) or "n/a", error, *map(number, intervals.limits[name])])
    sample = results.sample
    scale = "levels" if results.errors == "additive" else "logs"
    notes = [
        f"n = {results.nobs}, RSS = {results.rss:.6g} in {scale}, R² = {results.rsquared:.4f}, "
        f"Durbin-Watson = {results.durbin_watson:.2f}",
        f"Standard errors: {sample.cov}. Intervals: {intervals.method}.",
        *(f"Test of {test}" for test in results.tests.values()),
        *_diagnostic_lines(results.diagnostics),
    ]
    title = f"{_label(results)}: {sample.output_name} on {', '.join(sample.input_names)}"
    return Summary.of(Table(title, rows, notes, [*results.warnings, *intervals.warnings]))


def compare(fits: "Sequence[Results] | Mapping[str, Results]") -> Summary:
    """Several fits side by side, with standard errors in brackets. A mapping names the columns."""
    named = list(fits.items()) if isinstance(fits, Mapping) else [(_label(f), f) for f in fits]
    if not named:
        raise InputError("There are no fits to compare. Pass a list or a mapping of results.")
    rows = [["", *(str(label) for label, _ in named)]]
    results = [fit for _, fit in named]
    for name in dict.fromkeys(name for fit in results for name in fit.names):
        rows.append([name, *(number(fit.params.get(name, math.nan)) for fit in results)])
        rows.append(["", *(_bracketed_error(fit, name) for fit in results)])
    rows.append(["n", *(str(fit.nobs) for fit in results)])
    rows.append(["RSS", *(f"{fit.rss:.6g}" for fit in results)])
    rows.append(["R²", *(number(fit.rsquared) for fit in results)])
    kinds = " or ".join(dict.fromkeys(fit.sample.cov for fit in results))
    notes = [f"Standard errors ({kinds}) in brackets."]
    if len({fit.errors for fit in results}) > 1:
        notes.append("RSS and R² are in levels for additive errors, and otherwise in logs.")
    raised: dict[str, list[str]] = {}
    for label, fit in named:
        for warning in fit.warnings:
            raised.setdefault(warning, []).append(str(label))
    warnings = [
        warning if len(labels) == len(named) else f"({'; '.join(labels)}) {warning}"
        for warning, labels in raised.items()
    ]
    title = f"Estimates for {results[0].sample.output_name}"
    return Summary.of(Table(title, rows, notes, warnings))


def _bracketed_error(fit: "Results", name: str) -> str:
    if name not in fit.names:
        return ""
    return f"({'fixed' if name in fit.fixed else number(fit.std_errors[name]) or 'n/a'})"


def _label(results: "Results") -> str:
    model = {"ces": "CES", "cobb-douglas": "Cobb-Douglas"}.get(results.model, results.model)
    return f"{model} by {results.method}" + (
        "" if results.sample.log_units is None else ", normalized"
    )


def _diagnostic_lines(diagnostics: Mapping[str, Any]) -> Iterator[str]:
    """The single numbers and words; lists and tables are left to the JSON."""
    for name, value in diagnostics.items():
        if isinstance(value, float):
            value = None if math.isnan(value) else f"{value:.4g}"
        if isinstance(value, str | int):
            yield f"{name.replace('_', ' ')}: {value}"


def _wrapped(lines: Sequence[str]) -> str:
    style = textwrap.TextWrapper(96, subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(style.fill(printable(line)) for line in lines)


def _html(text: str) -> str:
    return html.escape(printable(text)).replace("$", "<span>$</span>")  # Jupyter typesets $...$


def _latex(text: str) -> str:
    if text in ("inf", "-inf"):
        return "$" + text.replace("inf", r"\infty") + "$"
    letter, _, index = text.partition("_")
    if letter in _GREEK and (text == letter or index.isdecimal()):
        return rf"$\{letter}_{{{index}}}$" if index else rf"$\{letter}$"
    source = latex_text(text).replace("²", "$^2$")
    for character, name in _SPELLED.items():
        source = source.replace(character, rf"$\{name}$")
    return "$-$" + source[1:] if text[:1] == "-" and text[1:2].isdigit() else source
