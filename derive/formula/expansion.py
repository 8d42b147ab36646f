"""The Taylor expansion of ln Y: in the log inputs about a point, or in parameters about values.

All that moves is put on one ray, x = x₀ + t z, so the terms of order k are those of t^k.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement

from sympy import Add, Dummy, Expr, Mul, Poly, S, Symbol, exp, fraction, log, together

from kmenta.derive.formula.atoms import Atoms, factored_atoms, tidy
from kmenta.derive.formula.function import UserFunction
from kmenta.derive.formula.series import SingularError, coefficients
from kmenta.derive.rational_functions import lowest_terms
from kmenta.errors import InputError

Point = Mapping[Symbol, Expr]


@dataclass(frozen=True)
class Term:
    """A ``coefficient`` free of the variables, times a ``regressor``."""

    coefficient: Expr
    regressor: Expr


@dataclass(frozen=True)
class Expansion:
    """ln Y as a sum of terms. Where output is implicit, they hold the symbol ``anchor``: the
    output at the point, which makes ``constraint`` zero."""

    terms: list[Term]
    anchor: Symbol | None = None
    constraint: Expr = S.Zero

    @property
    def value(self) -> Expr:
        return Add(*(term.coefficient * term.regressor for term in self.terms))


def place(point: Point) -> str:
    """A point in words."""
    return ", ".join(f"{symbol} = {value}" for symbol, value in point.items())


def expand_about(function: UserFunction, point: Point, order: int) -> Expansion:
    """``point`` gives either every input (and time), or some parameters."""
    t, atoms = Dummy("t", real=True), Atoms()
    z = {symbol: Dummy(f"z{at}", real=True) for at, symbol in enumerate(point)}
    in_inputs = set(point) == set(function.variables)
    ray = {
        x: x0 * exp(t * z[x]) if x in function.inputs else x0 + t * z[x] for x, x0 in point.items()
    }
    anchor, constraint = None, S.Zero
    try:
        if function.log_output is not None:
            orders = coefficients(function.log_output.xreplace(ray), t, order, atoms)
        else:
            taken = {symbol.name for symbol in function.equation.free_symbols}
            names = (f"{function.output}_{'0' * count}" for count in range(1, len(taken) + 2))
            anchor = Symbol(next(name for name in names if name not in taken), positive=True)
            constraint, orders = _implicit(function, ray, anchor, t, order, atoms)
    except (SingularError, ZeroDivisionError):
        raise InputError(
            f"ln {function.output} has no Taylor series about {place(point)}: it is infinite, not "
            "real or not smooth there. Choose another point with --about."
        ) from None
    if in_inputs:
        distances = {
            z[x]: log(x / x0) if x in function.inputs else x - x0 for x, x0 in point.items()
        }
        terms = [
            term for k, each in enumerate(orders) for term in _monomials(each, k, distances, atoms)
        ]
        return Expansion(terms, anchor, constraint)
    total = atoms.restored(Add(*orders).xreplace({z[p]: p - p0 for p, p0 in point.items()}))
    if anchor is not None:
        total = _without_anchor(total, anchor, constraint, point)
    return Expansion(_by_regressor(total, function))


def _implicit(
    function: UserFunction, ray: Point, anchor: Symbol, t: Symbol, order: int, atoms: Atoms
) -> tuple[Expr, list[Expr]]:
    """With ln Y = ln Y₀ + y₁ t + ..., the equation's term in t^k is linear in y_k."""
    y = [Dummy(f"y{k}", real=True) for k in range(order)]
    path = anchor * exp(Add(*(each * t ** (k + 1) for k, each in enumerate(y))))
    moved = function.equation.xreplace({**ray, function.output: path})
    constraint, *conditions = coefficients(moved, t, order, atoms)
    solved: dict[Symbol, Expr] = {}
    for unknown, condition in zip(y, conditions, strict=True):
        slope = lowest_terms(condition.diff(unknown))
        if slope == 0:
            raise SingularError
        solved[unknown] = lowest_terms(-condition.xreplace({**solved, unknown: 0}) / slope)
    return atoms.restored(constraint), [atoms.rational(log(anchor)), *solved.values()]


def _without_anchor(total: Expr, anchor: Symbol, constraint: Expr, point: Point) -> Expr:
    y = Dummy(real=True)
    in_logs = constraint.xreplace({anchor: exp(y)})
    slope = factored_atoms(in_logs.diff(y))
    if slope.has(y) or slope == 0:
        raise InputError(
            f"At {place(point)} the equation is not linear in the logarithm of output, so the "
            "series has no closed form. Expand about a point of the inputs instead."
        )
    level = -in_logs.xreplace({y: 0}) / slope
    return total.xreplace({log(anchor): level, anchor: exp(level)})


def _monomials(homogeneous: Expr, degree: int, distances: Point, atoms: Atoms) -> Iterator[Term]:
    """Every term of one degree, since a coefficient of zero is a restriction too."""
    top, bottom = fraction(together(homogeneous))
    polynomial = Poly(top, *distances)
    for factors in combinations_with_replacement(distances, degree):
        coefficient = atoms.restored(polynomial.coeff_monomial(Mul(*factors)) / bottom)
        yield Term(factored_atoms(coefficient), Mul(*factors).xreplace(distances))


def _by_regressor(total: Expr, function: UserFunction) -> list[Term]:
    atoms, variables = Atoms(), set(function.variables)
    terms = Add.make_args(atoms.rational(total).expand())
    moving = [w for w, meaning in atoms.meanings.items() if meaning.free_symbols & variables]
    groups: dict[Expr, list[Expr]] = defaultdict(list)
    for term in terms:
        coefficient, regressor = term.factor().as_independent(*moving, *variables, as_Add=False)
        groups[atoms.restored(regressor)].append(coefficient)
    found = [Term(tidy(atoms.restored(Add(*parts))), key) for key, parts in groups.items()]
    found.sort(
        key=lambda term: (term.regressor.count_ops(), term.regressor != 1, str(term.regressor))
    )
    return [term for term in found if term.coefficient != 0]
