"""The log-CES and its derivatives, arranged so that floating point loses nothing.

Call the input with the smaller distribution parameter the minor one, that parameter m, and v the
log of the minor input over the major. With t = -ρv the log of the CES mean is

    ln(major input) + v C(t) / t,     C(t) = ln(1 - m + m e^t).

As m ≤ 1/2, the argument of the logarithm never cancels. Where t is near 0, C(t)/t is taken from
its series, whose coefficients are the cumulants of ``kmenta.derive.ces``.
"""

from sympy import (
    Abs,
    Add,
    Expr,
    Matrix,
    Piecewise,
    Rational,
    Symbol,
    exp,
    factorial,
    log,
    symbols,
)
from sympy.codegen.cfunctions import expm1, log1p
from sympy.codegen.numpy_nodes import logaddexp

from kmenta.derive import ces
from kmenta.derive.ces import delta, gamma, nu, rho
from kmenta.derive.codegen.kernel import Assignment
from kmenta.derive.typesetting import factored

log_k, log_l = symbols("log_k log_l", real=True)
side, m, v, t, log_t, C = symbols("side m v t log_t C", real=True)
major, minor_share, major_share = symbols("major minor_share major_share", real=True)

_NO_OVERFLOW = 200  # e^t is a floating-point number up to here, and so is its cube


def series(order: int) -> Expr:
    """C(t)/t from the first ``order`` cumulants."""
    cumulants = (ces.cumulant((0,) * k).as_expr().subs(delta, m) for k in range(1, order + 1))
    return Add(*(factored(c) / factorial(k + 1) * t**k for k, c in enumerate(cumulants)))


def steps() -> list[Assignment]:
    """From the model's own symbols to m, v, t and C."""
    first_is_minor = delta < Rational(1, 2)
    return [
        (side, Piecewise((1, first_is_minor), (-1, True))),
        (m, Piecewise((delta, first_is_minor), (1 - delta, True))),
        (major, Piecewise((log_l, first_is_minor), (log_k, True))),
        (v, side * (log_k - log_l)),
        (t, -rho * v),
        (
            C,
            Piecewise(
                (log1p(m * expm1(t)), t < _NO_OVERFLOW), (logaddexp(log(m) + t, log1p(-m)), True)
            ),
        ),
    ]


def log_mean() -> Expr:
    """The log of the CES mean of K and L."""
    return major + v * Piecewise((series(2), Abs(t) < Rational(1, 10**8)), (C / t, True))


def log_output() -> Expr:
    """ln Y."""
    return log(gamma) + nu * log_mean()


def gradient_steps() -> list[Assignment]:
    """Each input's share in the mean's growth. The minor input's is dC/dt."""
    log_odds = Symbol("log_odds", real=True)
    return [
        (log_t, log(t)),
        (log_odds, t + log(m) - log1p(-m)),
        (minor_share, 1 / (1 + exp(-log_odds))),
        (major_share, 1 / (1 + exp(log_odds))),
    ]


def parameter_gradient() -> Matrix:
    """The derivatives of ln Y by γ, δ, ρ and ν."""
    # dC/dm is (e^t - 1) / (1 + m (e^t - 1)). For large t that is 1 / (m + e^-t), taken in logs.
    by_m = Piecewise(
        (series(2).diff(m), Abs(t) < Rational(1, 10**8)),
        (1 / (t * (m + 1 / expm1(t))), t < _NO_OVERFLOW),
        (exp(-logaddexp(log(m), -t) - log_t), True),
    )
    by_t = Piecewise(
        (series(8).diff(t), Abs(t) < Rational(1, 50)),
        ((C / t).diff(t) + (C / t).diff(C) * minor_share, True),
    )
    return Matrix([1 / gamma, nu * v * side * by_m, nu * v * (-v) * by_t, log_mean()])


def output_elasticities() -> Matrix:
    """The derivatives of ln Y by ln K and ln L."""
    orders = ((minor_share, major_share), (major_share, minor_share))
    return Matrix([nu * Piecewise((one, side > 0), (other, True)) for one, other in orders])
