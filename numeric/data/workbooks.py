"""The cells of an Excel workbook, in the present format or that of 1997."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from kmenta.errors import InputError, suggestion
from kmenta.numeric.data.grid import MOST_BYTES, Grid, require_shape, text_columns
from kmenta.numeric.data.numerals import looks_numeric
from kmenta.output import printable
from kmenta.text_files import require_size

Sheets = dict[str, Callable[[], Iterable[Sequence[Any]]]]

_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def sheet_cells(data: bytes, name: str, sheet: str | int | None) -> Grid:
    """The cells of ``sheet``, or of the first one that holds a table of numbers."""
    notes: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl's, of styles and extensions that it skips
        sheets = _xlsx(data, name, notes) if data.startswith(b"PK") else _xls(data)
        title = _first_table(sheets, notes) if sheet is None else _named(sheets, name, sheet)
        place = f"{name}, sheet '{printable(title)}'" if len(sheets) > 1 else name
        rows, stored, lines, widest = [], [], [], 0
        for line, cells in enumerate(sheets[title](), start=1):
            row = [_text(cell) for cell in cells]
            while row and not row[-1]:
                row.pop()
            if row:
                rows.append(row)
                stored.append([type(cell) in (int, float) for cell in cells[: len(row)]])
                lines.append(line)
                widest = max(widest, len(row))
                require_shape(place, len(rows), widest)
    numbers = np.array(list(zip_longest(*stored, fillvalue=False)), bool)
    widths = np.full(len(rows), widest)
    return Grid(place, text_columns(place, rows), np.array(lines), widths, numbers, notes=notes)


def _xlsx(data: bytes, name: str, notes: list[str]) -> Sheets:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_size(f"{name}, unpacked,", sum(x.file_size for x in archive.infolist()), MOST_BYTES)
        parts = [part for part in archive.namelist() if part.startswith("xl/worksheets/")]
        if not any(part.endswith(".xml") for part in parts):
            raise InputError(
                f"{name} is an archive, but no Excel workbook. Unpack it, or save the table as "
                ".xlsx or .csv."
            )
        if any(_UNCALCULATED.search(archive.read(part)) for part in parts):
            notes.append(
                "The workbook has formulas with no saved value, which are read as missing. "
                "Open it in a spreadsheet program and save it again."
            )

    def rows(sheet: Any) -> Any:
        sheet.reset_dimensions()  # some programs state a size that would cut the table short
        return sheet.iter_rows(values_only=True)

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    shown_first = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    return {sheet.title: partial(rows, sheet) for sheet in shown_first}


def _xls(data: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        """xlrd gives errors, dates and truth values as numbers."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    shown_first = sorted(book.sheets(), key=lambda sheet: sheet.visibility)
    return {sheet.name: partial(rows, sheet) for sheet in shown_first}


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def _first_table(sheets: Sheets, notes: list[str]) -> str:
    def holds_table(title: str) -> bool:
        rows = islice(sheets[title](), 200)
        return sum(sum(looks_numeric(_text(cell)) for cell in row) > 1 for row in rows) > 1

    first, *others = list(filter(holds_table, sheets)) or [next(iter(sheets))]
    if others:
        listed = ", ".join(f"'{printable(title)}'" for title in others[:10])
        notes.append(f"Sheet '{printable(first)}' was read. --sheet chooses another: {listed}.")
    return first


def _named(sheets: Sheets, name: str, sheet: str | int) -> str:
    wanted, titles = str(sheet), list(sheets)
    alike = [title for title in titles if title.strip().casefold() == wanted.strip().casefold()]
    if alike:
        return wanted if wanted in alike else alike[0]
    if wanted in map(str, range(1, len(titles) + 1)):
        return titles[int(wanted) - 1]
    known = suggestion(wanted, map(printable, titles))
    raise InputError(f"{name} has no sheet '{printable(wanted)}'. {known}")
