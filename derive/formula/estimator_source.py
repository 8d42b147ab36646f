"""A user's function as the kernels that the least-squares search needs.

Kernels take y = ln Y, the log inputs x_i, time t and parameters p_k. The user's own names appear
only inside string literals.
"""

from collections.abc import Sequence

from sympy import Expr, Matrix, Pow, Symbol, exp, log, symbols

from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.codegen.numpy_source import function_source
from kmenta.derive.formula.function import UserFunction
from kmenta.derive.formula.singularities import Singularity

_DOCS = {
    "multiplicative": "The residual in logarithms, and its slopes in the parameters.",
    "additive": "The residual in levels, and its slopes in the parameters.",
    "equation": "The equation's residual and its slopes, and the same of its derivative in y.",
}


def model_source(function: UserFunction, singular: Sequence[Singularity]) -> str:
    """Kernels, and a ``MODEL`` in the classes of ``numeric/user_function_model.py``."""
    y, t = symbols("y t", real=True)
    x = symbols(f"x_1:{len(function.inputs) + 1}", real=True)
    p = symbols(f"p_1:{len(function.parameters) + 1}", real=True) if function.parameters else ()
    arguments = dict.fromkeys([y, *x, t, *p], (0.0, 1.0))
    renamed = {function.output: exp(y), function.time: t}
    renamed |= dict(zip(function.inputs, map(exp, x), strict=True))
    renamed |= dict(zip(function.parameters, p, strict=True))

    if function.log_output is None or function.level is None:
        residuals = {"equation": function.equation.xreplace(renamed)}
    else:
        residuals = {
            "multiplicative": y - function.log_output.xreplace(renamed),
            "additive": exp(y) - function.level.xreplace(renamed),
        }
    kernels, equations = [], []
    for errors, residual in residuals.items():
        parts = [residual, residual.diff(y)] if errors == "equation" else [residual]
        column = Matrix([each for part in parts for each in (part, *map(part.diff, p))])
        kernels.append(Kernel(f"{errors}_residual", _DOCS[errors], arguments, {"values": column}))
        linear, logged = _linear(residual, residual.diff(y), p)
        equations.append(f"        {errors!r}: Equation({errors}_residual, {linear}, {logged}),\n")

    main = next(iter(residuals.values()))
    slopes = [-main.diff(each) / main.diff(y) for each in x]
    bends = [[e.diff(b) + e.diff(y) * s for b, s in zip(x, slopes, strict=True)] for e in slopes]
    doc = "The elasticities of output, and then their slopes in the log inputs, row by row."
    shape = Matrix([*slopes, *(each for row in bends for each in row)])
    kernels.append(Kernel("log_slopes", doc, arguments, {"values": shape}))

    removable = [
        (function.parameters.index(each.parameter), float(each.value))
        for each in singular
        if each.limit is not None and each.value.is_number
    ]
    fields = {
        "inputs": tuple(map(str, function.inputs)),
        "parameters": tuple(map(str, function.parameters)),
        "has_time": function.time is not None,
        "removable": tuple(removable),
        "weights": _weights(main, p),
        "bounds": dict(function.bounds),
    }
    model = "MODEL = Model(\n" + "".join(f"    {k}={v!r},\n" for k, v in fields.items())
    model += f"    equations={{\n{''.join(equations)}    }},\n    log_slopes=log_slopes,\n)\n"
    return "\n\n".join([*map(function_source, kernels), model])


def _linear(
    residual: Expr, stretch: Expr, p: Sequence[Symbol]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Parameters in which, or in whose logarithms, the residual is jointly linear."""
    logged = [each for each in p if not residual.xreplace({log(each): 1}).has(each)]
    logged = [each for each in logged if residual.has(each)]
    plain = residual.xreplace({log(each): each for each in logged})
    linear: list[Symbol] = []
    for each in sorted(p, key=lambda each: each not in logged):
        if not stretch.has(each) and not plain.diff(each).has(each, *linear):
            linear.append(each)
    return tuple(sorted(map(p.index, linear))), tuple(map(p.index, logged))


def _weights(residual: Expr, p: Sequence[Symbol]) -> tuple[int, ...]:
    """Parameters outside all exponents. Their size goes with the units of the data."""
    exponents = [power.as_base_exp()[1] for power in residual.atoms(Pow, exp)]
    return tuple(at for at, each in enumerate(p) if not any(e.has(each) for e in exponents))
