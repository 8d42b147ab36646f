"""What cutting the series off costs, and where the series stops converging."""

from sympy import Dummy, Expr, Symbol, exp, expand_complex, log, solve, sqrt

from kmenta.derive import ces
from kmenta.derive.typesetting import factored

log_ratio = Symbol("z", real=True)


def truncation_error(order: int) -> Expr:
    """The approximate minus the exact ln Y, at z = ln(K/L). The level of the inputs cancels."""
    return ces.approximation([log_ratio, 0], order) - ces.log_ces([log_ratio, 0])


def leading_error(order: int) -> Expr:
    """The first term of the truncation error."""
    return -ces.coefficient((0,) * (order + 1)) * log_ratio ** (order + 1)


def radius_of_convergence(admissible: bool = True) -> Expr:
    """The series converges where |ρz| is below this, and diverges where it is above.

    The generating function ln(δ e^t + 1 - δ) is analytic but for the zeros of its argument. There
    e^t takes one value, so the zeros are that value's logarithms, of which the principal one is
    nearest to 0. The value is negative for 0 < δ < 1, and positive for an inadmissible δ.
    """
    t, power, size = Dummy(), Dummy(), Dummy(positive=True)
    bracket = exp(ces.generating_function([t])).xreplace({exp(t): power})
    (value,) = solve(bracket, power)
    sign = -1 if admissible else 1
    real, imaginary = expand_complex(log(sign * size)).as_real_imag()
    distance = sqrt(real**2 + imaginary**2)
    return distance.xreplace({size: factored(sign * value)})
