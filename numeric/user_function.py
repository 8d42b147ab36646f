"""The fit of a user's own function, as the results of any other estimator."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.covariance import sandwich
from kmenta.numeric.results import Results, Review
from kmenta.numeric.sample import Sample
from kmenta.numeric.user_function_model import Bounds, Model, Observations
from kmenta.numeric.user_function_search import Problem
from kmenta.numeric.user_function_solution import Solution, estimate, pose


def fit(
    sample: Sample,
    model: Model,
    *,
    prices: Sequence[int] | None = None,
    errors: str | None = None,
    start: Mapping[str, float] | None = None,
    fix: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    local: bool = False,
) -> Results:
    """Least squares, or maximum likelihood where the formula transforms output.

    ``prices`` marks a cost function, and gives their positions among the inputs.
    """
    ones = np.ones(sample.nobs)
    time, weights = (ones if each is None else each for each in (sample.time, sample.weights))
    data = Observations(sample.log_output, sample.log_inputs, time, weights)
    problem = pose(model, data, errors, fix, bounds)
    if np.ptp(sample.log_output) == 0 or prices is None:  # a price may be the numeraire
        sample.require_variation()
    found = estimate(problem, start, local=local)
    values = dict(zip(model.parameters, found.values.tolist(), strict=True))
    classical = sample.cov == "classical"
    guess = float(sample.log_output.mean())
    options = {"prices": prices, "errors": errors, "fix": fix, "bounds": bounds}
    return Results(
        model="formula",
        method="ml" if problem.errors == "equation" else "nls",
        sample=sample,
        names=model.parameters,
        values=found.values,
        covariance=found.classical if classical else sandwich(found.influence, sample, found.rank),
        rss=found.rss,
        df_resid=sample.nobs - found.rank,
        surface=partial(model.fitted, problem.errors, found.values, guess=guess),
        errors="additive" if problem.errors == "additive" else "multiplicative",
        fixed=tuple(fix or ()),
        inadmissible=() if found.settled else found.warnings[:1],
        review=partial(_review, problem, found, sample, prices),
        refit=partial(fit, model=model, start=values, local=True, **options),  # type: ignore[arg-type]
    )


def _review(
    problem: Problem, found: Solution, sample: Sample, prices: Sequence[int] | None
) -> Review:
    """Whether the estimate behaves as theory demands, where the data are."""
    review = Review(found.warnings[0 if found.settled else 1 :])
    data = problem.data.take(slice(None, None, -(-sample.nobs // 10_000)))
    slopes, bends = _log_slopes(problem, found.values, data)
    falling = float((slopes < -1e-9).any(axis=1).mean())
    misshapen = float(_wrongly_curved(slopes, bends, prices).mean())
    if falling:
        review.warnings.append(
            f"At {falling:.1%} of the observations, the fitted {sample.output_name} falls as one "
            "of the inputs rises."
        )
    if misshapen:
        fault = "isoquants are not convex" if prices is None else "cost is not concave in prices"
        review.warnings.append(
            f"At {misshapen:.1%} of the observations, the fitted {fault}. If the formula has an "
            "admissible range, impose it with --bounds."
        )
    centre = Observations(
        *(each.mean(axis=-1, keepdims=True) for each in vars(problem.data).values())
    )
    at_centre = _log_slopes(problem, found.values, centre)[0][0].tolist()
    review.diagnostics["elasticities_at_means"] = dict(
        zip(sample.input_names, at_centre, strict=True)
    )
    if problem.errors == "equation":
        n, weights = sample.nobs, problem.data.weights
        in_logs = np.log(weights).sum() / 2 - n / 2 * (1 + np.log(2 * np.pi * found.rss / n))
        review.diagnostics["log_likelihood"] = float(in_logs - sample.log_output.sum())
    return review


def _log_slopes(problem: Problem, point: Array, data: Observations) -> tuple[Array, Array]:
    model, count = problem.model, len(data.log_inputs)
    if problem.errors == "equation":
        guess = float(data.log_output.mean())
        fitted = model.fitted("equation", point, data.log_inputs, data.time, guess)
        data = replace(data, log_output=fitted)
    values = model.evaluate(model.log_slopes, data, point[None])[0]
    return values[:, :count], values[:, count:].reshape(-1, count, count)


def _wrongly_curved(slopes: Array, bends: Array, prices: Sequence[int] | None) -> Array:
    """Where x_i x_j f_ij / f curves upwards: along an isoquant, or in any direction of prices."""
    identity = np.eye(slopes.shape[1])
    outer = slopes[:, :, None] * slopes[:, None, :]
    hessian = bends + outer - slopes[:, :, None] * identity
    if prices is None:
        keep = identity - outer / np.einsum("nii->n", outer)[:, None, None]
    else:
        keep = identity * np.isin(np.arange(len(identity)), prices)
    curved = np.nan_to_num(keep @ hessian @ keep, posinf=0, neginf=0)
    return np.asarray(np.linalg.eigvalsh(curved)[:, -1] > 1e-7)
