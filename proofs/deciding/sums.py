"""Closed forms of sums. An antidifference is guessed, and used only once it is proved."""

import sympy as sp
from sympy.concrete.gosper import gosper_term
from sympy.functions.combinatorial.numbers import stirling

from kmenta.proofs.deciding.enclosures import NONNEGATIVE, POSITIVE
from kmenta.proofs.deciding.limits import limit
from kmenta.proofs.deciding.obstacles import NeedSign, NoLimit, Unsupported
from kmenta.proofs.deciding.preparation import has_bound
from kmenta.proofs.deciding.region import Fact, Region
from kmenta.proofs.deciding.smoothness import (
    by_bases,
    power_and_exponential,
    require_smooth,
    terms_in,
)
from kmenta.proofs.deciding.unknown_functions import Jet

MOST_TERMS_WRITTEN_OUT = 400


def summed(term: sp.Expr, i: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region) -> sp.Expr:
    """The sum in closed form, or in sums of single products of families."""
    if (high - low).is_Integer and -1 <= high - low < MOST_TERMS_WRITTEN_OUT:
        return sp.Add(*(term.xreplace({i: low + k}) for k in range(high - low + 1)))
    if (
        low.is_infinite
        or not region.signs(high if high is sp.oo else high - low + 1) <= NONNEGATIVE
    ):
        raise Unsupported("a sum may run backwards")
    if any(each.has(i) for each in term.atoms(sp.Indexed, Jet, sp.KroneckerDelta)):
        return _over_families(term, i, low, high, region)
    if term.has(sp.Pow) and any(each.base == 0 for each in term.atoms(sp.Pow)):
        return _first_terms_only(term, i, low, high, region)
    if high is sp.oo and (known := _power_series(term, i, low, region)) is not None:
        return known
    if term.has(sp.binomial) and (known := _binomial_sum(term, i, low, high)) is not None:
        return known
    onward = _within(region, i, low, high + 1)
    guide = tidied_within(term, onward) if term.has(sp.log) else term
    antidifference = _antidifference(guide, i, onward)
    require_smooth(antidifference, i, onward)
    if not onward.is_zero(antidifference.xreplace({i: i + 1}) - antidifference - term):
        raise Unsupported("found no closed form for a sum")
    first = antidifference.xreplace({i: low})
    if high is sp.oo:
        return _tail(antidifference, term, i, region) - first
    return antidifference.xreplace({i: high + 1}) - first


