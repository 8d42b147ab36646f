"""The asymptotic values of Kmenta and Joseph (1963)."""

from functools import cache

from sympy import ImmutableMatrix

from kmenta.derive.derivation import Derivation, Formula
from kmenta.derive.kmenta_joseph import METHODS, MODELS, limits, structure
from kmenta.derive.probability_limits import sample_moments

_LATEX = {"a": "a", "S00": "S_{00}", "C": "C"}


@cache
def asymptotic_values() -> Derivation:
    """Table V of Kmenta and Joseph (1963): each estimator's limit in models A to I."""
    formulas, table = [], {}
    for name in MODELS:
        elasticities, variances = limits(name)
        table[name] = {method: [float(a) for a in pair] for method, pair in elasticities.items()}
        exact = {
            "a": ImmutableMatrix.hstack(*elasticities.values()),
            "S00": ImmutableMatrix([list(variances.values())]),
            "C": structure(name).plim(sample_moments(3)).expand(),
        }
        formulas += [
            Formula(f"{name}_{key}", value, f"Model {name}: {key}", f"{_LATEX[key]}^{{({name})}}")
            for key, value in exact.items()
        ]
    notes = [
        "The probability-limit operator, applied to each estimator in the models of Tables I-IV.",
        "The true elasticities are a1 = 1/2 and a2 = 2/5, and logarithms are common.",
        "Hoch's EUE is hoch-uncorrelated and his EPCE is hoch. His proper estimator is hoch in",
        "model C, and hoch-uncorrelated in A, B and F to I. S00 by ols is Table VII's SSE/n.",
        "The prices 5 and 2 are taken as the paper computes with them: 10^0.699 and 10^0.301.",
        "Below the table are each model's exact limits: a1 and a2 by each method, S00 by each but",
        "Klein's, and the covariances C of log output and inputs.",
        "",
        " " + "".join(f"{method:>19}" for method in METHODS),
        *(
            name + "".join(f"{a1:10.5f}{a2:9.5f}" for a1, a2 in pairs.values())
            for name, pairs in table.items()
        ),
    ]
    title = "Probability limits in the models of Kmenta and Joseph (1963)"
    return Derivation(title, formulas, notes, {"table": table})


TOPICS = {"kmenta-joseph": asymptotic_values}
