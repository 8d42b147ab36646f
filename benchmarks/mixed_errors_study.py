"""Accuracy and interval coverage of the mixed-errors estimators, for the exponent of capital."""

import timing  # noqa: F401  # isort: skip

import warnings

import numpy as np

from kmenta.errors import EstimateWarning, KmentaError
from kmenta.numeric import fit_cobb_douglas
from kmenta.numeric.economies import mixed_errors
from kmenta.numeric.intervals import critical_value

REPLICATIONS = 1000
METHODS = mixed_errors.METHODS | {"unweighted": {"method": "kelejian", "variant": "unweighted"}}
DESIGNS = [
    ("default", 25, {}),
    ("default", 100, {}),
    ("default", 1000, {}),
    ("`sigma_v=0`", 100, {"sigma_v": 0}),
    ("`sigma_u=0`", 100, {"sigma_u": 0}),
    ("`sigma_u=0.6`, `spread=2`", 100, {"sigma_u": 0.6, "spread": 2}),
    ("`skew=-2`", 1000, {"skew": -2}),
]


def cell(draws, options):
    """Root mean squared error, coverage of the 95% interval, and any failures."""
    errors, covered = [], []
    for draw in draws:
        try:
            fit = fit_cobb_douglas(draw.data, draw.output, draw.inputs, **options)
        except KmentaError:
            continue
        errors.append(fit.params["K"] - draw.truth["K"])
        covered.append(abs(errors[-1]) < critical_value(0.05, fit.df_resid) * fit.std_errors["K"])
    failed = f" ({len(draws) - len(errors)} failed)" if len(errors) < len(draws) else ""
    return f"{np.sqrt(np.mean(np.square(errors))):.4f}, {np.mean(covered):.1%}{failed}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", EstimateWarning)
    print("| economy | n |", " | ".join(METHODS), "|")
    print("| --- " * (len(METHODS) + 2) + "|")
    for label, n, settings in DESIGNS:
        rng = np.random.default_rng(1971)
        draws = [mixed_errors.draw(rng, n, **settings) for _ in range(REPLICATIONS)]
        cells = [cell(draws, options) for options in METHODS.values()]
        print(f"| {label} | {n} |", " | ".join(cells), "|", flush=True)
