"""One nest of a CES tree in log odds, with its derivatives, and elasticities of substitution."""

from kmenta.derive import ces_exact_nest as nest
from kmenta.derive import ces_exact_substitution as substitution
from kmenta.derive.ces import rho
from kmenta.derive.ces_exact import side, t, v
from kmenta.derive.codegen.kernel import Kernel


def kernels() -> list[Kernel]:
    """What the exact fit evaluates for every row."""
    return [*_gains(), *_elasticities()]


def _gains() -> list[Kernel]:
    box, model = {nest.u: (-4.0, 4.0), nest.theta: (-30.0, 30.0)}, nest.gain()
    names = {order: "_".join(["gain", *map(str, order)]) for order in nest.ORDERS}
    source = {name: model.diff(*order) if order else model for order, name in names.items()}
    return [
        Kernel(
            "gain",
            "A nest's log mean less its second branch, where the first exceeds the second by u.",
            box | {rho: (-1.0, 40.0)},
            {"gain": nest.derivative(())},
            nest.value_steps(),
            source,
            accuracy=1e-13,
        ),
        Kernel(
            "gain_derivatives",
            "The gain, and its first and second derivatives by u, θ = logit(δ) and ρ.\n\n"
            "Near ρ = 0, gain_derivatives_near_zero replaces three of them.",
            box | {rho: (1e-4, 40.0)},
            {name: nest.derivative(order) for order, name in names.items()},
            nest.value_steps() + nest.derivative_steps(),
            source,
            accuracy=1e-7,
        ),
        Kernel(
            "gain_derivatives_near_zero",
            "The derivatives of the gain that cancel for |ρ| below 1e-4.",
            box | {rho: (-1e-4, 1e-4)},
            {names[order]: nest.derivative_near_zero(order) for order in nest.CANCELLING},
            [*nest.minor_steps(), (v, side * nest.u), (t, -rho * v)],
            source,
        ),
    ]


def _elasticities() -> list[Kernel]:
    box = dict.fromkeys(substitution.SHARES, (0.01, 0.99))
    box |= dict.fromkeys(substitution.RHOS, (-0.9, 5.0))
    kernels = []
    for name, pair in (("within_nest", (0, 1)), ("across_nests", (0, 2))):
        outputs = {"hicks": substitution.hicks(*pair), "allen": substitution.allen(*pair)}
        used = set().union(*(value.free_symbols for value in outputs.values()))
        doc = f"Elasticities of substitution between X1 and X{pair[1] + 1} in (X1, X2), (X3, X4)."
        kernels.append(Kernel(name, doc, {s: box[s] for s in box if s in used}, outputs))
    return kernels
