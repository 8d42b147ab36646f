"""The mixed-errors estimators against SciPy with numerical derivatives on the same objectives.

Our times include checking the data and the standard errors; the peers find the estimate alone.
They start from the regression in logarithms, as we do. Below 100 rows our search of the likelihood
may climb from further starts, and SciPy is then also timed from just those that we use.
"""

import timing  # isort: skip

from unittest.mock import patch

import numpy as np
from scipy import optimize

from kmenta.numeric import fit_cobb_douglas
from kmenta.numeric.cobb_douglas import goldfeld_quandt, mixed_likelihood
from kmenta.numeric.economies.mixed_errors import draw
from kmenta.numeric.generated.mixed_errors import quadrature_node


def start(y, x):
    return np.linalg.lstsq(x[y > 0], np.log(y[y > 0]))[0]


def scipy_kelejian(y, x, rounds):
    """The estimate, and the variances that weighted it."""
    point, variance = start(y, x), np.ones_like(y)
    for count in range(rounds + 1):
        deviation = np.sqrt(variance)
        point = optimize.least_squares(lambda p, d=deviation: (y - np.exp(x @ p)) / d, point).x
        if count == rounds:
            break
        mean = np.exp(x @ point)
        terms = np.column_stack([np.ones_like(y), mean**2])
        fitted = terms @ optimize.nnls(terms / variance[:, None], (y - mean) ** 2 / variance)[0]
        if np.abs(fitted / variance - 1).max() < 1e-7:
            break
        variance = fitted
    return point, variance


def negative_log_likelihood(point, y, x):
    """Our quadrature, without the moments that only the derivatives need."""
    mu, sigma_u, sigma_v = x @ point[:-2], *np.exp(point[-2:])
    low, high, nodes = mixed_likelihood._windows(y, mu, sigma_u, np.full_like(y, sigma_v))
    total = 0.0
    for count in np.unique(nodes):
        alike = np.flatnonzero(nodes == count)
        for rows in np.array_split(alike, 1 + len(alike) * count // 2**13):
            step = (high[rows] - low[rows]) / (count - 1)
            t = low[rows] + step * np.arange(count)[:, None]
            a, b, weight = quadrature_node(t, y[rows], mu[rows], sigma_u, sigma_v)
            total -= np.log((weight * np.exp(-(a * a + b * b) / 2)).sum(axis=0) * step).sum()
    return total


def scipy_likelihood(y, x):
    point = start(y, x)
    in_logs = np.std(np.log(y[y > 0]) - x[y > 0] @ point)
    guess = np.append(point, np.log(np.array([1, np.median(y)]) * in_logs / np.sqrt(2)))
    return scipy_climb(guess, y, x)


def scipy_climb(guess, y, x):
    return optimize.minimize(
        lambda p: negative_log_likelihood(p, y, x) / len(y), guess, method="L-BFGS-B"
    ).fun * len(y)


def race_from_our_starts(ours):
    """SciPy gets our starts and our scaled data for nothing, and leaves out the two boundaries."""
    with patch.object(goldfeld_quandt, "_climb", wraps=goldfeld_quandt._climb) as climb:
        mine = ours().diagnostics["log_likelihood"]
    levels, points = climb.call_args.args[0], [call.args[1] for call in climb.call_args_list]
    starts = [np.append(point.coefficients, np.log(point.deviations)) for point in points]
    y, x = levels.output, levels.design.T

    def peer():
        return min(scipy_climb(guess, y, x) for guess in starts)

    if len(starts) > 1:
        label = f"Goldfeld-Quandt, the same {len(starts)} starts, n = {len(y)}"
        timing.report(label, *timing.side_by_side(ours, peer, rounds=3), 5)
        print(f"  log likelihood: {mine:.7f} against {-peer() - len(y) * levels.log_unit:.7f}")


def race(n):
    data = draw(np.random.default_rng(1), n).data
    y, x = data["Y"], np.column_stack([np.ones(n), np.log(data["K"]), np.log(data["L"])])

    def ours(method, **options):
        return fit_cobb_douglas(data, "Y", ["K", "L"], method, **options)

    for label, rounds in (("one round", 1), ("converged", None)):
        rivals = (
            lambda r=rounds: ours("kelejian", iterations=r),
            lambda r=rounds: scipy_kelejian(y, x, r or 500),
        )
        timing.report(f"Kelejian, {label}, n = {n}", *timing.side_by_side(*rivals), 5)
        point, variance = rivals[1]()
        mine, theirs = (
            ((y - np.exp(x @ p)) ** 2 / variance).sum() for p in (rivals[0]().values, point)
        )
        print(f"  weighted squares at SciPy's weights: {mine:.9g} against {theirs:.9g}")
    rivals = (lambda: ours("goldfeld-quandt"), lambda: scipy_likelihood(y, x))
    timing.report(f"Goldfeld-Quandt, n = {n}", *timing.side_by_side(*rivals, rounds=3), 5)
    mine = rivals[0]().diagnostics["log_likelihood"]
    print(f"  log likelihood: {mine:.7f} against {-rivals[1]():.7f}")
    race_from_our_starts(rivals[0])


if __name__ == "__main__":
    print(timing.machine())
    for size in (30, 100, 1000, 10_000):
        race(size)
