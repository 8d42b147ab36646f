"""Evaluates a syntax tree in a context, to SymPy."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest

import sympy as sp

from kmenta.proofs.reading import arithmetic, atoms, limits, references, series, terms
from kmenta.proofs.reading.clauses import Member
from kmenta.proofs.reading.context import Context
from kmenta.proofs.reading.definitions import Definition
from kmenta.proofs.reading.faults import Unreadable, pointing_into
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import Syntax, kind, listed, only_expression, parse, spelling
from kmenta.proofs.statement import Power, logarithm_of

_READ_BY_USE = {*"EOonNT", r"\Gamma", r"\Phi", r"\phi", r"\varphi", r"\mathcal{O}"}


class Meaning:
    """Holds what the parts of the evaluation share, and remembers the values of definitions.

    ``powers`` gathers the conditions under which what is being read is defined. ``notes`` tell the
    user of each convention that was applied. ``names`` has the name of every symbol that was made.
    """

    def __init__(self, context: Context) -> None:
        self.context = context
        self.powers: list[Power] = []
        self.notes: dict[str, None] = {}
        self.names: dict[sp.Expr, Name] = {}
        self.sum_indices: set[str] = set()
        self.written: set[Name] = set()  # the names in the formula,
        self.standing_alone: set[Name] = set()  # and those of them that no bracket follows
        self.outside_exponents: set[Name] = set()  # or that are not just a whole exponent
        self.from_matrices: set[sp.Expr] = set()  # numbers such as x'x, which may be transposed
        self.has_matrices = context.has_matrices
        self._values: dict[object, tuple[sp.Expr, list[Power]]] = {}
        self._expanding: list[tuple[Definition, object]] = []
        self.integers = {
            name
            for name, within, _ in context.memberships
            if within.children[0].value.stem != r"\mathbb{R}"
        }
        self.shapes: dict[Name, tuple[sp.Expr, sp.Expr]] = {}
        for name, within, source in context.memberships:
            with pointing_into(source):
                self._declare_shape(name, within)

    def _declare_shape(self, name: Name, within: Syntax) -> None:
        if len(within.children) > 1:
            self.shapes[name] = atoms.shape_of(self, within)
            self.has_matrices = True

    def value(self, node: Syntax, scope: Scope) -> sp.Expr:
        """The value of a sum, or of the one expression in a group."""
        if kind(node) == "group":
            node, *others = listed(node)
            if others:
                cause = "One expression is needed here. If this is a function's list of variables,"
                raise Unreadable(
                    f"{cause} define the function or list it under functions.", others[0]
                )
        written, signs = node.children[::2], node.children[1::2]
        series.require_clear_reach(written, scope)
        values = [self._term(written[0], scope)]
        for sign, term in zip(signs, written[1:], strict=True):
            terms.require_visible_grouping(term.children, negated=sign == "-")
            value = self._term(term, scope)
            values.append(-value if sign == "-" else value)
        return arithmetic.add(values, signs) if signs else values[0]

    def _term(self, term: Syntax, scope: Scope) -> sp.Expr:
        """Remembered, since the search for repairs reads the same terms hundreds of times."""
        return self._remembered(
            (spelling(term), scope.key), lambda: self.product(term.children, scope)
        )

    def _remembered(self, key: object, evaluate: Callable[[], sp.Expr]) -> sp.Expr:
        if key not in self._values:
            with self.apart() as powers:
                self._values[key] = evaluate(), powers
        value, powers = self._values[key]
        self.powers += dict.fromkeys(powers)
        return value

    def survey(self, tokens: list[Syntax]) -> None:
        """Note how a formula uses its names, on which the meaning of a few letters depends."""
        before = self._usage()
        names = [
            (t.value, after) for t, after in zip_longest(tokens, tokens[1:]) if t.type == "NAME"
        ]
        self.written = {name for name, _ in names}
        self.standing_alone = {
            name for name, after in names if after is None or after.type != "OPEN"
        }
        raised = Counter(token.value for token in tokens if token.type == "CARET")
        counts = Counter(name for name, _ in names)
        self.outside_exponents = {name for name in counts if counts[name] > raised[name.latex]}
        self.has_matrices |= any(token.type == "BEGIN" for token in tokens)
        if self._usage() != before:
            self._values.clear()

    def _usage(self) -> object:
        special = {name for name in self.written if name.stem in _READ_BY_USE}
        return (
            special,
            special & self.standing_alone,
            special & self.outside_exponents,
            self.has_matrices,
        )

    def number(self, node: Syntax, scope: Scope) -> sp.Expr:
        return arithmetic.scalar(self.value(node, scope), node)

    def product(self, items: Sequence[Syntax], scope: Scope) -> sp.Expr:
        return terms.product(self, list(items), scope)

    def named(self, name: Name, at: Syntax, scope: Scope) -> sp.Expr:
        return references.value_of(self, name, at, scope)

    def as_size(self, count: sp.Expr, at: Syntax) -> sp.Expr:
        """A number of rows or columns. The names in it are whole numbers."""
        if count.is_Matrix or (count.is_number and not (count.is_Integer and count > 0)):
            raise Unreadable("The size of a matrix is a positive whole number.", at)
        if count.is_number and count > limits.EXPONENT:
            raise Unreadable("This matrix is too large. Give its size a name, such as n.", at)
        self.integers |= {
            self.names[symbol] for symbol in count.free_symbols if symbol in self.names
        }
        return count.xreplace({s: sp.Symbol(s.name, integer=True) for s in count.free_symbols})

    def is_being_defined(self, name: Name) -> bool:
        return any(definition.name == name for definition, _ in self._expanding)

    def power(self, base: sp.Expr, exponent: sp.Expr | int, at: Syntax) -> sp.Expr:
        return arithmetic.power(base, sp.S(exponent), at, self.powers)

    def logarithm(self, argument: sp.Expr) -> sp.Expr:
        self.powers.append(logarithm_of(argument))
        return sp.log(argument)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def is_free(self, name: Name, scope: Scope) -> bool:
        """Whether the user has given ``name`` no meaning, so that its usual one applies."""
        return name not in self.context.known and name not in scope.values

    def symbol(self, name: Name) -> sp.Expr:
        summed = [p for p in name.subscript if any(s.is_integer for s in p.free_symbols)]
        if summed:
            symbol = sp.IndexedBase(name.latex, real=True)[tuple(summed)]
        elif name in self.integers:
            symbol = sp.Symbol(name.latex, integer=True)
        else:
            symbol = sp.Symbol(name.latex, real=True)
        self.names[symbol] = name
        return symbol

    def with_member(self, scope: Scope, member: Member) -> Scope:
        """``scope`` with the values of indices, whose labels become the symbols of those names."""
        values = {}
        for name, value in member.items():
            labels = [symbol for symbol in value.free_symbols if symbol.is_real is None]
            values[name] = value.xreplace({s: self._labelled(s.name, scope) for s in labels})
        inner = scope.with_values(values)
        indices = {name.latex: v for name, v in member.items() if v.is_Integer or not v.is_number}
        return Scope(inner.values, scope.indices | indices, scope.summed, scope.varying)

    def _labelled(self, label: str, scope: Scope) -> sp.Expr:
        name = Name(label)
        return scope.values[name] if name in scope.varying else self.symbol(name)

    @contextmanager
    def apart(self) -> Iterator[list[Power]]:
        """Gather the powers of one part by themselves, for the caller to keep or to drop."""
        outer, self.powers = self.powers, []
        try:
            yield self.powers
        finally:
            self.powers = outer

    def expand(self, definition: Definition, scope: Scope, at: Syntax) -> sp.Expr:
        """The value of a definition; ``scope`` holds those of its parameters and indices."""
        key = definition, scope.key
        if key in self._expanding or len(self._expanding) > limits.NESTING:
            cause = f"{definition.name.latex} is defined by way of itself, or too deeply."
            raise Unreadable(f"{cause} State such an equation under given.", at)
        self._expanding.append(key)
        try:
            return self._remembered(key, lambda: self._body(definition, scope))
        finally:
            self._expanding.pop()

    def _body(self, definition: Definition, scope: Scope) -> sp.Expr:
        if definition.derived:
            value = self._derived(definition, scope)
        elif definition.body is None:
            arguments = [references.value_of(self, p, 0, scope) for p in definition.parameters]
            return sp.Function(definition.name.latex, real=True)(*arguments)
        else:
            with pointing_into(definition.source):
                value = self.value(definition.body, scope)
        return self.power(sp.E, value, definition.body or 0) if definition.is_logarithm else value

    def _derived(self, definition: Definition, scope: Scope) -> sp.Expr:
        assert definition.derived
        derived, reference = definition.derived
        formula = derived.formula(reference)
        values = {}
        for symbol in sorted(formula.free_symbols, key=str):
            text = derived.latex_for(str(symbol))
            with pointing_into(text):
                values[symbol] = self.number(
                    only_expression(parse(text, self.context.lexicon)), scope
                )
        for part in sorted(formula.atoms(sp.Pow, sp.log), key=sp.default_sort_key):
            written = Power(*part.args) if part.is_Pow else logarithm_of(part.args[0])
            if not (written.exponent.is_Integer and written.exponent > 0):
                self.powers.append(Power(*(each.xreplace(values) for each in written)))
        self.note(f"{definition.name.latex} is '{reference}' in the topic {derived.topic}.")
        return formula.xreplace(values)
