"""Each Cobb-Douglas estimator as a function of sample moments, from its own principle."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import (
    Expr,
    ImmutableMatrix,
    MatrixBase,
    Symbol,
    factor_list,
    fraction,
    linear_eq_to_matrix,
    log,
    solve,
)

from kmenta.derive.cobb_douglas_model import CobbDouglas, column
from kmenta.derive.probability_limits import sample_means, symmetric_matrix
from kmenta.derive.rational_functions import lowest_terms

S_00, RESIDUAL_VARIANCE = Symbol("S_00"), Symbol("Shat_00")


@dataclass(frozen=True)
class Estimator:
    """Estimates of the elasticities and of S_00. They may use the statistics that ``steps`` names.

    A step is a function of the sample moments and of earlier steps.
    """

    steps: Mapping[Symbol, Expr]
    elasticities: ImmutableMatrix
    technical_variance: Expr

    def in_moments(self, value: Any = None) -> Any:
        """``value``, by default the elasticities, in the sample moments alone."""
        value = self.elasticities if value is None else value
        for symbol, step in reversed(list(self.steps.items())):
            value = value.xreplace({symbol: step})
        return value


def solve_linear(equations: Any, unknowns: Any) -> ImmutableMatrix:
    """The unknowns at which the linear ``equations`` are 0, by Cramer's rule."""
    matrix, right = linear_eq_to_matrix([each.expand() for each in equations], list(unknowns))
    return lowest_terms(matrix.adjugate(method="laplace") * right / matrix.det(method="laplace"))


def named(symbols: Any, values: Any) -> dict[Symbol, Expr]:
    """Each symbol with the value at its place."""
    return dict(zip(symbols, values, strict=True))


def regression(moments: MatrixBase, slopes: ImmutableMatrix) -> tuple[ImmutableMatrix, Expr]:
    """Least squares of the first variable on the others.

    Returns the slopes' values, and the residual variance in terms of the slopes.
    """
    weights = ImmutableMatrix([1, *-slopes])
    variance = weights.dot(moments * weights)
    normal_equations = [variance.diff(slope) for slope in slopes]
    # The residual is uncorrelated with the regressors, which leaves its covariance with the first.
    return solve_linear(normal_equations, slopes), weights.dot(moments[:, 0])


@cache
def least_squares(model: CobbDouglas) -> Estimator:
    """Ordinary least squares on the production function."""
    slopes = column("ahat", 1, model.inputs)
    values, variance = regression(model.moments, slopes)
    steps = named(slopes, values) | {RESIDUAL_VARIANCE: variance}
    return Estimator(steps, slopes, RESIDUAL_VARIANCE)


@cache
def indirect_least_squares(model: CobbDouglas) -> Estimator:
    """Kmenta (1964) eqs. (5)-(6), and Kmenta and Joseph (1963) eq. (13).

    Input-output ratios and predetermined inputs are free of the technical disturbance, so
    regressing output on them is consistent. Solving that regression for output again gives
    the production function.
    """
    to_ratios = ImmutableMatrix([[1] + [0] * model.inputs]).col_join(model.jacobian[1:, :])
    moments, slopes = symmetric_matrix("M", model.inputs + 1), column("b", 1, model.inputs)
    values, variance = regression(moments, slopes)
    steps = named(moments, (to_ratios * model.moments * to_ratios.T).expand())
    residual = ImmutableMatrix([1, *-slopes]).T * to_ratios
    return Estimator(
        steps | named(slopes, values), -residual[0, 1:].T / residual[0], variance / residual[0] ** 2
    )


def economic_covariance(model: CobbDouglas) -> ImmutableMatrix:
    """The symbols for the sample covariances of the economic disturbances."""
    return symmetric_matrix("Shat", model.inputs + 1)[1:, 1:]


@cache
def hoch_statistics(model: CobbDouglas) -> dict[Symbol, Expr]:
    """What Hoch computes: least squares, and Kmenta (1964) eqs. (4a), (4b) and (4d)."""
    economic = model.disturbance_moments(model.elasticities)[1:, 1:].expand()
    return {**least_squares(model).steps, **named(economic_covariance(model), economic)}


@cache
def moments_in_hoch_statistics(model: CobbDouglas) -> dict[Symbol, Expr]:
    """The way back, as in Kmenta (1964) eq. (12).

    The least-squares residual is uncorrelated with each input, so its covariance with an
    input-output ratio is minus its own variance.
    """
    jacobian = model.jacobian.xreplace(named(model.elasticities, least_squares(model).elasticities))
    border = jacobian[1:, 0] * RESIDUAL_VARIANCE
    covariance = ImmutableMatrix([[RESIDUAL_VARIANCE, *border]]).col_join(
        border.row_join(economic_covariance(model))
    )
    inverse = jacobian.adjugate() / jacobian.det()
    return named(model.moments, lowest_terms(inverse * covariance * inverse.T))


@dataclass(frozen=True)
class HochCorrection:
    """Least squares freed of its bias, in Hoch's statistics."""

    given_variance: ImmutableMatrix  # the elasticities, if S_00 were known
    root: Expr  # the estimate of S_00
    other_root: Expr


