"""The results of an exact CES fit: what follows from the fitted function."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from kmenta.errors import require_choice
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.nesting import NU, Expansion
from kmenta.numeric.ces.optimum import Optimum
from kmenta.numeric.ces.profile import Profile
from kmenta.numeric.data.selection import prediction_inputs
from kmenta.numeric.generated.ces_nest import across_nests, within_nest
from kmenta.numeric.results import Results


@dataclass(repr=False, eq=False, kw_only=True)
class ExactResults(Results):
    """Results of ``method="nls"``. Tables have a row for each row of the sample, or of ``data``."""

    _reported: Optimum
    _profiles: Mapping[str, Profile]

    def output_elasticities(self, data: Any = None) -> Any:
        """∂ln Y/∂ln X, with a column for each input."""
        log_inputs, time, rows = prediction_inputs(self.sample, data)
        return self._by_input(self._elasticities(log_inputs, time), rows)

    def marginal_products(self, data: Any = None) -> Any:
        """∂Y/∂X of fitted output, in the levels of the data's own units."""
        log_inputs, time, rows = prediction_inputs(self.sample, data)
        log_ratios = self._reported.log_surface(log_inputs, time) - log_inputs
        if (units := self.sample.log_units) is not None:
            log_ratios += units[0] - units[1:, None]
        return self._by_input(self._elasticities(log_inputs, time) * np.exp(log_ratios), rows)

    def hicks_elasticities(self, data: Any = None) -> Any:
        """Hicks-McFadden elasticities of substitution, by pair of inputs: ``table["K", "L"]``."""
        return self._by_pair(data, 0)

    def allen_elasticities(self, data: Any = None) -> Any:
        """Allen-Uzawa elasticities of substitution, by pair of inputs: ``table["K", "L"]``."""
        return self._by_pair(data, 1)

    def plot(self, kind: str = "all") -> Any:
        """A Matplotlib figure of the ``profile``, ``surface``, ``isoquants`` or ``residuals``."""
        from kmenta.numeric.ces import exact_plots

        require_choice("plot", kind, ["all", *exact_plots.KINDS])
        return exact_plots.figure(self, kind)

    def _elasticities(self, log_inputs: Array, time: Array | None) -> Array:
        model = self._reported.expansion(log_inputs, time)
        reaching = model.spread(self._reported.point[[NU]])
        return np.concatenate(reaching[: len(log_inputs)])

    def _by_input(self, values: Array, rows: Any) -> Any:
        import pandas as pd

        return pd.DataFrame(values.T, index=rows, columns=list(self.sample.input_names))

    def _by_pair(self, data: Any, which: int) -> Any:
        import pandas as pd

        log_inputs, time, rows = prediction_inputs(self.sample, data)
        model, names = self._reported.expansion(log_inputs, time), self.sample.input_names
        with np.errstate(all="ignore"):  # perfect substitutes have an infinite elasticity
            columns = {
                (names[i], names[j]): self._substitution(model, i, j)[which]
                for i, j in combinations(range(len(names)), 2)
            }
        return pd.DataFrame(columns, index=rows)

    def _substitution(self, model: Expansion, i: int, j: int) -> tuple[Array, Array]:
        """Hicks's and Allen's for inputs i < j. Every tree is a case of (X1, X2), (X3, X4)."""
        params, shares = self.params, [share[0] for share in model.shares]
        rho, outer = params["rho"], shares[-1]
        if "rho_1" not in params:
            return (np.full_like(outer, params["sigma"]),) * 2
        rho_1, rho_2 = params["rho_1"], params.get("rho_2", rho)
        if (i, j) == (0, 1):
            return within_nest(outer, rho, rho_1)
        if (i, j) == (2, 3):
            return within_nest(1 - outer, rho, rho_2)
        first = shares[0] if i == 0 else 1 - shares[0]
        second = 1.0 if len(shares) == 2 else shares[1] if j == 2 else 1 - shares[1]
        return across_nests(outer, first, second, rho, rho_1, rho_2)
