"""The value of one factor: a number, name, bracket, fraction, root or matrix, with its scripts."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp
from lark import Token

from kmenta.proofs.reading import arithmetic, calculus, functions, limits, references
from kmenta.proofs.reading.clauses import line_of
from kmenta.proofs.reading.definitions import labelled_name
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import (
    Syntax,
    bare_atom,
    bare_name,
    brackets,
    kind,
    listed,
    only_expression,
    sole_term,
    tokens_in,
    with_children,
)
from kmenta.proofs.statement import odd_root

if TYPE_CHECKING:
    from kmenta.proofs.reading.meaning import Meaning

_LABEL = re.compile(r"\((\d+|[a-z])\)|\d?[A-Z]{2,}")
ONE = Token("NUMBER", "1")
_RELATIONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
_MISPLACED = {
    "DOTS": r"What the dots stand for would be a guess. Write \sum or \prod, or all the terms.",
    "SET": r"A set of numbers can only follow \in, in an assumption.",
    "PARTIAL": r"Write a partial derivative as \frac{\partial Y}{\partial K}.",
    "MOMENT": "This needs something to act on.",
}


def factor_value(meaning: Meaning, factor: Syntax, scope: Scope) -> sp.Expr:
    atom = factor.children[0]
    if kind(atom) == "NAME" and len(factor.children) > 1:
        labelled = labelled_name(with_children(factor, factor.children[:2]))
        if labelled and _is_a_name(meaning, labelled, atom, scope):
            rest = with_children(factor, [atom, *factor.children[2:]])
            return with_scripts(meaning, lambda s: meaning.named(labelled, atom, s), rest, scope)
        if atom.value != Name("e"):
            _require_no_label(factor.children[1])
    return with_scripts(meaning, lambda s: _atom_value(meaning, atom, s), factor, scope)


def _is_a_name(meaning: Meaning, name: Name, at: Syntax, scope: Scope) -> bool:
    listed_names = meaning.context.listed
    if name in scope.values or any(
        each.match(name, each.letters) is not None for each in listed_names
    ):
        return True
    return references.defined(meaning, name, at, scope) is not None


def _require_no_label(script: Syntax) -> None:
    """x^{(1)} and b^{OLS} are seldom powers."""
    if kind(script) == "above" and _LABEL.fullmatch(script.children[0].value):
        cause = (
            r"Is this a power or a label? Write \cdot or \text{...}, or list the name under names."
        )
        raise Unreadable(cause, script.children[1])


def _require_no_transpose(meaning: Meaning, value: sp.Expr, script: Syntax) -> None:
    """In X^T, with a T that is used for nothing else, X must be a matrix that was not declared."""
    capitals = all(symbol.name[0].isupper() for symbol in value.free_symbols)
    is_number = value.is_number or value.has(sp.exp) or value.as_coeff_Add()[0] != 0
    if (
        capitals
        and not is_number
        and Name("T") not in meaning.context.known | meaning.outside_exponents
    ):
        cause = r"If this is a transpose, declare the matrix: X \in \mathbb{R}^{n \times k}."
        raise Unreadable(f"{cause} If it is a power, list T under names.", script)


def with_scripts(meaning: Meaning, base: calculus.Body, factor: Syntax, scope: Scope) -> sp.Expr:
    """``base`` with the scripts of ``factor`` applied in turn."""
    atom, *scripts = factor.children
    kinds = [kind(script) for script in scripts]
    if "below" in kinds:
        below = scripts[kinds.index("below")]
        if kinds in (["below", "above"], ["above", "below"]) or tokens_in(below, "RELATION"):
            with meaning.apart():
                picks_entry = not tokens_in(below, "RELATION") and base(scope).is_Matrix
            if not picks_entry:
                return calculus.evaluated(meaning, base, atom, factor, scope)
    for first, second in pairwise(scripts):
        if kind(first) == kind(second) == "above":
            raise Unreadable("This is a second exponent. Use braces or brackets.", second)
    value = base(scope)
    for script in sorted(scripts, key=lambda script: kind(script) == "below" and value.is_Matrix):
        value = _scripted(meaning, value, script, scope)
    return value


def _scripted(meaning: Meaning, value: sp.Expr, script: Syntax, scope: Scope) -> sp.Expr:
    of_matrices = value.is_Matrix or value in meaning.from_matrices
    if kind(script) == "above":
        if of_matrices and script.children[0].value in ("T", "-T", r"-\top"):
            value = references.transposed(value)
            return value if script.children[0].value == "T" else meaning.power(value, -1, script)
        if script.children[0].value == "T" and Name("T") not in scope.values:
            _require_no_transpose(meaning, value, script)
        return meaning.power(value, meaning.value(script.children[1], scope), script)
    if kind(script) == "PRIME":
        return references.transposed(value) if of_matrices else _primed(meaning, value, script)
    if kind(script) == "BANG":
        return sp.factorial(functions.modest(value, script))
    if kind(script) == "SIDE" and script == "+":
        meaning.note("(x)^+ is the positive part, max(x, 0).")
        return sp.Max(arithmetic.scalar(value, script), 0)
    if kind(script) == "PERCENT" and value.is_Rational:
        return value / 100
    if kind(script) == "below" and value.is_Matrix:
        return references.entry(value, _entry_place(meaning, script.children[1], scope), script)
    if kind(script) == "below":
        raise Unreadable("A subscript belongs on a name or on a matrix.", script)
    raise Unreadable("This cannot stand here.", script)


def _entry_place(meaning: Meaning, group: Syntax, scope: Scope) -> list[sp.Expr]:
    atom = bare_atom(group)
    if atom is not None and kind(atom) == "NUMBER" and atom.isdigit():
        return [sp.Integer(digit) for digit in atom]
    if len(items := sole_term(group)) > 1:
        return [meaning.product([item], scope) for item in items]
    return [meaning.number(index, scope) for index in listed(group)]


def _primed(meaning: Meaning, value: sp.Expr, prime: Syntax) -> sp.Expr:
    """A prime on a bracket with one variable, as in (x^2)', is its derivative."""
    symbols = list(value.free_symbols)
    if prime == "'" and len(symbols) == 1 and str(symbols[0]).islower() and not value.is_Symbol:
        meaning.note(f"A prime on a bracket is the derivative by {symbols[0]}.")
        return sp.Derivative(value, symbols[0])
    cause = r"For a transpose, declare the matrices, as in X \in \mathbb{R}^{n \times k}."
    raise Unreadable(rf"{cause} For a derivative, write \frac{{d}}{{dx}}.", prime)


