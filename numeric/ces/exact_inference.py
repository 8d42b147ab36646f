"""Standard errors of the exact fit, and the findings that forbid some of them."""

from dataclasses import dataclass, field

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.nesting import CERTAIN, Nest
from kmenta.numeric.ces.optimum import Optimum, named
from kmenta.numeric.covariance import sandwich
from kmenta.numeric.sample import Sample

NEARLY_AS_GOOD = 3.84  # residual variances: what a likelihood-ratio test at 5% cannot reject
_ABOUT_AS_GOOD = 2.0  # what Akaike's criterion takes for no difference
_STEP = 1e-30  # of complex-step differentiation, which has no error of its own


@dataclass
class Inference:
    """``covariance`` is in the order of the names, with NaN where an error would mislead."""

    covariance: Array
    inflation: Array  # each variance over the classical one
    unidentified: list[str]  # other values fit exactly as well
    faint: list[tuple[Nest, int]] = field(default_factory=list)  # branches that may be absent
    extreme: list[str] = field(default_factory=list)  # δs known only to orders of magnitude
    rival: int | None = None  # among the optimum's ``others``


def infer(optimum: Optimum, sample: Sample, names: list[str], df_resid: int) -> Inference:
    """The covariance of the ``names``, less the entries that would mislead."""
    found, variance = _covariance(optimum, sample, names, df_resid), optimum.scaled_rss / df_resid
    found.faint = _faint_branches(optimum, optimum.scaled_rss + NEARLY_AS_GOOD * variance)
    found.rival, apart = _rival(optimum, optimum.scaled_rss + _ABOUT_AS_GOOD * variance)
    doubtful = {*found.unidentified, *apart, *(nest.rho_name for nest, _ in found.faint)}
    tree, deltas = optimum.objective.tree, optimum.specification.deltas
    for nest in tree.nests:
        if nest.rho_name in optimum.unbounded:
            doubtful.update(["gamma", nest.rho_name], deltas if tree.flat else [nest.delta_name])
    for name in deltas:
        room, k = min(optimum.values[name], 1 - optimum.values[name]), names.index(name)
        if name not in doubtful and 0 < room < 1e-3 and room**2 <= found.covariance[k, k]:
            found.extreme.append(name)
    withhold(found, names, doubtful.union(found.extreme))
    return found


def _covariance(optimum: Optimum, sample: Sample, names: list[str], df_resid: int) -> Inference:
    """That of least squares, given the parameters that lie on a bound."""
    objective, point = optimum.objective, optimum.point
    inside = (objective.lower < point) & (point < objective.upper)
    inside[[objective.tree.rhos[name] for name in optimum.unbounded]] = False
    inner = np.flatnonzero(inside).tolist()
    moved, jacobian = optimum.in_data_units
    reported = named(objective.tree, moved[:, None] + _STEP * 1j * jacobian[:, inner])
    slopes = np.array([reported[name].imag for name in names]) / _STEP
    information, scores = _information(optimum, inner, with_scores=sample.cov != "classical")
    inverse, undetermined = _inverse(information, slopes)
    covariance = classical = optimum.scaled_rss / df_resid * slopes @ inverse @ slopes.T
    if scores:
        influence = slopes @ inverse @ np.concatenate(scores, axis=1)
        covariance = sandwich(influence, sample, sample.nobs - df_resid)
    idle = [name.replace("sigma", "rho") in optimum.idle for name in names]
    adrift = [name for k, name in enumerate(names) if k in undetermined or idle[k]]
    found = Inference(covariance, covariance.diagonal() / classical.diagonal(), adrift)
    withhold(found, names, {name for name, row in zip(names, slopes, strict=True) if not row.any()})
    return found


def withhold(inference: Inference, names: list[str], doubtful: set[str]) -> None:
    """Take away the standard errors of the ``doubtful`` parameters. σ goes with ρ."""
    for k, name in enumerate(names):
        if name in doubtful or (name == "sigma" and "rho" in doubtful):
            inference.covariance[k] = inference.covariance[:, k] = np.nan


def _information(
    optimum: Optimum, inner: list[int], with_scores: bool
) -> tuple[Array, list[Array]]:
    """J'WJ, and on request each row's term of J'We, in blocks."""
    objective = optimum.objective
    information, scores = np.zeros((len(inner), len(inner))), []
    for rows, model, residuals, lever in objective.expansions(optimum.point[None]):
        slopes = model.gradient[0, inner] * lever
        weighted = slopes * objective.weights[rows]
        information += weighted @ slopes.T
        if with_scores:
            scores.append(weighted * residuals)
    return information, scores


def _inverse(information: Array, slopes: Array) -> tuple[Array, list[int]]:
    """A generalised inverse, and the rows of ``slopes`` that the data leave undetermined."""
    lengths = np.sqrt(information.diagonal())
    lengths = np.where(lengths > 1e-18 * lengths.max(initial=0), lengths, 1)
    sizes, axes = np.linalg.eigh(information / lengths / lengths[:, None])
    axes /= lengths[:, None]
    known = sizes > 1e-13
    inverse = axes[:, known] / sizes[known] @ axes[:, known].T
    if known.all():
        return inverse, []
    loadings = np.abs(slopes @ axes)
    adrift = loadings[:, ~known].max(axis=1) > 1e-5 * loadings.max(axis=1)
    return inverse, np.flatnonzero(adrift).tolist()


def _faint_branches(optimum: Optimum, limit: float) -> list[tuple[Nest, int]]:
    """Branches without which the RSS stays below ``limit``, and their nest's ρ has no meaning."""
    objective, tree = optimum.objective, optimum.objective.tree
    cases = [
        (nest, branch, end)
        for nest in optimum.mixing
        for branch, end in ((nest.first, -CERTAIN), (nest.second, CERTAIN))
        if nest.rho in objective.free
        and objective.lower[nest.odds] <= end <= objective.upper[nest.odds]
        and not (tree.flat and len(optimum.mixing) > 1)
    ]
    points = np.repeat(optimum.point[None], len(cases), axis=0)
    for point, (nest, _, end) in zip(points, cases, strict=True):
        point[nest.odds] = end
    sums = objective.screen(points, optimum.point)
    return [
        (nest, branch) for (nest, branch, _), rss in zip(cases, sums, strict=True) if rss < limit
    ]


def _rival(optimum: Optimum, limit: float) -> tuple[int | None, set[str]]:
    """The best other optimum below ``limit`` with quite another ρ, and the names that differ."""
    others = optimum.others
    for index in np.flatnonzero(others.settled & (others.rss <= limit))[1:]:
        other, apart = others.points[index], set()
        for nest in optimum.mixing:
            rhos = other[nest.rho], optimum.point[nest.rho]
            widest_gap = 3 * optimum.objective.spreads[nest.rho]
            alive = abs(other[nest.odds]) < 15 + abs(rhos[0]) * widest_gap  # or its ρ means nothing
            # σ/(1 + σ) runs from 1 for perfect substitutes to 0 for Leontief.
            if alive and abs(1 / (2 + rhos[0]) - 1 / (2 + rhos[1])) > 0.1:
                apart |= {nest.rho_name, nest.delta_name}
        if apart:
            return int(index), apart
    return None, set()
