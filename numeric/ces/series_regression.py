"""The regression behind Kmenta's method.

One pass over the data reduces them to a small triangular factor. Every fit, with linear or
nonlinear restrictions, is then a small problem in that factor.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy.linalg.lapack import dgeqrf, dtrtri

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.series import fill_monomials, terms
from kmenta.numeric.covariance import sandwich
from kmenta.numeric.sample import Sample

_CHUNK = 2048  # observations at a time: the block stays in the processor's cache


@dataclass
class LinearFit:
    """Coefficients, and ``spread``, whose product with its transpose is inv(X'X) for them."""

    coefficients: Array
    spread: Array
    rss: float


class Regression:
    """ln Y on 1, the log inputs, the higher monomials of their log ratios, and then the extras.

    The extras are the translog's further products, if asked for, and last the time trend. If
    ``centred``, monomials are taken about the mean ratios, which keeps high powers distinct.
    """

    def __init__(
        self, sample: Sample, order: int, *, centred: bool, translog: bool = False
    ) -> None:
        self.sample, self.order, self.translog = sample, order, translog
        self.inputs = inputs = len(sample.input_names)
        self.curved = slice(1 + inputs, 2 + len(terms(order, inputs)))
        self.width = self.curved.stop + translog * inputs + (sample.time is not None)
        self.means = sample.log_inputs.mean(axis=1, keepdims=True) if centred else None
        self.factor = self._reduce()

    def regressors(self, log_inputs: Array, time: Array | None, spare: int = 0) -> Array:
        """The design matrix as (regressors, observations), with ``spare`` rows left unfilled."""
        rows = np.empty((self.width + spare, log_inputs.shape[1]))
        rows[0] = 1
        rows[1 : self.curved.start] = log_inputs
        x = log_inputs if self.means is None else log_inputs - self.means
        fill_monomials(rows[self.curved], x[:-1] - x[-1:], self.order)
        if self.translog:
            rows[self.curved.stop : self.curved.stop + self.inputs] = x * x[-1]
        if time is not None:
            rows[self.width - 1] = time
        return rows

    def _reduce(self) -> Array:
        """R of the QR decomposition of the regressors and ln Y."""
        sample, blocks = self.sample, []
        for start in range(0, sample.nobs, _CHUNK):
            part = slice(start, start + _CHUNK)
            time = None if sample.time is None else sample.time[part]
            rows = self.regressors(sample.log_inputs[:, part], time, spare=1)
            rows[-1] = sample.log_output[part]
            blocks.append(_triangle(rows.T))
        return blocks[0] if len(blocks) == 1 else _triangle(np.vstack(blocks))

    def solve(self, basis: Array | None = None, offset: Array | None = None) -> LinearFit:
        """Least squares, over all coefficients or those of the form ``offset + basis @ b``."""
        factor = self.factor
        if basis is not None:
            target = factor[:, -1] if offset is None else factor[:, -1] - factor[:, :-1] @ offset
            factor = _triangle(np.column_stack([factor[:, :-1] @ basis, target]))
        self._require_rank(factor)
        spread = dtrtri(factor[:-1, :-1])[0]
        spread = spread if basis is None else basis @ spread
        coefficients = spread.dot(factor[:-1, -1])  # on small arrays, dot is quicker than @
        if offset is not None:
            coefficients += offset
        return LinearFit(coefficients, spread, float(factor[-1, -1]) ** 2)

    def _require_rank(self, factor: Array) -> None:
        """The factor shows at no cost whether the data need the slower, named checks."""
        new, entries = factor.diagonal(), factor.ravel("K")
        if min(map(abs, new.tolist())) ** 2 <= 1e-12 * entries.dot(entries):
            self.sample.require_variation()
            if (np.abs(new) <= 1e-11 * np.linalg.norm(factor, axis=0))[:-1].any():
                raise InputError(
                    f"The powers of the log ratios of {', '.join(self.sample.input_names)} are "
                    f"collinear at order {self.order}: the ratios take too few different values. "
                    "Lower --order, use --normalize, or add observations with other ratios."
                )

    def covariance(self, fit: LinearFit, gradient: Array) -> Array:
        """The covariance of ``gradient @ fit.coefficients``, of the kind that the user chose."""
        sample, count, rows = self.sample, fit.spread.shape[1], gradient.dot(fit.spread)
        if sample.cov == "classical":
            return np.asarray(rows.dot(rows.T) * (fit.rss / (sample.nobs - count)))
        design = self.regressors(sample.log_inputs, sample.time)
        design *= sample.log_output - fit.coefficients @ design
        return sandwich(rows @ (fit.spread.T @ design), sample, count)

    def shift(self, towards: int) -> Array:
        """Takes coefficients about the mean ratios to those about 0 (-1), or back (+1)."""
        matrix = np.eye(self.width)
        if self.means is None:
            return matrix
        centre = (towards * (self.means[:-1, 0] - self.means[-1, 0])).tolist()
        for row, column, weight, powers in _binomial_terms(self.order, self.inputs):
            matrix[row, column] += weight * math.prod(map(pow, centre, powers))
        # A ratio is one input minus the last, so the last input takes minus the others' change.
        matrix[self.inputs, self.curved] = -matrix[1 : self.inputs, self.curved].sum(axis=0)
        return matrix


@cache
def _binomial_terms(order: int, inputs: int) -> list[tuple[int, int, int, list[int]]]:
    """Each (z + c)^α of degree 2 and up, expanded: (row of z^β, column of α, weight, α - β)."""
    ratios = range(inputs - 1)
    exponents = [tuple(term.count(ratio) for ratio in ratios) for term in terms(order, inputs)]
    place = {alpha: index + 1 + (sum(alpha) > 1) for index, alpha in enumerate(exponents)}
    return [
        (place.get(beta, 0), place[alpha], math.prod(map(math.comb, alpha, beta)), gap)
        for alpha in exponents[inputs - 1 :]
        for beta in product(*(range(power + 1) for power in alpha))
        if any(gap := [a - b for a, b in zip(alpha, beta, strict=True)])
    ]


@cache
def _upper(size: int) -> Array:
    return np.tril(np.ones((size, size))).T  # in LAPACK's memory order


def _triangle(matrix: Array) -> Array:
    """R of a QR decomposition, square even where there are fewer rows than columns."""
    rows, size = matrix.shape
    if rows < size:
        matrix = np.vstack([matrix, np.zeros((size - rows, size))])
    result: Array = dgeqrf(matrix, overwrite_a=True)[0][:size] * _upper(size)
    return result
