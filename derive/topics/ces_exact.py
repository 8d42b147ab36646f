"""The topic of the nested CES."""

from itertools import combinations

from sympy import Expr, Symbol, exp, log

from kmenta.derive import ces_exact_substitution as nested
from kmenta.derive.ces import gamma, nu
from kmenta.derive.derivation import Derivation, Formula
from kmenta.derive.typesetting import factored
from kmenta.errors import InputError


def nested_ces(inputs: int = 3) -> Derivation:
    """Marginal products and Hicks and Allen elasticities of the nested CES (3 or 4 inputs)."""
    if inputs not in (3, 4):
        raise InputError(f"A nested CES has 3 or 4 inputs, not {inputs}. Change --inputs.")
    output = Symbol("Y", positive=True)
    absent = {} if inputs == 4 else {nested.SHARES[2]: 1}
    formulas = _model(inputs)
    for i, level in enumerate(nested.INPUTS[:inputs]):
        product = nested.output_elasticity(i).subs(absent) * output / level
        note = "" if i else "Marginal products. Times X/Y, they are the output elasticities."
        symbol = rf"\partial Y / \partial X_{i + 1}"
        formulas.append(Formula(f"marginal_product_{i + 1}", product, note, symbol))
    for name, elasticity, about in (
        ("hicks", nested.hicks, "Hicks-McFadden elasticities: the other inputs are held still."),
        ("allen", nested.allen, "Allen-Uzawa elasticities: all inputs adjust."),
    ):
        for i, j in combinations(range(inputs), 2):
            value, pair = factored(elasticity(i, j).subs(absent)), f"{i + 1}{j + 1}"
            symbol = rf"\sigma^{name[0].upper()}_{{{pair}}}"
            formulas.append(Formula(f"{name}_{pair}", value, about if j == 1 else "", symbol))
    second = "X_3" if inputs == 3 else "(X_3, X_4)"
    return Derivation(f"The nested CES (X_1, X_2), {second}", formulas)


def _model(inputs: int) -> list[Formula]:
    """Output from the nests, and the shares in which everything else is written."""
    x, (z_1, z_2, z) = nested.INPUTS, (Symbol(n, positive=True) for n in ("Z_1", "Z_2", "Z"))
    nests = [(z_1, x[0], x[1], 1), (z_2, x[2], x[3], 2)][: inputs - 2]
    nests.append((z, z_1, z_2 if inputs == 4 else x[2], 0))
    means: list[Formula] = []
    shares: list[Formula] = []
    for mean, first, second, index in nests:
        logarithm = nested.log_mean(log(first), log(second), index)
        rho = nested.RHOS[index]
        logarithm = logarithm.xreplace({exp(-rho * log(b)): b**-rho for b in (first, second)})
        note = "" if means else "The CES mean of each nest, and output."
        means.append(Formula(mean.name, _level(logarithm), note))
        note = "" if shares else "The share of each nest's first branch, d ln(mean) / d ln(branch)."
        share = first * logarithm.diff(first)
        shares.append(Formula(nested.SHARES[index].name, share, note))
    return [*means, Formula("Y", gamma * z**nu), *shares]


def _level(logarithm: Expr) -> Expr:
    (inner,) = (part for part in logarithm.args if isinstance(part, log))
    return inner.args[0] ** (logarithm / inner)


TOPICS = {"nested-ces": nested_ces}
