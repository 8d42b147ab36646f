"""The ``fit`` and ``predict`` of the modules that ``kmenta derive --formula`` writes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.user_function_model import Bounds, Model, Observations
from kmenta.numeric.user_function_solution import estimate, pose


@dataclass(frozen=True)
class Fit:
    """Estimates by name. A standard error is NaN where ``warnings`` says that it would mislead."""

    params: dict[str, float]
    std_errors: dict[str, float]
    rss: float
    nobs: int
    warnings: list[str]


def fit_model(
    model: Model,
    data: Any,
    output: str,
    inputs: Sequence[str] | None = None,
    *,
    time: str | None = None,
    weights: str | None = None,
    errors: str | None = None,
    cov: str = "classical",
    start: Mapping[str, float] | None = None,
    fix: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
) -> Fit:
    """Fit a DataFrame or a mapping of arrays in levels. ``cov`` may also be ``robust``.

    ``inputs`` names a column for each input of the formula, by default the symbol's own name.
    """
    if cov not in ("classical", "robust"):
        raise InputError(f"cov is {cov!r}. Give 'classical' or 'robust'.")
    log_inputs, periods = _regressors(model, data, inputs, time)
    shares = np.ones_like(periods) if weights is None else _column(data, weights)
    observations = Observations(np.log(_column(data, output)), log_inputs, periods, shares)
    problem = pose(model, observations, errors, fix, bounds)
    found, rows = estimate(problem, start), len(periods)
    robust = (found.influence**2).sum(axis=1) * rows / (rows - found.rank)
    spread = np.sqrt(robust if cov == "robust" else found.classical.diagonal())
    params, std_errors = (
        dict(zip(model.parameters, each.tolist(), strict=True)) for each in (found.values, spread)
    )
    return Fit(params, std_errors, found.rss, rows, found.warnings)


def predict_model(
    model: Model,
    data: Any,
    params: Mapping[str, float],
    inputs: Sequence[str] | None = None,
    *,
    time: str | None = None,
) -> Array:
    """Output in levels, also where the formula has a removable singularity."""
    point = np.array([params[name] for name in model.parameters], float)
    errors = list(model.equations)[-1]
    fitted = model.fitted(errors, point, *_regressors(model, data, inputs, time))
    return fitted if errors == "additive" else np.exp(fitted)


def _regressors(
    model: Model, data: Any, inputs: Sequence[str] | None, time: str | None
) -> tuple[Array, Array]:
    names = model.inputs if inputs is None else inputs
    if len(names) != len(model.inputs) or model.has_time != (time is not None):
        trend = "and one as time" if model.has_time else "and no time"
        raise InputError(f"Name a column for each of {', '.join(model.inputs)}, {trend}.")
    log_inputs = np.log([_column(data, name) for name in names])
    if time is None:
        return log_inputs, np.zeros(log_inputs.shape[1])
    return log_inputs, _column(data, time, lowest=-np.inf)


def _column(data: Any, name: str, lowest: float = 0.0) -> Array:
    if name not in data:
        raise InputError(f"There is no column {name!r}. Choose from {list(data)}.")
    values = np.asarray(data[name], float)
    if (bad := ~((values > lowest) & (values < np.inf))).any():
        at = int(bad.argmax())
        raise InputError(f"Row {at + 1}: {name} is {values[at]:g}. Correct or drop the row.")
    return values
