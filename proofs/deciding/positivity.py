"""The sign of a polynomial wherever some others are positive. Sound, and far from complete.

Variables are eliminated one by one: between a lower and an upper bound, a polynomial is not
negative if none of its Bernstein coefficients is. Quadratics go by their discriminants, and the
last variable by counting roots.
"""

from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from itertools import islice, pairwise, product
from math import prod
from random import Random
from typing import NamedTuple

import sympy as sp

from kmenta.proofs.deciding.enclosures import ANY, NONNEGATIVE, POSITIVE, Signs
from kmenta.proofs.deciding.polynomials import Factored, Polynomial, by_powers, variables

STEPS = 250  # a count and not a clock, so that a verdict does not depend on the machine
MOST_TERMS, MOST_DEGREE = 600, 40
PROBES = [
    side * x
    for x in (0.003, 0.07, 0.21, 0.43, 0.68, 0.94, 1.1, 1.7, 3.3, 12.0, 170.0)
    for side in (1, -1)
]


class Strength(IntEnum):
    UNKNOWN = 0
    WEAK = 1  # ≥ 0
    STRICT = 2  # > 0


Facts = tuple[tuple[Polynomial, Strength], ...]


class Bound(NamedTuple):
    """above/below, where below is positive, or is zero for an infinite bound."""

    above: Polynomial
    below: Polynomial
    strength: Strength


def times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


@lru_cache(maxsize=50_000)
def polynomial_signs(polynomial: Polynomial, facts: Facts) -> Signs:
    """The signs that the polynomial may take where the facts hold."""
    facts = _bearing_on(polynomial, facts)
    seen = {_rough_sign(polynomial, point) for point in _some_points(facts, polynomial.ring.ngens)}
    for quick in (True, False):
        for side in (side for side in (1, -1) if -side not in seen):
            search = _Search(0 if quick else STEPS)
            strength = search.strength(polynomial * side, facts)
            if strength == Strength.STRICT or (strength and not quick):
                found = POSITIVE if strength == Strength.STRICT else NONNEGATIVE
                return times(found, frozenset({side}))
    return ANY


def _rough_sign(polynomial: Polynomial, point: list[float]) -> int:
    """0 unless floating point makes the sign plain."""
    try:
        terms = [
            c * prod(point[i] ** k for i, k in enumerate(m) if k) for m, c in polynomial.items()
        ]
    except OverflowError:
        return 0
    total, noise = sum(terms), 1e-9 * sum(map(abs, terms))
    return (total > noise) - (total < -noise)


@lru_cache(maxsize=5_000)
def _some_points(facts: Facts, size: int) -> list[list[float]]:
    """Points that satisfy the facts. They prove nothing, but spare searches that must fail."""
    random, pools, joint = Random(0), [PROBES] * size, []
    for fact, _ in facts:
        index, *others = _support(fact)
        if others:
            joint.append(fact)
        else:
            pools[index] = [x for x in pools[index] if _rough_sign(fact, [x] * size) > 0]
    draws = ([random.choice(pool) for pool in pools] for _ in range(150 if all(pools) else 0))
    return list(islice((p for p in draws if all(_rough_sign(f, p) > 0 for f in joint)), 16))


@lru_cache(maxsize=50_000)
def _support(polynomial: Polynomial) -> list[int]:
    return variables(polynomial)


def _bearing_on(polynomial: Polynomial, facts: Facts) -> Facts:
    reached = set(variables(polynomial))
    supports = [set(_support(fact)) for fact, _ in facts]
    while linked := [each for each in supports if each & reached and each - reached]:
        reached.update(*linked)
    return tuple(fact for fact, each in zip(facts, supports, strict=True) if each & reached)


@lru_cache(maxsize=5_000)
def _orthant(facts: Facts) -> dict[int, tuple[int, Strength]]:
    """The sign of each variable that has a constant bound on the far side of zero."""
    signs: dict[int, tuple[int, Strength]] = {}
    for fact, strength in facts:
        used = variables(fact)
        if len(used) == 1 and fact.degree(used[0]) == 1 and (constant := fact.coeff(1)) <= 0:
            found = (1 if fact.LC > 0 else -1, Strength.STRICT if constant else strength)
            signs[used[0]] = max(found, signs.get(used[0], found), key=lambda each: each[1])
    return signs


