"""Reads a formula, in its context, to a statement."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import sympy as sp

from kmenta.proofs.reading import arithmetic
from kmenta.proofs.reading.clauses import Chain, Line, Member, line_of
from kmenta.proofs.reading.context import Context, Setting, lexicon_for
from kmenta.proofs.reading.faults import Unreadable, pointing_into
from kmenta.proofs.reading.implied import Implied, implied_by, uses_in
from kmenta.proofs.reading.meaning import Meaning
from kmenta.proofs.reading.members import expressions_in, unified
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
    only_expression,
    parse,
    sole_term,
    tokens_in,
)
from kmenta.proofs.statement import BigO, LittleO, Relation, Statement

_LOWER_BOUNDS = {"+": ">=", "++": ">", "-": "<=", "--": "<"}
_LOWER_BOUNDS |= {">0": ">", r"\ge0": ">=", r"\geq0": ">=", "0": ">="}


class Reader:
    """Call it with a formula. The context is read once, so that edits are quick to try.

    ``formula`` is the claim's own, which settles what a pasted ε is. ``tolerance`` is LaTeX.
    """

    def __init__(self, settings: Sequence[Setting], formula: str = "", tolerance: str = "") -> None:
        self._context = Context(settings, lexicon_for(settings, formula))
        self._tolerance = tolerance
        self._readings: dict[object, _Reading] = {}
        self.notes: list[str] = []

    @property
    def defined_names(self) -> list[str]:
        """The LaTeX of each name that the context defines."""
        return [name.latex for name in self._context.definitions.by_name]

    def __call__(self, formula: str) -> Statement:
        with pointing_into(formula):
            try:
                tree = parse(formula, self._context.lexicon)
                line, approaches = _without_approaches(line_of(tree, formula))
                line = _with_trailing_conditions(line, self._context)
                uses = [*self._context.uses, *uses_in(tree)]
                reading = self._reading_under(line, implied_by(uses, self._context.known))
                statement = reading.statement(line, tree, self._tolerance)
                for approach in approaches:
                    reading.require_vanishing(statement, approach)
            except RecursionError:
                raise Unreadable(
                    "This is nested too deeply. Define its parts by name.", 0
                ) from None
        self.notes = list(reading.meaning.notes)
        if any(not each.is_range and not each.is_explanation for each in line.conditions):
            self.notes.append("The conditions in the formula are assumed, not checked.")
        return statement

    def _reading_under(self, line: Line, implied: Implied) -> "_Reading":
        extras = tuple((c.sides, c.signs) for c in (*line.family.constraints, *line.conditions))
        key = tuple(line.family.ranges.items()), extras, *implied
        if key not in self._readings:
            reading = _Reading(self._context.under(line, implied) if any(key) else self._context)
            for name in implied.functions:
                reading.meaning.note(f"{name.latex} is any smooth function.")
            self._readings[key] = reading
        return self._readings[key]


def _without_approaches(line: Line) -> tuple[Line, list[Chain]]:
    """Takes "as x → 0" off the end of an expansion."""
    approaches = [c for c in line.chains[1:] + line.conditions if c.signs == (r"\to",)]
    chains, conditions = (
        tuple(chain for chain in each if all(chain is not a for a in approaches))
        for each in (line.chains, line.conditions)
    )
    return Line(chains, line.family, conditions), approaches


def _with_trailing_conditions(line: Line, context: Context) -> Line:
    """In ``..., x > 0`` the bound on a free name cannot be a claim, so it is a condition."""

    equations = [chain for chain, _ in context.assumptions if "=" in chain.signs]
    tied = {name for chain in equations for side in chain.sides for name in names_in(side)}

    def is_free_name(side: Syntax) -> bool:
        atom = bare_atom(side)
        in_bars = atom is not None and kind(atom) == "group" and brackets(atom) == "||"
        name = bare_name(atom if in_bars else side)
        return name is not None and name not in tied and name not in context.definitions.by_name

    def is_condition(chain: Chain) -> bool:
        subjects = chain.sides[1:-1] or chain.sides[:1]
        if len(chain.sides) == 2 and not tokens_in(chain.sides[0], "NAME"):
            subjects = chain.sides[1:]
        return not {"=", r"\approx"} & set(map(str, chain.signs)) and all(
            map(is_free_name, subjects)
        )

    claimed = [chain for chain in line.chains if not chain.is_range]
    conditions = [chain for chain in line.chains if chain.is_range]
    while len(claimed) > 1 and is_condition(claimed[-1]) and not is_condition(claimed[0]):
        conditions.insert(0, claimed.pop())
    return Line(tuple(claimed), line.family, (*conditions, *line.conditions))


class _Reading:
    def __init__(self, context: Context) -> None:
        self.context, self.meaning = context, Meaning(context)

    def statement(self, line: Line, tree: Syntax, tolerance: str) -> Statement:
        if not line.chains:
            raise Unreadable("This states nothing. Write an equation or inequality.", 0)
        tokens = list(tree.scan_values(lambda _: True))
        self.meaning.survey(tokens)
        self._differentials = [after for t, after in pairwise([*tokens, None]) if t == "d"]
        assumptions = self._assumptions
        relations: dict[object, Relation] = {}
        for member in self.context.family.members():
            scope = self.meaning.with_member(Scope(), member)
            for label, relation in self._claimed(line, member, scope, tolerance):
                relations.setdefault(relation, replace(relation, label=label))
        claimed = tuple(relations.values())
        if all(r.tolerance is not None and not expressions_in((r,)).free_symbols for r in claimed):
            return Statement(claimed)  # a table may print values outside the assumed region
        assumed = tuple(dict.fromkeys([*assumptions, *self._instances(claimed)]))
        statement = Statement(claimed, assumed)
        is_plain = not (self.meaning.sum_indices or self.meaning.has_matrices)
        return statement if is_plain else unified(statement, self.meaning.names)

    def require_vanishing(self, statement: Statement, approach: Chain) -> None:
        """A remainder is taken where its gauge vanishes, and "as x → a" must say the same."""
        variable, point = (self.meaning.number(side, Scope()) for side in approach.sides)
        remainders = expressions_in(statement.relations).atoms(BigO, LittleO)
        if not remainders or any(r.args[0].subs(variable, point) != 0 for r in remainders):
            cause = r"This can only follow an O(...) that vanishes there. Write a limit with \lim."
            raise Unreadable(cause, approach.signs[0])

    def _claimed(
        self, line: Line, member: Member, scope: Scope, tolerance: str
    ) -> Iterator[tuple[str, Relation]]:
        for part, chain in enumerate(line.chains, 1):
            relations = self._relations(chain, scope, tolerance)
            if not relations:
                raise Unreadable(
                    "Membership of this set can be assumed, not claimed.", chain.signs[0]
                )
            for step, relation in enumerate(relations, 1):
                self._refuse_differentials(relation, chain)
                labels = [f"{name.latex} = {value}" for name, value in member.items()]
                labels += [f"part {part}"] if len(line.chains) > 1 else []
                labels += [f"step {step}"] if len(relations) > 1 else []
                yield ", ".join(labels), relation

    def _refuse_differentials(self, relation: Relation, chain: Chain) -> None:
        """As a product, the d of dY = a dK would cancel."""
        d, following = sp.Symbol("d", real=True), self._differentials
        always_prefix = all(
            t is not None and t.type in ("NAME", "OPEN", "FUNCTION") for t in following
        )
        if len(following) > 1 and always_prefix and Name("d") not in self.context.known:
            sides = sp.Tuple(relation.left, relation.right)
            if sides.has(d) and (
                relation.left == 0 or relation.right == 0 or sides.xreplace({d: 0}) == (0, 0)
            ):
                cause = "Differentials are not supported; divide by dt, and write derivatives."
                raise Unreadable(f"{cause} If d is a number, list it under names.", chain.sides[0])

    @cached_property
    def _assumptions(self) -> dict[Relation, tuple[Chain, Scope]]:
        found: dict[Relation, tuple[Chain, Scope]] = {}
        for chain, family in self.context.assumptions:
            for member in (self.context.family | family).members():
                scope = self.meaning.with_member(Scope(), member)
                found |= dict.fromkeys(self._assumed(chain, scope), (chain, scope))
        return found

    def _assumed(self, chain: Chain, scope: Scope) -> list[Relation]:
        with pointing_into(chain.source):
            if r"\approx" in chain.signs:
                raise Unreadable("An assumption must be exact. Give bounds.", chain.signs[0])
            return self._relations(chain, scope, "")

    def _instances(self, claimed: tuple[Relation, ...]) -> Iterator[Relation]:
        """What is assumed of x_i holds of the x_1 and x_2 that the claim speaks of."""
        names = self.meaning.names
        letters = {"i", "j"} | self.meaning.sum_indices
        if not any(name.letters & letters for name in self.context.mentioned):
            return
        used = [names[s] for s in expressions_in(claimed).atoms(sp.Symbol) if s in names]
        used = sorted((name for name in used if name.subscript), key=str)
        for relation, (chain, scope) in self._assumptions.items() if used else ():
            free = sp.Tuple(relation.left, relation.right).free_symbols
            general = sorted((names[s] for s in free if s in names and s.is_Symbol), key=str)
            indices = {letter for name in general for letter in name.letters} & letters
            matches = [name.match(other, indices) for name in general for other in used]
            for values in dict.fromkeys(tuple(each.items()) for each in matches if each):
                if len(values) == len(indices) and all(value.is_Integer for _, value in values):
                    member = {Name(letter): value for letter, value in values}
                    yield from self._assumed(chain, self.meaning.with_member(scope, member))

    def _relations(self, chain: Chain, scope: Scope, tolerance: str) -> list[Relation]:
        if r"\in" in chain.signs:
            return self._membership(chain, scope)
        relations = []
        sides = [self._side(side, scope) for side in chain.sides]
        for place, sign in enumerate(chain.signs):
            relation = _related(sides[place], sign, sides[place + 1])
            if sign == r"\approx":
                allowed = self._allowance(chain.sides[place : place + 2], sign, tolerance, scope)
                relation = replace(relation, tolerance=allowed)
            relations.append(relation)
        return relations

    def _side(self, node: Syntax, scope: Scope) -> Relation:
        """One side, held as the left of a relation so that its powers go with it."""
        with self.meaning.apart() as powers:
            value = self.meaning.value(node, scope)
        return Relation(value, "=", value, tuple(powers))

    def _membership(self, chain: Chain, scope: Scope) -> list[Relation]:
        sign, items = chain.signs[0], sole_term(chain.sides[-1])
        if len(chain.signs) > 1 or len(items) != 1 or head(items[0]) not in ("SET", "group"):
            raise Unreadable(
                r"Follow \in by an interval, \mathbb{R}, \mathbb{Z} or \mathbb{N}.", sign
            )
        subject, within = self._side(chain.sides[0], scope), items[0].children[0]
        if kind(within) == "SET":
            return _bound_of_set(subject, within)
        ends = [self._side(end, scope) for end in listed(within)]
        if len(ends) != 2 or len(items[0].children) > 1 or brackets(within)[0] not in "([":
            raise Unreadable("An interval has two ends, as in (0, 1].", within)
        opener, _, closer = within.children
        bounds = [
            _related(ends[0], sign.update(value="<" if opener == "(" else "<="), subject),
            _related(subject, sign.update(value="<" if closer == ")" else "<="), ends[1]),
        ]
        return [b for b in bounds if b.left != -sp.oo and b.right != sp.oo]

    def _allowance(
        self, sides: Sequence[Syntax], sign: Syntax, tolerance: str, scope: Scope
    ) -> sp.Rational:
        rounding = min(filter(None, map(_rounding, sides)), default=sp.S.Zero)
        if not tolerance:
            if not rounding:
                cause = "How close is meant? Add an O(...) term, give the claim a tolerance,"
                raise Unreadable(f"{cause} or compare with a rounded decimal.", sign)
            return rounding
        with pointing_into(tolerance), self.meaning.apart():
            value = self.meaning.number(
                only_expression(parse(tolerance, self.context.lexicon)), scope
            )
            value = value if value.is_Rational else value.doit().evalf(15)
            if not (value.is_Number and value.is_nonnegative):
                raise Unreadable("A tolerance must come to a number that is not negative.", 0)
        return rounding + sp.Rational(str(value))


def _related(left: Relation, sign: Syntax, right: Relation) -> Relation:
    operator = {":=": "=", r"\approx": "="}.get(sign, str(sign))
    if operator not in ("=", "!=", "<", "<=", ">", ">="):
        raise Unreadable(r"Write a limit as \lim_{x \to a} f = b.", sign)
    values = arithmetic.conform(left.left, right.left, sign)
    if values[0].is_Matrix and sign not in ("=", ":=", r"\approx"):
        raise Unreadable("Matrices can only be said to be equal. Compare their entries.", sign)
    powers = tuple(dict.fromkeys(left.powers + right.powers))
    return Relation(values[0], operator, values[1], powers)  # type: ignore[arg-type]


def _bound_of_set(subject: Relation, numbers: Syntax) -> list[Relation]:
    """ℝ₊ and ℕ₀ start at 0; ℝ₊₊, ℝ⁺ and ℕ above it."""
    name = numbers.value
    below = "".join(map(str, name.subscript))
    if name.marks in (("+",), ("-",)) and not below:
        operator = ">" if name.marks == ("+",) else "<"
    elif not (below or name.marks):
        operator = ">" if name.stem == r"\mathbb{N}" else ""
    elif (operator := _LOWER_BOUNDS.get(below or name.marks[0].replace(" ", ""), "?")) == "?":
        raise Unreadable("This set is not known. State its bounds as inequalities.", numbers)
    zero = Relation(sp.S.Zero, "=", sp.S.Zero)
    return [_related(subject, numbers.update(value=operator), zero)] if operator else []


def _rounding(side: Syntax) -> sp.Rational | None:
    """Half a unit in the last printed place of a number."""
    items = [item for item in sole_term(side) if kind(item) != "UNARY"]
    if len(items) != 1 or head(items[0]) != "NUMBER":
        return None
    number, *scripts = items[0].children
    if scripts and [kind(script) for script in scripts] != ["PERCENT"]:
        return None
    digits, _, exponent = number.lower().partition("e")
    places = len(digits.partition(".")[2]) - int(exponent or 0) + 2 * len(scripts)
    return sp.Integer(10) ** -places / 2 if len(digits) > 1 or places else None
