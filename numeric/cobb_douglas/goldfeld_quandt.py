"""Goldfeld and Quandt's (1970) maximum likelihood for y = alpha_0 x_1^alpha_1 ... e^u + v.

Both errors are normal with mean zero, which identifies alpha_0: ``const`` is its logarithm. Either
variance may be zero at the maximum, so both edges are fitted on their own and then compared.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from kmenta.errors import EstimationError
from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas.kelejian import from_logarithms
from kmenta.numeric.cobb_douglas.levels import Levels
from kmenta.numeric.cobb_douglas.mixed_likelihood import log_density
from kmenta.numeric.covariance import sandwich
from kmenta.numeric.generated import mixed_errors as kernels
from kmenta.numeric.hypothesis_tests import HypothesisTest
from kmenta.numeric.results import Results, Review
from kmenta.numeric.sample import Sample

_MOST_STEPS = 150
_NEGLIGIBLE = 1e-4  # of log likelihood: a hundredth of a standard error
_DEVIATIONS = ("sigma_u", "sigma_v")
_height = attrgetter("value")


class EdgeTest(HypothesisTest):
    """A likelihood ratio for a zero variance. Under the null it is zero half of the time."""

    @property
    def pvalue(self) -> float:
        return super().pvalue / 2 if self.statistic > 0 else 1.0

    @property
    def distribution(self) -> str:
        return "chibar2(01)"


@dataclass(frozen=True)
class Point:
    """The log likelihood, and each row's derivatives in mu and the deviations that are not zero."""

    coefficients: Array
    deviations: Array  # sigma_u and sigma_v
    value: float
    row_scores: Array
    row_hessians: Array
    entry: float = math.nan  # on an edge, the slope in the absent variance

    def scores(self, levels: Levels) -> Array:
        """(parameters, rows)."""
        return np.vstack([levels.design * self.row_scores[:, 0], self.row_scores[:, 1:].T])

    def information(self, levels: Levels) -> Array:
        """Minus the Hessian in the parameters."""
        count, rows = len(self.coefficients), self.row_hessians
        hessian = np.empty((count + rows.shape[1] - 1,) * 2)
        hessian[:count, :count] = levels.cross(rows[:, 0, 0])
        hessian[:count, count:] = levels.design @ rows[:, 0, 1:]
        hessian[count:, :count] = hessian[:count, count:].T
        hessian[count:, count:] = rows[:, 1:, 1:].sum(axis=0)
        return -hessian


def fit(sample: Sample) -> Results:
    """The highest of the maxima with both errors, with u alone, and with v alone."""
    levels = Levels.of(sample)
    with np.errstate(all="ignore"):
        start = levels.log_regression()
        if levels.fits_exactly(start):
            return levels.exact_results("goldfeld-quandt", start)
        edges = _edges(levels, start)
        best = _maximum(levels, start, edges)
        covariance, count = _covariance(levels, best), len(start)
        return levels.results(
            "goldfeld-quandt",
            best.coefficients,
            covariance[:count, :count],
            lambda: _review(levels, best, edges, covariance),
            float(kernels.log_mean_if_normal(best.deviations[0])),
        )


def _edges(levels: Levels, in_logs: Array) -> list[Point]:
    """The maxima with one error: least squares in logarithms, and in levels."""
    output, edges = levels.output, []
    if output.min() > 0:
        mu = in_logs @ levels.design
        sigma_u = math.sqrt(np.mean((np.log(output) - mu) ** 2))
        value, score, hessian, entry = kernels.multiplicative_only(output, mu, sigma_u)
        edges.append(
            Point(in_logs, np.array([sigma_u, 0]), value.sum(), score, hessian, entry.sum())
        )
    with suppress(EstimationError):  # then this edge has no maximum
        fitted = levels.least_squares(in_logs)
        mu = fitted @ levels.design
        sigma_v = math.sqrt(np.mean((output - np.exp(mu)) ** 2))
        value, score, hessian, entry = kernels.additive_only(output, mu, sigma_v)
        edges.append(
            Point(fitted, np.array([0, sigma_v]), value.sum(), score, hessian, entry.sum())
        )
    return edges


def _maximum(levels: Levels, start: Array, edges: list[Point]) -> Point:
    best = _climb(levels, _inside(levels, *_from_moments(levels, start), share=0.3), edges)
    for edge in edges:
        # In a small sample, an edge nearly as high as the peak is a sign of further peaks.
        if levels.sample.nobs < 100 and edge.value > best.value - 3:
            with suppress(EstimationError):
                far = _climb(levels, _halfway(levels, edge), edges)
                best = max(best, far, key=_height)
        if edge.value > best.value and edge.entry <= 0:
            best = edge
        elif edge.value > best.value:  # the likelihood rises from this edge to another peak
            near = _inside(levels, edge.coefficients, edge.deviations, share=0.01)
            best = max(_climb(levels, near, edges), edge, key=_height)
    return best


def _from_moments(levels: Levels, start: Array) -> tuple[Array, Array]:
    """Coefficients and deviations from a few of Kelejian's rounds."""
    try:
        found = from_logarithms(levels, start, rounds=2)
    except EstimationError:  # the likelihood may have a maximum where the squares have none
        return start, np.array([0.5, levels.output.std()])
    variance_u, gap = kernels.scale_if_normal(found.variances.relative)
    coefficients = np.append(found.coefficients[0] - gap, found.coefficients[1:])
    # Only v can make output negative.
    sigma_v = max(math.sqrt(found.variances.additive), -levels.output.min() / 5)
    return coefficients, np.array([math.sqrt(variance_u), sigma_v])


