"""The estimating equations of the CES with its marginal-productivity conditions."""

from sympy import Expr, Matrix, cancel, exp, fraction, horner, log, symbols
from sympy.codegen.cfunctions import expm1, log1p

from kmenta.derive import ces, ces_system
from kmenta.derive import ces_system_equations as equations
from kmenta.derive.ces import delta, nu, rho
from kmenta.derive.ces_system_equations import CURVE, PARAMETERS, odds, share, z
from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.typesetting import factored

HIGHEST_ORDER = 6
_BOX = {nu: (0.1, 0.95), rho: (-0.9, 5.0)}
_ON_SERIES = "Columns are x_0, x_1, x_2, H, H_odds, H_rho, H_odds_odds, H_odds_rho and H_rho_rho."


def _exact_curve() -> Kernel:
    """Each derivative of H is a polynomial in z, H and the share at z, which is H'(z)."""
    curve = equations.exact_curve()
    value, local, growth = symbols("value local growth", real=True)
    power = exp(-rho * z)
    named = {-rho * curve: -rho * value, power: local * (1 - delta) / (delta * (1 - local))}
    derivatives = equations.with_curve_derivatives(curve)
    compact = [_by_powers(cancel(each.subs(list(named.items())))) for each in derivatives]
    steps = [
        (delta, share),
        (growth, delta * expm1(-rho * z)),
        (value, -log1p(growth) / rho),
        (local, (delta + growth) / (1 + growth)),
    ]
    return Kernel(
        "exact_curve",
        "H(z) and its first and second derivatives by the odds and ρ, for ρ away from 0.",
        {z: (-3, 3), odds: (-4, 4), rho: (0.05, 3)},
        {"curve": Matrix(compact)},
        steps,
        {"curve": Matrix(derivatives).xreplace({delta: share})},
        accuracy=1e-10,
    )


def _by_powers(expression: Expr) -> Expr:
    top, bottom = fraction(expression)
    return horner(top, *sorted(top.free_symbols, key=str, reverse=True)) / bottom


def _series_curve() -> Kernel:
    coefficients = [each.subs(nu, 1) for each in ces.coefficients(HIGHEST_ORDER)[1:]]
    table = Matrix([equations.with_curve_derivatives(each) for each in coefficients]).T
    return Kernel(
        "series_curve",
        f"The coefficients of z to z^{HIGHEST_ORDER} in H and in its five derivatives.",
        {odds: (-4, 4), rho: (-1, 3)},
        {"coefficients": table.applyfunc(factored)},
        [(delta, share)],
    )


def _in_given_units() -> Kernel:
    level, centre = symbols("level centre", real=True)
    values = equations.in_given_units(level, centre)
    by_parameters = Matrix(5, 3, equations.gradients(list(values)))
    curve = dict.fromkeys(list(CURVE.values())[:3], (-2.0, 2.0))
    return Kernel(
        "in_given_units",
        "γ, δ, ρ, ν and σ, and their derivatives by ν, the odds, ρ and the level.\n\n"
        "H and its derivatives are those at K = L.",
        {nu: (0.1, 2), odds: (-4, 4), rho: (-0.9, 3), level: (-3, 3), centre: (-5, 5), **curve},
        {"values": values, "jacobian": by_parameters.row_join(values.diff(level))},
    )


def _from_input_ratio() -> Kernel:
    ratio, slope, price, centre = symbols("mean_ratio slope mean_price centre", real=True)
    values = equations.from_input_ratio(ratio, slope, price, centre)
    return Kernel(
        "from_input_ratio",
        "The odds and ρ from the regression of ln(K/L) on ln(w/r), where R_1 = R_2.\n\n"
        "The derivatives are by the mean of ln(K/L) and the slope.",
        {ratio: (-3, 3), slope: (0.1, 3), price: (-3, 3), centre: (-3, 3)},
        {"values": values, "jacobian": values.jacobian([ratio, slope]).applyfunc(factored)},
    )


def _with_two_derivatives(name: str, what: str, combinations: list[Expr]) -> Kernel:
    first = equations.gradients(combinations)
    rows = equations.loadings([*combinations, *first, *equations.gradients(first)])
    doc = f"{what}, then the gradients, then the Hessians, by ν, the odds and ρ.\n\n{_ON_SERIES}"
    return Kernel(name, doc, _BOX, {"loadings": rows})


def _log_jacobian() -> Kernel:
    value = Matrix([log(ces_system.jacobian() ** 2) / 2])
    gradient = value.jacobian(PARAMETERS).applyfunc(factored)
    return Kernel(
        "log_jacobian",
        "ln |∂u/∂x|, with its gradient and Hessian by ν, the odds and ρ.",
        _BOX,
        {"value": value[0], "gradient": gradient.T, "hessian": gradient.jacobian(PARAMETERS)},
    )


def _orthogonality(behaviour: str) -> Kernel:
    u_0, u_1, u_2 = equations.disturbances(behaviour)
    series = [u_0, u_0, u_1, u_0, *equations.regressors(behaviour), u_2, CURVE[rho,]]
    return Kernel(
        f"orthogonality_{behaviour}",
        "Four series, the four with which they are uncorrelated, and then the gradients of all.\n\n"
        f"The first three pairs define indirect least squares.\n{_ON_SERIES}",
        _BOX,
        {"loadings": equations.loadings([*series, *equations.gradients(series)])},
    )


def _start(behaviour: str) -> Kernel:
    near = {(0, 0): 1.0, (0, 1): 0.9, (0, 2): 0.9, (1, 1): 1.1, (1, 2): 0.7, (2, 2): 1.2}
    box = {ces_system.moment("m", *at): (m - 0.01, m + 0.01) for at, m in near.items()}
    return Kernel(
        f"start_{behaviour}",
        "ν, δ and ρ from the covariances of x_0, x_1 and x_2, if H were linear.\n\n"
        "branch is -1 for the root that can be admissible, and 1 for the other.",
        box | {equations.branch: (-1, 1)},
        {"estimate": Matrix([nu, delta, rho])},
        equations.start(behaviour),
    )


def kernels() -> list[Kernel]:
    """The curve, the map to the reported parameters, and each behaviour's equations."""
    production = equations.disturbances("paper")[:1]
    found = [
        _exact_curve(),
        _series_curve(),
        _in_given_units(),
        _from_input_ratio(),
        _log_jacobian(),
        _with_two_derivatives("technical_disturbance", "u_0", production),
    ]
    for behaviour in ces_system.BEHAVIOURS:
        name, system = f"disturbances_{behaviour}", equations.disturbances(behaviour)
        found.append(_with_two_derivatives(name, "u_0, u_1 and u_2", system))
        found += [_orthogonality(behaviour), _start(behaviour)]
    return found
