"""The error that points at a place in a formula."""

from collections.abc import Iterator
from contextlib import contextmanager
from unicodedata import combining

from lark import Token, Tree

from kmenta.errors import InputError
from kmenta.output import printable

Node = Tree[Token] | Token
_SHOWN = 50  # characters on each side of the caret


def span(node: Node) -> tuple[int, int]:
    """Where a token or a tree starts and ends in its source."""
    tokens = [node] if isinstance(node, Token) else list(node.scan_values(lambda _: True))
    starts, ends = [t.start_pos or 0 for t in tokens], [t.end_pos or 0 for t in tokens]
    return min(starts, default=0), max(ends, default=0)


class Unreadable(InputError):
    """Text that is ambiguous, unsupported or malformed. ``pointing_into`` supplies the source."""

    def __init__(self, cause: str, at: Node | int) -> None:
        super().__init__(cause, at)
        self.cause = cause
        self.position = at if isinstance(at, int) else span(at)[0]
        self.source = ""

    def __str__(self) -> str:
        if not self.source:
            return self.cause
        flat = self.source.replace("\n", " ").replace("\t", " ")
        start, end = max(self.position - _SHOWN, 0), self.position + _SHOWN
        before = ("..." if start else "") + printable(flat[start : self.position])
        after = printable(flat[self.position : end]) + ("..." if end < len(flat) else "")
        indent = " " * sum(not combining(character) for character in before)
        return f"{printable(self.cause)}\n    {before}{after}\n    {indent}^"


@contextmanager
def pointing_into(source: str) -> Iterator[None]:
    """Make faults point into ``source``, unless they arose in another text that it uses."""
    try:
        yield
    except Unreadable as fault:
        fault.source = fault.source or source
        raise
