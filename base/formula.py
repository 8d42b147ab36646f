"""A user's own production or cost function: its algebra, and its estimator.

This module joins the verifier's parser, the derivations and the numeric search, none of which
may import the others. Keyword names equal the flags' names.
"""

import ast
import inspect
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from kmenta.derive.codegen.numpy_source import standalone_source
from kmenta.derive.derivation import Derivation
from kmenta.derive.formula import roles
from kmenta.derive.formula.column_names import tie_to_columns
from kmenta.derive.formula.estimator_source import model_source
from kmenta.derive.formula.function import UserFunction
from kmenta.derive.formula.report import derive_all
from kmenta.derive.formula.singularities import singularities
from kmenta.derive.formula.time_limit import within
from kmenta.errors import EstimateWarning, InputError
from kmenta.proofs.reading import read_expression

if TYPE_CHECKING:
    from kmenta.numeric.results import Results

__all__ = ["derive_formula", "fit_formula"]

_HIGHEST_ORDER = 12
_SECONDS = 20.0
_ENTRY_POINTS = """\
InputError, EstimationError = ValueError, RuntimeError
fit = partial(fit_model, MODEL)
predict = partial(predict_model, MODEL)
"""
_USAGE = """\
An estimator that needs only NumPy and SciPy. With a DataFrame or a mapping of arrays, in levels:

    result = fit(data, output='Y', inputs=['K', 'L'])  # for more options, see fit_model
    result.params, result.std_errors, result.rss, result.warnings
    predict(data, result.params, inputs=['K', 'L'])
"""


def derive_formula(
    formula: str,
    inputs: Sequence[str],
    *,
    order: int = 2,
    about: Mapping[str, float | str] | None = None,
    parameters: Sequence[str] | None = None,
    assume: Sequence[str] | None = None,
    time: str | None = None,
    cost: bool = False,
    time_limit: float = _SECONDS,
) -> Derivation:
    """The expansion, identification, restrictions, limits and elasticities of ``formula``.

    ``about`` gives values of inputs (by default all are 1) or of parameters. A step that runs
    past ``time_limit`` seconds is stopped and named in the notes. ``render("numpy")`` of the
    result is a standalone estimator module.

    >>> derive_formula("Y = A*K^a*L^b", ["K", "L"])["returns_to_scale"]
    a + b
    """
    if not isinstance(order, Integral) or not 0 <= order <= _HIGHEST_ORDER:
        raise InputError(f"--order is {order!r}. Give a whole number from 0 to {_HIGHEST_ORDER}.")
    if not isinstance(time_limit, Real) or not 0 < time_limit <= 86_400:
        raise InputError(f"--time-limit is {time_limit!r}. Give seconds, above 0 and up to 86400.")
    inputs, parameters = _several(inputs), _several(parameters)
    sides = roles.read_sides(formula, read_expression, [*inputs, *parameters, time])
    bounds = roles.read_bounds(_several(assume), read_expression, sides.names)
    function = roles.assign_roles(
        sides, inputs, parameters=parameters, time=time, cost=cost, bounds=bounds
    )
    point = roles.read_point(function, about or {}, read_expression)
    derived = derive_all(function, point, order, time_limit)
    return _WithEstimator(**vars(derived), function=function)


