"""Kelejian's (1971) weighted least squares for y = alpha_0 x_1^alpha_1 ... e^u + v.

The mean of y is m = B x_1^alpha_1 ..., and its variance is relative * m^2 + additive. ``const``
is ln B: without a density for u, alpha_0 is not identified.
"""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from kmenta.errors import EstimationError, InputError, require_choice
from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas.levels import ACCURACY, Levels
from kmenta.numeric.covariance import sandwich
from kmenta.numeric.generated import mixed_errors as kernels
from kmenta.numeric.results import Results, Review
from kmenta.numeric.sample import Sample

_MOST_ROUNDS = 500
_TOLERANCE = 1e-7  # on the relative change of any row's variance in one round


@dataclass(frozen=True)
class Variances:
    """The regression of squared residuals on 1 and m^2: eq. (7), with neither term negative."""

    mean: Array
    residual: Array
    weights: Array  # of this regression
    unrestricted: tuple[float, float]
    additive: float
    relative: float
    fitted: Array


def variance_regression(levels: Levels, coefficients: Array, weights: Array) -> Variances:
    mean = np.exp(coefficients @ levels.design)
    residual = levels.output - mean
    size, squares, total = mean * mean, residual * residual, weights.sum()
    mean_size, mean_square = weights @ size / total, weights @ squares / total
    centred = size - mean_size
    relative = (weighted := weights * centred) @ (squares - mean_square) / (weighted @ centred)
    additive = mean_square - relative * mean_size
    unrestricted = additive, relative
    if not relative > 0:
        additive, relative = mean_square, 0.0
    elif additive <= 0:
        additive, relative = 0.0, (weights * size) @ squares / ((weights * size) @ size)
    fitted = kernels.variance(mean, relative, additive)
    return Variances(mean, residual, weights, unrestricted, additive, relative, fitted)


@dataclass(frozen=True)
class Rounds:
    """Where the iteration stopped. ``variances`` come from the residuals of ``coefficients``."""

    coefficients: Array
    weights: Array  # those that gave the coefficients
    variances: Variances
    earlier: Variances | None  # the regression behind the weights
    count: int
    change: float
    converged: bool


def iterate(
    levels: Levels, start: Array, log_variance: Array, rounds: int, weighted: bool, relax: bool
) -> Rounds:
    """Least squares with the given variances, and then up to ``rounds`` times with new ones.

    The plain iteration can crawl or cycle. To ``relax`` it is to stretch each change in the
    variances by Aitken's factor, which leaves the fixed points where they are.
    """
    coefficients, stretch, before, count = start, 1.0, None, 0
    earlier = None
    while True:
        weights = np.exp(-log_variance)
        # A relaxed round need not finish its least squares: the next one goes on from there.
        previous = coefficients
        coefficients = levels.least_squares(previous, weights, 1e-2 if relax else ACCURACY)
        reliability = weights * weights if weighted else np.ones_like(weights)
        variances = variance_regression(levels, coefficients, reliability)
        move = np.log(variances.fitted) - log_variance
        change, moved = float(np.abs(move).max()), math.dist(coefficients, previous) ** 2
        settled = change < _TOLERANCE and (moved < ACCURACY or not relax)
        # Where the errors are tiny, rounding keeps the variances moving after the estimate stops.
        converged = settled or (count > 1 and moved < 1e-28)
        if count == rounds or converged:
            return Rounds(coefficients, weights, variances, earlier, count, change, converged)
        move -= (level := move.sum() / len(move))  # a common factor changes no estimate
        if relax and before is not None:
            turn = move - before
            aitken = -stretch * (before @ turn) / (turn @ turn)
            stretch = min(float(aitken), 4.0) if aitken > 0 else 1.0
        if relax:  # a sudden zero variance would hand all weight to the smallest rows
            stretch = min(stretch, float(2 / np.abs(move).max()))
        log_variance = log_variance + level + stretch * move
        before, earlier, count = move, variances, count + 1


def from_logarithms(levels: Levels, start: Array, rounds: int, weighted: bool = True) -> Rounds:
    """The relaxed iteration, from variances that are half additive in the typical row.

    Equal weights, the paper's start, let one large outlier carry the first step away.
    """
    mean = np.exp(start @ levels.design)
    guess = kernels.variance(mean, 1.0, 1.0)
    return iterate(levels, start, np.log(guess), rounds, weighted, relax=True)


