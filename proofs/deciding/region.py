"""The set of points that a claim speaks of, and the signs that expressions take on it."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from kmenta.proofs.deciding.enclosures import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Enclosure,
    Signs,
)
from kmenta.proofs.deciding.obstacles import NeedSign, Undefined, Unsupported
from kmenta.proofs.deciding.polynomials import Factored, Polynomial, by_powers, variables
from kmenta.proofs.deciding.positivity import Facts, Strength, polynomial_signs, times
from kmenta.proofs.deciding.tower import EULER, Generator, Tower
from kmenta.proofs.statement import Power

UNDEFINED = (sp.nan, sp.zoo, sp.I)


class Fact(NamedTuple):
    """The expression has one of these signs."""

    expression: sp.Expr
    signs: Signs


@lru_cache(maxsize=100_000)
def symbols_in(expression: sp.Expr) -> frozenset[sp.Expr]:
    """The free symbols, where a member of a family counts as one."""
    if expression.is_Symbol or isinstance(expression, sp.Indexed):
        return frozenset({expression})
    if expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function:
        return frozenset().union(*map(symbols_in, expression.args))
    return frozenset(expression.free_symbols)


def in_order(symbols: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Sorted by name, so that nothing depends on the order of a set."""
    return sorted(symbols, key=lambda each: getattr(each, "name", None) or str(each))


@lru_cache(maxsize=100_000)
def depth(expression: sp.Expr) -> int:
    """How deeply roots, powers and functions are nested: 0 for a rational function."""
    if expression.is_Atom or isinstance(expression, sp.Indexed):
        return 0
    rational = expression.is_Add or expression.is_Mul
    rational = rational or (expression.is_Pow and expression.exp.is_Integer)
    return max(map(depth, expression.args), default=0) + (not rational)


def linked(symbols: Iterable[sp.Expr], groups: list[frozenset[sp.Expr]]) -> set[sp.Expr]:
    """The symbols, and all that a chain of groups ties to them."""
    reached = set(symbols)
    while more := [group for group in groups if group & reached and group - reached]:
        reached.update(*more)
    return reached


class Region:
    """Where ``facts`` hold and ``powers`` are defined. ``solved`` symbols occur in neither."""

    def __init__(
        self,
        facts: tuple[Fact, ...] = (),
        powers: tuple[Power, ...] = (),
        solved: tuple[tuple[sp.Symbol, sp.Expr], ...] = (),
    ) -> None:
        self.facts, self.powers, self.solved = facts, powers, dict(solved)
        self._oracle = _oracle(facts)

    def signs(self, expression: sp.Expr) -> Signs:
        """The signs that the expression may take, wherever it is defined."""
        return self._oracle.signs(expression)

    def sign(self, expression: sp.Expr) -> int:
        return self._oracle.sign(expression)

    def is_zero(self, expression: sp.Expr) -> bool:
        """Whether the normal form vanishes."""
        return not Tower(self, [expression]).forms[0]

    def require_nonzero(self, expression: sp.Expr) -> None:
        if 0 in self.signs(expression) and not self.sign(expression):
            raise Undefined("division by zero")

    def tidy(self, expression: sp.Expr) -> sp.Expr:
        """The normal form, as an expression."""
        if expression.is_Atom:
            return expression
        tower = Tower(self, [expression])
        return tower.expression(tower.forms[0].split())

    def where(self, *facts: Fact, powers: Iterable[Power] = ()) -> "Region | None":
        """The part in which these hold too, or None if that is proved empty."""
        return _assemble([*self.facts, *facts], [*self.powers, *powers], self.solved)

    def replacing(self, old: Fact, *new: Fact) -> "Region | None":
        kept = [fact for fact in self.facts if fact != old]
        return _assemble([*kept, *new], list(self.powers), self.solved)

    def solving(self, symbol: sp.Symbol, value: sp.Expr) -> "Region | None":
        """The part in which the symbol has this value, with the symbol eliminated."""
        rule = {symbol: value}
        solved = {each: known.xreplace(rule) for each, known in self.solved.items()} | rule
        facts = [Fact(fact.expression.xreplace(rule), fact.signs) for fact in self.facts]
        powers = [Power(*(part.xreplace(rule) for part in power)) for power in self.powers]
        return _assemble(facts, powers, solved)


