"""Closed forms of definite integrals.

An antiderivative is guessed. It is used only once its derivative is proved to be the integrand
and it is proved smooth between the bounds, at which it is taken as a limit.
"""

from contextlib import suppress

import sympy as sp
from sympy.integrals.manualintegrate import manualintegrate

from kmenta.proofs.deciding.enclosures import NEGATIVE, POSITIVE
from kmenta.proofs.deciding.limits import limit
from kmenta.proofs.deciding.obstacles import NeedSign, NoLimit, Unsupported
from kmenta.proofs.deciding.problem import rebuilt
from kmenta.proofs.deciding.region import Fact, Region
from kmenta.proofs.deciding.smoothness import (
    by_bases,
    power_and_exponential,
    require_smooth,
    terms_in,
)
from kmenta.proofs.deciding.sums import tidied_within
from kmenta.proofs.deciding.unknown_functions import Jet


def integrated(f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region) -> sp.Expr:
    """The integral in closed form, which may be ±∞, or in integrals of unknown functions."""
    if low == high:
        return sp.S.Zero
    finite = not (low.is_infinite or high.is_infinite)
    if finite and f.is_polynomial(x):
        antiderivative = sp.Poly(f, x).integrate().as_expr()
        return antiderivative.xreplace({x: high}) - antiderivative.xreplace({x: low})
    if any(each.has(x) for each in f.atoms(Jet)):
        return _of_unknown_functions(f, x, low, high)
    direction = region.sign(high - low) if finite else 1 if high is sp.oo or low is -sp.oo else -1
    if direction <= 0:
        return -integrated(f, x, high, low, region) if direction else sp.S.Zero
    try:
        return _over_interval(f, x, low, high, region)
    except NeedSign as need:
        slope = need.expression.diff(x)
        if slope == 0 or slope.has(x):
            raise
        region.require_nonzero(slope)
        middle = region.tidy(x - need.expression / slope)
    if any(
        not end.is_infinite and region.sign(side * (end - middle)) <= 0
        for side, end in ((-1, low), (1, high))
    ):
        raise Unsupported("cannot place a singular point of an integrand")
    total = integrated(f, x, low, middle, region) + integrated(f, x, middle, high, region)
    return _existing(total)


def _existing(value: sp.Expr) -> sp.Expr:
    if value is sp.nan:
        raise NoLimit
    return value


