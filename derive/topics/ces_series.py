"""The CES expansion, its inverse, its restrictions and its error."""

from math import comb

from sympy import Matrix, Mul, sstr, symbols

from kmenta.derive import ces, ces_regression, ces_truncation
from kmenta.derive.derivation import Derivation, Formula
from kmenta.derive.topics import require_range
from kmenta.derive.typesetting import factored

MODEL = "Y = γ [δ K^(−ρ) + (1−δ) L^(−ρ)]^(−ν/ρ), and z = ln(K/L)."
MANY = "Y = γ [Σ δ_i X_i^(−ρ)]^(−ν/ρ), where the δ_i sum to 1."
REGRESSION = "ln Y = a_0 + a_1 ln K + a_2 ln L + a_3 z² + a_4 z³ + ..."
TRANSLOG = "ln Y = b_0 + Σ b_i x_i + ½ Σ Σ b_ij x_i x_j, where x_i = ln X_i and b_ij = b_ji."
MOST_TERMS = 500


def expansion(order: int = 2, inputs: int = 2) -> Derivation:
    """The expansion of the log-CES in the input ratios (--order, --inputs)."""
    require_range("inputs", inputs, 2, 20)
    highest = max(
        k for k in range(61 if inputs == 2 else 13) if comb(k + inputs - 1, k) <= MOST_TERMS
    )
    require_range("order", order, 0, highest)
    ratios = [ces_truncation.log_ratio] if inputs == 2 else symbols(f"z_1:{inputs}", real=True)
    terms, values = ces.terms(order, inputs), ces.coefficients(order, inputs)
    monomials = [Mul(*(ratios[ratio] for ratio in term)) for term in terms]
    if inputs == 2:
        formulas = [Formula(f"c_{k}", value) for k, value in enumerate(values)]
        notes = [MODEL, f"ln Y = ν ln L + Σ c_k z^k + O(z^{order + 1})"]
    else:
        indices = [[str(ratio + 1) for ratio in term] or ["0"] for term in terms]
        formulas = [
            Formula("c_" + "_".join(index), value, symbol=f"c_{{{','.join(index)}}}")
            for index, value in zip(indices, values, strict=True)
        ]
        notes = [
            f"{MANY} z_i = ln(X_i/X_{inputs}).",
            f"ln Y = ν ln X_{inputs} + c_0 + Σ c_i z_i + Σ c_i_j z_i z_j + ..., over i ≤ j ≤ ...",
        ]
    extra = {
        "coefficients": [sstr(value) for value in values],
        "terms": [sstr(monomial) for monomial in monomials],
        "order": order,
        "inputs": inputs,
    }
    return Derivation(f"The log-CES of {inputs} inputs to order {order}", formulas, notes, extra)


def recovery(inputs: int = 2) -> Derivation:
    """γ, δ, ρ, ν and σ from the regression's coefficients, with the Jacobian (--inputs)."""
    require_range("inputs", inputs, 2, 5)
    if inputs == 2:
        found, notes = ces_regression.recovery(), [MODEL, REGRESSION]
    else:
        found, notes = ces_regression.translog_recovery(inputs), [MANY, TRANSLOG]
    values = Matrix(list(found.values()))
    coefficients = sorted(values.free_symbols, key=lambda each: (len(each.name), each.name))
    axes = f"Rows {', '.join(found)}; columns {', '.join(map(str, coefficients))}"
    jacobian = values.jacobian(coefficients).applyfunc(factored)
    formulas = [Formula(name, value) for name, value in found.items()]
    formulas.append(Formula("jacobian", jacobian, axes, "J"))
    if inputs == 2:
        known = "With δ given, ν is the coefficient of δ ln K + (1−δ) ln L"
        rho = ces_regression.rho_with_known_delta()
        formulas.append(Formula("rho_known_delta", rho, known, r"\rho"))
    return Derivation("The CES parameters from the regression", formulas, notes)


def restrictions(order: int = 4) -> Derivation:
    """The identities among the higher-order coefficients, by elimination (--order)."""
    require_range("order", order, 3, 16)
    coefficients = ces_regression.regression_coefficients(order)
    formulas = [Formula(name.name, value) for name, value in coefficients.items()]
    formulas += [
        Formula(f"identity_{name}", identity, f"With δ, ρ and ν eliminated from {name}")
        for name, identity in ces_regression.higher_order_identities(order).items()
    ]
    return Derivation(f"Restrictions up to order {order}", formulas, [MODEL, REGRESSION])


def translog(inputs: int = 2) -> Derivation:
    """The second-order CES as a restricted translog (--inputs)."""
    require_range("inputs", inputs, 2, 8)
    slopes, curvatures = ces_regression.translog_coefficients(inputs)
    formulas = [Formula(name.name, value) for name, value in (slopes | curvatures).items()]
    for name, note, identities in zip(
        ("homogeneity", "one_elasticity"),
        ("The function is homogeneous", "All pairs of inputs share one σ"),
        ces_regression.translog_identities(inputs),
        strict=True,
    ):
        formulas += [
            Formula(f"{name}_{number}", identity, note if number == 1 else "")
            for number, identity in enumerate(identities, start=1)
        ]
    return Derivation(f"The CES of {inputs} inputs as a translog", formulas, [MANY, TRANSLOG])


def truncation(order: int = 2) -> Derivation:
    """The truncation error and the radius of convergence (--order)."""
    require_range("order", order, 1, 40)
    formulas = [
        Formula(
            "error", ces_truncation.truncation_error(order), "Approximate minus exact ln Y", "E"
        ),
        Formula("leading_error", ces_truncation.leading_error(order), "Its first term", "E_1"),
        Formula(
            "radius",
            ces_truncation.radius_of_convergence(),
            "The series converges for |ρz| below this, the distance to the nearest complex zero "
            "of δ e^t + 1 − δ",
            "R",
        ),
    ]
    return Derivation(f"Truncating the log-CES at order {order}", formulas, [MODEL])


TOPICS = {
    "ces": expansion,
    "ces-recovery": recovery,
    "ces-restrictions": restrictions,
    "ces-translog": translog,
    "ces-truncation": truncation,
}
