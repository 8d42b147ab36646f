"""Finds the admissible estimate under uniform prices, or explains why there is none."""

from collections.abc import Iterator

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.system_curve import Curve
from kmenta.numeric.ces.system_newton import LARGEST_ODDS, LARGEST_RHO, Stop, minimise
from kmenta.numeric.ces.uniform_criteria import BEHAVIOURS, Behaviour, Likelihood, Orthogonality

# A profit maximum needs decreasing returns and convex isoquants.
BOX = np.array([0, -LARGEST_ODDS, -1]), np.array([1, LARGEST_ODDS, LARGEST_RHO])
_UPPER_TRIANGLE = np.triu_indices(3)
_GUESSES = np.array([[0.7, 0.5, 0.5], [0.4, 0.5, -0.5]])  # ν, capital's share and ρ


def _linear_estimate(curve: Curve, behaviour: Behaviour, branch: int = -1) -> Array:
    """ν, capital's share and ρ without the curvature. NaN where the quadratic has no real root."""
    with np.errstate(all="ignore"):
        return behaviour.start(*curve.log_products[_UPPER_TRIANGLE].tolist(), branch)


def _starts(curve: Curve, behaviour: Behaviour) -> Iterator[Array]:
    """The closed form, and then plain guesses for where strong curvature spoils it."""
    linear = _linear_estimate(curve, behaviour)
    for guess in (linear, *_GUESSES) if np.isfinite(linear).all() else _GUESSES:
        inside = np.minimum(np.maximum(guess, (0.02, 0.01, -0.98)), (0.99, 0.99, 30))
        start = curve.point(*inside.tolist())
        start[1] = min(max(start[1], 1 - LARGEST_ODDS), LARGEST_ODDS - 1)
        yield start


def maximum(curve: Curve, behaviour: Behaviour) -> Stop:
    """The first interior maximum that no earlier search surpassed, or else the best failure."""
    likelihood, starts = Likelihood(curve, behaviour), _starts(curve, behaviour)
    best = minimise(likelihood, next(starts), BOX)
    while best.failure and (start := next(starts, None)) is not None:
        stop = minimise(likelihood, start, BOX)
        best = stop if stop.value < best.value + 1e-6 else best
    return best


def root(curve: Curve, behaviour: Behaviour) -> Stop:
    """The root near the closed form, or failing that near the maximum of the likelihood."""

    def solved(start: Array) -> Stop:
        stop = minimise(Orthogonality(curve, behaviour), start, BOX)
        unsolved = not stop.failure and stop.value > 1e-10
        return stop._replace(failure="the equations have no solution") if unsolved else stop

    stop = solved(next(_starts(curve, behaviour)))
    if stop.failure:
        likeliest = maximum(curve, behaviour)
        return stop if likeliest.failure else solved(likeliest.point)
    return stop


def rivals(curve: Curve, behaviour: Behaviour) -> dict[str, Stop]:
    """The maximum likelihood estimate of each other behaviour whose closed form leads to one."""
    stops = {
        name: minimise(Likelihood(curve, each), next(_starts(curve, each)), BOX)
        for name, each in _plausible(curve, behaviour).items()
    }
    return {name: stop for name, stop in stops.items() if not stop.failure}


def _plausible(curve: Curve, behaviour: Behaviour) -> dict[str, Behaviour]:
    """The other behaviours whose closed form is admissible."""
    found = {}
    for name, other in BEHAVIOURS.items():
        nu, share, rho = _linear_estimate(curve, other)
        if other is not behaviour and 0 < nu < 1 and 0 < share < 1 and rho > -1:
            found[name] = other
    return found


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
