"""The estimating equations of the CES systems, in the form that the estimators iterate on.

The parameters are ν, ρ and the log odds of capital's share at a central K/L. With z the log of
K/L over that centre, h = x_2 + H(z). Every series that an estimator needs is then a combination
of nine: x_0, x_1, x_2, and H with its five derivatives. Constants are left to the means.
"""

from collections.abc import Sequence

from sympy import Expr, Matrix, Symbol, cancel, exp, expand, log, solve, sqrt, symbols

from kmenta.derive import ces, ces_system
from kmenta.derive.ces import delta, nu, rho
from kmenta.derive.ces_system import covariance, h, x_0, x_1, x_2
from kmenta.derive.ces_system_equivalence import F, independence, output_slope
from kmenta.derive.codegen.kernel import Assignment
from kmenta.derive.typesetting import factored

odds, z, branch = symbols("odds z branch", real=True)
PARAMETERS = (nu, odds, rho)
share = 1 / (1 + exp(-odds))

# The derivatives of H, as the parameters by which each is taken.
DERIVATIVES = ((), (odds,), (rho,), (odds, odds), (odds, rho), (rho, rho))
CURVE = {by: Symbol("_".join(["H", *map(str, by)]), real=True) for by in DERIVATIVES}
SERIES = (x_0, x_1, x_2, *CURVE.values())
H = CURVE[()]


def derivative(expression: Expr, parameter: Symbol) -> Expr:
    """The chain rule, through H's derivatives and through δ as a function of the odds."""
    total = expression.diff(parameter)
    if parameter == odds:
        total += expression.diff(delta) * factored(share.diff(odds).subs(odds, log_odds(delta)))
    for by, symbol in CURVE.items():
        if parameter != nu and expression.has(symbol):
            total += expression.diff(symbol) * CURVE[tuple(sorted((*by, parameter), key=str))]
    return total


def log_odds(fraction: Expr) -> Expr:
    """The inverse of ``share``."""
    return log(fraction / (1 - fraction))


def with_curve_derivatives(value: Expr) -> list[Expr]:
    """``value`` and its derivatives, in the order of ``DERIVATIVES``."""
    found: dict[tuple[Symbol, ...], Expr] = {(): value}
    for by in DERIVATIVES[1:]:
        found[by] = derivative(found[by[:-1]], by[-1])
    return list(found.values())


def exact_curve() -> Expr:
    """H(z), with δ for the share at the centre."""
    return ces_system.log_mean().xreplace({x_1: z, x_2: 0})


def disturbances(behaviour: str) -> list[Expr]:
    """u_0, u_1 and u_2, less their constants."""
    whole = ces_system.disturbances(behaviour, x_2 + H)
    return list(loadings(list(whole)) * Matrix(SERIES))


def loadings(combinations: Sequence[Expr]) -> Matrix:
    """The weight of each of the nine series in each combination."""
    return Matrix(combinations).jacobian(SERIES).applyfunc(factored)


def gradients(combinations: Sequence[Expr]) -> list[Expr]:
    """The three derivatives of each combination in turn."""
    return [derivative(each, parameter) for each in combinations for parameter in PARAMETERS]


def regressors(behaviour: str) -> list[Expr]:
    """The two series to which least squares makes u_0 orthogonal.

    Output is regressed on the part of the conditions that is free of u_0, a multiple of
    ``exogenous``. The regression's disturbance is u_0 rescaled to have a unit weight on x_0, and
    the regressors are its derivatives with the weights inside ``exogenous`` held fixed.
    """
    u_0 = disturbances(behaviour)[0]
    # The paper's weight F depends on ν and ρ, so holding it makes ρ move with ν.
    slope = {"paper": output_slope(), "known_shock": 1, "expected_profit": 0}[behaviour]
    drift = -slope.diff(nu) / slope.diff(rho) if behaviour == "paper" else 0
    scale = 1 / (1 - nu * slope)
    by_nu = derivative(scale * u_0, nu) + drift * derivative(scale * u_0, rho)
    weights = loadings([by_nu]).applyfunc(cancel)
    return [(weights / weights[SERIES.index(H)]).applyfunc(cancel).dot(SERIES), CURVE[odds,]]


def start(behaviour: str) -> list[Assignment]:
    """ν, δ and ρ in closed form, from the covariances m_rs, if H were linear.

    Instruments that are free of u_0 give ν and δ, and cov(u_1, u_2) = 0 gives ρ. In the paper's
    system the smaller root F is the one with positive output elasticities; in the others the two
    roots for 1 + ρ differ in sign. Either way the admissible one has branch = -1.
    """
    observed = (x_0, x_1, x_2)
    b_1, b_2 = symbols("b_1 b_2", real=True)
    slope = {"paper": F, "known_shock": 1, "expected_profit": 0}[behaviour]
    residual = x_0 - b_1 * x_1 - b_2 * x_2
    normal = Matrix([covariance(residual, slope * x_0 - x, observed) for x in (x_1, x_2)])
    matrix = normal.jacobian([b_1, b_2])
    slopes = -matrix.adjugate() * normal.subs({b_1: 0, b_2: 0}) / matrix.det(method="laplace")
    steps = [(b_1, slopes[0]), (b_2, slopes[1]), (nu, b_1 + b_2), (delta, b_1 / nu)]
    if behaviour == "paper":
        curvature = solve(output_slope() - F, rho)[0]
        return [(F, _root(independence(), F)), *steps, (rho, curvature)]
    linear = {h: ces_system.log_mean(1)}
    first, second = (u.xreplace(linear) for u in ces_system.conditions(behaviour))
    return [*steps, (rho, _root(covariance(first, second, observed), rho))]


def _root(quadratic: Expr, unknown: Symbol) -> Expr:
    """With branch = -1, where the quadratic falls: the smaller root if it opens upwards."""
    c, b, twice_a = (quadratic.diff(unknown, k).subs(unknown, 0) for k in range(3))
    return (-b + branch * sqrt(b**2 - 2 * twice_a * c)) / twice_a


def in_given_units(level: Symbol, centre: Symbol) -> Matrix:
    """γ, δ, ρ, ν and σ, where ln Y = level + ν (x_2 + H).

    γ and δ are output and capital's share at K = L = 1, so H is here taken at z = -centre.
    """
    at_equal_inputs = share.subs(odds, _odds_at(-centre))
    return Matrix([exp(level + nu * H), at_equal_inputs, rho, nu, ces.sigma])


def _odds_at(offset: Expr) -> Expr:
    """The log odds of capital's share, which is H'(z), at z = ``offset``."""
    local = exact_curve().diff(z).subs(z, offset)
    return expand(log(cancel(local / (1 - local)).subs(delta, share).cancel()), force=True)


def from_input_ratio(mean_ratio: Symbol, slope: Symbol, price: Symbol, centre: Symbol) -> Matrix:
    """The odds and ρ from eq. (3.4) with R_1 = R_2, where ``price`` is the mean of ln(w/r)."""
    no_restraints = dict.fromkeys((ces_system.R_1, ces_system.R_2, ces_system.r), 1)
    undisturbed = dict.fromkeys((ces_system.u_1, ces_system.u_2), 0)
    line = -ces_system.input_ratio().subs(no_restraints | undisturbed | {ces_system.w: exp(price)})
    line = line.subs(log(delta), _odds_at(-centre) + log(1 - delta))
    (found,) = solve([line - mean_ratio, line.diff(price) - slope], [odds, rho], dict=True)
    return Matrix([found[odds], found[rho]])
