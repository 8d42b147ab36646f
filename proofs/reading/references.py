"""What a name stands for: a bound value, a definition, a function's value, or only itself."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from kmenta.proofs.reading import arithmetic, calculus
from kmenta.proofs.reading.definitions import Definition
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import Syntax

if TYPE_CHECKING:
    from kmenta.proofs.reading.meaning import Meaning

_CONSTANTS = {Name("e"): (sp.E, "e is Euler's number."), Name(r"\pi"): (sp.pi, "π is 3.14159...")}
_DECLARE = r"Declare it, as in assume = ['X \in \mathbb{R}^{n \times k}'], or define its entries."


def resolved(meaning: Meaning, written: Name, scope: Scope) -> Name:
    """``written`` with values for its indices, and for a count such as n that has been defined."""
    name = written.at(scope.indices)
    for letter in sorted(name.letters & {"n", "N", "T"}):
        definition = meaning.context.definitions.by_name.get(Name(letter))
        if definition and not definition.parameters and name not in meaning.context.known:
            count = meaning.expand(definition, Scope(), 0)
            name = name.at({letter: count}) if count.is_Integer else name
    return name


def value_of(meaning: Meaning, written: Name, at: Syntax, scope: Scope) -> sp.Expr:
    name = resolved(meaning, written, scope)
    if name in scope.values:
        return scope.values[name]
    if found := defined(meaning, written, at, scope):
        definition, inner = found
        return meaning.expand(definition, inner, at)
    for reading in (_declared_matrix, _transpose, _derivative, _entry, _identity, _constant):
        value = reading(meaning, name, at, scope)
        if value is not None:
            return value
    _require_plain(meaning, name, at, scope)
    return meaning.symbol(name)


def defined(
    meaning: Meaning, written: Name, at: Syntax, scope: Scope
) -> tuple[Definition, Scope] | None:
    """The definition of a name, and the scope in which its body is read."""
    found = meaning.context.definitions.find(written, resolved(meaning, written, scope), at)
    if found is None:
        return None
    definition, indices = found
    if not indices:  # x_t itself, reached from a place where t stands for another date
        indices = {Name(s): sp.Symbol(s) for s in definition.name.letters & set(scope.indices)}
    return definition, meaning.with_member(scope, definition.member | indices)


def function_named(
    meaning: Meaning, written: Name, at: Syntax, scope: Scope
) -> tuple[Definition, Scope, list[Name]] | None:
    """The function behind f, f', F_K or ẏ, with the variables by which it is differentiated."""
    if resolved(meaning, written, scope) in scope.values:
        return None
    if found := defined(meaning, written, at, scope):
        return (*found, []) if found[0].parameters else None
    for shorter, letters in _underived(written):
        if found_shorter := function_named(meaning, shorter, at, scope):
            definition, inner, earlier = found_shorter
            variables = _variables(definition, letters, at)
            if variables is not None:
                return definition, inner, earlier + variables
    return None


def _underived(name: Name) -> list[tuple[Name, list[str]]]:
    """Each way to take ``name`` for a derivative: of which name, and by which letters."""
    ways = []
    if "'" in name.marks:
        marks = list(name.marks)
        marks.remove("'")
        ways.append((replace(name, marks=tuple(marks)), ["'"]))
    if dotted := re.fullmatch(r"\\(d?)dot\{(.*)\}", name.stem):
        ways.append((replace(name, stem=dotted[2]), ["t"] * (1 + len(dotted[1]))))
    if name.subscript:
        ways.append((replace(name, subscript=()), [str(part) for part in name.subscript]))
    return ways


def _variables(function: Definition, letters: list[str], at: Syntax) -> list[Name] | None:
    parameters = {parameter.latex: parameter for parameter in function.parameters}
    if letters == ["'"]:
        if len(parameters) > 1:
            cause = rf"{function.name.latex} has several variables. Write \partial, not a prime."
            raise Unreadable(cause, at)
        return list(function.parameters)
    if len(parameters) > 1 or function.body is None:
        parameters |= {str(place): p for place, p in enumerate(function.parameters, 1)}
    return [parameters[letter] for letter in letters] if set(letters) <= set(parameters) else None


def apply(
    meaning: Meaning,
    function: tuple[Definition, Scope, list[Name]],
    arguments: list[sp.Expr] | None,
    at: Syntax,
) -> sp.Expr:
    """A function's value. Without ``arguments`` it is taken at its own variables."""
    definition, scope, variables = function
    if arguments is not None:
        if len(arguments) != len(definition.parameters):
            own = ", ".join(parameter.latex for parameter in definition.parameters)
            cause = (
                rf"{definition.name.latex} is a function of ({own}). For a product, write \cdot."
            )
            raise Unreadable(cause, at)
        scope = scope.with_values(dict(zip(definition.parameters, arguments, strict=True)))
    if not variables:
        return meaning.expand(definition, scope, at)
    by = [calculus.Variable(variable, at) for variable in variables]
    return calculus.derivative(meaning, lambda s: meaning.expand(definition, s, at), by, scope)


def _derivative(meaning: Meaning, name: Name, at: Syntax, scope: Scope) -> sp.Expr | None:
    if function := function_named(meaning, name, at, scope):
        meaning.note(f"{name.latex} is a derivative of {function[0].name.latex}.")
        return apply(meaning, function, None, at)
    for shorter, letters in _underived(name):
        is_dotted = shorter.stem != name.stem
        is_partial = shorter.subscript != name.subscript and "t" not in letters
        if is_dotted or (is_partial and name not in meaning.context.mentioned):
            value = _implied_derivative(meaning, name, shorter, letters, at, scope)
            if value is not None:
                return value
    return None


