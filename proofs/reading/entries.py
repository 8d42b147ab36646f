"""What a claim file or a .tex file holds, as text that has not yet been read as mathematics."""

from dataclasses import dataclass

from kmenta.proofs.reading.context import Setting

KINDS = ("claim", "definition", "assumption", "not checkable")


@dataclass(frozen=True)
class Entry:
    """One claim, or a line that is listed without being checked. docs/claims.md has the keys.

    ``table`` is the id of the table in which this is a cell, and ``cell`` its row and column.
    ``fault`` says why the entry could not be taken from its file.
    """

    paper: str
    id: str
    equation: str = ""
    formula: str = ""
    settings: tuple[Setting, ...] = ()
    kind: str = "claim"
    reason: str = ""
    expect: str = ""
    tolerance: str = ""
    note: str = ""
    corrects: str = ""
    is_corrected: bool = False
    cause: str = ""
    consequence: str = ""
    table: str = ""
    cell: str = ""
    line: int | None = None
    fault: str = ""


@dataclass(frozen=True)
class Document:
    """A paper's ledger or a user's file. ``name`` is the paper's, or the path as it was given."""

    name: str
    title: str
    entries: tuple[Entry, ...]
