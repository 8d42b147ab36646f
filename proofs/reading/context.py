"""The context of a claim: assumptions, definitions and indices, parsed but not evaluated."""

import re
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace

from kmenta.proofs.reading import vocabulary
from kmenta.proofs.reading.clauses import Chain, Family, Line, read_line
from kmenta.proofs.reading.definitions import (
    Definition,
    Definitions,
    defined_by,
    definition_of,
    labelled_name,
    over_family,
)
from kmenta.proofs.reading.derived import Derived
from kmenta.proofs.reading.faults import Unreadable, pointing_into
from kmenta.proofs.reading.implied import Implied, uses_in
from kmenta.proofs.reading.moments import moment_at
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scanner import Lexicon
from kmenta.proofs.reading.syntax import (
    Syntax,
    bare_atom,
    bare_name,
    kind,
    names_in,
    parse,
    sole_term,
)

_LEADING_WORD = re.compile(
    r"(?:^|;)\s*(?:\\(?:ln|log)\s+)?(?:\\(?:wide)?(?:hat|bar|tilde|overline)\{)?([A-Za-z]{2,})\}?"
    r"(?:[_^](?:\{[^=]*?\}|\\?\w+|\*)|')*\s*(?:\([^=()]*\))?\s*(?:$|:?=|\\equiv|\\coloneqq|≡|≔)"
)
_DELTA_ALONE = re.compile(r"(?:^|[<>,≤≥])\s*(?:\\Delta|Δ|∆)\s*(?:$|[:=<>,≤≥]|\\(?:in|[gln]eq?)\b)")


@dataclass(frozen=True)
class Setting:
    """The context keys of a file, a named context or a claim, as the user wrote them."""

    assume: tuple[str, ...] = ()
    define: tuple[str, ...] = ()
    given: tuple[str, ...] = ()
    family: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    derived: tuple[Derived, ...] = ()


def lexicon_for(settings: Sequence[Setting], formula: str) -> Lexicon:
    naming = [text for s in settings for text in (*s.define, *s.functions)]
    naming += [name for s in settings for text in s.names for name in text.split(",")]
    naming += [name for s in settings for each in s.derived for name, _ in each.names]
    stated = [text for s in settings for text in (*s.assume, *s.given)]
    words = {word for text in naming for word in _LEADING_WORD.findall(text)}
    return Lexicon(
        frozenset(words - {*vocabulary.MOMENTS, *vocabulary.FUNCTIONS}),
        frozenset(re.findall(r"\\[a-z]+", " ".join([*naming, *stated, formula]))),
        delta_is_a_name=any(map(_DELTA_ALONE.search, [*naming, *stated])),
    )


