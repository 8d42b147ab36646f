"""Topics on the Cobb-Douglas function with a multiplicative and an additive error."""

from sympy import Matrix, Symbol, exp, factor, powsimp

from kmenta.derive import mixed_errors as model
from kmenta.derive.derivation import Derivation, Formula
from kmenta.errors import InputError

_MOST_INPUTS = 12


def kelejian(*, inputs: int = 2) -> Derivation:
    """Cobb-Douglas with two errors: the mean and variance of output, and what they identify."""
    if not 1 <= inputs <= _MOST_INPUTS:
        raise InputError(f"--inputs is {inputs}. Give a number from 1 to {_MOST_INPUTS}.")
    index = model.input_index(inputs)
    mean, variance = model.conditional_moments(index)
    regression = model.B * index
    parameters = [model.B, *(Symbol(f"alpha_{i}") for i in range(1, inputs + 1))]
    variance_u, gap = model.scale_if_normal()
    return Derivation(
        "Cobb-Douglas with multiplicative and additive errors, after Kelejian (1971)",
        [
            Formula("mean", mean, "The mean of y given the inputs", r"E(y \mid x)"),
            Formula("variance", variance, "Its variance", r"\operatorname{Var}(y \mid x)"),
            Formula(
                "gradient",
                Matrix([regression]).jacobian(parameters).T,
                "Of the mean in (B, alpha_1, ...), where B = alpha_0 A: a row of F",
                "f_P",
            ),
            Formula(
                "variance_given_mean",
                model.variance_given_mean().subs(
                    {model.relative: Symbol("tau") ** 2, model.additive: model.sigma_v**2}
                ),
                "With m the mean and tau = sigma_phi / A: alpha_0 has dropped out",
                r"\operatorname{Var}(y \mid x)",
            ),
            Formula(
                "variance_u_if_normal",
                variance_u.subs(model.relative, Symbol("tau") ** 2),
                "If u is normal with mean zero",
                r"\sigma_u^2",
            ),
            Formula(
                "alpha_0_if_normal",
                model.B * exp(-gap).subs(model.relative, Symbol("tau") ** 2),
                symbol=r"\alpha_0",
            ),
        ],
        [
            "y = alpha_0 x_1^alpha_1 ... e^u + v, with u, v and the inputs independent, E v = 0,",
            "and e^u of mean A and standard deviation sigma_phi.",
            "Without a density the data identify B, the exponents, tau and sigma_v, not alpha_0.",
            "Least squares weighted by 1/variance has the covariance inv(F' inv(Sigma) F).",
        ],
    )


def goldfeld_quandt() -> Derivation:
    """Cobb-Douglas with two normal errors: the likelihood, its derivatives and its edges."""
    score, hessian = model.likelihood_derivatives()
    a, b = model.quadrature_path(Symbol("t", real=True))
    without_v = model.entry_score(model.multiplicative_log_density(), model.y)
    without_u = model.entry_score(model.additive_log_density(), model.mu)
    return Derivation(
        "The likelihood of Goldfeld and Quandt (1970)",
        [
            Formula(
                "joint_density",
                powsimp(exp(model.joint_log_density())),
                "Its integral over u is the likelihood of one row",
                "p(y, u)",
            ),
            Formula("a", a, "The errors that explain y, on the quadrature's path"),
            Formula("b", b),
            Formula("score", score, "Of the log likelihood in (mu, sigma_u, sigma_v)", "s"),
            Formula("hessian", hessian, symbol="H"),
            Formula(
                "entry_of_v",
                factor(without_v),
                "Its slope in sigma_v^2 at zero: that edge is a maximum if the sum is negative",
                "s_v",
            ),
            Formula("entry_of_u", factor(without_u), "Likewise in sigma_u^2 at zero", "s_u"),
        ],
        [
            "y = e^(mu + u) + v, with mu = ln alpha_0 + alpha_1 ln x_1 + ..., and u and v",
            "independent, normal and of mean zero. E_a2b2 is the mean of a^2 b^2 given y, where",
            "a = u / sigma_u and b = v / sigma_v.",
        ],
    )


TOPICS = {"kelejian": kelejian, "goldfeld-quandt": goldfeld_quandt}
