"""Settles how far each operator in a row of factors reaches, and refuses where readers differ."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp

from kmenta.proofs.reading import (
    arithmetic,
    atoms,
    calculus,
    derivatives,
    functions,
    references,
    series,
)
from kmenta.proofs.reading.definitions import labelled_name
from kmenta.proofs.reading.faults import Unreadable, span
from kmenta.proofs.reading.moments import moment_at
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import (
    Syntax,
    bare_atom,
    bare_name,
    brackets,
    head,
    kind,
    listed,
    names_in,
    scripts_of,
    sole_term,
    with_children,
)

if TYPE_CHECKING:
    from kmenta.proofs.reading.meaning import Meaning

_OPERATORS = ("FUNCTION", "SERIES", "LIMIT", "integral")


def product(meaning: Meaning, rest: list[Syntax], scope: Scope) -> sp.Expr:
    """The value of a term. Like the functions below, it uses ``rest`` up from the front."""
    require_visible_grouping(rest, negated=False)
    _require_no_cross_product(meaning, rest, scope)
    first = rest[0]
    factors = [
        _evaluation(meaning, rest, scope)
        if "evaluation" in map(kind, rest)
        else _unit(meaning, rest, scope)
    ]
    while rest:
        link = rest.pop(0) if kind(rest[0]) in ("TIMES", "SLASH") else None
        if "evaluation" in map(kind, rest):
            raise Unreadable(r"Mark where this starts, with \left. and \right|.", rest[-1])
        value = _unit(meaning, rest, scope)
        if link is not None and kind(link) == "SLASH":
            if rest and kind(rest[0]) == "factor":
                cause = "Is this above the line or below it? Write (a/b) c or a/(b c)."
                raise Unreadable(cause, rest[0])
            value = meaning.power(arithmetic.scalar(value, link), -1, link)
        factors.append(value)
    if len(factors) == 1:
        return factors[0]
    value = arithmetic.multiply(factors, first)
    if not value.is_Matrix and any(factor.is_Matrix for factor in factors):
        meaning.from_matrices.add(value)
    return value


def require_visible_grouping(items: Sequence[Syntax], *, negated: bool) -> None:
    """Braces do not print, so ``2{a+b}`` shows 2a + b. Nor does the gap between two numbers."""
    for before, item in zip([None, *items], items, strict=False):
        if head(item) == "group" and brackets(item.children[0]) == "{}":
            inside = sole_term(item.children[0])
            is_argument = before is not None and head(before) == "FUNCTION"
            raised = len(item.children) > 1 and len(inside) != 1
            if raised or (not inside and not is_argument and (negated or len(items) > 1)):
                listed(item.children[0])
                raise Unreadable("Braces do not print. Put this in brackets ( ).", item)
        if before is not None and _is_number(before):
            if head(item) == "NUMBER":
                raise Unreadable(r"Is this one number or two? Join them, or write \cdot.", item)
            atom = bare_atom(item) if head(item) == "fraction" else None
            if atom and atom.children[0] == r"\frac" and all(map(_is_number, atom.children[1:])):
                raise Unreadable(r"Is this a mixed number or a product? Write + or \cdot.", item)


def _require_no_cross_product(meaning: Meaning, items: list[Syntax], scope: Scope) -> None:
    """X'X is no product of two numbers."""
    names = [item.children[0] if head(item) == "NAME" else None for item in items]
    for first, second in pairwise(names):
        if (
            first
            and second
            and first.value.marks == ("'",)
            and second.value.marked("'") == first.value
        ):
            with meaning.apart():
                is_number = meaning.named(first.value, first, scope).is_Symbol
            if is_number and first.value not in meaning.context.known:
                cause = (
                    r"If this is a transpose, declare the matrix: X \in \mathbb{R}^{n \times k}."
                )
                raise Unreadable(f"{cause} If not, list {first} under names.", first)


def _is_number(node: Syntax) -> bool:
    atom = bare_atom(node) if kind(node) in ("factor", "group") else None
    return atom is not None and kind(atom) == "NUMBER"


def _evaluation(meaning: Meaning, rest: list[Syntax], scope: Scope) -> sp.Expr:
    position = [kind(item) for item in rest].index("evaluation")
    before, bar = rest[:position], rest[position]
    del rest[: position + 1]
    outside = {name for item in before[:-1] for name in names_in(item)}
    if derivatives.in_fraction(before[-1]) and outside & set(names_in(bar)):
        raise Unreadable(r"Mark where this starts, with \left. and \right|.", bar)
    written = with_children(bar, before)
    return calculus.evaluated(meaning, lambda s: meaning.product(before, s), written, bar, scope)


