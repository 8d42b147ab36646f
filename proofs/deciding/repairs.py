"""Searches the small edits of a refuted formula for those that make it provable."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice

import mpmath
import sympy as sp

from kmenta.errors import InputError
from kmenta.proofs.deciding.decision import decide
from kmenta.proofs.deciding.edits import Edit, Editor, Slot, number_text
from kmenta.proofs.deciding.enclosures import Value, middle
from kmenta.proofs.deciding.problem import Problem, contains
from kmenta.proofs.deciding.screen import Screen
from kmenta.proofs.reading.pieces import split
from kmenta.proofs.statement import Relation, Statement
from kmenta.proofs.verdict import Repair, Verdict

MOST_REPAIRS, MOST_FAILED_PROOFS = 3, 6
MOST_CHARACTERS = 200_000  # of edited formulas read: a bound on the work that needs no clock
CHARACTERS_FOR_OTHERS = 12_000  # once there is one repair
PROBES = (2, 3, 5)


def find_repairs(
    formula: str, read: Callable[[str], Statement], names: Sequence[str] = ()
) -> Iterator[Repair]:
    """Proved edits of a refuted formula, the likeliest first.

    ``read`` gives the statement of a formula in the claim's own context, or raises InputError.
    ``names`` are those that the context defines, for which another may have been misprinted.
    """
    search = _RepairSearch(formula, read, names)
    return islice(search.repairs(), MOST_REPAIRS)


class _RepairSearch:
    def __init__(
        self, formula: str, read: Callable[[str], Statement], names: Sequence[str]
    ) -> None:
        self._read, self._original = read, read(formula)
        symbols = Problem(self._original.relations[0], self._original.assumptions).nodes(sp.Symbol)
        self._editor = Editor(formula, [*(each.name for each in symbols[:12]), *names[:24]])
        self._screen = Screen()
        self._tried = {_spelling(formula)}
        self._offered: list[Statement] = []
        self._characters, self._proofs = MOST_CHARACTERS, MOST_FAILED_PROOFS

    def repairs(self) -> Iterator[Repair]:
        for edit in self._editor.edits(self._solved):
            if self._characters < 0 or self._proofs < 0:
                return
            text = self._editor.applied(edit)
            if (spelling := _spelling(text)) in self._tried:
                continue
            self._tried.add(spelling)
            statement = self._statement(text)
            if statement and self._is_worth_proving(statement, spelling):
                if (verdict := decide(statement).verdict) == Verdict.PROVED:
                    self._offered.append(statement)
                    self._characters = min(self._characters, CHARACTERS_FOR_OTHERS)
                    yield Repair(text, self._editor.applied(edit, marked=True), edit.change)
                elif verdict != Verdict.REFUTED:
                    self._proofs -= 1

    def _statement(self, text: str) -> Statement | None:
        self._characters -= len(text) + 40
        try:
            return self._read(text)
        except InputError:
            return None

    def _is_worth_proving(self, statement: Statement, spelling: str) -> bool:
        """It must claim as much as before, and not by saying the same thing twice."""
        relations, before = statement.relations, self._original.relations
        sides = re.split(r"=|<|>|\\[lg]eq?(?![a-z])", spelling)
        if (
            len(set(relations)) < len(set(before))
            or len(relations) > len(before)
            or statement in self._offered
        ):
            return False
        if len(sides) == 2 and sides[0] == sides[1]:
            return False
        for new, old in zip(relations, before, strict=False):
            if new.operator != "=" and new != old and (new.left - new.right).is_number:
                return False
            if any(
                old_has and not new_has
                for old_has, new_has in zip(*map(_operators, (old, new)), strict=True)
            ):
                return False
            emptied = new.left == 0 != old.left or new.right == 0 != old.right
            if emptied and (new.left == new.right or new.operator != "="):
                return False
        return self._screen.passes(statement)

    def _solved(self, slot: Slot) -> Edit | None:
        """What closes the gap, if the gap is a ratio of two linear functions of it."""
        with mpmath.workdps(40):
            gaps = []
            for probe in PROBES:
                statement = self._statement(self._editor.applied(edit := slot(str(probe))))
                if statement is None or self._characters < 0:
                    return None
                if (gap := self._screen.gap(statement)) is None:
                    return edit
                gaps.append(middle(gap))
            (a, b, c), (f, g, h) = PROBES, gaps
            weights = ((b - c) * g * h, (c - a) * f * h, (a - b) * f * g)
            if not sum(weights):
                return None
            root = (a * weights[0] + b * weights[1] + c * weights[2]) / sum(weights)
            if not 1e-6 < abs(root) < 1e9:
                return None
            number = Fraction(str(abs(root))).limit_denominator(1_000)
            for text, value in (*self._factor_values, (number_text(number), number)):
                if abs(middle(value) - root) < 1e-25 * abs(root):
                    return slot(text)
            return None

    @cached_property
    def _factor_values(self) -> list[tuple[str, Value]]:
        statements = ((text, self._statement(f"{text} = 0")) for text in self._editor.factors())
        values = (
            (text, statement and self._screen.gap(statement)) for text, statement in statements
        )
        return [(text, value) for text, value in values if value is not None]


def _operators(relation: Relation) -> list[bool]:
    """An edit must not turn d/dx into a fraction, nor remove the calculus that is claimed."""
    kinds = (sp.Derivative, sp.Limit, sp.Integral)
    return [contains(sp.Tuple(relation.left, relation.right), (kind,)) for kind in kinds]


def _spelling(text: str) -> str:
    """The same for texts that differ only in spaces, or in braces around one character."""
    try:
        return re.sub(r"\{ (\S+) \}", r"\1", " ".join(piece.text for piece in split(text))).replace(
            " ", ""
        )
    except InputError:
        return text
