"""Estimates whose δ, in the data's units, is too near 0 or 1 for a floating-point number.

In other units δ would be ordinary, so the search never minds. But what is reported should give
the reported fit when put into the formula, and that takes a refit at a δ that can be written,
or else δ's log odds.
"""

import math
from dataclasses import dataclass

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.best_fit import best_fit
from kmenta.numeric.ces.exact_inference import NEARLY_AS_GOOD
from kmenta.numeric.ces.nesting import LOG_GAMMA
from kmenta.numeric.ces.optimum import Optimum
from kmenta.numeric.ces.specification import log_odds
from kmenta.numeric.sample import Sample

_SMALLEST, _LARGEST = 1e-300, math.nextafter(1, 0)
_COARSE = 1 - 1e-9  # above it, δ holds under seven digits of 1 - δ
_AS_GOOD = 1e-8  # a relative rise in the RSS that counts as none
_UNSEEN = 0.01  # residual variances: no estimate moves by a tenth of its standard error
_NEAR_LEONTIEF = 30.0


@dataclass
class Rounding:
    """``reported`` is the fit to report: ``faithful`` unless the δs ``named`` lose it."""

    reported: Optimum
    named: list[str]
    costly: bool = False  # it fits visibly worse than the optimum
    faithful: bool = True


def writable(optimum: Optimum, sample: Sample, df_resid: int) -> Rounding:
    """The optimum, or the best fit that can be written down.

    A worse fit is accepted only near Leontief, where the data do not pin ρ down, and only if a
    test could not tell it from the optimum. Otherwise the units would decide σ.
    """
    rounded = _unwritable(optimum)
    if not rounded:
        return Rounding(optimum, [])
    rhos = {name: optimum.values[name] for name in optimum.objective.tree.rhos}
    # Data without noise have no residual variance, so seven correct digits count as a fit.
    least = optimum.rss + 1e14 * optimum.objective.rounding * optimum.objective.rss_unit
    if all(optimum.values[name] == value for name, value in rounded.items()):
        for held in (rounded | rhos, rounded):
            refit = best_fit(sample, optimum.specification.fixing(held))
            if refit.rss <= least * (1 + _AS_GOOD) and not _unwritable(refit):
                return Rounding(refit, list(rounded))
    if optimum.unbounded or max(rhos.values()) > _NEAR_LEONTIEF:
        nearest, names = _nearest_writable(optimum, sample)
        if nearest.rss <= least * (1 + _UNSEEN / df_resid):
            return Rounding(nearest, names)
        limit = optimum.rss * (1 + NEARLY_AS_GOOD / df_resid)
        others = optimum.alternatives(min(limit, nearest.rss))
        nearest = next((other for other in others if not _unwritable(other)), nearest)
        if nearest.rss < limit:
            return Rounding(nearest, names, costly=True)
    return Rounding(optimum, list(rounded), faithful=False)


def _nearest_writable(optimum: Optimum, sample: Sample) -> tuple[Optimum, list[str]]:
    """The best fit with each unwritable δ held at the nearest value that will do, and those δs."""
    names = []
    while rounded := _unwritable(optimum):
        name = next(iter(rounded))
        specification = optimum.specification.fixing({name: rounded[name]})
        optimum = best_fit(sample, specification, _blunted(optimum, name, rounded[name]))
        names.append(name)
    return optimum, names


def _blunted(optimum: Optimum, name: str, share: float) -> Array | None:
    """The optimum in the data's units, with a ρ at which ``share`` leaves the kink in place."""
    if optimum.specification.flat:  # fixing a share reorders the chain
        return None
    (nest,) = (nest for nest in optimum.objective.tree.nests if nest.delta_name == name)
    point = optimum.in_data_units[0].copy()
    point[LOG_GAMMA] -= optimum.objective.output_origin
    point[nest.rho] *= log_odds(share) / point[nest.odds]
    return point


def _unwritable(optimum: Optimum) -> dict[str, float]:
    """Each free δ that rounding harms, inner nests first, and the nearest value that will do."""
    tree, specification = optimum.objective.tree, optimum.specification
    if tree.flat:  # every share is reported, so none is left to be 1 - δ
        live = [name for i, name in enumerate(specification.deltas) if optimum.is_active(i)]
    else:
        live = [nest.delta_name for nest in optimum.mixing]
    values = {name: optimum.values[name] for name in live if not specification.is_fixed(name)}
    return {
        name: min(max(value, _SMALLEST), _LARGEST)
        for name, value in values.items()
        if value < _SMALLEST or (value > _COARSE and not tree.flat)
    }
