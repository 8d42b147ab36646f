"""A sample as the Cobb-Douglas estimators see it: centred, and with its moments."""

from collections.abc import Sequence

import numpy as np

from kmenta.errors import InputError, require_choice
from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas.from_moments import economic_covariance
from kmenta.numeric.sample import Sample


class Regressors:
    """Log inputs, then any time trend. The trend counts as one more predetermined input."""

    def __init__(self, sample: Sample, predetermined: Sequence[str] | None) -> None:
        fixed = [predetermined] if isinstance(predetermined, str) else predetermined
        fixed = [] if fixed is None else [str(name) for name in fixed]
        for name in fixed:
            require_choice("--predetermined input", name, sample.input_names)
        trend = [] if sample.time is None else [sample.time]
        self.sample = sample
        self.predetermined = [name for name in sample.input_names if name in fixed]
        self.names = [*sample.input_names, *["lambda"] * len(trend)]
        for taken in ("const", *self.names[len(sample.input_names) :]):
            if taken in sample.input_names:
                raise InputError(
                    f"An input is called {taken}, which is also the name of another parameter. "
                    "Rename the column."
                )
        self.variable = [name not in fixed for name in sample.input_names] + [False] * len(trend)
        self.ones = np.array(self.variable, float)

        rows = np.vstack([sample.log_output, sample.log_inputs, *trend])
        self.means: Array = rows.mean(axis=1)
        rows -= self.means[:, None]
        self.output: Array = rows[0]
        self.centred: Array = rows[1:]
        self.moments: Array = rows @ rows.T / sample.nobs

    @property
    def ratios(self) -> Array:
        """Each variable input less output, and the other regressors as they are."""
        return np.asarray(self.centred - self.ones[:, None] * self.output)

    def residuals(self, slopes: Array) -> Array:
        return self.output - slopes @ self.centred

    def with_constant(self, slopes: Array) -> Array:
        """The constant that puts the function through the means, and then the slopes."""
        return np.append(self.means[0] - slopes @ self.means[1:], slopes)

    def require_variable_input(self, method: str) -> None:
        if not any(self.variable):
            raise InputError(
                f"Every input is predetermined, so there is no simultaneity for '{method}' to "
                "correct. Use --method ols, or name fewer inputs in --predetermined."
            )

    def require_economic_disturbances(self) -> None:
        """Refuse input-output ratios that are constant or collinear."""
        sizes, directions = np.linalg.eigh(self._scaled_ratios())
        if sizes[0] < 1e-13:
            tied = [n for n, w in zip(self.names, directions[:, 0], strict=True) if abs(w) > 1e-4]
            raise InputError(
                f"{self.sample.output_name} is an exact function of {' and '.join(tied)} with "
                "constant returns, so the ratios of inputs to output do not vary independently, "
                "and this method learns from those ratios. Use --method ols or klein."
            )

    def independence(self, method: str) -> float:
        """The least eigenvalue of the scaled matrices that ``method`` inverts. 0 is collinear."""
        spread = np.sqrt(self.moments.diagonal()[1:])
        matrices = [self.moments[1:, 1:] / np.outer(spread, spread)]
        if method != "ols":
            matrices.append(self._scaled_ratios())
        return float(np.linalg.eigvalsh(matrices).min())

    def _scaled_ratios(self) -> Array:
        variances = self.moments.diagonal()
        scale = np.sqrt(variances[1:] + self.ones * variances[0])
        return np.asarray(economic_covariance(self.moments, self.ones) / np.outer(scale, scale))
