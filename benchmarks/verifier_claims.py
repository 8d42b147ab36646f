"""Decides model-labelled claims from other fields, beside SymPy's parse_latex and simplify.

    python benchmarks/verifier_claims.py [list ...]

The peer gets each definition substituted, positive symbols where an assumption says so plainly,
and two CPU seconds a claim. It says true if the difference simplifies to 0, and otherwise has no
verdict; the common reading, that anything else means false, is counted too.
"""

import timing  # isort: skip

import re
import signal
import sys
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import sympy as sp
from labelled_claims import RIGHT_VERDICT, labelled_claims
from sympy.core.function import AppliedUndef
from sympy.parsing.latex import parse_latex

from kmenta.errors import InputError
from kmenta.proofs.deciding import decide

PEER_SECONDS = 2


def ours(claim):
    try:
        return decide(claim.reader()(claim.formula)).verdict
    except InputError:
        return "unread"


def parsed(formula, context):
    claim = parse_latex(formula)
    for definition in map(parse_latex, reversed(context.get("define", []))):
        name, value = definition.args
        if isinstance(name, AppliedUndef):
            claim = claim.replace(name.func, sp.Lambda(name.args, value))
        else:
            claim = claim.xreplace({name: value})
    bounds = (
        re.fullmatch(r"(.+) > [01]|0 < (.+) < .+", each) for each in context.get("assume", [])
    )
    positive = [parse_latex(each[1] or each[2]) for each in bounds if each]
    claim = claim.subs({sp.Symbol("e"): sp.E, sp.Symbol("pi"): sp.pi})
    return claim.xreplace({x: sp.Symbol(x.name, positive=True) for x in positive if x.is_Symbol})


def peer(claim):
    signal.setitimer(signal.ITIMER_PROF, PEER_SECONDS)
    try:
        relation = parsed(claim.formula, claim.reader.keywords)
        if isinstance(relation, sp.Eq):
            gap = sp.simplify((relation.lhs - relation.rhs).doit())
            return "proved" if gap == 0 else "not zero"
        return {sp.true: "proved", sp.false: "refuted"}.get(sp.simplify(relation.doit()), "open")
    except (Exception, OutOfTime):  # it fails in many ways, and each is a claim not decided
        return "failed"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


class OutOfTime(BaseException):
    pass


def out_of_time(*_):
    raise OutOfTime


def report(name, claims, verdicts, seconds):
    tally = Counter(
        "right"
        if verdict == RIGHT_VERDICT[claim.label]
        else "wrong"
        if verdict in ("proved", "refuted")
        else "open"
        for claim, verdict in zip(claims, verdicts, strict=True)
    )
    right = f"{tally['right']} right ({tally['right'] / len(claims):.1%})"
    print(
        f"{name}: {right}, {tally['wrong']} wrong, {tally['open']} undecided, {seconds:.0f} CPU s"
    )


def main(names):
    signal.signal(signal.SIGPROF, out_of_time)
    claims = [claim for name in names for claim in labelled_claims(name)]
    print(f"{len(claims)} claims, of which {sum(c.label == 'false' for c in claims)} are false")
    for name, method in (("kmenta", ours), ("parse_latex + simplify", peer)):
        start = time.process_time()
        verdicts = list(map(method, claims))
        report(name, claims, verdicts, seconds := time.process_time() - start)
    bold = ["refuted" if each == "not zero" else each for each in verdicts]
    report("the same, with 'not zero' read as false", claims, bold, seconds)
    print(timing.machine())


if __name__ == "__main__":
    main(sys.argv[1:] or ["economics"])