def _unit(meaning: Meaning, rest: list[Syntax], scope: Scope) -> sp.Expr:
    """One factor, or an operator with all that it governs."""
    if kind(rest[0]) == "UNARY":
        return -_unit(meaning, rest, scope) if rest.pop(0) == "-" else _unit(meaning, rest, scope)
    if kind(rest[0]) != "factor":
        raise Unreadable("Something is missing before this.", rest[0])
    if inline := derivatives.take_inline(rest):
        return _derivative(meaning, inline, rest, scope)
    if (value := _moment(meaning, rest, scope)) is not None:
        return value
    factor = rest.pop(0)
    if written := derivatives.in_fraction(factor):
        return _stacked(meaning, written, factor, rest, scope)
    if head(factor) == "FUNCTION":
        return _function(meaning, factor, rest, scope)
    if head(factor) in ("SERIES", "LIMIT"):
        return _binding(meaning, factor, rest, scope)
    if head(factor) == "integral" and rest and kind(factor.children[0].children[-3]) != "sum":
        raise Unreadable("Put the dx at the end of the integral.", rest[0])
    may_be_call = head(factor) == "NAME" and rest and _is_bracket(rest[0])
    value = _call(meaning, factor, rest, scope) if may_be_call else None
    return atoms.factor_value(meaning, factor, scope) if value is None else value


def _is_bracket(item: Syntax) -> bool:
    return head(item) == "group" and brackets(item.children[0]) in ("()", "[]", r"\{\}", "{}")


def _require_operand(operator: Syntax, rest: list[Syntax]) -> None:
    if not rest or kind(rest[0]) not in ("factor", "UNARY"):
        raise Unreadable("This needs something to act on.", operator)


def _binding(meaning: Meaning, factor: Syntax, rest: list[Syntax], scope: Scope) -> sp.Expr:
    _require_operand(factor, rest)
    length = series.operand_length(factor, rest)
    operand, rest[:] = rest[:length], rest[length:]
    if head(factor) == "LIMIT":
        return calculus.limit(meaning, factor, operand, scope)
    if factor.children[0] == r"\prod" and kind(operand[-1]) == "factor" and len(operand) > 2:
        indices = {name.latex for name in series.indices_of(factor, operand)}
        used = {s for name in names_in(operand[-1]) for s in (name.latex, *name.letters)}
        if kind(operand[-2]) in ("SLASH", "TIMES") and not indices & used:
            raise Unreadable("Is this within the product or after it? Add brackets.", operand[-1])
    return series.value_of(meaning, factor, operand, scope)


def _stacked(
    meaning: Meaning, written: derivatives.Leibniz, factor: Syntax, rest: list[Syntax], scope: Scope
) -> sp.Expr:
    if written.operand:
        return atoms.with_scripts(
            meaning, lambda s: derivatives.value_of(meaning, written, s), factor, scope
        )
    scripts_of(factor, set())
    return _derivative(meaning, written, rest, scope)


def _derivative(
    meaning: Meaning, written: derivatives.Leibniz, rest: list[Syntax], scope: Scope
) -> sp.Expr:
    """d/dx acts on the rest of its term, unless a bracket or a dot may end it sooner."""
    if written.operand:
        return derivatives.value_of(meaning, written, scope)
    _require_operand(written.sign, rest)
    operand, rest[:] = list(rest), []
    closed = _is_bracket(operand[0]) and len(operand[0].children) == 1
    ends = [1] if closed and len(operand) > 1 else []
    ends += [i for i, item in enumerate(operand) if i and kind(item) == "TIMES"]
    ends += [
        i
        for i, item in enumerate(operand)
        if i and derivatives.in_fraction(item) and not derivatives.in_fraction(operand[i - 1])
    ]
    value = derivatives.value_of(meaning, written._replace(operand=operand), scope)
    for end in ends[:1]:
        tail = [with_children(operand[0], [atoms.ONE]), *operand[end:]]
        with meaning.apart():
            constant = meaning.product(tail, scope).free_symbols.isdisjoint(
                meaning.symbol(name.at(scope.indices))
                for items in written.below
                for name in names_in(items[-1])
            )
        if not constant or scope.values:
            raise Unreadable("Is this differentiated too? Bracket all that is.", operand[end])
    return value


def _function(meaning: Meaning, factor: Syntax, rest: list[Syntax], scope: Scope) -> sp.Expr:
    _require_operand(factor, rest)
    name = str(factor.children[0])
    if not _is_bracket(rest[0]):
        return functions.apply(meaning, factor, [_bare_argument(meaning, name, rest, scope)], scope)
    bracket = rest.pop(0)
    group = bracket.children[0]
    inside = sole_term(group)
    is_unclear = name in ("ln", "tr") or (brackets(group) == "{}" and name != "exp")
    if brackets(group) == "{}" and len(inside) == 1 and _is_bracket(inside[0]):
        group = inside[0].children[0] if len(inside[0].children) == 1 else group
    elif len(bracket.children) > 1 and is_unclear and not meaning.context.lexicon.plain:
        cause = rf"Does this act before \{name} or after? Write \{name}(x^2) or (\{name} x)^2."
        raise Unreadable(cause, bracket.children[1])

    def value(inner: Scope) -> sp.Expr:
        arguments = [meaning.value(argument, inner) for argument in listed(group)]
        return functions.apply(meaning, factor, arguments, inner)

    return atoms.with_scripts(meaning, value, bracket, scope)


