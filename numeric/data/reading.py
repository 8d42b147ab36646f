"""Reading a table from a file, whose kind is told by its content and not by its name."""

import gzip
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from kmenta.errors import InputError
from kmenta.output import printable
from kmenta.text_files import FilePath, decode, file_name, read_bytes, require_size

if TYPE_CHECKING:
    from kmenta.numeric.data.grid import Grid

_SIGNATURES = {
    "Excel": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[\x00-\x1f]",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
}
_FOREIGN = {
    "an SPSS file": rb"\$FL[23]",
    "a SAS file": rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*",
    "an R data file": rb"RD[XA][23]\n|X\n\x00",
    "a Feather file": rb"ARROW1",
    "a PDF document": rb"%PDF-",
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)",
    "JSON": rb'\s*(\[\s*)?\{\s*"',
}
_DECIMAL_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


def read_table(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    missing: Sequence[str] = (),
) -> Any:
    """The table in a CSV, TSV, Excel, Stata or Parquet file, as a DataFrame.

    ``"-"`` is standard input. The keywords are needed only where a file is ambiguous: ``sheet`` is
    a name or a number from 1, ``decimal`` is ``"."`` or ``","``, ``header_row`` is the header's
    line (0 if there is none), and ``missing`` lists further marks for a missing value.

    ``attrs["warnings"]`` lists what was left out, and a fit repeats it. A column that is not all
    numbers comes back as text, and is an error only when it is used as numbers.
    """
    from kmenta.numeric.data import frames, grid, typed_files, workbooks

    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise InputError(f"--decimal is '{printable(decimal)}'. Give point or comma.")
    decimal = _DECIMAL_MARKS.get(decimal or "")
    several = [missing] if isinstance(missing, str | int | float) else missing or ()
    marks = [str(mark).strip() for mark in several]
    name = file_name(path)
    data = _unpacked(read_bytes(path, limit_bytes=grid.MOST_BYTES), name, grid.MOST_BYTES)
    kind = next((kind for kind, start in _SIGNATURES.items() if re.match(start, data)), "text")
    _refuse_idle(name, kind, ("Excel",), sheet=sheet)
    _refuse_idle(name, kind, ("text",), encoding=encoding, delimiter=delimiter)
    _refuse_idle(name, kind, ("text", "Excel"), header_row=header_row)
    if kind == "text":
        cells = _text_cells(data, name, encoding, delimiter)
    elif kind == "Excel":
        with _reporting_damage(name, kind):
            cells = workbooks.sheet_cells(data, name, sheet)
    else:
        with _reporting_damage(name, kind):
            stata = kind == "Stata"
            typed = typed_files.read_stata(data) if stata else typed_files.read_parquet(data, name)
        return frames.from_typed(*typed, name, decimal, marks)
    del data
    return frames.from_grid(cells, header_row, decimal, marks)


def _unpacked(data: bytes, name: str, limit_bytes: int) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        with _reporting_damage(name, "gzip"), gzip.open(io.BytesIO(data)) as packed:
            data = packed.read(limit_bytes + 1)
        require_size(f"{name}, unpacked,", len(data), limit_bytes)
    return data


def _text_cells(data: bytes, name: str, encoding: str | None, delimiter: str | None) -> "Grid":
    from kmenta.numeric.data.delimited import split_text

    for what, start in _FOREIGN.items():
        if re.match(start, data):
            raise InputError(f"{name} is {what}. Save the table as CSV, Excel, Stata or Parquet.")
    text, guessed = decode(data, name, encoding)
    grid = split_text(text, name, delimiter)
    if guessed:
        grid.notes.append(
            f"The file is not in UTF-8, and was read as {guessed}. If names look wrong, "
            "give --encoding."
        )
    return grid


def _refuse_idle(name: str, kind: str, kinds: tuple[str, ...], **options: object) -> None:
    for option, value in options.items():
        if value is not None and kind not in kinds:
            raise InputError(
                f"--{option.replace('_', '-')} is for {' and '.join(kinds)} files, and {name} is "
                f"in {kind} format. Leave it out."
            )


@contextmanager
def _reporting_damage(name: str, kind: str) -> Iterator[None]:
    """The libraries raise errors of every type on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{name} starts as {kind} files do, but cannot be read ({printable(error)[:120]}). "
            "It may be cut off, damaged or protected by a password. Save it again."
        ) from None
