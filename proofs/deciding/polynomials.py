"""Rational functions as products of integer polynomials, so that no step needs a gcd."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy.polys.rings import PolyRing

from kmenta.proofs.deciding.obstacles import Undefined, Unsupported

Polynomial = Any  # SymPy's sparse PolyElement, over the integers

MOST_PRODUCTS = 3_000_000  # of terms, in one multiplication
FACTORING_TERMS, FACTORING_DEGREE = 120, 48  # larger polynomials are left whole


@cache
def ring_of(size: int) -> Any:
    return PolyRing([f"g{index}" for index in range(size)], sp.ZZ)


def variables(polynomial: Polynomial) -> list[int]:
    """The indices of the generators that occur."""
    return [index for index, degree in enumerate(polynomial.degrees()) if degree > 0]


def by_powers(polynomial: Polynomial, index: int) -> dict[int, Polynomial]:
    """The coefficient of each power of one generator."""
    terms: dict[int, dict[tuple[int, ...], int]] = {}
    for monomial, coefficient in polynomial.items():
        rest = (*monomial[:index], 0, *monomial[index + 1 :])
        terms.setdefault(monomial[index], {})[rest] = coefficient
    return {power: polynomial.new(each) for power, each in terms.items()}


def multiplied(first: Polynomial, second: Polynomial) -> Polynomial:
    if len(first) * len(second) > MOST_PRODUCTS:
        raise Unsupported("the expansion is too large")
    return first * second


def raised(polynomial: Polynomial, exponent: int) -> Polynomial:
    if len(polynomial) == 1 or exponent < 2:
        return polynomial**exponent if exponent else polynomial.ring.one
    if exponent > 2_000:
        raise Unsupported("the expansion is too large")
    if len(polynomial) == 2:
        return polynomial**exponent
    half = raised(polynomial, exponent // 2)
    return multiplied(multiplied(half, half), raised(polynomial, exponent % 2))


@dataclass(frozen=True)
class Factored:
    """coefficient × Π factorᵏ. Factors are primitive, lead with a plus, and may be reducible."""

    coefficient: Fraction
    factors: dict[Polynomial, int] = field(default_factory=dict)

    @staticmethod
    def of(polynomial: Polynomial) -> "Factored":
        if not polynomial:
            return Factored(Fraction(0))
        content = math.gcd(*polynomial.values()) * (1 if polynomial.LC > 0 else -1)
        shared = polynomial.tail_degrees()
        factors = {polynomial.ring.gens[index]: k for index, k in enumerate(shared) if k}
        if len(polynomial) > 1:
            divide = polynomial.ring.monomial_ldiv
            rest = {divide(term, shared): c // content for term, c in polynomial.items()}
            factors[polynomial.new(rest)] = 1
        return Factored(Fraction(content), factors)

    def __bool__(self) -> bool:
        return bool(self.coefficient)

    def __mul__(self, other: "Factored") -> "Factored":
        if not (self and other):
            return Factored(Fraction(0))
        factors = dict(self.factors)
        for factor, power in other.factors.items():
            factors[factor] = factors.get(factor, 0) + power
        kept = {factor: power for factor, power in factors.items() if power}
        return Factored(self.coefficient * other.coefficient, kept)

    def __pow__(self, exponent: int) -> "Factored":
        if not self and exponent < 0:
            raise Undefined("division by zero")
        if abs(exponent) > 100_000 and abs(self.coefficient) != 1:
            raise Unsupported("a number is too large")
        factors = {factor: power * exponent for factor, power in self.factors.items() if exponent}
        return Factored(self.coefficient**exponent, factors)

    def scaled(self, number: Fraction | int) -> "Factored":
        return self * Factored(Fraction(number))

    def numerator(self, ring: Any) -> Polynomial:
        """The product of the factors above the line, and of the coefficient's numerator."""
        result = ring(self.coefficient.numerator)
        for factor, power in self.factors.items():
            if power > 0:
                result = multiplied(result, raised(factor, power))
        return result

    def split(self) -> "Factored":
        """The same value in irreducible factors."""
        parts = (irreducible(factor) ** power for factor, power in self.factors.items())
        return product(parts).scaled(self.coefficient)


ONE = Factored(Fraction(1))


def product(factors: Iterable[Factored]) -> Factored:
    return math.prod(factors, start=ONE)


def over_common_factor(terms: list[Factored], ring: Any) -> tuple[Factored, list[Polynomial]]:
    """A factor, and the polynomials that it must be multiplied by to give each term."""
    factors = dict.fromkeys(factor for term in terms for factor in term.factors)
    lowest = {factor: min(term.factors.get(factor, 0) for term in terms) for factor in factors}
    scale = Fraction(1, math.lcm(*(term.coefficient.denominator for term in terms)))
    common = Factored(scale, {factor: power for factor, power in lowest.items() if power})
    inverse = common**-1
    return common, [(term * inverse).numerator(ring) for term in terms]


def cancelled(polynomial: Polynomial, divisors: Iterable[Polynomial]) -> Factored:
    """The polynomial, with each of the divisors taken out as often as it goes."""
    found = ONE
    for divisor in divisors:
        while len(divisor) > 1 and len(polynomial) > 1 and _may_divide(divisor, polynomial):
            quotient, remainder = polynomial.div(divisor)
            if remainder:
                break
            polynomial, found = quotient.copy(), found * Factored(Fraction(1), {divisor: 1})
    return found * Factored.of(polynomial)


def _may_divide(divisor: Polynomial, polynomial: Polynomial) -> bool:
    degrees = polynomial.degrees()
    if max(degrees) > 400 or any(a > b for a, b in zip(divisor.degrees(), degrees, strict=True)):
        return False
    value = _at_integers(divisor)
    return not value or _at_integers(polynomial) % value == 0


def _at_integers(polynomial: Polynomial) -> int:
    return sum(
        coefficient * math.prod((7 * i * i + 11) ** k for i, k in enumerate(monomial) if k)
        for monomial, coefficient in polynomial.items()
    )


@lru_cache(maxsize=20_000)
def irreducible(polynomial: Polynomial) -> Factored:
    """The factors of a primitive polynomial that no generator divides."""
    whole = Factored(Fraction(1), {polynomial: 1})
    degrees = polynomial.degrees()
    linear = [by_powers(polynomial, index) for index, k in enumerate(degrees) if k == 1]
    if len(polynomial) == 1 or any(len(part) == 1 for each in linear for part in each.values()):
        return whole
    if len(polynomial) > FACTORING_TERMS or max(degrees) > FACTORING_DEGREE:
        return whole
    used = variables(polynomial)
    small = ring_of(len(used))
    if linear:
        shared = linear[0][0].gcd(linear[0][1])
        if shared.is_ground:
            return whole
        return Factored.of(shared.copy()).split() * Factored.of(polynomial.exquo(shared).copy())
    packed = small({tuple(term[i] for i in used): c for term, c in polynomial.items()})
    content, factors = packed.factor_list()
    parts = (Factored.of(_unpacked(factor, used, polynomial.ring)) ** k for factor, k in factors)
    return product(parts).scaled(int(content))


def _unpacked(polynomial: Polynomial, used: list[int], ring: Any) -> Polynomial:
    places = [dict(zip(used, monomial, strict=True)) for monomial in polynomial]
    monomials = [tuple(place.get(index, 0) for index in range(ring.ngens)) for place in places]
    return ring(dict(zip(monomials, polynomial.values(), strict=True)))
