"""The CES where all firms face the same prices: Kmenta (1967) §2.

Inputs then differ only through the three disturbances, whose independence identifies the
parameters. No prices are needed.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kmenta.errors import EstimationError, InputError, require_choice
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces import uniform_search as search
from kmenta.numeric.ces.system_curve import Curve
from kmenta.numeric.ces.system_newton import Stop, minimise, profile
from kmenta.numeric.ces.uniform_criteria import BEHAVIOURS, Behaviour, Likelihood, Orthogonality
from kmenta.numeric.covariance import reference_df, sandwich
from kmenta.numeric.hypothesis_tests import HypothesisTest, wald
from kmenta.numeric.intervals import Limits, critical_value
from kmenta.numeric.results import Results, Review
from kmenta.numeric.sample import Sample

_COEFFICIENTS = 4
# A false rival leads the true model's log-likelihood by this in under 1% of large samples.
_DECISIVE = 3.0


def fit_ils(
    sample: Sample,
    *,
    order: int | None = None,
    variant: str | None = None,
    expected_profit: bool = False,
) -> Results:
    """Modified indirect least squares, eqs. (2.8) to (2.14). ``order=2`` is the paper's own."""
    return _fit("ils", Curve(sample, order), _behaviour(variant, expected_profit))


def fit_ml(
    sample: Sample,
    *,
    order: int | None = None,
    variant: str | None = None,
    expected_profit: bool = False,
) -> Results:
    """Full-information maximum likelihood of eqs. (2.1) to (2.3). ``order=2`` is eq. (2.7)."""
    return _fit("ml", Curve(sample, order), _behaviour(variant, expected_profit))


def _behaviour(variant: str | None, expected_profit: bool) -> Behaviour:
    chosen = variant or ("expected-profit" if expected_profit else "paper")
    require_choice("--variant", chosen, BEHAVIOURS)
    if expected_profit and chosen != "expected-profit":
        raise InputError(
            f"--expected-profit and --variant {chosen} say different things of what firms know. "
            "Leave one out."
        )
    return BEHAVIOURS[chosen]


def _fit(method: str, curve: Curve, behaviour: Behaviour) -> Results:
    _require_three_disturbances(curve)
    stop = (search.maximum if method == "ml" else search.root)(curve, behaviour)
    if stop.failure:
        raise EstimationError(search.no_estimate(method, stop.failure, curve, behaviour))
    criterion = (Likelihood if method == "ml" else Orthogonality)(curve, behaviour)
    return _Fit(method, curve, behaviour, criterion, stop).results()


def _require_three_disturbances(curve: Curve) -> None:
    moments = curve.log_products
    if np.linalg.det(moments) <= 1e-14 * moments.diagonal().prod():
        raise EstimationError(
            f"{curve.sample.output_name} is exactly linear in the inputs, in logarithms. The "
            "system is identified by three disturbances, and these data have only two. "
            "Choose --method kmenta or nls."
        )