def between(region: Region, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Region:
    gaps = [gap for end, gap in ((low, x - low), (high, high - x)) if not end.is_infinite]
    return region.where(*(Fact(gap, POSITIVE) for gap in gaps)) or region


def _of_unknown_functions(f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    if low.is_infinite or high.is_infinite:
        return sp.Integral(f, (x, low, high))
    if isinstance(f, Jet) and f.args == (x,) and f.orders[0]:
        primitive = f.primitive()
        return primitive(high) - primitive(low)
    terms = terms_in(f, x).items()
    return sp.Add(*(weight * sp.Integral(product, (x, low, high)) for product, weight in terms))


def _over_interval(
    f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> sp.Expr:
    inside = between(region, x, low, high)
    if f.has(sp.Abs, sp.sign, sp.Max, sp.Min, sp.Piecewise):
        f = inside.tidy(f)
    require_smooth(f, x, inside)
    if any(each.exp.has(sp.log(x)) for each in f.atoms(sp.exp)) and inside.signs(x) == POSITIVE:
        low, high = (-sp.oo if end == 0 else sp.log(end) for end in (low, high))
        return integrated(f.xreplace({x: sp.exp(x)}) * sp.exp(x), x, low, high, region)
    terms = terms_in(f, x)
    if not all(_tabulated(product, x, inside) is not None for product in terms):
        if (value := _euler_integral(f, x, low, high, inside)) is not None:
            return value
        if _diverges(f, x, (low, high), region) and len(signs := inside.signs(f)) == 1:
            return min(signs) * sp.oo
        terms = terms_in(tidied_within(f, inside), x)
    pieces = (weight * _antiderivative(product, x, inside) for product, weight in terms.items())
    antiderivative = sp.Add(*pieces)
    require_smooth(antiderivative, x, inside)
    if not inside.is_zero(antiderivative.diff(x) - f):
        raise Unsupported("found no closed form for an integral")
    upper = limit(antiderivative, x, high, -1, region)
    return _existing(upper - limit(antiderivative, x, low, 1, region))


def _diverges(f: sp.Expr, x: sp.Symbol, ends: tuple[sp.Expr, sp.Expr], region: Region) -> bool:
    """Whether it is proved to fall more slowly than 1/x towards an infinite end."""
    for end in (end for end in ends if end.is_infinite):
        with suppress(NeedSign, Unsupported):
            if limit(x * f, x, end, 1, region).is_infinite:
                return True
    return False


def _antiderivative(product: sp.Expr, x: sp.Symbol, region: Region) -> sp.Expr:
    if (known := _tabulated(product, x, region)) is not None:
        return known

    for base, exponent in by_bases(product).items():  # the chain rule, backwards
        if base.has(x) != exponent.has(x):
            for guess in _outer_antiderivatives(base, exponent, x):
                with suppress(NeedSign, Unsupported):
                    if not (weight := region.tidy(product / guess.diff(x))).has(x):
                        return weight * guess

    def real(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Piecewise):
            return node.args[0].expr
        if isinstance(node, sp.log) and region.signs(node.args[0]) == NEGATIVE:
            return sp.log(-node.args[0])
        return node

    return rebuilt(manualintegrate(product, x), real)


def _outer_antiderivatives(base: sp.Expr, exponent: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    if exponent.has(x):
        return [base**term for term in (exponent, *sp.Add.make_args(exponent)) if term.has(x)]
    return [sp.log(base**2)] if exponent == -1 else [base ** (exponent + 1)]


def _tabulated(product: sp.Expr, x: sp.Symbol, region: Region) -> sp.Expr | None:
    """For (ax + b)ᵖ, and for xᵏ times the exponential of a linear or quadratic function."""
    power, g, rest = power_and_exponential(product, x)
    (base, exponent), *others = by_bases(product).items()
    if product == 1:
        return x
    if not others and not exponent.has(x) and not (slope := base.diff(x)).has(x):
        region.require_nonzero(slope)
        if region.is_zero(exponent + 1):
            return sp.log(base * region.sign(base)) / slope
        return base ** (exponent + 1) / (exponent + 1) / slope
    if rest != 1 or not (power.is_Integer and power >= 0):
        return None
    rate = region.tidy(g.diff(x) / g)
    curvature, start = region.tidy(rate.diff(x)), rate.xreplace({x: sp.S.Zero})
    if curvature.has(x):
        return None
    if rate == 0:
        return g * x ** (power + 1) / (power + 1)
    if curvature == 0:
        return g * sum(
            (-1) ** k * (x**power).diff(x, k) / rate ** (k + 1) for k in range(power + 1)
        )
    if region.sign(curvature) >= 0:
        return None
    mode, width = -start / curvature, sp.sqrt(-2 / curvature)
    found = [
        sp.S.Zero,
        g.xreplace({x: mode}) * sp.sqrt(sp.pi) * width / 2 * sp.erf((x - mode) / width),
    ]
    for k in range(power):
        found.append((x**k * g - k * found[-2] - start * found[-1]) / curvature)
    return found[-1]


def _euler_integral(
    f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> sp.Expr | None:
    """The gamma and beta integrals, where they converge."""
    constant, product = f.as_independent(x, as_Add=False)
    power, g, rest = power_and_exponential(product, x)
    if (low, high, rest) == (0, sp.oo, 1) and g != 1:
        rate = region.tidy(-g.diff(x) / g)
        if not rate.has(x) and region.sign(rate) > 0 and region.sign(power + 1) > 0:
            return constant * g.xreplace({x: sp.S.Zero}) * sp.gamma(power + 1) / rate ** (power + 1)
    (base, other), *more = by_bases(rest).items()
    if (low, high, g, base) == (0, 1, 1, 1 - x) and not more and not other.has(x):
        a, b = power + 1, other + 1
        if region.sign(a) > 0 and region.sign(b) > 0:
            return constant * sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)
    return None
