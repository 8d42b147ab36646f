"""The two-input CES as the system estimators see it: ln Y = level + ν (ln L + H(z)).

A point is ν, the log odds of capital's share, and ρ. In the exact function the share is that at
the sample's mean of ln(K/L), from which z is measured, so that no step depends on the units.
``kmenta.derive.ces_system_equations`` has the algebra.
"""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from numbers import Integral

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric import intervals
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.admissibility import inadmissible
from kmenta.numeric.generated.ces_systems import exact_curve, in_given_units, series_curve
from kmenta.numeric.results import Results, Review
from kmenta.numeric.sample import Sample

NAMES = ("gamma", "delta", "rho", "nu", "sigma")
HIGHEST_ORDER = 6
_BLOCK = 4096  # rows at a time, so that a kernel's intermediate arrays stay in the cache
_SERIES_BELOW = 0.02  # of |ρz|, where the closed form cancels and the series is exact to rounding


class Curve:
    """The exact function, or its expansion to ``order`` about K = L in the data's units."""

    def __init__(self, sample: Sample, order: int | None) -> None:
        if len(sample.input_names) != 2:
            raise InputError(
                f"The methods ils, ml and 2sls take two inputs, and --inputs names "
                f"{len(sample.input_names)}. Name two, or choose --method kmenta or nls."
            )
        if order is not None and not (isinstance(order, Integral) and 2 <= order <= HIGHEST_ORDER):
            raise InputError(
                f"--order is {order!r}. For this method give a whole number from 2 to "
                f"{HIGHEST_ORDER}, or leave it out for the exact function."
            )
        sample.require_rows(4 + (sample.time is not None))
        sample.require_variation()
        self.sample, self.order = sample, order
        self.description = "exact" if order is None else f"order {order} about K = L"
        self._series, self._means = np.empty((9, sample.nobs)), np.empty(9)
        self._products: Array | None = None
        self._evaluated: list[float] = []
        self.logs = self._series[:3]
        self.logs[0], self.logs[1:] = sample.log_output, sample.log_inputs
        self._means[:3] = self.logs.sum(axis=1) / sample.nobs
        self.logs -= self._means[:3, None]
        self.mean_ratio = float(self._means[1] - self._means[2])
        self.centre = self.mean_ratio if order is None else 0.0
        self._z = sample.log_inputs[0] - sample.log_inputs[1] - self.centre
        self._reach = float(np.abs(self._z).max())

    @cached_property
    def log_products(self) -> Array:
        """The sums of squares and products of x_0, x_1 and x_2 about their means."""
        return np.asarray(np.vecdot(self.logs[:, None], self.logs))

    def _at(self, z: Array, reach: float, point: Array) -> Array:
        """H and its five derivatives, as rows. No |z| exceeds ``reach``."""
        _, odds, rho = point.tolist()
        if self.order is None and abs(rho) * reach > _SERIES_BELOW:
            return exact_curve(z, odds, rho).T
        order = self.order or HIGHEST_ORDER
        powers = np.empty((order, len(z)))
        powers[0] = z
        for degree in range(1, order):
            np.multiply(powers[degree - 1], z, out=powers[degree])
        return series_curve(odds, rho)[:, :order] @ powers

    def series(self, point: Array) -> tuple[Array, Array]:
        """The nine series that the kernels' loadings refer to, about their means, and the means.

        The next call overwrites both.
        """
        if (wanted := point[1:].tolist()) != self._evaluated:
            curve, n = self._series[3:], len(self._z)
            for start in range(0, n, _BLOCK):
                rows = slice(start, start + _BLOCK)
                curve[:, rows] = self._at(self._z[rows], self._reach, point)
            self._means[3:] = curve.sum(axis=1) / n
            curve -= self._means[3:, None]
            self._evaluated, self._products = wanted, None
        return self._series, self._means

    def products(self, point: Array) -> Array:
        """The sums of squares and products of those series."""
        series, _ = self.series(point)
        if self._products is None:
            self._products = series @ series.T
        return self._products

    def point(self, nu: float, share: float, rho: float) -> Array:
        """The point at which capital has this ``share`` at the mean of ln(K/L)."""
        odds = np.log(share / (1 - share)) + rho * (self.mean_ratio - self.centre)
        return np.array([nu, odds, rho])

    def unit_warnings(self, point: Array) -> list[str]:
        """Where the units of K and L harm the approximation, or the meaning of δ."""
        shift = abs(point[2] * self.mean_ratio)
        where = f"ln(K/L) averages {self.mean_ratio:.3g}"
        if self.order is not None and shift > 0.5:
            return [
                f"--order {self.order} expands the function about K = L, but {where}, so the "
                "estimates carry the error of the approximation. Add --normalize, or leave "
                "--order out for the exact function."
            ]
        if shift > 5:
            return [
                f"gamma and delta describe the function at K = L, but {where}, so they are far "
                "extrapolations with rough standard errors. --normalize gives them at the means."
            ]
        return []

    def results(
        self,
        method: str,
        estimate: Array,
        covariance: Array,
        residuals: Array,
        review: Callable[[], Review],
        interval_methods: Mapping[str, intervals.Method],
        fixed: Collection[str] = (),
    ) -> Results:
        """The fit whose ``estimate`` is a point, then the level, and then any trend."""
        point, level, trend = estimate[:3], estimate[3], estimate[4:]
        nu, odds, rho = point.tolist()
        with np.errstate(all="ignore"):  # an overflow shows as an inadmissible gamma
            at_equal_inputs = self._at(np.array([-self.centre]), abs(self.centre), point)[:3, 0]
            values, jacobian = in_given_units(nu, odds, rho, level, self.centre, *at_equal_inputs)
        if len(trend):
            values = np.append(values, trend)
            jacobian = np.block([[jacobian, np.zeros((5, 1))], [np.eye(5)[4]]])

        def surface(log_inputs: Array, time: Array | None) -> Array:
            z = log_inputs[0] - log_inputs[1] - self.centre
            curve = self._at(z, np.nanmax(np.abs(z), initial=0), point)[0]
            fitted: Array = level + nu * (log_inputs[1] + curve)
            return fitted if time is None else fitted + trend * time

        return Results(
            model="ces",
            method=method,
            sample=self.sample,
            names=(*NAMES, *["lambda"] * len(trend)),
            values=values,
            covariance=jacobian @ covariance @ jacobian.T,
            rss=float(residuals @ residuals),
            df_resid=self.sample.nobs - len(estimate) + len(fixed),
            surface=surface,
            fixed=fixed,
            inadmissible=inadmissible({"gamma": values[0], "rho": values[2], "nu": values[3]}),
            review=review,
            interval_methods=interval_methods,
        )
