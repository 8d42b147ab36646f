"""The CES parameters from Kmenta's regression, and the series' radius of convergence."""

from sympy import Matrix, Piecewise, Symbol, fraction, symbols

from kmenta.derive import ces, ces_regression, ces_truncation
from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.typesetting import factored


def _with_jacobian(
    name: str, doc: str, boxes: dict[Symbol, tuple[float, float]], values: Matrix
) -> Kernel:
    jacobian = values.jacobian(list(boxes)).applyfunc(factored)
    return Kernel(name, doc, boxes, {"values": values, "jacobian": jacobian})


def kernels() -> list[Kernel]:
    a_0, a_1, a_2, a_3 = ces_regression.regression_coefficients(2)
    two = Matrix(list(ces_regression.recovery().values()))
    squares, trace, delta = symbols("squares trace delta", real=True)
    rho = ces_regression.rho_from_sums(squares, trace)
    sums = {ces.nu: (0.9, 1.5), squares: (0.2, 0.6), trace: (-0.5, 0.1)}
    radii = [
        ces_truncation.radius_of_convergence(admissible).xreplace({ces.delta: delta})
        for admissible in (True, False)
    ]
    return [
        _with_jacobian(
            "two_input_parameters",
            "γ, δ, ρ, ν and σ from the regression of Kmenta (1967) eq. (1.2).",
            {a_0: (-20, 20), a_1: (0.1, 2), a_2: (0.1, 2), a_3: (-2, 0.02)},
            two,
        ),
        _with_jacobian(
            "substitution",
            "ρ and σ for any number of inputs, from the sums of the b_i, the b_i² and the b_ii.",
            sums,
            Matrix([rho, factored(ces.sigma.xreplace({ces.rho: rho}))]),
        ),
        _with_jacobian(
            "rho_as_ratio",
            "The numerator and denominator of that ρ, for Fieller's method.",
            sums,
            Matrix(fraction(rho)),
        ),
        Kernel(
            "radius_of_convergence",
            "The bound on |ρ ln(K/L)| within which the series converges, for any real δ.",
            {delta: (-1, 2)},
            {"radius": Piecewise((radii[0], (delta > 0) & (delta < 1)), (radii[1], True))},
        ),
    ]
