"""The checked observations that every estimator starts from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array, Indices

_BY_OBSERVATION = (
    "log_output",
    "log_inputs",
    "signed_output",
    "time",
    "weights",
    "log_prices",
    "log_output_price",
    "shares",
    "clusters",
    "rows",
)


@dataclass
class Sample:
    """Finite, complete observations. They run along the last axis of every array."""

    output_name: str
    input_names: tuple[str, ...]
    log_output: Array  # NaN where signed_output is not positive
    log_inputs: Array  # (inputs, observations)
    signed_output: Array | None = None  # levels, for the models that allow output <= 0
    time: Array | None = None
    weights: Array | None = None
    log_prices: Array | None = None  # (inputs, observations)
    log_output_price: Array | None = None
    shares: Array | None = None  # each input's cost over revenue
    clusters: Indices | None = None  # codes 0, 1, ...
    rows: Any = None  # the rows' labels, unless they are 0, 1, ...
    time_name: str | None = None
    logs: bool = False  # whether the user's columns were logarithms already
    log_units: Array | None = None  # what --normalize took off output and then each input
    cov: str = "classical"
    lags: int | None = None
    dropped: int = 0
    warnings: tuple[str, ...] = ()

    @property
    def nobs(self) -> int:
        return len(self.log_output)

    @property
    def output(self) -> Array:
        """Output in levels."""
        return np.exp(self.log_output) if self.signed_output is None else self.signed_output

    def take(self, indices: Indices) -> "Sample":
        """The observations at ``indices``, in the same units."""
        arrays = {name: getattr(self, name) for name in _BY_OBSERVATION}
        taken: dict[str, Any] = {
            name: np.asarray(array)[..., indices]
            for name, array in arrays.items()
            if array is not None
        }
        return replace(self, **taken)

    def normalized(self) -> "Sample":
        """Output and inputs over their geometric means; prices change so that values do not."""
        output, inputs = self.log_output.mean(), self.log_inputs.mean(axis=1, keepdims=True)
        prices, price = self.log_prices, self.log_output_price
        if prices is not None:
            prices = prices + inputs - (output if price is None else 0)
        return replace(
            self,
            log_output=self.log_output - output,
            log_inputs=self.log_inputs - inputs,
            log_prices=prices,
            log_output_price=None if price is None else price + output,
            log_units=np.append(output, inputs),
        )

    def require_rows(self, coefficients: int) -> None:
        """Refuse a sample that leaves no residual degree of freedom."""
        if self.nobs <= coefficients:
            left_out = f" ({self.dropped} more were left out)" if self.dropped else ""
            raise InputError(
                f"Too few rows: {self.nobs} can be used{left_out}, and estimating {coefficients} "
                f"coefficients with standard errors takes at least {coefficients + 1}. "
                "Add observations, or fit a smaller model."
            )

    def require_variation(self) -> None:
        """Refuse constant output, and inputs or a trend that are constant or collinear."""
        if np.ptp(self.log_output if self.signed_output is None else self.signed_output) == 0:
            raise InputError(
                f"{self.output_name} is constant, so there is nothing to explain. "
                "Check that --output names the right column."
            )
        names, columns = list(self.input_names), self.log_inputs
        if self.time is not None:
            names, columns = [*names, str(self.time_name)], np.vstack([columns, self.time])
        centred = columns - columns.mean(axis=1, keepdims=True)
        spread = np.sqrt(np.einsum("ij,ij->i", centred, centred))
        noise = 1e-13 * np.sqrt(self.nobs) * np.maximum(np.abs(columns[:, 0]), 1)
        for name, flat in zip(names, spread <= noise, strict=True):
            if flat:
                raise InputError(
                    f"{name} is constant, so its effect cannot be told from the intercept. "
                    "Leave it out, or add observations in which it differs."
                )
        centred /= spread[:, None]
        sizes, directions = np.linalg.eigh(centred @ centred.T)
        if sizes[0] < 1e-13:
            tied = [n for n, w in zip(names, directions[:, 0], strict=True) if abs(w) > 1e-4]
            raise InputError(
                f"{' and '.join(tied)} are collinear (inputs count in logarithms), so their "
                "effects cannot be told apart. Leave one out, or add observations in which "
                "they move differently."
            )
