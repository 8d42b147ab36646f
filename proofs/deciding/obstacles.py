"""The ways in which a method of proof or evaluation gives up."""

import sympy as sp


class Unsupported(Exception):
    """This method cannot tell. The message says what stood in the way."""


class Undefined(Unsupported):
    """The expression has no real value here."""


class NoLimit(Unsupported):
    """The limit differs from one side to the other."""


class NeedSign(Exception):
    """The answer depends on the sign of ``expression``, so the caller should take cases."""

    def __init__(self, expression: sp.Expr) -> None:
        super().__init__()
        self.expression = expression
