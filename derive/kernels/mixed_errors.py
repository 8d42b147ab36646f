"""Cobb-Douglas with a multiplicative and an additive error."""

from sympy import Abs, Expr, Matrix, Max, Symbol, exp, factor_terms, hessian, log, pi, symbols
from sympy.codegen.cfunctions import expm1, log1p

from kmenta.derive import mixed_errors as model
from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.mixed_errors import additive, eta, m, mu, relative, sigma_u, sigma_v, y

_ROW = {y: (0.1, 5.0), mu: (-2.0, 2.0)}
_DEVIATION = (0.05, 2.0)


def kernels() -> list[Kernel]:
    return [
        _squared_error(),
        *_variance(),
        _scale_if_normal(),
        _mean_if_normal(),
        _quadrature_node(),
        _likelihood_derivatives(),
        _one_error("multiplicative_only", model.multiplicative_log_density(), sigma_u, y),
        _one_error("additive_only", model.additive_log_density(), sigma_v, mu),
    ]


def _squared_error() -> Kernel:
    mean, excess = symbols("mean excess", real=True)
    loss = (y - exp(eta)) ** 2 / 2
    slope, curvature = (
        factor_terms(loss.diff(eta, order).subs(exp(eta), mean).subs(y, mean - excess))
        for order in (1, 2)
    )
    return Kernel(
        "squared_error",
        "The mean e^eta, its excess over y, and derivatives of half of the squared excess in eta.",
        {y: (-2.0, 5.0), eta: (-2.0, 2.0)},
        {"mean": mean, "excess": excess, "slope": slope, "curvature": curvature},
        [(mean, exp(eta)), (excess, mean - y)],
    )


def _variance() -> list[Kernel]:
    variance, box = model.variance_given_mean(), {m: (0.1, 5.0), relative: (0.0, 2.0)}
    about = "Of output with mean m, Kelejian (1971) eq. (4)."
    return [
        Kernel("variance", about, box | {additive: (0.0, 2.0)}, {"variance": variance}),
        Kernel("variance_slope", "Its slope in ln m.", box, {"slope": m * variance.diff(m)}),
    ]


def _scale_if_normal() -> Kernel:
    variance, gap = model.scale_if_normal()
    return Kernel(
        "scale_if_normal",
        "The variance of a normal u, and ln(B / alpha_0), from the relative variance of e^u.",
        {relative: (0.0, 2.0)},
        {"variance_u": variance, "gap": gap},
    )


def _mean_if_normal() -> Kernel:
    return Kernel(
        "log_mean_if_normal",
        "ln E e^u, which is ln(B / alpha_0).",
        {sigma_u: _DEVIATION},
        {"gap": log(model.lognormal_moment(1))},
    )


def _quadrature_node() -> Kernel:
    t, softplus = symbols("t softplus", real=True)
    a, b = model.quadrature_path(t)
    # The density of (a, b) is the standard normal's; y = produced + sigma_v b gives the rest.
    weight = a.diff(t) / (2 * pi * sigma_v)
    return Kernel(
        "quadrature_node",
        "The errors at t. The likelihood is the integral of weight * exp(-(a^2 + b^2)/2) over t.",
        {t: (-40.0, 40.0), **_ROW, sigma_u: _DEVIATION, sigma_v: _DEVIATION},
        {
            "a": (log(softplus) + Symbol("offset")) / sigma_u,
            "b": y / sigma_v - softplus / sigma_u,
            "weight": expm1(-softplus) / softplus * Symbol("factor"),
        },
        steps=[
            (softplus, Max(t, 0) + log1p(exp(-Abs(t)))),
            (Symbol("offset"), log(sigma_v / sigma_u) - mu),
            (Symbol("factor"), -1 / (2 * pi * sigma_u * sigma_v)),
        ],
        source={"a": a, "b": b, "weight": weight},
    )


def _likelihood_derivatives() -> Kernel:
    score, second = model.likelihood_derivatives()
    moments = sorted(second.free_symbols - {sigma_u, sigma_v}, key=str)
    return Kernel(
        "likelihood_derivatives",
        "In (mu, sigma_u, sigma_v), from the moments E(a^i b^j | y) of the standardised errors.",
        {sigma_u: _DEVIATION, sigma_v: _DEVIATION} | dict.fromkeys(moments, (0.0, 3.0)),
        {"score": score, "hessian": second},
    )


def _one_error(name: str, log_density: Expr, deviation: Symbol, shifted: Symbol) -> Kernel:
    return Kernel(
        name,
        f"The log likelihood with one error, its derivatives in (mu, {deviation}), and its slope "
        "in the\nvariance of the absent error.",
        {**_ROW, deviation: _DEVIATION},
        {
            "value": log_density,
            "score": Matrix([log_density]).jacobian([mu, deviation]).T,
            "hessian": hessian(log_density, [mu, deviation]),
            "entry": factor_terms(model.entry_score(log_density, shifted)),
        },
    )
