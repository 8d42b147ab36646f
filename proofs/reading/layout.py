"""Tells a line break or wide space that ends a statement from one within it."""

from kmenta.proofs.reading import vocabulary as words
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.pieces import Piece, argument_end
from kmenta.proofs.reading.scanner import Scanner

_CONTINUING = words.TIMES | words.SLASHES | words.CLOSERS | {*words.RELATIONS, ",", ";", ".", ""}
_QUALIFYING = {word.split()[0] for word in words.CONDITIONS | words.OTHERWISE}


def skip_gap(scanner: Scanner, *, stop_at_cells: bool) -> list[str]:
    """Pass over layout, and over a remark such as ``\\text{by (3)}`` that ends its line."""
    gap: list[str] = []
    while True:
        text = scanner.peek().text
        if text in words.GAPS and not (stop_at_cells and text in ("&", "\\\\")):
            gap.append(scanner.take().text)
            continue
        remark, count = scanner.upright_text()
        is_prose = " " in remark or remark.startswith("(")
        if not is_prose or scanner.peek(count).text not in ("", "\\\\", ".", ","):
            return gap
        if remark.strip("( ").partition(" ")[0] in _QUALIFYING:
            cause = r"A condition in words cannot be read. Write it as \text{if } x > 0."
            raise Unreadable(cause, scanner.peek().start)
        scanner.index += count


def ends_clause(scanner: Scanner, gap: list[str], *, related: bool) -> bool:
    """Whether a new statement follows a ``gap``; ``related`` says that one is complete so far."""
    following = scanner.peek()
    if following.text in _CONTINUING:
        return False
    if "\\\\" not in gap:
        return following.text not in ("+", "-") and (related or gap != ["&"])
    row = outer_texts(scanner.pieces[scanner.index :])
    row = row[: row.index("\\\\")] if "\\\\" in row else row
    has_relation = any(text in words.RELATIONS for text in row)
    if following.text not in ("+", "-"):
        return has_relation or following.text not in ("(", "[", r"\{")
    if not (related and has_relation) or gap[-1] != "\\\\":
        return False
    if "&" not in row:
        cause = (
            "Does this line go on from the last? If so, start it with &; if not, end that with ,"
        )
        raise Unreadable(cause + ".", following.start)
    return True


def outer_texts(pieces: list[Piece]) -> list[str]:
    """The texts of the pieces that stand outside all braces and matrices."""
    texts, index, depth = [], 0, 0
    while index < len(pieces):
        text = pieces[index].text
        depth += text.startswith(r"\begin") - text.startswith(r"\end")
        texts += [] if depth else [text]
        index = max(argument_end(pieces, index), index + 1)
    return texts
