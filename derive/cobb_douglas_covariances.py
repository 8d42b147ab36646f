"""The asymptotic covariance of the four equivalent Cobb-Douglas estimators, found in two ways."""

from functools import cache

from sympy import Expr, ImmutableMatrix, hessian

from kmenta.derive.cobb_douglas_estimators import S_00, indirect_least_squares, log_likelihood
from kmenta.derive.cobb_douglas_model import CobbDouglas
from kmenta.derive.rational_functions import lowest_terms


@cache
def by_delta_method(model: CobbDouglas) -> ImmutableMatrix:
    """n times the covariance of the elasticities."""
    estimator = indirect_least_squares(model).in_moments()
    return model.structure(model.covariance).asymptotic_covariance(estimator)


@cache
def information(model: CobbDouglas) -> ImmutableMatrix:
    """For one firm: of the elasticities, S_00, and then the other entries of Σ row by row."""
    economic = dict.fromkeys(model.covariance[1:, 1:])
    curvature = hessian(log_likelihood(model), [*model.elasticities, S_00, *economic])
    return model.structure(model.covariance).plim(-curvature)


@cache
def by_information(model: CobbDouglas) -> ImmutableMatrix:
    """The elasticities' block of the inverse of the information matrix.

    The matrix is block diagonal, so only the block that they share with S_00 is inverted.
    """
    size = model.inputs + 1
    block, beside = information(model)[:size, :size], information(model)[:size, size:]
    if not beside.is_zero_matrix:
        raise ArithmeticError("the information matrix is not block diagonal")
    inverse = block.adjugate(method="laplace") / block.det(method="laplace")
    return lowest_terms(inverse[:-1, :-1])


def variance_given_returns() -> Expr:
    """n Var of either of two elasticities if their sum were known: only a_1 - a_2 is then free."""
    direction = ImmutableMatrix([1, -1])
    return lowest_terms(1 / direction.dot(information(CobbDouglas())[:2, :2] * direction))
