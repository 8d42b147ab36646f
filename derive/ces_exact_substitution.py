"""Output elasticities and elasticities of substitution of the nested CES (X1, X2), (X3, X4).

A change of units only reweights the distribution parameters, and leaves elasticities alone. So
they are derived where every input is 1, and hold everywhere with each δ replaced by the share of
its branch at the point in question. Three inputs are the case δ_2 = 1.
"""

from functools import cache

from sympy import Expr, Matrix, expand, log, symbols
from sympy.polys.matrices import DomainMatrix

from kmenta.derive import ces
from kmenta.derive.ces import delta, gamma, nu, rho
from kmenta.derive.typesetting import factored

INPUTS = symbols("X_1:5", positive=True)
# The outer nest comes first, and then the two inner ones.
DELTAS = (delta, *symbols("delta_1 delta_2", positive=True))
RHOS = (rho, *symbols("rho_1 rho_2", real=True))
SHARES = symbols("s s_1 s_2", positive=True)


def log_mean(first: Expr, second: Expr, nest: int) -> Expr:
    """The log of one nest's CES mean, from the logarithms of its two branches."""
    own = {gamma: 1, nu: 1, delta: DELTAS[nest], rho: RHOS[nest]}
    a, b = symbols("a b", real=True)
    return ces.log_ces([a, b]).subs(own).subs({a: first, b: second})


@cache
def _slopes() -> tuple[Matrix, Matrix]:
    """The gradient and Hessian of ln(Y/γ)/ν, which has the isoquants of Y, at unit inputs."""
    x = [log(each) for each in INPUTS]
    level = log_mean(log_mean(x[0], x[1], 1), log_mean(x[2], x[3], 2), 0)
    gradient = Matrix([level]).jacobian(INPUTS)
    there = dict.fromkeys(INPUTS, 1)
    as_shares = dict(zip(DELTAS, SHARES, strict=True))
    first, second = (
        each.xreplace(there).xreplace(as_shares).applyfunc(expand)
        for each in (gradient, gradient.jacobian(INPUTS))
    )
    return first, second


def output_elasticity(i: int) -> Expr:
    """∂ln Y/∂ln X_i."""
    return nu * factored(_slopes()[0][i])


def hicks(i: int, j: int) -> Expr:
    """The Hicks-McFadden elasticity: along an isoquant, with the other inputs held still."""
    f, ff = _slopes()
    bending = 2 * ff[i, j] / (f[i] * f[j]) - ff[i, i] / f[i] ** 2 - ff[j, j] / f[j] ** 2
    return factored((1 / f[i] + 1 / f[j]) / bending)


def allen(i: int, j: int) -> Expr:
    """The Allen-Uzawa elasticity, from the bordered Hessian: all inputs adjust."""
    f, ff = _slopes()
    bordered = DomainMatrix.from_Matrix(Matrix([[0, *f]]).col_join(f.T.row_join(ff)))
    rest = [[k for k in range(5) if k != 1 + dropped] for dropped in (i, j)]
    minor, whole = map(bordered.domain.to_sympy, (bordered.extract(*rest).det(), bordered.det()))
    return factored(sum(f) * (-1) ** (i + j) * minor / whole)
