"""Prices as instruments, and the reduced forms of Kmenta (1967) eqs. (3.4) and (3.5)."""

import math
from typing import Any

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.covariance import reference_df, sandwich
from kmenta.numeric.hypothesis_tests import wald
from kmenta.numeric.sample import Sample

_NO_VARIATION = 1e-7  # in a log price, which is above the rounding of prices to single precision


class Instruments:
    """ln(w/r), ln(r/p) and the square of the first, free of the constant and of any trend.

    ``with_squared_residual`` adds the paper's fourth: the square of the residual of eq. (3.4).
    ``rows`` are orthonormal, and ``basis`` is those of them that follow the constant and trend.
    """

    def __init__(self, sample: Sample, *, with_squared_residual: bool) -> None:
        if sample.log_prices is None:
            first, second = sample.input_names
            raise InputError(
                f"2sls needs the prices of {first} and {second}, because they are its instruments. "
                "Name their columns with --prices, in that order, and if you have it the price of "
                "output with --output-price. If all firms face the same prices, choose --method "
                "ils or ml."
            )
        self.sample = sample
        rent, wage = sample.log_prices
        self.mean_price = float((wage - rent).mean())
        self.relative_price = price = wage - rent - self.mean_price
        if np.ptp(price) < _NO_VARIATION:
            raise InputError(
                "The ratio of the two --prices is the same in every row, so it cannot show how "
                "inputs are substituted. With uniform prices, choose --method ils or ml."
            )
        ratio = sample.log_inputs[0] - sample.log_inputs[1]
        self.slope = float(price @ ratio / (price @ price))
        self.ratio_residuals = ratio - ratio.mean() - self.slope * price

        real_rent = rent if sample.log_output_price is None else rent - sample.log_output_price
        columns = {"ln(w/r)": price, "ln(r/p)": real_rent, "ln(w/r)²": price**2}
        if with_squared_residual:
            columns["residual²"] = self.ratio_residuals**2
        self.names, self.rows = _orthonormal(columns, sample)
        sample.require_rows(len(self.rows))
        included = len(self.rows) - len(self.names)
        self._exogenous, self.basis = self.rows[:included], self.rows[included:]

    def partialled(self, rows: Array) -> Array:
        """``rows`` less their regression on the constant and any trend."""
        rest: Array = rows - rows @ self._exogenous.T @ self._exogenous
        return rest

    def first_stages(self, regressors: dict[str, Array]) -> dict[str, dict[str, Any]]:
        """For each regressor: its partial R², Shea's, and the instruments' F test."""
        rows = self.partialled(np.array(list(regressors.values())))
        slopes = rows @ self.basis.T
        total, explained = rows @ rows.T, slopes @ slopes.T
        shea = np.zeros(len(rows))
        if np.linalg.matrix_rank(explained) == len(rows):
            shea = np.linalg.inv(total).diagonal() / np.linalg.inv(explained).diagonal()
        sample, fitted = self.sample, len(self.rows)
        found = {}
        for at, name in enumerate(regressors):
            residuals = rows[at] - slopes[at] @ self.basis
            if sample.cov == "classical":
                cov = np.eye(len(self.basis)) * (residuals @ residuals) / (sample.nobs - fitted)
            else:
                cov = sandwich(self.basis * residuals, sample, fitted)
            test = wald(name, slopes[at], cov, reference_df(sample, sample.nobs - fitted))
            found[name] = {
                "partial_rsquared": explained[at, at] / total[at, at],
                "shea_rsquared": shea[at],
                "f_statistic": test.statistic,
                "pvalue": test.pvalue,
            }
        return found

    def cragg_donald(self, regressors: Array) -> float:
        """The classical first-stage F of the worst-explained combination of ``regressors``."""
        directions, _ = np.linalg.qr(self.partialled(regressors).T)
        weakest = np.linalg.svd(self.basis @ directions, compute_uv=False)[-1] ** 2
        spare = self.sample.nobs - len(self.rows)
        return float(weakest / max(1 - weakest, 1e-16) * spare / len(self.basis))


def _orthonormal(columns: dict[str, Array], sample: Sample) -> tuple[list[str], Array]:
    """The columns that add to those before them; and rows that span 1, any trend, and them."""
    rows, names, filled = np.empty((2 + len(columns), sample.nobs)), [], 1
    rows[0] = sample.nobs**-0.5
    if sample.time is not None:
        trend = sample.time - sample.time.mean()
        rows[1], filled = trend / np.linalg.norm(trend), 2
    for name, column in columns.items():
        new = column - (rows[:filled] @ column) @ rows[:filled]
        if (length := math.sqrt(new @ new)) > _NO_VARIATION * math.sqrt(sample.nobs):
            np.divide(new, length, out=rows[filled])
            names.append(name)
            filled += 1
    return names, rows[:filled]
