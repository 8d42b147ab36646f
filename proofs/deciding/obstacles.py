"""The ways in which a method of proof or evaluation gives up."""

from collections.abc import Iterator
from contextlib import contextmanager

import sympy as sp
from sympy.polys.polyerrors import BasePolynomialError


class Unsupported(Exception):
    """This method cannot tell. The message says what stood in the way."""


class Undefined(Unsupported):
    """The expression has no real value here."""


class Imprecise(Unsupported):
    """Cancellation has left too few digits."""


class NoLimit(Unsupported):
    """The limit differs from one side to the other."""


class NeedSign(Exception):
    """The answer depends on the sign of ``expression``, so the caller should take cases."""

    def __init__(self, expression: sp.Expr) -> None:
        super().__init__()
        self.expression = expression


@contextmanager
def giving_up() -> Iterator[None]:
    """SymPy has many ways to refuse an expression. One method's failure must not end the others."""
    try:
        yield
    except (ArithmeticError, BasePolynomialError, RuntimeError, TypeError, ValueError) as failure:
        raise Unsupported(f"an exact method failed with {type(failure).__name__}") from failure
