"""Power series in one variable, by arithmetic on their coefficients.

SymPy's ``series`` takes limits, and on a CES it needs minutes at order six. Here each operation
is a recurrence on exact coefficients. Negative powers are carried along, so a removable
singularity cancels and a pole shows.
"""

from dataclasses import dataclass
from functools import cache, reduce

from sympy import Add, Dummy, Expr, S, Symbol, exp, factorial, log, nan, zoo

from kmenta.derive.formula.atoms import Atoms
from kmenta.derive.rational_functions import lowest_terms

_MOST_CANCELLED_ORDERS = 8


class SingularError(Exception):
    """There is no power series. ``residue`` is the coefficient of the pole, if it is one."""

    def __init__(self, residue: Expr | None = None) -> None:
        super().__init__(residue)
        self.residue = residue


class _TooFewTermsError(Exception):
    pass


@dataclass(frozen=True)
class _Series:
    """t^lowest (terms[0] + terms[1] t + ...), known as far as the terms go."""

    lowest: int
    terms: list[Expr]

    @property
    def end(self) -> int:
        return self.lowest + len(self.terms)

    def __getitem__(self, power: int) -> Expr:
        return self.terms[power - self.lowest] if power >= self.lowest else S.Zero

    def __add__(self, other: "_Series") -> "_Series":
        lowest, end = min(self.lowest, other.lowest), min(self.end, other.end)
        return _normal(lowest, [self[k] + other[k] for k in range(lowest, end)])

    def __mul__(self, other: "_Series") -> "_Series":
        a, b = self.terms, other.terms
        count = min(len(a), len(b))
        terms = [Add(*(a[j] * b[k - j] for j in range(k + 1))) for k in range(count)]
        return _normal(self.lowest + other.lowest, terms)

    def regular(self) -> list[Expr]:
        """The coefficients from t^0 on."""
        if self.lowest < 0 and self.terms:
            raise SingularError
        if self.end <= 0:
            raise _TooFewTermsError
        return [self[k] for k in range(self.end)]


def _normal(lowest: int, terms: list[Expr]) -> _Series:
    terms = [lowest_terms(term) for term in terms]
    zeros = next((at for at, term in enumerate(terms) if term != 0), len(terms))
    return _Series(lowest + zeros, terms[zeros:])


def coefficients(value: Expr, t: Symbol, order: int, atoms: Atoms) -> list[Expr]:
    """The coefficients of t^0 to t^order in ``value``, as rational functions of ``atoms``."""
    for spare in range(_MOST_CANCELLED_ORDERS):
        try:
            series = _expand(value, t, order + 1 + spare, atoms)
        except _TooFewTermsError:
            continue
        if series.lowest < 0 and series.terms:
            raise SingularError(atoms.restored(series.terms[0]))
        if series.end > order:
            return [series[k] for k in range(order + 1)]
    raise SingularError


def _expand(value: Expr, t: Symbol, count: int, atoms: Atoms) -> _Series:
    def at_zero(constant: Expr) -> Expr:
        if constant.has(nan, zoo) or constant.is_extended_real is False:
            raise SingularError
        return atoms.rational(constant)

    @cache
    def series(part: Expr) -> _Series:
        if part == t:
            return _Series(1, [S.One] + [S.Zero] * (count - 1))
        if not part.has(t):
            return _normal(0, [at_zero(part)] + [S.Zero] * (count - 1))
        if part.is_Add or part.is_Mul:
            join = _Series.__add__ if part.is_Add else _Series.__mul__
            return reduce(join, map(series, part.args))
        if part.is_Pow and part.exp.is_Integer:
            base = series(part.base)
            if not base.terms:
                raise _TooFewTermsError
            terms = _power(base.terms, part.exp, base.terms[0] ** part.exp)
            return _Series(base.lowest * int(part.exp), terms)
        if part.is_Pow:
            return series(exp(part.exp * log(part.base, evaluate=False), evaluate=False))
        inner = series(part.args[0]).regular()
        start = atoms.restored(inner[0])
        if isinstance(part, exp):
            return _normal(0, _exponential(inner, at_zero(exp(start))))
        if isinstance(part, log):
            return _normal(0, _logarithm(inner, at_zero(log(start))))
        u = Dummy(real=True)
        slopes = [at_zero(part.func(u).diff(u, k).subs(u, start)) for k in range(len(inner))]
        return _composed(slopes, inner)

    return series(value)


def _power(a: list[Expr], power: Expr, first: Expr) -> list[Expr]:
    """From a b' = p a' b."""
    b = [lowest_terms(first)]
    for k in range(1, len(a)):
        total = Add(*((power * j - (k - j)) * a[j] * b[k - j] for j in range(1, k + 1)))
        b.append(lowest_terms(total / (k * a[0])))
    return b


def _exponential(a: list[Expr], first: Expr) -> list[Expr]:
    """From b' = a' b."""
    b = [first]
    for k in range(1, len(a)):
        b.append(lowest_terms(Add(*(j * a[j] * b[k - j] for j in range(1, k + 1))) / k))
    return b


def _logarithm(a: list[Expr], first: Expr) -> list[Expr]:
    """From a b' = a'."""
    b = [first]
    for k in range(1, len(a)):
        b.append(lowest_terms((a[k] - Add(*(j * b[j] * a[k - j] for j in range(1, k))) / k) / a[0]))
    return b


def _composed(slopes: list[Expr], inner: list[Expr]) -> _Series:
    """Taylor's formula for any other function, by Horner's rule."""
    step, padding = _Series(0, [S.Zero, *inner[1:]]), [S.Zero] * (len(inner) - 1)
    constants = [_Series(0, [slope / factorial(k), *padding]) for k, slope in enumerate(slopes)]
    return reduce(lambda total, constant: total * step + constant, reversed(constants))
