"""Sums, products and powers, refusing matrices that do not conform and giant numbers."""

from collections.abc import Sequence
from math import log10

import sympy as sp

from kmenta.proofs.reading import limits
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.syntax import Syntax
from kmenta.proofs.statement import Power

# The I of I - A. It takes its size from the matrix that it meets; if it meets none, it is a number.
UNSIZED_IDENTITY = sp.Symbol("I", real=True, commutative=True, finite=True, zero=False)


def is_matrix(value: sp.Expr) -> bool:
    return bool(value.is_Matrix)


def scalar(value: sp.Expr, at: Syntax) -> sp.Expr:
    if is_matrix(value):
        raise Unreadable("A number is needed here, and this is a matrix.", at)
    return value


def square(value: sp.Expr, at: Syntax) -> sp.Expr:
    if value.shape[0] != value.shape[1]:
        raise Unreadable(f"A square matrix is needed here, and this is {_shape(value)}.", at)
    return value


def _shape(value: sp.Expr) -> str:
    return "{} by {}".format(*value.shape) if is_matrix(value) else "a number"


def conform(left: sp.Expr, right: sp.Expr, at: Syntax) -> tuple[sp.Expr, sp.Expr]:
    """Two values that are added or compared, with 0 and I given the size of the other."""
    if is_matrix(left) != is_matrix(right):
        left, right = _sized(left, right), _sized(right, left)
    if _shape(left) != _shape(right):
        raise Unreadable(f"One side of this is {_shape(left)}, and the other {_shape(right)}.", at)
    return _explicit_like(left, right), _explicit_like(right, left)


def _sized(value: sp.Expr, other: sp.Expr) -> sp.Expr:
    if is_matrix(value):
        return value
    if value == 0:
        return sp.ZeroMatrix(*other.shape)
    if value.has(UNSIZED_IDENTITY) and value.xreplace({UNSIZED_IDENTITY: 0}) == 0:
        return value.xreplace({UNSIZED_IDENTITY: 1}) * sp.Identity(other.shape[0])
    return value


def _explicit_like(value: sp.Expr, other: sp.Expr) -> sp.Expr:
    beside_entries = isinstance(other, sp.MatrixBase) and not isinstance(value, sp.MatrixBase)
    if beside_entries and all(sp.S(size).is_Integer for size in value.shape):
        return value.as_explicit()
    return value


def add(terms: Sequence[sp.Expr], signs: Sequence[Syntax]) -> sp.Expr:
    """The sum of ``terms``, which carry their signs already; ``signs`` are where to point."""
    if not any(map(is_matrix, terms)):
        return sp.Add(*terms)
    total = terms[0]
    for term, sign in zip(terms[1:], signs, strict=True):
        left, right = conform(total, term, sign)
        total = left + right
    return total


def multiply(factors: Sequence[sp.Expr], at: Syntax) -> sp.Expr:
    """A product in its order. A row times a column is a number, as in x'x A."""
    numbers = [factor for factor in factors if not is_matrix(factor)]
    pending: list[sp.Expr] = []
    for factor in filter(is_matrix, factors):
        if pending and pending[-1].shape[1] == factor.shape[0]:
            left = pending.pop()
            factor = _explicit_like(left, factor) * _explicit_like(factor, left)
        if factor.shape == (1, 1):
            numbers.append(factor[0, 0] if isinstance(factor, sp.MatrixBase) else sp.Trace(factor))
        else:
            pending.append(factor)
    if len(pending) > 1:
        shapes = f"{_shape(pending[0])} by one that is {_shape(pending[1])}"
        raise Unreadable(f"This multiplies a matrix that is {shapes}. Check the transposes.", at)
    coefficient = within_digits(sp.Mul(*numbers), at)
    if len(numbers) == len(factors) and not any(map(is_matrix, factors)):
        return coefficient
    coefficient = coefficient.xreplace({UNSIZED_IDENTITY: sp.S.One})
    return coefficient * pending[0] if pending else coefficient


def within_digits(value: sp.Expr, at: Syntax) -> sp.Expr:
    if _digits(value.as_coeff_Mul()[0]) > limits.DIGITS:
        raise Unreadable(f"This number is too long; the limit is {limits.DIGITS:,} digits.", at)
    return value


def _digits(number: sp.Expr) -> float:
    return log10(max(abs(number.p), number.q)) if number.is_Rational else 0


def power(base: sp.Expr, exponent: sp.Expr, at: Syntax, powers: list[Power]) -> sp.Expr:
    """``base`` to the ``exponent``, adding to ``powers`` what must hold for it to be defined."""
    _require_modest(base, scalar(exponent, at), at)
    if is_matrix(base):
        return _matrix_power(square(base, at), exponent, at, powers)
    if not (exponent.is_Integer and exponent >= 0) and not (base.is_number and base.is_positive):
        powers.append(Power(base, exponent))
    return base**exponent


def _require_modest(base: sp.Expr, exponent: sp.Expr, at: Syntax) -> None:
    """SymPy works 9^{9^9} out at once, and 2^{x + 10^9} as soon as it is expanded."""
    constant = sp.Add(*[term for term in sp.Add.make_args(exponent) if term.is_number])
    size = abs(constant.evalf(5)) if constant.is_finite else sp.S.Zero
    if not size.is_Float:
        return
    parts = [] if is_matrix(base) else [f.as_base_exp() for f in sp.Mul.make_args(base)]
    inner = max((abs(e) for _, e in parts if e.is_Rational), default=1)
    if size * inner > limits.EXPONENT:
        raise Unreadable(f"This exponent is too large; the limit is {limits.EXPONENT:,}.", at)
    if size * sum(_digits(b) * abs(e) for b, e in parts if e.is_Rational) > limits.DIGITS:
        raise Unreadable(f"This power is too long; the limit is {limits.DIGITS:,} digits.", at)


def _matrix_power(base: sp.Expr, exponent: sp.Expr, at: Syntax, powers: list[Power]) -> sp.Expr:
    if not exponent.is_Integer:
        raise Unreadable(r"A matrix takes a whole number as a power; its transpose is ^\top.", at)
    if exponent >= 0:
        return base**exponent
    if not isinstance(base, sp.MatrixBase):
        powers.append(Power(base, sp.S.NegativeOne))
        return sp.Inverse(base) ** -exponent if exponent < -1 else sp.Inverse(base)
    reciprocal = power(determinant(base, at), sp.S.NegativeOne, at, powers)
    return (base.adjugate(method="laplace") * reciprocal) ** -exponent


def determinant(value: sp.Expr, at: Syntax) -> sp.Expr:
    if isinstance(square(value, at), sp.MatrixBase):
        return value.det(method="laplace" if value.rows < 6 else "berkowitz")
    return sp.Determinant(value)
