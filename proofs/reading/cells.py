"""Turns a printed table into one claim for each cell."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from kmenta.errors import InputError
from kmenta.output import printable
from kmenta.proofs.reading.context import Setting
from kmenta.proofs.reading.entries import Entry

_NUMBER = r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)%?"
_CELL = re.compile(rf"({_NUMBER})(?:->({_NUMBER}))?")


class Heading(NamedTuple):
    """A row or a column, with the context that it adds."""

    label: str = ""
    settings: tuple[Setting, ...] = ()


def cell_entries(
    table: Entry, rows: list[Heading], columns: list[Heading], cells: str, place: str
) -> Iterator[Entry]:
    lines = [line.split() for line in cells.splitlines() if line.strip()]
    if not (rows and columns):  # one row or one column may be typed either way
        flat = [cell for line in lines for cell in line]
        lines = [[cell] for cell in flat] if rows else [flat]
    rows, columns = rows or [Heading()], columns or [Heading()]
    if len(lines) != len(rows):
        raise InputError(f"{place}: there are {len(rows)} rows, and cells for {len(lines)}.")
    for row, line in zip(rows, lines, strict=True):
        if len(line) != len(columns):
            raise InputError(
                f"{place}: the row '{printable(row.label)}' has {len(line)} cells for "
                f"{len(columns)} columns. Write - for a cell that is to be skipped."
            )
        for column, cell in zip(columns, line, strict=True):
            if cell != "-":
                yield from _cell(table, row, column, cell, place)


def _cell(table: Entry, row: Heading, column: Heading, cell: str, place: str) -> Iterator[Entry]:
    match = _CELL.fullmatch(cell)
    if match is None:
        raise InputError(
            f"{place}: the cell '{printable(cell)}' is not a number. "
            "Write 1.25, or 1.52->1.25 for a misprint, or - to skip it."
        )
    printed, corrected = match.groups()
    label = ", ".join(filter(None, [row.label, column.label]))
    entry = replace(
        table,
        id=f"{table.id}[{label}]",
        formula=_claim(table, printed),
        settings=table.settings + row.settings + column.settings,
        table=table.id,
        cell=label,
    )
    if corrected is None:
        yield entry if table.expect else replace(entry, cause="", consequence="")
        return
    yield replace(entry, expect="refuted")
    yield replace(
        entry,
        id=f"{entry.id}-corrected",
        formula=_claim(table, corrected),
        corrects=entry.id,
        expect="",
        cause="",
        consequence="",
    )


def _claim(table: Entry, number: str) -> str:
    return rf"{table.formula.strip()} \approx " + number.rstrip(".").replace("%", r"\%")
