"""Inequalities that the signs of factors alone do not settle.

Each rule reduces one to simpler ones: by raising to a power, by taking logarithms, by taking
cases, or by following the derivative from a point at which it holds.
"""

from collections.abc import Iterator
from itertools import combinations, islice

import sympy as sp

from kmenta.proofs.deciding.enclosures import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO
from kmenta.proofs.deciding.equations import by_sign, solved_parts
from kmenta.proofs.deciding.limits import limit
from kmenta.proofs.deciding.obstacles import NeedSign, Unsupported
from kmenta.proofs.deciding.polynomials import Polynomial, by_powers, variables
from kmenta.proofs.deciding.preparation import has_bound
from kmenta.proofs.deciding.region import Fact, Region, depth, in_order, symbols_in
from kmenta.proofs.deciding.smoothness import require_smooth
from kmenta.proofs.deciding.tower import Tower

STEPS, DEEPEST = 220, 4


def is_positive(expression: sp.Expr, region: Region, *, strictly: bool) -> bool:
    """Whether it is proved positive, or at least not negative, all over the region."""
    argument = _Argument()
    return any(argument.shows(expression, region, strictly, k) for k in range(1, DEEPEST + 1))


def is_contradictory(region: Region) -> bool:
    """Whether one of its inequalities is proved false where the other facts hold."""
    for fact in reversed(region.facts):
        if (1 in fact.signs) != (-1 in fact.signs):
            others = Region(tuple(other for other in region.facts if other != fact))
            opposite = fact.expression * (-1 if 1 in fact.signs else 1)
            if is_positive(opposite, others, strictly=0 in fact.signs):
                return True
    return False


class _Argument:
    def __init__(self) -> None:
        self._steps = STEPS

    def shows(self, f: sp.Expr, region: Region, strictly: bool, levels: int) -> bool:
        signs = region.signs(f)
        if signs <= (POSITIVE if strictly else NONNEGATIVE):
            return True
        if not levels or signs <= NONPOSITIVE or self._steps <= 0:
            return False
        self._steps -= 1
        try:
            return any(self._rules(f, region, strictly, levels - 1))
        except NeedSign as need:
            return self._by_cases(need.expression, f, region, strictly, levels)
        except Unsupported:
            return False

    def _rules(self, f: sp.Expr, region: Region, strictly: bool, levels: int) -> Iterator[bool]:
        tower = Tower(region, [f])
        form = tower.forms[0].split()
        core = tower.ring(1 if form.coefficient > 0 else -1)
        for factor, power in form.factors.items():
            signs = region.signs(tower.expression(factor))
            signs = signs - ZERO if power < 0 else signs
            if strictly and 0 in signs:
                core *= factor ** (2 - power % 2)
            elif power % 2:
                core *= 1 if signs <= NONNEGATIVE else -1 if signs <= NONPOSITIVE else factor
        for simpler in _without_one_power(tower, core, region):
            yield self.shows(simpler, region, strictly, levels)
        stripped = tower.expression(core)
        symbols = in_order(symbols_in(stripped))
        if depth(stripped):
            for candidate in dict.fromkeys((f, stripped)):
                for x in symbols:
                    yield self._by_slope(candidate, x, region, strictly, levels)
        gaps = [x - y for x, y in combinations(symbols, 2)] if len(symbols) <= 4 else []
        gaps += [*symbols, *(x - 1 for x in symbols)]
        for gap in islice((gap for gap in gaps if {1, -1} <= region.signs(gap)), 1):
            yield self._by_cases(gap, stripped, region, strictly, levels)

    def _by_cases(
        self, gap: sp.Expr, f: sp.Expr, region: Region, strictly: bool, levels: int
    ) -> bool:
        parts = None if has_bound(gap) else by_sign(Region(region.facts), gap)
        return parts is not None and all(
            self.shows(f.xreplace(case.solved), case, strictly, levels)
            for part in parts
            for case in solved_parts(part)
        )

    def _by_slope(
        self, f: sp.Expr, x: sp.Symbol, region: Region, strictly: bool, levels: int
    ) -> bool:
        """f is positive at an anchor, and rises on the way from there to x."""
        if not x.is_Symbol or x.is_nonnegative:
            return False
        if x.is_integer:
            rule = {x: sp.Symbol(x.name, real=True)}
            facts = tuple(Fact(each.xreplace(rule), signs) for each, signs in region.facts)
            return self._by_slope(f.xreplace(rule), rule[x], Region(facts), strictly, levels)
        for anchor in _anchors(f, x, region):
            try:
                if self._from_anchor(f, x, anchor, region, strictly, levels):
                    return True
            except (NeedSign, Unsupported):
                continue
        return False

    def _from_anchor(
        self, f: sp.Expr, x: sp.Symbol, anchor: sp.Expr, region: Region, strictly: bool, levels: int
    ) -> bool:
        sides = (
            frozenset({-int(sp.sign(anchor))}) if anchor.is_infinite else region.signs(x - anchor)
        )
        for side in sorted(sides - ZERO):
            path = _segment(x, anchor, side, region)
            if path is None:
                continue
            require_smooth(f, x, path)
            start = limit(f, x, anchor, side, region)
            high = region.signs(start) == POSITIVE
            if not self.shows(start, region, False, levels):
                return False
            if not self.shows(side * f.diff(x), path, strictly and not high, levels):
                return False
        if 0 not in sides:
            return True
        there = Region(region.facts).solving(x, anchor)
        return there is None or self.shows(f.xreplace({x: anchor}), there, strictly, levels)


