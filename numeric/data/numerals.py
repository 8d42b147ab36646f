"""Numbers as people write them: decimal marks, thousands separators and missing-value marks."""

import re
import string
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kmenta.numeric.arrays import Array

Mask = NDArray[np.bool_]

PLAIN_MISSING = ("", "NA", "NaN", "nan", "N/A", "n/a", "#N/A", "NULL", "<NA>", ".")
_MISSING = frozenset(
    [mark.lower() for mark in PLAIN_MISSING]
    + ["n.a.", "n.a", "n.d.", "n/d", "(na)", "#na", "#nv", "none", "missing", "\\n", "?", "-nan"]
    + ["..", "...", "…", ":", "-", "--", "–", "—", "−", "/", "x", "(x)", "(d)", "(s)", "[x]", "[c]"]
    + [start + letter for start in (".", ": ") for letter in string.ascii_lowercase]
)
_PASTED = str.maketrans(
    "０１２３４５６７８９．，＋－−–’\u00a0\u2007\u2009\u202f", "0123456789.,+---'    "
)
_UNIT_SIGNS = "$€£¥%"


def _pattern(decimal: str, thousands: str) -> str:
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+" for mark in thousands + " '")
    lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}" if decimal == "." else r"\d+"
    digits = rf"(?:\d+|{grouped}|{lakhs})(?:[{decimal}]\d+|\.\B)?|[{decimal}]\d+"
    return rf"^[-+]?(?:(?:{digits})(?:[eE][-+]?\d+)?|\d+\.[eE][-+]?\d+|(?i:inf|infinity))$"


_WRITTEN_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_EITHER = re.compile("|".join(_WRITTEN_WITH.values()), re.ASCII)


def looks_numeric(cell: str) -> bool:
    """Whether ``cell`` is a number under some convention."""
    return len(cell) < 400 and bool(_EITHER.match(cell.translate(_PASTED).strip(_UNIT_SIGNS + " ")))


def looks_missing(cell: str) -> bool:
    """Whether ``cell`` is a mark that R, Stata, Excel or a statistical office uses for no value."""
    return cell.lower() in _MISSING


def matches(cells: Any, pattern: str) -> Mask:
    """Where the text ``cells`` hold ``pattern``."""
    return np.asarray(pc.match_substring_regex(cells, pattern))


def among(cells: Any, marks: Collection[str]) -> Mask:
    """Where the text ``cells`` are one of ``marks``."""
    return np.asarray(pc.is_in(cells, pa.array(list(marks), pa.string())))


@dataclass
class Numerals:
    """A column of text, read under each decimal mark. NaN is where it cannot be read so."""

    cells: Any
    missing: Mask
    readings: dict[str, Array]
    remarks: list[str] = field(default_factory=list)

    @property
    def numeric(self) -> Mask:
        """Where there is a number, under either mark."""
        return ~(np.isnan(self.readings["."]) & np.isnan(self.readings[","]))

    @property
    def ambiguous(self) -> Mask:
        """Where the two marks give two numbers, as for 1,234."""
        point, comma = self.readings.values()
        return (point < comma) | (point > comma)

    def only(self, rows: Mask) -> "Numerals":
        """The same column with fewer rows."""
        if rows.all():
            return self
        readings = {mark: values[rows] for mark, values in self.readings.items()}
        return Numerals(self.cells.filter(rows), self.missing[rows], readings, self.remarks)

    def only_with(self, decimal: str) -> Mask:
        """Where a number shows that ``decimal`` is the decimal mark."""
        return self.numeric & np.isnan(self.readings["," if decimal == "." else "."])


def read_numerals(
    cells: Any, marks: Collection[str], stored: Mask | None = None, *, commas_divide: bool = False
) -> Numerals:
    """Every reading of ``cells``. ``marks`` are the user's own for a missing value.

    Where ``commas_divide`` the fields, a column of plain numbers has decimal points.
    """
    missing = among(cells, [*PLAIN_MISSING, *marks])
    unambiguous = commas_divide if stored is None else (stored | missing).all()
    if unambiguous and (plain := _plain(cells, missing)) is not None:
        either = plain if stored is not None else np.where(np.rint(plain) == plain, plain, np.nan)
        return Numerals(cells, missing, {".": plain, ",": either})
    missing = missing | among(pc.ascii_lower(cells), _MISSING)
    text, scale, remarks = _without_unit_sign(_in_ascii(cells), missing)
    readings = {}
    for decimal, pattern in _WRITTEN_WITH.items():
        valid = matches(text, pattern) & ~missing
        digits = text.filter(valid)
        for separator in " '" + ("," if decimal == "." else "."):
            digits = pc.replace_substring(digits, separator, "")
        readings[decimal] = np.full(len(text), np.nan)
        readings[decimal][valid] = _floats(pc.replace_substring(digits, ",", ".")) / scale
        if stored is not None:
            exact = _floats(pc.if_else(stored & ~missing, cells, None))
            readings[decimal] = np.where(stored, exact, readings[decimal])
    return Numerals(cells, missing, readings, remarks)


def _floats(cells: Any) -> Array:
    return np.array(pc.cast(cells, pa.float64()), float)


def _plain(cells: Any, missing: Mask) -> Array | None:
    present = pc.if_else(missing, None, cells) if missing.any() else cells
    try:
        _floats(present[:100])  # failing on a whole column of text is slow
        values = _floats(present)
    except pa.ArrowInvalid:
        return None
    return values if (np.isnan(values) == missing).all() else None


def _in_ascii(cells: Any) -> Any:
    """Pasted digits, spaces and minus signs. Not NFKC, which makes a footnote's ² a digit."""
    pasted = ~np.asarray(pc.string_is_ascii(cells))
    if not pasted.any():
        return cells
    plain = [cell.translate(_PASTED) for cell in cells.filter(pasted).to_pylist()]
    return pc.replace_with_mask(cells, pa.array(pasted), pa.array(plain, cells.type))


def _without_unit_sign(cells: Any, missing: Mask) -> tuple[Any, float, list[str]]:
    """Drops a currency or percent sign, if every cell has the same one."""
    first = cells[int(missing.argmin())].as_py() if len(cells) else ""
    sign = next((sign for sign in _UNIT_SIGNS if sign in first), None)
    pattern = f"^[{sign}] ?| ?[{sign}]$"
    if sign is None or not (matches(cells, pattern) | missing).all():
        return cells, 1, []
    bare = pc.replace_substring_regex(cells, pattern, "")
    return (bare, 100, ["is in percent, and was divided by 100."]) if sign == "%" else (bare, 1, [])
