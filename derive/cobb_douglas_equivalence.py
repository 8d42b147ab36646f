"""Indirect least squares, Hoch, maximum likelihood and moments agree, for any number of inputs.

Let Ω be the inputs' covariance matrix, c their covariances with output, and ι the vector with
1 for each variable input and 0 for each predetermined one. The covariance matrix of the
input-output ratios is S = Ω - cι' - ιc' + C_00 ιι'. So both Ω and S map the plane of
inv(Ω)c and inv(Ω)ι into the plane of c and ι, whatever the number of inputs.

Each method's equations can therefore be solved in two coordinates, with the inner products of
those vectors as symbols. Where the equations have only one solution, that is the one.
"""

from functools import cache

from sympy import Expr, ImmutableMatrix, Symbol, fraction, symbols

from kmenta.derive.cobb_douglas_estimators import RESIDUAL_VARIANCE, named, solve_linear
from kmenta.derive.rational_functions import lowest_terms

C_00 = Symbol("C_00")
OLS_RETURNS = Symbol("nuhat")  # ι' inv(Ω) c, the sum of the variable inputs' least-squares slopes
G = Symbol("g")  # ι' inv(Ω) ι

# Slopes have coordinates in (inv(Ω)c, inv(Ω)ι) and covariances in (c, ι), so Ω is the identity.
C, IOTA = ImmutableMatrix([1, 0]), ImmutableMatrix([0, 1])
LEAST_SQUARES = C
_INNER_PRODUCTS = ImmutableMatrix([[C_00 - RESIDUAL_VARIANCE, OLS_RETURNS], [OLS_RETURNS, G]])
_UNKNOWN = ImmutableMatrix(symbols("u_1 u_2"))


def _dot(covariances: ImmutableMatrix, slopes: ImmutableMatrix) -> Expr:
    return covariances.dot(_INNER_PRODUCTS * slopes)


def _times_s(slopes: ImmutableMatrix) -> ImmutableMatrix:
    total = _dot(IOTA, slopes)
    return slopes - C * total - IOTA * _dot(C, slopes) + C_00 * IOTA * total


def _indirect_least_squares() -> ImmutableMatrix:
    """Regress output on the ratios, S b = c - C_00 ι, and rescale."""
    b = solve_linear(_times_s(_UNKNOWN) - (C - C_00 * IOTA), _UNKNOWN)
    return b / (1 + _dot(IOTA, b))


def _hoch() -> ImmutableMatrix:
    """Kmenta (1964) eqs. (4) and (4c), in which two inputs' inv(S)ι is written out."""
    weights = solve_linear(_times_s(_UNKNOWN) - IOTA, _UNKNOWN)
    total = _dot(IOTA, weights)
    variance = RESIDUAL_VARIANCE / (1 - RESIDUAL_VARIANCE * total)
    return LEAST_SQUARES * (1 + variance * total) - variance * weights


def _maximum_likelihood() -> ImmutableMatrix:
    """The scores are (c - Ωa) / S_00 = ι / (1 - ι'a), and S_00 = the mean squared residual."""
    t = Symbol("t")
    a = solve_linear(C - _UNKNOWN - t * IOTA, _UNKNOWN)
    last = t * (1 - _dot(IOTA, a)) - (C_00 - 2 * _dot(C, a) + _dot(a, a))
    return a.xreplace(named([t], solve_linear([fraction(lowest_terms(last))[0]], [t])))


def _method_of_moments() -> ImmutableMatrix:
    """The residual's covariance with each input is its covariance with output, or 0 if fixed."""
    return solve_linear(C - _UNKNOWN - IOTA * (C_00 - _dot(C, _UNKNOWN)), _UNKNOWN)


@cache
def solutions() -> dict[str, ImmutableMatrix]:
    """Each method's elasticities, as the multiples of inv(Ω)c and inv(Ω)ι that they are made of."""
    return {
        "ils": lowest_terms(_indirect_least_squares()),
        "hoch": lowest_terms(_hoch()),
        "ml": lowest_terms(_maximum_likelihood()),
        "moments": lowest_terms(_method_of_moments()),
    }