def fit(sample: Sample, *, iterations: int | None = None, variant: str = "weighted") -> Results:
    """``iterations`` rounds of weighted least squares; by default, as many as it takes.

    0 is nonlinear least squares and 1 is the paper's estimator. Each later round weights the
    variance regression too, unless ``variant`` is ``unweighted``.
    """
    require_choice("--variant", variant, ("weighted", "unweighted"))
    whole = isinstance(iterations, Integral) and not isinstance(iterations, bool)
    if iterations is not None and not (whole and 0 <= iterations <= 10_000):
        raise InputError(
            f"--iterations is {iterations!r}. Give a whole number from 0 to 10000, "
            "or leave it out to iterate until the estimate converges."
        )
    levels, weighted = Levels.of(sample), variant == "weighted"
    with np.errstate(all="ignore"):
        start = levels.log_regression()
        if levels.fits_exactly(start):
            return levels.exact_results("kelejian", start)
        if iterations is None:
            found = from_logarithms(levels, start, _MOST_ROUNDS, weighted)
        else:
            equal = np.zeros(sample.nobs)
            found = iterate(levels, start, equal, iterations, weighted, relax=False)
        if iterations is None and not found.converged:
            raise EstimationError(
                f"Kelejian's iteration did not converge in {_MOST_ROUNDS} rounds. "
                "Give --iterations 1 for his estimator without it, or --method goldfeld-quandt."
            )
        return levels.results(
            "kelejian",
            found.coefficients,
            _covariance(levels, found),
            lambda: _review(levels, found, iterations),
        )


def _influence(levels: Levels, found: Rounds) -> Array:
    """Each row's influence on the coefficients."""
    variances = found.variances
    scaled = found.weights * variances.mean
    inverse = np.linalg.inv(levels.cross(scaled * variances.mean))
    return np.asarray(inverse @ (levels.design * (scaled * variances.residual)))


def _covariance(levels: Levels, found: Rounds) -> Array:
    sample, count, variances = levels.sample, len(found.coefficients), found.variances
    if sample.cov != "classical":
        return sandwich(_influence(levels, found), sample, count)
    # Once the weights are the reciprocal variances, this is eq. (14) with n - k for n.
    information = found.weights * variances.mean**2
    inverse = np.linalg.inv(levels.cross(information))
    spread = levels.cross(information * found.weights * variances.fitted)
    squares = variances.residual @ (variances.residual / variances.fitted)
    return np.asarray(inverse @ spread @ inverse * (squares / (sample.nobs - count)))


def _variance_influence(levels: Levels, variances: Variances, influence: Array) -> Array:
    """Each row's influence on (additive, relative), by way of the coefficients too."""
    free = np.array([variances.additive, variances.relative]) > 0
    terms = np.array([np.ones_like(variances.mean), variances.mean**2])[free]
    weighted = terms * variances.weights
    projection = np.linalg.solve(weighted @ terms.T, weighted)
    by_log_mean = kernels.variance_slope(variances.mean, variances.relative)
    result = np.full((2, levels.sample.nobs), math.nan)
    result[free] = projection * (variances.residual**2 - variances.fitted)
    result[free] -= (projection * by_log_mean) @ levels.design.T @ influence
    return result


def _review(levels: Levels, found: Rounds, iterations: int | None) -> Review:
    variances, unit = found.variances, math.exp(levels.log_unit)
    own = _variance_influence(levels, variances, _influence(levels, found))
    errors = np.sqrt(sandwich(own, levels.sample, len(found.coefficients)).diagonal())
    sigma_v, tau = np.sqrt([variances.additive, variances.relative])
    variance_u, gap = kernels.scale_if_normal(variances.relative)
    const = levels.to_params[0] @ found.coefficients + levels.log_unit
    review = Review()
    review.diagnostics = {
        "const_is": "ln B, the scale of mean output; B = alpha_0 E(e^u)",
        "sigma_v": float(sigma_v * unit),
        "sigma_v_std_error": float(errors[0] / (2 * sigma_v) * unit),
        "tau": float(tau),
        "tau_std_error": float(errors[1] / (2 * tau)),
        "sigma_u_if_normal": math.sqrt(variance_u),
        "log_alpha_0_if_normal": float(const - gap),
        "iterations": found.count,
        "converged": found.converged,
        "last_change": found.change,
    }
    review.warnings += _negative_variance(variances, unit, "of the final residuals")
    if found.earlier is not None and not found.converged:
        review.warnings += _negative_variance(found.earlier, unit, "behind the weights")
    review.warnings += _dominant_row(levels, found)
    if iterations is not None and iterations > 1 and not found.converged:
        review.warnings.append(
            f"The iteration had not converged after {iterations} rounds. Each round's estimate is "
            "consistent; leave out --iterations to go on to convergence."
        )
    return review


def _negative_variance(variances: Variances, unit: float, which: str) -> list[str]:
    additive, relative = variances.unrestricted
    return [
        f"The variance regression {which} gave a negative {name} ({value:.4g}). It was set to "
        f"zero, which leaves only the {left} error."
        for value, name, left in (
            (additive * unit * unit, "sigma_v^2", "multiplicative"),
            (relative, "tau^2", "additive"),
        )
        if value < 0
    ]


def _dominant_row(levels: Levels, found: Rounds) -> list[str]:
    """A row that the fit passes through leaves no residual to show its variance."""
    weights = found.weights * found.variances.mean**2
    reach = np.linalg.solve(levels.cross(weights), levels.design)
    leverage = weights * np.einsum("ij,ij->j", levels.design, reach)
    if leverage.max() < max(0.5, 5 * leverage.mean()):
        return []
    remedy = "" if found.converged else " Leave out --iterations to weight such rows down."
    return [
        f"One row has a leverage of {leverage.max():.2f}: the estimate leans on it, and the "
        f"standard errors may be far too small.{remedy}"
    ]
