"""One relation with the assumptions that bear on it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from kmenta.proofs.deciding.region import linked
from kmenta.proofs.deciding.unknown_functions import Jet
from kmenta.proofs.statement import Power, Relation

Rewrite = Callable[[sp.Expr], sp.Expr]


def parts_of(relation: Relation) -> Iterator[sp.Expr]:
    yield from (relation.left, relation.right)
    for power in relation.powers:
        yield from power


def rewritten(relation: Relation, rewrite: Rewrite) -> Relation:
    powers = tuple(dict.fromkeys(Power(*map(rewrite, power)) for power in relation.powers))
    return replace(
        relation, left=rewrite(relation.left), right=rewrite(relation.right), powers=powers
    )


def nodes_in(*expressions: sp.Basic) -> list[sp.Basic]:
    """Every distinct subexpression, parents first. Shared ones are visited once."""
    seen: dict[sp.Basic, None] = {}
    stack = list(reversed(expressions))
    while stack:
        node = stack.pop()
        if node not in seen:
            seen[node] = None
            stack.extend(reversed(node.args))
    return list(seen)


@lru_cache(maxsize=200_000)
def _kinds_in(node: sp.Basic) -> frozenset[type]:
    return frozenset({type(node)}).union(*map(_kinds_in, node.args))


@lru_cache(maxsize=200_000)
def contains(node: sp.Basic, kinds: tuple[type, ...]) -> bool:
    """As SymPy's ``has``, but remembered, since edits of a formula share most of their nodes."""
    return any(issubclass(each, kinds) for each in _kinds_in(node))


def rebuilt(expression: sp.Expr, rule: Rewrite, kinds: tuple[type, ...] = (sp.Basic,)) -> sp.Expr:
    """With the rule applied, innermost first, wherever there are these kinds of node."""
    done: dict[sp.Basic, sp.Basic] = {}

    def visit(node: sp.Basic) -> sp.Basic:
        if not contains(node, kinds):
            return node
        if node not in done:
            arguments = tuple(map(visit, node.args))
            done[node] = rule(node if arguments == node.args else node.func(*arguments))
        return done[node]

    return visit(expression)


@lru_cache(maxsize=10_000)
def names_in(relation: Relation) -> frozenset[str]:
    """The names of its symbols, families, matrices and unknown functions."""
    nodes = nodes_in(*parts_of(relation))
    return frozenset(
        node.name for node in nodes if isinstance(node, sp.Symbol | sp.MatrixSymbol | Jet)
    )


@dataclass(frozen=True)
class Problem:
    goal: Relation
    assumptions: tuple[Relation, ...] = ()

    @property
    def relations(self) -> tuple[Relation, ...]:
        return (self.goal, *self.assumptions)

    def nodes(self, *kinds: type) -> list[sp.Expr]:
        parts = (part for relation in self.relations for part in parts_of(relation))
        every = nodes_in(*(part for part in parts if contains(part, kinds)))
        return [node for node in every if isinstance(node, kinds)]

    def rewritten(self, rewrite: Rewrite) -> "Problem":
        goal, *assumptions = (rewritten(relation, rewrite) for relation in self.relations)
        return Problem(goal, tuple(assumptions))

    def with_values(self, values: dict[sp.Expr, sp.Expr]) -> "Problem":
        return self.rewritten(lambda part: part.xreplace(values)) if values else self

    def assuming(self, *relations: Relation) -> "Problem":
        return Problem(self.goal, tuple(dict.fromkeys((*self.assumptions, *relations))))

    def separated(self) -> tuple["Problem", tuple[Relation, ...]]:
        """The problem with only the assumptions that are tied to its goal, and the others."""
        names = [names_in(assumption) for assumption in self.assumptions]
        reached = linked(names_in(self.goal), names)
        near = tuple(
            each for each, own in zip(self.assumptions, names, strict=True) if own & reached
        )
        return Problem(self.goal, near), tuple(
            each for each in self.assumptions if each not in near
        )
