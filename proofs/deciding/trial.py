"""Tests relations at one point."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import mpmath
import sympy as sp

from kmenta.proofs.deciding.approximation import approximate
from kmenta.proofs.deciding.closed_forms import closed
from kmenta.proofs.deciding.enclosures import (
    BITS,
    POSITIVE,
    SIGNS_OF,
    ZERO,
    Enclosure,
    Value,
    middle,
    signs_of,
)
from kmenta.proofs.deciding.obstacles import Imprecise, NeedSign, NoLimit, Undefined, Unsupported
from kmenta.proofs.deciding.preparation import BINDERS
from kmenta.proofs.deciding.region import Region, in_order
from kmenta.proofs.statement import Power, Relation

Point = dict[sp.Symbol, Any]  # fractions, or expressions in the other coordinates
NO_LIMIT = sp.Symbol("no limit")
INFINITE = (sp.oo, -sp.oo)


class Outcome(NamedTuple):
    """A side is a value, ±∞ or ``NO_LIMIT``. The gap is None unless both are values."""

    holds: bool
    left: Any
    right: Any
    gap: Value | None = None


@lru_cache(maxsize=20_000)
def _is_open(expression: sp.Expr) -> bool:
    """Whether it has a limit, an integral or an infinite sum."""
    if isinstance(expression, sp.Sum | sp.Product):
        return any(each.has(*INFINITE) for each in expression.limits) or _is_open(
            expression.function
        )
    return isinstance(expression, BINDERS) or any(map(_is_open, expression.args))


@lru_cache(maxsize=5_000)
def _closed_form(node: sp.Expr, facts: tuple[Any, ...]) -> sp.Expr | None:
    try:
        return closed(node, Region(facts))
    except NoLimit:
        return NO_LIMIT
    except (NeedSign, Unsupported):
        return None


class Trial:
    """``region`` holds the point; closed forms that are valid all over it are found only once."""

    def __init__(self, point: Point, region: Region, bits: int = BITS) -> None:
        self.point, self._region, self._bits = dict(point), region, bits
        self._enclosure = Enclosure(self.point, bits)
        self._estimates: dict[sp.Expr, sp.Symbol] = {}

    def finer(self, bits: int) -> "Trial":
        return Trial(self.point, self._region, bits)

    def moved(self, coordinates: Point) -> "Trial":
        return Trial(self.point | coordinates, self._region, self._bits)

    def exactly(self, expression: sp.Expr) -> sp.Expr:
        """With the coordinates put in, as far as they are exact."""
        values = {}
        for symbol in expression.free_symbols & self.point.keys():
            value = self.point[symbol]
            if isinstance(value, Fraction):
                values[symbol] = sp.Rational(*value.as_integer_ratio())
            elif isinstance(value, sp.Basic):
                values[symbol] = self.exactly(value)
        return expression.xreplace(values)

    def _is_plain(self, expression: sp.Expr) -> bool:
        """Whether its coordinates are short enough for SymPy to raise to one another."""
        values = (self.point[symbol] for symbol in expression.free_symbols & self.point.keys())
        return all(
            max(abs(each.numerator), each.denominator) <= 200
            if isinstance(each, Fraction)
            else isinstance(each, sp.Basic) and self._is_plain(each)
            for each in values
        )

    def value(self, expression: sp.Expr) -> Any:
        if _is_open(expression):
            expression = self._resolved(expression)
            if expression.has(NO_LIMIT):
                return NO_LIMIT
            if expression.has(*INFINITE) and self._is_plain(expression):
                expression = self.exactly(expression)
        return expression if expression in INFINITE else self._enclosure(expression)

    def numbers(self, symbols: list[sp.Symbol]) -> Mapping[sp.Symbol, Any]:
        finer = Enclosure(self.point, max(mpmath.mp.prec, BITS))
        return {symbol: middle(finer(symbol)) for symbol in symbols}

    def _resolved(self, node: sp.Expr) -> sp.Expr:
        if not _is_open(node):
            return node
        if not isinstance(node, BINDERS):
            return node.func(*map(self._resolved, node.args))
        general = _closed_form(node, self._region.facts)
        if general is not None:
            return general
        here = self.exactly(node) if self._is_plain(node) else node
        if not here.free_symbols and (particular := _closed_form(here, ())) is not None:
            return particular
        if node not in self._estimates:
            value, error = approximate(node, lambda: self.numbers(in_order(node.free_symbols)))
            self._estimates[node] = sp.Dummy(real=True)
            self.point[self._estimates[node]] = self._enclosure.around(value, error)
        return self._estimates[node]

    def require(self, powers: tuple[Power, ...]) -> None:
        for power in powers:
            self._enclosure.require(Power(*map(self._resolved, power)))

    def test(self, relation: Relation) -> Outcome:
        """An equation holds unless its sides certainly differ. Raises if that cannot be told."""
        try:
            return self._test(relation)
        except Imprecise:
            if self._estimates or self._bits > 5_000:
                raise
            return self.finer(6 * self._bits).test(relation)

    def _test(self, relation: Relation) -> Outcome:
        self.require(relation.powers)
        left, right = self.value(relation.left), self.value(relation.right)
        wanted = SIGNS_OF[relation.operator]
        if isinstance(left, sp.Basic) or isinstance(right, sp.Basic):
            return Outcome(_infinite_order(left, right) in wanted, left, right)
        gap = self._enclosure.add(left, -right)
        if relation.tolerance is not None:
            excess = self._enclosure.add(abs(gap), -self._enclosure(relation.tolerance))
            signs = signs_of(excess)
            return Outcome(signs != POSITIVE, left, right, gap)
        signs = signs_of(gap)
        if signs & wanted and signs - wanted:
            if not self._is_negligible(gap, left, right):
                raise Imprecise("the sides cannot be computed precisely enough")
            if 0 not in wanted:
                self._require_equal(relation)
                return Outcome(False, left, left, Fraction(0))
            signs = ZERO
        return Outcome(signs <= wanted, left, right, gap)

    def _is_negligible(self, gap: Value, left: Value, right: Value) -> bool:
        size = abs(middle(left)) + abs(middle(right)) + 1
        width = mpmath.mpf(abs(gap)._mpi_[1])
        return bool(mpmath.isfinite(width) and width < size * (1e-8 if self._estimates else 1e-30))

    def _require_equal(self, relation: Relation) -> None:
        try:
            gap = self._resolved(relation.left - relation.right)
            if self._is_plain(gap) and Region().is_zero(self.exactly(gap)):
                return
        except NeedSign:
            pass
        raise Unsupported("the sides are too near to be ordered")

    def admits(self, assumption: Relation) -> bool:
        """Whether it certainly holds. Equations are solved exactly, so those need only not fail."""
        outcome = self.test(assumption)
        if not outcome.holds or assumption.operator == "=" or outcome.gap is None:
            return outcome.holds
        if assumption.tolerance is None and len(signs_of(outcome.gap)) > 1:
            self._require_equal(assumption)
        return True


def _infinite_order(left: Any, right: Any) -> int | None:
    if left is NO_LIMIT and right is NO_LIMIT:
        raise Undefined("neither side has a value")
    if left is NO_LIMIT or right is NO_LIMIT:
        return None
    first, second = (
        int(sp.sign(side)) if isinstance(side, sp.Basic) else 0 for side in (left, right)
    )
    return (first > second) - (first < second)
