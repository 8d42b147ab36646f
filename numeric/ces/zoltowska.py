"""A series fit in Żółtowska's letters, with the means and variances of her estimators."""

import math
from dataclasses import dataclass

import numpy as np

from kmenta.errors import InputError
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces import truncated_normal
from kmenta.numeric.generated import zoltowska as kernels
from kmenta.numeric.results import Estimates, Results
from kmenta.numeric.tables import Summary, Table, number

LETTERS = {"A": "gamma", "b": "delta", "c": "nu", "r": "rho"}
_DENOMINATORS = {"a_1": [0, 1, 0, 0], "a_2": [0, 0, 1, 0], "a_1 + a_2": [0, 1, 1, 0]}


@dataclass(frozen=True, repr=False)
class View:
    """Estimates of A, b, c and r, and of their estimators' moments. NaN where there is none.

    ``std_errors`` are the delta method's. ``means`` and ``variances`` are exact for normal
    coefficients with the fit's values and covariance, given that each denominator lies above its
    point in ``truncation``, which counts in that denominator's standard errors.
    """

    params: Estimates
    std_errors: Estimates
    coefficients: Estimates
    means: Estimates
    variances: Estimates
    truncation: Estimates
    warnings: list[str]

    @property
    def bias(self) -> Estimates:
        """Each estimator's mean less the value from which it was computed."""
        return Estimates({name: self.means[name] - self.params[name] for name in self.params})

    def summary(self) -> Summary:
        deviations = {name: math.sqrt(value) for name, value in self.variances.items()}
        columns = (self.params, self.std_errors, self.bias, deviations)
        rows = [["", "estimate", "std. error", "bias", "std. deviation"]]
        rows += [[name, *(number(each[name]) or "n/a" for each in columns)] for name in LETTERS]
        notes = [", ".join(f"{name} = {value:.4g}" for name, value in self.coefficients.items())]
        if self.truncation:
            points = ", ".join(f"{name} at {at:.3g}" for name, at in self.truncation.items())
            notes.append(f"Truncated, in standard errors: {points}.")
        return Summary.of(Table("The CES in Żółtowska's letters", rows, notes, self.warnings))

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().to_html()


def zoltowska_view(fit: Results, truncation: float | None = None) -> View:
    """Restate a two-input ``fit_ces(method="kmenta")`` of any order; hers is ``order=4``.

    ``truncation`` is one point, in standard errors, for all denominators. By default each has her
    a_KR, which exists if it is more than two standard errors above zero.
    """
    series = isinstance(fit, Results) and (fit.model, fit.method) == ("ces", "kmenta")
    if not series or len(fit.sample.input_names) != 2:
        raise InputError(
            "Żółtowska's estimator is the series fit of two inputs. "
            "Pass the result of fit_ces(..., order=4)."
        )
    if truncation is not None:
        truncated_normal.truncation_point(0.0, truncation)
    values = list(fit.diagnostics["coefficients"].values())[: fit.diagnostics["order"] + 2]
    cov = np.array(fit.diagnostics["coefficient_cov"])[:4, :4]
    moments, points, warnings = dict.fromkeys(LETTERS, (math.nan, math.nan)), Estimates(), []
    if fit.fixed or "overidentification" in fit.tests:
        warnings.append("Her moments are those of the unrestricted regression, so none are given.")
    else:
        points, warnings = _points(np.array(values[:4]), cov, truncation)
        moments |= _moments(np.array(values[:4]), cov, points)
    return View(
        Estimates({hers: fit.params[ours] for hers, ours in LETTERS.items()}),
        Estimates({hers: fit.std_errors[ours] for hers, ours in LETTERS.items()}),
        Estimates({f"a_{index}": value for index, value in enumerate(values)}),
        Estimates({name: float(mean) for name, (mean, _) in moments.items()}),
        Estimates({name: float(variance) for name, (_, variance) in moments.items()}),
        points,
        [*fit.warnings, *warnings],
    )


def _points(a: Array, cov: Array, given: float | None) -> tuple[Estimates, list[str]]:
    """The truncation point of each denominator that has one, and a warning where it matters."""
    points, warnings = Estimates(), []
    for name, weights in _DENOMINATORS.items():
        user = "b" if "+" in name else "r"
        with np.errstate(all="ignore"):
            t = float(weights @ a / np.sqrt(weights @ cov @ weights))
        if not abs(t) <= truncated_normal.LARGEST_MEAN:
            warnings.append(f"{name} has no sampling error, so {user} has no moments.")
        elif given is None and t <= 2:
            warnings.append(
                f"{name} is {t:.3g} standard errors above zero, and her truncation needs over 2. "
                f"{user} has no moments unless you choose a point with truncation=."
            )
        else:
            points[name] = truncated_normal.truncation_point(t, given)
            if t - points[name] < 3.5:
                warnings.append(
                    f"{name} is only {t:.3g} standard errors above zero, so the moments of {user} "
                    "depend on the truncation point. Fieller's intervals do not."
                )
    return points, warnings


def _moments(a: Array, cov: Array, points: Estimates) -> dict[str, tuple[float, float]]:
    with np.errstate(over="ignore"):
        mean, variance = kernels.moments_of_scale(a[0], math.sqrt(cov[0, 0]))
    found = {"A": (float(mean), float(variance)), "c": (a[1] + a[2], cov[1:3, 1:3].sum())}
    if "a_1 + a_2" in points:
        found["b"] = share_moments(a[1:3], cov[1:3, 1:3], points["a_1 + a_2"])
    if "a_1" in points and "a_2" in points:
        found["r"] = substitution_moments(a[1:], cov[1:, 1:], (points["a_1"], points["a_2"]))
    return found


def share_moments(a: Array, cov: Array, point: float) -> tuple[float, float]:
    """The mean and variance of a_1/(a_1 + a_2): her eqs. (13)-(15), corrected."""
    own, total = math.sqrt(cov[0, 0]), math.sqrt(cov.sum())
    x, weights = truncated_normal.single_rule(a.sum() / total, point)
    reciprocal = weights @ (1 / x)
    spread, correlation = weights @ (1 / x - reciprocal) ** 2, cov[0].sum() / (own * total)
    found = kernels.moments_of_share(a[0], a.sum(), own, total, correlation, reciprocal, spread)
    return float(found[0]), float(found[1])


def substitution_moments(a: Array, cov: Array, points: tuple[float, float]) -> tuple[float, float]:
    """The mean and variance of -2 (a_3/a_1 + a_3/a_2), with a_1 and a_2 truncated together."""
    errors = np.sqrt(cov.diagonal())
    t, correlation = a / errors, cov / np.outer(errors, errors)
    x, w, weights = truncated_normal.joint_rule((t[0], t[1]), correlation[0, 1], points)
    slopes = np.linalg.solve(correlation[:2, :2], correlation[2, :2])
    mean_3 = a[2] + errors[2] * (slopes[0] * (x - t[0]) + slopes[1] * (w - t[1]))
    spread_3 = errors[2] * math.sqrt(max(1 - slopes @ correlation[2, :2], 0))
    mean, variance = kernels.moments_of_substitution(errors[0] * x, errors[1] * w, mean_3, spread_3)
    overall = np.sum(weights * mean)
    return float(overall), float(np.sum(weights * (variance + (mean - overall) ** 2)))
