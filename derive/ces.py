"""The CES function, and the expansion of its logarithm about ρ = 0.

With z = ln(K/L) and t = -ρz, the model is ln Y = ln γ + ν ln L - (ν/ρ) ln(δ e^t + 1 - δ). The last
logarithm is the cumulant generating function of a draw that picks K with probability δ, so one
recurrence gives every order. With M inputs, z holds each input's log ratio to the last.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

from sympy import (
    ZZ,
    Add,
    Dummy,
    Expr,
    Integer,
    Mul,
    Rational,
    S,
    Symbol,
    exp,
    factorial,
    log,
    symbols,
)
from sympy.polys.rings import PolyElement, PolyRing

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
def _share_motion(inputs: int) -> list[list[PolyElement]]:
    """Entry (i, j) is ds_i/dt_j as a polynomial in s, the generating function's gradient.

    Moving t only reweights the shares: the model at t is the model at 0 with s in place of δ.
    So the Hessian at 0, as a function of δ, is the Hessian everywhere as a function of s.
    """
    free = shares(inputs)[:-1]
    t, polynomials = [Dummy() for _ in free], PolyRing(free, ZZ)
    function, origin = generating_function(t), dict.fromkeys(t, S.Zero)
    gradient = [function.diff(each) for each in t]
    return [[polynomials(entry.diff(each).xreplace(origin)) for each in t] for entry in gradient]


@cache
def cumulant(term: Term, inputs: int = 2) -> PolyElement:
    """The generating function's derivative at 0 by each t in ``term``: the chain rule on s."""
    motion = _share_motion(inputs)
    s = motion[0][0].ring.gens
    if len(term) == 1:
        return s[term[0]]
    lower = cumulant(term[:-1], inputs)
    return sum(lower.diff(share) * motion[i][term[-1]] for i, share in enumerate(s))


def _factors(polynomial: PolyElement) -> list[Expr]:
    """A cumulant with δ, 1 - δ and 1 - 2δ taken out, by trial: far quicker than factoring."""
    found = []
    for share in polynomial.ring.gens:
        for factor in (share, 1 - share, 1 - 2 * share):
            quotient, remainder = polynomial.div(factor)
            if not remainder:
                polynomial = quotient
                found.append(factor.as_expr())
    content = polynomial.content() * (-1 if polynomial.const() < 0 else 1)
    return [Integer(content), *found, polynomial.quo_ground(content).as_expr()]


def terms(order: int, inputs: int = 2) -> list[Term]:
    """The monomials up to ``order``, lowest degree first. The constant is the empty one."""
    ratios = range(inputs - 1)
    return [t for k in range(order + 1) for t in combinations_with_replacement(ratios, k)]


def coefficient(term: Term, inputs: int = 2) -> Expr:
    """The coefficient of one monomial in ln Y - ν ln(last input)."""
    if not term:
        return log(gamma)
    repeats = Mul(*(factorial(term.count(ratio)) for ratio in set(term)))
    constant, power = Rational((-1) ** (len(term) - 1), repeats), rho ** (len(term) - 1)
    return Mul(constant, nu, power, *_factors(cumulant(term, inputs)))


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