def _atom_value(meaning: Meaning, atom: Syntax, scope: Scope) -> sp.Expr:
    match kind(atom):
        case "NUMBER":
            return sp.Rational(str(atom))
        case "NAME":
            return meaning.named(atom.value, atom, scope)
        case "INFINITY":
            return sp.oo
        case "group":
            return _bracketed(meaning, atom, scope)
        case "fraction":
            return _fraction(meaning, atom, scope)
        case "root":
            return _root(meaning, atom, scope)
        case "integral":
            return calculus.integral(meaning, atom, scope)
        case "matrix":
            is_cases = atom.children[0].endswith("cases")
            return (_cases if is_cases else _matrix)(meaning, atom, scope)
    raise Unreadable(_MISPLACED[kind(atom)], atom)


def _bracketed(meaning: Meaning, group: Syntax, scope: Scope) -> sp.Expr:
    pair = brackets(group)
    if pair == r"\{.":
        if (array := bare_atom(group)) is None or kind(array) != "matrix":
            raise Unreadable("This brace is not closed.", group)
        return _cases(meaning, array, scope)
    if pair in ("(]", "[)"):
        raise Unreadable(r"An interval can only follow \in, in an assumption.", group)
    value = meaning.value(group, scope)
    if pair == "||":
        return arithmetic.determinant(value, group) if value.is_Matrix else sp.Abs(value)
    if pair == r"\|\|":
        if not value.is_Matrix or 1 not in value.shape:
            raise Unreadable("A norm needs a vector. Declare one, or define its entries.", group)
        column = value if value.shape[1] == 1 else references.transposed(value)
        return sp.sqrt(arithmetic.multiply([references.transposed(column), column], group))
    if pair in (r"\lfloor\rfloor", r"\lceil\rceil"):
        return (sp.floor if "floor" in pair else sp.ceiling)(arithmetic.scalar(value, group))
    return value


