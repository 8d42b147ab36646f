"""What sums, integrals and arguments by monotonicity share: terms, and proofs of smoothness."""

import sympy as sp

from kmenta.proofs.deciding.obstacles import Unsupported
from kmenta.proofs.deciding.problem import nodes_in
from kmenta.proofs.deciding.region import UNDEFINED, Region
from kmenta.proofs.deciding.series import SMOOTH

MOST_TERMS = 400


def require_smooth(expression: sp.Expr, x: sp.Symbol, region: Region) -> None:
    """Raise unless the expression is defined, and smooth in x, all over the region."""
    for node in reversed(nodes_in(expression)):
        if node in UNDEFINED:
            raise Unsupported("a formula is not real")
        if node.is_Pow and node.exp.is_integer:
            if not (node.exp.is_Integer and node.exp > 0):
                region.require_nonzero(node.base)
        elif node.is_Pow or isinstance(node, sp.log):
            if region.sign(node.args[0]) <= 0:
                raise Unsupported("a formula is not real throughout")
        elif isinstance(node, sp.Abs | sp.sign) and node.has(x):
            region.require_nonzero(node.args[0])
        elif not (
            node.is_Atom or node.is_Add or node.is_Mul or isinstance(node, SMOOTH)
        ) and node.has(x):
            raise Unsupported(f"{type(node).__name__} may not be smooth")


def terms_in(expression: sp.Expr, x: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """As a sum of products that depend on x, each with a coefficient that does not."""
    if not expression.has(x):
        return {sp.S.One: expression}
    if expression.is_Add:
        pairs = [pair for term in expression.args for pair in terms_in(term, x).items()]
    elif expression.is_Mul:
        pairs = _distributed([terms_in(factor, x) for factor in expression.args])
    elif expression.is_Pow and expression.exp.is_Integer and 1 < expression.exp <= 12:
        pairs = _distributed([terms_in(expression.base, x)] * int(expression.exp))
    else:
        pairs = [(expression, sp.S.One)]
    terms: dict[sp.Expr, sp.Expr] = {}
    for product, coefficient in pairs:
        constant, moving = product.as_independent(x, as_Add=False)
        terms[moving] = terms.get(moving, 0) + coefficient * constant
    return {moving: coefficient for moving, coefficient in terms.items() if coefficient != 0}


def _distributed(factors: list[dict[sp.Expr, sp.Expr]]) -> list[tuple[sp.Expr, sp.Expr]]:
    result = {sp.S.One: sp.S.One}
    for factor in factors:
        if len(result) * len(factor) > MOST_TERMS:
            raise Unsupported("the expansion is too large")
        earlier, result = result, {}
        for first, a in earlier.items():
            for second, b in factor.items():
                result[first * second] = result.get(first * second, 0) + a * b
    return list(result.items())


def by_bases(product: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The total exponent of each base in a product."""
    exponents: dict[sp.Expr, sp.Expr] = {}
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        exponents[base] = exponents.get(base, 0) + exponent
    return exponents


def power_and_exponential(product: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """As xᵖ × g × rest, where x is only in the exponents of g: (p, g, rest)."""
    power, exponential, rest = sp.S.Zero, sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        while base.is_Pow and not base.base.has(x):
            base = base.base
        if base == x and not exponent.has(x):
            power += exponent
        elif not base.has(x):
            exponential *= factor
        else:
            rest *= factor
    return power, exponential, rest
