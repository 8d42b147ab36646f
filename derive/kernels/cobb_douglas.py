"""The Cobb-Douglas estimators for two inputs, from sample moments."""

from sympy import Expr, ImmutableMatrix, Symbol, factor, fraction

from kmenta.derive import cobb_douglas_estimators as estimators
from kmenta.derive.cobb_douglas_estimators import (
    ESTIMATORS,
    RESIDUAL_VARIANCE,
    S_00,
    Estimator,
    named,
)
from kmenta.derive.cobb_douglas_model import CobbDouglas, column
from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.probability_limits import normal_delta_method, symmetric_matrix
from kmenta.derive.rational_functions import lowest_terms

_BOXES = {"C_00": (1, 1.1), "C_01": (1.3, 1.4), "C_02": (1.3, 1.4)}
_BOXES |= {"C_11": (3.5, 4), "C_12": (1.5, 1.8), "C_22": (3.5, 4)}
Covariance = tuple[dict[Symbol, Expr], ImmutableMatrix]  # further steps, and the matrix


def _of_least_squares(model: CobbDouglas, _: Estimator) -> Covariance:
    ols = estimators.least_squares(model)
    covariance = normal_delta_method(ols.in_moments(), model.moments, {})
    return {}, RESIDUAL_VARIANCE * lowest_terms(covariance / ols.in_moments(RESIDUAL_VARIANCE))


def _of_equivalent_four(model: CobbDouglas, _: Estimator) -> Covariance:
    ils = estimators.indirect_least_squares(model).in_moments()
    covariance = model.structure(model.covariance).asymptotic_covariance(ils)
    economic = estimators.economic_covariance(model)
    steps = {symbol: estimators.hoch_statistics(model)[symbol] for symbol in economic}
    return steps, covariance.xreplace(named(model.covariance[1:, 1:], economic)).applyfunc(factor)


def _of_hoch_uncorrelated(model: CobbDouglas, estimator: Estimator) -> Covariance:
    """The delta method in two links, which is far shorter than in one.

    The estimates depend on the moments through the least-squares slopes and, for each variable
    input, the ratio of the residual variance to the economic one.
    """
    slopes, count = estimators.least_squares(model).elasticities, model.inputs - model.fixed
    variances = estimators.economic_covariance(model).diagonal()[:count]
    ratios = named(column("ratio", 1, count), [RESIDUAL_VARIANCE / each for each in variances])
    in_ratios = named(variances, [RESIDUAL_VARIANCE / ratio for ratio in ratios])

    statistics = estimator.in_moments(ImmutableMatrix([*slopes, *ratios.values()]))
    back = estimators.moments_in_hoch_statistics(model)
    inner = normal_delta_method(statistics, model.moments, back).xreplace(in_ratios)
    inner = lowest_terms(inner).applyfunc(factor).as_mutable()
    inner[:2, :2] = _of_least_squares(model, estimator)[1]

    variance = estimator.technical_variance
    estimates = estimator.elasticities.subs(variance, estimator.steps[variance])
    estimates = lowest_terms(estimates.xreplace(in_ratios))
    denominator, d = fraction(estimates[0])[1], Symbol("d")
    outer = estimates.jacobian([*slopes, *ratios]) * denominator
    undone = estimators.solve_linear(
        lowest_terms(denominator * (estimates - model.elasticities)), slopes
    )
    outer = lowest_terms(outer.xreplace(named(slopes, undone)))

    links = symmetric_matrix("W", inner.rows)
    half = ImmutableMatrix(*outer.shape, lambda p, q: Symbol(f"JW_{p}{q}"))
    steps = {**estimators.hoch_statistics(model), **ratios, d: denominator}
    steps |= named(links, inner) | named(half, outer * links)
    return steps, half * outer.T / d**2


def _kernel(method: str, model: CobbDouglas) -> Kernel:
    estimator = ESTIMATORS[method](model)
    rules = {"ols": _of_least_squares, "hoch-uncorrelated": _of_hoch_uncorrelated}
    further, covariance = rules.get(method, _of_equivalent_four)(model, estimator)
    steps = {**estimator.steps, **named(model.elasticities, estimator.elasticities)}
    steps |= {S_00: estimator.technical_variance, **further}
    case = "input 2 is predetermined" if model.fixed else "both inputs are variable"
    return Kernel(
        method.replace("-", "_") + ("_fixed" if model.fixed else ""),
        f"The method '{method}', where {case}. The covariance is n times the estimates'.",
        {Symbol(name): box for name, box in _BOXES.items()},
        {
            "elasticities": model.elasticities,
            "covariance": ImmutableMatrix(2, 2, lambda p, q: covariance[min(p, q), max(p, q)]),
            "technical_variance": S_00,
        },
        list(steps.items()),
    )


def _factor_share() -> Kernel:
    (share,) = estimators.klein(CobbDouglas(1)).elasticities
    return Kernel(
        "factor_share",
        "Klein's estimate for one input, from the mean logs of prices and quantities.",
        {Symbol(name): (-2, 2) for name in ("p_0", "xbar_0", "p_1", "xbar_1")},
        {"elasticity": share},
    )


def kernels() -> list[Kernel]:
    methods = [method for method in ESTIMATORS if method != "klein"]
    variable = [_kernel(method, CobbDouglas(2)) for method in methods]
    fixed = [_kernel(method, CobbDouglas(2, fixed=1)) for method in methods if method != "ols"]
    return [*variable, *fixed, _factor_share()]
