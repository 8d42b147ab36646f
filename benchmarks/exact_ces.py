"""The whole exact fit, with standard errors, against 18 starts of SciPy's least_squares.

Needs ../shared/reference. exact_ces_peer.py describes the plain rival and the tuned one.
"""

import timing  # isort: skip

import json
import sys
from pathlib import Path

import pandas as pd
from exact_ces_peer import grid_starts, multistart, random_starts

from kmenta.numeric import fit_ces

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


def race(name, target, starts, **options):
    """Print and return our time and the two rivals'."""
    data = pd.read_csv(REFERENCE / "data" / f"{name}.csv")
    rivals = [
        lambda tuned=tuned: multistart(data, starts=starts, tuned=tuned, **options).min()
        for tuned in (False, True)
    ]
    ours, *peers = timing.side_by_side(
        lambda: fit_ces(data, method="nls", **options).std_errors, *rivals, rounds=3
    )
    rss = fit_ces(data, method="nls", **options).rss
    what = f"{name} ({', '.join(options['inputs'])}; {options['errors']})"
    for kind, rival, peer in zip(("plain", "tuned"), rivals, peers, strict=True):
        timing.report(
            f"{what}, {kind} SciPy with RSS {rival() / rss:.6f} of ours", ours, peer, target
        )
    return ours, *peers


def report_total(what, times, target):
    ours, *peers = map(sum, zip(*times, strict=True))
    for kind, peer in zip(("plain", "tuned"), peers, strict=True):
        timing.report(f"ALL {what}, {kind} SciPy", ours, peer, target)
    print()


def main():
    if not REFERENCE.is_dir():
        sys.exit("../shared/reference, with the reference data, is absent.")
    print(timing.machine())
    values = json.loads((REFERENCE / "values.json").read_text())
    for errors in ("multiplicative", "additive"):
        times = [
            race(
                name, 20, grid_starts(), output=case["output"], inputs=case["inputs"], errors=errors
            )
            for name, case in values["two_inputs"].items()
        ]
        report_total(f"two inputs, {errors}", times, 20)
    keys = ("output", "inputs", "errors", "time", "constant_returns")
    times = [
        race(
            case["data"],
            10,
            random_starts(len(case["inputs"]), 18),
            **{k: case.get(k) for k in keys},
        )
        for case in values["nested"]
    ]
    report_total("nested", times, 10)


if __name__ == "__main__":
    main()
