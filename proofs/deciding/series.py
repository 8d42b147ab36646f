"""Truncated series in t → 0⁺, with rational exponents. A coefficient may hold ln t.

No coefficient is divided by until it is known not to vanish, for any value of the parameters.
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import sympy as sp

from kmenta.proofs.deciding.enclosures import POSITIVE
from kmenta.proofs.deciding.obstacles import Undefined, Unsupported
from kmenta.proofs.deciding.preparation import has_bound
from kmenta.proofs.deciding.region import Region
from kmenta.proofs.deciding.tower import Tower
from kmenta.proofs.deciding.unknown_functions import Jet, value_symbol

SMOOTH = (sp.exp, sp.sin, sp.cos, sp.erf, sp.erfc, sp.atan, sp.sinh, sp.cosh, sp.tanh, Jet)


def valued(value: sp.Expr) -> sp.Expr:
    """An unknown function's value goes by the name that it has elsewhere in the claim."""
    return value_symbol(value) if isinstance(value, Jet) and not has_bound(value) else value


class Series(NamedTuple):
    """Σ terms[k] tᵏ + O(t^order), up to powers of ln t."""

    terms: dict[sp.Rational, sp.Expr]
    order: sp.Expr = sp.oo

    @property
    def lowest(self) -> sp.Expr:
        return min(self.terms, default=self.order)


class TooShort(Unsupported):
    """Every term that was kept has cancelled."""


class Expansion:
    """Expands expressions in ``t``, keeping ``length`` orders of each function."""

    def __init__(self, region: Region, t: sp.Symbol, length: int) -> None:
        self._region, self._t, self._length = region, t, length
        self._known: dict[sp.Expr, Series] = {}

    def __call__(self, node: sp.Expr) -> Series:
        if node not in self._known:
            self._known[node] = self._expand(node)
        return self._known[node]

    def _expand(self, node: sp.Expr) -> Series:
        if not node.has(self._t):
            return self._tidied({sp.S.Zero: node}, sp.oo)
        if node == self._t:
            return Series({sp.S.One: sp.S.One})
        if node.is_Add:
            return self._sum(list(map(self, node.args)))
        if node.is_Mul:
            return reduce(self._product, map(self, node.args))
        if node.is_Pow and node.exp.has(self._t):
            exponent = self._product(self(node.exp), self._logarithm(self(node.base)))
            return self._smooth(sp.exp, exponent)
        if node.is_Pow:
            return self._power(self(node.base), node.exp)
        if isinstance(node, sp.log):
            return self._logarithm(self(node.args[0]))
        if isinstance(node, sp.Abs):
            sign = self._region.sign(self._factored(self(node.args[0]))[0])
            return self(sign * node.args[0])
        if isinstance(node, sp.tan):
            return self(sp.sin(node.args[0]) / sp.cos(node.args[0]))
        moving = [argument for argument in node.args if argument.has(self._t)]
        if isinstance(node, SMOOTH) and len(moving) == 1:
            place = node.args.index(moving[0])
            before, after = node.args[:place], node.args[place + 1 :]
            return self._smooth(lambda u: node.func(*before, u, *after), self(moving[0]))
        raise Unsupported(f"no series for {type(node).__name__}")

    def _tidied(self, terms: dict[sp.Rational, sp.Expr], order: sp.Expr) -> Series:
        kept = {k: value for k, value in terms.items() if k < order}
        tower = Tower(self._region, list(kept.values()))
        forms = zip(kept, tower.forms, strict=True)
        return Series({k: tower.expression(form) for k, form in forms if form}, order)

    def _sum(self, parts: list[Series]) -> Series:
        powers = sorted({k for part in parts for k in part.terms})
        terms = {k: sp.Add(*(part.terms.get(k, 0) for part in parts)) for k in powers}
        return self._tidied(terms, min(part.order for part in parts))

    def _product(self, first: Series, second: Series) -> Series:
        order = min(first.order + second.lowest, second.order + first.lowest)
        terms: dict[sp.Rational, sp.Expr] = {}
        for j, a in first.terms.items():
            for k, b in second.terms.items():
                if j + k < order:
                    terms[j + k] = terms.get(j + k, 0) + a * b
        return self._tidied(terms, order)

    def _composed(self, coefficient: Callable[[int], sp.Expr], small: Series) -> Series:
        """Σ coefficient(k) smallᵏ, for a series that vanishes."""
        if not small.lowest > 0:
            raise TooShort("too many terms of a series cancel")
        parts = [Series({sp.S.Zero: coefficient(0)})]
        if small.lowest is not sp.oo:
            order = min(small.order, small.lowest * self._length)
            power = small = Series(small.terms, order)
            for k in range(1, self._length):
                weight = coefficient(k)
                parts.append(Series({j: weight * a for j, a in power.terms.items()}, order))
                power = self._product(Series(power.terms, order - small.lowest), small)
        return self._sum(parts)

    def _factored(self, series: Series) -> tuple[sp.Expr, sp.Rational, Series]:
        """As c tᵏ (1 + small)."""
        if not series.terms:
            raise TooShort("too many terms of a series cancel")
        k = series.lowest
        leading = series.terms[k]
        if leading.has(self._t):
            raise Unsupported("a series starts with a logarithm")
        self._region.require_nonzero(leading)
        small = {j - k: value / leading for j, value in series.terms.items() if j > k}
        return leading, k, Series(small, series.order - k)

    def _power(self, base: Series, exponent: sp.Expr) -> Series:
        if exponent.is_Integer and 0 < exponent <= 8:
            return reduce(self._product, [base] * int(exponent))
        leading, k, small = self._factored(base)
        if not exponent.is_Integer:
            self._require_positive(leading)
        if not (k * exponent).is_Rational:
            raise Unsupported("a series has a symbolic exponent")
        tail = self._composed(lambda n: sp.prod((exponent - j) / (j + 1) for j in range(n)), small)
        return self._product(Series({k * exponent: leading**exponent}), tail)

    def _logarithm(self, argument: Series) -> Series:
        leading, k, small = self._factored(argument)
        self._require_positive(leading)
        first = sp.log(leading) + k * sp.log(self._t)
        return self._composed(lambda n: sp.Rational((-1) ** (n + 1), n) if n else first, small)

    def _require_positive(self, value: sp.Expr) -> None:
        if self._region.signs(value) != POSITIVE and self._region.sign(value) < 0:
            raise Undefined("a power or logarithm has no real value near the point")

    def _smooth(self, function: Callable[[sp.Expr], sp.Expr], argument: Series) -> Series:
        centre = argument.terms.get(sp.S.Zero, sp.S.Zero)
        if min(argument.terms, default=0) < 0 or centre.has(self._t):
            raise Unsupported("a function's argument is unbounded")
        u = sp.Dummy(real=True)
        small = Series({k: value for k, value in argument.terms.items() if k}, argument.order)
        return self._composed(
            lambda n: valued(function(u).diff(u, n).xreplace({u: centre})) / sp.factorial(n), small
        )
