"""The exact CES by nonlinear least squares, at the global optimum."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from kmenta.errors import EstimationError, InputError
from kmenta.numeric.ces.admissibility import inadmissible
from kmenta.numeric.ces.best_fit import best_fit
from kmenta.numeric.ces.exact_inference import infer, withhold
from kmenta.numeric.ces.exact_results import ExactResults
from kmenta.numeric.ces.exact_review import lost_in_units, profile_limits, review
from kmenta.numeric.ces.profile import profiles_of
from kmenta.numeric.ces.rounding import writable
from kmenta.numeric.ces.specification import Bounds, specify
from kmenta.numeric.sample import Sample


@np.errstate(all="ignore")  # wild trial points overflow, and lose for it
def fit(
    sample: Sample,
    *,
    errors: str = "multiplicative",
    constant_returns: bool = False,
    flat: bool = False,
    augmenting: bool = False,
    fix: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    delta: float | Sequence[float] | None = None,
) -> ExactResults:
    """Least squares over 0 ≤ δ ≤ 1 and ρ ≥ -1, for two inputs, nests, or one ``flat`` nest."""
    np.setbufsize(256)  # until errstate ends; a larger buffer copies every broadcast parameter
    for flag, given in (("fix", fix), ("bounds", bounds)):
        if given is not None and not isinstance(given, Mapping):
            raise InputError(f"--{flag} is {given!r}. Give a mapping from parameters' names.")
    fixed = [*(fix or {}).items(), *_shares(delta, flat), *[("nu", 1)] * constant_returns]
    specification = specify(sample, errors, flat, augmenting, fixed, bounds or {})
    sample.require_rows(specification.unknowns)
    sample.require_variation()
    df_resid = sample.nobs - specification.unknowns

    optimum = best_fit(sample, specification)
    if not optimum.others.settled[0]:
        raise EstimationError(
            "The search did not converge: the sum of squares keeps falling as parameters run "
            "away together, so the data cannot tell them apart. "
            "Bound a rho or a lambda with --bounds."
        )
    rounding = writable(optimum, sample, df_resid)
    reported, names = rounding.reported, specification.names
    inference = infer(reported if rounding.costly else optimum, sample, names, df_resid)
    if rounding.costly or not rounding.faithful:
        spoilt = {
            n.rho_name for n in optimum.objective.tree.nests if n.delta_name in rounding.named
        }
        withhold(inference, names, {*rounding.named, *(["gamma", *spoilt] * rounding.costly)})

    params = reported.values | {"sigma": float(1 / np.float64(1 + reported.values["rho"]))}
    results = ExactResults(
        "ces",
        "nls",
        sample,
        names,
        np.array([params[name] for name in names]),
        inference.covariance,
        reported.rss,
        df_resid,
        reported.surface,
        errors,
        fixed=specification.fixed_names,
        inadmissible=[*inadmissible({"nu": params["nu"]}), *lost_in_units(rounding, sample)],
        _reported=reported,
        _profiles=profiles_of(optimum, specification),
    )
    results.review = partial(review, results, specification, optimum, rounding, inference)
    if results._profiles:
        results.interval_methods = {"profile": partial(profile_limits, results, inference)}
    return results


def _shares(delta: float | Sequence[float] | None, flat: bool) -> list[tuple[str, object]]:
    """``--delta`` as values to fix."""
    if delta is None:
        return []
    values = list(delta) if isinstance(delta, list | tuple | np.ndarray) else [delta]
    if flat:
        return [(f"delta_{i}", value) for i, value in enumerate(values, 1)]
    if len(values) != 1:
        raise InputError(
            "--delta takes one number, unless --flat puts all inputs in one nest. "
            "For an inner nest use --fix, as in --fix delta_1=0.3."
        )
    return [("delta", values[0])]
