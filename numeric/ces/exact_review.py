"""What the exact fit says of itself: bounds, identification, rival optima, and tests."""

import math
import sys
from collections.abc import Iterator

import numpy as np

from kmenta.numeric.ces.best_fit import best_fit
from kmenta.numeric.ces.exact_inference import Inference
from kmenta.numeric.ces.exact_results import ExactResults
from kmenta.numeric.ces.optimum import Optimum, in_data_units, named
from kmenta.numeric.ces.rounding import Rounding
from kmenta.numeric.ces.specification import Specification
from kmenta.numeric.hypothesis_tests import HypothesisTest
from kmenta.numeric.intervals import Limits, critical_value
from kmenta.numeric.results import Review
from kmenta.numeric.sample import Sample

_QUICK_PROFILE = 10_000  # rows times nests squared; a larger fit is profiled only on request


def review(
    results: ExactResults,
    specification: Specification,
    optimum: Optimum,
    rounding: Rounding,
    inference: Inference,
) -> Review:
    """``optimum`` is the global one, which ``rounding`` may have left."""
    found = Review(tests=dict(_tests(results, specification, optimum)))
    shown = rounding.reported if rounding.costly else optimum
    bounded = [
        name
        for name, value in shown.values.items()
        if name not in results.fixed
        and value in specification.ranges[name]
        and name not in (*shown.unbounded, *shown.idle, "gamma" if value == 0 else "")
        and not (name in rounding.named and value in (0, 1))
    ]
    found.warnings += [_on_bound(name, shown.values[name]) for name in bounded]
    found.warnings += _unidentified(results, shown, inference)
    found.diagnostics |= {
        "on_bound": bounded,
        "runs_to_infinity": optimum.unbounded,
        "not_identified": [name for name in inference.unidentified if name not in results.fixed],
    }
    for name in list(optimum.objective.tree.rhos)[1:]:
        sigma = float(1 / np.float64(1 + results.params[name]))
        found.diagnostics[name.replace("rho", "sigma")] = sigma
    if results.rss > optimum.rss * (1 + 1e-8):
        found.diagnostics["least_rss"] = optimum.rss
    for name in rounding.named:
        found.diagnostics[f"logit_{name}"] = rounding.reported.log_odds(name)
    if rounding.costly:
        found.warnings.append(_rounded(rounding, optimum))
    if inference.rival is not None:
        _report_rival(found, shown, inference.rival)
    if results._profiles and results.nobs * (specification.inputs - 1) ** 2 <= _QUICK_PROFILE:
        _report_profile(found, results, optimum, inference)
    return found


def profile_limits(results: ExactResults, inference: Inference, alpha: float) -> Limits:
    """The ρs, and so the σ, that an F test does not reject.

    With robust, clustered or HAC errors the critical value grows as ρ's variance does.
    """
    limits = {}
    for name, profile in results._profiles.items():
        reach = critical_value(alpha, results.df_inference) ** 2
        inflation = inference.inflation[list(results.names).index(name)]
        reach *= inflation if 0 < inflation < math.inf else 1
        limits[name] = profile.interval(reach / results.df_resid)
    if "rho" in limits:
        limits["sigma"] = _sigmas(limits["rho"])
    return limits


def _sigmas(rhos: tuple[float, float]) -> tuple[float, float]:
    low, high = (1 / (1 + rho) if rho > -1 else math.inf for rho in reversed(rhos))
    return low, high


def lost_in_units(rounding: Rounding, sample: Sample) -> Iterator[str]:
    """Why the reported numbers, put into the formula, would not give the fit."""
    values = rounding.reported.values
    if not rounding.faithful:
        shares = ", ".join(f"{name} = {values[name]:.17g}" for name in rounding.named)
        yield (
            f"In these units {shares} is only the rounded estimate, and the formula with it does "
            f"not give this fit. It does with the exact log odds, {_logits(rounding)} in the "
            f"diagnostics. The other estimates and predict() hold. {_remedy(sample)}"
        )
    if not sys.float_info.min < values["gamma"] < math.inf:
        yield (
            "In these units gamma is beyond the range of floating-point numbers. "
            f"The other estimates and predict() hold. {_remedy(sample)}"
        )


def _logits(rounding: Rounding) -> str:
    return " and ".join(f"logit_{name}" for name in rounding.named)


def _remedy(sample: Sample) -> str:
    steps = ["use --normalize"] if sample.log_units is None else ["rescale an input"]
    if sample.time is not None and abs(sample.time.mean()) > np.ptp(sample.time):
        steps.append(f"count {sample.time_name} from the start of the sample")
    return f"To avoid it, {' and '.join(steps)}."


