"""One nest of a CES tree, in the parameters that the global search moves.

A nest joins two branches whose logarithms differ by u. Its log mean exceeds the second branch by

    gain = -ln(δ e^(-ρu) + 1 - δ) / ρ.

The search moves the log odds θ = ln(δ / (1 - δ)) rather than δ. A change of units then only
shifts θ, and as ρ grows the kink of the isoquant stays at u = θ/ρ, long after δ has rounded to 0
or 1. The symbols m, v, t and C are those of ``kmenta.derive.ces_exact``.
"""

from itertools import combinations_with_replacement

from sympy import (
    Abs,
    Add,
    Expr,
    Max,
    Min,
    Piecewise,
    Rational,
    Symbol,
    exp,
    factor,
    log,
    symbols,
)
from sympy.codegen.cfunctions import expm1, log1p

from kmenta.derive import ces
from kmenta.derive.ces import delta, gamma, nu, rho
from kmenta.derive.ces_exact import C, m, minor_share, series, side, t, v
from kmenta.derive.codegen.kernel import Assignment

u, theta = symbols("u theta", real=True)
first_is_major, nonzero_rho, shifted, capped = symbols("first_is_major nonzero_rho shifted capped")
tilt, share_change, share_motion = symbols("tilt share_change share_motion")
# -1/ρ, the gain over the major branch, and its derivatives by the minor branch's log odds and by ρ.
scale, lead, by_odds, by_rho = symbols("scale lead by_odds by_rho")

# Below e^-100 a smaller m only delays C, and beyond t = 200 C grows one for one with t.
_LEAST_ODDS, _LARGEST_T = 100, 200
# Each derivative of the gain that Newton's method needs, as the variables it is taken by.
ORDERS = [by for k in range(3) for by in combinations_with_replacement((u, theta, rho), k)]
CANCELLING = [order for order in ORDERS if rho in order and u not in order]


def gain() -> Expr:
    """The gain as the model has it."""
    return ces.log_ces([u, 0]).subs({gamma: 1, nu: 1, delta: 1 / (1 + exp(-theta))})


def minor_steps() -> list[Assignment]:
    """Which branch is the minor one, and its distribution parameter."""
    return [
        (first_is_major, Piecewise((1, theta > 0), (0, True))),
        (side, 1 - 2 * first_is_major),
        (m, 1 / (1 + exp(Min(Abs(theta), _LEAST_ODDS)))),
    ]


def value_steps() -> list[Assignment]:
    """From u, θ and ρ to C without a branch, which would double the cost of every row."""
    hair = Rational(1, 10**20)
    return [
        *minor_steps(),
        (nonzero_rho, Piecewise((hair, Abs(rho) < hair), (rho, True))),
        (t, -nonzero_rho * side * u),
        (shifted, t - Max(Abs(theta) - _LEAST_ODDS, 0)),
        (capped, Min(shifted, _LARGEST_T)),
        (tilt, m * expm1(capped)),
        (C, Max(log1p(tilt), shifted + log(m))),
        (scale, -1 / nonzero_rho),
        (lead, scale * C),
    ]


def derivative_steps() -> list[Assignment]:
    """The minor branch's share s = dC/dt, its distance from m, ds/dt, and two slopes."""
    return [
        (v, side * u),
        (share_change, (1 - m) * tilt / (1 + tilt)),
        (minor_share, m + share_change),
        (share_motion, minor_share * (1 - minor_share)),
        (by_odds, scale * share_change),
        (by_rho, scale * (lead - minor_share * v)),
    ]


def _differentiate(expression: Expr, variable: Symbol) -> Expr:
    """The chain rule through m, t, C and s.

    The log odds of m are ±θ and those of s are ±θ + t, so both move as the second cumulant says.
    """
    d_odds, d_t = (side * theta).diff(variable), (-rho * side * u).diff(variable)
    variance = ces.cumulant((0, 0)).as_expr()
    motions = {
        variable: 1,
        v: (side * u).diff(variable),
        t: d_t,
        m: variance.subs(delta, m) * d_odds,
        minor_share: variance.subs(delta, minor_share) * (d_odds + d_t),
        C: minor_share * d_t + (minor_share - m) * d_odds,
    }
    return Add(*(expression.diff(symbol) * motion for symbol, motion in motions.items()))


def _derivative(expression: Expr, order: tuple[Symbol, ...]) -> Expr:
    for variable in order:
        expression = _differentiate(expression, variable)
    return factor(factor(expression.subs(u, side * v)).subs({side**3: side}).subs(side**2, 1))


def derivative(order: tuple[Symbol, ...]) -> Expr:
    """A derivative of the gain. Those in ``CANCELLING`` lose digits as ρ nears 0."""
    closed = _derivative(-C / rho, order).subs(C, -rho * lead)
    if rho in order:
        closed = closed.subs(lead, minor_share * v - rho * by_rho)
    closed = factor(closed.subs(m, minor_share + rho * by_odds))
    closed = closed.replace(lambda part: part.is_Add, lambda part: part.collect(v, factor))
    closed = closed.subs(minor_share * (minor_share - 1), -share_motion)
    closed = closed.subs(1 / rho, -scale).subs(rho, nonzero_rho)
    major = first_is_major * u
    return closed + (major.diff(*order) if order else major)


def derivative_near_zero(order: tuple[Symbol, ...]) -> Expr:
    """One of the ``CANCELLING`` derivatives, from the series of C(t)/t."""
    return _derivative(v * series(5), order)
