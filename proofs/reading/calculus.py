"""Derivatives, limits, integrals and evaluation at a point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from kmenta.proofs.reading import limits
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import (
    Syntax,
    bare_name,
    kind,
    names_in,
    scripts_of,
    with_children,
)
from kmenta.proofs.statement import Power

if TYPE_CHECKING:
    from kmenta.proofs.reading.meaning import Meaning

Body = Callable[[Scope], sp.Expr]
_SIDES = {r"\downarrow": "+", r"\uparrow": "-"}


class Variable(NamedTuple):
    """What is differentiated by. ``through`` is a function of the name, as in ∂ ln K."""

    name: Name
    at: Syntax
    through: Body | None = None


def entrywise(operation: Callable[[sp.Expr], sp.Expr], value: sp.Expr, at: Syntax) -> sp.Expr:
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(operation)
    if value.is_Matrix:
        raise Unreadable("This needs a matrix with its entries written out.", at)
    return operation(value)


def _present_value(meaning: Meaning, name: Name, at: Syntax, scope: Scope) -> sp.Expr | None:
    """The value that a variable has been given, if any."""
    if name in scope.values:
        return scope.values[name]
    if name in meaning.context.definitions.by_name or name in meaning.shapes:
        return meaning.named(name, at, scope)
    return None


def _own_symbol(meaning: Meaning, name: Name, scope: Scope) -> sp.Expr:
    symbol = meaning.symbol(name)
    captured = scope.uses(symbol, apart_from=name)
    return sp.Dummy(name.latex, real=True) if captured else symbol


def _require_written_in(
    meaning: Meaning, name: Name, body: sp.Expr, at: Syntax, scope: Scope
) -> None:
    """If k = K/L varies, a body that still has K or L in it would wrongly be held constant."""
    if name not in scope.values and name in meaning.context.definitions.by_name:
        with meaning.apart():
            parts = meaning.named(name, at, scope).free_symbols
        if parts & body.free_symbols:
            cause = f"{name.latex} is defined by names that also stand by themselves here."
            raise Unreadable(f"{cause} Write the expression in terms of {name.latex}.", at)


def derivative(
    meaning: Meaning, body: Body, variables: Sequence[Variable], scope: Scope
) -> sp.Expr:
    if len(variables) > limits.DERIVATIVE_ORDER:
        cause = f"The order of a derivative may be {limits.DERIVATIVE_ORDER}."
        raise Unreadable(cause, variables[0].at)
    inner, symbols, points = scope, {}, {}
    for name, at, _ in variables:
        if name in symbols:
            continue
        point = _present_value(meaning, name, at, scope)
        if point is not None and point.is_Matrix:
            return _gradient(meaning, body(scope), variables, scope)
        symbols[name] = _own_symbol(meaning, name, scope)
        if point not in (None, meaning.symbol(name)) or symbols[name].is_Dummy:
            symbols[name] = sp.Dummy(name.latex, real=True)
            points[symbols[name]] = meaning.symbol(name) if point is None else point
        inner = inner.with_variable(name, symbols[name])
    with meaning.apart() as powers:
        value = body(inner)
        for name, at, through in reversed(variables):
            if not value.has(symbols[name]):
                _require_written_in(meaning, name, value, at, scope)
            value = entrywise(lambda f, x=symbols[name]: sp.Derivative(f, x), value, at)  # type: ignore[misc]
            if through:
                value *= meaning.power(through(inner).diff(symbols[name]), -1, at)
    meaning.powers += [Power(*(part.xreplace(points) for part in power)) for power in powers]
    return entrywise(lambda f: _at_points(f, points), value, variables[0].at)


def _at_points(value: sp.Expr, points: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    for variable, point in points.items():
        renames = point.is_Symbol and not value.has(point)
        value = value.xreplace({variable: point}) if renames else sp.Subs(value, variable, point)
    return value


def _gradient(
    meaning: Meaning, value: sp.Expr, variables: Sequence[Variable], scope: Scope
) -> sp.Expr:
    """By a column, a derivative runs down the rows; by a row, along the columns."""
    for name, at, through in variables:
        vector = meaning.named(name, at, scope)
        explicit = isinstance(vector, sp.MatrixBase) and all(v.is_Symbol for v in vector)
        if through or not explicit or (value.is_Matrix and not isinstance(value, sp.MatrixBase)):
            cause = "To differentiate by a vector, define it as a pmatrix of names."
            raise Unreadable(cause, at)
        rows = value.tolist() if value.is_Matrix else [[value]]
        if (len(rows) > 1 and vector.rows > 1) or (len(rows[0]) > 1 and vector.cols > 1):
            raise Unreadable("Differentiate a column by a row, or a row by a column.", at)
        value = sp.ImmutableMatrix(
            [
                [sp.Derivative(f, x) for f in row for x in by]
                for row in rows
                for by in vector.tolist()
            ]
        )
    return value


def bounds_of(factor: Syntax) -> tuple[Syntax | None, Syntax | None]:
    scripts = scripts_of(factor, {"below", "above"})
    return scripts.get("below"), scripts.get("above")


def _only_chain(group: Syntax | None) -> list[Syntax]:
    inside = [] if group is None else group.children[1].children
    return list(inside[0].children) if [kind(each) for each in inside] == ["chain"] else []


def limit(meaning: Meaning, factor: Syntax, operand: list[Syntax], scope: Scope) -> sp.Expr:
    below, above = bounds_of(factor)
    chain = _only_chain(below)
    name = bare_name(chain[0]) if len(chain) == 3 and chain[1] in (r"\to", *_SIDES) else None
    if name is None or above:
        raise Unreadable(r"Write a limit as \lim_{x \to a}.", factor)
    target, side = _without_side(chain[2])
    point = meaning.number(target, scope)
    side = side or _SIDES.get(chain[1]) or {sp.oo: "-", -sp.oo: "+"}.get(point, "+-")
    name = name.at(scope.indices)
    symbol = _own_symbol(meaning, name, scope)
    value = _bound_in(meaning, operand, name, symbol, chain[0], scope)
    if point.has(symbol):
        raise Unreadable("The variable of a limit cannot be in its own target.", target)
    return entrywise(lambda f: sp.Limit(f, symbol, point, side), value, factor)


def _without_side(target: Syntax) -> tuple[Syntax, str]:
    last = target.children[-1].children[-1]
    if kind(last) != "factor" or kind(last.children[-1]) != "SIDE":
        return target, ""
    factor = with_children(last, last.children[:-1])
    term = with_children(target.children[-1], [*target.children[-1].children[:-1], factor])
    return with_children(target, [*target.children[:-1], term]), str(last.children[-1])


def _bound_in(
    meaning: Meaning,
    operand: list[Syntax] | Syntax,
    name: Name,
    symbol: sp.Expr,
    at: Syntax,
    scope: Scope,
) -> sp.Expr:
    """The body of a limit or definite integral, which need not be defined at every point."""
    inner = scope.with_variable(name, symbol)
    with meaning.apart() as powers:
        is_term = isinstance(operand, list)
        value = meaning.product(operand, inner) if is_term else meaning.value(operand, inner)
    meaning.powers += [power for power in powers if not sp.Tuple(*power).has(symbol)]
    _require_written_in(meaning, name, value, at, scope)
    return value


def integral(meaning: Meaning, node: Syntax, scope: Scope) -> sp.Expr:
    sign, *middle, _, variable = node.children
    integrand = middle.pop() if middle and kind(middle[-1]) == "sum" else None
    below, above = bounds_of(with_children(node, [sign, *middle]))
    name = variable.value.at(scope.indices)
    if (below is None) != (above is None):
        raise Unreadable("Give the integral both of its bounds, or none.", sign)
    if below is None:
        symbol = meaning.symbol(name)
        if _present_value(meaning, name, variable, scope) not in (None, symbol):
            raise Unreadable(f"{name.latex} has a value, so this integral needs bounds.", variable)
        inner = scope.with_variable(name, symbol)
        value = meaning.value(integrand, inner) if integrand else sp.S.One
        return entrywise(lambda f: sp.Integral(f, symbol), value, sign)
    chain = _only_chain(below)
    below = chain[2] if len(chain) == 3 and bare_name(chain[0]) == variable.value else below
    low, high = meaning.number(below, scope), meaning.number(above, scope)
    symbol = _own_symbol(meaning, name, scope)
    value = _bound_in(meaning, integrand, name, symbol, variable, scope) if integrand else sp.S.One
    return entrywise(lambda f: sp.Integral(f, (symbol, low, high)), value, sign)


def evaluated(meaning: Meaning, body: Body, written: Syntax, bar: Syntax, scope: Scope) -> sp.Expr:
    """``f|_{x=0}``, or the difference ``[F]_a^b``. ``bar`` holds the scripts."""
    below, above = bounds_of(bar)
    clauses = [] if below is None else below.children[1].children[::2]
    if clauses and all(kind(c) == "chain" and c.children[1::2] == ["="] for c in clauses):
        pairs = [(bare_name(c.children[0]), c.children[2]) for c in clauses]
    else:
        free = {name for name in names_in(written) if name.latex not in ("e", r"\pi")}
        pairs = [(free.pop() if len(free) == 1 and above and below else None, below)]
    if any(name is None for name, _ in pairs) or (above and len(pairs) > 1):
        raise Unreadable("Say at which value of which name, as in _{x=0}.", bar.children[1])

    def at(points: list[tuple[Name | None, Syntax]]) -> sp.Expr:
        values = {n.at(scope.indices): meaning.number(point, scope) for n, point in points if n}
        value = body(scope.with_values(values))
        for name, point in values.items():
            if not point.free_symbols:
                _require_written_in(meaning, name, value, bar, scope)
        return value

    if above is None:
        return at(pairs)
    upper = _only_chain(above)
    return at([(pairs[0][0], upper[-1] if upper else above)]) - at(pairs)