def _assemble(
    facts: list[Fact], powers: list[Power], solved: Mapping[sp.Symbol, sp.Expr]
) -> Region | None:
    """Takes the facts from the simplest on, and tests each against those before it."""
    steps: list[Fact | Power] = [*dict.fromkeys(facts), *dict.fromkeys(powers)]
    steps.sort(key=lambda step: (depth(step[0]), isinstance(step, Power), len(symbols_in(step[0]))))
    kept: tuple[Fact, ...] = ()
    open_powers = []
    for step in steps:
        if any(isinstance(part, sp.Basic) and part.has(*UNDEFINED) for part in step):
            return None
        oracle = _oracle(kept)
        if isinstance(step, Power) and not step.exponent.is_Rational:
            open_powers.append(step)
        expression, signs = step if isinstance(step, Fact) else _defined(step, oracle)
        if signs == ANY:
            continue
        possible = oracle.roughly(expression) if signs == NONZERO else oracle.signs(expression)
        if not possible & signs:
            return None
        if not possible <= signs:
            kept += (Fact(expression, possible & signs),)
    return Region(kept, tuple(open_powers), tuple(solved.items()))


def _defined(power: Power, oracle: "_Oracle") -> Fact:
    """What follows from the power's being defined."""
    base, exponent = power
    if base.is_Rational and base > 0:
        return Fact(base, ANY)
    if not exponent.is_Rational:
        if oracle.signs(base) == POSITIVE:
            return Fact(base, ANY)
        if oracle.signs(base) == ZERO:
            return Fact(exponent, NONNEGATIVE)
    signs = oracle.signs(exponent)
    fractional = not exponent.is_Integer and (
        exponent.is_Rational
        or any(
            oracle.signs(exponent - k) == POSITIVE and oracle.signs(exponent - k - 1) == NEGATIVE
            for k in (0, -1)
        )
    )
    return Fact(
        base, (NONNEGATIVE if fractional else ANY) & (NONZERO if signs == NEGATIVE else ANY)
    )


