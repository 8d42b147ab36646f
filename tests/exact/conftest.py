"""An oracle for the exact fit that shares no code with it: the formula, and SciPy."""

import importlib.util
import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp


def mean(logs, shares, rho):
    logs, shares = np.array(logs)[np.array(shares) > 0], np.array([s for s in shares if s > 0])
    if abs(rho) < 1e-8:
        return shares @ logs
    return -logsumexp(np.log(shares)[:, None] - rho * logs, axis=0) / rho


class Formula:
    """The CES on one table, for parameters by their reported names."""

    def __init__(self, data, output, inputs, time=None, errors=None, weights=None, **options):
        self.y, self.x = np.asarray(data[output]), np.log([data[name] for name in inputs])
        self.time = 0 if time is None else np.asarray(data[time])
        self.weights = 1 if weights is None else np.asarray(data[weights])
        self.additive, self.flat = errors == "additive", options.get("flat")

    def log_output(self, p, log_inputs=None):
        x = self.x if log_inputs is None else log_inputs
        x = [row + p.get(f"lambda_{i}", 0) * self.time for i, row in enumerate(x, 1)]
        if self.flat:
            level = mean(x, [p[f"delta_{i + 1}"] for i in range(len(x))], p["rho"])
        else:
            for i in range(1, len(x) - 1):
                share = p[f"delta_{i}"]
                x[i - 1 : i + 1] = [mean(x[i - 1 : i + 1], [share, 1 - share], p[f"rho_{i}"])]
            level = mean(x, [p["delta"], 1 - p["delta"]], p["rho"])
        return np.log(p["gamma"]) + p.get("lambda", 0) * self.time + p["nu"] * level

    def residuals(self, p):
        fitted = self.log_output(p)
        plain = self.y - np.exp(fitted) if self.additive else np.log(self.y) - fitted
        return plain * np.sqrt(self.weights)

    def rss(self, p):
        return float(np.sum(self.residuals(p) ** 2))

    @np.errstate(all="ignore")
    def least_rss(self, boxes, fixed, starts=4):
        """The best of a few runs of SLSQP over the parameters in ``boxes``."""
        low, high = np.transpose(list(boxes.values()))

        def named(values):
            return dict(zip(boxes, values, strict=True)) | fixed

        def shares_less_one(values):
            return sum(v for name, v in named(values).items() if name.startswith("delta")) - 1

        runs = [
            minimize(
                lambda values: np.log(self.rss(named(values))),
                start,
                method="SLSQP",
                bounds=list(boxes.values()),
                constraints=[{"type": "eq", "fun": shares_less_one}] if self.flat else [],
                options={"ftol": 1e-12, "maxiter": 200},
            )
            for start in np.random.default_rng(0).uniform(low, high, (starts, len(low)))
        ]
        return np.exp(min(run.fun for run in runs if run.success))


@pytest.fixture(scope="session")
def formula():
    return Formula


@pytest.fixture(scope="session")
def economy():
    """Makes data from given parameters: Y, X1..., a time ``t`` and weights ``w``."""

    def make(truth, inputs=2, rows=60, noise=0.05, seed=0, flat=False):
        rng = np.random.default_rng(seed)
        names = [f"X{i + 1}" for i in range(inputs)]
        data = dict(zip(names, np.exp(rng.normal(0.3, 0.8, (inputs, rows))), strict=True))
        data |= {"Y": np.ones(rows), "t": np.linspace(0, 30, rows), "w": rng.uniform(0.5, 3, rows)}
        logs = Formula(data, "Y", names, "t", flat=flat).log_output({"gamma": 2, "nu": 0.9} | truth)
        data["Y"] = np.exp(logs + noise * rng.normal(size=rows))
        return {"data": pd.DataFrame(data), "output": "Y", "inputs": names}

    return make


@pytest.fixture(scope="session")
def reference(shared):
    return json.loads((shared / "reference" / "values.json").read_text())


@pytest.fixture(scope="session")
def peer(root):
    """The SciPy multistart and the hard problems of the benchmarks."""
    spec = importlib.util.spec_from_file_location("peer", root / "benchmarks/exact_ces_peer.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
