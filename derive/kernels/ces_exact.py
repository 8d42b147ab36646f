"""The exact log-CES and its derivatives, stable through ρ = 0 and for large |ρ|."""

from sympy import Matrix

from kmenta.derive import ces, ces_exact
from kmenta.derive.ces import delta, gamma, nu, rho
from kmenta.derive.ces_exact import log_k, log_l
from kmenta.derive.codegen.kernel import Kernel


def kernels() -> list[Kernel]:
    """The two-input model in its own parameters."""
    model = ces.log_ces([log_k, log_l])
    box = {
        log_k: (-27.7, 27.7),
        log_l: (-27.7, 27.7),
        gamma: (0.01, 100.0),
        delta: (1e-6, 1 - 1e-6),
        rho: (-100.0, 100.0),
        nu: (0.1, 3.0),
    }
    return [
        Kernel(
            "log_ces",
            "ln Y of the two-input CES, for any ρ and for 0 ≤ δ ≤ 1.",
            box,
            {"log_y": ces_exact.log_output()},
            ces_exact.steps(),
            {"log_y": model},
            accuracy=1e-12,
        ),
        Kernel(
            "log_ces_gradient",
            "The derivatives of ln Y by (γ, δ, ρ, ν), and by (ln K, ln L).\n\n"
            "At δ = 0 or 1 the derivative by δ can exceed every float, and is then infinite.",
            box,
            {
                "by_parameters": ces_exact.parameter_gradient(),
                "by_log_inputs": ces_exact.output_elasticities(),
            },
            ces_exact.steps() + ces_exact.gradient_steps(),
            {
                "by_parameters": Matrix([model.diff(each) for each in (gamma, delta, rho, nu)]),
                "by_log_inputs": Matrix([model.diff(each) for each in (log_k, log_l)]),
            },
            accuracy=1e-12,
        ),
    ]