def fit_formula(
    data: Any,
    output: str,
    inputs: Sequence[str],
    formula: str,
    *,
    logs: bool = False,
    where: str | None = None,
    drop_nonpositive: bool = False,
    cov: str | None = None,
    cluster: str | None = None,
    lags: int | None = None,
    time: str | None = None,
    weights: str | None = None,
    normalize: bool = False,
    errors: str | None = None,
    parameters: Sequence[str] | None = None,
    cost: bool = False,
    start: Mapping[str, float] | None = None,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
) -> "Results":
    """Fit ``formula`` to a DataFrame or a mapping of arrays. No starting values are needed.

    Each of ``inputs`` is a column that the formula names, or ``"K=capital"`` to tie a symbol to a
    column. The formula is always in levels, and its other symbols are the parameters.
    """
    from kmenta.numeric import user_function, user_function_model
    from kmenta.numeric.data.selection import select_sample

    function, columns, notes = tie_to_columns(
        formula, read_expression, output, _several(inputs), time, _several(parameters), cost
    )
    sample = select_sample(
        data,
        output,
        columns,
        logs=logs,
        where=where,
        drop_nonpositive=drop_nonpositive,
        cov=cov,
        cluster=cluster,
        lags=lags,
        time=time,
        weights=weights,
    )
    notes += [
        f"{name} is estimated as a parameter, though a column has that name. If it is data, "
        "add it to --inputs or give it as --time."
        for name in map(str, function.parameters)
        if name in data and name not in [*_several(parameters), *columns]
    ]
    sample = replace(sample, warnings=(*sample.warnings, *notes))
    scope = dict(vars(user_function_model))
    exec(standalone_source("", []) + _model_source(function), scope)  # noqa: S102
    prices = [function.inputs.index(x) for x in function.factors] if function.cost else None
    results = user_function.fit(
        sample.normalized() if normalize else sample,
        scope["MODEL"],
        prices=prices,
        errors=errors,
        start=start,
        fix=fix,
        bounds=bounds,
    )
    if results.inadmissible:
        warnings.warn(" ".join(results.inadmissible), EstimateWarning, stacklevel=2)
    return results


def _several(values: Sequence[str] | None) -> list[str]:
    return [values] if isinstance(values, str) else list(values or ())


def _print_model(function: UserFunction) -> Iterator[str]:
    yield model_source(function, singularities(function))


@lru_cache(maxsize=32)
def _model_source(function: UserFunction) -> str:
    """Printed by the code generator, in symbols of its own: no text of the user's is code."""
    if function.known:
        raise InputError(
            f"An estimator needs a role for {', '.join(map(str, function.known))}. Add each to "
            "--inputs or --parameters, or write its value into the formula."
        )
    sources, _ = within(3 * _SECONDS, _print_model, function)
    if not sources:
        raise InputError("The formula's derivatives take over a minute to derive. Simplify it.")
    return sources[0]


@dataclass(frozen=True, repr=False, kw_only=True)
class _WithEstimator(Derivation):
    function: UserFunction

    def render(self, format: str = "text") -> str:
        """As any derivation, and the ``numpy`` form also holds ``fit`` and ``predict``."""
        if format != "numpy":
            return super().render(format)
        imports, search = _search_source()
        about = "\n".join([self.title, "", *self.notes, "", _USAGE.rstrip()])
        formulas = standalone_source(about, [each.kernel() for each in self.formulas])
        head, typing, rest = formulas.rpartition("\nfrom typing import Any\n")
        parts = [
            head + imports + typing + rest,
            search,
            _model_source(self.function),
            _ENTRY_POINTS,
        ]
        return "\n\n".join(parts)


def _search_source() -> tuple[str, str]:
    """The imports and the definitions of the modules with which ``fit_formula`` itself fits."""
    from kmenta.numeric import (
        user_function_model,
        user_function_search,
        user_function_solution,
        user_function_standalone,
    )

    imports, bodies = defaultdict(set, functools={"partial"}), []
    modules = user_function_model, user_function_search, user_function_solution
    for module in (*modules, user_function_standalone):
        source = inspect.getsource(module)
        found = [node for node in ast.parse(source).body if isinstance(node, ast.ImportFrom)]
        for node in found:
            imports[str(node.module)] |= {alias.name for alias in node.names}
        bodies.append("\n".join(source.splitlines()[found[-1].end_lineno :]).strip() + "\n")
    lines = [
        f"\nfrom {module} import {', '.join(sorted(names))}"
        for module, names in sorted(imports.items())
        if not module.startswith(("kmenta", "typing", "numpy"))  # the kernels' own imports
    ]
    return "".join(lines), "\n\n".join(bodies)
