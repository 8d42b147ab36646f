"""Splits a region with given equations into regions in which those are solved.

The parts always cover the whole: where a coefficient may vanish, that case is a part too.
"""

from collections.abc import Iterator

import sympy as sp

from kmenta.proofs.deciding.enclosures import NONNEGATIVE, NONZERO, POSITIVE, ZERO
from kmenta.proofs.deciding.obstacles import NeedSign, Unsupported
from kmenta.proofs.deciding.polynomials import Polynomial, by_powers, variables
from kmenta.proofs.deciding.region import Fact, Region, in_order, symbols_in
from kmenta.proofs.deciding.tower import Tower

STEPS_PER_EQUATION = 5
Parts = list[Region | None]


def solved_parts(
    region: Region | None, unknown: sp.Symbol | None = None, steps: int | None = None
) -> Iterator[Region]:
    """The parts, the generic one first. An equation that cannot be solved stays among the facts."""
    if region is None:
        return
    equations = [fact for fact in region.facts if fact.signs == ZERO]
    steps = STEPS_PER_EQUATION * (len(equations) + 1) if steps is None else steps
    for method in (_Equation.plainly, _Equation.by_cases) if steps else ():
        for equation in equations:
            try:
                parts = method(_Equation(region, equation, unknown))
            except NeedSign as need:
                parts = by_sign(region, need.expression) if method is _Equation.by_cases else None
            except Unsupported:
                continue
            if parts is not None:
                for part in parts:
                    yield from solved_parts(part, unknown, steps - 1)
                return
    yield region


def by_sign(region: Region, expression: sp.Expr) -> Parts | None:
    """The region's parts for each sign of the expression, or None if that teaches nothing."""
    signs = region.signs(expression)
    if len(signs) == 1:
        return None
    ordered = [sign for sign in (1, -1, 0) if sign in signs]
    return [region.where(Fact(expression, frozenset({sign}))) for sign in ordered]