class _Oracle:
    """Answers questions of sign under fixed facts, and remembers the answers."""

    def __init__(self, facts: tuple[Fact, ...]) -> None:
        self._facts = facts
        self._stated = dict(facts)
        self._known: dict[sp.Expr, Signs] = {}

    def sign(self, expression: sp.Expr) -> int:
        signs = self.signs(expression)
        if len(signs) == 1:
            return min(signs)
        form = (tower := Tower(self, [expression])).forms[0].split()
        for factor in map(tower.expression, form.factors):
            if len(self.signs(factor)) > 1:
                raise NeedSign(factor)
        raise NeedSign(expression)

    def roughly(self, expression: sp.Expr) -> Signs:
        """Only whether it is zero throughout."""
        if not symbols_in(expression):
            return self.signs(expression)
        (form,) = Tower(self, [], [expression]).optional_forms
        if form is not None and not form:
            return ZERO
        return self._stated.get(expression, ANY)

    def signs(self, expression: sp.Expr) -> Signs:
        if expression.is_Rational or expression in (sp.oo, -sp.oo):
            return frozenset({int(sp.sign(expression))})
        if expression not in self._known:
            # A question that comes up again while it is being answered gets this answer.
            stated = self._known[expression] = self._stated.get(expression, ANY)
            try:
                if len(stated) > 1:
                    self._known[expression] = stated & self._derive(expression) or stated
            except BaseException:
                del self._known[expression]
                raise
        return self._known[expression]

    def _derive(self, expression: sp.Expr) -> Signs:
        if not symbols_in(expression) and len(found := _constant_signs(expression)) == 1:
            return found
        evident = self._by_structure(expression)
        if len(evident) == 1:
            return evident
        usable = [fact for fact in self._facts if depth(fact.expression) <= depth(expression)]
        reached = linked(symbols_in(expression), [symbols_in(fact[0]) for fact in usable])
        facts = [fact for fact in usable if symbols_in(fact.expression) <= reached]
        try:
            tower = Tower(self, [expression], [fact.expression for fact in facts])
            return evident & self._by_normal_form(tower, facts)
        except (NeedSign, Unsupported):
            return evident

    def _by_structure(self, node: sp.Expr) -> Signs:
        if isinstance(node, sp.exp) or (node.is_Symbol and node.is_positive):
            return POSITIVE
        if node.is_Symbol and node.is_nonnegative:
            return NONNEGATIVE
        if isinstance(node, sp.Abs):
            return frozenset(map(abs, self.signs(node.args[0])))
        if isinstance(node, sp.erf | sp.atan | sp.sign):
            return self.signs(node.args[0])
        if isinstance(node, sp.log):
            return self.signs(node.args[0] - 1)
        if isinstance(node, sp.gamma | sp.factorial):
            shifted = node.args[0] + int(isinstance(node, sp.factorial))
            return POSITIVE if self.signs(shifted) == POSITIVE else NONZERO
        if node.is_Pow and self.signs(node.base) == POSITIVE:
            return POSITIVE
        if node.is_Pow and node.exp.is_Rational and node.exp.p * node.exp.q % 2 == 0:
            return NONNEGATIVE
        if node.is_Mul:
            found = POSITIVE
            for factor in node.args:
                found = times(found, self.signs(factor))
            return found
        return ANY

    def _by_normal_form(self, tower: Tower, facts: list[Fact]) -> Signs:
        form = tower.forms[0].split()
        if not form:
            return ZERO
        stated = [
            (each.split(), fact.signs)
            for each, fact in zip(tower.optional_forms, facts, strict=True)
            if each
        ]
        used = {index for each, _ in [(form, ANY), *stated] for index in _support(each)}
        inherent = [
            (Factored.of(polynomial), signs)
            for index in sorted(used)
            for polynomial, signs in self._about(tower, index)
            if polynomial
        ]
        inequalities, factor_signs = _digest([*inherent, *stated], tower.ring)
        found = POSITIVE if form.coefficient > 0 else NEGATIVE
        for factor, power in form.factors.items():
            signs = polynomial_signs(factor, inequalities) & factor_signs.get(factor, ANY)
            if len(signs) > 1:
                signs &= self._by_logarithms(tower, factor)
            signs = signs & NONZERO if power < 0 else signs
            found = times(found, signs if power % 2 else frozenset(map(abs, signs)))
        for each, signs in stated:
            if each.factors == form.factors:
                found &= times(
                    signs, POSITIVE if each.coefficient * form.coefficient > 0 else NEGATIVE
                )
        return found or ANY

    def _about(self, tower: Tower, index: int) -> list[tuple[Polynomial, Signs]]:
        """What is known of a generator from what it stands for."""
        generator, variable = tower.generators[index], tower.ring.gens[index]
        meaning = generator.meaning
        if not symbols_in(meaning) and (bounds := _constant_bounds(meaning, variable)):
            return bounds
        if generator.power:
            return self._about_power(tower, generator, variable)
        if generator.logarithm is not None:
            argument = generator.logarithm
            signs = self.signs(tower.expression(argument) - 1)
            gap = NONNEGATIVE if 0 in signs else POSITIVE
            tangents = [(argument - 1 - variable, gap), (argument * (variable - 1) + 1, gap)]
            return [(variable, signs), *tangents]
        if meaning.is_Pow and meaning.base.is_Symbol:
            return [(variable, self.signs(meaning.base) & NONNEGATIVE)]
        if isinstance(meaning, sp.sin | sp.cos | sp.erf) or meaning.is_Pow:
            gap = POSITIVE if isinstance(meaning, sp.erf) else NONNEGATIVE
            return [
                (1 - variable, gap),
                (1 + variable, gap),
                (variable, self._by_structure(meaning)),
            ]
        return [(variable, self._by_structure(meaning))]

    def _about_power(
        self, tower: Tower, generator: Generator, variable: Polynomial
    ) -> list[tuple[Polynomial, Signs]]:
        assert generator.power
        base, exponent = generator.power
        if generator.relation and self.signs(tower.expression(base)) != POSITIVE:
            return [(variable, NONNEGATIVE)]
        logarithm = POSITIVE if base is EULER else self.signs(tower.expression(base) - 1)
        growth = times(logarithm, self.signs(tower.expression(exponent)))
        return [(variable, POSITIVE), (variable - 1, growth)]

    def _by_logarithms(self, tower: Tower, polynomial: Polynomial) -> Signs:
        """ln A - ln B has the sign of A - B."""
        ratio = sp.S.One
        for index in variables(polynomial):
            parts, argument = by_powers(polynomial, index), tower.generators[index].logarithm
            if (
                argument is None
                or max(parts) > 1
                or not parts[1].is_ground
                or abs(parts[1].LC) > 20
            ):
                return ANY
            ratio *= tower.expression(argument) ** parts[1].LC
        return ANY if polynomial.coeff(1) else self.signs(ratio - 1)


