"""A claim as mathematics: what reading produces and deciding consumes.

Expressions are ordinary, automatically evaluated SymPy objects, with definitions substituted.

==================  ==============================================================================
a name              ``Symbol(latex, real=True)``, or ``integer=True``; signs go in ``assumptions``
a decimal           an exact ``Rational``, never a ``Float``
an odd root         ``odd_root(x, 3)``, which is real for negative x; ``x**(1/3)`` is not
a derivative        ``Derivative(f, x, ...)``; at a point, ``Subs(Derivative(f, x), x, point)``
a limit             ``Limit(f, x, point, "+" | "-" | "+-")``
a sum, product      ``Sum(term, (i, low, high))``, ``Product``; the index is an integer symbol
a summed family     ``IndexedBase(latex, real=True)[i]``, for every member in the statement
an integral         ``Integral(f, (x, low, high))``, or ``Integral(f, x)`` for an antiderivative
a remainder         ``BigO(x**3)`` or ``LittleO(x**2)``, added to a side
a matrix            ``ImmutableMatrix``; or ``MatrixSymbol(latex, rows, columns)``, whose sizes
                    are numbers or integer symbols, with ``Identity``, ``Trace``, ``Determinant``
an unknown function ``Function(latex, real=True)(x)``, taken to be smooth
==================  ==============================================================================

An assumption, given equation or power that has a free index, as ``x[i] > 0``, holds for every i.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import sympy as sp

Operator = Literal["=", "!=", "<", "<=", ">", ">="]


class Power(NamedTuple):
    """A power, root or quotient as written, which is not real for every value.

    SymPy turns x/x into 1 and forgets that x is not 0; ``Power(x, -1)`` remembers. A power is
    defined for a positive base; for a zero base and an exponent that is not negative; and for a
    negative base and an integer exponent. ``Power(matrix, -1)`` says that it is invertible.
    """

    base: sp.Expr
    exponent: sp.Expr


def logarithm_of(argument: sp.Expr) -> Power:
    """The record of a logarithm as written: a power that is defined exactly where it is."""
    return Power(argument, sp.Rational(-1, 2))


def odd_root(radicand: sp.Expr, degree: int) -> sp.Expr:
    """The real root of odd degree."""
    return sp.sign(radicand) * sp.Abs(radicand) ** sp.Rational(1, degree)


class BigO(sp.Function):  # type: ignore[misc]
    """O(gauge), as the gauge's variables go to where it vanishes: 0 for x³, infinity for 1/n."""


class LittleO(sp.Function):  # type: ignore[misc]
    """o(gauge), in the same sense as ``BigO``."""


@dataclass(frozen=True)
class Relation:
    """One equation or inequality, which speaks only of points where its ``powers`` are defined.

    ``powers`` leaves out those that hold the variable of an enclosing limit or definite integral.
    ``label`` tells the links of a chain or the members of a family apart: "r = 1, q = 2".
    With a ``tolerance`` the sides may differ by that much, as a table's rounded cell does.
    """

    left: sp.Expr
    operator: Operator
    right: sp.Expr
    powers: tuple[Power, ...] = ()
    label: str = ""
    tolerance: sp.Rational | None = None


@dataclass(frozen=True)
class Statement:
    """All of ``relations`` hold wherever all of ``assumptions`` do.

    Equations among the assumptions are the given ones: first-order conditions, normal equations.
    """

    relations: tuple[Relation, ...]
    assumptions: tuple[Relation, ...] = ()
