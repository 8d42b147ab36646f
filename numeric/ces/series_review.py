"""How far an estimate by Kmenta's method can be trusted: tests, truncation, identification."""

import math
from dataclasses import dataclass

import numpy as np

from kmenta.errors import KmentaError
from kmenta.numeric import intervals
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.aggregate import log_aggregate
from kmenta.numeric.ces.series import diverges, log_mean_series, terms
from kmenta.numeric.ces.series_parameters import sums
from kmenta.numeric.ces.series_regression import LinearFit, Regression
from kmenta.numeric.ces.series_restrictions import (
    Known,
    fit_linear,
    fit_restricted,
    restriction_test,
)
from kmenta.numeric.covariance import reference_df
from kmenta.numeric.generated.ces_series import rho_as_ratio
from kmenta.numeric.hypothesis_tests import HypothesisTest, wald
from kmenta.numeric.results import Review

_WINDING_ROWS = 20_000  # with more than two inputs, convergence is tried on at most so many rows


@dataclass
class SeriesFit:
    """A finished fit. ``final`` is ``linear`` unless the CES restrictions were imposed."""

    regression: Regression
    known: Known
    linear: LinearFit
    final: LinearFit
    params: dict[str, float]
    gradient: Array  # of the parameters, by the regression's coefficients
    covariance: Array

    def surface(self, log_inputs: Array, time: Array | None) -> Array:
        return np.asarray(self.final.coefficients @ self.regression.regressors(log_inputs, time))

    def fieller(self, alpha: float) -> intervals.Limits:
        """Exact for the shares. ρ and σ are ratios of products, whose covariance is linearised."""
        regression, shift = self.regression, self.regression.shift(-1)
        coefficients = shift @ self.final.coefficients
        reach = intervals.critical_value(alpha, self._df(self.final))

        def ratio(pair: Array, jacobian: Array) -> tuple[float, float]:
            cov = regression.covariance(self.final, jacobian @ shift)
            return intervals.fieller(pair[0], pair[1], cov, reach)

        totals, by_totals = sums(coefficients, regression.inputs)
        pair, by_sums = rho_as_ratio(*totals)
        to_sigma = np.array([[0.0, 1.0], [1.0, 1.0]])  # 1/(1 + N/D) is D/(N + D)
        limits = {
            "rho": ratio(pair, by_sums @ by_totals),
            "sigma": ratio(to_sigma @ pair, to_sigma @ by_sums @ by_totals),
        }
        if self.known.shares is None:
            for slope, name in enumerate(self._share_names(), start=1):
                jacobian = np.array([np.eye(regression.width)[slope], by_totals[0]])
                limits[name] = ratio(jacobian @ coefficients, jacobian)
        return limits

    def review(self) -> Review:
        review = Review(tests=self._tests())
        review.diagnostics["order"] = self.regression.order
        for check in (self._convergence, self._truncation, self._identification, self._units):
            check(review)
        noisy = self.final.rss > 1e-24 * self.regression.sample.nobs  # or the tests see rounding
        for name in ("translog", "overidentification") if noisy else ():
            if name in review.tests and (pvalue := review.tests[name].pvalue) < 0.01:
                review.warnings.append(
                    f"The data reject the hypothesis '{review.tests[name].null}' "
                    f"(p = {pvalue:.2g}). Try another --order, or a more flexible function."
                )
        shift, names = self.regression.shift(-1), self._coefficient_names()
        coefficients = (shift @ self.final.coefficients).tolist()
        review.diagnostics["coefficients"] = dict(zip(names, coefficients, strict=True))
        review.diagnostics["coefficient_cov"] = self.regression.covariance(
            self.final, shift
        ).tolist()
        return review

    def _df(self, fit: LinearFit) -> int:
        sample = self.regression.sample
        return reference_df(sample, sample.nobs - fit.spread.shape[1])

    def _share_names(self) -> list[str]:
        return [name for name in self.params if name.startswith("delta")]

    def _shares(self) -> Array:
        shares = [self.params[name] for name in self._share_names()]
        return np.array(shares if len(shares) > 1 else [shares[0], 1 - shares[0]])

    def _rho_error(self) -> float:
        at = list(self.params).index("rho")
        return float(np.sqrt(self.covariance[at, at]))

    def _coefficient_names(self) -> list[str]:
        regression = self.regression
        names = regression.sample.input_names
        curved = [
            " ".join(
                f"ln({names[ratio]}/{names[-1]})"
                + f"^{term.count(ratio)}" * (term.count(ratio) > 1)
                for ratio in dict.fromkeys(term)
            )
            for term in terms(regression.order, len(names))[len(names) - 1 :]
        ]
        trend = ["trend"] * (regression.sample.time is not None)
        return ["const", *(f"ln({name})" for name in names), *curved, *trend]

    def _tests(self) -> dict[str, HypothesisTest]:
        regression, linear = self.regression, self.linear
        curved, df = np.eye(regression.width)[regression.curved], self._df(linear)
        cov = regression.covariance(linear, curved)
        tests = {"cobb_douglas": wald("Cobb-Douglas", curved @ linear.coefficients, cov, df)}
        if not self.known.constant_returns:
            at = [list(self.params).index("nu")]
            departure, cov = np.array([self.params["nu"] - 1]), self.covariance[np.ix_(at, at)]
            tests["constant_returns"] = wald(
                "constant returns", departure, cov, self._df(self.final)
            )
        tests["translog"] = self._against_translog()
        if self.final is not linear:
            null = "the CES restrictions on the series"
            tests["overidentification"] = restriction_test(null, regression, linear, self.final)
        return tests

    def _against_translog(self) -> HypothesisTest:
        """Second order against second order, whatever the fit's own order and fixed values."""
        sample, inputs = self.regression.sample, self.regression.inputs
        null = "CES against translog"
        try:
            full = Regression(sample, 2, centred=True, translog=True)
            sample.require_rows(full.width)
            free = fit_linear(full, Known())
            if inputs > 2:
                return restriction_test(null, full, free, fit_restricted(full, Known()))
        except KmentaError:  # the data cannot carry a translog
            return HypothesisTest(null, math.nan, inputs * (inputs + 1) // 2 - 1)
        extra = np.eye(full.width)[full.curved.stop :][:inputs]
        return wald(null, extra @ free.coefficients, full.covariance(free, extra), self._df(free))

    def _convergence(self, review: Review) -> None:
        log_inputs, rho = self.regression.sample.log_inputs, self.params["rho"]
        if len(log_inputs) > 2:
            log_inputs = log_inputs[:, :: -(-log_inputs.shape[1] // _WINDING_ROWS)]
        share = math.nan
        if math.isfinite(rho):
            share = float(diverges(log_inputs, self._shares(), rho).mean())
        review.diagnostics["share_outside_radius"] = share
        if share > 0:
            review.warnings.append(
                f"At the estimate, {100 * share:.3g}% of the observations lie outside the series' "
                "radius of convergence, where a higher order makes it worse. Use --method nls."
            )

    def _truncation(self, review: Review) -> None:
        """The error in ln Y, and the bias that it would cause if the estimate were the truth."""
        sample, rho, shares = self.regression.sample, self.params["rho"], self._shares()
        largest = typical = bias = math.nan
        if (shares > 0).all() and math.isfinite(rho):
            series = log_mean_series(sample.log_inputs, shares, rho, self.regression.order)
            error = self.params["nu"] * (series - log_aggregate(sample.log_inputs, shares, rho))
            largest, typical = float(np.abs(error).max()), float(np.sqrt(np.mean(error**2)))
            moments = self.regression.regressors(sample.log_inputs, sample.time) @ -error
            by_rho = self.gradient[list(self.params).index("rho")] @ self.final.spread
            bias = float(by_rho @ (moments @ self.final.spread))
        review.diagnostics |= {
            "truncation_error_max": largest,
            "truncation_error_rms": typical,
            "truncation_bias_rho": bias,
        }
        if typical > 0.05 or abs(bias) > max(self._rho_error() / 2, 0.01):
            review.warnings.append(
                f"The truncation error matters: at the estimate it reaches {largest:.3g} in log "
                f"output, and would shift rho by about {bias:.2g}. Use --method nls."
            )

    def _identification(self, review: Review) -> None:
        lower, upper = self.fieller(0.05)["rho"]
        if not -math.inf < lower <= upper < math.inf:
            why = "Fieller's 95% set for it is unbounded, so its standard error misleads"
        elif not self._rho_error() <= max(0.5, abs(self.params["rho"]) / 2):
            why = f"its 95% Fieller interval runs from {lower:.3g} to {upper:.3g}"
        else:
            return
        review.warnings.append(
            f"rho is weakly identified: {why}. It takes more spread in the input ratios, "
            "more observations, or a known --delta."
        )

    def _units(self, review: Review) -> None:
        sample = self.regression.sample
        ratios = sample.log_inputs[:-1] - sample.log_inputs[-1]
        if (np.abs(ratios.mean(axis=1)) > 2 * ratios.std(axis=1)).any():
            review.warnings.append(
                "The series is taken about equal inputs, far from these data, so gamma, delta and "
                "rho are extrapolations that depend on the units. --normalize centres it."
            )
