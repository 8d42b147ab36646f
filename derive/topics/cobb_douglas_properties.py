"""What holds of the Cobb-Douglas estimators: equivalence, probability limits and variances."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from sympy import Add, Expr, ImmutableMatrix, Mul, Symbol, collect, factor, fraction, sift, sqrt

from kmenta.derive import cobb_douglas_covariances as covariances
from kmenta.derive import cobb_douglas_equivalence as any_inputs
from kmenta.derive.cobb_douglas_estimators import ESTIMATORS, solve_linear
from kmenta.derive.cobb_douglas_model import CobbDouglas, column
from kmenta.derive.derivation import Derivation, Formula
from kmenta.derive.probability_limits import symmetric_matrix
from kmenta.derive.rational_functions import lowest_terms
from kmenta.derive.typesetting import factored

_TWO = CobbDouglas(2)
_DISTURBANCES = "S_pq is the covariance of disturbances p and q, of which 0 is the technical one."


def _require_zero(difference: Any, what: str) -> Any:
    reduced = lowest_terms(difference)
    if not reduced.is_zero_matrix:
        raise ArithmeticError(f"{what} differ by {reduced}")
    return reduced


def _each(name: str, values: Any, note: str, symbol: str) -> Iterator[Formula]:
    """A formula for each input. ``symbol`` has # for its number."""
    for r, value in enumerate(values, 1):
        yield Formula(f"{name}_{r}", value, note * (r == 1), symbol.replace("#", str(r)))


def _grouped(value: Expr, symbols: Any) -> Expr:
    """A ratio with its numerator arranged by ``symbols``."""
    top, bottom = fraction(lowest_terms(value))
    common, rest = factor(top).as_independent(*symbols, as_Add=False)
    return common * collect(rest.expand(), list(symbols), factored) / factored(bottom)


def equivalence() -> Derivation:
    """Cobb-Douglas: indirect least squares, Hoch, likelihood and moments agree, for any inputs."""
    general = any_inputs.solutions()
    written_out = {method: ESTIMATORS[method](_TWO).in_moments() for method in general}
    multiples = "Each method's estimates, as multiples of inv(Omega) c and inv(Omega) iota."
    formulas = [
        Formula(method, solution, multiples * (method == "ils"), rf"a_\text{{{method}}}")
        for method, solution in general.items()
    ]
    common = lowest_terms(written_out["ils"])
    formulas += _each("a", common, "For two variable inputs, in sample moments.", "a_#")
    for method in list(general)[1:]:
        _require_zero(general[method] - general["ils"], f"{method} and ils")
        difference = _require_zero(written_out[method] - common, f"{method} and ils")
        note = f"The two-input derivation of {method}, less that of ils."
        symbol = rf"a_\text{{{method}}} - a_\text{{ils}}"
        formulas.append(Formula(f"{method}_less_ils", difference, note, symbol))
    notes = [
        "Proved for any number of inputs, variable or predetermined, by a matrix argument.",
        "Omega is the inputs' sample covariance matrix, c their covariances with output, and iota "
        "has 1 for a variable input and 0 for a predetermined one.",
        "Each method's own equations are solved in the plane of inv(Omega) c, which is least "
        "squares, and inv(Omega) iota. Shat_00 is the least-squares residual variance, and nuhat "
        "the sum of the variable inputs' least-squares slopes.",
        "Conditions: Omega and the covariance matrix of the input-output ratios are nonsingular, "
        "and nuhat is not 1. Each method then has one solution.",
        "It is the likelihood's maximum if Shat_00 > 0 and the variable inputs' elasticities sum "
        "to less than 1, which is so exactly if nuhat < 1.",
    ]
    return Derivation("Cobb-Douglas: four estimators are one", formulas, notes)


def limits() -> Derivation:
    """Cobb-Douglas: the probability limit of each estimator, and the bias of least squares."""
    free, paper = _TWO.structure(_TWO.any_covariance), _TWO.structure(_TWO.covariance)
    ols, ils, hoch, klein = (
        ESTIMATORS[method](_TWO) for method in ("ols", "ils", "hoch-uncorrelated", "klein")
    )
    a, plim = _TWO.elasticities, r"\operatorname{plim} "
    moments = free.plim(ils.in_moments(symmetric_matrix("M", 3))).applyfunc(factored)
    limit = free.plim(ils.in_moments()).applyfunc(_tidy_limit)

    def bias(estimator: Any) -> ImmutableMatrix:
        return paper.plim(estimator.in_moments() - a).applyfunc(lambda each: _grouped(each, a))

    uncorrelated = "if S_01 = S_02 = 0."
    formulas = [
        Formula("C", free.plim(_TWO.moments).applyfunc(factored), "The moments.", plim + "C"),
        Formula("M", moments, "The moments of x_0, x_1 - x_0 and x_2 - x_0.", plim + "M"),
        *_each("ols", free.plim(ols.in_moments()), "Least squares.", plim + r"\hat a_#"),
        *_each("ols_bias", bias(ols), f"Its bias {uncorrelated}", plim + r"\hat a_# - a_#"),
        Formula(
            "ols_residual_variance",
            factored(paper.plim(ols.in_moments(ols.technical_variance))),
            f"Its residual variance {uncorrelated}",
            plim + r"\hat S_{00}",
        ),
        *_each(
            "ils", limit, "Indirect least squares and its equals, eq. (17).", plim + r"\dot a_#"
        ),
        *_each(
            "ils_by_correlations",
            limit.applyfunc(_in_correlations),
            "The same in the disturbances' correlations R_pq, eq. (18).",
            plim + r"\dot a_#",
        ),
        *_each(
            "hoch_uncorrelated_bias",
            bias(hoch),
            f"The bias of Hoch's uncorrelated form {uncorrelated}",
            plim + r"\tilde a_# - a_#",
        ),
        *_each(
            "klein",
            free.plim(klein.in_moments()).applyfunc(lambda e: e.func(lowest_terms(e.exp))),
            "Klein's, where k_r is the mean of x_r - x_0 and p_r a log price.",
            plim + r"\bar a_#",
        ),
        *_each(
            "truth",
            _truth(limit),
            "Eq. (17) solved for the true elasticities, where adot_r is the limit.",
            "a_#",
        ),
    ]
    notes = [_DISTURBANCES, "Equation numbers are those of Kmenta (1964)."]
    return Derivation("Cobb-Douglas: probability limits", formulas, notes)


