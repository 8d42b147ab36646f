"""Żółtowska's Tables 1 and 2 at both orders, and the moments of r against simulated fits."""

import timing  # noqa: F401  # isort: skip

import numpy as np

from kmenta.numeric.ces import truncated_normal, zoltowska
from kmenta.numeric.ces.zoltowska_experiment import zoltowska_experiment

STEPS = np.arange(20)
LABOR = np.exp(7 * STEPS % 20 / 10)
LOG_RATIOS = {
    "even": np.linspace(-2, 2, 20),
    "outlier": np.append(np.linspace(-0.734, -0.513, 19), 7.435),
}


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def tables():
    for design, ratios in LOG_RATIOS.items():
        runs = [zoltowska_experiment(LABOR * np.exp(ratios), LABOR, order) for order in (2, 4)]
        for name in ("r", "b"):
            errors = [f"{(run[f'{name}_hat'] - run[name]).abs().max():.3f}" for run in runs]
            print(f"{design} design, {name}: order 2 / order 4; largest errors {errors}\n")
            second, fourth = (run.pivot_table(f"{name}_hat", "r", "b") for run in runs)
            cells = second.map("{:.3f}".format) + " / " + fourth.map("{:.3f}".format)
            print_table(["r", *(f"b = {b}" for b in cells)], cells.itertuples())


def moments(draws=4_000_000):
    """Least squares on her regression with normal errors, keeping the fits that she keeps."""
    rng, x = np.random.default_rng(1978), LOG_RATIOS["even"]
    design = np.column_stack([x**0, x + np.log(LABOR), np.log(LABOR), x**2, x**3, x**4])
    solver, truth = np.linalg.pinv(design)[1:4], np.array([0.4, 0.6, -0.06])  # b 0.4, c 1, r 0.5
    rows = []
    for noise in (0.1, 0.2, 0.3, 0.4):
        cov = noise**2 * solver @ solver.T
        errors = np.sqrt(cov.diagonal())
        points = [truncated_normal.truncation_point(t, None) for t in (truth / errors)[:2]]
        mean, variance = zoltowska.substitution_moments(truth, cov, points)
        fits = np.vstack([rng.normal(0, noise, (draws // 20, 20)) @ solver.T for _ in range(20)])
        fits += truth
        a_1, a_2, a_3 = fits[(fits[:, :2] >= errors[:2] * points).all(axis=1)].T
        r = -2 * (a_3 / a_1 + a_3 / a_2)
        gradient = np.append(2 * truth[2] / truth[:2] ** 2, -2 * (1 / truth[:2]).sum())
        sampling_error = np.std((r - r.mean()) ** 2) / np.sqrt(len(r))
        rows.append(
            [
                *(noise, f"{(truth / errors)[:2].min():.1f}", f"{len(r) / draws:.1%}"),
                *(f"{value:.4f}" for value in (mean, r.mean(), variance)),
                f"{r.var():.4f} ± {sampling_error:.4f}",
                f"{gradient @ cov @ gradient:.4f}",
            ]
        )
    header = ["error s.d.", "lower t", "kept", "mean", "simulated", "variance", "simulated"]
    print_table([*header, "delta method"], rows)


if __name__ == "__main__":
    tables()
    moments()
