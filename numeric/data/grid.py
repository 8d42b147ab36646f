"""A file's cells as text, before anything is known of their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kmenta.errors import InputError
from kmenta.numeric.arrays import Indices

MOST_BYTES = 1 << 30
MOST_COLUMNS = 20_000
MOST_CELLS = 200_000_000
_PADDING = " \t\n\0\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"


@dataclass
class Grid:
    """The rows that are not empty. ``lines`` and ``widths`` say where each stood and how many
    fields it had; ``stored`` marks the cells that a workbook holds as numbers, not as text."""

    name: str
    columns: list[Any]
    lines: Indices
    widths: Indices
    stored: NDArray[np.bool_] | None = None
    delimiter: str | None = None
    ends_abruptly: bool = False
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.columns = [trimmed(column) for column in self.columns]
        filled = np.zeros(len(self.lines), bool)
        for column in self.columns:
            filled |= is_filled(column)
        if not filled.any():
            raise InputError(f"{self.name} is empty. Save or export the table again.")
        if not filled.all():
            self.columns = [column.filter(filled) for column in self.columns]
            self.lines, self.widths = self.lines[filled], self.widths[filled]
            self.stored = None if self.stored is None else self.stored[:, filled]

    def rows(self, positions: Sequence[int] | Indices) -> list[tuple[str, ...]]:
        """The cells of some rows."""
        wanted = pa.array(np.asarray(positions, np.int64))
        return list(zip(*(each.take(wanted).to_pylist() for each in self.columns), strict=True))


def text_columns(name: str, rows: Sequence[Sequence[str]]) -> list[Any]:
    """``rows`` turned into columns, with empty cells where a row is short."""
    require_shape(name, len(rows), max(map(len, rows), default=0))
    return [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]


def require_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table past the limits."""
    if columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{name} has {columns:,} columns and {rows:,} rows; the limits are {MOST_COLUMNS:,} "
            f"columns and {MOST_CELLS:,} cells. Save only the columns that the fit needs."
        )


def trimmed(column: Any) -> Any:
    """Cells without the spaces around them."""
    whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    return pc.utf8_trim(whole, _PADDING)


def is_filled(column: Any) -> NDArray[np.bool_]:
    """Where a column of text has any."""
    return np.asarray(pc.binary_length(column)) > 0
