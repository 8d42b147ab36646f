"""From the coefficients of Kmenta's regression back to the CES, and the identities among them.

For two inputs the regression is ln Y = a_0 + a_1 ln K + a_2 ln L + a_3 z² + a_4 z³ + ..., with
z = ln(K/L). The translog is ln Y = b_0 + Σ b_i x_i + ½ Σ Σ b_ij x_i x_j.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations_with_replacement

from sympy import (
    Add,
    Dummy,
    Eq,
    Expr,
    Matrix,
    Poly,
    Symbol,
    cancel,
    expand,
    fraction,
    solve,
    symbols,
    together,
)

from kmenta.derive import ces
from kmenta.derive.ces import delta, gamma, nu, rho
from kmenta.derive.typesetting import factored

Equations = Mapping[Symbol, Expr]


def regression_coefficients(order: int) -> dict[Symbol, Expr]:
    """a_0, a_1, ... in terms of the parameters, for two inputs."""
    constant, slope, *higher = ces.coefficients(order)
    values = [constant, slope, factored(nu - slope), *higher]
    return dict(zip(symbols(f"a_:{len(values)}", real=True), values, strict=True))


def translog_coefficients(inputs: int) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]]:
    """The b_i and the b_ij: the gradient and Hessian of the second-order form at x = 0."""
    x = [Dummy() for _ in range(inputs)]
    form, origin = ces.approximation(x, 2), dict.fromkeys(x, 0)
    slopes = {
        Symbol(f"b_{i + 1}", real=True): factored(form.diff(x[i]).xreplace(origin))
        for i in range(inputs)
    }
    curvatures = {
        Symbol(f"b_{i + 1}{j + 1}", real=True): factored(form.diff(x[i], x[j]))
        for i, j in combinations_with_replacement(range(inputs), 2)
    }
    return slopes, curvatures


def _invert(equations: Equations, unknowns: Sequence[Symbol]) -> dict[Symbol, Expr]:
    """The one solution for the parameters. Signs are not imposed: an estimate may break them."""
    free = {unknown: Dummy() for unknown in unknowns}
    system = [value.xreplace(free) - name for name, value in equations.items()]
    (solution,) = solve(system, list(free.values()), dict=True, simplify=False, check=False)
    return {unknown: factored(solution[stand_in]) for unknown, stand_in in free.items()}


@cache
def recovery() -> dict[str, Expr]:
    """γ, δ, ρ, ν and σ from a_0 to a_3."""
    (a_0, constant), *others = regression_coefficients(2).items()
    found = _invert({a_0: constant}, [gamma]) | _invert(dict(others), [delta, rho, nu])
    named = {symbol.name: value for symbol, value in found.items()}
    return named | {"sigma": factored(ces.sigma.xreplace(found))}


def rho_with_known_delta() -> Expr:
    """ρ from a_3 where δ is given, and ν is the coefficient of δ ln K + (1 - δ) ln L."""
    return _invert(dict([regression_coefficients(2).popitem()]), [rho])[rho]


def _shares_and_scale(slopes: Equations) -> dict[Symbol, Expr]:
    """ν and the shares from the slopes, which are linear in ν and the products ν δ_i."""
    scale = _invert({Add(*slopes): expand(Add(*slopes.values()))}, [nu])
    found = dict(scale)
    for (name, value), share in zip(slopes.items(), ces.shares(len(slopes))[:-1], strict=False):
        found |= _invert({name: value.xreplace(scale)}, [share])
    return found


@cache
def translog_recovery(inputs: int) -> dict[str, Expr]:
    """The parameters from a translog's coefficients.

    Each b_ij gives a ρ. Their trace uses all of them, and favours no order of the inputs.
    """
    slopes, curvatures = translog_coefficients(inputs)
    found = _shares_and_scale(slopes)
    own = {name: value for name, value in curvatures.items() if name.name[-1] == name.name[-2]}
    found |= _invert({Add(*own): cancel(Add(*own.values()).xreplace(found))}, [rho])
    constant = _invert({Symbol("b_0", real=True): ces.coefficient(())}, [gamma])
    numbered = enumerate(ces.shares(inputs), start=1)
    return {
        "gamma": constant[gamma],
        **{f"delta_{i}": factored(share.xreplace(found)) for i, share in numbered},
        "rho": found[rho],
        "nu": found[nu],
        "sigma": factored(ces.sigma.xreplace(found)),
    }


def rho_from_sums(squares: Symbol, trace: Symbol) -> Expr:
    """ρ for any number of inputs, from ν, the sum of the b_i² and the sum of the b_ii.

    An input's own curvature depends on its own slope alone, as a quadratic without a constant,
    so the sum over inputs needs only those two sums.
    """
    slopes, curvatures = translog_coefficients(2)
    (slope, value), own = next(iter(slopes.items())), next(iter(curvatures.values()))
    own = Poly(own.xreplace(_invert({slope: value}, [delta])), slope)
    sums = {(1,): nu, (2,): squares}
    total = Add(*(factor * sums[power] for power, factor in own.terms()))
    return _invert({trace: total}, [rho])[rho]


def _eliminate(name: Symbol, value: Expr, solution: Mapping[Symbol, Expr]) -> Eq:
    """``name = value`` with the parameters replaced and the denominator cleared."""
    numerator, denominator = fraction(cancel(together(value.xreplace(solution))))
    return Eq(factored(denominator) * name, factored(numerator), evaluate=False)


def higher_order_identities(order: int) -> dict[Symbol, Eq]:
    """For each coefficient after a_3, its tie to a_1, a_2 and a_3."""
    solution = {symbol: recovery()[symbol.name] for symbol in (delta, rho, nu)}
    higher = list(regression_coefficients(order).items())[4:]
    return {name: _eliminate(name, value, solution) for name, value in higher}


def translog_identities(inputs: int) -> tuple[list[Eq], list[Eq]]:
    """What makes a translog the second-order CES: linear identities, and then the others."""
    slopes, curvatures = translog_coefficients(inputs)
    own = [name for name in curvatures if name.name[-1] == name.name[-2]]
    first, *others = cross = [name for name in curvatures if name not in own]

    # A combination of the b_ij vanishes for all parameters if it does monomial by monomial.
    names = [*cross, *own]
    polynomials = [expand(curvatures[name]).as_coefficients_dict() for name in names]
    monomials = dict.fromkeys(monomial for each in polynomials for monomial in each)
    table = Matrix([[each[monomial] for each in polynomials] for monomial in monomials])
    linear = [Eq(weights.dot(names), 0) for weights in table.nullspace()]

    solution = _shares_and_scale(slopes)
    solution |= _invert({first: curvatures[first].xreplace(solution)}, [rho])
    return linear, [_eliminate(name, curvatures[name], solution) for name in others]
