"""The Cobb-Douglas model under simultaneity, and each of its estimators."""

from collections.abc import Iterator, Sequence

from sympy import Eq, Expr, Symbol, collect, factor, fraction

from kmenta.derive import cobb_douglas_estimators as estimators
from kmenta.derive.cobb_douglas_estimators import ESTIMATORS, S_00, Estimator
from kmenta.derive.cobb_douglas_model import CobbDouglas
from kmenta.derive.derivation import Derivation, Formula
from kmenta.derive.rational_functions import lowest_terms
from kmenta.errors import InputError

_MOST_INPUTS = 3
_MOMENTS = "C_pq is the sample covariance of x_p and x_q: x_0 is log output and x_r log input r."
_HOCH = (
    "ahat_r and Shat_00 are the least-squares slopes and residual variance, and Shat_rq is the "
    "sample covariance of x_r - x_0 and x_q - x_0."
)
_FIXED = "The last input is predetermined."


def _model(inputs: int, fixed: int = 0) -> CobbDouglas:
    if not 1 + fixed <= inputs <= _MOST_INPUTS:
        raise InputError(
            f"--inputs is {inputs}. This topic is written out for {1 + fixed} to {_MOST_INPUTS} "
            "inputs; cobb-douglas-equivalence has the matrix form for any number."
        )
    return CobbDouglas(inputs, fixed)


def _formulas(estimator: Estimator) -> Iterator[Formula]:
    yield from (Formula(symbol.name, step) for symbol, step in estimator.steps.items())
    for r, value in enumerate(estimator.elasticities, 1):
        yield Formula(f"a_{r}", value, "The estimates." if r == 1 else "")
    yield Formula("S_00", estimator.technical_variance, "The technical disturbance's variance.")
    if estimator.steps and len(estimator.elasticities) < _MOST_INPUTS:  # beyond, they fill pages
        for r, value in enumerate(lowest_terms(estimator.in_moments()), 1):
            note = "In the sample moments alone." if r == 1 else ""
            yield Formula(f"a_{r}_in_moments", value, note, f"a_{r}")


def _topic(
    title: str, method: str, model: CobbDouglas, notes: Sequence[str], more: Sequence[Formula] = ()
) -> Derivation:
    formulas = [*_formulas(ESTIMATORS[method](model)), *more]
    return Derivation(f"Cobb-Douglas: {title}", formulas, [_MOMENTS, *notes])


def model_topic(inputs: int = 2) -> Derivation:
    """The Cobb-Douglas firm: its profit-maximising conditions and their likelihood."""
    model = _model(inputs)
    conditions = [
        Formula(f"condition_{r}", Eq(model.marginal_condition(r), 0), "At the optimum." * (r == 1))
        for r in range(1, inputs + 1)
    ]
    disturbances = [
        Formula(f"v_{r}", value, "The technical and then the economic disturbances." * (r == 0))
        for r, value in enumerate(model.disturbances)
    ]
    likelihood = "The normal log-likelihood over n, without its constant."
    return Derivation(
        "Cobb-Douglas: the model",
        [
            *conditions,
            *disturbances,
            Formula("J", model.jacobian, "Their derivatives in the x's."),
            Formula("Sigma", model.covariance, "Their covariances."),
            Formula("L", estimators.log_likelihood(model), likelihood),
        ],
        [_MOMENTS, "p_0 and p_r are log prices. A maximum of profit needs the a_r to sum below 1."],
    )