def _without_one_power(tower: Tower, core: Polynomial, region: Region) -> Iterator[sp.Expr]:
    """Expressions that are positive only where a gᵏ + b is, for a root or power g."""
    for index in reversed(variables(core)):
        generator, parts = tower.generators[index], by_powers(core, index)
        if generator.power is None or len(parts) != 2 or 0 not in parts:
            continue
        k = max(parts)
        a, b = tower.expression(parts[k]), tower.expression(parts[0])
        signs = region.signs(a)
        if not (signs <= NONNEGATIVE or signs <= NONPOSITIVE):
            raise NeedSign(a)
        side = 1 if signs <= NONNEGATIVE else -1
        if generator.relation:
            degree, radicand = generator.relation
            if side < 0 and not region.signs(b) <= NONNEGATIVE:
                raise NeedSign(b)
            if side < 0 or degree % 2 == 0 or region.signs(b) <= NONPOSITIVE:
                first = (side * a) ** degree * tower.expression(radicand) ** k
                yield side * (first - (-side * b) ** degree)
        elif 0 not in signs and region.signs(side * b) == NEGATIVE:
            yield side * (sp.log(side * a * generator.meaning**k) - sp.log(-side * b))


def _linear(fact: Fact, x: sp.Symbol) -> bool:
    return not depth(fact.expression) and not fact.expression.diff(x).has(x)


def _anchors(f: sp.Expr, x: sp.Symbol, region: Region) -> list[sp.Expr]:
    """Stationary points, ends of the range, and the usual points of equality."""
    found = []
    bare = Region(tuple(fact for fact in region.facts if fact.signs != ZERO))
    for part in islice(solved_parts(bare.where(Fact(f.diff(x), ZERO)), x), 3):
        found.append(part.solved.get(x, x))
    others = [each for each in in_order(symbols_in(f)) if each != x]
    for usual in (sp.S.Zero, sp.S.One, *others):
        if region.signs(f.xreplace({x: usual})) == ZERO:
            found.append(usual)
    for fact in region.facts:
        if fact.expression.has(x) and _linear(fact, x) and fact.expression.diff(x).is_Rational:
            found.append(sp.expand(x - fact.expression / fact.expression.diff(x)))
    return [each for each in dict.fromkeys([*found, sp.oo]) if not each.has(x)]


def _segment(x: sp.Symbol, anchor: sp.Expr, side: int, region: Region) -> Region | None:
    """A region that holds every point between the anchor and any x on that side of it."""
    facts = [fact for fact in region.facts if not fact.expression.has(x)]
    if not anchor.is_infinite:
        require_smooth(anchor, x, region)
        facts.append(Fact(side * (x - anchor), POSITIVE))
    for fact in region.facts:
        if fact.expression.has(x) and _linear(fact, x) and not {1, -1} <= fact.signs:
            end = (
                -side * fact.expression.diff(x)
                if anchor.is_infinite
                else fact.expression.xreplace({x: anchor})
            )
            if region.signs(end) <= fact.signs | ZERO:
                facts.append(fact)
    return Region().where(*facts)
