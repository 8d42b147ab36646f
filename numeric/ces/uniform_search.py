"""Finds the admissible estimate under uniform prices, or explains why there is none."""

from collections.abc import Iterator

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.system_curve import Curve
from kmenta.numeric.ces.system_newton import (
    LARGEST_ODDS,
    LARGEST_RHO,
    Box,
    Criterion,
    Stop,
    minimise,
)
from kmenta.numeric.ces.uniform_criteria import BEHAVIOURS, Behaviour, Likelihood, Orthogonality

# A profit maximum needs decreasing returns and convex isoquants.
BOX = np.array([0, -LARGEST_ODDS, -1]), np.array([1, LARGEST_ODDS, LARGEST_RHO])
_INCREASING = np.array([1, -LARGEST_ODDS, -1]), np.array([np.inf, LARGEST_ODDS, LARGEST_RHO])
_UPPER_TRIANGLE = np.triu_indices(3)
_GUESS = np.array([0.7, 0.5, 0.5])  # ν, capital's share and ρ
_LADDER = (-0.9, -0.5, 0.5, 3, 10, 30)


def _linear_estimate(curve: Curve, behaviour: Behaviour, branch: int = -1) -> Array:
    """ν, capital's share and ρ without the curvature. NaN where the quadratic has no real root."""
    with np.errstate(all="ignore"):
        return behaviour.start(*curve.log_products[_UPPER_TRIANGLE].tolist(), branch)


def _admissible(estimate: Array) -> bool:
    nu, share, rho = estimate
    return bool(0 < nu < 1 and 0 < share < 1 and rho > -1)


def _start(curve: Curve, guess: Array, box: Box = BOX) -> Array:
    """The point for ν, capital's share and ρ, moved inside of ``box``."""
    least, most = (box[0][0] + 0.02, 0.01, -0.98), (box[1][0] - 0.01, 0.99, 30)
    guess = guess if np.isfinite(guess).all() else _GUESS
    start = curve.point(*np.minimum(np.maximum(guess, least), most).tolist())
    start[1] = min(max(start[1], 1 - LARGEST_ODDS), LARGEST_ODDS - 1)
    return start


def _along_rho(
    criterion: Criterion, curve: Curve, behaviour: Behaviour, nu: float
) -> Iterator[Stop]:
    """Searches from the two best points on a coarse profile of the likelihood in ρ.

    Strong curvature spoils the closed form, and bends the valley that leads to the minimum.
    """
    starts = (_start(curve, np.array([nu, 0.5, rho])) for rho in _LADDER)
    floor = [minimise(Likelihood(curve, behaviour), each, BOX, slice(2)).point for each in starts]
    with np.errstate(all="ignore"):
        best = np.argsort([criterion(point)[0] for point in floor])[:2]
    for at in best:
        yield minimise(criterion, floor[at], BOX)


def maximum(curve: Curve, behaviour: Behaviour) -> Stop:
    """The first interior maximum that no earlier search surpassed, or else the best failure."""
    likelihood = Likelihood(curve, behaviour)
    best = minimise(likelihood, _start(curve, _linear_estimate(curve, behaviour)), BOX)
    others = _along_rho(likelihood, curve, behaviour, best.point[0])
    while best.failure and (stop := next(others, None)) is not None:
        best = stop if stop.value < best.value + 1e-6 else best
    return best


def root(curve: Curve, behaviour: Behaviour) -> Stop:
    """The root near the closed form, or else near the likelihood's maximum, or else along ρ."""
    criterion, linear = Orthogonality(curve, behaviour), _linear_estimate(curve, behaviour)

    def searches() -> Iterator[Stop]:
        yield minimise(criterion, _start(curve, linear), BOX)
        if not (likeliest := maximum(curve, behaviour)).failure:
            yield minimise(criterion, likeliest.point, BOX)
        if _admissible(linear) or not likeliest.failure:
            yield from _along_rho(criterion, curve, behaviour, likeliest.point[0])

    failures = []
    for stop in searches():
        if not stop.failure and stop.value <= 1e-10:
            return stop
        failures.append(stop._replace(failure=stop.failure or "the equations have no solution"))
    return failures[0]


def increasing_returns(curve: Curve, behaviour: Behaviour) -> Stop | None:
    """The likelihood's maximum with ν > 1 that the rejected root leads to, if there is one."""
    rejected = _linear_estimate(curve, behaviour, branch=1)
    if not rejected[0] > 1:
        return None
    start = _start(curve, rejected, _INCREASING)
    stop = minimise(Likelihood(curve, behaviour), start, _INCREASING)
    return None if stop.failure else stop


def rivals(curve: Curve, behaviour: Behaviour) -> dict[str, Stop]:
    """The maximum likelihood estimate of each other behaviour whose closed form leads to one."""
    stops = {
        name: minimise(Likelihood(curve, each), _start(curve, _linear_estimate(curve, each)), BOX)
        for name, each in _plausible(curve, behaviour).items()
    }
    return {name: stop for name, stop in stops.items() if not stop.failure}


def _plausible(curve: Curve, behaviour: Behaviour) -> dict[str, Behaviour]:
    """The other behaviours whose closed form is admissible."""
    return {
        name: other
        for name, other in BEHAVIOURS.items()
        if other is not behaviour and _admissible(_linear_estimate(curve, other))
    }


def described_roots(curve: Curve, behaviour: Behaviour) -> list[str]:
    """The closed form at the chosen root and at the other, if they are real."""
    estimates = (_linear_estimate(curve, behaviour, branch) for branch in (-1, 1))
    return [
        "nu = {:.3g}, capital's share = {:.3g}, rho = {:.3g}".format(*estimate)
        for estimate in estimates
        if np.isfinite(estimate).all()
    ]


def no_estimate(method: str, failure: str, curve: Curve, behaviour: Behaviour) -> str:
    """The message for a search that failed."""
    found = "No real root makes the two inputs' disturbances uncorrelated, as in eq. (2.14)."
    if roots := described_roots(curve, behaviour):
        found = f"Without the curvature one root gives {roots[0]}, and the other {roots[1]}."
    what = (
        "likelihood has no admissible maximum" if method == "ml" else "fit has no admissible root"
    )
    remedies = "" if curve.order is None else "Leave --order out for the exact function. "
    if admissible := _plausible(curve, behaviour):
        remedies += f"The moments are admissible under --variant {' or '.join(admissible)}. "
    return (
        f"The {what}: {failure}. {found} The method needs 0 < nu < 1, 0 < delta < 1 and rho > -1, "
        "in firms that maximise profit at the same prices with independent disturbances, and it "
        f"can fail by chance in a small sample. {remedies}If prices vary choose --method 2sls, and "
        "if the inputs are exogenous, nls."
    )
