"""Derivatives, limits, sums, integrals and evaluation at a point: all that binds a variable."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from kmenta.proofs.reading import arithmetic, limits
from kmenta.proofs.reading.clauses import line_of
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import (
    Syntax,
    bare_name,
    head,
    kind,
    names_in,
    scripts_of,
    tokens_in,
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


def _entrywise(operation: Callable[[sp.Expr], sp.Expr], value: sp.Expr, at: Syntax) -> sp.Expr:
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
            value = _entrywise(lambda f, x=symbols[name]: sp.Derivative(f, x), value, at)  # type: ignore[misc]
            if through:
                value *= meaning.power(through(inner).diff(symbols[name]), -1, at)
    meaning.powers += [Power(*(part.xreplace(points) for part in power)) for power in powers]
    return _entrywise(lambda f: _at_points(f, points), value, variables[0].at)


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


def _bounds(factor: Syntax) -> tuple[Syntax | None, Syntax | None]:
    scripts = scripts_of(factor, {"below", "above"})
    return scripts.get("below"), scripts.get("above")


def _only_chain(group: Syntax | None) -> list[Syntax]:
    inside = [] if group is None else group.children[1].children
    return list(inside[0].children) if [kind(each) for each in inside] == ["chain"] else []


def limit(meaning: Meaning, factor: Syntax, operand: list[Syntax], scope: Scope) -> sp.Expr:
    below, above = _bounds(factor)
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
    return _entrywise(lambda f: sp.Limit(f, symbol, point, side), value, factor)


def _without_side(target: Syntax) -> tuple[Syntax, str]:
    last = target.children[-1].children[-1]
    if kind(last) != "factor" or kind(last.children[-1]) != "SIDE":
        return target, ""
    factor = type(last)("factor", last.children[:-1])
    term = type(last)("term", [*target.children[-1].children[:-1], factor])
    return type(last)("sum", [*target.children[:-1], term]), str(last.children[-1])


def _bound_in(
    meaning: Meaning,
    operand: list[Syntax] | Syntax,
    name: Name,
    symbol: sp.Expr,
    at: Syntax,
    scope: Scope,
) -> sp.Expr:
    """The body of a limit or definite integral, which need not be defined at the variable's value."""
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
    below, above = _bounds(type(node)("factor", [sign, *middle]))
    name = variable.value.at(scope.indices)
    if (below is None) != (above is None):
        raise Unreadable("Give the integral both of its bounds, or none.", sign)
    if below is None:
        symbol = meaning.symbol(name)
        if _present_value(meaning, name, variable, scope) not in (None, symbol):
            raise Unreadable(f"{name.latex} has a value, so this integral needs bounds.", variable)
        inner = scope.with_variable(name, symbol)
        value = meaning.value(integrand, inner) if integrand else sp.S.One
        return _entrywise(lambda f: sp.Integral(f, symbol), value, sign)
    chain = _only_chain(below)
    below = chain[2] if len(chain) == 3 and bare_name(chain[0]) == variable.value else below
    low, high = meaning.number(below, scope), meaning.number(above, scope)
    symbol = _own_symbol(meaning, name, scope)
    value = _bound_in(meaning, integrand, name, symbol, variable, scope) if integrand else sp.S.One
    return _entrywise(lambda f: sp.Integral(f, (symbol, low, high)), value, sign)


def evaluated(meaning: Meaning, body: Body, written: Syntax, bar: Syntax, scope: Scope) -> sp.Expr:
    """``f|_{x=0}``, or the difference ``[F]_a^b``. ``bar`` holds the scripts."""
    below, above = _bounds(bar)
    clauses = [] if below is None else below.children[1].children[::2]
    if clauses and all(kind(c) == "chain" and c.children[1::2] == ["="] for c in clauses):
        pairs = [(bare_name(c.children[0]), c.children[2]) for c in clauses]
    else:
        free = {name for name in names_in(written) if name.latex not in ("e", r"\pi")}
        pairs = [(free.pop() if len(free) == 1 and above and below else None, below)]
    if any(name is None for name, _ in pairs) or (above and len(pairs) > 1):
        raise Unreadable("Say at which value of which name, as in _{x=0}.", bar.children[1])

    def at(points: list[tuple[Name | None, Syntax]]) -> sp.Expr:
        values = {n.at(scope.indices): meaning.value(point, scope) for n, point in points if n}
        value = body(scope.with_values(values))
        for name, point in values.items():
            if not point.free_symbols:
                _require_written_in(meaning, name, value, bar, scope)
        return value

    if above is None:
        return at(pairs)
    upper = _only_chain(above)
    return at([(pairs[0][0], upper[-1] if upper else above)]) - at(pairs)


def series(meaning: Meaning, factor: Syntax, operand: list[Syntax], scope: Scope) -> sp.Expr:
    """A sum or product. A short one with numbers for bounds is written out."""
    is_sum = factor.children[0] == r"\sum"

    def over(ranges: list[tuple[Name, Sequence[sp.Expr] | sp.Tuple]], outer: Scope) -> sp.Expr:
        if not ranges:
            return meaning.product(operand, outer)
        (name, values), *others = ranges
        meaning.sum_indices.add(name.latex)
        if not isinstance(values, sp.Tuple):
            parts = [over(others, meaning.with_member(outer, {name: value})) for value in values]
            if is_sum:
                return arithmetic.add(parts, [factor] * (len(parts) - 1))
            return arithmetic.multiply(parts, factor)
        index = sp.Symbol(name.latex, integer=True)
        while outer.uses(index, apart_from=name) or values.has(index):
            index = sp.Symbol(index.name + "'", integer=True)
        term = over(others, outer.summing(name, index))
        if not is_sum:
            return sp.Product(arithmetic.scalar(term, factor), (index, *values))
        return _entrywise(lambda f: sp.Sum(f, (index, *values)), term, factor)

    return over(_ranges(meaning, factor, operand, scope), scope)


