"""The CES where prices vary, by two-stage least squares: Kmenta (1967) §3.

The regression of ln(K/L) on ln(w/r), eq. (3.4), gives σ. The production function is then fitted
with prices as instruments. The disturbances may be correlated with one another.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kmenta.errors import EstimationError, InputError, require_choice
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.price_instruments import Instruments
from kmenta.numeric.ces.system_curve import Curve
from kmenta.numeric.ces.system_newton import LARGEST_ODDS, LARGEST_RHO, Stop, minimise, profile
from kmenta.numeric.covariance import reference_df, sandwich
from kmenta.numeric.generated.ces_systems import from_input_ratio, technical_disturbance
from kmenta.numeric.hypothesis_tests import HypothesisTest, wald
from kmenta.numeric.intervals import Limits, critical_value, fieller
from kmenta.numeric.results import Results, Review
from kmenta.numeric.sample import Sample

# How many of ν, δ and ρ the production function estimates. Eq. (3.4) gives the others.
VARIANTS = {"restricted": 2, "no-restraints": 1, "unrestricted": 3}
_BOX = np.array([0, -LARGEST_ODDS, -1]), np.array([np.inf, LARGEST_ODDS, LARGEST_RHO])
_WEAK = 10  # Staiger and Stock's rule of thumb for a first-stage F


def fit(
    sample: Sample,
    *,
    order: int | None = None,
    variant: str = "restricted",
    constant_returns: bool = False,
) -> Results:
    """Two-stage least squares. With ``order=2`` the production function is the paper's (3.1)."""
    require_choice("--variant", variant, VARIANTS)
    curve = Curve(sample, order)
    instruments = Instruments(sample, with_squared_residual=order is not None)
    free = slice(int(constant_returns), VARIANTS[variant])
    _require_identification(instruments, free)
    distance = _Distance(curve, instruments)
    stop = minimise(distance, _start(curve, instruments, free), _BOX, free)
    if stop.failure:
        other = "no-restraints" if variant == "restricted" else "restricted"
        raise EstimationError(
            f"Two-stage least squares has no admissible solution: {stop.failure}. The prices may "
            f"be weak instruments, or the model may not fit. Try --variant {other}"
            + ("." if order is None else ", or leave --order out for the exact function.")
        )
    return _Fit(curve, instruments, distance, variant, free, stop).results()


def _require_identification(instruments: Instruments, free: slice) -> None:
    names, needed = instruments.names, free.stop - free.start
    linear = len({"ln(w/r)", "ln(r/p)"}.intersection(names))
    if linear < min(free.stop, 2) - free.start:
        raise InputError(
            "The --prices move in one direction only, beside any trend, so they cannot tell nu "
            "from delta. Give --output-price if it varies, or choose --variant no-restraints or "
            "--constant-returns."
        )
    if len(names) < needed:
        raise InputError(
            "The ratio of the --prices takes too few values to show the production function's "
            "curvature. Leave --variant out, and rho comes from the input ratio."
        )
    if instruments.slope <= 0:
        first, second = instruments.sample.input_names
        raise EstimationError(
            f"No admissible rho: {first}/{second} does not rise with the relative price of "
            f"{second} (sigma = {instruments.slope:.3g}). Check that --prices are in the order of "
            "--inputs, and that their ratio varies enough."
        )


def _from_input_ratio(curve: Curve, instruments: Instruments) -> tuple[Array, Array]:
    line = curve.mean_ratio, instruments.slope
    return from_input_ratio(*line, instruments.mean_price, curve.centre)


def _start(curve: Curve, instruments: Instruments, free: slice) -> Array:
    """What eq. (3.4) gives, and for the rest the linear two-stage estimate."""
    point = np.ones(3)
    point[1:], _ = _from_input_ratio(curve, instruments)
    if free.stop == 1:
        return point
    output, capital, labour = curve.logs @ instruments.basis.T
    if free.start:
        output, regressors = output - labour, [capital - labour]
    else:
        regressors = [capital - labour, labour]
    slopes = np.linalg.lstsq(np.transpose(regressors), output)[0].tolist()
    nu = 1.0 if free.start else max(slopes[1], 0.05)
    return curve.point(nu, min(max(slopes[0] / nu, 0.01), 0.99), point[2])


