"""How often each Cobb-Douglas estimator's 95% intervals cover the truth, and those of eq. (15)."""

import timing  # noqa: F401

# isort: split
import warnings

import numpy as np

from kmenta.errors import EstimateWarning
from kmenta.numeric import fit_cobb_douglas
from kmenta.numeric.intervals import critical_value

REPLICATIONS, FIRMS = 5000, 1000
TRUTH = np.array([1, 0.2, 0.6])
SPREAD = np.array([[0.1], [0.1], [0.3]])
METHODS = {"ils": {}, "hoch-uncorrelated": {}, "klein": {"prices": [1, 1]}}
CLUSTERS = np.arange(FIRMS) // 10


def normal(rng):
    return rng.standard_normal((3, FIRMS))


def heteroskedastic(rng):
    return normal(rng) * rng.uniform(0.2, 1.6, FIRMS)


def clustered(rng):
    return (normal(rng) + normal(rng)[:, CLUSTERS]) / 2**0.5


CASES = [
    ("classical", normal, {}),
    ("robust", heteroskedastic, {"cov": "robust"}),
    ("clustered", clustered, {"cluster": "group"}),
]


def industry(disturbances):
    ratios = disturbances[1:] + np.log(TRUTH[1:, None])
    output = (TRUTH[0] + TRUTH[1:] @ ratios + disturbances[0]) / (1 - TRUTH[1:].sum())
    levels = np.exp([output, *(ratios + output)])
    return dict(zip("YKL", levels, strict=True)) | {"group": CLUSTERS}


def covers(fit, errors):
    return np.abs(fit.values - TRUTH) < critical_value(0.05, fit.df_inference) * errors


def printed_errors(fit, data):
    variance = np.var(fit.resids) / (FIRMS * np.var(np.log(data["K"] / data["L"])))
    return np.sqrt([np.nan, variance, variance])


def main():
    warnings.simplefilter("ignore", EstimateWarning)
    rng = np.random.default_rng(1964)
    error = 100 * (0.95 * 0.05 / REPLICATIONS) ** 0.5
    print(f"Coverage in % of const, a_1, a_2; n = {FIRMS}; Monte Carlo error {error:.1f}")
    for kind, draw, options in CASES:
        hits = {}
        for _ in range(REPLICATIONS):
            data = industry(draw(rng) * SPREAD)
            for method, own in METHODS.items():
                fit = fit_cobb_douglas(data, "Y", ["K", "L"], method, **own, **options)
                hits.setdefault(method, []).append(covers(fit, np.asarray(fit.std_errors)))
                if (method, kind) == ("ils", "classical"):
                    hits.setdefault("ils, eq. (15)", []).append(
                        covers(fit, printed_errors(fit, data))
                    )
        for method, rows in hits.items():
            shares = [f"{100 * share:.1f}" if share else "" for share in np.mean(rows, axis=0)]
            print(f"{kind:10} {method:18}", *(f"{share:>6}" for share in shares))


if __name__ == "__main__":
    main()
