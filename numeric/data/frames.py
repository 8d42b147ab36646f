"""Putting a file's columns together as the DataFrame that ``columns.Columns`` describes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kmenta.errors import InputError
from kmenta.numeric.data.grid import Grid, trimmed
from kmenta.numeric.data.interpretation import (
    Column,
    Conventions,
    interpret,
    marks_shown,
    suspected_codes,
    without_codes,
)
from kmenta.numeric.data.layout import locate_table
from kmenta.numeric.data.numerals import Numerals, read_numerals
from kmenta.numeric.data.totals import data_rows
from kmenta.numeric.data.typed_files import ValueLabels, note_labels
from kmenta.output import printable


def from_grid(grid: Grid, header_row: int | None, decimal: str | None, marks: Sequence[str]) -> Any:
    """The table among the cells of a text file or a sheet."""
    names, body = locate_table(grid, header_row)
    commas_divide = grid.delimiter == "," and decimal != ","
    read: list[tuple[str, Numerals]] = []
    for at, (name, cells) in enumerate(zip(names, grid.columns, strict=True)):
        stored = None if grid.stored is None else grid.stored[at, body]
        numerals = read_numerals(cells.take(body), marks, stored, commas_divide=commas_divide)
        if name or not numerals.missing.all():
            read.append((name or f"V{at + 1}", numerals))
    every = [numerals for _, numerals in read]
    conventions = Conventions(decimal, marks_shown(every), grid.delimiter, marks)
    values = [each.readings[conventions.mark_for(each) or "."] for each in every]
    keep = data_rows(grid, body, every, values)
    lines = grid.lines[body[keep]]

    def place(at: int) -> str:
        return f"{grid.name}, row {at + 1} (line {lines[at]}): "

    columns = [interpret(name, each.only(keep), conventions, place) for name, each in read]
    if grid.ends_abruptly and lines[-1] == grid.lines[-1] and columns:
        columns[-1].remarks += _cut_off(every[-1])
    return _frame(columns, pd.Index(lines, name="line"), grid.name, grid.notes)


def _cut_off(numerals: Numerals) -> list[str]:
    lengths = np.asarray(pc.utf8_length(numerals.cells.filter(~numerals.missing)))
    if len(lengths) < 10 or not numerals.numeric[-1] or lengths[-1] >= lengths[:-1].min():
        return []
    last = printable(numerals.cells[-1].as_py())
    return [f"ends in '{last}', its shortest value, with no line end. The file may be cut off."]


def from_typed(
    typed: Any, labels: ValueLabels, source: str, decimal: str | None, marks: Sequence[str]
) -> Any:
    """The table of a Stata or Parquet file. Its text columns are read as those of any file."""
    if typed.empty:
        raise InputError(f"{source} has no rows of data. Export the table again.")
    texts = {
        at: read_numerals(trimmed(pa.array(values, pa.string()).fill_null("")), marks)
        for at, (_, values) in enumerate(typed.items())
        if pd.api.types.infer_dtype(values) == "string"
    }
    conventions = Conventions(decimal, marks_shown(list(texts.values())), None, marks)
    columns = []
    for at, (name, values) in enumerate(typed.items()):
        column = Column(name.strip(), values.to_numpy())
        if at in texts:
            column = interpret(
                column.name, texts[at], conventions, lambda row: f"{source}, row {row + 1}: "
            )
        elif values.dtype.kind in "fiu":
            column.values = without_codes(column.values, marks)
            column.remarks += suspected_codes(column.values)
            note_labels(column, labels.get(name, {}), source)
        columns.append(column)
    frame = _frame(columns, pd.RangeIndex(1, len(typed) + 1), source, [])
    frame.attrs["value_labels"] = labels
    return frame


def _frame(columns: list[Column], index: Any, source: str, notes: list[str]) -> Any:
    frame = pd.DataFrame(dict(enumerate(each.values for each in columns)), index, copy=False)
    frame.columns = [each.name for each in columns]  # a name used twice is refused when it is used
    frame.attrs = {
        "source": source,
        "warnings": notes,
        "problems": {each.name: each.problem for each in columns if each.problem},
        "column_warnings": {
            each.name: [f"{printable(each.name)} {remark}" for remark in each.remarks]
            for each in columns
            if each.remarks
        },
    }
    return frame