def _fraction(meaning: Meaning, fraction: Syntax, scope: Scope) -> sp.Expr:
    command, above, below = fraction.children
    numerator, denominator = meaning.value(above, scope), meaning.number(below, scope)
    if command == r"\binom":
        return sp.binomial(functions.modest(numerator, above), functions.modest(denominator, below))
    return arithmetic.multiply([numerator, meaning.power(denominator, -1, below)], command)


def _root(meaning: Meaning, root: Syntax, scope: Scope) -> sp.Expr:
    sign, *degrees, group = root.children
    radicand = meaning.number(group, scope)
    degree = meaning.number(degrees[0], scope) if degrees else sp.Integer(2)
    if degree.is_Integer and degree > 1 and degree % 2:
        return odd_root(radicand, degree)
    return meaning.power(radicand, meaning.power(degree, -1, sign), sign)


def _matrix(meaning: Meaning, matrix: Syntax, scope: Scope) -> sp.Expr:
    begin, *rows, _ = matrix.children
    if max(len(rows), len(rows[0].children)) > limits.MATRIX_ROWS:
        raise Unreadable(f"A matrix may have {limits.MATRIX_ROWS} rows and columns.", begin)
    if any(len(row.children) != len(rows[0].children) for row in rows):
        raise Unreadable("The rows of this matrix differ in length.", begin)
    if not all(cell.children for row in rows for cell in row.children):
        raise Unreadable("An entry of this matrix is empty. Write 0 if it is zero.", begin)
    entries = [[meaning.number(only_expression(c), scope) for c in row.children] for row in rows]
    meaning.has_matrices = True
    value = sp.ImmutableMatrix(entries)
    if begin == "vmatrix":
        return arithmetic.determinant(value, begin)
    return value[0, 0] if value.shape == (1, 1) else value


def _cases(meaning: Meaning, matrix: Syntax, scope: Scope) -> sp.Expr:
    begin, *rows, _ = matrix.children
    branches = []
    for row in rows:
        clauses = [clause for cell in row.children for clause in cell.children]
        if len(row.children) != 2 or len(clauses) < 2 or kind(clauses[0]) != "sum":
            raise Unreadable("Write each case as value & condition.", row if clauses else begin)
        condition = _condition(meaning, clauses[1:], row.children[1], scope)
        if condition is not sp.false:
            with meaning.apart():  # a branch need be defined only where it applies
                branches.append((meaning.number(clauses[0], scope), condition))
    return sp.Piecewise(*branches) if branches else sp.nan


def _condition(meaning: Meaning, clauses: list[Syntax], cell: Syntax, scope: Scope) -> sp.Basic:
    if any(kind(c) == "OTHERWISE" for c in clauses):
        return sp.true
    line = line_of(with_children(cell, [c for c in clauses if kind(c) != "CONDITION"]))
    parts = []
    for chain in line.chains:
        values = [meaning.number(side, scope) for side in chain.sides]
        for (left, right), sign in zip(pairwise(values), chain.signs, strict=True):
            if (
                sign not in _RELATIONS
                or sp.nan in (left, right)
                or (left - right).is_extended_real is False
            ):
                raise Unreadable("A case needs an equation or inequality between numbers.", sign)
            parts.append(_RELATIONS[sign](left, right))
    if not parts or line.family.ranges:
        raise Unreadable("A case needs an equation or inequality.", clauses[-1])
    return sp.And(*parts)


def shape_of(meaning: Meaning, within: Syntax) -> tuple[sp.Expr, sp.Expr]:
    """The rows and columns of ℝ^{n × k}, or of the column ℝ^n."""
    numbers, script, *others = within.children
    if others or kind(script) != "above" or numbers.value != Name(r"\mathbb{R}"):
        raise Unreadable(r"Declare a matrix as \mathbb{R}^{n \times k}.", within)
    items = sole_term(script.children[1])
    cross = next((i for i, item in enumerate(items) if kind(item) == "TIMES"), None)
    if cross is None:
        if len(items) > 1 and any(bare_name(item) == Name("x") for item in items):
            raise Unreadable(r"Write \times between the two sizes.", script)
        sizes = [meaning.number(script.children[1], Scope()), sp.S.One]
    else:
        sizes = [meaning.product(part, Scope()) for part in (items[:cross], items[cross + 1 :])]
    rows, columns = (meaning.as_size(size, script) for size in sizes)
    return rows, columns
