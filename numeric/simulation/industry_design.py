"""From the keys of a design to an Industry, refusing what no industry can be."""

import math

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.simulation.fields import Fields
from kmenta.numeric.simulation.industry import DISTRIBUTIONS, Industry
from kmenta.output import printable
from kmenta.text_files import require_known_keys

INDUSTRY_KEYS = (
    *("elasticities", "covariance", "inputs", "constant", "prices", "output_price", "intercepts"),
    *("logarithms", "distribution", "degrees_of_freedom", "predetermined", "frequencies"),
)
MOST_INPUTS = 12
_BASES = {"natural": math.e, "common": 10.0}
_SINGULAR = 1e-9  # an eigenvalue of a correlation matrix below this counts as zero


def read_industry(fields: Fields) -> Industry:
    """The industry that a design describes. docs/simulation.md lists the keys."""
    given = fields.table
    elasticities = fields.numbers("elasticities", None, "one for each input", positive=True)
    inputs = _input_names(fields, len(elasticities))
    base = _BASES[fields.choice("logarithms", list(_BASES))]
    predetermined, quantities, frequencies = _predetermined(fields, inputs)
    variable = [r for r in range(len(inputs)) if r not in predetermined]
    if (returns := elasticities[variable].sum()) >= 1 - _SINGULAR:
        raise fields.refusal(
            "elasticities",
            f"Those of the variable inputs sum to {returns:g}, so profit has no maximum. "
            "Make the sum less than 1, or make an input predetermined.",
        )
    log_prices = _log_prices(fields, len(inputs)) / math.log(base)
    intercepts = (np.log(elasticities) / math.log(base) - log_prices)[variable]  # the optimum
    if "intercepts" in given:
        meaning = "one for each variable input"
        intercepts = fields.numbers("intercepts", len(variable), meaning, positive=False)
    distribution = fields.choice("distribution", list(DISTRIBUTIONS))
    industry = Industry(
        inputs,
        elasticities,
        fields.number("constant", 0.0),
        log_prices,
        intercepts,
        _covariance(fields, ["u", *(f"v({printable(inputs[r])})" for r in variable)]),
        predetermined,
        np.log(quantities) / math.log(base),
        frequencies,
        base,
        distribution,
        _degrees_of_freedom(fields, distribution),
    )
    _require_precision(industry, fields.place)
    return industry


def _require_precision(industry: Industry, place: str) -> None:
    """Refuse an industry whose estimates would show rounding error as if it were sampling error."""
    moments = industry.population().covariances[..., 0]
    if (moments.diagonal() <= 0).any():
        return  # a constant predetermined input, which require_sample_size names
    correlations = _correlations(moments)
    among_inputs = np.linalg.eigvalsh(correlations[1:, 1:])[0]
    if among_inputs < 1e-7 or np.linalg.eigvalsh(correlations)[0] < 1e-12:
        raise InputError(
            f"{place}: output and the inputs would be so nearly collinear that rounding spoils the "
            "estimates. Move the variable inputs' elasticities further from a sum of 1, bring the "
            "variances closer together, or give predetermined quantities that are not proportional."
        )


def _correlations(covariances: Array) -> Array:
    deviations = np.sqrt(covariances.diagonal())
    return np.asarray(covariances / np.outer(deviations, deviations))


def require_sample_size(industry: Industry, n: int, place: str) -> None:
    """Refuse a sample in which the elasticities and their standard errors cannot be estimated."""
    if n < (least := len(industry.inputs) + 2):
        raise InputError(f"{place}: n is {n}, too few for these inputs. Give {least} or more.")
    given = industry.predetermined_rows(n)
    if len(given) and (
        np.ptp(given, axis=1).min() == 0
        or np.linalg.eigvalsh(np.atleast_2d(np.corrcoef(given)))[0] < _SINGULAR
    ):
        raise InputError(
            f"{place}: among {n} firms the predetermined inputs are constant or collinear, so "
            "their elasticities cannot be estimated. Give quantities that differ, or a larger n."
        )


