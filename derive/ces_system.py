"""The CES with its marginal-productivity conditions: Kmenta (1967) §2 and §3.

x_0, x_1 and x_2 are the logarithms of output, capital and labour, and h is the logarithm of the
CES mean of the inputs, so that x_0 = ln γ + ν h + u_0.
"""

from collections.abc import Mapping, Sequence
from functools import cache

from sympy import Add, Expr, Matrix, Symbol, cancel, exp, expand, expand_log, log, solve, symbols

from kmenta.derive import ces
from kmenta.derive.ces import gamma, nu, rho
from kmenta.derive.typesetting import factored

x_0, x_1, x_2, h = symbols("x_0 x_1 x_2 h", real=True)
u_0, u_1, u_2 = symbols("u_0 u_1 u_2", real=True)
p, r, w, R_1, R_2 = symbols("p r w R_1 R_2", positive=True)

# What the firm is taken to know of u_0 when it chooses its inputs: see ``conditions``.
BEHAVIOURS = ("paper", "known_shock", "expected_profit")


def covariance(first: Expr, second: Expr, series: Sequence[Expr], letter: str = "m") -> Expr:
    """The covariance of two linear forms in ``series``, whose own covariances are m_rs."""
    return Add(
        *(
            first.diff(one) * second.diff(other) * moment(letter, i, j)
            for i, one in enumerate(series)
            for j, other in enumerate(series)
        )
    )


def moment(letter: str, i: int, j: int) -> Symbol:
    """An entry of a symmetric matrix of moments."""
    return Symbol(f"{letter}_{min(i, j)}{max(i, j)}", real=True)


def log_mean(order: int | None = None) -> Expr:
    """h in the inputs: exactly, or to ``order`` in ln(K/L)."""
    inputs = [x_1, x_2]
    model = ces.log_ces(inputs) if order is None else ces.approximation(inputs, order)
    return model.xreplace({gamma: 1, nu: 1})


@cache
def log_marginal_products() -> tuple[Expr, ...]:
    """ln ∂X/∂K and ln ∂X/∂L: each is an output elasticity times output over the input."""
    model = ces.log_ces([x_1, x_2])
    bracket = exp(-rho * log_mean())
    elasticities = [model.diff(x).xreplace({bracket: exp(-rho * h)}) for x in (x_1, x_2)]
    return tuple(
        expand_log(log(elasticity), force=True) + x_0 - x
        for elasticity, x in zip(elasticities, (x_1, x_2), strict=True)
    )


@cache
def conditions(behaviour: str) -> tuple[Expr, ...]:
    """u_1 and u_2: by how much each log marginal product exceeds its restrained real price.

    A firm that knows u_0 looks at the marginal product itself. One that does not looks at its
    expectation, in which ln γ + νh stands for x_0 up to a constant. The paper eliminates h with
    the production function as if u_0 were zero, which is neither.
    """
    planned = log(gamma) + nu * h
    seen: Mapping[Symbol, Expr] = {
        "paper": {h: solve(planned - x_0, h)[0]},
        "known_shock": {},
        "expected_profit": {x_0: planned},
    }[behaviour]
    costs = (log(r * R_1 / p), log(w * R_2 / p))
    pairs = zip(log_marginal_products(), costs, strict=True)
    return tuple(product.xreplace(seen) - cost for product, cost in pairs)


def disturbances(behaviour: str = "paper", mean: Expr = h) -> Matrix:
    """u_0, u_1 and u_2 in the observations, with ``mean`` for h."""
    return Matrix([x_0 - log(gamma) - nu * h, *conditions(behaviour)]).xreplace({h: mean})


@cache
def jacobian(behaviour: str = "paper", order: int | None = None) -> Expr:
    """The determinant of ∂u/∂x.

    The exact h and each of its approximations are homogeneous of degree one, so the curvature
    cancels, and the determinant is the same for every firm.
    """
    h_1, h_2 = symbols("h_1 h_2", real=True)
    matrix = disturbances(behaviour, h_1 * x_1 + h_2 * x_2).jacobian([x_0, x_1, x_2])
    mean = log_mean(order)
    degree = cancel(mean.diff(x_1) + mean.diff(x_2))
    return factored(expand(matrix.subs(h_2, degree - h_1).det(method="laplace")))


def leak(behaviour: str) -> Expr:
    """The multiple of u_0 that the paper's u_1 and u_2 contain when firms behave otherwise."""
    gap = (conditions("paper")[0] - conditions(behaviour)[0]).subs(x_0, log(gamma) + nu * h + u_0)
    return expand(gap.diff(u_0))


@cache
def input_ratio() -> Expr:
    """x_2 - x_1 from the two conditions, eq. (3.4). Output and its price cancel."""
    first, second = conditions("paper")
    gap = Symbol("gap", real=True)
    difference = expand((first - u_1 - second + u_2).subs(x_2, x_1 + gap), force=True)
    return -difference.subs(gap, 0) / factored(difference.diff(gap))


@cache
def labour_demand(ratio: Expr) -> Expr:
    """x_2 in the second-order system, eq. (3.5), where ``ratio`` stands for x_1 - x_2."""
    output = ces.approximation([x_2 + ratio, x_2], 2) + u_0
    condition = conditions("paper")[0].xreplace({x_0: output, x_1: x_2 + ratio}) - u_1
    return -condition.subs(x_2, 0) / factored(condition.diff(x_2))