def _balance(levels: Levels, coefficients: Array, deviations: Array) -> Array:
    """The sigma_u, and the sigma_v, that would match the other error in the row most open to it."""
    mu = coefficients @ levels.design
    smallest = min(np.exp(mu.min()), np.abs(levels.output).min() + deviations[1])
    return np.array([deviations[1] * np.exp(-mu.max()), deviations[0] * smallest])


def _inside(levels: Levels, coefficients: Array, deviations: Array, share: float) -> Point:
    """A start at which neither error is below ``share`` of the other in every row."""
    least = share * _balance(levels, coefficients, deviations)
    return _evaluate(levels, coefficients, np.maximum(deviations, least))


def _halfway(levels: Levels, edge: Point) -> Point:
    """A start that shares an edge's variance between the errors, equally in the typical row."""
    typical = np.exp(edge.coefficients[0])
    both = edge.deviations + edge.deviations[::-1] * [1 / typical, typical]
    return _evaluate(levels, edge.coefficients, both / math.sqrt(2))


def _evaluate(levels: Levels, coefficients: Array, deviations: Array) -> Point:
    value, score, hessian = log_density(levels.output, coefficients @ levels.design, *deviations)
    return Point(coefficients, deviations, value.sum(), score, hessian)


def _climb(levels: Levels, point: Point, edges: list[Point]) -> Point:
    """Newton's method. The likelihood is even in each sigma, so an edge is no obstacle to it."""
    for _ in range(_MOST_STEPS):
        faint = point.deviations < 0.05 * _balance(levels, point.coefficients, point.deviations)
        for edge in edges:
            is_peak = edge.entry <= 0 and edge.value > point.value - _NEGLIGIBLE
            if is_peak and faint[edge.deviations.argmin()]:
                return edge
        if not np.isfinite(point.row_hessians).all():
            break
        step, gain = _newton_step(levels, point)
        if gain < 1e-10:
            return point
        higher = _line_search(levels, point, step)
        if higher is None and gain < _NEGLIGIBLE:  # rounding hides the rest
            return point
        if higher is None:
            break
        point = higher
    raise EstimationError(
        "The likelihood's maximum was not found: the data are too few or too far from the model. "
        "Look for outliers, or try --method kelejian."
    )


def _newton_step(levels: Levels, point: Point) -> tuple[Array, float]:
    """An uphill step, and twice the gain that it promises."""
    scores = point.scores(levels)
    scale = 1 / np.sqrt(np.einsum("ij,ij->i", scores, scores))
    curvatures, axes = np.linalg.eigh(point.information(levels) * np.outer(scale, scale))
    slopes = scores.sum(axis=1) * scale @ axes
    lengths = slopes / np.maximum(np.abs(curvatures), 1e-12)
    return scale * (axes @ lengths), float(slopes @ lengths)


def _line_search(levels: Levels, point: Point, step: Array) -> Point | None:
    step = step / max(1, np.abs(step[:-2]).max(), (step[-2:] / point.deviations).max() / 2)
    for _ in range(20):
        deviations = np.maximum(point.deviations + step[-2:], point.deviations / 10)
        trial = _evaluate(levels, point.coefficients + step[:-2], deviations)
        if trial.value > point.value:
            return trial
        step = step / 3
    return None


def _covariance(levels: Levels, point: Point) -> Array:
    """Of the coefficients and the free deviations, from the observed information."""
    sample, count = levels.sample, len(point.coefficients)
    information = point.information(levels)
    scale = np.outer(*[np.abs(information.diagonal()) ** -0.5] * 2)
    if not np.isfinite(scale).all() or np.linalg.eigvalsh(information * scale)[0] < 1e-13:
        raise EstimationError(
            "The likelihood is flat at its highest point, so the data do not identify the model. "
            "Add observations, or leave out an input."
        )
    inverse: Array = np.linalg.inv(information * scale) * scale
    if sample.cov != "classical":
        return sandwich(inverse @ point.scores(levels), sample, count)
    return inverse * (sample.nobs / (sample.nobs - count))


def _review(levels: Levels, best: Point, edges: list[Point], covariance: Array) -> Review:
    review, units = Review(), np.array([1, math.exp(levels.log_unit)])
    errors = np.full(2, math.nan)
    errors[best.deviations > 0] = np.sqrt(covariance.diagonal()[len(best.coefficients) :])
    review.diagnostics["const_is"] = "ln alpha_0; mean output has the scale B = alpha_0 E(e^u)"
    for name, value, error in zip(
        _DEVIATIONS, best.deviations * units, errors * units, strict=True
    ):
        review.diagnostics |= {name: float(value), f"{name}_std_error": float(error)}
        if value == 0:
            left = "logarithms" if name == "sigma_v" else "levels"
            review.warnings.append(
                f"The likelihood is highest on the boundary {name} = 0, so the estimate is least "
                f"squares in {left}. The standard errors take {name} = 0 as known."
            )
    const = levels.to_params[0] @ best.coefficients + levels.log_unit
    review.diagnostics |= {
        "log_B": float(const + kernels.log_mean_if_normal(best.deviations[0])),
        "log_likelihood": float(best.value - levels.sample.nobs * levels.log_unit),
    }
    for edge in edges:
        absent = _DEVIATIONS[edge.deviations.argmin()]
        statistic = float(2 * (best.value - edge.value))
        review.tests[f"no_{absent}"] = EdgeTest(f"{absent} = 0", statistic, 1)
    return review
