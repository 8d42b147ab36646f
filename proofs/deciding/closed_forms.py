"""Replaces the sums, integrals and limits in an expression by their values."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import sympy as sp

from kmenta.proofs.deciding.enclosures import NONNEGATIVE, POSITIVE
from kmenta.proofs.deciding.integrals import between, integrated
from kmenta.proofs.deciding.limits import approaching, limit
from kmenta.proofs.deciding.obstacles import NeedSign, NoLimit, Undefined, Unsupported, giving_up
from kmenta.proofs.deciding.preparation import BINDERS, BOUND_MARK, has_bound
from kmenta.proofs.deciding.problem import contains, rebuilt
from kmenta.proofs.deciding.region import Fact, Region, in_order
from kmenta.proofs.deciding.smoothness import by_bases, require_smooth
from kmenta.proofs.deciding.sums import multiplied_out, summed
from kmenta.proofs.deciding.unknown_functions import Jet, jet, value_symbol

INDEX = sp.Symbol(f"{BOUND_MARK}i", integer=True)
TAYLOR_TERMS = 4
_MEANINGS: dict[sp.Symbol, sp.Expr] = {}  # what each name spells out; no entry ever changes value


def closed(expression: sp.Expr, region: Region) -> sp.Expr:
    """Without sums, integrals and limits. Those of unknown terms become symbols."""
    if isinstance(expression, BINDERS):
        with giving_up():
            return named(_value(expression, region.facts), region)
    if not contains(expression, (*BINDERS, sp.Indexed, Jet)):
        return expression
    if isinstance(expression, sp.Indexed):
        return named(expression, region)
    return named(expression.func(*(closed(each, region) for each in expression.args)), region)


def named(expression: sp.Expr, region: Region) -> sp.Expr:
    """With a symbol for each unknown value: a member of a family, f(x), Σ xᵢ², ∫ f."""

    def name(node: sp.Expr) -> sp.Expr:
        if not isinstance(node, sp.Indexed | Jet | sp.Sum | sp.Integral) or has_bound(node):
            return node
        if isinstance(node, sp.Indexed | Jet):
            return value_symbol(node)
        if len(node.limits) > 1:
            return node
        x, low, high = node.limits[0]
        text = sp.srepr(node.func(node.function.xreplace({x: INDEX}), (INDEX, low, high)))
        if isinstance(node, sp.Integral) or not region.signs(node.function) <= NONNEGATIVE:
            symbol = sp.Symbol(text, real=True)
        elif region.signs(node.function) == POSITIVE == region.signs(high - low + 1):
            symbol = sp.Symbol(text, positive=True)
        else:
            symbol = sp.Symbol(text, nonnegative=True)
        _MEANINGS[symbol] = node
        return symbol

    return rebuilt(expression, name, (sp.Indexed, Jet, sp.Sum, sp.Integral))


def cauchy_schwarz(expression: sp.Expr, region: Region) -> Iterator[Fact]:
    """Σ u² Σ v² ≥ (Σ uv)², for the sums of squares that the expression names, and for u = 1."""
    first = sp.Symbol(f"{BOUND_MARK}0", integer=True)
    roots: dict[tuple[sp.Expr, sp.Expr], list[sp.Expr]] = {}
    for node in map(_MEANINGS.get, in_order(expression.free_symbols)):
        if isinstance(node, sp.Sum):
            i, low, high = node.limits[0]
            powers = by_bases(node.function.xreplace({i: INDEX})).items()
            if all(k.is_even for _, k in powers):
                root = sp.Mul(*(base ** (k / 2) for base, k in powers))
                roots.setdefault((low, high), [sp.S.One]).append(root.xreplace({INDEX: first}))
    for (low, high), terms in roots.items():
        for u, v in combinations(terms, 2):
            sums = (sp.Sum(term, (first, low, high)) for term in (u * u, v * v, u * v))
            uu, vv, uv = (closed(each, region) for each in sums)
            yield Fact(uu * vv - uv**2, NONNEGATIVE)


def with_sums_expanded(node: sp.Limit, region: Region) -> sp.Expr:
    """With Taylor's polynomial, and an unknown smooth remainder, for each sum of unknown terms."""
    body, x, point, direction = node.args
    rule = {}
    for total in body.atoms(sp.Sum) if point.is_finite else ():
        if (
            total.function.has(sp.Indexed)
            and total.free_symbols & {x}
            and not has_bound(total.xreplace({x: point}))
        ):
            try:
                require_smooth(total.function, x, region)
                slopes = (
                    total.function.diff(x, k).xreplace({x: point}) for k in range(TAYLOR_TERMS)
                )
                weights = [closed(sp.Sum(each, *total.limits), region) for each in slopes]
            except (NeedSign, Unsupported):
                return node
            weights.append(jet(sp.srepr(total), (0,))(x))
            rule[total] = sp.Add(
                *(w * (x - point) ** k / sp.factorial(k) for k, w in enumerate(weights))
            )
    return sp.Limit(body.xreplace(rule), x, point, direction)


@lru_cache(maxsize=2_000)
def _value(node: sp.Expr, facts: tuple[Fact, ...]) -> sp.Expr:
    region = Region(facts)
    if isinstance(node, sp.Limit):
        return _limit(node, region)
    *inner, (x, low, high) = node.limits
    body = node.func(node.function, *inner) if inner else node.function
    low, high = closed(low, region), closed(high, region)
    if isinstance(node, sp.Integral):
        ordered = low is -sp.oo or high is sp.oo or region.signs(high - low) == POSITIVE
        inside = between(region, x, low, high) if ordered else region
        return integrated(closed(body, inside), x, low, high, region)
    inside = between(region, x, low - 1, high + 1).where(Fact(x - low, NONNEGATIVE)) or region
    method = summed if isinstance(node, sp.Sum) else multiplied_out
    return method(closed(body, inside), x, low, high, region)


def _limit(node: sp.Expr, region: Region) -> sp.Expr:
    """A side on which the expression is not real is left out."""
    expression, x, point, direction = node.args
    point = closed(point, region)
    sides = [1] if point.is_infinite else [{"+": 1, "-": -1}[each] for each in str(direction)]
    values = []
    for side in sides:
        near = region.where(*approaching(x, point, side)) or region
        try:
            values.append(limit(closed(expression, near), x, point, side, region))
        except Undefined:
            continue
    if not values:
        raise Unsupported("the expression has no real value near the point of a limit")
    first, last = values[0], values[-1]
    if first == last or not (first.is_infinite or last.is_infinite or region.sign(first - last)):
        return first
    raise NoLimit
