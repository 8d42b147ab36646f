"""What maximum likelihood and modified indirect least squares minimise under uniform prices."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.system_curve import Curve
from kmenta.numeric.generated import ces_systems as kernels


class Behaviour(NamedTuple):
    """The kernels of one way in which the technical disturbance enters the firm's choice."""

    name: str
    description: str
    disturbances: Callable[[float, float], Array]
    orthogonality: Callable[[float, float], Array]
    start: Callable[..., Array]


_BEHAVIOURS = (
    Behaviour(
        "paper",
        "Kmenta's (2.2)-(2.3), with independent disturbances and nu < 1",
        kernels.disturbances_paper,
        kernels.orthogonality_paper,
        kernels.start_paper,
    ),
    Behaviour(
        "known-shock",
        "actual marginal products, with independent disturbances and nu < 1",
        kernels.disturbances_known_shock,
        kernels.orthogonality_known_shock,
        kernels.start_known_shock,
    ),
    Behaviour(
        "expected-profit",
        "expected marginal products, with independent disturbances and nu < 1",
        kernels.disturbances_expected_profit,
        kernels.orthogonality_expected_profit,
        kernels.start_expected_profit,
    ),
)
BEHAVIOURS = {behaviour.name: behaviour for behaviour in _BEHAVIOURS}


class Likelihood:
    """Minus the log of eq. (2.7), with the constants and the variances concentrated out."""

    def __init__(self, curve: Curve, behaviour: Behaviour) -> None:
        self._curve, self._loadings = curve, behaviour.disturbances

    def __call__(self, point: Array) -> tuple[float, Array, Array]:
        nu, _, rho = point.tolist()
        n, loadings = self._curve.sample.nobs, self._loadings(nu, rho)
        weighted = loadings[:12] @ self._curve.products(point)
        squares = np.vecdot(weighted[:3], loadings[:3])
        # The slopes of each disturbance's derivatives on the disturbance itself.
        towards = (weighted[:3] / squares[:, None])[:, None]
        first = loadings[3:12].reshape(3, 3, 9)
        slopes = np.vecdot(first, towards)
        second = np.vecdot(loadings[12:].reshape(3, 9, 9), towards).reshape(3, 3, 3)
        second += weighted[3:].reshape(3, 3, 9) @ first.mT / squares[:, None, None]
        log_jacobian, gradient, hessian = kernels.log_jacobian(nu, rho)
        densities = np.log(squares.prod() * (2 * math.pi * math.e / n) ** 3) / 2
        return (
            n * float(densities - log_jacobian),
            n * (slopes.sum(axis=0) - gradient),
            n * (second.sum(axis=0) - 2 * slopes.T @ slopes - hessian),
        )

    def scores(self, point: Array) -> Array:
        """Each observation's share in the gradient's sampling error."""
        series, _ = self._curve.series(point)
        values = self._loadings(point[0], point[2])[:12] @ series
        disturbances, first = values[:3, None], values[3:].reshape(3, 3, -1)
        squares = np.vecdot(disturbances, disturbances)[..., None]
        slopes = np.vecdot(first, disturbances)[..., None] / squares
        parts = disturbances * (first - slopes * disturbances) / squares
        scores: Array = series.shape[1] * parts.sum(axis=0)
        return scores

    def score_covariance(self, point: Array, hessian: Array) -> Array:
        """Under normality it is the information."""
        return hessian


class Orthogonality:
    """Half the sum of three squared correlations, which are zero at the estimate.

    Two are the normal equations of eq. (2.8) under the restriction (2.13), and one is eq. (2.14).
    """

    def __init__(self, curve: Curve, behaviour: Behaviour) -> None:
        self._curve, self._loadings = curve, behaviour.orthogonality

    def __call__(self, point: Array) -> tuple[float, Array, Array]:
        correlations, jacobian, _ = self.correlations(point)
        correlations, jacobian = correlations[:3], jacobian[:3]
        value = float(correlations @ correlations) / 2
        return value, correlations @ jacobian, jacobian.T @ jacobian

    def correlations(self, point: Array) -> tuple[Array, Array, Array]:
        """Those three, and that of u_0 with the curvature; their Jacobian; and the pairs' loadings.

        The loadings are scaled to give series of unit length.
        """
        loadings = self._loadings(point[0], point[2])
        weighted = loadings[:8] @ self._curve.products(point)
        lengths = np.sqrt(np.vecdot(weighted, loadings[:8]))[:, None]
        pairs, weighted = (loadings[:8] / lengths).reshape(2, 4, 9), weighted / lengths
        weighted = weighted.reshape(2, 4, 9)
        correlations = np.vecdot(weighted[0], pairs[1])
        pull = (weighted[::-1] - correlations[:, None] * weighted) / lengths.reshape(2, 4, 1)
        motion = np.vecdot(loadings[8:].reshape(2, 4, 3, 9), pull[:, :, None])
        return correlations, motion[0] + motion[1], pairs

    def scores(self, point: Array) -> Array:
        """Each observation's share in the gradient's sampling error."""
        _, jacobian, pairs = self.correlations(point)
        first, second = pairs[:, :3] @ self._curve.series(point)[0]
        scores: Array = jacobian[:3].T @ (first * second)
        return scores

    def score_covariance(self, point: Array, hessian: Array) -> Array:
        """Where the members of each pair are independent."""
        _, jacobian, pairs = self.correlations(point)
        first, second = pairs[:, :3] @ self._curve.products(point) @ pairs[:, :3].mT
        covariance: Array = jacobian[:3].T @ (first * second) @ jacobian[:3]
        return covariance / self._curve.sample.nobs