def _input_names(fields: Fields, count: int) -> tuple[str, ...]:
    if count > MOST_INPUTS:
        raise fields.refusal("elasticities", f"The limit is {MOST_INPUTS} inputs. Give fewer.")
    names = fields.names("inputs", [f"x{r + 1}" for r in range(count)])
    if len(names) != count or len(set(names)) != count or "const" in names:
        remedy = f"Give {count} different names, one for each elasticity, and none of them 'const'."
        raise fields.refusal("inputs", remedy)
    return names


def _log_prices(fields: Fields, count: int) -> Array:
    prices = np.ones(count)
    if "prices" in fields.table:
        prices = fields.numbers("prices", count, "one for each input", positive=True)
    if (output_price := fields.number("output_price", 1.0)) <= 0:
        raise fields.refusal("output_price", "Give a positive number.")
    return np.log(prices) - math.log(output_price)


def _degrees_of_freedom(fields: Fields, distribution: str) -> float:
    if distribution != "student" and "degrees_of_freedom" in fields.table:
        remedy = "It goes with distribution = 'student'. Add that, or leave it out."
        raise fields.refusal("degrees_of_freedom", remedy)
    if (value := fields.number("degrees_of_freedom", 5.0)) <= 2:
        raise fields.refusal("degrees_of_freedom", "Give more than 2, or there is no variance.")
    return value


def _predetermined(fields: Fields, inputs: tuple[str, ...]) -> tuple[tuple[int, ...], Array, Array]:
    """Their positions, their quantities in each kind of firm, and how frequent each kind is."""
    section = fields.section("predetermined")
    require_known_keys(section.table, inputs, section.place)
    positions = tuple(r for r, name in enumerate(inputs) if name in section.table)
    if len(positions) == len(inputs):
        raise InputError(f"{section.place}: every input is listed. Leave one for firms to choose.")
    if not positions:
        if "frequencies" in fields.table:
            raise fields.refusal("frequencies", "It goes with [predetermined]. Leave it out.")
        return (), np.ones((0, 1)), np.ones(1)
    meaning = "one for each kind of firm"
    kinds = len(section.numbers(inputs[positions[0]], None, meaning, positive=True))
    quantities = [section.numbers(inputs[r], kinds, meaning, positive=True) for r in positions]
    frequencies = np.ones(kinds)
    if "frequencies" in fields.table:
        frequencies = fields.numbers("frequencies", kinds, meaning, positive=True)
    return positions, np.array(quantities), frequencies / frequencies.sum()


def _covariance(fields: Fields, names: list[str]) -> Array:
    matrix = fields.square("covariance", len(names), f"just the variances, of {', '.join(names)}")
    start = f"{fields.place}: covariance"
    for name, variance in zip(names, matrix.diagonal(), strict=True):
        if variance <= 0:
            raise InputError(f"{start} gives {name} the variance {variance:g}. Make it positive.")
    correlations = _correlations(matrix)
    for i, j in np.argwhere(np.abs(correlations - correlations.T) > _SINGULAR):
        raise InputError(
            f"{start} is not symmetric: row {i + 1}, column {j + 1} holds {matrix[i, j]}, and row "
            f"{j + 1}, column {i + 1} holds {matrix[j, i]}. Make them equal."
        )
    sizes, directions = np.linalg.eigh(correlations)
    if sizes[0] > _SINGULAR:
        return matrix
    tied = " and ".join(n for n, w in zip(names, directions[:, 0], strict=True) if abs(w) > 1e-4)
    if sizes[0] < -_SINGULAR:
        cause = f"is not positive definite: a combination of {tied} would have a negative variance"
    else:
        cause = f"is singular: {tied} are tied exactly, so output and inputs would be collinear"
    raise InputError(f"{start} {cause}. Move their covariances towards zero.")