def _implied_derivative(
    meaning: Meaning, name: Name, whole: Name, letters: list[str], at: Syntax, scope: Scope
) -> sp.Expr | None:
    """Y_K and Ẏ, where Y is defined by a formula in K or t and they are not defined."""
    defines = meaning.context.definitions.by_name
    if name in meaning.context.known or whole not in defines or meaning.is_being_defined(whole):
        return None
    with meaning.apart():
        value = value_of(meaning, whole, at, Scope())
    if value.is_Matrix or not set(letters) <= {str(symbol) for symbol in value.free_symbols}:
        return None
    meaning.note(f"{name.latex} is a derivative of {whole.latex}.")
    by = [calculus.Variable(Name(letter), at) for letter in letters]
    return calculus.derivative(meaning, lambda s: value_of(meaning, whole, at, s), by, scope)


def _declared_matrix(meaning: Meaning, name: Name, at: Syntax, _: Scope) -> sp.Expr | None:
    for declared, shape in meaning.shapes.items():
        if declared == name or declared.match(name, declared.letters & {"i", "j", "t"}):
            if isinstance(meaning.symbol(name), sp.Indexed):
                raise Unreadable("A sum of matrices needs numbers for its bounds.", at)
            return sp.MatrixSymbol(name.latex, *shape)
    return None


def _transpose(meaning: Meaning, name: Name, at: Syntax, scope: Scope) -> sp.Expr | None:
    mark = next((mark for mark in name.marks if mark in ("'", r"\top")), None)
    if mark is None:
        return None
    marks = list(name.marks)
    marks.remove(mark)
    plain = replace(name, marks=tuple(marks))
    if function_named(meaning, plain, at, scope) and mark == "'":
        return None
    value = _matrix_named(meaning, plain, at, scope)
    if value is None and mark != "'":
        raise Unreadable(f"{plain.latex} is not known to be a matrix. {_DECLARE}", at)
    return None if value is None else transposed(value)


def transposed(value: sp.Expr) -> sp.Expr:
    if isinstance(value, sp.MatrixBase | sp.Identity):
        return value.T
    return sp.Transpose(value) if value.is_Matrix else value


def _matrix_named(meaning: Meaning, name: Name, at: Syntax, scope: Scope) -> sp.Expr | None:
    """The value of ``name`` if it is a matrix, or a number that came from matrices."""
    if not (meaning.has_matrices or meaning.context.has_derived) or meaning.is_being_defined(name):
        return None
    with meaning.apart() as powers:
        value = value_of(meaning, name, at, scope)
    if not (value.is_Matrix or value in meaning.from_matrices):
        return None
    meaning.powers += powers
    return value


def _entry(meaning: Meaning, name: Name, at: Syntax, scope: Scope) -> sp.Expr | None:
    whole = replace(name, subscript=())
    if not name.subscript or whole not in meaning.context.known:
        return None
    matrix = _matrix_named(meaning, whole, at, scope)
    if matrix is None or not matrix.is_Matrix:
        return None
    own = (meaning.names.get(symbol, whole) for symbol in matrix.free_symbols)
    if any(each.stem == name.stem and each.subscript for each in own):
        return None  # the matrix is made of such names, which may count from 0
    meaning.note(f"{name.latex} is an entry of {whole.latex}.")
    return entry(matrix, list(name.subscript), at)


def entry(matrix: sp.Expr, place: list[sp.Expr], at: Syntax) -> sp.Expr:
    """An entry, counting from 1. A vector needs one index."""
    if len(place) == 1 and 1 in matrix.shape:
        place = [sp.S.One, *place] if matrix.shape[0] == 1 else [*place, sp.S.One]
    if len(place) != 2 or not all(index.is_Integer for index in place):
        raise Unreadable("An entry of a matrix is picked by numbers, as in A_{12}.", at)
    for index, size in zip(place, matrix.shape, strict=True):
        if index < 1 or (sp.S(size).is_Integer and index > size):
            raise Unreadable("The matrix has no such entry. Rows and columns count from 1.", at)
    return matrix[place[0] - 1, place[1] - 1]


def _identity(meaning: Meaning, name: Name, at: Syntax, scope: Scope) -> sp.Expr | None:
    if name.marks or not meaning.is_free(name, scope):
        return None
    if name.latex == r"\mathbf{0}":
        return sp.S.Zero
    if name.stem != r"\mathbf{I}" and not (name.stem == "I" and meaning.has_matrices):
        return None
    meaning.note(f"{name.latex} is an identity matrix.")
    if not name.subscript:
        return arithmetic.UNSIZED_IDENTITY
    size = name.latex.partition("_")[2].strip("{}")
    count = sp.Integer(size) if size.isdigit() else value_of(meaning, Name(size), at, scope)
    return sp.Identity(meaning.as_size(count, at))


def _constant(meaning: Meaning, name: Name, _: Syntax, scope: Scope) -> sp.Expr | None:
    if name not in _CONSTANTS or not meaning.is_free(name, scope):
        return None
    constant, note = _CONSTANTS[name]
    meaning.note(note)
    return constant


def _require_plain(meaning: Meaning, name: Name, at: Syntax, scope: Scope) -> None:
    """Refuse a name that would be a constant real number here, and is surely meant as more."""
    if name in meaning.context.known:
        return
    if re.search(r"\\(mathbf|vec)\b", name.stem):
        raise Unreadable(f"{name.latex} looks like a matrix or vector. {_DECLARE}", at)
    if name.marked("2") in meaning.context.definitions.by_name:
        cause = f"Only the square of {name.latex} is defined. State that equation under given."
        raise Unreadable(cause, at)
    for variable in scope.varying:
        if variable.latex in name.letters & {"t", "n", "T", "N"}:
            cause = f"{name.latex} varies with {variable.latex} in a way that is not given."
            raise Unreadable(f"{cause} Define it, or write it as a function.", at)