def _within(region: Region, i: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Region:
    gaps = [i - low] if high is sp.oo else [i - low, high - i]
    return region.where(*(Fact(gap, NONNEGATIVE) for gap in gaps)) or region


def _tail(antidifference: sp.Expr, term: sp.Expr, i: sp.Symbol, region: Region) -> sp.Expr:
    try:
        return limit(antidifference, i, sp.oo, -1, region)
    except Unsupported:
        if limit(sp.Abs(term), i, sp.oo, -1, region).is_positive:
            raise NoLimit from None
        raise


def _first_terms_only(
    term: sp.Expr, i: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> sp.Expr:
    """For a geometric sum whose ratio is 0."""
    if high is not sp.oo and not region.sign(high - low + 1):
        return sp.S.Zero
    for count in (1, 2) if high is sp.oo else (1,):
        if _within(region, i, low + count, sp.oo).is_zero(term):
            return sp.Add(*(term.xreplace({i: low + k}) for k in range(count)))
    raise Unsupported("found no closed form for a sum")


def _antidifference(term: sp.Expr, i: sp.Symbol, region: Region) -> sp.Expr:
    result = others = sp.S.Zero
    for product, coefficient in terms_in(term, i).items():
        power, exponential, rest = power_and_exponential(product, i)
        ratio = region.tidy(exponential.xreplace({i: i + 1}) / exponential)
        if rest != 1 or ratio.has(i) or not (power.is_Integer and power >= 0):
            others += coefficient * product
        elif region.is_zero(ratio - 1):
            result += coefficient * exponential * sp.bernoulli(power + 1, i) / (power + 1)
        else:
            difference = i**power
            for k in range(power + 1):
                result += (
                    coefficient * exponential * (-ratio) ** k * difference / (ratio - 1) ** (k + 1)
                )
                difference = sp.expand(difference.xreplace({i: i + 1}) - difference)
    if others == 0:
        return result
    try:
        multiplier = gosper_term(others, i)
    except (sp.PolynomialError, NotImplementedError):
        multiplier = None
    if multiplier is None:
        raise Unsupported("found no closed form for a sum")
    return result + region.tidy(multiplier * others)


def _power_series(term: sp.Expr, i: sp.Symbol, low: sp.Expr, region: Region) -> sp.Expr | None:
    """Σ iᵏ zⁱ/i! by the moments of Poisson's distribution; Σ zⁱ/i; and Σ 1/iᵏ."""
    total, onward = sp.S.Zero, _within(region, i, low, sp.oo)
    terms = terms_in(term, i)
    for product, coefficient in terms.items():
        power, exponential, rest = power_and_exponential(product, i)
        z = onward.tidy(exponential.xreplace({i: i + 1}) / exponential)
        if z.has(i) or not (power.is_Integer and low.is_Integer and 0 <= low <= 20):
            return None
        if rest == 1 / sp.factorial(i) and power >= 0:
            start, whole = 0, sp.exp(z) * sum(stirling(power, k) * z**k for k in range(power + 1))
        elif rest != 1 or power >= 0 or low == 0 or len(terms) > 1:
            return None
        elif z == 1:
            start, whole = 1, sp.zeta(-power) if power < -1 else sp.oo
        elif power == -1 and region.sign(1 - z) > 0 and region.sign(1 + z) >= 0:
            start, whole = 1, -sp.log(1 - z)
        else:
            return None
        skipped = sum(product.xreplace({i: sp.Integer(k)}) for k in range(start, low))
        total += coefficient * (exponential.xreplace({i: sp.S.Zero}) * whole - skipped)
    return total


def _binomial_sum(term: sp.Expr, i: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """Σ iᵏ C(n, i) aⁱ bⁿ⁻ⁱ, by the factorial moments of the binomial distribution."""
    total = sp.S.Zero
    for product, coefficient in terms_in(term, i).items():
        power, exponential, rest = power_and_exponential(product, i)
        a = b = sp.S.One
        for base, exponent in by_bases(exponential).items():
            if exponent not in (i, high - i) and base != 1:
                return None
            a, b = (a * base, b) if exponent == i else (a, b * base)
        if rest != sp.binomial(high, i) or low != 0 or not (power.is_Integer and power >= 0):
            return None
        if power and a + b != 1:
            return None
        moments = (stirling(power, k) * sp.ff(high, k) * a**k for k in range(power + 1))
        total += coefficient * sp.Add(*moments) * (a + b) ** high
    return total


def _over_families(
    term: sp.Expr, i: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> sp.Expr:
    """By linearity, so that equal sums are written alike."""
    if high is sp.oo:
        raise Unsupported("an infinite sum of unknown terms")
    parts = []
    for product, coefficient in terms_in(term, i).items():
        deltas = [each for each in sp.Mul.make_args(product) if isinstance(each, sp.KroneckerDelta)]
        if deltas:
            parts.append(
                coefficient * product.xreplace({i: _picked(deltas[0], i, low, high, region)})
            )
            continue
        for simple, weight in terms_in(tidied_within(product, region), i).items():
            parts.append(coefficient * weight * _standard_sum(simple, i, low, high, region))
    return sp.Add(*parts)


def tidied_within(expression: sp.Expr, region: Region) -> sp.Expr:
    """The normal form, unless that would take cases on a bound variable."""
    try:
        return region.tidy(expression)
    except NeedSign as need:
        if has_bound(need.expression):
            return expression
        raise
    except Unsupported:
        return expression


def _picked(delta: sp.Expr, i: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region) -> sp.Expr:
    """The member that a derivative picks out. A free index is taken to be within the range."""
    (other,) = [each for each in delta.args if each != i] if i in delta.args else [None]
    if other is not None and not other.has(i):
        inside = all(region.signs(gap) <= NONNEGATIVE for gap in (other - low, high - other))
        if inside or (other.is_Symbol and not sp.Tuple(low, high).has(other) and low <= 1):
            return other
    raise Unsupported("cannot tell whether a member is within the range of a sum")


def _standard_sum(
    product: sp.Expr, i: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> sp.Expr:
    """With the index unshifted, and the range moved to 1…n where it differs by a few terms."""
    members = [each for each in product.atoms(sp.Indexed, Jet) if each.has(i)]
    if not members:
        return summed(product, i, low, high, region)
    shifts = [index - i for each in product.atoms(sp.Indexed) for index in each.indices]
    shift = min((each for each in shifts if each.is_Integer), default=0)
    product = sp.Mul(*(base ** sp.cancel(k) for base, k in by_bases(product).items()))
    product, low, high = product.xreplace({i: i - shift}), low + shift, high + shift
    extra, last = high.as_coeff_Add()
    if not (low.is_Integer and extra.is_Integer and last != 0 and abs(low) + abs(extra) < 10):
        return sp.Sum(product, (i, low, high))

    def stretch(start: sp.Expr, count: int) -> sp.Expr:
        steps = range(count) if count > 0 else range(count, 0)
        return sp.sign(count) * sp.Add(*(product.xreplace({i: start + k}) for k in steps))

    return sp.Sum(product, (i, 1, last)) + stretch(last + 1, extra) + stretch(low, 1 - low)


def multiplied_out(
    factor: sp.Expr, i: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> sp.Expr:
    """A product in closed form: term by term, or as the exponential of a sum."""
    if (high - low).is_Integer and -1 <= high - low < MOST_TERMS_WRITTEN_OUT:
        return sp.Mul(*(factor.xreplace({i: low + k}) for k in range(high - low + 1)))
    if not factor.has(i) and high is not sp.oo:
        return factor ** (high - low + 1)
    if factor == i and low == 1:
        return sp.factorial(high)
    if _within(region, i, low, high).signs(factor) != POSITIVE:
        raise Unsupported("found no closed form for a product")
    return sp.exp(summed(sp.log(factor), i, low, high, region))
