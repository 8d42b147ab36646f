"""Samples of profit-maximising Cobb-Douglas firms, made without the code under test."""

import warnings

import numpy as np
from hypothesis import strategies as st

from kmenta.errors import EstimateWarning
from kmenta.numeric import fit_cobb_douglas

EQUIVALENT = ("ils", "hoch", "ml", "moments")
FROM_MOMENTS = ("ols", *EQUIVALENT, "hoch-uncorrelated")
METHODS = (*FROM_MOMENTS, "klein")


def firms(disturbances, elasticities, fixed=0):
    """Levels of Y, X1, X2... at unit prices, with const = 1. The last ``fixed`` inputs are given.

    ``disturbances`` has the technical one in row 0; a fixed input's row is its logarithm.
    """
    a, v = np.asarray(elasticities), disturbances
    chosen = np.arange(len(a)) < len(a) - fixed
    offsets = v[1:] + (np.log(a) * chosen)[:, None]
    output = (1 + a @ offsets + v[0]) / (1 - a[chosen].sum())
    inputs = offsets + np.outer(chosen, output)
    return {"Y": np.exp(output)} | {f"X{r}": np.exp(row) for r, row in enumerate(inputs, 1)}


def normal_firms(seed, n, elasticities, covariance, fixed=0):
    rng = np.random.default_rng(seed)
    disturbances = np.linalg.cholesky(covariance) @ rng.standard_normal((len(covariance), n))
    return firms(disturbances, elasticities, fixed)


def input_names(data):
    return [name for name in data if name.startswith("X")]


def fit(data, method, fixed=0, **options):
    names = options.pop("inputs", input_names(data))
    if method == "klein" and "shares" not in options:
        options.setdefault("prices", [1] * len(names))
    if fixed:
        options["predetermined"] = input_names(data)[-fixed:]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EstimateWarning)
        return fit_cobb_douglas(data, "Y", names, method, **options)


def logs(data):
    return np.log([data[name] for name in ("Y", *input_names(data))])


@st.composite
def samples(draw, most_inputs=5):
    """Data, and how many inputs are fixed. Any two disturbances may be correlated."""
    inputs = draw(st.integers(1, most_inputs))
    fixed = draw(st.integers(0, inputs - 1))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    elasticities = rng.dirichlet(np.full(inputs + 1, 4))[:-1]
    mixing = np.diag(rng.uniform(0.1, 0.4, inputs + 1)) + rng.normal(0, 0.03, (inputs + 1,) * 2)
    n = draw(st.integers(inputs + 15, 120))
    return firms(mixing @ rng.standard_normal((inputs + 1, n)), elasticities, fixed), fixed
