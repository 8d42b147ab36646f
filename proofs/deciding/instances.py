"""Special cases of a problem that have finitely many unknown numbers, and so can be sampled."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations, islice, product
from random import Random

import sympy as sp

from kmenta.proofs.deciding.explicit_matrices import MATRICES, Entrywise, entries_of
from kmenta.proofs.deciding.families import for_each_member
from kmenta.proofs.deciding.obstacles import Unsupported
from kmenta.proofs.deciding.preparation import has_bound, index_symbols
from kmenta.proofs.deciding.problem import Problem, nodes_in, parts_of, rebuilt
from kmenta.proofs.deciding.region import in_order, symbols_in
from kmenta.proofs.deciding.unknown_functions import Jet, value_symbol
from kmenta.proofs.statement import Relation

MOST_SIZES = 6


@dataclass
class Instance:
    """``abbreviations`` stand for long entries of matrices; ``shown`` is for a counterexample."""

    goals: list[Relation]
    assumptions: list[Relation]
    shown: dict[str, sp.Expr] = field(default_factory=dict)
    abbreviations: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    is_general: bool = True  # no matrix has been given particular entries

    def symbols(self) -> list[sp.Symbol]:
        parts = [part for each in (*self.goals, *self.assumptions) for part in parts_of(each)]
        every = frozenset().union(*map(symbols_in, (*parts, *self.abbreviations.values())))
        every |= {x for x in sp.Tuple(*self.shown.values()).free_symbols if x.is_real}
        return in_order(every - self.abbreviations.keys())


def instances(problem: Problem) -> Iterator[Instance]:
    """The problem itself, or versions with small matrices and short sums."""
    if not problem.nodes(*MATRICES, sp.Indexed, Jet):
        yield Instance([problem.goal], list(problem.assumptions))
        return
    indices = index_symbols(problem)
    for sizes in islice(_sizes(problem, indices), MOST_SIZES):
        try:
            yield _instance(problem, sizes, indices)
        except (ValueError, IndexError):  # sizes that do not conform
            continue


def _of_unknown_terms(node: sp.Expr) -> bool:
    if not isinstance(node, sp.Sum | sp.Product):
        return False
    return any(each.has(*node.variables) for each in node.function.atoms(sp.Indexed, Jet))


def _sizes(problem: Problem, indices: list[sp.Symbol]) -> Iterator[dict[sp.Expr, sp.Expr]]:
    """Tall matrices and distinct sizes first, since those are the most telling."""
    shapes = [each.shape for each in problem.nodes(sp.MatrixExpr)]
    sums = filter(_of_unknown_terms, problem.nodes(sp.Sum, sp.Product))
    ends = [end for each in sums for _, *pair in each.limits for end in pair]
    every = sp.Tuple(*ends, *(size for shape in shapes for size in shape)).free_symbols
    symbols = [each for each in in_order(every) if not has_bound(each)]
    if len(symbols) > 6:
        raise Unsupported("too many different sizes")
    stated = [
        sp.Rel(each.left, each.right, "==" if each.operator == "=" else each.operator)
        for each in problem.assumptions
        if not sp.Tuple(each.left, each.right).has(*MATRICES)
        and sp.Tuple(each.left, each.right).free_symbols <= every
    ]
    numbers = {int(k) for k in sp.Tuple(*stated).atoms(sp.Integer) if 3 < k < 40}
    values = [3, 2, 4, 1, *sorted({k + step for k in numbers for step in (0, 1)})][:6]
    values += [] if shapes else [7, 15]
    oblong = {each.shape for each in problem.nodes(sp.MatrixSymbol) if len({1, *each.shape}) == 3}

    inverted = (power.base for each in problem.relations for power in each.powers)
    products = [each for each in inverted if isinstance(each, sp.MatMul)]
    ranks = {(f.cols, each.rows) for each in products for f in each.args if f.is_Matrix}

    def rank(sizes: dict[sp.Expr, sp.Expr]) -> tuple[int, ...]:
        singular = any(sp.S(a - b).xreplace(sizes) < 0 for a, b in ranks)
        wide = sum(bool(a.xreplace(sizes) <= b.xreplace(sizes)) for a, b in oblong)
        return singular, wide, -len(set(sizes.values()) - {1}) if shapes else 0

    rows = product(map(sp.Integer, values), repeat=len(symbols))
    choices = (dict(zip(symbols, row, strict=True)) for row in rows)
    allowed = [each for each in choices if sp.false not in sp.Tuple(*stated).xreplace(each)]
    free = [
        each
        for each in indices
        if each in problem.goal.left.free_symbols | problem.goal.right.free_symbols
    ]
    for sizes in sorted(allowed, key=rank):
        top = min([*sizes.values(), len(free)]) if free else 0
        yield sizes | {index: sp.Integer(1 + k % top) for k, index in enumerate(free)}


def _written_out(node: sp.Expr) -> sp.Expr:
    """A sum of unknown terms, term by term."""
    if not _of_unknown_terms(node) or has_bound(sp.Tuple(*node.limits[-1][1:])):
        return node
    *inner, (i, low, high) = node.limits
    if not (high - low).is_Integer:
        raise Unsupported("an infinite sum of unknown terms")
    term = node.func(node.function, *inner) if inner else node.function
    terms = (rebuilt(term.xreplace({i: low + k}), _written_out) for k in range(high - low + 1))
    return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*terms)


def _instance(
    problem: Problem, sizes: dict[sp.Expr, sp.Expr], indices: list[sp.Symbol]
) -> Instance:
    instance = Instance([], [], {symbol.name: size for symbol, size in sizes.items()})
    lengths = {symbol: size for symbol, size in sizes.items() if symbol not in indices}
    problem = problem.with_values(lengths).rewritten(lambda part: rebuilt(part, _written_out))
    if indices:
        problem = _with_members(problem, indices, sizes)
    problem = _with_function_values(problem, instance)
    problem = problem.with_values({each: value_symbol(each) for each in problem.nodes(sp.Indexed)})
    pinned = _pinned_matrices(problem)
    instance.is_general = not pinned
    for matrix in problem.nodes(sp.MatrixSymbol):
        instance.shown[matrix.name] = pinned.get(matrix, entries_of(matrix))

    def abbreviated(entry: sp.Expr) -> sp.Expr:
        if entry.is_Atom:
            return entry
        symbol = sp.Symbol(f"entry {len(instance.abbreviations)}", real=True)
        instance.abbreviations[symbol] = entry
        return symbol

    instance.goals = Entrywise(pinned, abbreviated).relations(problem.goal)
    instance.assumptions = [
        entry for each in problem.assumptions for entry in Entrywise(pinned).relations(each)
    ]
    return instance


def _pinned_matrices(problem: Problem) -> dict[sp.Expr, sp.ImmutableMatrix]:
    """Small integers for the coefficients of given matrix equations, to make them easy."""
    random, given, unknown = Random(0), [], []
    for each in problem.assumptions:
        own = Problem(replace(each, powers=())).nodes(sp.MatrixSymbol)
        given += own * (each.operator == "=")
        vectors = [matrix for matrix in own if matrix.cols == 1]
        unknown += own if each.operator != "=" else vectors or own[-1:]
    return {
        matrix: sp.ImmutableMatrix(*matrix.shape, lambda *_: random.randint(-4, 5))
        for matrix in dict.fromkeys(given)
        if matrix not in unknown
    }


def _with_members(
    problem: Problem, indices: list[sp.Symbol], sizes: dict[sp.Expr, sp.Expr]
) -> Problem:
    """With what is assumed of every member said of each, and nothing left about a general one."""
    chosen = {index: sizes[index] for index in indices if index in sizes}
    sides = (side.xreplace(chosen) for side in (problem.goal.left, problem.goal.right))
    goal = replace(problem.goal, **dict(zip(("left", "right"), sides, strict=True)))
    problem = Problem(goal, problem.assumptions)
    for _ in range(3):  # an assumption about yᵢ may bring in members of x
        copies = for_each_member(problem, indices)
        problem = Problem(copies.goal, problem.assumptions).assuming(*copies.assumptions)

    def particular(*parts: sp.Expr) -> bool:
        return not any(
            each.has(*indices) for each in nodes_in(*parts) if isinstance(each, sp.Indexed)
        )

    goal, *assumptions = (
        replace(each, powers=tuple(power for power in each.powers if particular(*power)))
        for each in problem.relations
        if particular(each.left, each.right)
    )
    return Problem(goal, tuple(assumptions)).with_values(chosen)


def _with_function_values(problem: Problem, instance: Instance) -> Problem:
    """An unknown function's values and derivatives at distinct points are free numbers.

    Under a limit or an integral it is taken to be a cubic instead.
    """
    calls = problem.nodes(Jet)
    for name in dict.fromkeys(call.name for call in calls if has_bound(call)):
        size = next(len(call.args) for call in calls if call.name == name)
        cubic = _cubic(name, size)
        instance.shown[f"{name}({', '.join(map(str, cubic.variables))})"] = cubic.expr

        def evaluated(node: sp.Expr, name: str = name, cubic: sp.Lambda = cubic) -> sp.Expr:
            if not (isinstance(node, Jet) and node.name == name):
                return node
            slope = cubic.expr.diff(*zip(cubic.variables, node.orders, strict=True))
            return slope.xreplace(dict(zip(cubic.variables, node.args, strict=True)))

        problem = problem.rewritten(lambda part: rebuilt(part, evaluated))
    problem = problem.assuming(*_at_other_points(problem))
    calls = problem.nodes(Jet)
    for first, second in combinations(calls, 2):
        if first.func == second.func and value_symbol(first) != value_symbol(second):
            distance = sp.Add(*((a - b) ** 2 for a, b in zip(first.args, second.args, strict=True)))
            problem = problem.assuming(Relation(distance, "!=", sp.S.Zero))
    return problem.with_values({call: value_symbol(call) for call in calls})


def _at_other_points(problem: Problem) -> Iterator[Relation]:
    """u'(c) > 0 may be meant for every c, so a counterexample must not rest on u'(c₁) < 0."""
    stated = [call for each in problem.assumptions for call in Problem(each).nodes(Jet)]
    unstated = [call for call in problem.nodes(Jet) if call not in stated]
    for each in (each for each in problem.assumptions if each.operator != "="):
        for own, call in product(Problem(each).nodes(Jet), unstated):
            if own.func == call.func and all(argument.is_Symbol for argument in own.args):
                yield Problem(each).with_values(dict(zip(own.args, call.args, strict=True))).goal


def _cubic(name: str, size: int) -> sp.Lambda:
    variables = sp.symbols(f"u1:{size + 1}")
    monomials = [powers for powers in product(range(4), repeat=size) if sum(powers) < 4]
    terms = (
        sp.Symbol(f"{name}[{k}]", real=True) * sp.Mul(*map(sp.Pow, variables, powers))
        for k, powers in enumerate(monomials)
    )
    return sp.Lambda(tuple(variables), sp.Add(*terms))