def _bare_argument(meaning: Meaning, name: str, rest: list[Syntax], scope: Scope) -> sp.Expr:
    """Without brackets the argument is one factor, or a number with letters after it: ln 2π."""
    first, length = rest[0], 1
    while _is_number(first) and length < len(rest) and head(rest[length]) == "NAME":
        if span(rest[length])[0] > span(rest[length - 1])[1] + (length > 1):
            break
        length += 1
    if length > 1:
        value, rest[:] = meaning.product(rest[:length], scope), rest[length:]
    else:
        value = _unit(meaning, rest, scope)
    ahead = rest[1:2] if rest and kind(rest[0]) == "SLASH" else rest[:1]
    enclosed = head(first) == "group"
    if ahead and not enclosed and head(ahead[0]) not in (*_OPERATORS, "TIMES"):
        cause = rf"Is this within the argument of \{name}? Put the argument in brackets."
        raise Unreadable(cause, ahead[0])
    return value


def _call(meaning: Meaning, factor: Syntax, rest: list[Syntax], scope: Scope) -> sp.Expr | None:
    """A name before a bracket, if it is a function. Otherwise the two are a product."""
    token, *scripts = factor.children
    name, group = token.value, rest[0].children[0]
    if (labelled := labelled_name(factor)) in meaning.context.known and labelled:
        name, scripts = labelled, []
    order = _order_in_brackets(meaning, scripts, scope)
    is_function = references.function_named(meaning, name, token, scope) is not None
    special = None if is_function else functions.special(meaning, name, group, scope)
    if not (is_function or special):
        return _varied_function(meaning, name, token, rest, scope)
    if order is not None:
        name, scripts = Name(name.stem, name.subscript, name.marks + ("'",) * order), []
    elif scripts and not (
        len(scripts) == 1 and kind(scripts[0]) == "above" and _is_number(scripts[0].children[1])
    ):
        raise Unreadable("This cannot stand between a function and its bracket.", scripts[0])

    def value(inner: Scope) -> sp.Expr:
        arguments = [meaning.value(argument, inner) for argument in listed(group)]
        function = references.function_named(meaning, name, token, inner)
        if function:
            return references.apply(meaning, function, arguments, token)
        if special is None or len(arguments) > 1 or order:
            raise Unreadable(f"{name.latex} takes one argument here.", token)
        return special(arithmetic.scalar(arguments[0], group))

    bracket = rest.pop(0)
    return atoms.with_scripts(
        meaning, value, with_children(bracket, bracket.children + scripts), scope
    )


def _order_in_brackets(meaning: Meaning, scripts: list[Syntax], scope: Scope) -> int | None:
    """The n of the derivative f^{(n)}."""
    atom = bare_atom(scripts[0].children[1]) if [kind(s) for s in scripts] == ["above"] else None
    if atom is None or kind(atom) != "group" or brackets(atom) != "()":
        return None
    with meaning.apart():
        order = meaning.value(atom, scope)
    return int(order) if order.is_Integer and 0 <= order <= 50 else None


def _varied_function(
    meaning: Meaning, name: Name, token: Syntax, rest: list[Syntax], scope: Scope
) -> sp.Expr | None:
    """K(t) within a derivative by K is that variable. Else, warn of what looks like a function."""
    group = rest[0].children[0]
    variable = bare_name(group)
    definition = meaning.context.definitions.by_name.get(name)
    if definition and definition.parameters and name in scope.varying:
        if [bare_name(each) for each in listed(group)] != list(definition.parameters):
            raise Unreadable(f"{name.latex} is both a function and a variable here.", token)
        return atoms.with_scripts(meaning, lambda s: s.values[name], rest.pop(0), scope)
    if variable is None or brackets(group) == "{}" or name in scope.values:
        return None
    if meaning.has_matrices and meaning.named(name, token, scope).is_Matrix:
        return None
    call = f"{name.latex}({variable.latex})"
    if "'" in name.marks or variable in scope.varying:
        cause = (
            rf"If {call} is a function, define it or list it under functions; if not, write \cdot."
        )
        raise Unreadable(cause, token)
    meaning.note(f"{call} is a product, since {name.latex} is not defined as a function.")
    return None


def _moment(meaning: Meaning, rest: list[Syntax], scope: Scope) -> sp.Expr | None:
    found = moment_at(rest, scope.indices)
    if found is None:
        return None
    (name, length), first, context = found, rest[0], meaning.context
    if name not in context.known and head(first) == "NAME":
        letter = first.children[0].value
        if not meaning.is_free(letter, scope) or letter in meaning.standing_alone:
            return None
    as_written = (moment_at(rest, {}) or found)[0]
    if name not in context.known and as_written not in context.moments:
        cause = "Expectations, variances and probability limits are not worked out. Define this one"
        raise Unreadable(rf"{cause} by its formula. If E is a number, write E \cdot (...).", first)
    last = rest[length - 1]
    del rest[:length]
    if head(last) != "group":
        return meaning.named(name, first, scope)
    return atoms.with_scripts(meaning, lambda s: meaning.named(name, first, s), last, scope)
