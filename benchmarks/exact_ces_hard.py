"""The exact fit against 100 starts of SciPy, on seeded hard problems.

Usage: exact_ces_hard.py [COUNT [FIRST]]. The whole set is seeds 0 to 499, at a CPU second or two
for each problem.
"""

import timing  # isort: skip

import sys
import warnings
from collections import Counter, defaultdict

import numpy as np
from exact_ces_peer import hard_problem, multistart, random_starts

from kmenta import EstimateWarning
from kmenta.numeric import fit_ces


def verdict(ours, theirs):
    if abs(ours / theirs - 1) <= 1e-6:
        return "equal"
    return "better" if ours < theirs else "worse"


def our_sums(data, call):
    """The RSS of the optimum found, and of the fits reported, whose δ must be writable."""
    plain, normalized = (fit_ces(data, method="nls", normalize=n, **call) for n in (False, True))
    unit = np.exp(2 * np.log(data["Y"]).mean()) if call["errors"] == "additive" else 1
    return {
        "optimum found": plain.diagnostics.get("least_rss", plain.rss),
        "reported for normalised data, as SciPy has them": normalized.rss * unit,
        "reported in the data's own units": plain.rss,
    }


def main(count=40, first=0):
    print(timing.machine())
    warnings.simplefilter("ignore", EstimateWarning)
    verdicts = defaultdict(Counter)
    for seed in range(first, first + count):
        data, call = hard_problem(seed)
        rival = multistart(data, starts=random_starts(len(call["inputs"]), 100, seed), **call).min()
        for what, rss in our_sums(data, call).items():
            verdicts[what][verdict(rss, rival)] += 1
    for what, counts in verdicts.items():
        print(f"Seeds {first} to {first + count - 1}, {what}: {dict(counts)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
