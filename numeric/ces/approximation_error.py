"""The error of the series approximation and the bias that it causes: Kmenta (1967) A.1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.series import log_mean_series
from kmenta.numeric.ces.series_parameters import parameter_names
from kmenta.numeric.generated.ces_exact import log_ces
from kmenta.numeric.generated.ces_series import two_input_parameters
from kmenta.numeric.tables import Summary, Table, number
from kmenta.output import plain_data

# The grid of the paper's table.
_RHO = (-1.0, -0.5, -0.1, 0.0, 0.1, 0.2, 0.5, 1.0, 10.0)
_RATIOS = (0.1, 0.5, 1.0, 2.0, 5.0, 10.0)
_STANDARD_NORMAL = np.linspace(-12, 12, 2401)  # equal steps integrate a smooth bell to rounding


@dataclass(frozen=True, repr=False)
class ApproximationTable:
    """``values`` has a row for each of ``rho`` and a column for each of ``columns``."""

    title: str
    note: str
    settings: dict[str, float]
    rho: list[float]
    columns: list[Any]
    values: Array

    def summary(self) -> Summary:
        """The table as text, with ``to_latex`` and ``to_html``."""
        head = [name if isinstance(name, str) else f"{name:g}" for name in self.columns]
        rows = [
            [f"{rho:g}", *(number(value) or "n/a" for value in row)]
            for rho, row in zip(self.rho, self.values.tolist(), strict=True)
        ]
        settings = ", ".join(f"{name} = {value:.4g}" for name, value in self.settings.items())
        return Summary.of(Table(self.title, [["rho", *head], *rows], [self.note, settings]))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        cells = {"rho": self.rho, "columns": self.columns, "values": self.values}
        document: dict[str, Any] = plain_data({"title": self.title, **self.settings, **cells})
        return document

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().to_html()


def approximation_error(
    rho: float | Sequence[float] = _RHO,
    ratios: float | Sequence[float] = _RATIOS,
    *,
    delta: float = 4 / 9,
    nu: float = 0.9,
    order: int = 2,
) -> ApproximationTable:
    """Approximate over exact output, for each ρ and each L/K. The defaults give Table A.1."""
    rhos, columns = _checked_model(rho, delta, nu), _numbers("ratios", ratios, 0, math.inf)
    _require_order(order, 1, 40)
    logs, shares = np.array([np.zeros(len(columns)), np.log(columns)]), np.array([delta, 1 - delta])
    with np.errstate(all="ignore"):  # far outside its radius the series overflows
        series = np.array([log_mean_series(logs, shares, each, order) for each in rhos])
        values = np.exp(
            nu * series - log_ces(0.0, logs[1], 1.0, delta, np.array(rhos)[:, None], nu)
        )
    settings = {"delta": delta, "nu": nu, "order": order}
    title, note = "Approximate over exact output", "Each column is a value of L/K."
    return ApproximationTable(title, note, settings, rhos, columns, values)


def approximation_bias(
    rho: float | Sequence[float] = _RHO,
    *,
    spread: float = 1.0,
    centre: float = 1.0,
    delta: float = 4 / 9,
    nu: float = 0.9,
    order: int = 2,
) -> ApproximationTable:
    """What the estimates of method ``kmenta`` tend to in large samples, for each true ρ and γ = 1.

    L/K is log-normal with median ``centre``, and ``spread`` is the deviation of its logarithm.
    The mean of ln L given ln(L/K) is taken to be linear, so that ν has no bias.
    """
    rhos = _checked_model(rho, delta, nu)
    (spread,), (centre,) = _numbers("spread", spread, 1e-3, 20), _numbers("centre", centre, 0, 1e30)
    _require_order(order, 2, 12)
    z, root_density = (
        spread * _STANDARD_NORMAL - math.log(centre),
        np.exp(-(_STANDARD_NORMAL**2) / 4),
    )
    rows = []
    with np.errstate(all="ignore"):  # a share that tends to 0 or 1 leaves no ρ
        for each in rhos:
            exact = log_ces(z, 0.0, 1.0, delta, each, nu)
            limit = np.polynomial.Polynomial.fit(z, exact, order, w=root_density)
            c_0, c_1, c_2 = (limit.deriv(k)(0.0) / math.factorial(k) for k in range(3))
            rows.append(two_input_parameters(c_0, c_1, nu - c_1, c_2)[0])
    values = np.round(rows, 11) + 0.0  # what is left of ρ = 0 after rounding would read as a bias
    settings = {"gamma": 1, "delta": delta, "nu": nu, "order": order}
    settings |= {"centre": centre, "spread": spread}
    title, note = "Large-sample limits of the estimates", "Each row is a true rho."
    return ApproximationTable(title, note, settings, rhos, [*parameter_names(2, False)], values)


def _checked_model(rho: float | Sequence[float], delta: float, nu: float) -> list[float]:
    for name, value, upper in (("delta", delta, 1), ("nu", nu, math.inf)):
        if np.ndim(value):
            raise InputError(f"--{name} takes one number here. Make a table for each value.")
        _numbers(name, value, 0, upper)
    rhos = _numbers("rho", rho, -math.inf, math.inf)
    if min(rhos) < -1:
        raise InputError(f"--rho has {min(rhos):g}, and the CES needs rho from -1 up. Change it.")
    return rhos


def _numbers(name: str, given: float | Sequence[float], lower: float, upper: float) -> list[float]:
    try:
        values: list[float] = np.asarray(given, float).ravel().tolist()
    except (TypeError, ValueError):
        values = []
    if not values or not all(lower < value < upper for value in values):
        raise InputError(f"--{name} is {given!r}. Give numbers between {lower:g} and {upper:g}.")
    return values


def _require_order(order: int, least: int, most: int) -> None:
    if not (isinstance(order, Integral) and least <= order <= most):
        raise InputError(f"--order is {order!r}. Give a whole number from {least} to {most}.")
