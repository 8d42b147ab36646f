"""Where the terms, factors and scripts of a formula stand in its text.

This is only a guide to where an edit may go: what an edited formula means is for the reader.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from kmenta.proofs.reading.pieces import Piece, split


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


ACCENTS = _commands("hat tilde bar dot ddot check widehat widetilde overline")
_FONTS = _commands("mathrm mathbf mathit mathcal boldsymbol bm text")
_FRACTIONS = _commands("frac dfrac tfrac cfrac binom")
_RELATIONS = _commands("le leq ge geq ne neq approx equiv to") | {"=", "<", ">", "<=", ">=", "!="}
_BREAKS = _commands("quad qquad forall in") | {",", ";", "&", "\\\\"}
_GREEK = _commands(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi rho varrho sigma tau upsilon phi varphi chi psi omega ell "
    "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_CLOSERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_SIZED = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)\s*$")


class Span(NamedTuple):
    start: int
    end: int


@dataclass
class Argument:
    """Of a script, an accent or a fraction: ``whole`` has its braces, if it has any."""

    whole: Span
    inside: Span
    row: "Row"


@dataclass
class Factor:
    """``kind`` is number, name, group, fraction, root or operator. ``body`` is without scripts."""

    kind: str
    span: Span
    body: Span
    arguments: list[Argument] = field(default_factory=list)
    scripts: dict[str, tuple[int, Argument]] = field(default_factory=dict)  # by "^" or "_"


@dataclass
class Term:
    """``opens`` says that it is the first of a sum."""

    sign: Span | None
    factors: list[Factor]
    opens: bool

    @property
    def span(self) -> Span:
        return Span(self.factors[0].span.start, self.factors[-1].span.end)


@dataclass
class Row:
    terms: list[Term] = field(default_factory=list)
    relations: list[Span] = field(default_factory=list)

    def rows(self) -> Iterator["Row"]:
        """Itself and all within it, apart from the insides of names and the points of limits."""
        yield self
        for factor in (factor for term in self.terms for factor in term.factors):
            inner = [] if factor.kind == "name" else list(factor.arguments)
            inner += [
                a
                for mark, (_, a) in factor.scripts.items()
                if mark == "^" or (factor.kind != "name" and "^" in factor.scripts)
            ]
            for argument in inner:
                yield from argument.row.rows()


def outline(formula: str) -> Row:
    return _Outliner(formula).row("")


class _Outliner:
    def __init__(self, formula: str) -> None:
        self._formula, self._pieces, self._index = formula, split(formula), 0

    def _peek(self) -> str:
        return self._pieces[self._index].text if self._index < len(self._pieces) else ""

    def _take(self) -> Piece:
        """The next piece, with any \\left or \\right that is before it."""
        piece = self._pieces[min(self._index, len(self._pieces) - 1)]
        self._index += 1
        sized = _SIZED.search(self._formula, max(0, piece.start - 12), piece.start)
        return piece._replace(start=sized.start()) if sized else piece

    @property
    def _end(self) -> int:
        return self._pieces[min(self._index, len(self._pieces)) - 1].end

    def row(self, closer: str) -> Row:
        row, term = Row(), Term(None, [], opens=True)
        while self._peek() not in ("", closer):
            text = self._peek()
            if (
                text in ("+", "-")
                or text in _RELATIONS
                or text in _BREAKS
                or text.startswith((r"\begin", r"\end"))
            ):
                span = Span(*self._take()[1:3])
                row.terms += [term] * bool(term.factors)
                row.relations += [span] * (text in _RELATIONS)
                signed = text in ("+", "-")
                term = Term(
                    span if signed else None, [], not signed or (term.opens and not term.factors)
                )
            else:
                term.factors.append(self._factor())
        row.terms += [term] * bool(term.factors)
        return row

    def _factor(self) -> Factor:
        factor = self._atom()
        while self._peek() in ("^", "_", "'", "!"):
            mark = self._take()
            if mark.text in "^_":
                factor.scripts[mark.text] = (mark.start, self._argument())
        factor.span = Span(factor.span.start, self._end)
        return factor

    def _atom(self, *, one_digit: bool = False) -> Factor:
        piece, kind, arguments = self._take(), "operator", []
        if piece.text.isdigit():
            kind = "number"
            while not one_digit and (self._peek().isdigit() or self._peek() == "."):
                self._take()
        elif piece.text in _CLOSERS:
            kind, arguments = "group", [self._enclosed(piece)]
        elif piece.text in _FRACTIONS:
            kind, arguments = "fraction", [self._argument(), self._argument()]
        elif piece.text == r"\sqrt":
            kind, arguments = "root", [self._enclosed(self._take())] if self._peek() == "[" else []
            arguments.append(self._argument())
        elif piece.text in ACCENTS or piece.text in _FONTS:
            kind, arguments = "name", [self._argument()]
        elif piece.text.isalpha() or piece.text in _GREEK:
            kind = "name"
        span = Span(piece.start, self._end)
        return Factor(kind, span, span, arguments)

    def _enclosed(self, opener: Piece) -> Argument:
        row = self.row(_CLOSERS[opener.text])
        closer = self._take()
        return Argument(Span(opener.start, closer.end), Span(opener.end, closer.start), row)

    def _argument(self) -> Argument:
        if self._peek() == "{":
            return self._enclosed(self._take())
        factor = self._atom(one_digit=True)
        return Argument(factor.span, factor.span, Row([Term(None, [factor], opens=True)]))