@dataclass
class _Distance:
    """Half the sum of squares of the part of u_0 that the instruments explain."""

    curve: Curve
    instruments: Instruments

    def __call__(self, point: Array) -> tuple[float, Array, Array]:
        explained = self.curve.series(point)[0] @ self.instruments.basis.T
        rows = technical_disturbance(point[0], point[2]) @ explained
        products, first = rows @ rows[0], rows[1:4]
        return products[0] / 2, products[1:4], first @ first.T + products[4:].reshape(3, 3)


@dataclass
class _Fit:
    """The inference for both stages together.

    To first order each estimate errs by a weighted sum of u_0 and of the disturbance of eq. (3.4).
    The weights are combinations of the instruments' rows, held as (those two, estimates, rows).
    """

    curve: Curve
    instruments: Instruments
    distance: _Distance
    variant: str
    free: slice
    stop: Stop

    def __post_init__(self) -> None:
        sample, point, rows = self.curve.sample, self.stop.point, self.instruments.rows
        series, means = self.curve.series(point)
        self.loadings = technical_disturbance(point[0], point[2])[:4]
        # u_0 and its derivatives, on the rows. The first row is constant.
        projected = self.loadings @ (series @ rows.T)
        projected[:, 0] = self.loadings @ means / rows[0, 0]
        to_level = _level_and_trend(sample) @ rows.T
        self.estimate = np.append(point, to_level @ projected[0])
        self.residuals = self.instruments.partialled(self.loadings[0] @ series)
        self.count = len(to_level) + self.free.stop - self.free.start
        self.df = reference_df(sample, sample.nobs - self.count)

        price = self.instruments.relative_price
        self.line_weights = np.zeros((2, 2, len(rows)))  # of the mean ratio and of the slope
        self.line_weights[1, 0, 0] = rows[0, 0]
        self.line_weights[1, 1] = rows @ price / (price @ price)
        weights = np.zeros((2, len(self.estimate), len(rows)))
        by_line = _from_input_ratio(self.curve, self.instruments)[1]
        weights[:, self.free.stop : 3] = by_line[self.free.stop - 1 :] @ self.line_weights

        moments = projected[:, len(to_level) :]
        self.moments, self.jacobian = moments[0], moments[1:][self.free].T
        self.moment_weights = moments[1:].T @ weights[:, :3]
        self.moment_weights[0] += np.eye(len(rows))[len(to_level) :]
        weights[:, self.free] = -_left_inverse(self.jacobian) @ self.moment_weights
        weights[:, 3:] = to_level @ projected[1:].T @ weights[:, :3]
        weights[0, 3:] += to_level
        self.covariance = self.covariance_of(weights)

    def covariance_of(self, weights: Array) -> Array:
        sample = self.curve.sample
        spare = sample.nobs - self.count
        # Each stage keeps the correction for its own number of coefficients.
        first_stage = self.instruments.ratio_residuals * np.sqrt(spare / (sample.nobs - 2))
        errors = self.residuals, first_stage
        if sample.cov != "classical":
            own, earlier = weights @ self.instruments.rows
            return sandwich(own * errors[0] + earlier * errors[1], sample, self.count)
        products = [[first @ second for first in errors] for second in errors]
        covariance: Array = np.einsum("ab,air,bjr->ij", products, weights, weights) / spare
        return covariance

    def results(self) -> Results:
        sets = {"profile": self.profile} if self.free.stop == 3 else {"fieller": self.fieller}
        fixed = ["nu"] * self.free.start
        return self.curve.results(
            "2sls", self.estimate, self.covariance, self.residuals, self.review, sets, fixed
        )

    def profile(self, alpha: float) -> Limits:
        reach = critical_value(alpha, self.df)
        return profile(self.distance, self.stop, _BOX, self.covariance[2, 2], reach, self.free)

    def fieller(self, alpha: float) -> Limits:
        """ρ is (1 - σ)/σ, and without restraints the log odds of δ are the intercept over σ."""
        from scipy.special import expit

        sample, slope = self.curve.sample, self.instruments.slope
        reach = critical_value(alpha, reference_df(sample, sample.nobs - 2))
        line = self.covariance_of(self.line_weights)

        def over_slope(numerator: float, gradient: tuple[float, float]) -> tuple[float, float]:
            pair = np.array([gradient, (0, 1)])
            return fieller(numerator, slope, pair @ line @ pair.T, reach)

        margin = reach * float(np.sqrt(line[1, 1]))
        limits = {"rho": over_slope(1 - slope, (0, -1)), "sigma": (slope - margin, slope + margin)}
        if self.free.stop == 1:
            price = self.instruments.mean_price
            lower, upper = expit(over_slope(self.curve.mean_ratio - slope * price, (1, -price)))
            limits["delta"] = float(lower), float(upper)
        return limits

    def tests(self) -> dict[str, HypothesisTest]:
        point, cov = self.stop.point, self.covariance
        if self.free.stop == 3:
            departure, variance = point[2:], cov[2:3, 2:3]
        else:
            departure = np.array([self.instruments.slope - 1])
            variance = self.covariance_of(self.line_weights[:, 1:])
        tests = {"cobb_douglas": wald("Cobb-Douglas", departure, variance, self.df)}
        if not self.free.start:
            tests["constant_returns"] = wald(
                "constant returns", point[:1] - 1, cov[:1, :1], self.df
            )
        spare = np.linalg.qr(self.jacobian, mode="complete")[0].T[self.jacobian.shape[1] :]
        if len(spare):
            tests["overidentification"] = wald(
                "the over-identifying restrictions",
                spare @ self.moments,
                self.covariance_of(spare @ self.moment_weights),
                self.df,
            )
        return tests

    def review(self) -> Review:
        sample, instruments = self.curve.sample, self.instruments
        (capital, labour), (first, second) = sample.log_inputs, sample.input_names
        ratio = f"ln({first}/{second})"
        regressors = {ratio: capital - labour, f"ln {second}": labour}
        regressors[f"{ratio}²"] = (capital - labour - self.curve.centre) ** 2
        strengths = {
            "input_ratio_F": instruments.slope**2 / self.covariance_of(self.line_weights)[1, 1]
        }
        if len(motion := self.loadings[1:][self.free] @ self.curve.series(self.stop.point)[0]):
            strengths["cragg_donald_F"] = instruments.cragg_donald(motion)
        diagnostics: dict[str, Any] = {
            "variant": self.variant,
            "function": self.curve.description,
            "instruments": ", ".join(instruments.names),
            **strengths,
            "first_stage": instruments.first_stages(regressors),
        }
        if sample.log_output_price is None:
            diagnostics["output_price"] = "not given, so p = 1; that costs precision if it varies"
        tests, warnings = self.tests(), self.curve.unit_warnings(self.stop.point)
        if (weakest := min(strengths.values())) < _WEAK:
            warnings.append(
                f"The prices are weak instruments: a first-stage F is {weakest:.3g}, under "
                f"{_WEAK}. The estimates may be biased and their standard errors too small."
            )
        if "overidentification" in tests and (p := tests["overidentification"].pvalue) < 0.01:
            warnings.append(
                f"The over-identifying restrictions are rejected (p = {p:.2g}): the prices may not "
                "be exogenous, or the production function disagrees with the input ratio"
                + (", as it does if the restraints differ." if self.free.stop == 1 else ".")
            )
        return Review(warnings, tests, diagnostics)


def _left_inverse(jacobian: Array) -> Array:
    lengths = np.sqrt(np.vecdot(jacobian.T, jacobian.T))
    if lengths.all():
        axes, sizes, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
        if (sizes > 1e-10).all():
            return np.asarray((directions / lengths).T / sizes @ axes.T)
    raise EstimationError(
        "The prices do not identify the production function: at the best fit, its parameters "
        "cannot be told apart. Try --variant no-restraints or --constant-returns."
    )


def _level_and_trend(sample: Sample) -> Array:
    """The weights of the regression on a constant and any time column."""
    mean = np.full((1, sample.nobs), 1 / sample.nobs)
    if sample.time is None:
        return mean
    trend = sample.time - sample.time.mean()
    slope = trend / (trend @ trend)
    return np.vstack([mean - sample.time.mean() * slope, slope])
