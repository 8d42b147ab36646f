"""Reads LaTeX and claim files.

Text becomes pieces (pieces.py), tokens (tokens.py), a tree (latex.lark), and then, in a context
(context.py), SymPy (meaning.py) and a statement (reader.py). None of it is evaluated as code.
"""

from collections.abc import Iterable

from kmenta.proofs.reading.context import Setting
from kmenta.proofs.reading.expression import read_expression
from kmenta.proofs.reading.reader import Reader

__all__ = ["read_expression", "reader_for"]


def reader_for(
    *,
    assume: Iterable[str] = (),
    define: Iterable[str] = (),
    given: Iterable[str] = (),
    functions: Iterable[str] = (),
) -> Reader:
    """A function from formulas to statements, in the context that the keywords give."""
    return Reader([Setting(tuple(assume), tuple(define), tuple(given), functions=tuple(functions))])
