"""The elasticities that the data allow over a range of correlations, as a table and a plot."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from kmenta.errors import InputError, require_choice
from kmenta.numeric.cobb_douglas.correlated import CorrelatedModel, Extreme
from kmenta.numeric.cobb_douglas.estimators import fit_ils
from kmenta.numeric.cobb_douglas.regressors import Regressors
from kmenta.numeric.cobb_douglas.sensitivity_plot import draw
from kmenta.numeric.results import Results
from kmenta.numeric.tables import Summary, Table, number
from kmenta.output import plain_data

Range = tuple[float, float]
_MOST_INPUTS = 8  # the search visits 4 · 3^inputs faces


@dataclass(repr=False)
class Sensitivity:
    """``ranges`` holds the least and greatest true value of each elasticity, and of their sum.

    ``correlations`` holds the range that was assumed for each variable input.
    """

    correlations: dict[str, Range]
    warnings: list[str]
    _fit: Results
    _model: CorrelatedModel
    _ends: dict[str, tuple[float, Extreme, Extreme]]  # the fitted value first

    @property
    def ranges(self) -> dict[str, Range]:
        return {name: (low.value, high.value) for name, (_, low, high) in self._ends.items()}

    def at(self, correlations: Mapping[str, float]) -> dict[str, float]:
        """The true elasticities at these correlations, 0 if not named. NaN if there are none."""
        for name in correlations:
            require_choice("variable input", name, self.correlations)
        point = np.array([correlations.get(name, 0.0) for name in self.correlations], float)
        values = self._model.elasticities(point).tolist()
        return dict(zip(self._fit.names[1:], values, strict=True))

    def summary(self) -> Summary:
        """The table of ranges."""
        rows = [["", "uncorrelated", "lowest", "highest", "lowest at", "highest at"]]
        for name, (fitted, *ends) in self._ends.items():
            places = [", ".join(f"{r:+z.2f}" for r in end.correlations) for end in ends]
            rows.append([name, number(fitted), *(number(end.value) for end in ends), *places])
        assumed = "; ".join(
            f"{n} {low:g} to {high:g}" for n, (low, high) in self.correlations.items()
        )
        notes = [
            f"Correlation of the technical disturbance with the economic one of: {assumed}.",
            f"n = {self._fit.nobs}. The ranges leave out sampling error.",
        ]
        title = f"True elasticities of {self._fit.sample.output_name} that the data allow"
        return Summary.of(Table(title, rows, notes, self.warnings))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. An end that is unbounded is null."""
        ranges = {
            name: {
                "uncorrelated": fitted,
                "lowest": low.value,
                "highest": high.value,
                "lowest_at": dict(zip(self.correlations, low.correlations, strict=True)),
                "highest_at": dict(zip(self.correlations, high.correlations, strict=True)),
            }
            for name, (fitted, low, high) in self._ends.items()
        }
        document = {"correlations": self.correlations, "ranges": ranges, "nobs": self._fit.nobs}
        result: dict[str, Any] = plain_data(document | {"warnings": self.warnings})
        return result

    def plot(self) -> Any:
        """A Matplotlib figure: contours over the first two correlations that vary."""
        return draw(self._model, self._fit.sample.input_names, self.correlations)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().to_html()


def sensitivity(
    fit: Results, correlation: Range = (-0.3, 0.3), bounds: Mapping[str, Range] | None = None
) -> Sensitivity:
    """The true elasticities that a Cobb-Douglas fit's data allow, by Kmenta (1964) eq. (18).

    The technical disturbance's correlation with each economic one lies in ``correlation``, or
    in the range that ``bounds`` gives for that input. At 0 the result is indirect least squares.
    """
    if not isinstance(fit, Results) or "predetermined" not in fit.diagnostics:
        raise InputError(
            "A sensitivity analysis starts from a Cobb-Douglas fit under simultaneity. "
            "Pass the result of fit_cobb_douglas with method='ils'."
        )
    ils = fit_ils(fit.sample, predetermined=fit.diagnostics["predetermined"])
    regressors = Regressors(fit.sample, fit.diagnostics["predetermined"])
    box = _box(regressors, correlation, bounds or {})
    low, high = np.array(list(box.values())).T
    model = CorrelatedModel(regressors.moments, fit.nobs, regressors.variable)
    sums = dict(zip(regressors.names, np.eye(len(regressors.names)), strict=True))
    sums.setdefault("returns to scale", np.sum([sums[n] for n in fit.sample.input_names], axis=0))
    extremes = model.extremes(np.array(list(sums.values())), low, high)
    found = {
        name: (float(weights @ model.fitted), *ends)
        for (name, weights), ends in zip(sums.items(), extremes, strict=True)
    }
    result = Sensitivity(box, ils.warnings, ils, model, found)
    result.warnings += _doubts(result, model, regressors)
    return result


def _box(
    regressors: Regressors, correlation: Range, bounds: Mapping[str, Range]
) -> dict[str, Range]:
    names = [name for name, free in zip(regressors.names, regressors.variable, strict=True) if free]
    if len(names) > _MOST_INPUTS:
        raise InputError(
            f"There are {len(names)} variable inputs, and the search covers up to {_MOST_INPUTS}. "
            "Combine some, or name some in --predetermined."
        )
    for name in bounds:
        require_choice("variable input for --bounds", name, names)
    common = _checked("--correlation", correlation)
    return {n: _checked(f"--bounds for {n}", bounds[n]) if n in bounds else common for n in names}


def _checked(place: str, ends: Range) -> Range:
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low = high = math.nan
    if not -1 <= low <= high <= 1:
        raise InputError(
            f"{place} is {ends!r}. Give two correlations from -1 to 1, the lower one first."
        )
    return low, high


def _doubts(result: Sensitivity, model: CorrelatedModel, regressors: Regressors) -> list[str]:
    found, ranges = [], result.ranges
    if np.isnan(model.points(np.array(list(product(*result.correlations.values()))))).any():
        found.append(
            "Some of these correlations are impossible together, given those among the economic "
            "disturbances and predetermined inputs. The ranges cover the rest."
        )
    if not np.isfinite(list(ranges.values())).all():
        found.append("At some of these correlations the data set no limit. Narrow the range.")
    elif negative := [name for name in regressors.sample.input_names if ranges[name][0] < 0]:
        found.append(
            f"The range reaches below 0 for {', '.join(negative)}. If elasticities are positive, "
            "the data rule out the correlations that lead there."
        )
    if model.fitted @ regressors.ones >= 1:
        found.append("The ranges follow the fit, so they too lie outside of the model.")
    return found
