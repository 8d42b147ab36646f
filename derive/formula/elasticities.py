"""Elasticities of a production or cost function, from the slopes e_i and curvatures e_ij of its
logarithm in the log inputs."""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations

from sympy import Add, Dummy, Expr, Matrix, Symbol, diag, latex, zoo

from kmenta.derive.derivation import Formula
from kmenta.derive.formula.function import UserFunction

_MOST_INPUTS_FOR_ALLEN = 4  # the bordered determinant has (n + 1)! terms
Shorten = Callable[[Expr], Expr]


def elasticities(function: UserFunction, shorten: Shorten) -> Iterator[Formula]:
    """Each formula, after ``shorten``. One that divides by zero has the value ``zoo``."""
    y, e = function.output, {x: shorten(function.elasticity(x)) for x in function.inputs}
    note = f"Elasticities of {y}" + (": for a price, its cost share" if function.cost else "")
    for at, (x, slope) in enumerate(e.items()):
        symbol = rf"\varepsilon_{{{latex(x)}}}"
        yield Formula(f"elasticity_{x}", slope, "" if at else note, symbol)
    inputs = function.factors
    note = "Degree of homogeneity in prices, 1 in theory" if function.cost else "Returns to scale"
    name = "homogeneity" if function.cost else "returns_to_scale"
    yield Formula(name, shorten(Add(*(e[x] for x in inputs))), note, r"\varepsilon")

    slopes = Matrix([e[x] for x in inputs])
    curvatures = Matrix([[shorten(function.log_slope(e[a], b)) for b in inputs] for a in inputs])
    # With constant curvature, as in a translog, nothing cancels and trying takes long.
    cancels = curvatures.is_zero_matrix or curvatures.has(*inputs, y)
    kinds = _from_cost if function.cost else _from_production
    for kind, note, values in kinds(slopes, curvatures) if len(inputs) > 1 else ():
        for at, ((i, j), value) in enumerate(values.items()):
            try:
                value = shorten(value) if cancels else value
            except ZeroDivisionError:
                value = zoo
            yield _pair(kind, inputs[i], inputs[j], value, "" if at else note)


def _pair(kind: str, first: Symbol, second: Symbol, value: Expr, note: str) -> Formula:
    mark = "" if kind == "sigma" else f"^{{{kind[0].upper()}}}"
    symbol = rf"\sigma{mark}_{{{latex(first)},{latex(second)}}}"
    return Formula(f"{kind}_{first}_{second}", value, note, symbol)


Kinds = Iterator[tuple[str, str, dict[tuple[int, int], Expr]]]


def _from_production(e: Matrix, ee: Matrix) -> Kinds:
    count = len(e)

    def hicks(i: int, j: int) -> Expr:
        straight = e[i] * e[j] * (e[i] + e[j])
        bending = 2 * ee[i, j] * e[i] * e[j] - ee[i, i] * e[j] ** 2 - ee[j, j] * e[i] ** 2
        return straight / (straight + bending)

    pairs = list(combinations(range(count), 2))
    direct = {pair: hicks(*pair) for pair in pairs}
    if count == 2:
        yield "sigma", "Elasticity of substitution", direct
        return
    yield "hicks", "Hicks elasticities of substitution: the other inputs are held still", direct
    if count <= _MOST_INPUTS_FOR_ALLEN:
        # x_i x_j f_ij / f is e_ij + e_i e_j - [i = j] e_i; the border absorbs the middle term.
        bordered = Matrix([[0, *e]]).col_join(e.row_join(ee - diag(*e)))
        stand_ins = {entry: Dummy() for entry in bordered if entry != 0}
        plain = bordered.applyfunc(lambda entry: stand_ins.get(entry, 0))
        back = {symbol: entry for entry, symbol in stand_ins.items()}
        whole = plain.det("laplace").xreplace(back)
        minors = {(i, j): plain.cofactor(i + 1, j + 1, "laplace").xreplace(back) for i, j in pairs}
        allen = {pair: sum(e) * minor / whole for pair, minor in minors.items()}
        yield "allen", "Allen elasticities of substitution: all inputs adjust", allen


def _from_cost(e: Matrix, ee: Matrix) -> Kinds:
    """By Shephard's lemma the demand for input i is C e_i / w_i."""

    def demand(i: int, j: int) -> Expr:
        return ee[i, j] / e[i] + e[j] - int(i == j)

    indices = range(len(e))
    allen = {(i, j): 1 + ee[i, j] / (e[i] * e[j]) for i, j in combinations(indices, 2)}
    yield "allen", "Allen-Uzawa elasticities of substitution", allen
    morishima = {(i, j): demand(i, j) - demand(j, j) for i, j in permutations(indices, 2)}
    yield "morishima", "Morishima elasticities, as the second price moves", morishima