class _Equation:
    """One of a region's equations. Each method gives the parts that replace the region, or None."""

    def __init__(self, region: Region, fact: Fact, unknown: sp.Symbol | None) -> None:
        self._region, self._fact, self._unknown = region, fact, unknown
        self._others = Region(tuple(other for other in region.facts if other != fact))
        self._tower = Tower(self._others, [fact.expression])
        self._form = self._tower.forms[0].split()
        self._factors = [
            factor
            for factor, power in self._form.factors.items()
            if power > 0 and 0 in self._others.signs(self._tower.expression(factor))
        ]

    def plainly(self) -> Parts | None:
        """Solve for a symbol whose coefficient cannot vanish."""
        if not self._form:
            return [self._instead()]
        if len(self._factors) != 1:
            return None if self._factors else []
        for symbol, (constant, slope) in self._of_degree(1):
            if 0 not in self._others.signs(slope):
                return [self._solving(symbol, -constant / slope)]
        return None

    def by_cases(self) -> Parts | None:
        if len(self._factors) != 1:
            return [self._instead(Fact(self._tower.expression(f), ZERO)) for f in self._factors]
        for symbol, (constant, slope) in self._of_degree(1):
            generic = self._solving(symbol, -constant / slope, Fact(slope, NONZERO))
            return [generic, self._instead(Fact(slope, ZERO), Fact(constant, ZERO))]
        for symbol, indices in self._unknowns():
            if parts := self._by_inversion(symbol, indices):
                return parts
        for symbol, (c, b, a) in self._of_degree(2):
            discriminant = sp.expand(b * b - 4 * a * c)
            if 0 not in self._others.signs(a):
                roots = ((side * sp.sqrt(discriminant) - b) / (2 * a) for side in (1, -1))
                return [self._solving(symbol, x, Fact(discriminant, NONNEGATIVE)) for x in roots]
        return None

    def _instead(self, *facts: Fact) -> Region | None:
        return self._region.replacing(self._fact, *facts)

    def _solving(self, symbol: sp.Symbol, value: sp.Expr, *facts: Fact) -> Region | None:
        region = self._instead(*facts)
        return region and region.solving(symbol, value)

    def _unknowns(self) -> list[tuple[sp.Symbol, list[int]]]:
        """Each symbol, with the generators that depend on it."""
        generators = self._tower.generators
        uses = {i: symbols_in(generators[i].meaning) for i in variables(self._factors[0])}
        return [
            (symbol, [index for index in uses if symbol in uses[index]])
            for symbol in in_order(frozenset().union(*uses.values()))
            if symbol.is_Symbol and self._unknown in (None, symbol)
        ]

    def _of_degree(self, degree: int) -> list[tuple[sp.Symbol, list[sp.Expr]]]:
        """Each symbol in which it has this degree, with the coefficients; the freest first."""
        tower, found = self._tower, []
        inequalities = (fact.expression for fact in self._others.facts if fact.signs != ZERO)
        bounded = frozenset().union(*map(symbols_in, inequalities))
        for symbol, (index, *others) in self._unknowns():
            parts = by_powers(self._factors[0], index)
            if not others and tower.generators[index].meaning == symbol and max(parts) == degree:
                row = [tower.expression(parts.get(k, tower.ring.zero)) for k in range(degree + 1)]
                size = sum(sum(monomial) + 1 for monomial in parts[degree])
                found.append(((bool(symbol.is_integer), symbol in bounded, size), symbol, row))
        return [(symbol, row) for _, symbol, row in sorted(found, key=lambda each: each[0])]

    def _grouped(self, indices: list[int]) -> list[tuple[sp.Expr, sp.Expr]]:
        """The monomials in these generators, with their coefficients; the constant one last."""
        ring, expression = self._tower.ring, self._tower.expression
        groups: dict[tuple[int, ...], Polynomial] = {}
        for monomial, coefficient in self._factors[0].items():
            own = tuple(k if index in indices else 0 for index, k in enumerate(monomial))
            rest = ring({ring.monomial_ldiv(monomial, own): coefficient})
            groups[own] = groups.get(own, ring.zero) + rest
        ordered = sorted(groups, reverse=True)
        return [(expression(ring({own: 1})), expression(groups[own])) for own in ordered]

    def _by_inversion(self, symbol: sp.Symbol, indices: list[int]) -> Parts | None:
        """Solve a ln u + b = 0, a uᵖ + b = 0 or a cᵘ + b = 0 for u."""
        terms, signs = self._grouped(indices), self._others.signs
        (first, a), (second, b) = [*terms, (sp.S.One, sp.S.Zero)][:2]
        weights = {term: sp.cancel(weight / a) for term, weight in terms if term != 1}
        if all(isinstance(term, sp.log) and k.is_Integer for term, k in weights.items()):
            self._others.require_nonzero(a)
            inside = sp.Mul(*(term.args[0] ** k for term, k in weights.items()))
            return [self._instead(Fact(inside - sp.exp(-dict(terms).get(sp.S.One, 0) / a), ZERO))]
        if len(terms) > 2:
            return None
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(first / second)]
        if any(signs(base) != POSITIVE for base, _ in powers) or signs(second) != POSITIVE:
            return None
        self._others.require_nonzero(a)
        solvable = Fact(-b / a, POSITIVE)
        if not any(symbol in symbols_in(base) for base, _ in powers):
            logarithm = sp.Add(*(power * sp.log(base) for base, power in powers))
            return [self._instead(solvable, Fact(logarithm - sp.log(-b / a), ZERO))]
        base, exponent = powers[0][0], sp.Add(*(power for _, power in powers))
        if any(other != base for other, _ in powers) or exponent.has(symbol) or exponent in (1, -1):
            return None
        self._others.require_nonzero(exponent)
        value = (-b / a) ** (1 / exponent)
        if base == symbol:
            return [self._solving(symbol, value, solvable)]
        return [self._instead(solvable, Fact(base - value, ZERO))]
