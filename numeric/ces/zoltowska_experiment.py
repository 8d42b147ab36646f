"""Żółtowska's experiment: what the series estimator returns on output without an error."""

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kmenta.errors import InputError
from kmenta.numeric.ces.aggregate import log_aggregate
from kmenta.numeric.ces.zoltowska import LETTERS
from kmenta.numeric.data.selection import select_sample

_GRID = {
    "A": (0.5, 1.0),
    "b": (0.1, 0.3, 0.5, 0.7, 0.9),
    "c": (0.5, 1.0, 1.5),
    "r": (-0.9, -0.5, -0.1, 0.3, 0.7, 1.1, 1.5),
}


def zoltowska_experiment(capital: ArrayLike, labor: ArrayLike, order: int = 4) -> Any:
    """Her 210 sets of parameters and their estimates on these inputs, as a DataFrame.

    The columns are A, b, c, r and A_hat, b_hat, c_hat, r_hat. Her Tables 1 and 2 are r_hat and
    b_hat against b and r at order 2; neither depends on A or c.
    """
    import pandas as pd

    from kmenta.numeric.ces import approximation  # at the top, it would load SciPy for everyone

    data = {"output": capital, "capital": capital, "labor": labor}
    sample = select_sample(data, "output", ["capital", "labor"])
    if sample.dropped:
        raise InputError("The inputs have missing values. Give both for every observation.")
    rows = []
    for scale, share, returns, substitution in product(*_GRID.values()):
        shares = np.array([share, 1 - share])
        aggregate = log_aggregate(sample.log_inputs, shares, substitution)
        sample.log_output = np.log(scale) + returns * aggregate
        estimates = approximation.fit(sample, order=order).params
        rows.append([scale, share, returns, substitution, *map(estimates.get, LETTERS.values())])
    return pd.DataFrame(rows, columns=[*_GRID, *(f"{name}_hat" for name in LETTERS)])
