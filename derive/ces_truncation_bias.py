"""The bias that the approximation error causes in Kmenta's regression, as n grows.

The error depends on z = ln(K/L) alone. Take z to be normal, and the mean of ln L given z to be
linear in z. Least squares then leaves ν alone, and replaces each omitted power of z by its
regression on the powers that are kept.
"""

from sympy import Add, Expr, Poly, Symbol, hermite_prob, symbols

from kmenta.derive import ces, ces_regression
from kmenta.derive.ces_truncation import log_ratio
from kmenta.derive.typesetting import factored

mu = Symbol("mu", real=True)
tau = Symbol("tau", positive=True)


def projection(power: int, order: int) -> Poly:
    """The regression of z^power on 1, z, ..., z^order, for z with mean μ and deviation τ.

    The Hermite polynomial of each degree is orthogonal to all lower powers, so it drops out.
    """
    rest = Poly(log_ratio**power, log_ratio)
    for degree in range(power, order, -1):
        hermite = tau**degree * hermite_prob(degree, (log_ratio - mu) / tau)
        rest -= rest.nth(degree) * Poly(hermite.expand(), log_ratio)
    return rest


def coefficient_biases(order: int) -> list[Expr]:
    """The limit of c_0, c_1 and c_2 less the truth, from the first two omitted terms.

    It takes two, because at μ = 0 odd powers touch the slope alone and even ones the curvature.
    """
    omitted = {k: symbols(f"c_{k}", real=True) for k in (order + 1, order + 2)}
    return [
        Add(*(c * factored(projection(k, order).nth(kept)) for k, c in omitted.items()))
        for kept in range(3)
    ]


def parameter_biases() -> dict[str, Expr]:
    """The bias of each parameter, to first order in the biases B_0, B_1 and B_2 of the c_k."""
    truth = ces_regression.regression_coefficients(2)
    constant, slope, curvature = symbols("B_0:3", real=True)
    moves = dict(zip(truth, (constant, slope, -slope, curvature), strict=True))
    return {
        name: factored(Add(*(value.diff(a).xreplace(truth) * by for a, by in moves.items())))
        for name, value in ces_regression.recovery().items()
    }


def omitted_coefficients(order: int) -> dict[str, Expr]:
    """The two coefficients that ``coefficient_biases`` names."""
    return {f"c_{k}": ces.coefficient((0,) * k) for k in (order + 1, order + 2)}
