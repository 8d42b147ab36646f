"""The one results type of every estimator."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from warnings import warn

import numpy as np

from kmenta.errors import EstimateWarning, InputError, require_choice
from kmenta.figures import label, new_figure
from kmenta.numeric import intervals, tables
from kmenta.numeric.arrays import Array
from kmenta.numeric.covariance import reference_df
from kmenta.numeric.data.selection import prediction_inputs
from kmenta.numeric.hypothesis_tests import HypothesisTest, wald
from kmenta.numeric.sample import Sample
from kmenta.output import json_text, plain_data


class Estimates(dict[str, float]):
    """One number for each parameter. It is a dict, so that a small fit does not wait for pandas."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(list(self.values()), dtype or float)

    def to_dict(self) -> dict[str, float]:
        return dict(self)

    def to_series(self) -> Any:
        import pandas as pd

        return pd.Series(self, dtype=float)


@dataclass
class Review:
    """What an estimator says of its own estimate. ``diagnostics`` holds JSON-like values."""

    warnings: list[str] = field(default_factory=list)
    tests: dict[str, HypothesisTest] = field(default_factory=dict)
    diagnostics: dict[str, Any] = field(default_factory=dict)


@dataclass(repr=False, eq=False)
class Results:
    """Estimates, their inference, and the reasons to doubt them.

    A standard error is NaN (null in JSON) where a parameter is fixed, or where an ordinary one
    would mislead; ``warnings`` then says why.
    """

    model: str
    method: str
    sample: Sample
    names: Sequence[str]
    values: Array
    covariance: Array  # NaN in the rows and columns that have no standard error
    rss: float
    df_resid: int
    # Fitted output from log inputs (inputs, rows) and time: its logarithm, if errors are in logs.
    surface: Callable[[Array, Array | None], Array]
    errors: str = "multiplicative"  # or "additive": rss, resids and surface are then in levels
    fixed: Collection[str] = ()
    inadmissible: Sequence[str] = ()  # each way in which the estimate is outside the model
    review: Callable[[], Review] = Review  # run once, when first asked for
    # Further methods for conf_int: from alpha to the limits of the parameters that they cover.
    interval_methods: Mapping[str, intervals.Method] = field(default_factory=dict)
    refit: Callable[[Sample], "Results"] | None = None

    @property
    def nobs(self) -> int:
        return self.sample.nobs

    @property
    def admissible(self) -> bool:
        """Whether the estimates describe a production function of the model."""
        return not self.inadmissible

    @property
    def params(self) -> Estimates:
        return self._named(self.values)

    @property
    def std_errors(self) -> Estimates:
        errors, variances = Estimates(), self.covariance.diagonal().tolist()
        for at, name in enumerate(self.names):
            given = variances[at] >= 0 and name not in self.fixed
            errors[name] = math.sqrt(variances[at]) if given else math.nan
        return errors

    @property
    def tstats(self) -> Estimates:
        """Each estimate over its standard error."""
        with np.errstate(all="ignore"):
            return self._named(self.values / np.asarray(self.std_errors))

    @property
    def pvalues(self) -> Estimates:
        """Two-sided, against zero, from Student's t."""
        from scipy.special import stdtr

        return self._named(2 * stdtr(self.df_inference, -np.abs(np.asarray(self.tstats))))

    @property
    def df_inference(self) -> int:
        """``df_resid``, or one less than the number of clusters."""
        return reference_df(self.sample, self.df_resid)

    @property
    def cov(self) -> Any:
        """The estimates' covariance matrix, as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.covariance, index=list(self.names), columns=list(self.names))

    @cached_property
    def _review(self) -> Review:
        with np.errstate(all="ignore"):
            return self.review()

    @property
    def warnings(self) -> list[str]:
        """Rows left out, and every reason to doubt the estimate."""
        return [*self.sample.warnings, *self.inadmissible, *self._review.warnings]

    @property
    def tests(self) -> dict[str, HypothesisTest]:
        """The hypothesis tests that this estimator offers, by name."""
        return self._review.tests

    @property
    def diagnostics(self) -> dict[str, Any]:
        """Figures particular to this estimator, by name."""
        return self._review.diagnostics

    @cached_property
    def _residuals(self) -> Array:
        return self._observed() - self.surface(self.sample.log_inputs, self.sample.time)

    def _observed(self) -> Array:
        return self.sample.output if self.errors == "additive" else self.sample.log_output

    @property
    def resids(self) -> Any:
        """Residuals as a Series: in logarithms, or in levels where errors are additive."""
        import pandas as pd

        return pd.Series(self._residuals, index=self.sample.rows, name="residual")

    @property
    def rsquared(self) -> float:
        """One minus the residual over the total sum of squares, on the residuals' scale."""
        observed, weights = self._observed(), self.sample.weights
        total = np.average((observed - np.average(observed, weights=weights)) ** 2, weights=weights)
        unexplained = np.average(self._residuals**2, weights=weights)
        return float(1 - unexplained / total) if total else math.nan

    @property
    def durbin_watson(self) -> float:
        """Of the residuals in the rows' given order."""
        weights = self.sample.weights
        residuals = self._residuals if weights is None else self._residuals * np.sqrt(weights)
        total = residuals @ residuals
        return float(np.sum(np.diff(residuals) ** 2) / total) if total else math.nan

    def predict(self, data: Any = None) -> Any:
        """Fitted output as a Series, for the sample or for new ``data``.

        It is in the units of the output column, so in logarithms after a fit with ``logs``.
        With multiplicative errors it is the conditional median.
        """
        import pandas as pd

        sample = self.sample
        log_inputs, time, rows = prediction_inputs(sample, data)
        fitted = self.surface(log_inputs, time)
        unit = 0.0 if sample.log_units is None else sample.log_units[0]
        if self.errors == "additive":
            fitted = np.log(fitted) + unit if sample.logs else fitted * np.exp(unit)
        else:
            fitted = fitted + unit if sample.logs else np.exp(fitted + unit)
        return pd.Series(fitted, index=rows, name=sample.output_name)

    def conf_int(
        self, level: float = 0.95, *, method: str = "delta", replications: int = 999, seed: int = 0
    ) -> Any:
        """Confidence intervals, as a DataFrame with the columns ``lower`` and ``upper``.

        ``method`` is ``delta``, ``bootstrap`` (with ``replications`` and ``seed``), or one that
        the estimator adds: ``fieller`` or ``profile``. Such a set may be unbounded; where
        ``lower`` exceeds ``upper``, it is everything outside of the two.
        """
        import pandas as pd

        found = intervals.described(self, level, method, replications, seed)
        for message in found.warnings:
            warn(message, EstimateWarning, stacklevel=2)
        return pd.DataFrame.from_dict(found.limits, orient="index", columns=["lower", "upper"])

    def wald_test(self, values: Mapping[str, float] | None = None, **more: float) -> HypothesisTest:
        """Test that parameters jointly have the given values: ``wald_test(nu=1, rho=0)``."""
        stated = {**(values or {}), **more}
        if not stated:
            raise InputError("State the values to test, as in wald_test(nu=1).")
        for name in stated:
            require_choice("parameter", name, self.names)
            if math.isnan(self.std_errors[name]):
                raise InputError(f"{name} has no standard error in this fit, so it has no test.")
        at = [list(self.names).index(name) for name in stated]
        null = ", ".join(f"{name} = {value:g}" for name, value in stated.items())
        departures = self.values[at] - np.array(list(stated.values()), float)
        return wald(null, departures, self.covariance[np.ix_(at, at)], self.df_inference)

    def summary(self, level: float = 0.95, **interval: Any) -> tables.Summary:
        """The table of estimates, tests and warnings. Keywords are those of ``conf_int``."""
        return tables.summary(self, intervals.described(self, level, **interval))

    def plot(self) -> Any:
        """A Matplotlib figure of the residuals, against fitted output and the first input ratio."""
        figure, sample = new_figure(8, 3.2), self.sample
        scale = "levels" if self.errors == "additive" else "logs"
        against = {f"fitted {sample.output_name}, in {scale}": self._observed() - self._residuals}
        if len(sample.input_names) > 1:
            ratio = f"ln({sample.input_names[0]}/{sample.input_names[1]})"
            against[ratio] = sample.log_inputs[0] - sample.log_inputs[1]
        panels = figure.subplots(1, len(against), sharey=True, squeeze=False)[0]
        for axes, (name, values) in zip(panels, against.items(), strict=True):
            axes.plot(values, self._residuals, ".", alpha=0.6, rasterized=True)
            axes.axhline(0, color="grey", linewidth=0.8)
            axes.set_xlabel(label(name))
        panels[0].set_ylabel("residual")
        return figure

    def to_latex(self) -> str:
        """A booktabs table of the estimates, with the warnings below it."""
        return tables.compare([self]).to_latex()

    def to_dict(self, level: float = 0.95, **interval: Any) -> dict[str, Any]:
        """The JSON form. Keywords are those of ``conf_int``."""
        described = intervals.described(self, level, **interval)
        tests = {name: vars(test) | {"pvalue": test.pvalue} for name, test in self.tests.items()}
        result: dict[str, Any] = plain_data(
            {
                "model": self.model,
                "method": self.method,
                "output": self.sample.output_name,
                "inputs": self.sample.input_names,
                "params": self.params,
                "std_errors": self.std_errors,
                "conf_int": described.limits,
                "level": level,
                "intervals": described.method,
                "fixed": [name for name in self.names if name in self.fixed],
                "cov_type": self.sample.cov,
                "errors": self.errors,
                "normalized": self.sample.log_units is not None,
                "nobs": self.nobs,
                "dropped": self.sample.dropped,
                "df_resid": self.df_resid,
                "rss": self.rss,
                "rsquared": self.rsquared,
                "durbin_watson": self.durbin_watson,
                "admissible": self.admissible,
                "tests": tests,
                "diagnostics": self.diagnostics,
                "warnings": [*self.warnings, *described.warnings],
            }
        )
        return result

    def to_json(self, level: float = 0.95, **interval: Any) -> str:
        """What ``kmenta fit --json`` prints."""
        return json_text(self.to_dict(level, **interval))

    def _named(self, values: Array) -> Estimates:
        return Estimates(zip(self.names, values.tolist(), strict=True))

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
