"""Draws exact points of a region: plain ones first, then near its edges and far from 1."""

import math
from collections.abc import Iterator
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from itertools import chain, combinations, islice, pairwise
from random import Random
from typing import Any

import sympy as sp

from kmenta.proofs.deciding.enclosures import NONZERO, ZERO, Enclosure, middle, signs_of
from kmenta.proofs.deciding.obstacles import Unsupported
from kmenta.proofs.deciding.positivity import between_roots
from kmenta.proofs.deciding.region import Fact, Region, depth, symbols_in
from kmenta.proofs.deciding.trial import Point


def _fractions(text: str) -> tuple[Fraction, ...]:
    return tuple(map(Fraction, text.split()))


class Style(Enum):
    """The values that are tried first for each coordinate."""

    PLAIN = _fractions("1 2 3 4 1/2 1/3 1/4")
    SIGNED = _fractions("-1 -2 -3 -1/2 1 2 3 1/2")
    SPECIAL = _fractions("0 1 -1 2 -2 1/2")
    GENERIC = _fractions("2/7 3/11 5/13 7/9 9/7 11/5 13/4 17/3 5/17 7 4/5 6/5")
    WIDE = _fractions(
        "1e-12 1e-6 1e-3 1e-2 1/10 9/10 99/100 999999/1000000 1 101/100 5 10 30 100 1e3 1e6 1e12 "
        "1e30 1e-30 1e500 1e-500 -1e50 -1e-6 -1/10 -9/10 -5 -100 -1e6"
    )
    DENSE = tuple(Fraction(k, 40) for k in range(-20, 101))
    EDGE = ()


RESERVE = _fractions("1/2 2 1/3 3 1/5 3/2 2/3 1/10 5 10 -1/2 -2 1 -1 0 1/100 100 -10 1e-6 1e6")
MOST_PROJECTIONS, BISECTIONS = 30, 170


class Sampler:
    """Coordinates are drawn one by one, each within the facts that it completes."""

    def __init__(self, region: Region, symbols: list[sp.Symbol]) -> None:
        self.region = region
        self.free = [symbol for symbol in symbols if symbol not in region.solved]
        known = set(self.free)
        facts = [fact for fact in region.facts if symbols_in(fact.expression) <= known]
        self._facts = [*facts, *_projections(facts, self.free)]

    def draw(self, random: Random, style: Style) -> Point | None:
        point: Point = {}
        for x in random.sample(self.free, len(self.free)):
            ready = {x, *point}
            facts = [
                f for f in self._facts if x in (own := symbols_in(f.expression)) and own <= ready
            ]
            for value in _candidates(x, facts, point, random, style):
                whole = not x.is_integer or (isinstance(value, Fraction) and value.denominator == 1)
                if whole and _satisfies(facts, {**point, x: value}):
                    point[x] = value
                    break
            else:
                return None
        return point | self.region.solved


def _satisfies(facts: list[Fact], point: Point) -> bool:
    enclosure = Enclosure(point)
    try:
        for expression, wanted in facts:
            signs = enclosure.signs(expression)
            if not (0 in signs if wanted == ZERO else signs <= wanted):
                return False
    except Unsupported:
        return False
    return True


def _candidates(
    x: sp.Symbol, facts: list[Fact], point: Point, random: Random, style: Style
) -> Iterator[Any]:
    first = random.sample(style.value, min(len(style.value), 12))
    if x.is_integer:
        first = [value for value in first if abs(value) <= 100] + [Fraction(random.randint(1, 9))]
    edges = _near_edges(x, facts, point, random, closely=style is Style.EDGE)
    equations = [fact.expression for fact in facts if fact.signs == ZERO]
    if equations:
        return chain(
            RESERVE, _roots_by_bisection(x, equations[0], point) if len(equations) == 1 else ()
        )
    if style is Style.EDGE:
        return chain(edges, random.sample(RESERVE, len(RESERVE)))
    return chain(first, random.sample(RESERVE[:8], 8), edges, RESERVE[8:], Style.WIDE.value)


@lru_cache(maxsize=5_000)
def _coefficients(expression: sp.Expr, x: sp.Symbol) -> list[list[sp.Expr]]:
    """Those of the numerator's and the denominator's factors that are polynomials in x."""
    rows = []
    for part in sp.Mul.make_args(sp.together(expression) if sp.count_ops(expression) < 150 else 1):
        base = part.as_base_exp()[0]
        if base.has(x) and base.is_polynomial(x) and all(k < 30 for k in _exponents(base)):
            rows.append(sp.Poly(base, x, domain="EX").all_coeffs())
    return rows


