"""Proves a problem exactly, taking cases wherever a sign is needed and not known."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.polys.groebnertools import groebner

from kmenta.proofs.deciding.closed_forms import cauchy_schwarz, closed, named, with_sums_expanded
from kmenta.proofs.deciding.enclosures import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    SIGNS_OF,
    ZERO,
    Signs,
)
from kmenta.proofs.deciding.equations import by_sign, solved_parts
from kmenta.proofs.deciding.families import for_each_member, with_families_defined
from kmenta.proofs.deciding.inequalities import is_positive
from kmenta.proofs.deciding.obstacles import NeedSign, Undefined, Unsupported
from kmenta.proofs.deciding.polynomials import Factored, Polynomial
from kmenta.proofs.deciding.preparation import BINDERS, has_bound, index_symbols
from kmenta.proofs.deciding.problem import Problem
from kmenta.proofs.deciding.region import Fact, Region
from kmenta.proofs.deciding.tower import Tower
from kmenta.proofs.statement import Power, Relation

MOST_CASES, MOST_FAILURES = 300, 3


@dataclass
class Attempt:
    """``unproved`` are the cases that were left open, and ``obstacle`` says why."""

    cases: int = 0
    unproved: list[Region] = field(default_factory=list)
    obstacle: str = ""

    @staticmethod
    def failed(obstacle: str) -> "Attempt":
        return Attempt(unproved=[Region()], obstacle=obstacle)


def fact_of(relation: Relation) -> Fact:
    """Between integers, a strict inequality holds with one to spare."""
    gap, signs = relation.left - relation.right, SIGNS_OF[relation.operator]
    if relation.operator in ("<", ">") and gap.is_integer:
        return Fact(gap - min(signs), signs | ZERO)
    return Fact(gap, signs)


def region_of(problem: Problem) -> Region | None:
    """A region that holds all the problem's points, or None if it is proved to have none."""
    facts = [fact_of(each) for each in problem.assumptions if each.tolerance is None]
    facts = [fact for fact in facts if fact.signs != ZERO or not has_bound(fact.expression)]
    powers = [power for relation in problem.relations for power in relation.powers]
    region: Region | None = Region()
    for with_binders in (False, True):  # sums are closed under the facts that have none
        if region is None:
            break
        more_facts, more_powers = [], []
        for step in (*facts, *powers):
            if (
                any(isinstance(part, sp.Basic) and part.has(*BINDERS) for part in step)
                == with_binders
            ):
                with suppress(NeedSign, Unsupported):
                    if isinstance(step, Fact):
                        more_facts.append(Fact(closed(step.expression, region), step.signs))
                    else:
                        more_powers.append(Power(*(closed(part, region) for part in step)))
        if more_facts or more_powers:
            region = region.where(*more_facts, powers=more_powers)
    return region


def prove(problem: Problem) -> Attempt:
    if indices := index_symbols(problem):
        problem = for_each_member(with_families_defined(problem, indices), indices)
    attempt, region = Attempt(), region_of(problem)
    if region is None:
        return attempt
    goal = replace(
        problem.goal,
        left=_early(problem.goal.left, region),
        right=_early(problem.goal.right, region),
    )
    if goal.operator != "=":
        sides = (goal.left, goal.right, *(fact.expression for fact in region.facts))
        region = region.where(*cauchy_schwarz(sp.Tuple(*sides), region)) or region
    elif _restates_a_given(goal.left - goal.right, region):
        return Attempt(cases=1)
    piecewise = bool(problem.nodes(sp.Piecewise)) and not problem.nodes(*BINDERS)
    pending = [solved_parts(region)]
    while pending and len(attempt.unproved) < MOST_FAILURES:
        if (case := next(pending[-1], None)) is None:
            pending.pop()
            continue
        try:
            _settle(goal, case)
            attempt.cases += 1
        except NeedSign as need:
            usable = (
                not has_bound(need.expression) and attempt.cases < MOST_CASES > len(pending) * 10
            )
            if parts := usable and by_sign(case, need.expression):
                pending += [solved_parts(part) for part in reversed(parts)]
            else:
                attempt.unproved.append(case)
                attempt.obstacle = "cannot tell a sign"
        except Unsupported as obstacle:
            if not (piecewise and isinstance(obstacle, Undefined)):
                attempt.unproved.append(case)
                attempt.obstacle = str(obstacle)
    return attempt


