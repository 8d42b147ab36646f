"""The CES function, and the expansion of its logarithm about ρ = 0.

With z = ln(K/L) and t = -ρz, the model is ln Y = ln γ + ν ln L - (ν/ρ) ln(δ e^t + 1 - δ). The last
logarithm is the cumulant generating function of a draw that picks K with probability δ, so one
recurrence gives every order. With M inputs, z holds each input's log ratio to the last.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

from sympy import (
    Add,
    Dummy,
    Expr,
    Matrix,
    Mul,
    Poly,
    Rational,
    Symbol,
    exp,
    factorial,
    log,
    symbols,
)

from kmenta.derive.typesetting import factored

gamma, delta, nu = symbols("gamma delta nu", positive=True)
rho = Symbol("rho", real=True)
sigma = 1 / (1 + rho)

# A monomial in the log ratios, as the positions of its factors: z_1² z_3 is (0, 0, 2).
Term = tuple[int, ...]


def shares(inputs: int = 2) -> tuple[Expr, ...]:
    """The distribution parameters. They sum to one, so the last is no symbol."""
    free = (delta,) if inputs == 2 else symbols(f"delta_1:{inputs}", positive=True)
    return (*free, 1 - Add(*free))


def log_ces(log_inputs: Sequence[Expr]) -> Expr:
    """ln Y, from the logarithms of the inputs."""
    weighted = zip(shares(len(log_inputs)), log_inputs, strict=True)
    return log(gamma) - nu / rho * log(Add(*(share * exp(-rho * x) for share, x in weighted)))


def generating_function(t: Sequence[Expr]) -> Expr:
    """The part of the model that is not linear, as a function of t = -ρz."""
    return -rho / nu * (log_ces([*(-each / rho for each in t), 0]) - log(gamma))


@cache
def _share_motion(inputs: int) -> list[list[Poly]]:
    """Entry (i, j) is ds_i/dt_j in terms of s, the generating function's gradient.

    At t = 0 the gradient is δ, so the polynomials are written in δ.
    """
    free = shares(inputs)[:-1]
    t = [Dummy() for _ in free]
    gradient = Matrix([generating_function(t)]).jacobian(t)
    # Moving t only reweights the shares: the model at t is the model at 0 with s in place of δ.
    # So the Hessian at 0, as a function of δ, is the Hessian everywhere as a function of s.
    hessian = gradient.jacobian(t).xreplace(dict.fromkeys(t, 0))
    return [[Poly(entry, *free) for entry in row] for row in hessian.tolist()]


@cache
def cumulant(term: Term, inputs: int = 2) -> Poly:
    """The generating function's derivative at 0 by each t in ``term``: the chain rule on s."""
    free = shares(inputs)[:-1]
    if len(term) == 1:
        return Poly(free[term[0]], *free)
    lower, motion = cumulant(term[:-1], inputs), _share_motion(inputs)
    parts = [lower.diff(share) * motion[i][term[-1]] for i, share in enumerate(free)]
    return sum(parts[1:], parts[0])


def terms(order: int, inputs: int = 2) -> list[Term]:
    """The monomials up to ``order``, lowest degree first. The constant is the empty one."""
    ratios = range(inputs - 1)
    return [t for k in range(order + 1) for t in combinations_with_replacement(ratios, k)]


def coefficient(term: Term, inputs: int = 2) -> Expr:
    """The coefficient of one monomial in ln Y - ν ln(last input)."""
    if not term:
        return log(gamma)
    repeats = Mul(*(factorial(term.count(ratio)) for ratio in set(term)))
    polynomial = factored(cumulant(term, inputs).as_expr())
    return Mul(Rational((-1) ** (len(term) - 1), repeats), nu, rho ** (len(term) - 1), polynomial)


def coefficients(order: int, inputs: int = 2) -> list[Expr]:
    """The coefficient of each of ``terms``. Order 2 is Kmenta's, and order 4 Żółtowska's."""
    return [coefficient(term, inputs) for term in terms(order, inputs)]


def approximation(log_inputs: Sequence[Expr], order: int) -> Expr:
    """ln Y up to ``order`` in the log ratios."""
    *others, last = log_inputs
    inputs = len(log_inputs)
    return nu * last + Add(
        *(
            coefficient(term, inputs) * Mul(*(others[ratio] - last for ratio in term))
            for term in terms(order, inputs)
        )
    )