def _exponents(expression: sp.Expr) -> list[sp.Expr]:
    return [abs(each.exp) for each in expression.atoms(sp.Pow) if each.exp.is_Integer]


def _fraction(value: Any) -> Fraction:
    if isinstance(value, Fraction):
        return value
    negative, mantissa, exponent, _ = value._mpi_[0]
    if abs(exponent) > 5_000 or (not mantissa and exponent):
        raise Unsupported("a number is out of range")
    return Fraction(-mantissa if negative else mantissa) * Fraction(2) ** int(exponent)


def _near_edges(
    x: sp.Symbol, facts: list[Fact], point: Point, random: Random, *, closely: bool
) -> Iterator[Fraction]:
    """Values at, beside and between the roots of the facts, as the other coordinates stand."""
    enclosure, roots, between = Enclosure(point), set(), []
    for row in (row for fact in facts for row in _coefficients(fact.expression, x)):
        try:
            numbers = [_fraction(enclosure(each)) for each in row]
        except Unsupported:
            continue
        if len(numbers) == 2 and numbers[0]:
            roots.add(-numbers[1] / numbers[0])
        elif any(numbers[:-1]):
            polynomial = sp.Poly([sp.Rational(*each.as_integer_ratio()) for each in numbers], x)
            between += [Fraction(each.p, each.q) for each in between_roots(polynomial.sqf_part())]
    ordered = sorted(roots)
    between += [simplest_between(low, high) for low, high in pairwise(ordered)]
    between += [simplest_between(low, (low + high) / 2) for low, high in pairwise(ordered)]
    between += [Fraction(math.floor(root) + step) for root in ordered for step in (-1, 1, 2)]
    close = [
        root + side * Fraction(1, 10 ** random.choice((1, 2, 3, 6, 12, 40)))
        for root in ordered
        for side in (1, 0, -1)
    ]
    for group in (close, between) if closely else (between, close):
        yield from random.sample(group, len(group))


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator strictly between the two."""
    wholes = []
    while (whole := math.floor(low)) + 1 >= high and low != whole:
        wholes.append(whole)
        low, high = 1 / (high - whole), 1 / (low - whole)
    result = (
        Fraction(whole + 1) if whole + 1 < high else whole + Fraction(1, 1 // (high - whole) + 1)
    )
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def _roots_by_bisection(x: sp.Symbol, expression: sp.Expr, point: Point) -> Iterator[Any]:
    """Intervals across which the expression changes sign."""

    def sign(at: Fraction) -> int:
        try:
            signs = Enclosure({**point, x: at}, 2 * BISECTIONS).signs(expression)
        except Unsupported:
            return 0
        return min(signs) if len(signs) == 1 else 0

    if expression.has(sp.sign, sp.floor, sp.ceiling, sp.Piecewise):
        return
    grid = [(at, sign(at)) for at in sorted({*RESERVE, Fraction(-100)})]
    for (low, first), (high, last) in reversed(list(pairwise(each for each in grid if each[1]))):
        if first == last:
            continue
        for _ in range(BISECTIONS):
            if not (found := sign(centre := (low + high) / 2)):
                break
            low, high = (centre, high) if found == first else (low, centre)
        else:
            enclosure = Enclosure({})
            root = enclosure.add(low, enclosure.around(0, 2 * middle(high - low)))
            if _is_small(expression, {**point, x: root}):
                yield root


def _is_small(expression: sp.Expr, point: Point) -> bool:
    """Across a pole the sign changes too."""
    try:
        value = Enclosure(point)(expression)
    except Unsupported:
        return False
    return 0 in signs_of(value) and bool(abs(value) < 1e-25)


def _projections(facts: list[Fact], symbols: list[sp.Symbol]) -> list[Fact]:
    """What pairs of linear facts imply of fewer symbols, so that early draws leave room."""
    known = [
        fact.expression * (1 if 1 in fact.signs else -1)
        for fact in facts
        if fact.signs not in (ZERO, NONZERO) and not depth(fact.expression)
    ]
    if all(len(symbols_in(each)) < 2 for each in known):
        return []
    found: list[sp.Expr] = []
    for x in [*symbols, *symbols]:
        slopes = [(each, each.coeff(x)) for each in known + found if x in symbols_in(each)]
        linear = [(each, k) for each, k in slopes if k.is_Rational and not (each - k * x).has(x)]
        for (first, a), (second, b) in islice(combinations(linear, 2), 100):
            implied = first * abs(b) + second * abs(a)
            if a * b < 0 and symbols_in(implied) and implied not in known + found:
                found.append(implied)
    return [Fact(each, frozenset({0, 1})) for each in found[:MOST_PROJECTIONS]]
