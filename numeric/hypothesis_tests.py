"""A test's result, and the Wald test."""

import math
from dataclasses import dataclass

import numpy as np

from kmenta.numeric.arrays import Array


@dataclass(frozen=True)
class HypothesisTest:
    """``statistic`` is F(``df``, ``df_denom``) under the ``null``; chi-squared without a second."""

    null: str
    statistic: float
    df: int
    df_denom: int | None = None

    @property
    def pvalue(self) -> float:
        from scipy import special

        statistic = max(self.statistic, 0.0) if not math.isnan(self.statistic) else math.nan
        if self.df_denom is None:
            return float(special.chdtrc(self.df, statistic))
        return float(special.fdtrc(self.df, self.df_denom, statistic))

    @property
    def distribution(self) -> str:
        return f"chi2({self.df})" if self.df_denom is None else f"F({self.df}, {self.df_denom})"

    def __str__(self) -> str:
        return f"{self.null}: {self.distribution} = {self.statistic:.4g}, p = {self.pvalue:.4f}"


def wald(null: str, departures: Array, cov: Array, df_denom: int) -> HypothesisTest:
    """Test that ``departures``, with covariance ``cov``, are zero. NaN if ``cov`` is singular."""
    count, statistic = len(departures), math.nan
    variances = np.diag(cov)
    if np.isfinite(cov).all() and (variances > 0).all():
        scale = np.sqrt(variances)
        correlation, scaled = cov / np.outer(scale, scale), departures / scale
        if np.linalg.eigvalsh(correlation)[0] > 1e-13:
            statistic = float(scaled @ np.linalg.solve(correlation, scaled)) / count
    return HypothesisTest(null, statistic, count, df_denom)
