"""A competitive Cobb-Douglas industry, Kmenta and Joseph (1963) section 2, and samples from it.

In logarithms, output is x0 = k0 + sum(a_r x_r) + u. A variable input follows the decision
equation x_r = k_r + x0 + v_r, and a predetermined one takes the same values in every sample.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.economies import Draw

# Each has mean 0 and variance 1. Student's t also takes its degrees of freedom.
DISTRIBUTIONS: dict[str, Callable[[np.random.Generator, tuple[int, ...], float], Array]] = {
    "normal": lambda rng, shape, _: rng.standard_normal(shape),
    "student": lambda rng, shape, df: rng.standard_t(df, shape) * math.sqrt(1 - 2 / df),
    "laplace": lambda rng, shape, _: rng.laplace(0, math.sqrt(0.5), shape),
    "uniform": lambda rng, shape, _: rng.uniform(-math.sqrt(3), math.sqrt(3), shape),
    "exponential": lambda rng, shape, _: rng.standard_exponential(shape) - 1,
}
_CELLS_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Moments:
    """Means and covariances (divisor n) of log output and inputs, with samples last."""

    means: Array
    covariances: Array


@dataclass(frozen=True, eq=False)
class Industry:
    """Every logarithm here is to the ``base``."""

    inputs: tuple[str, ...]
    elasticities: Array
    constant: float
    log_prices: Array  # of the inputs, relative to output's
    intercepts: Array  # k_r, for the variable inputs
    covariance: Array  # of u and then the v_r
    predetermined: tuple[int, ...]  # positions among the inputs, ascending
    log_quantities: Array  # (predetermined inputs, kinds of firm)
    frequencies: Array  # of the kinds of firm; they sum to one
    base: float
    distribution: str
    degrees_of_freedom: float

    @property
    def variable(self) -> list[int]:
        """The positions of the inputs that firms choose."""
        return [r for r in range(len(self.inputs)) if r not in self.predetermined]

    @cached_property
    def _reduced_form(self) -> tuple[Array, Array]:
        """x = offset + loadings @ (predetermined inputs, independent shocks of unit variance)."""
        size, fixed = len(self.inputs) + 1, [r + 1 for r in self.predetermined]
        disturbed = [0, *(r + 1 for r in self.variable)]
        structure = np.eye(size)
        structure[0, 1:] = -self.elasticities
        structure[disturbed[1:], 0] = -1
        inverse = np.linalg.inv(structure)
        shocks = inverse[:, disturbed] @ np.linalg.cholesky(self.covariance)
        offset = inverse[:, disturbed] @ np.append(self.constant, self.intercepts)
        return offset, np.hstack([inverse[:, fixed], shocks])

    def predetermined_rows(self, n: int) -> Array:
        """The predetermined inputs of n firms, who are allotted to kinds by largest remainder."""
        quotas = n * self.frequencies
        counts = np.floor(quotas).astype(int)
        counts[np.argsort(counts - quotas, kind="stable")[: n - counts.sum()]] += 1
        return np.repeat(self.log_quantities, counts, axis=1)

    def population(self) -> Moments:
        """The probability limit of the sample moments, as one sample."""
        offset, loadings = self._reduced_form
        count = len(self.predetermined)
        mean = self.log_quantities @ self.frequencies
        centred = self.log_quantities - mean[:, None]
        sources = np.eye(len(offset))
        sources[:count, :count] = centred * self.frequencies @ centred.T
        means = offset + loadings[:, :count] @ mean
        return Moments(means[:, None], (loadings @ sources @ loadings.T)[..., None])

    def rows(self, rng: np.random.Generator, n: int, samples: int) -> Array:
        """Log output and inputs, as (variables, samples, firms)."""
        offset, loadings = self._reduced_form
        count = len(self.predetermined)
        shape = (samples, len(self.covariance), n)
        shocks = DISTRIBUTIONS[self.distribution](rng, shape, self.degrees_of_freedom)
        given = offset[:, None] + loadings[:, :count] @ self.predetermined_rows(n)
        return np.moveaxis(given + loadings[:, count:] @ shocks, 1, 0)

    def draw(self, rng: np.random.Generator, n: int) -> Draw:
        """One sample in levels, for the public fitting functions."""
        levels = self.base ** self.rows(rng, n, 1)[:, 0]
        output = "_".join(["output", *self.inputs])  # no input can have this name
        data = dict(zip([output, *self.inputs], levels, strict=True))
        truth = dict(zip(self.inputs, self.elasticities.tolist(), strict=True))
        return Draw("cobb-douglas", data, output, self.inputs, truth)

    def moments_from_rows(self, rng: np.random.Generator, n: int, samples: int) -> Moments:
        """The moments of samples that are drawn firm by firm, a few at a time."""
        size = len(self.inputs) + 1
        means, covariances = np.empty((size, samples)), np.empty((size, size, samples))
        step = max(_CELLS_AT_ONCE // (n * size), 1)
        for start in range(0, samples, step):
            part = slice(start, start + step)
            rows = self.rows(rng, n, min(step, samples - start))
            means[:, part] = rows.mean(axis=2)
            rows -= means[:, part, None]
            covariances[..., part] = np.einsum("isn,jsn->ijs", rows, rows) / n
        return Moments(means, covariances)

    def normal_moments(self, rng: np.random.Generator, n: int, samples: int) -> Moments:
        """The moments of normal samples, drawn directly, at a cost that does not grow with n.

        By Bartlett's decomposition, the triangular factor of the sources' sums of squares has
        independent entries: chi on the diagonal and standard normal below it. The rows of the
        predetermined inputs are constants. The means are independent of all that.
        """
        offset, loadings = self._reduced_form
        size, count = len(offset), len(self.predetermined)
        factor, sources = np.zeros((size, size, samples)), np.empty((size, samples))
        if count:
            given = self.predetermined_rows(n)
            sources[:count] = given.mean(axis=1, keepdims=True)
            centred = given - sources[:count, :1]
            factor[:count, :count] = np.linalg.cholesky(centred @ centred.T)[..., None]
        for row in range(count, size):
            factor[row, :row] = rng.standard_normal((row, samples))
            factor[row, row] = np.sqrt(rng.chisquare(n - 1 - row, samples))
        sources[count:] = rng.standard_normal((size - count, samples)) / math.sqrt(n)
        roots = (loadings / math.sqrt(n) @ factor.reshape(size, -1)).reshape(factor.shape)
        covariances = np.einsum("iks,jks->ijs", roots, roots)
        return Moments(offset[:, None] + loadings @ sources, covariances)
