"""Names that stand for formulas of ``kmenta derive``, so that a claim is held against the model."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from kmenta.derive import Derivation, Formula, derive
from kmenta.errors import InputError, suggestion
from kmenta.proofs.reading.vocabulary import ACCENTS, GREEK


@dataclass(frozen=True)
class Derived:
    """``names`` pairs the paper's LaTeX with formulas, and ``symbols`` the topic's with LaTeX."""

    topic: str
    order: int | None
    inputs: int | None
    names: tuple[tuple[str, str], ...]
    symbols: tuple[tuple[str, str], ...]

    def derivation(self) -> Derivation:
        return derive(self.topic, order=self.order, inputs=self.inputs)

    def formula(self, reference: str) -> sp.Expr:
        """The formula ``c_2``, or the entry ``V[0, 1]``."""
        match = re.fullmatch(
            r"\s*(\w+)\s*(?:\[\s*(\d{1,4})\s*(?:,\s*(\d{1,4})\s*)?\])?\s*", reference
        )
        if match is None:
            raise InputError(f"'{reference}' names no formula. Write name, name[0] or name[0, 1].")
        derivation = self.derivation()
        self._require_known_symbols(derivation.formulas)
        value = derivation[match[1]]
        if isinstance(value, sp.Rel):
            value = value.lhs - value.rhs
        place = tuple(int(index) for index in match.groups()[1:] if index)
        try:
            value = value[place if len(place) == 2 else place[0]] if place else value
        except (IndexError, TypeError, ValueError):
            raise InputError(f"The topic {self.topic} has no entry {reference}.") from None
        return value.as_immutable() if isinstance(value, sp.MatrixBase) else value

    def latex_for(self, symbol: str) -> str:
        """What the paper writes for one of the topic's symbols."""
        return dict(self.symbols).get(symbol) or _latex_of(symbol)

    def _require_known_symbols(self, formulas: Sequence[Formula]) -> None:
        known = {str(symbol) for formula in formulas for symbol in formula.value.free_symbols}
        for symbol, _ in self.symbols:
            if symbol not in known:
                hint = suggestion(symbol, sorted(known))
                raise InputError(f"The topic {self.topic} has no symbol '{symbol}'. {hint}")


def _latex_of(identifier: str) -> str:
    stem, *parts = [part for part in re.split(r"_|(?<=[A-Za-z])(?=\d)", identifier) if part]
    latex = _word(stem)
    for accent in [part for part in parts if "\\" + part in ACCENTS]:
        parts.remove(accent)
        latex = f"\\{accent}{{{latex}}}"
    below = ",".join("\\" + part if "\\" + part in GREEK else part for part in parts)
    return latex + (below and f"_{{{below}}}")


def _word(word: str) -> str:
    if "\\" + word in GREEK:
        return "\\" + word
    return word if len(word) == 1 else rf"\mathrm{{{word}}}"
