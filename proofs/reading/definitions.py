"""Definitions, and finding the one that gives a name its meaning."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import sympy as sp

from kmenta.proofs.reading.clauses import Chain, Family, Member
from kmenta.proofs.reading.derived import Derived
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.moments import moment_at
from kmenta.proofs.reading.names import INDEX_LETTERS, Name
from kmenta.proofs.reading.syntax import (
    Syntax,
    bare_atom,
    bare_name,
    brackets,
    head,
    kind,
    listed,
    mentions,
    names_in,
    sole_term,
)


@dataclass(frozen=True, eq=False)
class Definition:
    """A name's meaning: a ``body``, a formula of a derivation, or neither for an unknown function.

    ``member`` holds the values of the indices, where this is one of a family of definitions.
    """

    name: Name
    source: str
    parameters: tuple[Name, ...] = ()
    body: Syntax = None
    is_logarithm: bool = False
    derived: tuple[Derived, str] | None = None
    member: Member = field(default_factory=dict)


def definition_of(left: Syntax, source: str) -> Definition | None:
    """What a left side such as ``Y``, ``f(k)``, ``R^2`` or ``\\ln Y`` defines, without a body."""
    items = sole_term(left)
    if not items or any(kind(item) != "factor" for item in items):
        return None
    if len(items) == 2 and bare_atom(items[0]) == "ln":
        atom = bare_atom(items[1])
        in_brackets = atom is not None and kind(atom) == "group" and brackets(atom) != "||"
        name = bare_name(atom if in_brackets else items[1])
        return Definition(name, source, is_logarithm=True) if name else None
    moment, length = moment_at(items, {}) or (None, 0)
    is_moment = moment and (head(items[0]) == "MOMENT" or not _is_parameter_list(items[1]))
    if moment and is_moment and length == len(items):
        return Definition(moment, source)
    name = labelled_name(items[0]) or bare_name(items[0])
    if name and len(items) == 1:
        return Definition(name, source)
    if name and len(items) == 2 and _is_parameter_list(items[1]):
        parameters = [bare_name(each) for each in listed(bare_atom(items[1]))]
        if len(set(parameters)) == len(parameters):
            return Definition(name, source, tuple(filter(None, parameters)))
    return None


def _is_parameter_list(factor: Syntax) -> bool:
    atom = bare_atom(factor)
    if atom is None or kind(atom) != "group" or brackets(atom) != "()":
        return False
    return all(map(bare_name, listed(atom)))


def labelled_name(factor: Syntax) -> Name | None:
    """``Q^d`` taken for a name, which it is if it has been defined or listed as one."""
    atom, *scripts = factor.children
    if kind(atom) == "NAME" and [kind(script) for script in scripts] == ["above"]:
        return atom.value.marked(scripts[0].children[0].value)  # type: ignore[no-any-return]
    return None


def defined_by(chain: Chain) -> list[Definition]:
    """The definitions in ``a = b = 1/2``; none if the chain is another kind of relation."""
    if not set(chain.signs) <= {"=", ":="}:
        return []
    found = [definition_of(side, chain.source) for side in chain.sides[:-1]]
    if None in found[1:]:
        cause = "A definition has one =. State the second equation as a claim."
        raise Unreadable(cause, chain.signs[1])
    return [replace(each, body=chain.sides[-1]) for each in found if each and found[0]]


def over_family(definition: Definition, family: Family) -> Iterator[Definition]:
    """One definition for each name, with the indices that the name settles."""
    by_name = defaultdict(list)
    for member in family.members():
        indices = {name.latex: value for name, value in member.items()}
        name = definition.name.at(indices)
        by_name[replace(name, stem=_stem_at(name.stem, indices))].append(member)
    for name, members in by_name.items():
        shared = {k: v for k, v in members[0].items() if all(m[k] == v for m in members)}
        yield replace(definition, name=name, member=shared if name != definition.name else {})


def _stem_at(stem: str, indices: dict[str, sp.Expr]) -> str:
    """A moment's name holds the subscripts of its argument, as Var(a_{r}) does."""

    def filled(subscript: re.Match[str]) -> str:
        return "".join(str(indices.get(character, character)) for character in subscript[0])

    return re.sub(r"_\{[\w,]+\}", filled, stem) if stem.startswith(r"\operatorname") else stem


class Definitions:
    def __init__(self) -> None:
        self.by_name: dict[Name, Definition] = {}
        self._patterns: dict[str, list[Definition]] = defaultdict(list)

    def add(self, definition: Definition) -> None:
        self.by_name[definition.name] = definition
        if definition.name.letters and definition.body is not None:
            self._patterns[definition.name.stem].insert(0, definition)

    def find(self, written: Name, name: Name, at: Syntax) -> tuple[Definition, Member] | None:
        """The definition of ``name``, and the values that its indices take.

        ``written`` is the name before indices took their values. One of x_t also serves x_{t+1}.
        """
        if name in self.by_name:
            return self.by_name[name], {}
        for definition in self._patterns.get(name.stem, ()):
            letters = _index_letters(definition, written, name)
            values = definition.name.match(name, letters)
            if values and _reaches(definition, name, values, written != name, at):
                return definition, {Name(letter): value for letter, value in values.items()}
        return None


def _index_letters(definition: Definition, written: Name, name: Name) -> set[str]:
    """The letters of a subscript that are indices; the x of p_x is only a label."""
    bound = written.letters - {
        s.name for p in name.subscript for s in p.free_symbols if s.is_integer is None
    }
    return {
        letter
        for letter in definition.name.letters
        if letter in bound
        or (mentions(definition.body, letter) and (letter in INDEX_LETTERS or written != name))
    }


def _reaches(
    definition: Definition, name: Name, values: dict[str, sp.Expr], bound: bool, at: Syntax
) -> bool:
    """Whether the definition speaks of ``name``. A recursion is followed back to its start."""
    own = [n for n in names_in(definition.body) if (n.stem, n.marks) == (name.stem, name.marks)]
    if name in own:
        return False
    recursive = any(other.letters & set(values) for other in own)
    shifted = any(part.is_Add for part in definition.name.subscript)
    for letter, value in values.items():
        labels = {symbol.name for symbol in value.free_symbols if not symbol.is_integer}
        if not bound and not labels <= {*"ijkmnstNT"}:
            return False
        if any(mentions(definition.body, label) for label in labels - set(values)):
            cause = f"{definition.name.latex} is defined with this index. Define this apart."
            raise Unreadable(cause, at)
        step = value if value.is_Integer else value - sp.Symbol(letter)
        if (recursive or shifted) and not (step.is_Integer and step >= 0):
            if recursive and not value.is_Integer:
                cause = f"The recursion for {definition.name.latex} does not reach this date."
                raise Unreadable(f"{cause} State its equations under given.", at)
            return False
    return True
