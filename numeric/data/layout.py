"""Where the table is in a grid: its header and its rows, without titles, units and notes."""

import re
import unicodedata
from dataclasses import dataclass
from statistics import median_high

import numpy as np
import pyarrow.compute as pc

from kmenta.errors import InputError
from kmenta.numeric.arrays import Indices
from kmenta.numeric.data.grid import Grid, is_filled
from kmenta.numeric.data.numerals import looks_missing, looks_numeric
from kmenta.output import printable

Row = tuple[str, ...]

_MARGIN = 200  # rows at each end in which a title or notes are looked for
_UNIT = re.compile(
    r"^[\[(].*[\])]$|[%$€£]|^in |\b(units?|usd|eur|gbp|dollars|euros?|mio|mn|bn|[mb]illions?"
    r"|thousands?|persons|index|text|number|kg)\b",
    re.IGNORECASE,
)
_NOTE = re.compile(r"[#*©†]|(sources?|notes?|quelle|fuente|fonte|źródło)\b", re.IGNORECASE)


@dataclass(frozen=True)
class _Pattern:
    """What a row of data looks like: the columns that hold numbers, and how far it reaches."""

    numeric: list[int]
    filled: int
    reach: int

    def numbers(self, row: Row) -> int:
        return sum(looks_numeric(row[at]) for at in self.numeric)

    def names(self, row: Row) -> list[str]:
        return [row[at] for at in self.numeric if row[at] and not looks_numeric(row[at])]

    def has_words(self, row: Row) -> bool:
        return not all(map(looks_missing, self.names(row)))

    def is_data(self, row: Row) -> bool:
        return 2 * self.numbers(row) > len(self.numeric) and not self.has_words(row)


