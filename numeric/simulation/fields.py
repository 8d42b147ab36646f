"""The values of a design, each checked as it is taken."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from kmenta.errors import InputError, suggestion
from kmenta.numeric.arrays import Array
from kmenta.output import printable

_LARGEST = 1e100  # the cube of anything larger is no floating-point number


@dataclass(frozen=True)
class Fields:
    """A table of a design, and the ``place`` that messages call it by."""

    table: Mapping[str, Any]
    place: str

    def refusal(self, key: str, remedy: str) -> InputError:
        """The error that shows a key's value and says what to give instead."""
        shown = printable(repr(self.table[key]))[:120] if key in self.table else "missing"
        return InputError(f"{self.place}: {printable(key)} is {shown}. {remedy}")

    def number(self, key: str, default: float | None = None) -> float:
        value = self.table.get(key, default)
        if not _is_number(value):
            raise self.refusal(key, "Give a finite number, without quotes.")
        return float(value)

    def whole(self, key: str, default: int, least: int, most: int) -> int:
        value = self.table.get(key, default)
        if not _is_whole(value, least, most):
            raise self.refusal(key, f"Give a whole number from {least:,} to {most:,}, unquoted.")
        return int(value)

    def wholes(self, key: str, default: Sequence[int], least: int, most: int) -> tuple[int, ...]:
        values = listed(self.table.get(key, default))
        if not values or not all(_is_whole(value, least, most) for value in values):
            raise self.refusal(key, f"Give whole numbers from {least:,} to {most:,}, unquoted.")
        return tuple(dict.fromkeys(map(int, values)))

    def numbers(self, key: str, count: int | None, meaning: str, *, positive: bool) -> Array:
        """``count`` numbers, or any count but none; ``meaning`` says what they stand for."""
        values = listed(self.table.get(key, ()))
        usable = all(_is_number(value) and (value > 0 or not positive) for value in values)
        if not values or not usable or count not in (None, len(values)):
            wanted = f"{count} " if count else ""
            kind = "positive numbers" if positive else "numbers"
            raise self.refusal(key, f"Give a list of {wanted}{kind}, unquoted: {meaning}.")
        return np.array(values, float)

    def square(self, key: str, size: int, meaning: str) -> Array:
        """A matrix, given by its rows or by its diagonal."""
        rows = listed(self.table.get(key, ()))
        if len(rows) == size and all(map(_is_number, rows)):
            return np.diag(np.array(rows, float))
        rows = [listed(row) for row in rows]
        if len(rows) != size or any(len(r) != size or not all(map(_is_number, r)) for r in rows):
            raise self.refusal(key, f"Give {size} rows of {size} numbers, or {meaning}.")
        return np.array(rows, float)

    def names(self, key: str, default: Sequence[str]) -> tuple[str, ...]:
        values = listed(self.table.get(key, default))
        if not values or not all(isinstance(value, str) and value.strip() for value in values):
            raise self.refusal(key, "Give a list of names, each in quotes.")
        return tuple(value.strip() for value in values)

    def choices(self, key: str, default: Sequence[str], known: Iterable[str]) -> tuple[str, ...]:
        """Some of the ``known`` names, in any letter case."""
        spelled = {name.casefold(): name for name in known}
        given = self.names(key, default)
        for name in given:
            if name.casefold() not in spelled:
                offer = suggestion(name, spelled.values())
                raise InputError(f"{self.place}: '{printable(name)}' is unknown as {key}. {offer}")
        return tuple(dict.fromkeys(spelled[name.casefold()] for name in given))

    def choice(self, key: str, known: Sequence[str]) -> str:
        """One of the ``known`` names; the first is the default."""
        chosen = self.choices(key, known[:1], known)
        if len(chosen) > 1:
            raise self.refusal(key, "Give one name.")
        return chosen[0]

    def section(self, key: str) -> "Fields":
        """A table within this one; empty if it is absent."""
        table = self.table.get(key, {})
        if not isinstance(table, Mapping):
            raise self.refusal(key, f"Write [{key}] on a line, and name = value on those below.")
        return Fields(table, f"{self.place}, [{key}]")


def listed(value: Any) -> list[Any]:
    """The items of a list, tuple, range or array; anything else is one item."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _is_number(value: Any) -> bool:
    real: bool = isinstance(value, Real) and not isinstance(value, bool)
    return real and bool(abs(value) <= _LARGEST)


def _is_whole(value: Any, least: int, most: int) -> bool:
    return _is_number(value) and value == math.floor(value) and least <= value <= most
