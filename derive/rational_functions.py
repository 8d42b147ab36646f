"""Rational functions in lowest terms, without the swell of expanding them first."""

from collections import Counter
from functools import cache
from math import prod
from typing import Any

from sympy import QQ, Expr, ImmutableMatrix, MatrixBase, ring

Polynomial = Any
Fraction = tuple[Polynomial, Counter[Polynomial]]  # the denominator as powers of its factors


def lowest_terms(value: Any) -> Any:
    """A rational function, or a matrix of them, cancelled. Anything else is left as it is.

    The form is canonical, so a result of 0 is a proof. Greatest common divisors in many
    variables are slow, so the factors met in denominators are divided out on the way up from
    the leaves, and one such divisor is taken at the end.
    """
    if isinstance(value, MatrixBase):
        return ImmutableMatrix(value.applyfunc(lowest_terms))
    if not value.free_symbols:
        return value
    polynomials = ring(sorted(value.free_symbols, key=str), QQ)[0]
    met: list[Polynomial] = []

    def expanded(factors: Counter[Polynomial]) -> Polynomial:
        return prod((factor**power for factor, power in factors.items()), start=polynomials.one)

    def reciprocal(top: Polynomial, bottom: Counter[Polynomial]) -> Fraction:
        if not top:
            raise ZeroDivisionError
        rest, factors = _divide_out(top, dict.fromkeys(met, sum(top.degrees())))
        if not rest.is_ground:
            met.append(rest.monic())
            factors[met[-1]] += 1
        return expanded(bottom) / rest.LC, factors

    @cache
    def reduced(part: Expr) -> Fraction:
        if part.is_Symbol or part.is_Rational:
            return polynomials(part), Counter()
        if part.is_Pow and part.exp.is_Integer:
            top, bottom = reduced(part.base) if part.exp > 0 else reciprocal(*reduced(part.base))
            power = abs(int(part.exp))
            return top**power, Counter({factor: power * own for factor, own in bottom.items()})
        if not (part.is_Add or part.is_Mul):
            raise _NotRationalError
        terms, bottom = [reduced(each) for each in part.args], Counter()
        for _, own in terms:
            bottom = bottom | own if part.is_Add else bottom + own
        if part.is_Add:
            top = sum(each * expanded(bottom - own) for each, own in terms)
        else:
            top = prod(each for each, _ in terms)
        top, cancelled = _divide_out(top, bottom)
        return top, bottom - cancelled

    try:
        top, bottom = reduced(value)
    except _NotRationalError:
        return value
    top, denominator = top.cancel(expanded(bottom))
    return top.as_expr() / denominator.as_expr()


class _NotRationalError(Exception):
    pass


def _divide_out(polynomial: Polynomial, most: dict[Polynomial, int]) -> Fraction:
    """What is left after each factor is taken out as often as it goes, and the factors taken."""
    taken: Counter[Polynomial] = Counter()
    for factor, limit in most.items():
        while (
            taken[factor] < limit and (quotient := _exact_quotient(polynomial, factor)) is not None
        ):
            polynomial = quotient
            taken[factor] += 1
    return polynomial, taken


def _exact_quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """Long division that gives up at the first term of a remainder."""
    polynomials, lead = divisor.ring, divisor.LM
    quotient = polynomials.zero
    while dividend:
        monomial, coefficient = dividend.LT
        if (shift := polynomials.monomial_div(monomial, lead)) is None:
            return None
        quotient[shift] = coefficient / divisor[lead]
        dividend = dividend - divisor.mul_term((shift, quotient[shift]))
    return quotient