def locate_table(grid: Grid, header_row: int | None) -> tuple[list[str], Indices]:
    """The columns' names and the positions of the rows of data. Notes what it leaves out."""
    count = len(grid.lines)
    margin = max(min(_MARGIN, 100_000 // len(grid.columns)), 20)
    head = grid.rows(range(min(count, margin)))
    pattern = _pattern(grid.rows(np.unique(np.linspace(0, count - 1, margin).astype(int))))
    if header_row is None:
        top = _header(grid, head, pattern)
        leave_out(grid, np.arange(top), "above the header", " --header-row N names another header.")
    else:
        top = _named_header(grid, header_row)
    header = grid.rows([top])[0] if top >= 0 else ("",) * len(grid.columns)

    body = np.arange(top + 1, count)
    if pattern.numeric:
        units = _units(grid.rows(body[:4]), pattern) if top >= 0 else 0
        leave_out(grid, body[:units], "below the header, as units or labels")
        body = _without_comments(grid, body[units:], header, pattern)
        notes = _notes(grid, body[-margin:], pattern)
        leave_out(grid, notes, "below the data, as notes")
        body = body[~np.isin(body, notes)] if len(notes) else body
    if not len(body):
        raise InputError(f"{grid.name} has a header but no rows of data. Export the table again.")
    if grid.delimiter is not None:
        _require_even_rows(grid, body, top, header, pattern)
    return [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in header], body


def leave_out(grid: Grid, positions: Indices, why: str, remedy: str = "") -> None:
    """Say that some rows are not taken as data."""
    if len(positions):
        grid.notes.append(f"{quoted_lines(grid, positions)} left out {why}.{remedy}")


def quoted_lines(grid: Grid, positions: Indices) -> str:
    """The start of a sentence about some rows, up to its "was" or "were"."""
    text = printable(" ".join(filter(None, grid.rows(positions[:1])[0])))
    shown = text if len(text) <= 50 else text[:47] + "..."
    first, more = grid.lines[positions[0]], len(positions) - 1
    return f"Line {first} ('{shown}') " + (f"and {more} more were" if more else "was")


def _pattern(rows: list[Row]) -> _Pattern:
    counts = [sum(map(looks_numeric, row)) for row in rows]
    typical = median_high([count for count in counts if count] or [0])
    data = [row for row, count in zip(rows, counts, strict=True) if count >= typical]
    numeric = []
    for at, column in enumerate(zip(*data, strict=True)):
        present = [cell for cell in column if not looks_missing(cell)]
        if 2 * sum(map(looks_numeric, present)) > len(present) > len(data) / 10:
            numeric.append(at)
    return _Pattern(numeric, median_high(map(_filled, data)), max(map(_reach, data)))


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _reach(row: Row) -> int:
    return max((at + 1 for at, cell in enumerate(row) if cell), default=0)


def _header(grid: Grid, head: list[Row], pattern: _Pattern) -> int:
    wide = [at for at, row in enumerate(head) if 2 * _filled(row) > pattern.filled]
    first_data = next((at for at in wide if pattern.is_data(head[at])), len(head))
    candidates = [at for at in wide if at < first_data and pattern.names(head[at])]
    if not candidates:
        top = first_data if first_data < len(head) else wide[0] if wide else 0
        if top and not any(map(looks_numeric, head[top - 1])) and _filled(head[top - 1]) > 1:
            return top - 1  # too short for its rows, which is reported with them
        if all(looks_numeric(cell) for cell in head[top] if cell):
            raise InputError(
                f"{grid.name}, line {grid.lines[top]}: the table starts with numbers, and no "
                "header names its columns. Add one, name the separator with --delimiter, or give "
                "--header-row 0 to call the columns V1, V2, ..."
            )
        return top

    def merit(at: int) -> tuple[int, ...]:
        names = pattern.names(head[at])
        units = 2 * sum(bool(_UNIT.search(name)) for name in names) > len(names)
        gap = grid.lines[candidates[-1]] - grid.lines[at] - (candidates[-1] - at)
        prose = bool(_NOTE.match(head[at][0])) or _reach(head[at]) > pattern.reach
        return len(names), -gap, not prose, not units, len(set(names)), -at

    return max(candidates, key=merit)


def _named_header(grid: Grid, header_row: int) -> int:
    if header_row == 0:
        return -1
    found = np.flatnonzero(grid.lines == header_row)
    if not len(found):
        raise InputError(
            f"{grid.name}: --header-row is {header_row}, but that line is empty or not there. "
            f"The file's text runs from line {grid.lines[0]} to line {grid.lines[-1]}."
        )
    return int(found[0])


def _units(rows: list[Row], pattern: _Pattern) -> int:
    labels = [pattern.has_words(row) and not pattern.numbers(row) for row in rows]
    return labels.index(False) if False in labels else 0


def _without_comments(grid: Grid, body: Indices, header: Row, pattern: _Pattern) -> Indices:
    """Leaves out lines that start with #, and the header where files were joined."""
    key = pattern.numeric[0]
    repeats = body[np.asarray(pc.equal(grid.columns[key], header[key]))[body]]
    repeats = repeats[[row == header for row in grid.rows(repeats)]] if len(repeats) else repeats
    marked = body[np.asarray(pc.starts_with(grid.columns[0], "#"))[body]]
    if len(marked):
        rows = grid.rows(marked)
        marked = marked[[2 * pattern.numbers(row) < len(pattern.numeric) for row in rows]]
    leave_out(grid, repeats, "for repeating the header")
    leave_out(grid, marked, "as a comment")
    return np.setdiff1d(body, [*repeats, *marked]) if len(repeats) + len(marked) else body


def _notes(grid: Grid, tail: Indices, pattern: _Pattern) -> Indices:
    rows = grid.rows(tail)
    last = max((at for at, row in enumerate(rows) if pattern.is_data(row)), default=len(rows))
    notes: list[int] = []
    for position, row in zip(tail[last + 1 :], rows[last + 1 :], strict=True):
        first = next(filter(None, row))
        if looks_numeric(first) and not notes:
            continue
        set_apart = bool(notes) or grid.lines[position] - grid.lines[position - 1] > 1
        short = grid.widths[position] < grid.widths[tail[last]]
        if pattern.numbers(row):
            sparse = 2 * pattern.numbers(row) <= len(pattern.numeric)
            note = _NOTE.match(first) or (sparse and set_apart)
        else:
            note = _NOTE.match(first) or set_apart or short or pattern.has_words(row)
        if note:
            notes.append(position)
    return np.array(notes, np.intp)


def _require_even_rows(grid: Grid, body: Indices, top: int, header: Row, pattern: _Pattern) -> None:
    """In a row with a field too many or too few, values may stand under the wrong names."""
    widths = grid.widths[body]
    usual = int(np.bincount(widths).argmax())
    expected = int(grid.widths[top]) if top >= 0 else usual
    uneven = widths <= max(pattern.numeric, default=-1)
    uneven &= widths < expected
    for at in range(_reach(header) if top >= 0 else usual, len(header)):
        uneven |= is_filled(grid.columns[at])[body] & ((at >= expected) | (widths > usual))
    if not uneven.any():
        if len(odd := body[widths != usual]):
            grid.notes.append(
                f"{quoted_lines(grid, odd)} read from the left, though other rows have {usual} "
                "fields. Check that the values stand in the right columns."
            )
        return
    position = body[uneven.argmax()]
    if grid.widths[position] > expected:
        remedy = (
            "If a number or a name holds the separator, put it in quotes; if a column has no "
            "name, give it one; or name the separator with --delimiter."
        )
    elif position == len(grid.lines) - 1:
        remedy = "The file may have been cut off. Export it again, or complete or remove the line."
    else:
        remedy = "Give the row a field for each column, empty or NA where a value is missing."
    raise InputError(
        f"{grid.name}, line {grid.lines[position]}: this row has {grid.widths[position]} "
        f"field(s), and the {'header' if top >= 0 else 'usual row'} has {expected}. {remedy}"
    )