def _tidy_limit(value: Expr) -> Expr:
    """Over a denominator that is det S where S_01 = S_02 = 0, and not its negative."""
    top, bottom = fraction(value)
    sign = bottom.coeff(Symbol("S_11") * Symbol("S_22"))
    return collect((top / sign).expand(), list(_TWO.elasticities)) / (bottom / sign).expand()


def _in_correlations(value: Expr) -> Expr:
    s, r = _TWO.any_covariance, symmetric_matrix("R", 3)
    scaled = {
        s[p, q]: r[p, q] * sqrt(s[p, p]) * sqrt(s[q, q]) for p, q in combinations(range(3), 2)
    }
    top, bottom = (
        collect(side.xreplace(scaled).expand(), [sqrt(s[0, 0])], _by_variances)
        for side in fraction(value)
    )
    return top / bottom


def _by_variances(value: Expr) -> Expr:
    s_11, s_22 = _TWO.any_covariance.diagonal()[1:]
    terms = sift(Add.make_args(value), lambda term: term.as_independent(s_11, s_22)[1])
    return Add(
        *(scale * factored(Add(*(term / scale for term in like))) for scale, like in terms.items())
    )


def _truth(limit: ImmutableMatrix) -> ImmutableMatrix:
    found = column("adot", 1, 2)
    equations = [fraction(lowest_terms(each))[0] for each in limit - found]
    return solve_linear(equations, _TWO.elasticities).applyfunc(lambda each: _grouped(each, found))


def variance() -> Derivation:
    """Cobb-Douglas: asymptotic covariances, by the delta method and the information matrix."""
    delta, a = covariances.by_delta_method(_TWO), _TWO.elasticities
    economic = list(dict.fromkeys(_TWO.covariance[1:, 1:]))
    difference = _require_zero(covariances.by_information(_TWO) - delta, "the two covariances")
    printed = covariances.variance_given_returns()
    excess = [factored(lowest_terms(delta[r, r] - printed)) for r in range(2)]
    exact_at = [
        solve_linear([f.as_base_exp()[0] for f in Mul.make_args(gap) if f.has(each)], [each])[0]
        for gap, each in zip(excess, a, strict=True)
    ]
    hoch = ESTIMATORS["hoch-uncorrelated"](_TWO).in_moments()
    of_hoch = _TWO.structure(_TWO.diagonal_covariance).asymptotic_covariance(hoch)
    hoch_excess = lowest_terms(of_hoch - delta.subs(Symbol("S_12"), 0)).applyfunc(factored)
    n_var = r"n \operatorname{Var}(\tilde a_#)"
    formulas = [
        *_each(
            "variance",
            [_grouped(each, economic) for each in delta.diagonal()],
            "n times the variance, by the delta method.",
            n_var,
        ),
        Formula(
            "covariance",
            _grouped(delta[0, 1], economic),
            symbol=r"n \operatorname{Cov}(\tilde a_1, \tilde a_2)",
        ),
        Formula(
            "information",
            covariances.information(_TWO)[:3, :3].applyfunc(factored),
            "One firm's information on a_1, a_2 and S_00. That on the other S is separate.",
            r"\mathcal{I}",
        ),
        Formula(
            "information_less_delta",
            difference,
            "The elasticities' block of its inverse, less the delta method's result.",
            r"\mathcal{I}^{-1}_{aa} - V",
        ),
        Formula(
            "variance_given_returns",
            printed,
            "n times either variance if a_1 + a_2 were known. This is Kmenta (1964) eq. (15).",
            "V_{15}",
        ),
        *_each("excess", excess, "What (15) leaves out: never negative.", n_var + " - V_{15}"),
        *_each("exact_at", exact_at, "Where (15) is exact. These sum to 1.", "a_#"),
        Formula(
            "hoch_uncorrelated_excess",
            hoch_excess,
            "What Hoch's uncorrelated form adds to n times the covariance, even though S_12 = 0.",
            r"V_\text{Hoch} - V",
        ),
    ]
    notes = [
        _DISTURBANCES,
        "For indirect least squares, Hoch's generalized form, maximum likelihood and moments, "
        "with S_01 = S_02 = 0.",
        "Eq. (15) is exact for an elasticity only where least squares is consistent for it, and "
        "under decreasing returns never for both.",
    ]
    return Derivation("Cobb-Douglas: asymptotic covariances", formulas, notes)


TOPICS = {
    "cobb-douglas-equivalence": equivalence,
    "cobb-douglas-limits": limits,
    "cobb-douglas-variance": variance,
}
