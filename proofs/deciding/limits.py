"""Limits by dominant terms. Where the answer depends on a parameter, its sign is asked for."""

from typing import NamedTuple

import sympy as sp

from kmenta.proofs.deciding.enclosures import POSITIVE
from kmenta.proofs.deciding.obstacles import Undefined, Unsupported
from kmenta.proofs.deciding.preparation import BOUND_MARK
from kmenta.proofs.deciding.region import Fact, Region
from kmenta.proofs.deciding.series import SMOOTH, Expansion, TooShort, valued

T = sp.Symbol(f"{BOUND_MARK}t", real=True)  # tends to 0 from above; x below is 1/t
NEAR = sp.Rational(1, 10**6)
LOG, LOGLOG = (0, 1), (0, 0)
Scale = dict[tuple[sp.Rational, sp.Rational], sp.Expr]


class Growth(NamedTuple):
    """(coefficient + o(1)) exp(Σ scale[p, k] xᵖ lnᵏx), where the key (0, 0) stands for ln ln x.

    A key (∞, k) stands for some other function that tends to +∞, such as eˣ.
    The coefficient may vanish for some parameters. If it ``wobbles``, it is only bounded.
    """

    coefficient: sp.Expr
    scale: Scale
    wobbles: bool = False


NOTHING = Growth(sp.S.Zero, {})


def approaching(x: sp.Symbol, point: sp.Expr, side: int) -> list[Fact]:
    """What is true of x once it is near enough to the point."""
    if point.is_infinite:
        return [Fact(x * sp.sign(point) - 1 / NEAR, POSITIVE)]
    return [Fact(side * (x - point), POSITIVE), Fact(NEAR - side * (x - point), POSITIVE)]


def limit(expression: sp.Expr, x: sp.Symbol, point: sp.Expr, side: int, region: Region) -> sp.Expr:
    """The limit from above (side 1) or below (-1), which may be ±∞."""
    if not expression.has(x):
        return expression
    path = sp.sign(point) / T if point.is_infinite else point + side * T
    near = region.where(*approaching(T, sp.S.Zero, 1))
    if near is None:
        raise Unsupported("the region is empty")
    return _Asymptotics(near).limit(expression.xreplace({x: path}))


def _combined(first: Scale, second: Scale, weight: sp.Expr) -> Scale:
    return {key: first.get(key, 0) + weight * second.get(key, 0) for key in {**first, **second}}


