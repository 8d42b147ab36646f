"""Restricted against unrestricted least squares on the series: precision, and speed."""

import timing  # isort: skip

import warnings

import numpy as np
from scipy.optimize import least_squares

from kmenta import EstimateWarning
from kmenta.numeric import fit_ces
from kmenta.numeric.economies.ces import draw

FITS = {
    "order 2": {},
    "order 4": {"order": 4},
    "order 4, restricted": {"order": 4, "restricted": True},
    "order 6": {"order": 6},
    "order 6, restricted": {"order": 6, "restricted": True},
}


def precision(samples=2000):
    print("| estimator | bias of ρ | RMSE | 95% coverage | over-identification rejects at 5% |")
    for label, options in FITS.items():
        rng, rows = np.random.default_rng(0), []
        for _ in range(samples):
            fit = fit_ces(draw(rng, 200, rho=0.8).data, "Y", ["K", "L"], **options)
            error = fit.params["rho"] - 0.8
            rejects = "restricted" in options and fit.tests["overidentification"].pvalue < 0.05
            rows.append([error, error**2, abs(error) < 1.972 * fit.std_errors["rho"], rejects])
        bias, square, coverage, rejects = np.mean(rows, axis=0)
        size = f"{rejects:.1%}" if "restricted" in options else ""
        print(f"| {label} | {bias:+.3f} | {square**0.5:.3f} | {coverage:.1%} | {size} |")


def peer(data):
    """The same objective from the same two signs of ρ, with numerical derivatives."""
    y, labour, z = np.log(data["Y"]), np.log(data["L"]), np.log(data["K"] / data["L"])

    def residuals(p):
        constant, nu, delta, rho = p
        t, v = rho * z, delta * (1 - delta)
        series = z * (delta + v * t * (-1 / 2 + t * ((1 - 2 * delta) / 6 - t * (1 - 6 * v) / 24)))
        return y - constant - nu * (labour + series)

    return min(2 * least_squares(residuals, [0, 1, 0.5, rho]).cost for rho in (-0.5, 0.5))


def speed():
    for n in (200, 10_000):
        data = draw(np.random.default_rng(0), n, rho=0.8).data

        def ours(data=data):
            fit = fit_ces(data, "Y", ["K", "L"], order=4, restricted=True)
            return fit.rss, fit.std_errors

        assert ours()[0] <= peer(data) * (1 + 1e-10)
        times = timing.side_by_side(ours, lambda data=data: peer(data))
        timing.report(f"Restricted order 4, n = {n:,}, against SciPy", *times, 5)


if __name__ == "__main__":
    warnings.simplefilter("ignore", EstimateWarning)
    speed()
    precision()
