"""The exact fit's rival, a SciPy multistart, and seeded problems that are hard for both.

Nothing here uses kmenta. The plain rival has a log-CES that does not overflow, and starts with γ at
its best value and ν = 1. The tuned one also divides the data by their geometric means, and starts
γ, ν and λ from a regression.
"""

import numpy as np
from scipy.optimize import least_squares

NESTS = {2: [""], 3: ["", "_1"], 4: ["", "_1", "_2"]}


def mean(a, b, delta, rho):
    if abs(rho) < 1e-7:
        return delta * a + (1 - delta) * b
    return -np.logaddexp(np.log(delta) - rho * a, np.log1p(-delta) - rho * b) / rho


def log_mean(p, x):
    """The nested CES mean of the log inputs ``x``, for the named parameters ``p``."""
    first, second = x[0], x[-1]
    if len(x) > 2:
        first = mean(x[0], x[1], p["delta_1"], p["rho_1"])
    if len(x) > 3:
        second = mean(x[2], x[3], p["delta_2"], p["rho_2"])
    return mean(first, second, p["delta"], p["rho"])


def grid_starts():
    """The 18 starts for two inputs."""
    return [{"delta": d, "rho": r} for d in (0.2, 0.5, 0.8) for r in (-0.9, -0.4, 0.1, 1, 3, 8)]


def random_starts(inputs, count, seed=0):
    rng = np.random.default_rng(seed)
    return [
        {f"delta{nest}": rng.uniform(0.02, 0.98) for nest in NESTS[inputs]}
        | {f"rho{nest}": np.exp(rng.uniform(-2.5, 3.5)) - 1 for nest in NESTS[inputs]}
        for _ in range(count)
    ]


@np.errstate(all="ignore")
def multistart(data, output, inputs, starts, errors, time=None, constant_returns=False, tuned=True):
    """The RSS that ``least_squares`` reaches from each start."""
    y, x = np.log(np.asarray(data[output])), np.log([data[name] for name in inputs])
    trend, unit = 0 if time is None else np.asarray(data[time], float), tuned * y.mean()
    if tuned:
        y, x, trend = y - unit, x - x.mean(axis=1, keepdims=True), trend - np.mean(trend)
    levels, additive = np.exp(y), errors == "additive"
    linear = ["log_gamma"] + ["nu"] * (not constant_returns) + ["lambda"] * (time is not None)
    names = [*starts[0], *linear]
    limits = {"del": (0, 1), "rho": (-1, 1e4)}
    bounds = np.transpose([limits.get(name[:3], (-np.inf, np.inf)) for name in names])

    def residuals(values):
        p = dict(zip(names, values, strict=True))
        fitted = p["log_gamma"] + p.get("nu", 1) * log_mean(p, x) + p.get("lambda", 0) * trend
        return levels - np.exp(fitted) if additive else y - fitted

    sums = []
    for start in starts:
        z = log_mean(start, x)
        columns = {"log_gamma": np.ones_like(z), "nu": z, "lambda": trend}
        design = np.transpose([columns[name] for name in linear])
        plain = {"log_gamma": np.mean(y - z), "nu": 1, "lambda": 0}
        guess = [plain[name] for name in linear]
        if tuned:
            guess = np.linalg.lstsq(design, y - z * constant_returns)[0]
        sums.append(2 * least_squares(residuals, [*start.values(), *guess], bounds=bounds).cost)
    return np.array(sums) * (np.exp(2 * unit) if additive else 1)


def hard_problem(seed):
    """Data and options: few rows, lopsided shares, extreme ρ, collinearity, outliers, odd units."""
    rng = np.random.default_rng([6, seed])
    inputs, rows = rng.choice([2, 3, 4], p=[0.7, 0.2, 0.1]), rng.choice([15, 25, 40, 80, 200])
    truth = {}
    for nest in NESTS[inputs]:
        truth[f"delta{nest}"] = rng.choice([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98])
        truth[f"rho{nest}"] = rng.choice([-0.98, -0.7, -0.2, 0, 0.01, 0.5, 2, 6, 25])
    spread, noise = rng.choice([0.1, 0.4, 1, 2.5]), rng.choice([0.01, 0.05, 0.2, 0.5])
    x = rng.normal(size=rows) * rng.choice([0.3, 1]) + spread * rng.normal(size=(inputs, rows))
    shocks = rng.standard_t(3, rows).clip(-6, 6) if rng.random() < 0.3 else rng.normal(size=rows)
    time, trending = np.arange(rows, dtype=float), rng.random() < 0.25
    y = rng.uniform(0.6, 1.4) * log_mean(truth, x) + noise * shocks + trending * time / rows
    names = [f"X{i + 1}" for i in range(inputs)]
    units = 10 ** rng.uniform(-2, 3, (inputs + 1, 1))
    data = dict(zip(["Y", *names], np.exp([y, *x]) * units, strict=True)) | {"t": time}
    return data, {
        "output": "Y",
        "inputs": names,
        "errors": "additive" if rng.random() < 0.4 else "multiplicative",
        "time": "t" if trending else None,
        "constant_returns": bool(rng.random() < 0.2),
    }
