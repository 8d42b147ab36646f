"""The CES with its marginal-productivity conditions, and the bias of its approximation."""

from sympy import Eq, Poly, exp, expand, symbols

from kmenta.derive import ces_system as system
from kmenta.derive import ces_system_equivalence as second_order
from kmenta.derive import ces_truncation_bias as truncation
from kmenta.derive.ces import delta, nu, rho
from kmenta.derive.derivation import Derivation, Formula
from kmenta.derive.topics import require_range
from kmenta.derive.typesetting import factored

LOGS = "x_0, x_1 and x_2 are ln Y, ln K and ln L, and x_0 = ln γ + ν h + u_0."
PRICES = "p, r and w are the prices of Y, K and L, and R_1 and R_2 restrain the firm's choice."


def uniform_prices() -> Derivation:
    """The CES with its marginal-productivity conditions, and the system's Jacobian."""
    capital, labour = system.log_marginal_products()
    technical, first, second = system.disturbances("paper", system.log_mean())
    inside = "If u_0 is {}, then u_1 and u_2 each contain this multiple of it"
    formulas = [
        Formula("h", system.log_mean()),
        Formula("log_mpk", capital, "The log marginal products", r"\ln MP_K"),
        Formula("log_mpl", labour, symbol=r"\ln MP_L"),
        Formula("u_0", technical, "The disturbances of Kmenta (1967) eqs. (2.1) to (2.3)"),
        Formula("u_1", first),
        Formula("u_2", second),
        Formula(
            "leak_known_shock",
            system.leak("known_shock"),
            inside.format("known to a firm that maximises profit"),
            r"\lambda",
        ),
        Formula(
            "leak_expected_profit",
            system.leak("expected_profit"),
            inside.format("unknown to a firm that maximises expected profit"),
            r"\lambda",
        ),
        Formula("jacobian", system.jacobian(), "The determinant of ∂u/∂x", "J"),
        Formula("jacobian_order_2", system.jacobian("paper", 2), "With h to second order", "J_2"),
    ]
    return Derivation("The CES under profit maximisation", formulas, [LOGS, PRICES])


def likelihood_and_least_squares() -> Derivation:
    """Maximum likelihood and modified ILS for the second-order CES system, and how they differ."""
    *coefficients, scale = second_order.regression()
    first, second = second_order.normal_equations()
    likelihood = second_order.log_likelihood()
    formulas = [
        *(Formula(f"u_{r}", value) for r, value in enumerate(second_order.disturbances())),
        Formula(
            "log_likelihood",
            likelihood,
            "With the constants fitted, where m_rs is the covariance of x_r and x_s",
            "L",
        ),
        *(
            Formula(
                f"score_{each}", likelihood.diff(each), symbol=rf"\partial L / \partial \{each}"
            )
            for each in (nu, delta, rho)
        ),
        Formula(
            "moments",
            second_order.observed_moments(),
            "The m_rs in the covariances c_rs of u_0, u_1, u_2 and x_3",
            "m",
        ),
        Formula("F", second_order.output_slope(), "z_1 = F x_0 − x_1 and z_2 = F x_0 − x_2"),
        Formula("independence", Eq(second_order.independence(), 0), "They are uncorrelated"),
        Formula("scale", scale, "x_0 = a_0 + a_1 z_1 + a_2 z_2 + a_3 z_3 + D u_0", "D"),
        *(Formula(f"a_{r}", value) for r, value in enumerate(coefficients)),
        *(Formula(name.name, value) for name, value in second_order.recovery().items()),
        Formula(
            "normal_1",
            Eq(first, 0),
            "Restricted least squares, where M_rs are the covariances of x_0, z_1, z_2 and z_3",
        ),
        Formula("normal_2", Eq(second, 0)),
        Formula(
            "score_at_ils",
            second_order.score_at_indirect_least_squares(),
            "∂L/∂F over n at the ILS estimate, where C_rs are the covariances of its residual, "
            "z_1, z_2 and z_3. C_03, C_13 and C_23 are not zero in a sample, so ML is not ILS",
            "S",
        ),
    ]
    notes = ["x_0, x_1 and x_2 are ln Y, ln K and ln L, and x_3 = z_3 = (x_1 − x_2)².", PRICES]
    return Derivation("Kmenta's (1967) two estimators under uniform prices", formulas, notes)


def varying_prices() -> Derivation:
    """The reduced forms of the CES system where prices vary."""
    ratio = system.input_ratio()
    level, omega, v_1, k = symbols("ell omega v_1 k", real=True)
    prices = {system.r: system.p * exp(level), system.w: system.p * exp(level - omega)}
    line = expand(ratio.subs(prices), force=True)
    slope, noise = factored(line.diff(omega)), (system.u_1, system.u_2)
    intercept = line.subs(dict.fromkeys((omega, *noise), 0))
    demand = system.labour_demand(-(k + slope * omega + v_1)).subs(prices)
    form = Poly(expand(demand, force=True), level, omega, v_1, system.u_0, system.u_1)
    terms = (1, level, omega, omega**2, v_1**2, omega * v_1)
    linear = (system.u_0, system.u_1, v_1)
    formulas = [
        Formula("input_ratio", ratio, "Output and its price cancel", "x_2 - x_1"),
        Formula("k", factored(intercept), "That is k + σω + v_1, with ω = ln(r/w)"),
        Formula("sigma", slope),
        Formula("v_1", factored(sum(line.diff(u) * u for u in noise))),
        Formula("x_2", demand, "Labour in the second-order system, with ell = ln(r/p)"),
        *(
            Formula(
                f"b_{index}",
                factored(form.coeff_monomial(term)),
                ""
                if index
                else "That is b_0 + b_1 ell + b_2 ω + b_3 ω² + b_4 v_1² + b_5 ω v_1 + v_2",
            )
            for index, term in enumerate(terms)
        ),
        Formula("v_2", sum(factored(form.coeff_monomial(each)) * each for each in linear)),
    ]
    return Derivation("The CES system where prices vary", formulas, [LOGS, PRICES])


def bias(order: int = 2) -> Derivation:
    """The large-sample bias that truncating the CES causes in its estimates (--order)."""
    require_range("order", order, 2, 12)
    groups = {
        "The first two omitted coefficients": truncation.omitted_coefficients(order),
        "The bias that they cause in c_0, c_1 and c_2": {
            f"B_{k}": value for k, value in enumerate(truncation.coefficient_biases(order))
        },
        "The bias of each parameter, to first order in those": {
            f"bias_{name}": value for name, value in truncation.parameter_biases().items()
        },
    }
    formulas = [
        Formula(name, value, "" if index else note, _bias_symbol(name))
        for note, group in groups.items()
        for index, (name, value) in enumerate(group.items())
    ]
    notes = [
        f"ln Y − ν ln L = Σ c_k z^k is fitted up to z^{order}, where z = ln(K/L) is normal with "
        "mean mu and standard deviation tau, and E(ln L | z) is linear in z."
    ]
    return Derivation(f"The bias of the approximation of order {order}", formulas, notes)


def _bias_symbol(name: str) -> str:
    kind, _, parameter = name.partition("_")
    return rf"\operatorname{{bias}} \hat\{parameter}" if kind == "bias" else ""


TOPICS = {
    "ces-uniform-prices": uniform_prices,
    "ces-ml-ils": likelihood_and_least_squares,
    "ces-varying-prices": varying_prices,
    "ces-bias": bias,
}
