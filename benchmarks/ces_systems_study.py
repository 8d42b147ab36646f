"""The simulations of docs/ces-systems.md.

Takes `gap`, `behaviour`, `returns METHOD` with ils or ml, or `coverage METHOD` with those or 2sls.
"""

import timing  # noqa: F401  isort: skip

import sys
from contextlib import suppress

import numpy as np

from kmenta import EstimationError
from kmenta.numeric import fit_ces, intervals
from kmenta.numeric.economies import ces_uniform_prices, ces_varying_prices


def fit(economy, **options):
    return fit_ces(economy.data, "Y", ["K", "L"], **options)


def gap(samples=1000):
    """How far apart the paper's two estimators of ρ are."""
    print("| n | mean ML | mean ILS | s.d. ML | s.d. ILS | s.d. of gap | √n × that | samples |")
    for n in (200, 2000, 20_000):
        rng, pairs = np.random.default_rng(n), []
        for _ in range(samples):
            economy = ces_uniform_prices.draw(rng, n, capital_noise=0.4, labour_noise=0.4)
            with suppress(EstimationError):
                pairs.append([fit(economy, method=m, order=2).params["rho"] for m in ("ml", "ils")])
        ml, ils = np.transpose(pairs)
        spread = np.std(ml - ils)
        cells = ml.mean(), ils.mean(), ml.std(), ils.std(), spread, spread * np.sqrt(n)
        print(f"| {n:,} |", *(f"{cell:.4f} |" for cell in cells), len(pairs), "|", flush=True)


def behaviour(n=200_000):
    """ν, δ and ρ by each variant of ML, in each kind of economy."""
    leaks = {"paper": 0, "known-shock": 0.5 / 0.8, "expected-profit": 1 + 0.5 / 0.8}
    print("| firms |", *(f"{variant} |" for variant in leaks))
    for name, leak in leaks.items():
        rng, cells = np.random.default_rng(0), []
        economy = ces_uniform_prices.draw(rng, n, leak=leak, capital_noise=0.3, labour_noise=0.3)
        for variant in leaks:
            try:
                found = fit(economy, method="ml", variant=variant).params
                cells.append(" / ".join(f"{found[each]:.2f}" for each in ("nu", "delta", "rho")))
            except EstimationError:
                cells.append("no estimate")
        print(f"| {name} |", *(f"{cell} |" for cell in cells))


def returns(method, samples=1000):
    """How often a fit warns of increasing returns, in economies with them and without."""
    print("| ν | samples | give an estimate | of which warn |")
    for low, high in ((1.03, 1.6), (0.5, 0.95)):
        rng, warned = np.random.default_rng(1), []
        for _ in range(samples):
            logs = any_returns(rng, rng.uniform(low, high))
            with suppress(EstimationError):
                said = fit_ces(logs, "Y", ["K", "L"], method, logs=True).warnings
                warned.append(any("may be increasing" in each for each in said))
        print(f"| {low} to {high} | {samples:,} | {len(warned)} | {sum(warned)} |", flush=True)


def any_returns(rng, nu):
    """Logarithms that solve eqs. (2.1) to (2.3), at random settings. ν may exceed 1."""
    n, delta, rho = rng.choice([50, 200, 2000]), rng.uniform(0.25, 0.75), rng.uniform(-0.7, 2)
    deviations = rng.uniform([0.05, 0.15, 0.15], [0.3, 0.5, 0.5])
    u_0, u_1, u_2 = deviations[:, None] * rng.standard_normal((3, n))
    ratio = (u_2 - u_1) / (1 + rho)
    curve = -np.log(delta * np.exp(-rho * ratio) + 1 - delta) / rho
    labour = ((1 + rho / nu) * u_0 + (nu + rho) * curve - u_2) / (1 - nu)
    return {"Y": nu * (labour + curve) + u_0, "K": labour + ratio, "L": labour}


def coverage(method, samples=1000, bootstrapped=200):
    """Of 95% intervals, in the samples that give an estimate. The bootstrap has 99 replications."""
    model = ces_varying_prices if method == "2sls" else ces_uniform_prices
    inverted = "fieller" if method == "2sls" else "profile"
    print(f"| method | n | no estimate | delta: ν / δ / ρ / σ | {inverted}: ρ | bootstrap: ρ |")
    for n in (25, 100, 1000):
        rng, hits = np.random.default_rng(n), {"delta": [], inverted: [], "bootstrap": []}
        for seed in range(samples):
            economy = model.draw(rng, n, noise=0.05)
            with suppress(EstimationError):
                result = fit(economy, **model.METHODS[method])
                for kind in list(hits)[: 2 + (seed < bootstrapped)]:
                    limits = intervals.described(result, 0.95, kind, 99, seed).limits
                    names = ("nu", "delta", "rho", "sigma") if kind == "delta" else ("rho",)
                    hits[kind].append([covers(*limits[k], economy.truth[k]) for k in names])
        cells = [" / ".join(f"{100 * x:.1f}" for x in np.mean(hit, 0)) for hit in hits.values()]
        failed = 100 - 100 * len(hits["delta"]) / samples
        print(f"| {method} | {n:,} | {failed:.1f} |", *(f"{c} |" for c in cells), flush=True)


def covers(lower, upper, truth):
    return lower <= truth <= upper if not lower > upper else not upper < truth < lower


if __name__ == "__main__":
    studies = {"gap": gap, "behaviour": behaviour, "returns": returns, "coverage": coverage}
    if len(sys.argv) < 2 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*sys.argv[2:])
