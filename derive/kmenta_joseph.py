"""Models A to I of Kmenta and Joseph (1963), in exact numbers, and each estimator's limit."""

from dataclasses import dataclass
from functools import cache

from sympy import Expr, ImmutableMatrix, Rational, S, Symbol, diag, log, powsimp, radsimp, sqrt

from kmenta.derive.cobb_douglas_estimators import ESTIMATORS, named
from kmenta.derive.cobb_douglas_model import CobbDouglas
from kmenta.derive.probability_limits import LinearModel

METHODS = ("ols", "hoch-uncorrelated", "hoch", "klein", "ils")

_ELASTICITIES = Rational("0.5"), Rational("0.4")
_CONSTANT = Rational("0.9796")
_LOG_PRICES = S.Zero, Rational("0.699"), Rational("0.301")  # as in eq. (10), output's first
_OPTIMAL = tuple(log(a) / log(10) - p for a, p in zip(_ELASTICITIES, _LOG_PRICES[1:], strict=True))
_RESTRAINED = Rational("-0.97178"), Rational("-0.74133")  # eqs. (4) and (5)
_TABLE_III = {122: 1, 126: 6, 130: 24, 134: 38, 138: 24, 142: 6, 146: 1}  # 100 x2: firms in 100


@dataclass(frozen=True)
class Model:
    """In common logarithms. A predetermined input's intercept and variance are its own moments."""

    covariance: ImmutableMatrix
    intercepts: tuple[Expr, ...] = _OPTIMAL
    fixed: int = 0


def _disturbances(u: str, v: str, u_with_v: Expr = S.Zero, v_with_v: Expr = S.Zero) -> Model:
    """From the variances of u and of each v, and their correlations."""
    deviations = diag(*(sqrt(Rational(variance)) for variance in (u, v, v)))
    correlations = [[1, u_with_v, u_with_v], [u_with_v, 1, v_with_v], [u_with_v, v_with_v, 1]]
    return Model(ImmutableMatrix(deviations * ImmutableMatrix(correlations) * deviations))


def _second_input_given(model: Model) -> Model:
    shares = {Rational(x, 100): Rational(firms, 100) for x, firms in _TABLE_III.items()}
    mean = sum(x * share for x, share in shares.items())
    variance = sum((x - mean) ** 2 * share for x, share in shares.items())
    return Model(ImmutableMatrix(diag(model.covariance[:2, :2], variance)), (_OPTIMAL[0], mean), 1)


_EQUAL, _UNEQUAL, _HIGH = ("0.0004", "0.0004"), ("0.0002", "0.001"), Rational("0.8")
MODELS = {
    "A": _disturbances(*_EQUAL),
    "B": _disturbances(*_UNEQUAL),
    "C": _disturbances(*_EQUAL, v_with_v=_HIGH),
    "D": _disturbances(*_EQUAL, sqrt(_HIGH), _HIGH),
    "E": _disturbances(*_UNEQUAL, sqrt(_HIGH), _HIGH),
    "F": Model(_disturbances(*_EQUAL).covariance, _RESTRAINED),
    "G": Model(_disturbances(*_UNEQUAL).covariance, _RESTRAINED),
    "H": _second_input_given(_disturbances(*_EQUAL)),
    "I": _second_input_given(_disturbances(*_UNEQUAL)),
}


@cache
def structure(name: str) -> LinearModel:
    """One model's equations. Their constants are in natural logarithms, as Klein's formula is."""
    model = MODELS[name]
    firm = CobbDouglas(2, model.fixed)
    constants = ImmutableMatrix([log(10) * k for k in (_CONSTANT, *model.intercepts)]).expand()
    equations = firm.jacobian.xreplace(named(firm.elasticities, _ELASTICITIES))
    return LinearModel(equations, model.covariance, constants)


@cache
def limits(name: str) -> tuple[dict[str, ImmutableMatrix], dict[str, Expr]]:
    """By method, in one model: the limits of (a1, a2), and those of the estimates of S_00."""
    firm, plim = CobbDouglas(2, MODELS[name].fixed), structure(name).plim
    prices = {Symbol(f"p_{r}"): log(10) * price for r, price in enumerate(_LOG_PRICES)}
    elasticities, variances = {}, {}
    for method in METHODS:
        if method == "klein":  # the paper takes the share of a predetermined input too
            shares = plim(ESTIMATORS[method](CobbDouglas(2)).in_moments().xreplace(prices))
            elasticities[method] = shares.applyfunc(lambda share: powsimp(share.expand()))
            continue
        estimator = ESTIMATORS[method](firm)
        both = estimator.elasticities.col_join(ImmutableMatrix([estimator.technical_variance]))
        *pair, variances[method] = (radsimp(x).expand() for x in plim(estimator.in_moments(both)))
        elasticities[method] = ImmutableMatrix(pair)
    return elasticities, variances