def _termwise(polynomial: Polynomial, facts: Facts) -> Strength:
    signs, best = _orthant(facts), Strength.WEAK
    for monomial, coefficient in polynomial.items():
        strength = Strength.STRICT
        for index, power in enumerate(monomial):
            if power:
                side, known = signs.get(index, (0, Strength.WEAK))
                coefficient *= side if power % 2 else 1
                strength = min(strength, known)
        if coefficient <= 0:
            return Strength.UNKNOWN
        best = max(best, strength)
    return best


class _Search:
    def __init__(self, steps: int) -> None:
        self._steps = steps
        self._known: dict[tuple[Polynomial, Facts], Strength] = {}

    def strength(self, polynomial: Polynomial, facts: Facts) -> Strength:
        if polynomial.is_ground:
            return _termwise(polynomial, ())
        facts = _bearing_on(polynomial, facts)
        if (polynomial, facts) not in self._known:
            best = Strength.UNKNOWN
            for found in self._attempts(polynomial, facts):
                best = max(best, found)
                if best == Strength.STRICT:
                    break
            self._known[polynomial, facts] = best
        return self._known[polynomial, facts]

    def _attempts(self, polynomial: Polynomial, facts: Facts) -> Iterator[Strength]:
        yield (termwise := _termwise(polynomial, facts))
        for fact, strength in facts:
            yield _beyond_fact(polynomial, fact, strength, facts)
        self._steps -= 1 + len(polynomial) // 10
        if termwise and all(len(fact) == 1 for fact, _ in facts):
            return
        if self._steps < 0 or len(polynomial) > MOST_TERMS:
            return
        used = variables(polynomial)
        degree = max(each.degree(used[0]) for each in (polynomial, *(fact for fact, _ in facts)))
        if len(used) == 1 and 1 < degree <= 10 * MOST_DEGREE:
            yield _by_roots(polynomial, used[0], facts)
            if all(variables(fact) == used for fact, _ in facts):
                return
        if max(polynomial.degrees()) > MOST_DEGREE:
            return
        yield self._by_factors(polynomial, facts)
        for index in sorted(used, key=polynomial.degree):
            lower, upper, rest, exact = _bounds(index, facts, polynomial.ring)
            parts = by_powers(polynomial, index)
            for low, high in product(lower, upper):
                yield (found := self._between(parts, low, high, rest))
            if max(parts) == 2:
                yield (found := max(found, self._by_discriminant(parts, rest)))
            if exact and max(parts) == 1:
                return

    def _by_factors(self, polynomial: Polynomial, facts: Facts) -> Strength:
        form = Factored.of(polynomial).split()
        if sum(form.factors.values()) < 2:
            return Strength.UNKNOWN
        sign, weakest = form.coefficient, Strength.STRICT
        for factor, power in form.factors.items():
            found = self.strength(factor, facts)
            if not found and (found := self.strength(-factor, facts)):
                sign *= (-1) ** power
            weakest = min(weakest, found if power % 2 else max(found, Strength.WEAK))
            if not weakest:
                break
        return weakest if sign > 0 else Strength.UNKNOWN

    def _between(
        self, parts: dict[int, Polynomial], low: Bound, high: Bound, facts: Facts
    ) -> Strength:
        if not low.below and not high.below:
            zero = Bound(low.below, high.above, Strength.WEAK)
            left = self._between(parts, low, zero, facts)
            return left and min(left, self._between(parts, zero, high, facts))
        found = []
        for coefficient in _bernstein(parts, low, high):
            found.append(self.strength(coefficient, facts))
            if not found[-1]:
                return Strength.UNKNOWN
        reached = [found[end] for end, at in ((0, low), (-1, high)) if at.strength == Strength.WEAK]
        return min(reached) if reached else max(found)

    def _by_discriminant(self, parts: dict[int, Polynomial], facts: Facts) -> Strength:
        c, b, a = (parts.get(power, parts[2].ring.zero) for power in range(3))
        leading = self.strength(a, facts)
        if leading != Strength.STRICT and not (leading and self.strength(c, facts)):
            return Strength.UNKNOWN
        return self.strength(4 * a * c - b * b, facts)


def _beyond_fact(
    polynomial: Polynomial, fact: Polynomial, strength: Strength, facts: Facts
) -> Strength:
    """Whether it is a positive multiple of the fact, plus terms that are not negative."""
    for monomial, coefficient in fact.items():
        own = polynomial.get(monomial, 0)
        if own * coefficient > 0:
            rest = _termwise(polynomial * abs(coefficient) - fact * abs(own), facts)
            if rest:
                return max(rest, strength)
    return Strength.UNKNOWN


