"""Maximum likelihood and modified indirect least squares in the second-order system.

Kmenta (1967) §2 and A.2, where x_3 = (x_1 - x_2)² and m_rs is the covariance of x_r and x_s.
"""

from functools import cache

from sympy import Add, Expr, Matrix, Mul, Symbol, expand, log, pi, solve, symbols

from kmenta.derive import ces_system
from kmenta.derive.ces import delta, gamma, nu, rho
from kmenta.derive.ces_system import covariance, moment, x_0, x_1, x_2
from kmenta.derive.typesetting import factored

x_3, F, e = symbols("x_3 F e", real=True)
z_1, z_2, z_3 = symbols("z_1:4", real=True)
a_1, a_2 = symbols("a_1 a_2", real=True)
n = Symbol("n", positive=True)
variances = symbols("sigma_00 sigma_11 sigma_22", positive=True)
OBSERVED = (x_0, x_1, x_2, x_3)
REGRESSION = (x_0, z_1, z_2, z_3)


def disturbances() -> Matrix:
    """u_0, u_1 and u_2 of eqs. (2.4) to (2.6), linear in x_0 to x_3."""
    mean = ces_system.log_mean(2).xreplace({(x_1 - x_2) ** 2: x_3})
    return ces_system.disturbances("paper", mean)


@cache
def log_likelihood() -> Expr:
    """Of n firms with independent normal disturbances, once the three constants are fitted."""
    densities = (
        -(log(2 * pi) + log(variance) + covariance(u, u, OBSERVED) / variance) / 2
        for u, variance in zip(disturbances(), variances, strict=True)
    )
    return n * (log(ces_system.jacobian("paper", 2)) + Add(*densities))


@cache
def observed_moments() -> Matrix:
    """The m_rs in the covariances c_rs of u_0, u_1, u_2 and x_3."""
    forward = Matrix([*disturbances(), x_3]).jacobian(OBSERVED)
    backward = (forward.adjugate() / ces_system.jacobian("paper", 2)).applyfunc(factored)
    return backward * Matrix(4, 4, lambda i, j: moment("c", i, j)) * backward.T


def output_slope() -> Expr:
    """F: the marginal-productivity conditions make F x_0 - x_r free of u_0."""
    condition = disturbances()[1]
    return factored(-condition.diff(x_0) / condition.diff(x_1))


def independence() -> Expr:
    """The covariance of z_1 = F x_0 - x_1 and z_2 = F x_0 - x_2, which eq. (2.14) sets to zero."""
    return expand(covariance(F * x_0 - x_1, F * x_0 - x_2, OBSERVED))


@cache
def regression() -> list[Expr]:
    """a_0 to a_3 of eq. (2.8), and the multiple of u_0 that is its disturbance."""
    slope, u_0 = output_slope(), ces_system.u_0
    equation = disturbances()[0].xreplace(
        {x_1: slope * x_0 - z_1, x_2: slope * x_0 - z_2, x_3: z_3}
    )
    scale = factored(1 / equation.diff(x_0))
    slopes = [factored(-scale * (equation - u_0).diff(each)) for each in (z_1, z_2, z_3, u_0)]
    return [scale * log(gamma), *slopes]


@cache
def recovery() -> dict[Symbol, Expr]:
    """ν, δ and ρ from F, a_1 and a_2."""
    _, first, second, _, _ = regression()
    equations = [output_slope() - F, first + second - a_1 - a_2]
    (found,) = solve(equations, [nu, rho], dict=True, simplify=False)
    (found[delta],) = solve(factored(first / (first + second)) - a_1 / (a_1 + a_2), delta)
    return {name: factored(found[name]) for name in (nu, delta, rho)}


def restricted_residual() -> Expr:
    """The disturbance of eq. (2.8) under the restriction on a_3, eq. (2.13)."""
    return x_0 - a_1 * z_1 - a_2 * z_2 - factored(regression()[3].xreplace(recovery())) * z_3


def normal_equations() -> list[Expr]:
    """Of restricted least squares, in the covariances M_rs of x_0, z_1, z_2 and z_3."""
    residual = restricted_residual()
    return [covariance(residual, -residual.diff(a), REGRESSION, "M") for a in (a_1, a_2)]


@cache
def score_at_indirect_least_squares() -> Expr:
    """The log-likelihood's derivative by F, over n, where modified ILS has stopped.

    The map from x to (e, z_1, z_2) has determinant one, so the concentrated likelihood is
    -(n/2) ln(var e · var z_1 · var z_2). Given F, its maximum is restricted least squares. The
    two methods are therefore the same only if this derivative vanishes when cov(z_1, z_2) does.
    C_rs are the covariances of e, z_1, z_2 and z_3.
    """
    series, residual = (e, z_1, z_2, z_3), restricted_residual()
    (output,) = solve(residual - e, x_0)
    # z_1 and z_2 each grow with F at the rate x_0.
    motion = {e: residual.diff(F) + (residual.diff(z_1) + residual.diff(z_2)) * output}
    motion |= {z_1: output, z_2: output}
    score = -Add(
        *(
            covariance(each, rate, series, "C") / covariance(each, each, series, "C")
            for each, rate in motion.items()
        )
    )
    stopped = [covariance(e, residual.diff(a), series, "C") for a in (a_1, a_2)]
    found = solve(stopped, [moment("C", 0, 1), moment("C", 0, 2)]) | {moment("C", 1, 2): 0}
    score = expand(score.xreplace(found))
    sources = [moment("C", row, 3) for row in range(3)]
    parts = [Mul(factored(score.diff(source)), source) for source in sources]
    return Add(*parts, score.xreplace(dict.fromkeys(sources, 0)))