@cache
def hoch_correction(model: CobbDouglas) -> HochCorrection:
    """Equate least squares to its probability limit, and solve for the true values.

    That gives the elasticities in terms of S_00, which is in turn the variance of the residual
    that they leave: a quadratic in S_00. The root to take is the one at which the model also
    gives the residual variance that least squares found.
    """
    ols, truth = least_squares(model), model.elasticities
    structure = model.structure(model.covariance)
    estimated = named(model.covariance[1:, 1:], economic_covariance(model))
    limit = structure.plim(ols.in_moments()).xreplace(estimated)
    elasticities = solve_linear(_numerators(limit - ols.elasticities), truth)

    variance = model.disturbance_moments(elasticities)[0, 0]
    (quadratic,) = _numerators([variance.xreplace(moments_in_hoch_statistics(model)) - S_00])
    factors = [factor for factor, _ in factor_list(quadratic)[1] if factor.has(S_00)]
    roots = [solve_linear([factor], [S_00])[0] for factor in factors]

    residual = structure.plim(ols.in_moments(RESIDUAL_VARIANCE)).xreplace(estimated)
    (root,) = (r for r in roots if lowest_terms(residual.subs(S_00, r)) == RESIDUAL_VARIANCE)
    (other_root,) = set(roots) - {root}
    return HochCorrection(elasticities, root, other_root)


def _numerators(values: Any) -> Sequence[Expr]:
    return [fraction(lowest_terms(value))[0] for value in values]


def _hoch(model: CobbDouglas, zero: Sequence[Symbol]) -> Estimator:
    correction, assumed = hoch_correction(model), dict.fromkeys(zero, 0)
    variance = Symbol("Stilde_00")
    steps = {symbol: step for symbol, step in hoch_statistics(model).items() if symbol not in zero}
    steps[variance] = lowest_terms(correction.root.subs(assumed))
    slopes = least_squares(model).elasticities
    bias = lowest_terms(slopes - correction.given_variance.subs(assumed).subs(S_00, 1))
    return Estimator(steps, slopes - variance * bias, variance)


@cache
def hoch(model: CobbDouglas) -> Estimator:
    """Hoch's generalized estimator, Kmenta (1964) eq. (4)."""
    return _hoch(model, ())


@cache
def hoch_uncorrelated(model: CobbDouglas) -> Estimator:
    """Kmenta and Joseph (1963) eq. (6); with a predetermined input, their eq. (7)."""
    economic = economic_covariance(model)
    return _hoch(model, [economic[p, q] for p in range(model.inputs) for q in range(p)])


def log_likelihood(model: CobbDouglas) -> Expr:
    """For one firm, with normal disturbances and without the constant."""
    covariance = model.covariance
    economic, found = covariance[1:, 1:], model.disturbance_moments(model.elasticities)
    squares = found[0, 0] / S_00 + (economic.adjugate() * found[1:, 1:]).trace() / economic.det()
    return log(model.jacobian.det()) - (log(S_00) + log(economic.det()) + squares) / 2


@cache
def maximum_likelihood(model: CobbDouglas) -> Estimator:
    """Solve the score equations.

    With t = S_00 / det J the scores of the elasticities are linear in them. In the score of
    S_00 the square of t then cancels, so the likelihood has one stationary point.
    """
    likelihood, a, t = log_likelihood(model), model.elasticities, Symbol("t")
    variance = t * model.jacobian.det()
    scores = _numerators(likelihood.diff(each).subs(S_00, variance) for each in a)
    given_t = solve_linear(scores, a)
    (last,) = _numerators([likelihood.diff(S_00)])
    last = last.subs(S_00, variance).xreplace(named(a, given_t))
    (value,) = solve_linear(_numerators([last]), [t])
    return Estimator({t: value}, given_t, lowest_terms(variance.xreplace(named(a, given_t))))


@cache
def method_of_moments(model: CobbDouglas) -> Estimator:
    """Marschak and Andrews: solve J C J' = Σ, Kmenta (1964) eq. (14).

    The zeros of Σ give the elasticities, and its other entries then give themselves.
    """
    a = model.elasticities
    estimates = column("abar", 1, model.inputs)
    values = solve_linear(model.disturbance_moments(a)[0, 1:], a)
    return Estimator(
        named(estimates, values), estimates, model.disturbance_moments(estimates)[0, 0]
    )


@cache
def klein(model: CobbDouglas) -> Estimator:
    """Factor shares, Kmenta and Joseph (1963) eqs. (9)-(10): the average firm is at its optimum.

    The conditions are linear in the logarithms, so they then hold at the means.
    """
    means = named(model.variables, sample_means(model.inputs + 1))
    shares = ImmutableMatrix(
        [
            solve(model.marginal_condition(r).xreplace(means), a)[0].powsimp()
            for r, a in enumerate(model.elasticities, 1)
        ]
    )
    return Estimator({}, shares, model.disturbance_moments(shares)[0, 0])


ESTIMATORS: dict[str, Callable[[CobbDouglas], Estimator]] = {
    "ols": least_squares,
    "ils": indirect_least_squares,
    "hoch": hoch,
    "hoch-uncorrelated": hoch_uncorrelated,
    "ml": maximum_likelihood,
    "moments": method_of_moments,
    "klein": klein,
}
