"""Sorts what stands between the commas of a line into relations, index ranges and conditions."""

import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from math import prod

import sympy as sp

from kmenta.proofs.reading import limits
from kmenta.proofs.reading.faults import Unreadable, pointing_into, span
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scanner import Lexicon
from kmenta.proofs.reading.syntax import (
    Syntax,
    bare_atom,
    bare_name,
    brackets,
    kind,
    listed,
    parse,
    sole_term,
    tokens_in,
)

Member = dict[Name, sp.Expr]
_TESTS = {"!=": operator.ne, "<": operator.lt, "<=": operator.le}
_TESTS |= {">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class Chain:
    """``a < b <= c``, with its signs. An explanation follows "where", and may define a name."""

    sides: tuple[Syntax, ...]
    signs: tuple[Syntax, ...]
    source: str
    is_explanation: bool = False
    is_range: bool = False  # part of what i = 1, ..., n comes to


@dataclass(frozen=True)
class Family:
    """``r = 1, 2; q != r``: the values of each index, and the constraints among them."""

    ranges: dict[Name, tuple[sp.Expr, ...]] = field(default_factory=dict)
    constraints: tuple[Chain, ...] = ()

    def __or__(self, other: "Family") -> "Family":
        return Family(self.ranges | other.ranges, self.constraints + other.constraints)

    def absorb(self, chains: Iterable[Chain]) -> tuple["Family", list[Chain]]:
        """The family with those ``chains`` that constrain its indices, and the other chains."""
        family, others = self, []
        for chain in chains:
            names = [name for side in chain.sides if (name := bare_name(side))]
            ranged = [name for name in names if name in family.ranges]
            simple = all(_literal(side) is not None for side in chain.sides)
            free = [name for name in names if name not in ranged]
            shares_range = chain.signs == ("!=",) and all(map(_is_index, free))
            if ranged and simple and set(chain.signs) <= set(_TESTS) and (shares_range or not free):
                family |= Family(dict.fromkeys(free, family.ranges[ranged[0]]), (chain,))
            else:
                others.append(chain)
        return family, others

    def members(self) -> list[Member]:
        """Each combination of values; a single empty one where there is no index."""
        if prod(map(len, self.ranges.values())) > limits.FAMILY_MEMBERS:
            cause = f"An index family may have {limits.FAMILY_MEMBERS} members. Split it."
            raise Unreadable(cause, 0)
        members = [dict(zip(self.ranges, v, strict=True)) for v in product(*self.ranges.values())]
        for chain in self.constraints:
            with pointing_into(chain.source):
                members = [member for member in members if _satisfies(member, chain)]
                if not members:
                    raise Unreadable("No values of the indices satisfy this.", chain.signs[0])
        return members


@dataclass(frozen=True)
class Line:
    """What one text states, for which indices, and under which conditions."""

    chains: tuple[Chain, ...]
    family: Family
    conditions: tuple[Chain, ...]


def read_line(text: str, lexicon: Lexicon) -> Line:
    return line_of(parse(text, lexicon), text)


def line_of(clauses: Syntax, source: str = "") -> Line:
    stated: list[Chain] = []
    conditions: list[Chain] = []
    family, target, explains = Family(), stated, False
    with pointing_into(source):
        for separator, run in _runs(clauses):
            if separator is not None and kind(separator) == "IMPLIES":
                if conditions or not stated:
                    raise Unreadable("State one implication: premises, then conclusion.", separator)
                conditions, stated = stated, []
                target = stated
            elif separator is not None and kind(separator) == "CONDITION":
                target = conditions
                if not stated and run:  # a leading "for all x > 0," governs what follows
                    conditions += _chains(run[:1], source)[0] if len(run) > 1 else []
                    run, target = (run[1:], stated) if len(run) > 1 else (run, conditions)
            chains, ranges = _chains(run, source, names_alone=target is conditions)
            explains = separator == "where" or (explains and kind(separator) == "BREAK")
            target += [replace(chain, is_explanation=explains) for chain in chains]
            family |= ranges
        family, stated = family.absorb(stated)
        family, conditions = family.absorb(conditions)
    return Line(tuple(stated), family, tuple(conditions))


def _runs(clauses: Syntax) -> list[tuple[Syntax | None, list[Syntax]]]:
    """The runs of clauses with commas between, each with the separator before it."""
    runs: list[tuple[Syntax | None, list[Syntax]]] = [(None, [])]
    for child in clauses.children:
        atom = bare_atom(child) if kind(child) == "sum" else None
        if atom is not None and kind(atom) == "group" and _holds_relation(atom):
            inner = _runs(atom.children[1])
            runs[-1][1].extend(inner[0][1])
            runs += inner[1:]
        elif kind(child) in ("sum", "chain"):
            runs[-1][1].append(child)
        elif kind(child) == "OTHERWISE":
            raise Unreadable("This belongs in a cases environment.", child)
        elif kind(child) != "COMMA":
            runs.append((child, []))
    return runs


def _holds_relation(group: Syntax) -> bool:
    return any(kind(child) == "chain" for child in group.children[1].children)


def _chains(
    run: list[Syntax], source: str, names_alone: bool = False
) -> tuple[list[Chain], Family]:
    """``K, L > 0`` is two chains, and ``r = 1, 2`` a range."""
    chains: list[Chain] = []
    ranges: dict[Name, tuple[sp.Expr, ...]] = {}
    rest = list(run)
    while rest:
        before = _take_expressions(rest)
        if not rest:
            if names_alone and all(map(bare_name, before)):
                break
            raise Unreadable("This states nothing. Write an equation or inequality.", before[0])
        tree = rest.pop(0)
        chain = Chain(tuple(tree.children[::2]), tuple(tree.children[1::2]), source)
        after = _take_continuation(rest, chain)
        firsts = [*before, chain.sides[0]]
        if (values := _written_values(chain, after)) is not None:
            _add_range(chain, firsts, values, chains, ranges)
        elif shared := _take_shared_bounds(chain, rest):
            chains += shared
        elif (before or after) and len(chain.sides) > 2:
            raise Unreadable("State this apart from the chain.", [*before, *after][0])
        else:
            for first, last in product(firsts, [chain.sides[-1], *after]):
                chains.append(replace(chain, sides=(first, *chain.sides[1:-1], last)))
    return chains, Family(ranges)


def _take_expressions(rest: list[Syntax]) -> list[Syntax]:
    taken = []
    while rest and kind(rest[0]) == "sum":
        taken.append(rest.pop(0))
    return taken


def _take_continuation(rest: list[Syntax], chain: Chain) -> list[Syntax]:
    """The expressions after a chain that go on with it; names before another chain go with that."""
    last_chain = all(kind(clause) == "sum" for clause in rest)
    after: list[Syntax] = []
    while rest and kind(rest[0]) == "sum":
        listing = chain.signs == ("=",) and bare_name(chain.sides[-1]) is not None
        if bare_name(rest[0]) and not (last_chain or listing or (after and _is_dots(after[-1]))):
            break
        after.append(rest.pop(0))
    for earlier, later in pairwise([chain.sides[-1], *after]):
        _refuse_comma_in_number(chain.source, earlier, later)
    return after


def _refuse_comma_in_number(source: str, earlier: Syntax, later: Syntax) -> None:
    comma = span(earlier)[1]
    if re.fullmatch(r"\d,\d", source[comma - 1 : comma + 2]):
        first, second = _literal(earlier), _literal(later)
        if first is None or second != first + 1 or source[comma + 1] == "0" != str(second):
            cause = "Is this comma part of a number? Write 0.5 or 1000, and lists as 1, 5."
            raise Unreadable(cause, comma)


def _take_shared_bounds(chain: Chain, rest: list[Syntax]) -> list[Chain]:
    """``0 < a, b < 1`` bounds both names on both sides."""
    count = next((i for i, clause in enumerate(rest) if kind(clause) == "chain"), None)
    if count is None or len(chain.sides) != 2 or len(rest[count].children) != 3:
        return []
    last, sign, upper = rest[count].children
    names = [chain.sides[1], *rest[:count], last]
    bounds_are_numbers = not tokens_in(chain.sides[0], "NAME") + tokens_in(upper, "NAME")
    rising = {str(chain.signs[0]), str(sign)} <= {"<", "<="}
    if not (rising and bounds_are_numbers and all(map(bare_name, names))):
        return []
    del rest[: count + 1]
    return [Chain((chain.sides[0], n, upper), (chain.signs[0], sign), chain.source) for n in names]


def _written_values(chain: Chain, after: list[Syntax]) -> list[Syntax] | None:
    atom = bare_atom(chain.sides[-1])
    if chain.signs == (r"\in",) and atom is not None and kind(atom) == "group":
        return listed(atom) if brackets(atom) == r"\{\}" else None
    return [chain.sides[-1], *after] if chain.signs == ("=",) and after else None


def _add_range(
    chain: Chain,
    indices: list[Syntax],
    written: list[Syntax],
    chains: list[Chain],
    ranges: dict[Name, tuple[sp.Expr, ...]],
) -> None:
    names = [bare_name(index) for index in indices]
    dots = next((i for i, value in enumerate(written) if _is_dots(value)), None)
    values: list[sp.Expr] = [_literal(value) for value in written[:dots]]
    if None in names or None in values or not values:
        raise Unreadable("Write a range as r = 1, 2 or i = 1, ..., n.", chain.signs[0])
    if dots is not None:
        consecutive = all(v.is_Integer and v == values[0] + i for i, v in enumerate(values))
        if not consecutive or len(written) > dots + 2:
            raise Unreadable("Dots may stand for consecutive whole numbers.", written[dots])
        last = _literal(written[-1]) if len(written) > dots + 1 else None
        if last is None or not last.is_Integer or last - values[0] > limits.WRITTEN_OUT_TERMS:
            chains += _open_range(chain, indices, written[0], written[dots + 1 :])
            return
        values = [sp.Integer(value) for value in range(values[0], last + 1)] or values
    ranges |= {name: tuple(values) for name in names if name}


def _open_range(
    chain: Chain, indices: list[Syntax], first: Syntax, last: list[Syntax]
) -> list[Chain]:
    """``i = 1, ..., n`` makes i a whole number between those."""
    whole = parse(r"x \in \mathbb{Z}").children[0].children
    at_most = chain.signs[0].update(value="<=")
    return [
        made
        for index in indices
        for made in (
            Chain((index, whole[2]), (whole[1],), chain.source, is_range=True),
            Chain((first, index, *last), (at_most,) * (1 + len(last)), chain.source, is_range=True),
        )
    ]


def _is_dots(node: Syntax) -> bool:
    return (atom := bare_atom(node)) is not None and kind(atom) == "DOTS"


def _is_index(name: Name) -> bool:
    return len(name.latex) == 1


def _literal(node: Syntax) -> sp.Expr | None:
    """A signed number, a ratio of two, or a name as a label."""
    if name := bare_name(node):
        return sp.Symbol(name.latex)
    items, sign = sole_term(node), 1
    if items and kind(items[0]) == "UNARY":
        sign = -1 if items.pop(0) == "-" else 1
    if len(items) == 3 and kind(items[1]) == "SLASH":
        del items[1]
    elif len(items) != 1:
        return None
    elif (atom := bare_atom(items[0])) is not None and kind(atom) == "fraction":
        items = atom.children[1:] if atom.children[0] == r"\frac" else items
    atoms = [bare_atom(item) if kind(item) in ("factor", "group") else None for item in items]
    if any(atom is None or kind(atom) != "NUMBER" for atom in atoms):
        return None
    above, below, *_ = [*(sp.Rational(str(atom)) for atom in atoms), 1]
    return sign * above / below if below else None


def _satisfies(member: Member, chain: Chain) -> bool:
    values: list[sp.Expr] = [
        member.get(bare_name(side) or Name(""), _literal(side)) for side in chain.sides
    ]
    for (left, right), sign in zip(pairwise(values), chain.signs, strict=True):
        if sign != "!=" and not (left.is_number and right.is_number):
            raise Unreadable("These indices are labels, which have no order.", sign)
        if not _TESTS[sign](left, right):
            return False
    return True