class _Asymptotics:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._known: dict[sp.Expr, Growth] = {}
        self._unusual: list[sp.Expr] = []

    def limit(self, expression: sp.Expr) -> sp.Expr:
        growth = self._growth(expression)
        trend = self._trend(growth.scale)
        if trend < 0 or growth is NOTHING:
            return sp.S.Zero
        if growth.wobbles:
            raise Unsupported("the expression may oscillate")
        return sp.oo * self._sign(growth) if trend else growth.coefficient

    def _dominant(self, scale: Scale) -> tuple[tuple[sp.Rational, sp.Rational], int]:
        keys = sorted(scale, reverse=True)
        for place, key in enumerate(keys):
            if sign := self._region.sign(sp.S(scale[key])):
                for other in keys[place + 1 :] if key[0] is sp.oo else ():
                    if self.limit(scale[other] * self._unit(other) / self._unit(key)) != 0:
                        raise Unsupported("cannot compare two rates of growth")
                return key, sign
        return LOGLOG, 0

    def _unit(self, key: tuple[sp.Rational, sp.Rational]) -> sp.Expr:
        """The function that a scale's key stands for."""
        if key[0] is sp.oo:
            return self._unusual[key[1]]
        return sp.log(-sp.log(T)) if key == LOGLOG else T ** -key[0] * (-sp.log(T)) ** key[1]

    def _trend(self, scale: Scale) -> int:
        """1 if exp(scale) grows without bound, -1 if it vanishes, 0 if it is 1."""
        return self._dominant(scale)[1]

    def _sign(self, growth: Growth) -> int:
        if growth.wobbles or not (sign := self._region.sign(growth.coefficient)):
            raise Unsupported("cannot find a dominant term")
        return sign

    def _growth(self, node: sp.Expr) -> Growth:
        if node not in self._known:
            self._known[node] = self._derive(node)
        return self._known[node]

    def _derive(self, node: sp.Expr) -> Growth:
        if not node.has(T):
            return NOTHING if self._region.is_zero(node) else Growth(node, {})
        if node == T:
            return Growth(sp.S.One, {LOG: sp.S.NegativeOne})
        if node.is_Add:
            return self._sum(node)
        if node.is_Mul:
            return self._product([self._growth(factor) for factor in node.args])
        if node.is_Pow:
            return self._power(node.base, node.exp)
        if isinstance(node, sp.exp):
            return self._exponential(node.exp)
        if isinstance(node, sp.log):
            return self._logarithm(node.args[0])
        if isinstance(node, sp.Abs):
            inner = self._growth(node.args[0])
            return (
                inner if inner is NOTHING else inner._replace(coefficient=sp.Abs(inner.coefficient))
            )
        if isinstance(node, sp.sign):
            return Growth(sp.Integer(self._sign(self._growth(node.args[0]))), {})
        if isinstance(node, sp.Max | sp.Min):
            first, rest = node.args[0], node.func(*node.args[1:])
            larger = self._sign(self._growth(first - rest)) > 0
            return self._growth(first if larger == isinstance(node, sp.Max) else rest)
        if isinstance(node, SMOOTH):
            return self._function(node)
        return self._by_series(node)

    def _product(self, factors: list[Growth]) -> Growth:
        if any(factor is NOTHING for factor in factors):
            return NOTHING
        scale: Scale = {}
        for factor in factors:
            scale = _combined(scale, factor.scale, sp.S.One)
        coefficient = sp.Mul(*(factor.coefficient for factor in factors))
        return Growth(coefficient, scale, any(factor.wobbles for factor in factors))

    def _sum(self, node: sp.Expr) -> Growth:
        terms = [each for each in map(self._growth, node.args) if each is not NOTHING]
        if not terms:
            return NOTHING
        leading = terms[:1]
        for term in terms[1:]:
            trend = self._trend(_combined(term.scale, leading[0].scale, sp.S.NegativeOne))
            leading = [term] if trend > 0 else leading if trend else [*leading, term]
        coefficient = sp.Add(*(term.coefficient for term in leading))
        wobbles = any(term.wobbles for term in leading)
        if wobbles or not self._region.is_zero(coefficient):
            return Growth(coefficient, leading[0].scale, wobbles)
        try:
            return self._by_series(node)
        except Undefined:
            raise
        except Unsupported:
            tidied = self._region.tidy(node)
            if any(each.is_Add and each in (node, -node) for each in sp.Mul.make_args(tidied)):
                raise
            self._known[node] = Growth(sp.S.One, leading[0].scale, wobbles=True)
            return self._growth(tidied)

    def _by_series(self, node: sp.Expr) -> Growth:
        for length in (2, 3, 5, 7, 10, 14):
            try:
                series = Expansion(self._region, T, length)(node)
            except TooShort:
                continue
            if series.terms:
                k = series.lowest
                return self._product([self._growth(series.terms[k]), Growth(sp.S.One, {LOG: -k})])
            if series.order is sp.oo or (length == 3 and self._region.is_zero(node)):
                return NOTHING
        raise TooShort("too many terms of a series cancel")

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Growth:
        growth = self._growth(base)
        if exponent.is_Integer and exponent > 0:
            scale = _combined({}, growth.scale, exponent)
            raised = Growth(growth.coefficient**exponent, scale, growth.wobbles)
            return NOTHING if growth is NOTHING else raised
        if growth is NOTHING and self._sign(self._growth(exponent)) > 0:
            return NOTHING
        if self._sign(growth) < 0 and not exponent.is_Integer:
            if exponent.is_Rational:
                raise Undefined("a root has no real value near the point")
            return self._power(-base, exponent)._replace(wobbles=True)
        if exponent.has(T):
            return self._exponential(exponent * sp.log(base))
        return Growth(growth.coefficient**exponent, _combined({}, growth.scale, exponent))

    def _exponential(self, argument: sp.Expr) -> Growth:
        if argument.is_Add and all(self._is_simple(term) for term in argument.args):
            return self._product([self._exponential(term) for term in argument.args])
        scale: Scale = {}
        for _ in range(6):
            growth = self._growth(argument)
            if self._trend(growth.scale) <= 0:
                return Growth(sp.exp(self.limit(argument)), scale)
            p, k = (sp.S(growth.scale.get(key, 0)) for key in (LOG, LOGLOG))
            others = {key: each for key, each in growth.scale.items() if key not in (LOG, LOGLOG)}
            if growth.wobbles or self._trend(others) or not (p.is_Rational and k.is_Rational):
                sign = self._sign(growth)
                if sign * argument not in self._unusual:
                    self._unusual.append(sign * argument)
                key = (sp.oo, self._unusual.index(sign * argument))
                return Growth(sp.S.One, _combined(scale, {key: sp.Integer(sign)}, sp.S.One))
            scale = _combined(scale, {(p, k): growth.coefficient}, sp.S.One)
            argument -= growth.coefficient * self._unit((p, k))
        raise Unsupported("an exponent has too many growing terms")

    def _is_simple(self, term: sp.Expr) -> bool:
        return bool(term.as_independent(T, as_Add=False)[1].as_base_exp()[0] in (T, 1))

    def _logarithm(self, argument: sp.Expr) -> Growth:
        growth = self._growth(argument)
        if self._sign(growth) < 0:
            raise Undefined("a logarithm has no real value near the point")
        key, trend = self._dominant(growth.scale)
        if trend and (key == LOGLOG or key[0] is sp.oo):
            raise Unsupported("cannot tell how fast a logarithm grows")
        if trend:
            return Growth(growth.scale[key], {LOG: sp.S(key[0]), LOGLOG: sp.S(key[1])})
        if self._region.is_zero(growth.coefficient - 1):
            return self._growth(argument - 1)
        return Growth(sp.log(growth.coefficient), {})

    def _function(self, node: sp.Expr) -> Growth:
        ends = [self.limit(argument) for argument in node.args]
        if any(end.is_infinite for end in ends):
            if isinstance(node, sp.sin | sp.cos):
                return Growth(sp.S.One, {}, wobbles=True)
            if isinstance(node, sp.sinh | sp.cosh):
                return self._growth(node.rewrite(sp.exp))
            if not isinstance(node, sp.erf | sp.erfc | sp.atan | sp.tanh):
                raise Unsupported("an unknown function has no known limit")
            return Growth(node.func(*ends), {})
        value = valued(node.func(*ends))
        return self._by_series(node) if self._region.is_zero(value) else Growth(value, {})