def least_squares(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by ordinary least squares, in sample moments."""
    notes = ["It is inconsistent where firms choose their inputs: see cobb-douglas-limits."]
    return _topic("ordinary least squares", "ols", _model(inputs), notes)


def indirect_least_squares(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by indirect least squares, in sample moments."""
    notes = ["M holds the moments of x_0 and each x_r - x_0, and b the slopes of x_0 on those."]
    return _topic("indirect least squares", "ils", _model(inputs), notes)


def indirect_least_squares_fixed(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by indirect least squares, with a predetermined input."""
    notes = [_FIXED, "M holds the moments of x_0, each variable x_r - x_0, and that input."]
    return _topic("indirect least squares, one input fixed", "ils", _model(inputs, 1), notes)


def hoch(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by Hoch's generalized correction, with the choice of its root."""
    model = _model(inputs)
    correction = estimators.hoch_correction(model)
    roots = [
        collect(fraction(lowest_terms(S_00 - root))[0], S_00, factor)
        for root in (correction.root, correction.other_root)
    ]
    more = [
        Formula("quadratic", Eq(roots[0] * roots[1], 0), "The equation for S_00."),
        Formula("other_root", correction.other_root, "The root that is rejected.", "S_{00}"),
    ]
    reason = (
        "Least squares is equated to its probability limit, and S_00 to the variance of the "
        "residual that the corrected slopes leave. Of that quadratic's roots, Stilde_00 is the "
        "one at which the model gives the least-squares residual variance Shat_00. The other "
        "does not depend on the residuals at all."
    )
    return _topic("Hoch's generalized estimates", "hoch", model, [_HOCH, reason], more)


def hoch_uncorrelated(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by Hoch's correction for uncorrelated disturbances."""
    notes = [_HOCH, "No two disturbances are correlated. In a sample Stilde_00 may be negative."]
    return _topic("Hoch's estimates, uncorrelated", "hoch-uncorrelated", _model(inputs), notes)


def hoch_fixed(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by Hoch's correction, with a predetermined input."""
    notes = [_HOCH, _FIXED, "It and the disturbances are all uncorrelated."]
    return _topic(
        "Hoch's estimates, one input fixed", "hoch-uncorrelated", _model(inputs, 1), notes
    )


def maximum_likelihood(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by maximum likelihood, from the score equations."""
    model = _model(inputs)
    likelihood = estimators.log_likelihood(model)
    scores = [
        Formula(f"score_{name}", Eq(_score(likelihood, name), 0), "The score equations." * (not at))
        for at, name in enumerate([*model.elasticities, S_00])
    ]
    notes = [
        "With t = S_00 / (1 - the sum of the a_r), the score equations become linear.",
        "Their one solution is the maximum, if it sums to less than 1.",
    ]
    return _topic("maximum likelihood", "ml", model, notes, scores)


def _score(likelihood: Expr, parameter: Symbol) -> Expr:
    return collect(likelihood.diff(parameter).expand(multinomial=False), 1 / S_00, factor)


def method_of_moments(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by Marschak and Andrews' method of moments."""
    model = _model(inputs)
    equated = model.disturbance_moments(model.elasticities).expand()
    more = [Formula("JCJ", equated, "What is equated to Sigma.", r"J C J^\top")]
    notes = ["The zeros of Sigma in J C J' = Sigma give the elasticities."]
    return _topic("the method of moments", "moments", model, notes, more)


def klein(inputs: int = 2) -> Derivation:
    """Cobb-Douglas by Klein's factor shares."""
    notes = ["xbar_r and p_r are the mean natural logs of quantities and prices."]
    notes += ["The average firm is taken to be at its optimum."]
    return _topic("Klein's factor shares", "klein", _model(inputs), notes)


TOPICS = {
    "cobb-douglas-model": model_topic,
    "cobb-douglas-ols": least_squares,
    "cobb-douglas-ils": indirect_least_squares,
    "cobb-douglas-ils-fixed": indirect_least_squares_fixed,
    "cobb-douglas-hoch": hoch,
    "cobb-douglas-hoch-uncorrelated": hoch_uncorrelated,
    "cobb-douglas-hoch-fixed": hoch_fixed,
    "cobb-douglas-ml": maximum_likelihood,
    "cobb-douglas-moments": method_of_moments,
    "cobb-douglas-klein": klein,
}