@lru_cache(maxsize=4_000)
def _oracle(facts: tuple[Fact, ...]) -> _Oracle:
    return _Oracle(facts)


def _support(form: Factored) -> set[int]:
    return {index for factor in form.factors for index in variables(factor)}


def _constant_signs(expression: sp.Expr) -> Signs:
    try:
        signs = Enclosure({}).signs(expression)
        return signs if len(signs) == 1 else Enclosure({}, 3_000).signs(expression)
    except Unsupported:
        return ANY


def _constant_bounds(constant: sp.Expr, variable: Polynomial) -> list[tuple[Polynomial, Signs]]:
    scale = 10**12
    try:
        value = Enclosure({})(constant) * scale
    except Unsupported:
        return []
    if not hasattr(value, "delta") or not value.delta < 1 or not abs(value) > 4:
        return []
    near = int(value.a)
    return [(variable * scale - (near - 2), POSITIVE), (near + 2 - variable * scale, POSITIVE)]


def _digest(
    stated: list[tuple[Factored, Signs]], ring: sp.Basic
) -> tuple[Facts, dict[Polynomial, Signs]]:
    """Inequalities without their factors of known sign, and the factors that are not 0."""
    nonzero = {
        factor: NONZERO
        for form, signs in stated
        for factor, power in form.factors.items()
        if power < 0 or 0 not in signs
    }
    pending = [each for each in stated if each[1] not in (ANY, ZERO, NONZERO)]
    pending.sort(key=lambda each: len(each[0].factors))
    facts: Facts = ()
    for form, signs in [*pending, *(each for each in pending if len(each[0].factors) > 1)]:
        rest = ring.one if (form.coefficient > 0) == (signs <= NONNEGATIVE) else -ring.one
        for factor, power in form.factors.items():
            known = polynomial_signs(factor, facts) if len(form.factors) > 1 else ANY
            known &= nonzero.get(factor, ANY)
            if power % 2 == 0:
                rest = rest * factor**2 if 0 in known else rest
            else:
                rest = rest * (min(known) if known in (POSITIVE, NEGATIVE) else factor)
        strict = 0 not in signs or all(factor in nonzero for factor in form.factors)
        fact = (rest, Strength.STRICT if strict else Strength.WEAK)
        if not rest.is_ground and fact not in facts:
            facts += (fact,)
    return facts, nonzero
