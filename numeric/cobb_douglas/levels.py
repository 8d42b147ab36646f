"""The Cobb-Douglas function in levels: what the estimators with an additive error share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kmenta.errors import EstimationError, InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.covariance import reference_df
from kmenta.numeric.generated.mixed_errors import squared_error
from kmenta.numeric.hypothesis_tests import wald
from kmenta.numeric.results import Results, Review
from kmenta.numeric.sample import Sample

ACCURACY = 1e-10  # of a coefficient
_MOST_STEPS = 200
_WIDEST_LOG_RANGE = 100.0  # fourth powers of output must stay in floating point
_ROUNDING = 1e-9  # relative residuals below it are the data's rounding


@dataclass(frozen=True)
class Levels:
    """A sample without its units, so that no tolerance or starting value depends on them.

    The logarithm of fitted ``output`` is ``coefficients @ design``.
    """

    sample: Sample
    output: Array  # over e^log_unit
    log_unit: float
    design: Array  # a constant and the log inputs, made orthonormal
    to_params: Array  # from coefficients to (const - log_unit, exponents)

    @classmethod
    def of(cls, sample: Sample) -> "Levels":
        """Check that ``sample`` can carry the coefficients and two variances."""
        count = len(sample.input_names) + 1
        if "const" in sample.input_names:
            raise InputError("An input is named const, as the intercept is. Rename the column.")
        sample.require_rows(count + 2)
        sample.require_variation()
        logs = sample.log_output[~np.isnan(sample.log_output)]
        if len(logs) <= count:
            raise InputError(
                f"{sample.output_name} is positive in only {len(logs)} rows, and the model's mean "
                "is positive. If the data are logarithms, give --logs."
            )
        log_unit, largest = float(logs.mean()), math.log(np.abs(sample.output).max())
        if largest - log_unit > _WIDEST_LOG_RANGE or abs(largest) > 3 * _WIDEST_LOG_RANGE:
            raise InputError(
                f"{sample.output_name} lies too many orders of magnitude from 1 for a fit in "
                "levels. Check its values and units, and give --logs only for logarithms."
            )
        centre = sample.log_inputs.sum(axis=1) / sample.nobs
        centred = sample.log_inputs - centre[:, None]
        whiten = np.linalg.inv(np.linalg.cholesky(centred @ centred.T / sample.nobs))
        design, to_params = np.ones((count, sample.nobs)), np.eye(count)
        np.matmul(whiten, centred, out=design[1:])
        to_params[1:, 1:], to_params[0, 1:] = whiten.T, -whiten @ centre
        return cls(sample, sample.output / math.exp(log_unit), log_unit, design, to_params)

    def cross(self, weights: Array) -> Array:
        """The design's weighted cross products."""
        return (self.design * weights) @ self.design.T

    def log_regression(self) -> Array:
        """Least squares of log output on the rows where there is one."""
        positive = self.output > 0
        logs = np.log(np.where(positive, self.output, 1.0))
        if positive.all():  # the design is then orthonormal
            return self.design @ logs / len(logs)
        moments = self.cross(positive.astype(np.float64))
        return np.asarray(np.linalg.lstsq(moments, self.design @ logs)[0], np.float64)

    def fits_exactly(self, coefficients: Array) -> bool:
        mean = np.exp(coefficients @ self.design)
        return bool((np.abs(self.output - mean) <= _ROUNDING * mean).all())

    def least_squares(
        self, start: Array, weights: Array | float = 1.0, accuracy: float = ACCURACY
    ) -> Array:
        """The coefficients that minimise the weighted squares of output less its mean."""
        from scipy.linalg.lapack import dposv

        coefficients, step, lowest = start, np.zeros_like(start), math.inf
        for _ in range(_MOST_STEPS):
            trial = coefficients + step
            mean, excess, slope, curvature = squared_error(self.output, trial @ self.design)
            squares = float(excess @ (weights * excess))
            if not squares <= lowest * (1 + 1e-13):
                step /= 3
                continue
            coefficients, lowest = trial, squares
            descent = -(self.design @ (weights * slope))
            _, step, indefinite = dposv(self.cross(weights * curvature), descent)
            if indefinite:  # Newton's step may lead uphill, and Gauss and Newton's cannot
                _, step, singular = dposv(self.cross(weights * mean * mean), descent)
                if singular:
                    break
            # Newton's next step would be the square of this one.
            if step @ step < (accuracy**2 if indefinite else accuracy):
                return np.asarray(coefficients + step)
        raise EstimationError(
            f"Nonlinear least squares of {self.sample.output_name} did not converge: a few rows "
            "outweigh the rest, or the exponents run off without bound. Look for outliers."
        )

    def results(
        self,
        method: str,
        coefficients: Array,
        covariance: Array,
        review: Callable[[], Review],
        log_mean_error: float = 0.0,
    ) -> Results:
        """In the user's units. ``log_mean_error`` is ln E e^u, if ``coefficients`` leave it out."""
        values = self.to_params @ coefficients
        values[0] += self.log_unit
        unit = np.exp(self.log_unit)
        residuals = self.output - np.exp(coefficients @ self.design + log_mean_error)
        names = self.sample.input_names
        covariance = self.to_params @ covariance @ self.to_params.T
        df_resid = self.sample.nobs - len(values)

        def with_returns_to_scale() -> Review:
            found, returns = review(), values[1:].sum(keepdims=True)
            variance = covariance[1:, 1:].sum(keepdims=True)
            df = reference_df(self.sample, df_resid)
            found.tests["constant_returns"] = wald("constant returns", returns - 1, variance, df)
            found.diagnostics["returns_to_scale"] = returns.item()
            return found

        return Results(
            model="cobb-douglas",
            method=method,
            sample=self.sample,
            names=("const", *names),
            values=values,
            covariance=covariance,
            rss=float(residuals @ residuals * unit * unit),
            df_resid=df_resid,
            surface=lambda inputs, _: np.exp(values[0] + log_mean_error + values[1:] @ inputs),
            errors="additive",
            inadmissible=[
                f"The elasticity of {name} is negative ({value:.4g}), so more of it would lower "
                "output. The data do not support this model and method."
                for name, value in zip(names, values[1:].tolist(), strict=True)
                if value < -_ROUNDING
            ],
            review=with_returns_to_scale,
        )

    def exact_results(self, method: str, coefficients: Array) -> Results:
        """Of data without errors, where neither variance can be estimated."""
        warning = "The function fits exactly, so there are no errors and no standard errors."
        unknown = np.full((len(coefficients),) * 2, math.nan)
        return self.results(method, coefficients, unknown, lambda: Review([warning]))
