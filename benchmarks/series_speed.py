"""Kmenta's method against statsmodels, and the expansion against ``sympy.series``."""

import timing  # isort: skip

import subprocess
import sys
import tracemalloc
from functools import partial

import numpy as np
import statsmodels.api as sm

from kmenta.numeric import fit_ces
from kmenta.numeric.economies.ces import draw


def ours(data):
    fit = fit_ces(data, "Y", ["K", "L"])
    return fit.params, fit.std_errors


def peer(data):
    """OLS and a delta method written by hand, which is quicker than statsmodels' numerical one."""
    y, capital, labour = np.log(data["Y"]), np.log(data["K"]), np.log(data["L"])
    design = sm.add_constant(np.column_stack([capital, labour, (capital - labour) ** 2]))
    fit = sm.OLS(y, design).fit()
    a0, a1, a2, a3 = fit.params
    nu = a1 + a2
    rho = -2 * a3 * nu / (a1 * a2)
    values = [np.exp(a0), a1 / nu, rho, nu, 1 / (1 + rho)]
    by_rho = np.array([0, 2 * a3 / a1**2, 2 * a3 / a2**2, -2 * nu / (a1 * a2)])
    jacobian = np.array(
        [
            [np.exp(a0), 0, 0, 0],
            [0, a2 / nu**2, -a1 / nu**2, 0],
            by_rho,
            [0, 1, 1, 0],
            -by_rho / (1 + rho) ** 2,
        ]
    )
    errors = np.sqrt(np.diag(jacobian @ fit.cov_params() @ jacobian.T))
    return values, errors


def peak_megabytes(fit, data):
    tracemalloc.start()
    fit(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def cold(statement):
    """CPU seconds in a new process, where neither side has anything cached."""
    program = (
        "import time, sympy as sp; from kmenta.derive import ces; z = sp.Symbol('z')\n"
        f"start = time.process_time(); {statement}; print(time.process_time() - start)"
    )
    return min(float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(3))


def main():
    for n, target in ((200, 5), (1_000_000, 2)):
        data = draw(np.random.default_rng(0), n).data
        for mine, theirs in zip(ours(data), peer(data), strict=True):
            np.testing.assert_allclose(np.asarray(mine), theirs, rtol=1e-8)
        times = timing.side_by_side(partial(ours, data), partial(peer, data), rounds=15)
        timing.report(f"Kmenta's method, n = {n:,}, against statsmodels", *times, target)
    mine, theirs = peak_megabytes(ours, data), peak_megabytes(peer, data)
    print(f"Peak memory at n = {n:,}: {mine:.0f} MB against {theirs:.0f} MB")
    series = cold("sp.series(ces.log_ces([z, 0]), z, 0, 13)")
    timing.report("The expansion to order 12", cold("ces.coefficients(12)"), series, 20)


if __name__ == "__main__":
    main()
