"""Assumptions that hold for every member of a family, as xᵢ > 0 or yᵢ = a + b xᵢ."""

from dataclasses import replace
from itertools import product

import sympy as sp

from kmenta.proofs.deciding.problem import Problem, rebuilt, rewritten
from kmenta.proofs.statement import Power, Relation


def for_each_member(problem: Problem, indices: list[sp.Symbol]) -> Problem:
    """With each assumption about xᵢ made for every member of x that the problem mentions."""
    members = problem.nodes(sp.Indexed)

    def copies(parts: tuple[sp.Expr, ...]) -> list[dict[sp.Expr, sp.Expr]]:
        own = [each for each in sp.Tuple(*parts).atoms(sp.Indexed) if each.has(*indices)]
        general = [index for index in indices if any(each.has(index) for each in own)]
        choices = [_values_of(index, own, members) for index in general]
        return [dict(zip(general, values, strict=True)) for values in product(*choices)]

    def with_powers(relation: Relation) -> Relation:
        powers = [
            Power(*(part.xreplace(rule) for part in power))
            for power in relation.powers
            for rule in copies(power)
        ]
        return replace(relation, powers=tuple(dict.fromkeys(powers)))

    assumptions = [
        with_powers(rewritten(each, lambda part: part.xreplace(rule)))  # noqa: B023
        for each in problem.assumptions
        for rule in copies((each.left, each.right))
    ]
    return Problem(with_powers(problem.goal), tuple(dict.fromkeys(assumptions)))


def _values_of(index: sp.Symbol, own: list[sp.Expr], members: list[sp.Expr]) -> list[sp.Expr]:
    places = {(each.base, k) for each in own for k, at in enumerate(each.indices) if at.has(index)}
    used = (at for each in members for k, at in enumerate(each.indices) if (each.base, k) in places)
    return list(dict.fromkeys(used))


def with_families_defined(problem: Problem, indices: list[sp.Symbol]) -> Problem:
    """With yᵢ replaced everywhere, if an equation gives it for every i."""
    for given in problem.assumptions:
        gap = given.left - given.right if given.operator == "=" else sp.S.Zero
        members = sorted(gap.atoms(sp.Indexed), key=lambda each: (each != given.left, str(each)))
        for member in members:
            alone = sum(other.base == member.base for other in members) == 1
            general = len(set(member.indices) & set(indices)) == len(member.indices)
            if alone and general and (slope := gap.diff(member)).is_Rational and slope:
                rest = Problem(problem.goal, tuple(e for e in problem.assumptions if e != given))
                defined = _substituted(rest, member, member - gap / slope)
                return with_families_defined(defined, indices)
    return problem


def _substituted(problem: Problem, member: sp.Expr, value: sp.Expr) -> Problem:
    def rule(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Indexed) and node.base == member.base:
            return sp.expand_mul(value).xreplace(
                dict(zip(member.indices, node.indices, strict=True))
            )
        return node

    return problem.rewritten(lambda part: rebuilt(part, rule))
