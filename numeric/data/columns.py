"""Columns of a DataFrame or a mapping of arrays, by name, with errors that name the place.

A table that was read from a file says more in its ``attrs``: ``source`` is the file's name,
``problems`` maps a column that could not be read as numbers to the message for whoever uses it,
``warnings`` lists what the reader decided, and ``column_warnings`` what it decided for each
column. An index named ``line`` holds lines of the file.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmenta.errors import InputError, suggestion
from kmenta.numeric.arrays import Array, Indices
from kmenta.output import printable


class Columns:
    """A view of the user's table. It never changes the table."""

    def __init__(self, data: Any) -> None:
        if not hasattr(data, "keys"):
            raise InputError(
                f"The data are a {type(data).__name__}. Pass a DataFrame or a mapping of arrays; "
                "kmenta.numeric.read_table reads a file."
            )
        self.data = data
        self.attrs: dict[str, Any] = getattr(data, "attrs", {})
        self.index: Any = getattr(data, "index", None)
        self._used: dict[Any, None] = {}

    def notes(self) -> list[str]:
        """What the reader decided about the table, and about the columns used so far."""
        by_column = self.attrs.get("column_warnings", {})
        notes = [note for key in self._used for note in by_column.get(key, ())]
        return [*self.attrs.get("warnings", ()), *notes]

    def place(self, position: int | None = None) -> str:
        """The start of a message about the table, or about its row at ``position``."""
        parts = [printable(self.attrs["source"])] if "source" in self.attrs else []
        if position is not None:
            if self.index is None:
                parts.append(f"row {position + 1}")
            elif self.index.name == "line":
                parts.append(f"row {position + 1} (line {self.index[position]})")
            else:
                parts.append(f"row {printable(self.index[position])}")
        return ", ".join(parts) + ": " if parts else ""

    def find(self, name: Any) -> Any:
        """The column called ``name``, or failing that the only one that differs in case alone."""
        names = self.data.keys()
        if name in names:
            return name
        wanted = str(name).strip().casefold()
        alike = [each for each in names if str(each).strip().casefold() == wanted]
        if len(alike) == 1:
            return alike[0]
        known = suggestion(str(name), map(printable, names))
        raise InputError(f"{self.place()}there is no column '{printable(name)}'. {known}")

    def _raw(self, key: Any) -> NDArray[Any]:
        column, self._used[key] = self.data[key], None
        try:
            values = np.asarray(column.to_numpy() if hasattr(column, "iloc") else column)
        except ValueError:
            values = np.empty((0, 0))
        if values.ndim != 1:
            raise InputError(
                f"{self.place()}{printable(key)} is not a single column: its name is used twice, "
                "or its values are not a flat list. Give each column its own name."
            )
        if np.ma.isMaskedArray(column):
            return np.where(column.mask, np.nan, values)
        return values

    def numbers(self, name: Any) -> Array:
        """A column as floats, with NaN where a value is missing."""
        key = self.find(name)
        if key in self.attrs.get("problems", ()):
            raise InputError(self.attrs["problems"][key])
        values = self._raw(key)
        if values.dtype.kind in "fiub":
            return values.astype(float, copy=False)
        if values.dtype.kind not in "OUST":
            raise InputError(
                f"{self.place()}{printable(name)} holds {values.dtype} values, not real numbers. "
                "Convert it first; for dates, use a count of periods such as the year."
            )
        return np.array([self._number(name, at, cell) for at, cell in enumerate(values.tolist())])

    def _number(self, name: Any, position: int, cell: Any) -> float:
        if _is_missing(cell):
            return math.nan
        try:
            if not (isinstance(cell, str) and "_" in cell):  # float() would skip underscores
                return float(cell)
        except (TypeError, ValueError, OverflowError):
            pass
        raise InputError(
            f"{self.place(position)}{printable(name)} is '{printable(cell)[:60]}', which is not "
            "a number. Correct the value, or leave the cell empty to drop the row."
        )

    def groups(self, name: Any) -> Indices:
        """A code for each distinct value of a column, and -1 where the value is missing."""
        import pandas as pd

        values = self._raw(self.find(name))
        if values.dtype.kind in "OUST":
            values = np.array([None if _is_missing(cell) else cell for cell in values], object)
        codes: Indices = pd.factorize(values)[0]
        return codes


def _is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")