def _bounds(
    index: int, facts: Facts, ring: sp.Basic
) -> tuple[list[Bound], list[Bound], Facts, bool]:
    """A variable's lower and upper bounds, the facts without it, and whether nothing was lost."""
    lower, upper, rest, exact = [], [], [], True
    for fact, strength in facts:
        parts = by_powers(fact, index)
        constant = parts.get(0, ring.zero)
        if max(parts) == 0:
            rest.append((fact, strength))
        elif max(parts) == 1 and _termwise(parts[1], facts) == Strength.STRICT:
            lower.append(Bound(-constant, parts[1], strength))
        elif max(parts) == 1 and _termwise(-parts[1], facts) == Strength.STRICT:
            upper.append(Bound(constant, -parts[1], strength))
        else:
            exact = False
    for low, high in product(lower, upper):
        gap = high.above * low.below - low.above * high.below
        if not gap.is_ground and len(rest) < 40:
            rest.append((gap, max(low.strength, high.strength)))
    return (
        lower or [Bound(-ring.one, ring.zero, Strength.STRICT)],
        upper or [Bound(ring.one, ring.zero, Strength.STRICT)],
        tuple(dict.fromkeys(rest)),
        exact and len(lower) < 2 and len(upper) < 2,
    )


def _bernstein(parts: dict[int, Polynomial], low: Bound, high: Bound) -> list[Polynomial]:
    """The coefficients in s and t of the numerator at (s low + t high), by Horner's rule."""
    zero = low.above.ring.zero

    def stepped(row: list[Polynomial], s: Polynomial, t: Polynomial) -> list[Polynomial]:
        return [a * s + b * t for a, b in zip([*row, zero], [zero, *row], strict=True)]

    result, scale = [parts[max(parts)]], [zero + 1]
    for power in reversed(range(max(parts))):
        scale = stepped(scale, low.below, high.below)
        shifted = stepped(result, low.above, high.above)
        result = [a + b * parts.get(power, zero) for a, b in zip(shifted, scale, strict=True)]
    return result


def _by_roots(polynomial: Polynomial, index: int, facts: Facts) -> Strength:
    """Test one point between each two real roots of the polynomial and of the facts."""

    def univariate(each: Polynomial) -> sp.Poly:
        return sp.Poly({(term[index],): c for term, c in each.items()}, sp.Symbol("x"))

    target = univariate(polynomial)
    own = [(univariate(fact), k) for fact, k in facts if variables(fact) == [index]]
    # At a repeated root, weak facts can hold at an isolated point, which no interval would test.
    if not sp.prod([target.one, *(fact for fact, k in own if k == Strength.WEAK)]).is_sqf:
        own = [(fact, k) for fact, k in own if k == Strength.STRICT or fact.degree() == 1]
    every = sp.prod([target, *(fact for fact, _ in own)]).sqf_part()
    inside = [point for point in between_roots(every) if all(fact(point) > 0 for fact, _ in own)]
    if not inside or any(target(point) < 0 for point in inside):
        return Strength.UNKNOWN
    roots = target.sqf_part()
    for fact, strength in own:
        if strength == Strength.STRICT:
            roots = roots.quo(roots.gcd(fact))
    ends = [(fact.LC() > 0, -fact.TC() / fact.LC()) for fact, _ in own if fact.degree() == 1]
    low = max((end for rising, end in ends if rising), default=None)
    high = min((end for rising, end in ends if not rising), default=None)
    return Strength.WEAK if roots.degree() > 0 and roots.count_roots(low, high) else Strength.STRICT


def between_roots(squarefree: sp.Poly) -> list[sp.Rational]:
    """A rational point in each of the open intervals that the real roots leave."""
    width = sp.Rational(1, 16)
    while True:
        boxes = squarefree.intervals(eps=width, sqf=True, fast=True)
        if not boxes:
            return [sp.S.Zero]
        gaps = [(before[1], after[0]) for before, after in pairwise(boxes)]
        if all(low < high for low, high in gaps):
            return [boxes[0][0] - 1, *((low + high) / 2 for low, high in gaps), boxes[-1][1] + 1]
        width **= 2
