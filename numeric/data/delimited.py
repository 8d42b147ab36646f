"""Splitting CSV and its relatives into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from kmenta.errors import InputError
from kmenta.numeric.data.grid import Grid, require_shape, text_columns
from kmenta.numeric.data.numerals import looks_numeric
from kmenta.output import printable

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_SAMPLE_CHARACTERS = 1 << 18


def split_text(text: str, name: str, delimiter: str | None) -> Grid:
    """The cells of ``text``. Without a ``delimiter``, the one that sets most numbers free."""
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n)', text, re.IGNORECASE):  # Excel's hint
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = _likeliest(text) if delimiter is None else _NAMED.get(delimiter, delimiter)
    if len(delimiter) != 1 or delimiter in '"\n\r' or delimiter.isalnum():
        raise InputError(
            f"--delimiter is '{printable(delimiter)}'. Give one sign, such as ';', or tab or space."
        )
    grid = _regular(text, name, delimiter) or _irregular(text, name, delimiter)
    grid.delimiter, grid.ends_abruptly = delimiter, not text[-1].isspace()
    return grid


def _reader(lines: Iterable[str], delimiter: str) -> "csv._reader":  # type: ignore[name-defined]
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _likeliest(text: str) -> str:
    lines = list(islice(io.StringIO(text[:_SAMPLE_CHARACTERS]), 300))

    def digits_set_free(delimiter: str) -> float:
        try:
            rows = [row for row in _reader(lines, delimiter) if len(row) > 1]
        except csv.Error:
            return 0
        found = sum(len(cell.strip()) for row in rows for cell in row if looks_numeric(cell))
        # Spaces also stand inside names, so they must do clearly better than a sign.
        return found / 1.5 if delimiter == " " else found + len(rows) / 1000

    return max(",\t;| ", key=digits_set_free)


def _regular(text: str, name: str, delimiter: str) -> Grid | None:
    """The quick way, for a file in which every line is a row and all have one width."""
    width = text.count(delimiter, 0, text.find("\n")) + 1
    spaced_quotes = '"' in text and f'{delimiter} "' in text
    if delimiter == " " or not delimiter.isascii() or width == 1 or spaced_quotes:
        return None
    count = text.count("\n") + (not text.endswith("\n"))
    require_shape(name, count, width)
    names = [str(at) for at in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != count:
        return None
    return Grid(name, table.columns, np.arange(1, count + 1), np.full(count, width))


def _irregular(text: str, name: str, delimiter: str) -> Grid:
    physical = io.StringIO(text).readlines()
    reader = _reader(physical, delimiter)
    rows, ends = [], [0]
    try:
        for row in reader:
            rows.append(tuple(row))  # tuples of text cost the garbage collector nothing
            ends.append(reader.line_num)
    except csv.Error:
        raise _open_quote(name, ends[-1] + 1) from None
    usual = Counter(len(row) for row in rows if row).most_common(1)
    for at in np.flatnonzero(np.diff(ends) > 1):
        spanned = physical[ends[at] : ends[at + 1]]
        if sum(line.count(delimiter) >= max(usual[0][0] - 1, 1) for line in spanned) > 1:
            raise _open_quote(name, ends[at] + 1)
    if _has_row_names(physical, rows):
        rows[0] = ("", *rows[0])
    widths = np.fromiter(map(len, rows), np.intp, len(rows))
    return Grid(name, text_columns(name, rows), np.array(ends[:-1], np.intp) + 1, widths)


def _has_row_names(physical: list[str], rows: list[tuple[str, ...]]) -> bool:
    """R's write.table starts each row with a quoted name, for which the header has no field."""
    body = [row for row in rows[1:] if row]
    return (
        len(body) > 1
        and all(line.startswith('"') for line in physical if line.strip())
        and all(len(row) == len(rows[0]) + 1 and row[-1] for row in body)
        and len({row[0] for row in body}) == len(body)
        and physical[0].count('"') == 2 * len(rows[0])
        and physical[1].count('"') < 2 * len(body[0])
    )


def _open_quote(name: str, line: int) -> InputError:
    return InputError(
        f'{name}, line {line}: a quotation mark (") opens a cell that runs on over other rows, '
        "or the cell is too long. Close the quotes or remove the mark."
    )
