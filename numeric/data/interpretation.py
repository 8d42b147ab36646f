"""From cells of text to columns of numbers or labels, with what the user must know of each."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow.compute as pc

from kmenta.numeric.arrays import Array
from kmenta.numeric.data.numerals import PLAIN_MISSING, Mask, Numerals, among, matches
from kmenta.output import printable

_CODES_FOR_MISSING = (-99, -999, -9999, -99999, 9999, 99999, 999999, 9999999)
_MOST_LABELS_COMPARED = 100_000
_SETTLE = "Give --decimal point or --decimal comma."


@dataclass
class Column:
    """A column's values. ``problem`` says why they are not numbers; ``remarks`` follow its name."""

    name: str
    values: Any
    problem: str | None = None
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Conventions:
    """How a file writes its numbers.

    ``decimal`` is the user's word and ``shown`` the marks that the file's numbers prove. Without
    either, 1.234 has a decimal point unless the separator is the semicolon of decimal commas.
    """

    decimal: str | None
    shown: frozenset[str]
    delimiter: str | None
    marks: Sequence[str]

    def mark_for(self, numerals: Numerals) -> str | None:
        """The decimal mark of a column, or None if nothing settles it."""
        if self.decimal is not None:
            return self.decimal
        points, commas = (int(numerals.only_with(mark).sum()) for mark in ".,")
        if points or commas or not numerals.ambiguous.any():
            return "." if points >= commas else ","
        if len(self.shown) == 1:
            return next(iter(self.shown))
        with_commas = (numerals.ambiguous & matches(numerals.cells, ",")).any()
        return None if with_commas or self.shown or self.delimiter == ";" else "."


def marks_shown(columns: Sequence[Numerals]) -> frozenset[str]:
    """The decimal marks that some column of numbers cannot be read without."""
    numeric = [each for each in columns if 2 * each.numeric.sum() > (~each.missing).sum()]
    return frozenset(mark for mark in ".," for each in numeric if each.only_with(mark).any())


def interpret(
    name: str, numerals: Numerals, conventions: Conventions, place: Callable[[int], str]
) -> Column:
    """The column as numbers if all of it can be read so, and otherwise as labels."""
    mark = conventions.mark_for(numerals)
    values = numerals.readings[mark or "."]
    unread = np.isnan(values) & ~numerals.missing
    if unread.any():
        truth = pc.ascii_lower(numerals.cells)
        if (among(truth, ["true", "false"]) | numerals.missing).all():
            return Column(name, np.where(numerals.missing, np.nan, among(truth, ["true"])))
        at, why = int(unread.argmax()), _why_unread(numerals, unread, mark, conventions)
    elif (doubt := _doubt(numerals, mark, conventions)) is not None:
        at, why = doubt
    else:
        return _numbers(name, numerals, values, conventions)
    column = _labels(name, numerals, conventions.marks)
    column.problem = f"{place(at)}{printable(name)} is {_quoted(numerals, at)}, {why}"
    return column


def _quoted(numerals: Numerals, at: int | np.intp) -> str:
    return f"'{printable(numerals.cells[int(at)].as_py()[:60])}'"


def _why_unread(
    numerals: Numerals, unread: Mask, mark: str | None, conventions: Conventions
) -> str:
    more = int(unread.sum()) - 1
    others = f" {more} more of its values are like it." if more else ""
    if not numerals.numeric[unread.argmax()]:
        return (
            "which is not a number. Correct the value, or if it stands for a missing one, "
            f"say so with --missing.{others}"
        )
    word = "point" if mark == "." else "comma"
    if conventions.decimal is not None:
        return f"which is no number with a decimal {word}. Correct it, or change --decimal.{others}"
    example = _quoted(numerals, numerals.only_with(mark or ".").argmax())
    return f"but {example} has a decimal {word}. Write the column with one decimal mark.{others}"


