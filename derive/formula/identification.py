"""Which parameters an expansion determines, from the rank of its Jacobian.

The rank of an analytic map is the same at almost every point, so it is taken at one seeded
random point, in 60 digits. That is identification in a neighbourhood, for almost all values.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from mpmath import mp
from sympy import Add, Expr, Float, Symbol, nsolve

from kmenta.derive.formula.expansion import Expansion
from kmenta.derive.formula.function import UserFunction
from kmenta.errors import InputError

DIGITS = 60
NEGLIGIBLE = 1e-35
Values = dict[Symbol, Expr]

_PRECISE = mp.clone()
_PRECISE.dps = DIGITS


@dataclass(frozen=True)
class Identification:
    """``rank`` combinations of the parameters are determined, and among them ``identified``.

    ``linear`` says whether the expansion is a regression on known, independent regressors.
    """

    identified: list[Symbol]
    rank: int
    linear: bool


def identify(function: UserFunction, expansion: Expansion) -> Identification:
    """The parameters that no change of the others can make up for."""
    unknowns = [*function.parameters, *filter(None, [expansion.anchor])]
    point, rng = generic_point(function, expansion), Random(1)
    regressors = [term.regressor for term in expansion.terms]
    count = len(regressors) + len(unknowns)
    samples = [point | _draw(function.variables, rng) for _ in range(count)]
    linear = not any(regressor.has(*unknowns) for regressor in regressors)
    if linear and any(each.has(Add) for each in regressors):  # K/(K + L) + L/(K + L) = 1
        linear = _rank([_numbers(regressors, at) for at in samples]) == len(regressors)
    if linear:
        observed = [*(term.coefficient for term in expansion.terms), expansion.constraint]
        rows = [_numbers((each.diff(p) for p in unknowns), point) for each in observed]
    else:
        gradient = [expansion.value.diff(p) for p in unknowns]
        rows = [_numbers(gradient, at) for at in samples[: len(unknowns) + 2]]
    rank = _rank(rows)
    identified = [
        parameter
        for at, parameter in enumerate(function.parameters)
        if _rank([row[:at] + row[at + 1 :] for row in rows]) < rank
    ]
    return Identification(identified, rank - (expansion.anchor is not None), linear)


def generic_point(function: UserFunction, expansion: Expansion) -> Values:
    """A value for every symbol, at which no coincidence holds but the expansion's constraint."""
    constraint = expansion.constraint
    symbols = expansion.value.free_symbols | constraint.free_symbols | {*function.parameters}
    point = _draw(sorted(symbols, key=str), Random(0))
    if constraint == 0:
        return point
    for symbol in sorted(constraint.free_symbols, key=str):
        others = {each: value for each, value in point.items() if each != symbol}
        try:
            root = nsolve(constraint.xreplace(others), symbol, point[symbol], prec=DIGITS)
        except (ValueError, ZeroDivisionError):
            continue
        if root.is_real and abs(root) > 1e-6 and (root > 0 or not symbol.is_positive):
            return others | {symbol: root}
    raise InputError("No output was found that solves the equation. Choose another --about.")


def _draw(symbols: Iterable[Symbol], rng: Random) -> Values:
    return {
        s: Float(rng.uniform(0.15, 0.45) * (-1 if s.is_negative else 1), DIGITS) for s in symbols
    }


def number(value: Expr, point: Values) -> Expr:
    """``value`` at ``point``."""
    return value.xreplace(point).evalf(DIGITS)


def _numbers(values: Iterable[Expr], point: Values) -> list[Expr]:
    return [number(value, point) for value in values]


def _rank(rows: Sequence[list[Expr]]) -> int:
    """By elimination with pivoting."""
    rest = [[_PRECISE.mpc(*entry.as_real_imag()) for entry in row] for row in rows]
    rank = 0
    while rest and rest[0]:
        pivot = max(rest, key=lambda row: abs(row[0]))
        if abs(pivot[0]) < NEGLIGIBLE:
            rest = [row[1:] for row in rest]
            continue
        rank += 1
        rest = [
            [a - row[0] / pivot[0] * b for a, b in zip(row[1:], pivot[1:], strict=True)]
            for row in rest
            if row is not pivot
        ]
    return rank
