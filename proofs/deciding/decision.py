"""From a statement to its verdict."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from kmenta.proofs.deciding.approximation import approximate
from kmenta.proofs.deciding.enclosures import middle
from kmenta.proofs.deciding.explicit_matrices import MATRICES, Entrywise
from kmenta.proofs.deciding.instances import instances
from kmenta.proofs.deciding.matrix_algebra import prove_for_any_size
from kmenta.proofs.deciding.obstacles import NeedSign, Undefined, Unsupported, giving_up
from kmenta.proofs.deciding.preparation import BINDERS, as_written, differentiated
from kmenta.proofs.deciding.problem import Problem
from kmenta.proofs.deciding.prover import Attempt, prove
from kmenta.proofs.deciding.region import UNDEFINED, in_order
from kmenta.proofs.deciding.search import Found, Search
from kmenta.proofs.deciding.trial import Trial
from kmenta.proofs.deciding.unknown_functions import Jet
from kmenta.proofs.statement import Relation, Statement
from kmenta.proofs.verdict import Decision, Verdict

WORST_FIRST = (Verdict.ERROR, Verdict.REFUTED, Verdict.UNDECIDED, Verdict.NUMERICAL, Verdict.PROVED)
ENOUGH_POINTS = 8
TRIVIAL = Relation(sp.S.Zero, "=", sp.S.Zero)
CONTRADICTION = "the assumptions contradict each other; no point satisfies them all"
NOWHERE_DEFINED = "no point of the assumed region gives both sides a real value"
OUR_FAULT = "a fault in kmenta, which we ask you to report: a proof fails its numerical check"


def decide(statement: Statement) -> Decision:
    """The verdict on the statement's weakest relation. It uses no clock and no chance."""
    decisions = []
    for relation in statement.relations:
        decisions.append(_on_relation(relation, statement.assumptions))
        if decisions[-1].verdict in (Verdict.ERROR, Verdict.REFUTED):
            break
    return min(decisions, key=lambda decision: WORST_FIRST.index(decision.verdict))


def _on_relation(relation: Relation, assumptions: tuple[Relation, ...]) -> Decision:
    if relation.left.has(*UNDEFINED) or relation.right.has(*UNDEFINED):
        return Decision(Verdict.ERROR, NOWHERE_DEFINED)
    try:
        with giving_up():
            written, unrelated = as_written(relation, assumptions).separated()
            objection = next(filter(None, map(_objection, _groups(unrelated))), None)
            return objection or _on_problem(written)
    except Undefined as obstacle:
        return Decision(Verdict.ERROR, str(obstacle))
    except Unsupported as obstacle:
        return Decision(Verdict.UNDECIDED, str(obstacle))


def _groups(assumptions: tuple[Relation, ...]) -> Iterator[tuple[Relation, ...]]:
    while assumptions:
        first, rest = Problem(assumptions[0], assumptions[1:]).separated()
        yield first.relations
        assumptions = rest


@lru_cache(maxsize=1_000)
def _objection(assumptions: tuple[Relation, ...]) -> Decision | None:
    """None if some point satisfies the assumptions."""
    searches = []
    for instance in instances(differentiated(Problem(TRIVIAL, assumptions))):
        searches.append(search := Search(instance))
        search.for_any_point()
        if search.agreeing:
            return None
    if all(search.is_empty for search in searches):
        return Decision(Verdict.ERROR, CONTRADICTION)
    return Decision(Verdict.UNDECIDED, "found no point that satisfies the assumptions")


def _on_problem(written: Problem) -> Decision:
    problem = differentiated(written)
    searches: list[Search] = []
    remaining = map(Search, instances(problem))
    try:
        for search in remaining:
            searches.append(search)
            search.quickly()
            if search.agreeing:
                break
    except Found as found:
        return _refuted(problem, found)
    attempt = _attempt(problem)
    try:
        if attempt is None or attempt.unproved:
            searches += remaining
            suspects = attempt.unproved if attempt and not searches[0].instance.shown else []
            for search in searches:
                search.thoroughly(suspects)
        for search in searches:
            if not any(each.agreeing for each in searches):
                search.for_any_point()
    except Found as found:
        proved = attempt is not None and not attempt.unproved
        return Decision(Verdict.ERROR, OUR_FAULT) if proved else _refuted(problem, found)
    return _unrefuted(written, attempt, searches)


