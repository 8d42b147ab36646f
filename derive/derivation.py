"""The result of a derivation, and its printed forms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr, MatrixBase, Rel, Symbol, sstr

from kmenta.derive.codegen import numpy_source, r_source
from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.typesetting import typeset
from kmenta.errors import InputError, require_choice, suggestion
from kmenta.output import json_text, latex_text, printable

FORMATS = ("text", "latex", "json", "numpy", "r")


@dataclass(frozen=True)
class Formula:
    """A named result: an expression, a matrix, or a relation that holds.

    ``name`` is an identifier. ``symbol`` is its LaTeX, where the name will not do.
    """

    name: str
    value: Expr | MatrixBase | Rel
    note: str = ""
    symbol: str = ""

    def text(self) -> str:
        value = self.value
        if isinstance(value, Rel):
            sign = "=" if value.rel_op == "==" else value.rel_op
            return f"{self.name}: {sstr(value.lhs)} {sign} {sstr(value.rhs)}"
        if isinstance(value, MatrixBase):
            rows = "".join(f"    {sstr(row)},\n" for row in value.tolist())
            return f"{self.name} = [\n{rows}]"
        return f"{self.name} = {sstr(value)}"

    def latex(self) -> str:
        if isinstance(self.value, Rel):
            return typeset(self.value)
        return f"{self.symbol or typeset(Symbol(self.name))} = {typeset(self.value)}"

    def kernel(self) -> Kernel:
        """As a function of its symbols in alphabetical order. A relation gives left minus right."""
        value, doc = self.value, self.note or self.name
        if isinstance(value, Rel):
            value, doc = value.lhs - value.rhs, f"{doc}\n\nLeft minus right of {self.text()}"
        arguments = dict.fromkeys(sorted(value.free_symbols, key=str), (0.0, 1.0))
        return Kernel(self.name, doc, arguments, {self.name: value})


@dataclass(frozen=True, repr=False)
class Derivation:
    """Formulas that follow from one model. ``derivation["rho"]`` is a SymPy object.

    ``notes`` are plain text: the model, the conditions, what was proved. ``extra`` adds JSON keys.
    """

    title: str
    formulas: Sequence[Formula]
    notes: Sequence[str] = ()
    extra: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Expr | MatrixBase | Rel:
        for formula in self.formulas:
            if formula.name == name:
                return formula.value
        known = [formula.name for formula in self.formulas]
        raise InputError(f"'{self.title}' has no formula '{name}'. {suggestion(name, known)}")

    def render(self, format: str = "text") -> str:
        """The derivation as ``text``, ``latex``, ``json``, ``numpy`` or ``r``."""
        require_choice("format", format, FORMATS)
        if format == "json":
            return json_text(self.to_dict())
        if format == "text":
            return self._text()
        if format == "latex":
            return self._latex()
        source = numpy_source if format == "numpy" else r_source
        about = "\n".join([self.title, "", *self.notes]).strip()
        return str(source.standalone_source(about, [each.kernel() for each in self.formulas]))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. Each ``value`` is Python text; a relation gives left minus right."""
        formulas = [
            {"name": f.name, "value": _python_text(f.value), "latex": f.latex(), "note": f.note}
            for f in self.formulas
        ]
        return {**self.extra, "title": self.title, "notes": list(self.notes), "formulas": formulas}

    def _text(self) -> str:
        lines = [printable(self.title), "", *map(printable, self.notes)]
        for formula in self.formulas:
            lines += ["", printable(formula.note)] if formula.note else []
            lines.append("  " + formula.text().replace("\n", "\n  "))
        return "\n".join(lines)

    def _latex(self) -> str:
        lines = [f"% {printable(line)}" for line in (self.title, *self.notes)]
        for formula in self.formulas:
            lines += [f"% {printable(formula.note)}"] if formula.note else []
            lines.append(rf"\[ {formula.latex()} \]")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self._text()

    def _repr_latex_(self) -> str:
        rows = [rf"\textbf{{{latex_text(self.title)}}}", *(f.latex() for f in self.formulas)]
        return r"$$\begin{aligned} & " + r" \\ & ".join(rows) + r" \end{aligned}$$"


def _python_text(value: Expr | MatrixBase | Rel) -> Any:
    if isinstance(value, MatrixBase):
        return [[sstr(entry) for entry in row] for row in value.tolist()]
    return sstr(value.lhs - value.rhs if isinstance(value, Rel) else value)
