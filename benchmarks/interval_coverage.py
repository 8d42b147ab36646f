"""How often the 95% intervals of Kmenta's method cover ρ and σ. Takes a count of samples."""

import timing  # noqa: F401  isort: skip

import sys
import warnings

import numpy as np

from kmenta import EstimateWarning
from kmenta.numeric import fit_ces, intervals
from kmenta.numeric.economies.ces import draw

METHODS = ("delta", "fieller", "bootstrap")


def covers(lower, upper, truth):
    return lower <= truth <= upper if lower <= upper else not upper < truth < lower


def main(samples=1000):
    warnings.simplefilter("ignore", EstimateWarning)
    print("| n | " + " | ".join(f"{method} ρ / σ" for method in METHODS) + " | unbounded ρ / σ |")
    for n in (25, 100, 1000):
        rng, hits, unbounded = np.random.default_rng(n), np.zeros((3, 2)), np.zeros(2)
        for seed in range(samples):
            economy = draw(rng, n, spread=0.6)
            fit = fit_ces(economy.data, "Y", ["K", "L"])
            for row, method in enumerate(METHODS):
                limits = intervals.described(fit, 0.95, method, 199, seed).limits
                for column, name in enumerate(("rho", "sigma")):
                    lower, upper = limits[name]
                    hits[row, column] += covers(lower, upper, economy.truth[name])
                    unbounded[column] += not -np.inf < lower <= upper < np.inf
        cells = [f"{a:.1f} / {b:.1f}" for a, b in 100 * np.vstack([hits, unbounded]) / samples]
        print(f"| {n:,} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
