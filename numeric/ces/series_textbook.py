"""A shortcut for Kmenta's own case: two inputs, order 2, classical errors, a small sample.

There the cost of a fit is the number of NumPy calls, and a simulation or a bootstrap pays it
thousands of times. Whatever is unusual, or is asked for later, is left to the general estimator.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgeqrf, dtrtrs

from kmenta.numeric import intervals
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.series_parameters import parameter_names
from kmenta.numeric.generated.ces_series import two_input_parameters
from kmenta.numeric.results import Results, Review
from kmenta.numeric.sample import Sample

_NAMES = parameter_names(2, False)


class _Deferred:
    """The general estimator's fit, made when it is first needed."""

    def __init__(self, general: Callable[[Sample], Results], sample: Sample) -> None:
        self.general, self.sample = general, sample

    @cached_property
    def results(self) -> Results:
        return self.general(self.sample)

    def surface(self, log_inputs: Array, time: Array | None) -> Array:
        return self.results.surface(log_inputs, time)

    def review(self) -> Review:
        return self.results.review()

    def fieller(self, alpha: float) -> intervals.Limits:
        return self.results.interval_methods["fieller"](alpha)


def textbook_fit(sample: Sample, general: Callable[[Sample], Results]) -> Results | None:
    """What ``general`` would give, or None unless the fit is well posed and admissible."""
    x, n = sample.log_inputs, len(sample.log_output)
    if len(x) != 2 or not 4 < n <= 4096 or sample.time is not None or sample.cov != "classical":
        return None
    rows = np.empty((5, n))
    ratio = x[0] - x[1]
    rows[0], rows[1:3], rows[3], rows[4] = 1.0, x, ratio * ratio, sample.log_output
    factor = dgeqrf(rows.T, overwrite_a=True)[0]  # LAPACK reads only its upper triangle
    pivots, means = factor.diagonal().tolist(), factor[0].tolist()
    if min(map(abs, pivots)) <= 1e-5 * math.hypot(*pivots, *means):
        return None
    triangle = factor[:, :4]
    a_0, a_1, a_2, a_3 = dtrtrs(triangle, factor[:4, 4])[0].tolist()
    if not (abs(a_0) < 300 and a_1 > 1e-9 and a_2 > 1e-9 and 2 * a_3 * (1 / a_1 + 1 / a_2) < 0.999):
        return None  # the last is ρ > -1
    values, jacobian = two_input_parameters(a_0, a_1, a_2, a_3)
    rss = pivots[4] ** 2
    spread = dtrtrs(triangle, jacobian.T, trans=1)[0]
    covariance = spread.T.dot(spread) * (rss / (n - 4))
    later = _Deferred(general, sample)
    results = Results(
        "ces", "kmenta", sample, _NAMES, values, covariance, rss, n - 4, later.surface
    )
    results.review, results.interval_methods = later.review, {"fieller": later.fieller}
    return results