def _ranges(
    meaning: Meaning, factor: Syntax, operand: list[Syntax], scope: Scope
) -> list[tuple[Name, Sequence[sp.Expr] | sp.Tuple]]:
    """Each index with its values, or with its two bounds in a ``Tuple``."""
    below, above = _bounds(factor)
    names = indices_of(factor, operand)
    clauses = [] if below is None else below.children[1].children[::2]
    chain = clauses[-1].children if clauses and kind(clauses[-1]) == "chain" else []
    signs = [str(sign) for sign in chain[1::2]]
    if not names or any(kind(clause) == "chain" for clause in clauses[:-1]):
        raise Unreadable(r"Give the index and its bounds, as in \sum_{i=1}^n.", factor)
    if above is None and signs in (["="], [r"\in"]) and tokens_in(below, "COMMA"):
        if ranges := line_of(below.children[1]).family.ranges:
            return list(ranges.items())
    if signs == ["="] and above is not None:
        low, high = meaning.number(chain[2], scope), meaning.number(above, scope)
    elif signs == [">="] and above is None:
        low, high = meaning.number(chain[2], scope), sp.oo
    elif signs == ["<=", "<="] and above is None:
        low, high = meaning.number(chain[0], scope), meaning.number(chain[4], scope)
    elif not chain:
        first = below if below is not None and not names_in(below) else None
        low = meaning.number(first, scope) if first else sp.S.One
        high = (
            meaning.number(above, scope)
            if above
            else _sample_size(meaning, factor, operand, names, scope)
        )
    else:
        raise Unreadable(r"Give the index two bounds, as in \sum_{i=1}^n.", below)
    if any(bound.is_finite and bound.is_integer is False for bound in (low, high)):
        raise Unreadable("The bounds must be whole numbers.", factor)
    if low.is_Integer and high.is_Integer and high - low < limits.WRITTEN_OUT_TERMS:
        if high < low - 1:
            raise Unreadable("The upper bound is below the lower one.", factor)
        return [(name, [sp.Integer(i) for i in range(low, high + 1)]) for name in names]
    return [(name, sp.Tuple(low, high)) for name in names]


def _sample_size(
    meaning: Meaning, factor: Syntax, operand: list[Syntax], indices: list[Name], scope: Scope
) -> sp.Expr:
    """A sum without bounds runs over a sample, whose size is what the claim calls n, N or T."""
    used = meaning.written | meaning.context.mentioned
    letters = "nNT" if indices == [Name("t")] else "nN"
    sizes = [Name(letter) for letter in letters if Name(letter) in used] or [Name("n")]
    if len(sizes) > 1 or any(name in indices for item in operand for name in names_in(item)):
        raise Unreadable(r"Give the bounds, as in \sum_{i=1}^n.", factor)
    meaning.note(f"A sum or product without bounds runs from 1 to {sizes[0].latex}.")
    return meaning.named(sizes[0], factor, scope)


def indices_of(factor: Syntax, operand: Sequence[Syntax]) -> list[Name]:
    """The names that a sum, product or limit binds; none if that is not clear."""
    below = _bounds(factor)[0]
    if below is None or not names_in(below):
        letters = {s for item in operand for name in names_in(item) for s in name.letters}
        usual = letters & {"i", "j", "t"} or letters & {"k", "s"}
        return [Name(usual.pop())] if len(usual) == 1 else []
    names = []
    for clause in below.children[1].children[::2]:
        is_chain = kind(clause) == "chain"
        names.append(
            bare_name(clause.children[len(clause.children) // 5 * 2] if is_chain else clause)
        )
        if is_chain:
            break
    return [] if None in names else list(filter(None, names))


def operand_length(factor: Syntax, rest: list[Syntax]) -> int:
    """A sum or limit reaches to the end of its term, or to the next that binds the same name."""
    own = indices_of(factor, rest)
    for position, item in enumerate(rest):
        if position and head(item) == head(factor) and indices_of(item, rest[position:]) == own:
            while position > 1 and kind(rest[position - 1]) != "factor":
                position -= 1
            return position
    return len(rest)


def require_clear_reach(terms: Sequence[Syntax], scope: Scope) -> None:
    """In ``\\sum_i x_i + y_i`` the second i is outside the sum, which cannot be meant."""
    bound: set[Name] = set()
    for term in terms:
        for name in sorted(bound - set(scope.values), key=str):
            if _is_free_in(name, term):
                cause = f"Is this {name.latex} within the sum or limit before it? Add brackets."
                raise Unreadable(cause, term)
        for position, item in enumerate(term.children):
            if head(item) in ("SERIES", "LIMIT"):
                bound |= set(indices_of(item, term.children[position + 1 :]))


def _is_free_in(name: Name, node: Syntax) -> bool:
    if not hasattr(node, "children"):
        return kind(node) == "NAME" and (node.value == name or name.latex in node.value.letters)
    if kind(node) == "integral" and node.children[-1].value == name:
        return False
    for position, child in enumerate(node.children):
        binds = kind(node) == "term" and head(child) in ("SERIES", "LIMIT")
        if binds and name in indices_of(child, node.children[position + 1 :]):
            return False
        if _is_free_in(name, child):
            return True
    return False
