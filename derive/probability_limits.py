"""Probability limits and asymptotic covariances of any function of sample moments."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, ImmutableMatrix, MatrixBase, Symbol, nan, zoo

from kmenta.derive.rational_functions import lowest_terms
from kmenta.errors import InputError


def symmetric_matrix(letter: str, size: int) -> ImmutableMatrix:
    """The matrix of the symbols ``letter_pq``, for p and q from 0."""
    return ImmutableMatrix(size, size, lambda p, q: Symbol(f"{letter}_{min(p, q)}{max(p, q)}"))


def sample_moments(size: int) -> ImmutableMatrix:
    """C_pq, the sample covariance of variables p and q."""
    return symmetric_matrix("C", size)


def sample_means(size: int) -> ImmutableMatrix:
    """xbar_p, the sample mean of variable p."""
    return ImmutableMatrix([Symbol(f"xbar_{p}") for p in range(size)])


def normal_delta_method(
    statistics: MatrixBase, moments: MatrixBase, at: Mapping[Symbol, Expr]
) -> ImmutableMatrix:
    """n times the covariance of ``statistics`` of the sample ``moments``, whose limits are ``at``.

    For normal data n Cov(C_pq, C_rs) = C_pr C_qs + C_ps C_qr.
    """
    pairs = [(p, q) for p in range(moments.rows) for q in range(p, moments.rows)]
    slopes = lowest_terms(statistics.jacobian([moments[pair] for pair in pairs]).xreplace(at))
    c = moments.xreplace(at)
    fourth = [[c[p, r] * c[q, s] + c[p, s] * c[q, r] for r, s in pairs] for p, q in pairs]
    return lowest_terms(slopes * ImmutableMatrix(fourth) * slopes.T)


@dataclass(frozen=True)
class LinearModel:
    """The structural equations ``coefficients * x = constants + v``, with Var(v) = ``covariance``.

    An exogenous variable has the equation x = its mean + v. An estimator is an expression, or a
    matrix of them, in ``sample_moments`` and ``sample_means``.
    """

    coefficients: MatrixBase
    covariance: MatrixBase
    constants: MatrixBase | None = None

    def __post_init__(self) -> None:
        size = self.coefficients.rows
        if {self.coefficients.shape, self.covariance.shape} != {(size, size)}:
            raise InputError(
                "A linear model needs square coefficients and a covariance of the same size. "
                "Give one equation for each variable, the exogenous ones too."
            )
        if lowest_terms(self.coefficients.det()) == 0:
            raise InputError(
                "The equations do not determine the variables: their determinant is 0. "
                "Check the coefficients."
            )

    def limits(self) -> dict[Symbol, Expr]:
        """Each sample moment's limit, from the reduced form."""
        size = self.coefficients.rows
        reduced_form = lowest_terms(self.coefficients.adjugate() / self.coefficients.det())
        moments = lowest_terms(reduced_form * self.covariance * reduced_form.T)
        found = dict(zip(sample_moments(size), moments, strict=True))
        if self.constants is not None:
            found |= dict(zip(sample_means(size), reduced_form * self.constants, strict=True))
        return found

    def plim(self, estimator: Any) -> Any:
        """By Slutsky's theorem, the estimator at the limits of its moments."""
        if self.constants is None and estimator.has(*sample_means(self.coefficients.rows)):
            raise InputError("The estimator uses sample means. Give the model its constants.")
        try:
            limit = lowest_terms(estimator.xreplace(self.limits()))
        except ZeroDivisionError:
            limit = zoo
        if limit.has(zoo, nan):
            raise InputError(
                "The estimator's denominator tends to 0 in this model, so it has no probability "
                "limit. Check the model's coefficients and covariances."
            )
        return limit

    def asymptotic_covariance(self, estimator: MatrixBase) -> ImmutableMatrix:
        """n times the covariance of a vector of functions of ``sample_moments``, for normal v.

        The moments of x are exactly the reduced form of the sample moments of v, so the delta
        method can work in those, where the formulas are short.
        """
        free = symmetric_matrix("V", self.covariance.rows)
        in_disturbances = LinearModel(self.coefficients, free).plim(estimator)
        at = dict(zip(free, self.covariance, strict=True))
        return normal_delta_method(in_disturbances, free, at)