def _doubt(
    numerals: Numerals, mark: str | None, conventions: Conventions
) -> tuple[int, str] | None:
    """The first number that may be a thousand times larger or smaller than it is read."""
    ambiguous = numerals.ambiguous
    if conventions.decimal is not None or not ambiguous.any():
        return None
    if mark is not None:
        separator = "," if mark == "." else "."
        separated = matches(numerals.cells, f"[{separator}]")
        ambiguous = ambiguous & separated
        # Thousands are separated in all of a column or in none; else this may be a slip.
        large = np.abs(numerals.readings[mark]) >= 1000
        if not (ambiguous.any() and (large & ~separated).any()):
            return None
    at = int(ambiguous.argmax())
    low, high = sorted((reading[at] for reading in numerals.readings.values()), key=abs)
    why = (
        f"which is ambiguous: {low:g} with a decimal mark, or {high:g} with a thousands separator."
    )
    return at, f"{why} {_SETTLE}"


def _numbers(name: str, numerals: Numerals, values: Array, conventions: Conventions) -> Column:
    column = Column(name, without_codes(values, conventions.marks), None, list(numerals.remarks))
    proved = any(numerals.only_with(mark).any() for mark in ".,")
    if conventions.decimal is None and not proved and numerals.ambiguous.any():
        at = numerals.ambiguous.argmax()
        if not conventions.shown or abs(values[at]) >= 1000:
            reading = f"has {_quoted(numerals, at)}, which was read as {values[at]:g}."
            column.remarks.append(f"{reading} If that is wrong: {_SETTLE}")
    if numerals.missing.any():
        marks = pc.unique(numerals.cells.filter(numerals.missing)).to_pylist()
        if rare := [mark for mark in marks if mark not in (*PLAIN_MISSING, *conventions.marks)]:
            listed = ", ".join(f"'{printable(mark)}'" for mark in rare[:5])
            column.remarks.append(f"has {listed}, read as missing.")
    column.remarks += suspected_codes(column.values)
    if (np.abs(values) > 2**53).any() and (matches(numerals.cells, r"^\d*$")).all():
        column.values = _labels(name, numerals, conventions.marks).values  # floats would merge ids
    return column


def without_codes(values: Array, marks: Sequence[str]) -> Array:
    """``values`` with NaN for each of ``marks`` that is a number, however it is written."""
    for mark in marks:
        try:
            coded = values == float(mark)
        except ValueError:
            continue
        values = np.where(coded, np.nan, values) if coded.any() else values
    return values


def suspected_codes(values: Array) -> list[str]:
    """A remark on an extreme value such as -999 that stands far from all others."""
    finite = values[np.isfinite(values)]
    for code in {finite.min(), finite.max()} if len(finite) else ():
        if code in _CODES_FOR_MISSING:
            rest = finite[finite != code] * np.sign(code)
            if len(rest) and rest.max() < abs(code) / 3:
                return [f"has {code:.0f}. If that means no value, give --missing={code:.0f}."]
    return []


def _labels(name: str, numerals: Numerals, marks: Sequence[str]) -> Column:
    encoded = pc.dictionary_encode(numerals.cells)
    labels = [unicodedata.normalize("NFC", each) for each in encoded.dictionary.to_pylist()]
    absent = {*PLAIN_MISSING, *marks}
    if all(len(label) == 2 and label.isupper() for label in labels if label):
        absent -= {"NA"} - set(marks)  # among two-letter codes it is Namibia or North America
    known = np.array([None if label in absent else label for label in labels], object)
    column = Column(name, known[np.asarray(encoded.indices)])
    spellings: dict[str, str] = {}
    for label in filter(None, known[:_MOST_LABELS_COMPARED]):
        folded = " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
        if (other := spellings.setdefault(folded, label)) != label:
            column.remarks.append(
                f"has both '{printable(other)}' and '{printable(label)}', which count as different "
                "values. If they are one, spell them alike."
            )
            break
    return column
