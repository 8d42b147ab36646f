"""Sums and products over an index, and how far they and limits reach."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp

from kmenta.proofs.reading import arithmetic, limits
from kmenta.proofs.reading.calculus import bounds_of, entrywise
from kmenta.proofs.reading.clauses import line_of
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import Syntax, bare_name, head, kind, names_in, tokens_in

if TYPE_CHECKING:
    from kmenta.proofs.reading.meaning import Meaning


def value_of(meaning: Meaning, factor: Syntax, operand: list[Syntax], scope: Scope) -> sp.Expr:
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
        return entrywise(lambda f: sp.Sum(f, (index, *values)), term, factor)

    return over(_ranges(meaning, factor, operand, scope), scope)


def _ranges(
    meaning: Meaning, factor: Syntax, operand: list[Syntax], scope: Scope
) -> list[tuple[Name, Sequence[sp.Expr] | sp.Tuple]]:
    """Each index with its values, or with its two bounds in a ``Tuple``."""
    below, above = bounds_of(factor)
    names = indices_of(factor, operand)
    clauses = [] if below is None else below.children[1].children[::2]
    chain = clauses[-1].children if clauses and kind(clauses[-1]) == "chain" else []
    signs = [str(sign) for sign in chain[1::2]]
    if not names or any(kind(clause) == "chain" for clause in clauses[:-1]):
        raise Unreadable(r"Give the index and its bounds, as in \sum_{i=1}^n.", factor)
    is_list = below and not above and signs in (["="], [r"\in"]) and tokens_in(below, "COMMA")
    if below and is_list and (ranges := line_of(below.children[1]).family.ranges):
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
        raise Unreadable(r"Give the index two bounds, as in \sum_{i=1}^n.", factor)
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
    below = bounds_of(factor)[0]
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