def _restates_a_given(gap: sp.Expr, region: Region) -> bool:
    """Whether the gap has every factor that can make some given equation hold. It spares cases."""
    equations = [fact.expression for fact in region.facts if fact.signs == ZERO]
    tower = Tower(region, [], [gap, *equations] if equations else [])
    own, *given = tower.optional_forms or [None]
    if own is None:
        return False

    def zeros(form: Factored) -> set[Polynomial]:
        above = (factor for factor, power in form.split().factors.items() if power > 0)
        return {factor for factor in above if 0 in region.signs(tower.expression(factor))}

    return not own or any(zeros(form) <= zeros(own) for form in given if form)


def _early(side: sp.Expr, region: Region) -> sp.Expr:
    """Closed before any symbol is eliminated, so that unknown values keep their names."""
    try:
        return closed(side, region)
    except (NeedSign, Unsupported):
        return _outside_binders(side, region)


def _outside_binders(node: sp.Expr, region: Region) -> sp.Expr:
    if not node.has(*BINDERS):
        return named(node, region)
    if isinstance(node, BINDERS):
        return with_sums_expanded(node, region) if isinstance(node, sp.Limit) else node
    return node.func(*(_outside_binders(argument, region) for argument in node.args))


def _settle(goal: Relation, region: Region) -> None:
    """Return if the goal holds all over the region."""
    left, right = (
        closed(side.xreplace(region.solved), region).xreplace(region.solved)
        for side in (goal.left, goal.right)
    )
    wanted = SIGNS_OF[goal.operator]
    if left.has(sp.oo, -sp.oo) or right.has(sp.oo, -sp.oo):
        shown = _infinite_order(left, right, region) in wanted
    else:
        shown = _has_signs(left - right, wanted, region)
    if not shown:
        with suppress(Unsupported):
            Tower(region, [fact.expression for fact in region.facts])  # may ask for a sign
        raise Unsupported("found no proof")


def _infinite_order(left: sp.Expr, right: sp.Expr, region: Region) -> int:
    def rank(side: sp.Expr) -> int:
        if not side.has(sp.oo, -sp.oo):
            return 0
        infinite = [each for each in sp.Mul.make_args(side) if each in (sp.oo, -sp.oo)]
        rest = sp.Mul(*(each for each in sp.Mul.make_args(side) if each not in infinite))
        if len(infinite) != 1 or rest.has(sp.oo, -sp.oo) or not region.sign(rest):
            raise Unsupported("an infinite value is in the midst of a formula")
        return int(sp.sign(infinite[0])) * region.sign(rest)

    return int(sp.sign(rank(left) - rank(right)))


def _has_signs(gap: sp.Expr, wanted: Signs, region: Region) -> bool:
    if wanted == ZERO:
        if region.is_zero(gap) or _in_ideal(gap, region) or region.signs(gap) == ZERO:
            return True
        roots = any(each.exp.is_Rational and each.exp.q > 1 for each in gap.atoms(sp.Pow))
        return roots and all(is_positive(side * gap, region, strictly=False) for side in (1, -1))
    if region.signs(gap) <= wanted:
        return True
    Tower(region, [gap])  # may ask for a sign
    sides = {POSITIVE: [1], NONNEGATIVE: [1], NEGATIVE: [-1], NONPOSITIVE: [-1], NONZERO: [1, -1]}
    return any(is_positive(side * gap, region, strictly=0 not in wanted) for side in sides[wanted])


def _in_ideal(gap: sp.Expr, region: Region) -> bool:
    """Whether a power of the numerator is a combination of the equations that stay unsolved."""
    equations = [fact.expression for fact in region.facts if fact.signs == ZERO]
    if not equations:
        return False
    tower = Tower(region, [gap], equations)
    ring = tower.ring.clone(domain=sp.QQ, order="grevlex")
    given = [form.numerator(tower.ring) for form in tower.optional_forms if form]
    for generator, variable in zip(tower.generators, tower.ring.gens, strict=False):
        if generator.relation:
            given.append(variable ** generator.relation[0] - generator.relation[1])
    basis = groebner([each.set_ring(ring) for each in given], ring)
    remainder = tower.forms[0].numerator(tower.ring).set_ring(ring).rem(basis)
    return not remainder or not (remainder**2).rem(basis)
