"""Recognises Leibniz's notation: ∂²Y/∂K∂L, d ln Y/d ln K and d/dx, stacked or with a slash."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from kmenta.proofs.reading import calculus, limits, references
from kmenta.proofs.reading.definitions import labelled_name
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
    sole_term,
    with_children,
)

if TYPE_CHECKING:
    from kmenta.proofs.reading.meaning import Meaning


class Leibniz(NamedTuple):
    """``sign`` is the d or ∂ above; each of ``below`` is what follows one below."""

    sign: Syntax
    operand: list[Syntax]
    below: list[list[Syntax]]
    unstated_order: int = 1


def is_differential(item: Syntax) -> bool:
    return head(item) == "PARTIAL" or (head(item) == "NAME" and item.children[0].value == Name("d"))


def in_fraction(factor: Syntax) -> Leibniz | None:
    if head(factor) != "fraction" or factor.children[0].children[0] != r"\frac":
        return None
    above, below = map(sole_term, factor.children[0].children[1:])
    if not (above and below and is_differential(above[0])):
        return None
    variables, length = _denominator(below)
    return Leibniz(above[0], above[1:], variables) if variables and length == len(below) else None


def take_inline(rest: list[Syntax]) -> Leibniz | None:
    """Take ``dy/dx`` or ``\\partial_x`` from the front of ``rest``, if it is there."""
    if not is_differential(rest[0]):
        return None
    if head(rest[0]) == "PARTIAL" and "below" in (
        scripts := scripts_of(rest[0], {"below", "above"})
    ):
        below = [[name] for name in sole_term(scripts["below"])]
        sign = rest.pop(0)
        if "above" in scripts or not below or any(kind(name) != "factor" for [name] in below):
            raise Unreadable(r"List the variables, as in \partial_{KK}.", sign)
        return Leibniz(with_children(sign, sign.children[:1]), [], below, len(below))
    slash = next((i for i, item in enumerate(rest) if kind(item) != "factor"), 0)
    variables, length = _denominator(rest[slash + 1 :])
    if kind(rest[slash]) != "SLASH" or not variables:
        return None
    found = Leibniz(rest[0], rest[1:slash], variables)
    del rest[: slash + 1 + length]
    return found


def _denominator(items: list[Syntax]) -> tuple[list[list[Syntax]], int]:
    """The variables in ``∂K ∂ln L`` at the start of ``items``, and the items that they take up."""
    variables, position = [], 0
    while position + 1 < len(items) and is_differential(items[position]):
        if len(items[position].children) > 1:
            break
        length = 2 if head(items[position + 1]) == "FUNCTION" else 1
        variable = items[position + 1 : position + 1 + length]
        if head(variable[-1]) not in ("NAME", "group"):
            break
        variables.append(variable)
        position += 1 + length
    return variables, position


def value_of(meaning: Meaning, written: Leibniz, scope: Scope) -> sp.Expr:
    variables = _variables(meaning, written, scope)

    def body(inner: Scope) -> sp.Expr:
        value = meaning.product(written.operand, inner)
        _require_dependence(meaning, written, value, variables, inner)
        return value

    return calculus.derivative(meaning, body, variables, scope)


def _order(meaning: Meaning, group: Syntax, scope: Scope) -> int:
    order = meaning.number(group, scope)
    if not (order.is_Integer and 1 <= order <= limits.DERIVATIVE_ORDER):
        cause = f"The order of a derivative is a whole number from 1 to {limits.DERIVATIVE_ORDER}."
        raise Unreadable(f"{cause} For several orders, give a family such as n = 1, 2, 3.", group)
    return int(order)


def _variables(meaning: Meaning, written: Leibniz, scope: Scope) -> list[calculus.Variable]:
    """In ∂²L/∂σ² the 2 below is an order; in ∂L/∂σ² it belongs to the variable."""
    stated = scripts_of(written.sign, {"above"}).get("above")
    order = _order(meaning, stated, scope) if stated else written.unstated_order
    variables = []
    for items in written.below:
        last, times = items[-1], 1
        labelled = labelled_name(last) in meaning.context.known
        counts = order != len(written.below) or (stated is not None and order == 1)
        if counts and not labelled and kind(last.children[-1]) == "above":
            times = _order(meaning, last.children[-1].children[1], scope)
            items = [*items[:-1], with_children(last, last.children[:-1])]
        variables += [_variable(meaning, items, scope)] * times
    if len(variables) != order:
        cause = f"The order is {order} above and {len(variables)} below. Make them agree."
        raise Unreadable(cause, written.sign)
    return variables


def _variable(meaning: Meaning, items: list[Syntax], scope: Scope) -> calculus.Variable:
    labelled = labelled_name(items[0]) if len(items) == 1 else None
    name = labelled if labelled in meaning.context.known else bare_name(items[0])
    if name and len(items) == 1:
        return calculus.Variable(references.resolved(meaning, name, scope), items[0])
    names = {name for item in items for name in names_in(item)}
    if len(names) != 1:
        cause = "Differentiate by one name, or its logarithm: call this k, and write the rest in k."
        raise Unreadable(cause, items[0])
    name = references.resolved(meaning, names.pop(), scope)
    return calculus.Variable(name, items[0], lambda inner: meaning.product(items, inner))


def _require_dependence(
    meaning: Meaning,
    written: Leibniz,
    value: sp.Expr,
    variables: list[calculus.Variable],
    scope: Scope,
) -> None:
    """Nobody writes dy/dx for a constant y, so the dependence has been left unsaid."""
    for name, _, _ in variables:
        if name not in scope.varying or depends_on(meaning, value, name, scope):
            continue
        names = {each for item in written.operand for each in names_in(item)}
        total = head(written.sign) != "PARTIAL" or name == Name("t")
        undefined = len(names) == 1 and meaning.symbol(*names) in value.free_symbols
        if undefined or (total and value.free_symbols):
            cause = f"How this depends on {name.latex} is not given. Define it, or list it under"
            raise Unreadable(f"{cause} functions, as in y({name.latex}).", written.operand[0])


def depends_on(meaning: Meaning, value: sp.Expr, name: Name, scope: Scope) -> bool:
    """Whether ``value`` has the variable in it, if only as one of a summed family."""
    summed = (meaning.names.get(member) for member in value.atoms(sp.Indexed))
    return bool(value.has(scope.values[name])) or any(n and n.stem == name.stem for n in summed)
