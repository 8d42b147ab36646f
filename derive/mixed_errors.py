"""Cobb-Douglas output with two errors, y = alpha_0 x_1^alpha_1 ... x_k^alpha_k e^u + v.

Kelejian (1971) uses the errors' means and variances alone. Goldfeld and Quandt (1970) take both
errors to be normal, and maximise the likelihood.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from sympy import (
    Expr,
    Matrix,
    Mul,
    Poly,
    S,
    Symbol,
    cancel,
    exp,
    expand,
    expand_log,
    factor,
    hessian,
    log,
    pi,
    solve,
    sqrt,
    symbols,
)

alpha_0, A, B = symbols("alpha_0 A B", positive=True)
sigma_phi, sigma_u, sigma_v = symbols("sigma_phi sigma_u sigma_v", positive=True)
phi, u, v, y = symbols("phi u v y", real=True)
# The mean of output and its logarithm; the logarithm of the function itself, without errors.
m = Symbol("m", positive=True)
eta, mu = symbols("eta mu", real=True)
# Var(y) = relative * m^2 + additive.
relative, additive = symbols("relative additive", positive=True)
# The two errors in standard deviations.
a, b = symbols("a b", real=True)
PARAMETERS = (mu, sigma_u, sigma_v)


class Moments(NamedTuple):
    mean: Expr
    variance: Expr


class Derivatives(NamedTuple):
    """Of one row's log likelihood, with respect to ``PARAMETERS``."""

    score: Matrix
    hessian: Matrix


def _averaged(polynomial: Expr, variables: tuple[Symbol, ...], moment: Callable[..., Expr]) -> Expr:
    """An expectation, which is linear: each monomial gives way to its ``moment(*powers)``."""
    terms = Poly(polynomial, *variables).terms()
    return sum((coefficient * moment(*powers) for powers, coefficient in terms), S.Zero)


def input_index(inputs: int) -> Expr:
    """x_1^alpha_1 ... x_k^alpha_k."""
    numbers = range(1, inputs + 1)
    return Mul(*(Symbol(f"x_{i}", positive=True) ** Symbol(f"alpha_{i}") for i in numbers))


def conditional_moments(index: Expr) -> Moments:
    """The mean and variance of output given the inputs, Kelejian (1971) eqs. (2)-(4).

    Write e^u = A + phi. Then phi and v have mean zero and are independent, so the moments of
    their products are the products of their moments.
    """

    def moment(of_phi: int, of_v: int) -> Expr:
        return (1, 0, sigma_phi**2)[of_phi] * (1, 0, sigma_v**2)[of_v]

    output = alpha_0 * index * (A + phi) + v
    mean = _averaged(output, (phi, v), moment)
    return Moments(mean, _averaged((output - mean) ** 2, (phi, v), moment))


@cache
def variance_given_mean() -> Expr:
    """The variance in terms of the mean m: alpha_0 drops out, and so is not identified."""
    index = Symbol("index", positive=True)
    mean, variance = conditional_moments(index)
    (by_mean,) = solve(mean - m, index)
    named = {sigma_phi: A * sqrt(relative), sigma_v: sqrt(additive)}
    return variance.subs(index, by_mean).subs(named)


def normal_log_density(error: Expr, deviation: Expr) -> Expr:
    return -((error / deviation) ** 2) / 2 - log(deviation) - log(2 * pi) / 2


def lognormal_moment(power: int) -> Expr:
    """E e^(power u) for normal u of mean zero.

    The integrand's exponent is a quadratic in u with the density's own curvature. What is left
    after completing the square is its peak.
    """
    exponent = power * u - (u / sigma_u) ** 2 / 2
    (peak,) = solve(exponent.diff(u), u)
    return exp(exponent.subs(u, peak))


@cache
def relative_variance_if_normal() -> Expr:
    """Var(e^u) / E(e^u)^2."""
    return lognormal_moment(2) / lognormal_moment(1) ** 2 - 1


@cache
def scale_if_normal() -> tuple[Expr, Expr]:
    """sigma_u^2 and ln(B / alpha_0), from the relative variance: a density identifies alpha_0."""
    variance = Symbol("variance", positive=True)
    (root,) = solve(relative_variance_if_normal().subs(sigma_u**2, variance) - relative, variance)
    return root, log(lognormal_moment(1)).subs(sigma_u**2, root)


def joint_log_density() -> Expr:
    """Of output y and the multiplicative error u. Its integral over u is the likelihood."""
    return normal_log_density(u, sigma_u) + normal_log_density(y - exp(mu + u), sigma_v)


def posterior_moment(of_a: int, of_b: int) -> Expr:
    """The symbol for E(a^i b^j | y)."""
    powers = (("a", of_a), ("b", of_b))
    name = "".join(f"{letter}{power}" for letter, power in powers if power)
    return Symbol(f"E_{name}", real=True) if name else S.One


@cache
def likelihood_derivatives() -> Derivatives:
    """The score and Hessian, in moments of the errors given y.

    With w = mu + u as the variable of integration, differentiate under the integral. The score
    is the expected score of the pair (y, w); the Hessian is the pair's expected Hessian plus the
    variance of its score. All are polynomials in a = u / sigma_u and b = v / sigma_v.
    """
    w = Symbol("w", real=True)
    pair = joint_log_density().subs(u, w - mu)
    score = Matrix([pair]).jacobian(PARAMETERS).T

    def expected(entry: Expr) -> Expr:
        in_errors = entry.subs(y, exp(w) + b * sigma_v).subs(w, mu + a * sigma_u)
        return _averaged(expand(in_errors), (a, b), posterior_moment)

    mean = score.applyfunc(expected)
    second = (hessian(pair, PARAMETERS) + score * score.T).applyfunc(expected)
    return Derivatives(mean.applyfunc(factor), (second - mean * mean.T).applyfunc(factor))


def multiplicative_log_density() -> Expr:
    """Of y where sigma_v = 0: the lognormal."""
    return normal_log_density(log(y) - mu, sigma_u) - log(y)


def additive_log_density() -> Expr:
    """Of y where sigma_u = 0: the normal."""
    return normal_log_density(y - exp(mu), sigma_v)


def entry_score(log_density: Expr, shifted: Symbol) -> Expr:
    """The slope of the log likelihood in the variance of an absent error, at zero.

    Adding a normal error to ``shifted`` smooths the density f as heat does, so that f grows
    with the error's variance at the rate f''/2.
    """
    return (log_density.diff(shifted, 2) + log_density.diff(shifted) ** 2) / 2


def quadrature_path(t: Symbol) -> tuple[Expr, Expr]:
    """The errors (a, b) that explain y, as a curve on which neither moves faster than t/sigma_u.

    Output before the additive error is (sigma_v / sigma_u) ln(1 + e^t). That is exponential in t
    where v dominates, so that a is linear in t, and linear where u dominates, so that b is. Equal
    steps in t therefore resolve the integrand, however small one error is beside the other.
    """
    produced = sigma_v / sigma_u * log(1 + exp(t))
    return expand_log(log(produced) - mu) / sigma_u, cancel((y - produced) / sigma_v)
