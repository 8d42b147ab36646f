"""Stata and Parquet files, whose columns have names and types of their own."""

import io
import warnings
from typing import Any

import pandas as pd
import pyarrow as pa

from kmenta.numeric.data.grid import require_shape
from kmenta.numeric.data.interpretation import Column
from kmenta.numeric.data.numerals import looks_numeric
from kmenta.output import printable

ValueLabels = dict[str, dict[float, str]]


def read_parquet(data: bytes, name: str) -> tuple[Any, ValueLabels]:
    """The file's columns, among them any that pandas saved as its index. It has no labels."""
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data))
    require_shape(name, file.metadata.num_rows, file.metadata.num_columns)
    table = file.read(use_threads=False)
    columns = []
    for column in table.columns:
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        if pa.types.is_decimal(column.type):  # by way of text, which rounds correctly
            column = column.cast(pa.string()).cast(pa.float64())
        columns.append(column)
    plain = pa.table(columns, table.column_names)
    return plain.to_pandas(date_as_object=False, use_threads=False), {}


def read_stata(data: bytes) -> tuple[Any, ValueLabels]:
    """The values as Stata computes with them (codes, and dates as counts), and their labels."""
    options = {"convert_categoricals": False, "convert_dates": False, "iterator": True}
    with warnings.catch_warnings(), pd.read_stata(io.BytesIO(data), **options) as reader:
        warnings.simplefilter("ignore", UnicodeWarning)
        frame, sets = reader.read(), reader.value_labels()
        used = zip(frame.columns, reader._lbllist, strict=True)  # pandas has no public name for it
    return frame, {
        column: {float(code): label for code, label in sets[key].items()}
        for column, key in used
        if sets.get(key)
    }


def note_labels(column: Column, labels: dict[float, str], source: str) -> None:
    """Say that a labelled column counts by its codes, and refuse one made by ``encode``."""
    unlike = {code: label for code, label in labels.items() if label.strip() != f"{code:g}"}
    if not unlike:
        return
    code, label = next(iter(unlike.items()))
    example = f"{code:g} = '{printable(label)}'"
    if 2 * sum(map(looks_numeric, unlike.values())) > len(labels):
        column.problem = (
            f"{source}: {printable(column.name)} holds codes whose value labels are other numbers "
            f"({example}), as after Stata's encode. Use decode and destring, or drop the labels."
        )
    else:
        column.remarks.append(f"has value labels, such as {example}; the codes are used.")
