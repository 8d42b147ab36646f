"""Żółtowska's fourth-order regression in her letters, and the moments of its estimators.

Her A, b, c and r are γ, δ, ν and ρ. The estimators of b and r are ratios of normal coefficients
and have no moments, so she truncates each denominator on the left. X_0, X, Y and Z below are
normal with unit variance.
"""

from functools import cache

from sympy import (
    Expr,
    Matrix,
    Poly,
    Symbol,
    cancel,
    exp,
    expand,
    factor,
    solve,
    sqrt,
    symbols,
)

from kmenta.derive import ces, ces_regression
from kmenta.derive.mixed_errors import Moments, lognormal_moment, sigma_u
from kmenta.derive.typesetting import factored

A, b, c = symbols("A b c", positive=True)
r = Symbol("r", real=True)
HER_LETTERS = {ces.gamma: A, ces.delta: b, ces.nu: c, ces.rho: r}

a_0, a_1, a_2, a_3 = symbols("a_:4", real=True)
mu, mu_0, mu_1, mu_c, mu_y = symbols("mu mu_0 mu_1 mu_c mu_y", real=True)
sigma_0, sigma_1, sigma_2, sigma_3, sigma_c = symbols("sigma_:4 sigma_c", positive=True)
r_12, r_13, r_23, r_1c = symbols("r_12 r_13 r_23 r_1c", real=True)
# The mean and variance of 1/X_0.
reciprocal_mean, reciprocal_variance = symbols("M V", positive=True)
# The mean and standard deviation of a_3 given a_1 and a_2.
mean_3, spread_3 = Symbol("m_3", real=True), Symbol("s_3", positive=True)
X, Y, Z, W = symbols("X Y Z W", real=True)


def coefficients() -> dict[Symbol, Expr]:
    """a_0 to a_5 of her eq. (6)."""
    found = ces_regression.regression_coefficients(4)
    return {name: value.xreplace(HER_LETTERS) for name, value in found.items()}


def estimators() -> dict[Symbol, Expr]:
    """A, b, c and r from the first four coefficients, her eq. (8)."""
    return {hers: ces_regression.recovery()[ours.name] for ours, hers in HER_LETTERS.items()}


def _over_z(expression: Expr) -> Moments:
    """The moments of what is linear in the standard normal Z, with all else held still."""
    return Moments(expression.subs(Z, 0), expression.diff(Z) ** 2)


def reciprocal_integrand() -> Expr:
    """Of E(1/X_0) over X from the truncation point up, but for a constant factor."""
    return exp(-((X - mu) ** 2) / 2) / X


@cache
def critical_truncation() -> Expr:
    """Her a_KR: the local minimum of the integrand of E(1/X_0), where X_0 has the mean mu > 2.

    Below it the integrand rises towards its pole. It is the lower of the two turning points.
    """
    turning_points = solve(reciprocal_integrand().diff(X), X)
    return min(turning_points, key=lambda point: point.subs(mu, 3))


def moments_of_scale() -> Moments:
    """Of the estimator of A, the exponential of a normal a_0."""
    first, second = (lognormal_moment(k).subs(sigma_u, sigma_0) for k in (1, 2))
    level = estimators()[A].subs(a_0, mu_0)
    return Moments(level * first, level**2 * first**2 * expand(second / first**2 - 1))


@cache
def share_terms() -> tuple[Expr, Expr, Expr]:
    """Q, R and S such that the estimator of b is R + Q/X_0 + sqrt(S) Z/X_0.

    Its denominator a_1 + a_2 is sigma_c X_0. Its numerator is its regression on X_0, plus an
    independent remainder.
    """
    numerator = mu_1 + sigma_1 * (r_1c * (X - mu_c / sigma_c) + sqrt(1 - r_1c**2) * Z)
    ratio = estimators()[b].subs(a_2, sigma_c * X - a_1).subs(a_1, numerator)
    mean, variance = _over_z(ratio * X)
    return factor(mean.subs(X, 0)), mean.diff(X), variance


def moments_of_share() -> Moments:
    """Of the estimator of b, her eq. (14): the variance of the mean, plus the mean variance."""
    q, constant, s = share_terms()
    second = reciprocal_variance + reciprocal_mean**2
    return Moments(constant + q * reciprocal_mean, s * second + q**2 * reciprocal_variance)


@cache
def loadings() -> Matrix:
    """Of (a_1, a_2, a_3) on the independent (X, Y, Z): the covariance's Cholesky factor."""
    correlation = Matrix([[1, r_12, r_13], [r_12, 1, r_23], [r_13, r_23, 1]])
    unit, variances = correlation.LDLdecomposition(hermitian=False)
    scales = Matrix.diag(*(sqrt(factored(each)) for each in variances.diagonal()))
    return Matrix.diag(sigma_1, sigma_2, sigma_3) * unit.applyfunc(factored) * scales


@cache
def cross_moment_terms() -> list[Expr]:
    """β_1 to β_5: E(a_3²/(a_1 a_2)) in the means of 1, 1/X, 1/W, 1/(XW) and X/W.

    In her letters a_1 = aX, a_2 = W = bX + cY and a_3 = dX + eY + fZ + g. A sixth term in
    W/X = b + cY/X joins the first two, if Y is independent of X. Truncating W breaks that, so
    this form is exact only where the truncation of a_2 removes next to nothing.
    """
    a, slope, own, d, e, f, g = symbols("a b c d e f g", real=True)
    mean, variance = _over_z(d * X + e * (W - slope * X) / own + f * Z + g)
    of = Poly((mean**2 + variance) / a, X, W).coeff_monomial  # each is then divided by XW
    terms = [of(X * W) + slope * of(W**2), of(W) + own * mu_y * of(W**2), of(X), of(1), of(X**2)]
    return [factor(cancel(term)) for term in terms]


def moments_of_substitution_given_slopes() -> Moments:
    """Of the estimator of r given a_1 and a_2, which leave a_3 normal.

    Averaging over the truncated (a_1, a_2) solves her second open problem. The variance has
    poles at a_1 = 0 and a_2 = 0, so it exists if and only if both are kept away from zero.
    """
    return _over_z(estimators()[r].subs(a_3, mean_3 + spread_3 * Z))