class Context:
    """Later settings override the definitions of earlier ones.

    ``known`` holds the names that are defined, listed or the subject of an assumption: such an
    e, π, d, E, I or O has lost its special meaning. ``mentioned`` holds every name that is used.
    """

    def __init__(self, settings: Sequence[Setting], lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self.family = Family()
        self.assumptions: list[tuple[Chain, Family]] = []
        self.declared: list[tuple[Definition, Family]] = []
        self.listed: set[Name] = set()
        self._squares: dict[Definition, Chain] = {}
        for setting in settings:
            self._add(setting)
        self._tie_squares()
        self._settle()

    def under(self, line: Line, implied: Implied) -> "Context":
        """This context, with what a formula adds after "for" or "where", and implies."""
        context = copy(self)
        context.family = self.family | line.family
        context.assumptions, context.declared = list(self.assumptions), list(self.declared)
        context.declared += [(Definition(f, "", (Name("x"),)), Family()) for f in implied.functions]
        context.listed = self.listed | set(implied.variables)
        for chain in line.conditions:
            with pointing_into(chain.source):
                named = defined_by(chain) if chain.is_explanation else []
            context.declared += [(definition, Family()) for definition in named]
            context.assumptions += [] if named else [(chain, Family())]
        context._settle()
        return context

    def _add(self, setting: Setting) -> None:
        for text in setting.names:
            self.listed |= {self._named(clause, text).name for clause in self._clauses(text)}
        for text in setting.functions:
            self.declared += [(self._function(c, text), Family()) for c in self._clauses(text)]
        for derived in setting.derived:
            for text, reference in derived.names:
                named = self._named(parse(text, self.lexicon), text)
                self.declared.append((replace(named, derived=(derived, reference)), Family()))
        for text in (*setting.family, *setting.assume, *setting.given):
            self._assume(self._line(text))
        own: dict[Name, Definition] = {}
        for text in setting.define:
            self._define(self._line(text), own)

    def _line(self, text: str) -> Line:
        """In "x_i > 0, i = 1, ..., n" the range adds nothing: it holds for every i."""
        line = read_line(text, self.lexicon)
        stated = [chain for chain in line.chains if not chain.is_range]
        for condition in line.conditions if stated else ():
            if not condition.is_range:
                with pointing_into(text):
                    cause = "A condition cannot stand here. Assume it by itself, or use cases."
                    raise Unreadable(cause, condition.sides[0])
        return replace(line, chains=tuple(stated) or line.chains + line.conditions)

    def _clauses(self, text: str) -> list[Syntax]:
        return [child for child in parse(text, self.lexicon).children if kind(child) != "COMMA"]

    def _named(self, clause: Syntax, text: str) -> Definition:
        with pointing_into(text):
            if (definition := definition_of(clause, text)) is None:
                raise Unreadable("A name is needed here.", clause)
        return definition

    def _function(self, clause: Syntax, text: str) -> Definition:
        definition = self._named(clause, text)
        if not definition.parameters:
            with pointing_into(text):
                raise Unreadable("Give the function its variables, as in u(c).", clause)
        return definition

    def _assume(self, line: Line) -> None:
        if not line.chains:
            self.family |= line.family
        self.assumptions += [(chain, line.family) for chain in line.chains]

    def _define(self, line: Line, own: dict[Name, Definition]) -> None:
        if not line.chains:
            self.family |= line.family
        for chain in line.chains:
            with pointing_into(chain.source):
                definitions = defined_by(chain)
                if not definitions:  # an equation such as a + b = 1 is simply given
                    self.assumptions.append((chain, line.family))
                for definition in definitions:
                    earlier = own.setdefault(definition.name, definition)
                    if earlier.body != definition.body and not line.family.ranges:
                        cause = f"{definition.name.latex} is defined twice. Keep one definition."
                        raise Unreadable(cause, chain.sides[0])
                    self.declared.append((definition, line.family))
                    if definition.name.marks[-1:] == ("2",) and len(chain.sides) == 2:
                        self._squares[definition] = chain

    def _tie_squares(self) -> None:
        """Where σ is assumed something, a definition of σ² is an equation that σ satisfies."""
        subjects = {name.marked("2") for chain, _ in self.assumptions for name in _subjects(chain)}
        latest = {definition.name: (definition, family) for definition, family in self.declared}
        for name, (definition, family) in latest.items():
            if name in subjects and definition in self._squares:
                self.declared = [each for each in self.declared if each[0].name != name]
                self.assumptions.append((self._squares[definition], family))

    def _settle(self) -> None:
        shared = [chain for chain, family in self.assumptions if not family.ranges]
        self.family, rest = self.family.absorb(shared)
        absorbed = {id(chain) for chain in shared} - {id(chain) for chain in rest}
        self.assumptions = [pair for pair in self.assumptions if id(pair[0]) not in absorbed]
        self.definitions = Definitions()
        for definition, family in self.declared:
            indexed = family.ranges or definition.name.letters or "_" in definition.name.stem
            family = family if family.ranges else self.family
            for each in over_family(definition, family) if indexed else [definition]:
                self.definitions.add(each)
        chains = [chain for chain, _ in self.assumptions]
        self.known = self.listed | set(self.definitions.by_name)
        self.known |= {name for chain in chains for name in _subjects(chain)}
        trees = [side for chain in chains for side in chain.sides]
        trees += [d.body for d, _ in self.declared if d.body is not None]
        self.mentioned = self.known | {name for tree in trees for name in names_in(tree)}
        self.moments = {name for tree in trees for name in _moments_in(tree)}
        self.uses = [use for tree in trees for use in uses_in(tree)]
        self.has_derived = any(definition.derived for definition, _ in self.declared)
        self.has_matrices = any(True for tree in trees for _ in tree.find_data("matrix"))
        self.memberships = list(_memberships(self.assumptions, self.family))


def _subjects(chain: Chain) -> list[Name]:
    """What an assumption is about: x in ``x > e`` and in ``0 < x < \\pi``."""
    with_names = [side for side in chain.sides if names_in(side)]
    subjects = with_names if len(with_names) == 1 else chain.sides[1:-1] or chain.sides[:1]
    return [name for side in subjects if (name := bare_name(side))]


def _moments_in(tree: Syntax) -> Iterator[Name]:
    for term in tree.find_data("term"):
        for start in range(len(term.children)):
            if moment := moment_at(term.children[start:], {}):
                yield moment[0]


def _memberships(
    assumptions: list[tuple[Chain, Family]], shared: Family
) -> Iterator[tuple[Name, Syntax, str]]:
    """Each name that is said to be in a set of numbers or matrices, with the set and its source."""
    for chain, family in assumptions:
        items = sole_term(chain.sides[-1])
        if chain.signs == (r"\in",) and len(items) == 1 and kind(items[0].children[0]) == "SET":
            subject = sole_term(chain.sides[0])
            name = bare_name(chain.sides[0]) or (len(subject) == 1 and labelled_name(subject[0]))
            if not name or bare_atom(chain.sides[0]) is None:
                with pointing_into(chain.source):
                    raise Unreadable("Only a name can be said to be in this set.", chain.sides[0])
            for each in over_family(Definition(name, chain.source), shared | family):
                yield each.name, items[0], chain.source
