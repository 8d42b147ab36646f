"""Mutates every proved claim by seeded single edits, then decides and repairs the mutants.

The mutations are written apart from the repair search, on the raw text. Every mutant that is
neither proved nor void counts as false, so the share refuted is a lower bound. SymPy's own
evaluation gives a second opinion on each proof and counterexample that it can. To keep the run
short, a repair is sought for every third refuted mutant.
"""

import timing  # isort: skip

import re
import signal
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from independent_check import holds_at, point_of, random_points
from labelled_claims import LISTS, labelled_claims, ledger_claims

from kmenta.errors import InputError
from kmenta.proofs.deciding import decide, find_repairs
from kmenta.proofs.verdict import Decision, Verdict

PARTS, PER_CLAIM, REPAIR_EVERY = 4, 3, 3
DECISION_SECONDS, REPAIR_SECONDS = 10, 16  # the second is what `kmenta verify` allows by default
GREEK = "alpha|beta|gamma|delta|epsilon|theta|lambda|mu|nu|rho|sigma|tau|phi"
TOKEN = re.compile(
    rf"(?P<name>\\(?:{GREEK})(?![a-z])|[A-Za-z])|\\(?:begin|end|operatorname|text)\{{\w*\}}|\\[A-Za-z]+|(?P<digit>\d)|."
)


def mutations(formula):
    """Each single edit, by kind."""
    tokens = list(TOKEN.finditer(formula))
    names = sorted({token[0] for token in tokens if token["name"]} - set("de"))
    found = {}

    def add(kind, start, end, new):
        found.setdefault(kind, []).append(formula[:start] + new + formula[end:])

    for token in tokens:
        (start, end), text = token.span(), token[0]
        before, after = formula[:start], formula[end:]
        if in_subscript := re.search(r"_(\{\w*)?$", before):
            if token["digit"] and re.match(r"\w*\}" if in_subscript[1] else "", after):
                add("subscript", start, end, "2" if text == "1" else "1")
        elif text in "+-":
            add("sign", start, end, "+" if text == "-" else "-")
        elif token["digit"]:
            add(
                "exponent" if before.endswith(("^", "^{", "^{-")) else "coefficient",
                start,
                end,
                str(int(text) % 9 + 1),
            )
        elif text in names and not re.search(r"(\^|\\partial |\\(hat|bar|tilde|dot)[{ ])$", before):
            for other in names:
                add("swapped symbol", start, end, f" {other} ")
            if not after.startswith(("_", "^", "'", "(")):
                add("dropped factor", start, end, " ")
                add("exponent", start, end, f"{text}^2 ")
                add("coefficient", start, end, f" 2 {text}")
        elif text in (r"\hat", r"\tilde", r"\bar", r"\dot"):
            add("accent", start, end, r"\tilde" if text == r"\hat" else r"\hat")
    for group in re.finditer(r"(?<!\\left)\(([^()]+?)([+-][^()+-]+)\)(?![\^'])", formula):
        add("bracket", *group.span(), f"({group[1]}){group[2]}")
    for power in re.finditer(r"\^\d", formula):
        add("exponent", *power.span(), " ")
    return found


def mutants_of(claim, read):
    random, kinds, seen = Random(claim.formula), mutations(claim.formula), [read(claim.formula)]
    for _ in range(10 * PER_CLAIM if kinds else 0):
        kind = random.choice(sorted(kinds))
        try:
            statement = read(text := random.choice(kinds[kind]))
        except InputError:
            continue
        if statement not in seen:
            seen.append(statement)
            yield kind, text, statement


class OutOfTime(BaseException):
    pass


def out_of_time(*_):
    raise OutOfTime


def within(seconds, work, otherwise=None):
    signal.signal(signal.SIGPROF, out_of_time)
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        return work()
    except OutOfTime:
        return otherwise
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def decided(statement):
    late = Decision(Verdict.UNDECIDED, "out of time")
    return within(DECISION_SECONDS, lambda: decide(statement), late)


def is_repaired(formula, read):
    return (
        within(REPAIR_SECONDS, lambda: next(find_repairs(formula, read, read.defined_names), None))
        is not None
    )


def second_opinions(statement, points):
    return within(1, lambda: {holds_at(statement, point) for point in points}, set())


def judge(claim, tally):
    read = claim.reader()
    if decided(read(claim.formula)).verdict != "proved":
        return
    tally["claims"] += 1
    mutants = [(*each, decided(each[2])) for each in islice(mutants_of(claim, read), PER_CLAIM)]
    known = [point_of(each.counterexample) for *_, each in mutants if each.counterexample]
    for kind, text, statement, decision in mutants:
        tally[decision.verdict] += 1
        if decision.verdict == "proved":
            opinions = second_opinions(statement, (*known, *random_points(statement, 15)))
            outcome = (
                "FALSE PROOF"
                if False in opinions
                else "proof checked"
                if True in opinions
                else "proof unchecked"
            )
        elif decision.verdict == "refuted":
            (opinion,) = second_opinions(statement, [point_of(decision.counterexample)]) or [None]
            tally[{True: "FALSE REFUTATION", False: "refutation checked"}.get(opinion)] += 1
            if tally["refuted"] % REPAIR_EVERY:
                continue
            outcome = "repaired" if is_repaired(text, read) else "not repaired"
        else:
            outcome = decision.reason
        tally[outcome] += 1
        if outcome not in ("repaired", "proof checked"):
            print(f"  {claim.place}, {kind}, {decision.verdict}, {outcome}: {text}", flush=True)


def tally_of(part):
    claims = [each for name in LISTS for each in labelled_claims(name) if each.label == "true"]
    tally, start = Counter(), time.process_time()
    for claim in (*claims, *ledger_claims())[part::PARTS]:
        judge(claim, tally)
    return tally + Counter(seconds=time.process_time() - start)


def main():
    with ProcessPoolExecutor(2) as pool:
        tally = sum(pool.map(tally_of, range(PARTS)), Counter())
    false = tally["refuted"] + tally["numerical"] + tally["undecided"]
    print(f"{false + tally['proved'] + tally['error']} mutants of {tally['claims']} proved claims")
    print(f"still true and proved: {tally['proved']}; about nothing: {tally['error']}")
    print(f"false proofs: {tally['FALSE PROOF']} ({tally['proof checked']} had a second opinion)")
    print(f"false refutations: {tally['FALSE REFUTATION']} ({tally['refutation checked']} had one)")
    print(f"refuted: {tally['refuted']} of {false}, {tally['refuted'] / false:.1%} (target 99%)")
    sought = tally["repaired"] + tally["not repaired"]
    print(
        f"repaired: {tally['repaired']} of {sought}, {tally['repaired'] / sought:.1%} (target 90%)"
    )
    print(f"{tally['seconds']:.0f} CPU s on {timing.machine()}")


if __name__ == "__main__":
    main()