def _attempt(problem: Problem) -> Attempt | None:
    """None for a rounded number, of which there is nothing to prove."""
    if problem.goal.tolerance is not None:
        return None
    try:
        with giving_up():
            return _proof(problem)
    except NeedSign:
        return Attempt.failed("cannot tell a sign")
    except Unsupported as obstacle:
        return Attempt.failed(str(obstacle))


def _proof(problem: Problem) -> Attempt:
    if any(each.free_symbols for each in problem.nodes(sp.MatrixSymbol, sp.Identity)):
        return prove_for_any_size(problem)
    if not problem.nodes(*MATRICES):
        return prove(problem)
    entrywise = Entrywise()
    given = tuple(entry for each in problem.assumptions for entry in entrywise.relations(each))
    attempts = [prove(Problem(entry, given)) for entry in entrywise.relations(problem.goal)]
    return max(attempts, key=lambda each: (len(each.unproved), each.cases))


def _refuted(problem: Problem, found: Found) -> Decision:
    for given in (each for each in problem.assumptions if each.operator == "="):
        calls = [call for call in Problem(given).nodes(Jet) if not any(call.orders)]
        if len({call.name for call in calls}) < len(calls):
            return Decision(
                Verdict.UNDECIDED, "cannot use an equation that a function obeys throughout"
            )
    return Decision(Verdict.REFUTED, "a counterexample", found.counterexample)


def _unrefuted(written: Problem, attempt: Attempt | None, searches: list[Search]) -> Decision:
    trials = [trial for search in searches for trial in search.agreeing]
    if not trials:
        if objection := _objection(written.assumptions):
            return objection
        if all(search.is_empty for search in searches):
            return Decision(Verdict.ERROR, NOWHERE_DEFINED)
        return Decision(Verdict.UNDECIDED, "found no point at which both sides can be evaluated")
    if attempt is None:
        return Decision(Verdict.NUMERICAL, "agrees within the rounding")
    if not attempt.unproved:
        if _contradicted(written, trials):
            return Decision(Verdict.ERROR, OUR_FAULT)
        return Decision(Verdict.PROVED, _method(written, attempt))
    if len(trials) < ENOUGH_POINTS and not all(search.is_finite for search in searches):
        return Decision(
            Verdict.UNDECIDED, f"{attempt.obstacle}, and too few points could be tested"
        )
    points = f"{len(trials)} point{'s' * (len(trials) > 1)}"
    return Decision(
        Verdict.NUMERICAL, f"holds at {points} in high precision, but {attempt.obstacle}"
    )


def _contradicted(written: Problem, trials: list[Trial]) -> bool:
    """Whether mpmath's own calculus keeps disagreeing with ours. One run may simply be off."""
    if written.nodes(*MATRICES, sp.Indexed, Jet) or not written.nodes(sp.Derivative, *BINDERS):
        return False
    exact = differentiated(written).goal
    for side, resolved in ((written.goal.left, exact.left), (written.goal.right, exact.right)):
        if side.has(sp.Derivative, *BINDERS):
            checks = (_agrees(side, resolved, trial) for trial in trials[:3])
            if next((each for each in checks if each is not False), False) is False:
                return True
    return False


def _agrees(side: sp.Expr, resolved: sp.Expr, trial: Trial) -> bool | None:
    """None if mpmath has no opinion."""
    symbols = in_order(side.free_symbols)
    try:
        ours = trial.value(resolved)
        if isinstance(ours, sp.Basic):
            return None
        theirs, error = approximate(side, lambda: trial.numbers(symbols))
    except Unsupported:
        return None
    return bool(abs(middle(ours) - theirs) <= error)


def _method(written: Problem, attempt: Attempt) -> str:
    steps = {
        "differentiation": (sp.Derivative,),
        "dominant terms": (sp.Limit,),
        "summation": (sp.Sum, sp.Product),
        "integration": (sp.Integral,),
        "matrix algebra": MATRICES,
    }
    used = [name for name, kinds in steps.items() if Problem(written.goal).nodes(*kinds)]
    if any(each.operator == "=" for each in written.assumptions):
        used.append("the given equations")
    used.append("a normal form" if written.goal.operator == "=" else "signs")
    listed = f"{', '.join(used[:-1])} and {used[-1]}" if len(used) > 1 else used[0]
    return f"by {listed}" + (f", in {attempt.cases} cases" if attempt.cases > 1 else "")