def _rounded(rounding: Rounding, optimum: Optimum) -> str:
    rhos = ", ".join(
        f"{name} = {math.inf if name in optimum.unbounded else optimum.values[name]:.4g}"
        for name in optimum.objective.tree.rhos
    )
    return (
        f"The least RSS is {optimum.rss:.6g}, at {rhos}, where in these units "
        f"{' and '.join(rounding.named)} would round to 0 or 1. Reported is the best fit that "
        "can be written down, which a test cannot tell from it. Its rho depends on the units, "
        f"and the diagnostics have its log odds as {_logits(rounding)}."
    )


def _on_bound(name: str, value: float) -> str:
    meaning = " (perfect substitutes)" if name.startswith("rho") and value == -1 else ""
    return (
        f"The optimum lies on the bound {name} = {value:g}{meaning}. That has no ordinary "
        "standard error, and the others take it as given."
    )


def _unidentified(results: ExactResults, optimum: Optimum, inference: Inference) -> Iterator[str]:
    tree, inputs = optimum.objective.tree, results.sample.input_names
    for name in optimum.unbounded:
        yield (
            f"{name} runs to infinity (Leontief): no finite value fits better, so it is not "
            "identified and has no standard error."
        )
    if adrift := [name for name in inference.unidentified if name not in results.fixed]:
        dropped = " and ".join(inputs[i] for i in sorted(optimum.dropped_inputs))
        yield (
            f"Not identified: {', '.join(adrift)}. "
            + (
                f"Output does not depend on {dropped} in this fit, so other "
                if dropped
                else "Other "
            )
            + "values fit exactly as well, and those shown mean nothing."
        )
    for name in inference.extreme:
        yield (
            f"In these units {name} is {min(results.params[name], 1 - results.params[name]):.2g} "
            f"from {results.params[name]:.0f} and uncertain by orders of magnitude, so it has no "
            f"standard error. {_remedy(results.sample)}"
        )
    for nest, branch in inference.faint:
        yield (
            f"{nest.rho_name} is not identified: the fit is about as good without "
            f"{' and '.join(inputs[i] for i in tree.leaves(branch))}, that is with "
            f"{nest.delta_name} = {int(branch == nest.second)}, and {nest.rho_name} is then free."
        )


def _report_rival(found: Review, optimum: Optimum, index: int) -> None:
    objective, others = optimum.objective, optimum.others
    values = named(objective.tree, in_data_units(objective, others.points[[index]])[0][0])
    params = {name: float(values[name]) for name in optimum.specification.names}
    rss = float(others.rss[index]) * objective.rss_unit
    rhos = ", ".join(f"{name} = {params[name]:.4g}" for name in objective.tree.rhos)
    found.diagnostics["rival_optimum"] = {"rss": rss, "params": params}
    found.warnings.append(
        f"A distant optimum fits about as well: RSS = {rss:.6g} at {rhos}. The data do not "
        "choose between the two, so the parameters that differ have no standard error."
    )


def _report_profile(
    found: Review, results: ExactResults, optimum: Optimum, inference: Inference
) -> None:
    limits = profile_limits(results, inference, 0.05)
    explained = {*optimum.unbounded, *inference.unidentified}
    explained |= {nest.rho_name for nest, _ in inference.faint}
    for name in results._profiles:
        sigma, (low, high) = name.replace("rho", "sigma"), _sigmas(limits[name])
        found.diagnostics[f"{sigma}_95%_profile_interval"] = f"{low:.4g} to {high:.4g}"
        if name not in explained and (low == 0 or high == math.inf) and low < 1 < high:
            found.warnings.append(
                f"{name} is weakly identified: the 95% profile interval for {sigma} runs from "
                f"{low:.3g} to {high:.3g}. Prefer it to a standard error (--intervals profile)."
            )


def _tests(
    results: ExactResults, specification: Specification, optimum: Optimum
) -> Iterator[tuple[str, HypothesisTest]]:
    """F tests from a restricted fit. With other than classical errors, Wald tests if possible."""
    rhos = dict.fromkeys(optimum.objective.tree.rhos, 0.0)
    for key, null, values in (
        ("cobb_douglas", "Cobb-Douglas", rhos),
        ("constant_returns", "constant returns", {"nu": 1.0}),
    ):
        ranges = specification.ranges
        tested = {name: value for name, value in values.items() if name not in results.fixed}
        possible = all(
            ranges[name][0] <= value <= ranges[name][1] for name, value in values.items()
        )
        if not (tested and possible and optimum.scaled_rss > optimum.objective.rounding):
            continue
        if results.sample.cov == "classical":
            restricted = best_fit(results.sample, specification.fixing(tested))
            rise = max(restricted.rss / optimum.rss - 1, 0.0)
            statistic = rise * results.df_resid / len(tested)
        elif all(math.isfinite(results.std_errors[name]) for name in tested):
            statistic = results.wald_test(tested).statistic
        else:
            continue
        yield key, HypothesisTest(null, statistic, len(tested), results.df_inference)