@dataclass
class _Fit:
    """The inference at a minimum of either criterion."""

    method: str
    curve: Curve
    behaviour: Behaviour
    criterion: Likelihood | Orthogonality
    stop: Stop

    def __post_init__(self) -> None:
        point, sample = self.stop.point, self.curve.sample
        series, means = self.curve.series(point)
        self.inverse = np.linalg.inv(self.stop.hessian)
        loadings = self.behaviour.disturbances(point[0], point[2])
        self.disturbances = loadings[:3] @ series
        self.level, n = loadings[0] @ means, sample.nobs
        # The level is the mean of u_0, which moves with the other three parameters.
        through = np.eye(4)
        through[3, :3] = loadings[3:6] @ means
        if sample.cov == "classical":
            scores = self.criterion.score_covariance(point, self.stop.hessian)
            own = np.zeros((4, 4))
            own[:3, :3] = self.inverse @ scores @ self.inverse
            own[3, 3] = self.disturbances[0] @ self.disturbances[0] / n**2
            own *= n / (n - _COEFFICIENTS)
        else:
            influence = np.vstack([self.influence, self.disturbances[0] / n])
            own = sandwich(influence, sample, _COEFFICIENTS)
        self.covariance = through @ own @ through.T
        self.df = reference_df(sample, n - _COEFFICIENTS)

    @cached_property
    def influence(self) -> Array:
        return -self.inverse @ self.criterion.scores(self.stop.point)

    def results(self) -> Results:
        estimate, residuals = np.append(self.stop.point, self.level), self.disturbances[0]
        return self.curve.results(
            self.method, estimate, self.covariance, residuals, self.review, {"profile": self.limits}
        )

    def limits(self, alpha: float) -> Limits:
        reach = critical_value(alpha, self.df)
        return profile(self.criterion, self.stop, search.BOX, self.covariance[2, 2], reach)

    def curvature_test(self) -> HypothesisTest:
        """The system's one spare restriction: u_0 is uncorrelated with the curvature term."""
        orthogonality = Orthogonality(self.curve, self.behaviour)
        correlations, jacobian, pairs = orthogonality.correlations(self.stop.point)
        first, second = pairs[:, 3] @ self.curve.series(self.stop.point)[0]
        influence = first * second + jacobian[3] @ self.influence
        variance = sandwich(influence[None], self.curve.sample, _COEFFICIENTS)
        return wald("the curvature that rho implies", correlations[3:], variance, self.df)

    def increasing_returns(self, own: Stop) -> list[str]:
        """A warning if the rejected root may be the true one. ``own`` is the likelihood's peak.

        The covariances fit both roots alike. The curvature may decide between them; where it does
        not, least squares is a guide, for it lies between ν and 1/F: below 1 unless ρ < 0.
        """
        other = search.increasing_returns(self.curve, self.behaviour)
        if other is None:
            return []
        moments, gain = self.curve.log_products, own.value - other.value
        returns = np.linalg.solve(moments[1:, 1:], moments[0, 1:]).sum()
        if gain < (-_DECISIVE if returns > 1 else _DECISIVE):
            return []
        return [
            f"Returns may be increasing, and these estimates are then wrong. The rejected root "
            f"leads to nu = {other.point[0]:.3g} and rho = {other.point[2]:.3g}, with a "
            f"log-likelihood that is {'higher' if gain > 0 else 'lower'} by {abs(gain):.2g}, and "
            f"least squares gives nu = {returns:.3g}. This method assumes nu < 1; --method 2sls "
            "(with prices) and nls (with exogenous inputs) do not."
        ]

    def review(self) -> Review:
        point = self.stop.point
        tests = {
            "cobb_douglas": wald("Cobb-Douglas", point[2:], self.covariance[2:3, 2:3], self.df),
            "curvature": self.curvature_test(),
        }
        diagnostics = {
            "variant": self.behaviour.name,
            "conditions": self.behaviour.description,
            "function": self.curve.description,
            "iterations": self.stop.iterations,
            "disturbance_std": self.disturbances.std(axis=1).tolist(),
        }
        for other in search.described_roots(self.curve, self.behaviour)[1:]:
            diagnostics["rejected_root"] = other
        if self.method == "ml":
            diagnostics["log_likelihood"] = -self.stop.value
        own = minimise(Likelihood(self.curve, self.behaviour), point, search.BOX)
        warnings = self.increasing_returns(own) + self.curve.unit_warnings(point)
        for name, stop in search.rivals(self.curve, self.behaviour).items():
            diagnostics[f"rho_by_ml_with_{name.replace('-', '_')}"] = float(stop.point[2])
            if not own.failure and (gain := own.value - stop.value) > _DECISIVE:
                warnings.append(
                    f"The data favour --variant {name}, whose log-likelihood is higher by "
                    f"{gain:.3g} with rho = {stop.point[2]:.3g}. If firms behave that way, these "
                    "estimates are inconsistent."
                )
        if own.failure:
            warnings.append(
                f"The likelihood has no admissible maximum near this root ({own.failure}), so the "
                "root may be an accident of the sample. Compare --method ml."
            )
        if tests["curvature"].pvalue < 0.01:
            warnings.append(
                "The curvature of output in ln(K/L) contradicts this rho "
                f"(p = {tests['curvature'].pvalue:.2g}), so the system's assumptions probably fail "
                "and the estimates are then inconsistent. If prices vary, choose --method 2sls."
            )
        if math.sqrt(self.covariance[2, 2]) > (1 + point[2]) / 2:
            warnings.append(
                "rho is weakly identified: it rests on how far nu lies below 1, and its standard "
                "error is a poor guide here. Use --intervals profile."
            )
        share = 1 / (1 + math.exp(-point[1]))
        if share * (1 - share) * math.sqrt(self.covariance[1, 1]) > 0.25:
            warnings.append(
                "delta is weakly identified: u_0 is large beside the disturbances that move K/L, "
                "or the sample is small. Do not rely on delta or gamma."
            )
        return Review(warnings, tests, diagnostics)
