"""Expressions as NumPy and R text.

Only listed functions and plain ASCII names are ever printed, and constants stay exact.
"""

import keyword
import re
from collections.abc import Callable, Mapping
from typing import ClassVar

from sympy import Basic, Expr, Function, S, preorder_traversal
from sympy.core.function import Application
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from kmenta.errors import InputError

_SAME_NAME = ["exp", "log", "expm1", "log1p", "sign", "sin", "cos", "tan", "sinh", "cosh", "tanh"]


class _Printer(StrPrinter):  # type: ignore[misc]
    functions: ClassVar[Mapping[str, str]]
    reserved: ClassVar[frozenset[str]]
    power: ClassVar[str]
    _print: Callable[[Basic], str]
    printmethod = "_kmenta_code"  # no expression may choose its own text

    def text(self, expression: Expr) -> str:
        for part in preorder_traversal(expression):
            plain = part.is_Symbol or part.is_Rational or part.is_Add or part.is_Mul or part.is_Pow
            if not plain and type(part).__name__ not in {*self.functions, *_STRUCTURE}:
                raise InputError(
                    f"No code can be printed for {type(part).__name__}. "
                    "Write the formula with exact numbers, powers, logarithms and exponentials."
                )
        return str(self.doprint(expression))

    def name(self, name: str) -> str:
        if not re.fullmatch(r"(?!__)[A-Za-z_][A-Za-z0-9_]*", name):
            raise InputError(f"{name!r} cannot name a variable in code. Use letters and digits.")
        return name + "_" if name in self.reserved else name

    def _call(self, name: str, *arguments: Basic) -> str:
        return f"{self.functions[name]}({', '.join(map(self._print, arguments))})"

    def _print_Symbol(self, symbol: Expr) -> str:
        return self.name(symbol.name)

    def _print_Function(self, call: Function) -> str:
        return self._call(type(call).__name__, *call.args)

    def _print_LatticeOp(self, call: Application) -> str:
        first, *rest = call.args
        return self._call(type(call).__name__, first, call.func(*rest))

    def _print_Pi(self, _: Expr) -> str:
        return self.functions["Pi"]

    def _print_Exp1(self, _: Expr) -> str:
        return self._call("exp", S.One)

    def _print_Pow(self, power: Expr, rational: bool = False) -> str:
        base, exponent = power.args
        if exponent is S.Half:
            return self._call("sqrt", base)
        left = str(self.parenthesize(base, PRECEDENCE["Pow"]))
        if exponent == -1:
            return f"(1/{left})"
        return f"{left}{self.power}{self.parenthesize(exponent, PRECEDENCE['Pow'])}"

    def _print_Relational(self, relation: Expr) -> str:
        return f"({self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)})"

    def _print_And(self, condition: Expr) -> str:
        return "(" + " & ".join(map(self._print, condition.args)) + ")"

    def _print_Or(self, condition: Expr) -> str:
        return "(" + " | ".join(map(self._print, condition.args)) + ")"

    def _print_Piecewise(self, cases: Expr) -> str:
        *others, (last, otherwise) = cases.args
        if otherwise is not S.true:
            raise ValueError("a Piecewise needs a last case that always holds")
        text = self._print(last)
        for value, condition in reversed(others):
            chosen = f"{self._print(condition)}, {self._print(value)}"
            text = f"{self.functions['Piecewise']}({chosen}, {text})"
        return text


_STRUCTURE = {"ExprCondPair", "BooleanTrue", "And", "Or", "Exp1", "Equality", "Unequality"} | {
    "LessThan",
    "StrictLessThan",
    "GreaterThan",
    "StrictGreaterThan",
}


class NumPyPrinter(_Printer):
    """Python text that needs ``import numpy as np``."""

    power = "**"
    functions: ClassVar = {name: f"np.{name}" for name in [*_SAME_NAME, "sqrt", "logaddexp"]} | {
        "Abs": "np.abs",
        "Max": "np.maximum",
        "Min": "np.minimum",
        "Pi": "np.pi",
        "Piecewise": "np.where",
        "atan": "np.arctan",
    }
    reserved = frozenset([*keyword.kwlist, "np", "shape", "prepare", "fill", "stack"])


class RPrinter(_Printer):
    """Base R."""

    power = "^"
    functions: ClassVar = {name: name for name in [*_SAME_NAME, "sqrt", "atan"]} | {
        "Abs": "abs",
        "Max": "pmax",
        "Min": "pmin",
        "Pi": "pi",
        "Piecewise": "select_where",
        "logaddexp": "log_add_exp",
    }
    reserved = frozenset(
        ["if", "else", "repeat", "while", "function", "for", "in", "next", "break", "pi"]
        + ["TRUE", "FALSE", "NULL", "Inf", "NaN", "NA"]
        + [f"NA_{kind}_" for kind in ("integer", "real", "character", "complex")]
    )

    def name(self, name: str) -> str:
        safe = super().name(name)
        return "." + safe if safe.startswith("_") else safe
