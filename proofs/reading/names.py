"""A name: a stem with its accents, a subscript in parts, and marks such as primes and stars."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import sympy as sp

from kmenta.proofs.reading.pieces import latex_run

INDEX_LETTERS = frozenset("ijtn")
_INDEX_RUN = re.compile(r"[ijklmnpqrst]+")


@dataclass(frozen=True)
class Name:
    """Each part of the subscript is a whole number, a label, or a sum of those such as t + 1.

    A label is a SymPy symbol without assumptions. An index that a sum binds is an integer symbol.
    """

    stem: str
    subscript: tuple[sp.Expr, ...] = ()
    marks: tuple[str, ...] = ()

    @cached_property
    def latex(self) -> str:
        """The one spelling of the name, which is also the name of its symbol."""
        parts = [_part_text(part) for part in self.subscript]
        simple = all(p.is_Symbol or len(_part_text(p)) == 1 for p in self.subscript)
        below = latex_run(parts) if simple else ",".join(parts)
        primes = "'" * self.marks.count("'")
        above = latex_run([mark for mark in self.marks if mark != "'"])
        return self.stem + primes + (below and f"_{{{below}}}") + (above and f"^{{{above}}}")

    @cached_property
    def letters(self) -> set[str]:
        """The labels and indices in the subscript."""
        return {symbol.name for part in self.subscript for symbol in part.free_symbols}

    @property
    def identifier(self) -> str:
        """The name in ASCII, as in ``beta_hat_1``."""
        *accents, letter = re.findall(r"\w+", self.stem.replace(r"\mathrm", ""))
        below = "".join(map(_part_text, self.subscript)).replace(r"\mathrm", "")
        marks = [{"*": "star", "'": "prime"}.get(mark, mark) for mark in self.marks]
        words = [letter, *reversed(accents), below, *marks]
        spelt = (word.replace("+", "p").replace("-", "m") for word in words if word)
        return "_".join(re.sub(r"\W", "", word) for word in spelt)

    def at(self, indices: Mapping[str, sp.Expr]) -> "Name":
        """The name with values for the letters of its subscript."""
        if not self.subscript or self.letters.isdisjoint(indices):
            return self
        values = {sp.Symbol(letter): value for letter, value in indices.items()}
        return replace(self, subscript=tuple(part.xreplace(values) for part in self.subscript))

    def marked(self, mark: str) -> "Name":
        return replace(self, marks=(*self.marks, mark))

    def match(self, other: "Name", letters: set[str]) -> dict[str, sp.Expr] | None:
        """The values of ``letters`` that turn this name into ``other``, if there are any."""
        parts = other.subscript
        if len(self.subscript) == 1 and len(parts) > 1 and all(str(p).isdigit() for p in parts):
            parts = (sp.Integer("".join(map(str, parts))),)
        if (self.stem, self.marks, len(self.subscript)) != (other.stem, other.marks, len(parts)):
            return None
        values: dict[str, sp.Expr] = {}
        for own, part in zip(self.subscript, parts, strict=True):
            shift, letter = own.as_coeff_Add()
            if letter.is_Symbol and letter.name in letters:
                if values.setdefault(letter.name, part - shift) != part - shift:
                    return None
            elif own != part:
                return None
        return values


def word_stem(word: str) -> str:
    return word if len(word) == 1 else rf"\mathrm{{{word}}}"


def subscript_parts(atoms: Sequence[str]) -> tuple[sp.Expr, ...]:
    """The parts of ``0i``, ``i,t-1`` or ``max``, from single characters and whole names."""
    groups: list[list[str]] = [[]]
    for atom in _with_words(atoms):
        groups.append([]) if atom == "," else groups[-1].append(atom)
    parts: list[sp.Expr] = []
    for group in filter(None, groups):
        if len(groups) > 1 and all(atom.isdigit() for atom in group):
            parts.append(sp.Integer("".join(group)))
        else:
            parts += _run_parts(group)
    return tuple(parts)


def _with_words(atoms: Sequence[str]) -> list[str]:
    """Three or more letters are a word, so that a sum over i leaves ``min`` alone."""
    merged: list[str] = []
    run = ""
    for atom in [*atoms, ""]:
        if len(atom) == 1 and atom.isalpha():
            run += atom
            continue
        is_word = len(run) > 2 and (run in ("min", "init") or not _INDEX_RUN.fullmatch(run[1:]))
        merged += [word_stem(run)] if is_word else run
        merged += [atom] if atom else []
        run = ""
    return merged


def _run_parts(atoms: list[str]) -> list[sp.Expr]:
    parts: list[sp.Expr] = []
    rest = list(atoms)
    while rest:
        atom = rest.pop(0)
        if atom in "+-" and rest and (parts or rest[0].isdigit()):
            digits = ""
            while rest and rest[0].isdigit():
                digits += rest.pop(0)
            term = sp.Integer(digits) if digits else sp.Symbol(rest.pop(0))
            parts.append((parts.pop() if parts else 0) + (term if atom == "+" else -term))
        else:
            parts.append(sp.Integer(atom) if atom.isdigit() else sp.Symbol(atom))
    return parts


@lru_cache(maxsize=4096)
def _part_text(part: sp.Expr) -> str:
    if not part.is_Add:
        return str(part)
    terms = sorted(part.args, key=lambda t: (t.is_number, t.could_extract_minus_sign(), str(t)))
    return "+".join(map(str, terms)).replace("+-", "-").replace("*", "")
