"""Checks one claim. The limits are the runner's, which calls this in a worker process."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sympy.core.random import seed

from kmenta.errors import InputError
from kmenta.proofs.deciding import decide, find_repairs
from kmenta.proofs.reading.entries import Entry
from kmenta.proofs.reading.reader import Reader
from kmenta.proofs.reports.relations import assumptions_shown, shown
from kmenta.proofs.results import Result
from kmenta.proofs.statement import Statement
from kmenta.proofs.verdict import Verdict


class _OutOfTime(BaseException):
    """Ends the search for repairs from within, which spares the worker and what it has derived."""


def derive_topics(entry: Entry) -> None:
    """Derive what the claim may refer to, so that the first to need it is not charged for it."""
    for derived in (each for setting in entry.settings for each in setting.derived):
        with suppress(InputError):  # it is reported if the claim does refer to it
            derived.derivation()


def stages(entry: Entry, repair_until: float) -> Iterator[Result]:
    """Ever fuller results, so that whatever is known survives if the process is stopped.

    ``repair_until`` is the process time at which the search for repairs ends.
    """
    seed(0)
    try:
        if entry.fault:
            raise InputError(entry.fault)
        read = Reader(entry.settings, entry.formula, entry.tolerance)
        statement = read(entry.formula)
    except InputError as error:
        yield Result(entry, Verdict.ERROR, str(error))
        return
    result = Result(
        entry,
        Verdict.UNDECIDED,
        "",
        reading=tuple(map(shown, statement.relations)),
        assumptions=assumptions_shown(statement),
        notes=tuple(read.notes),
    )
    yield result
    decision = decide(statement)
    result = replace(
        result,
        verdict=decision.verdict,
        reason=decision.reason,
        counterexample=decision.counterexample,
    )
    yield result
    if any(relation.tolerance is not None for relation in statement.relations):
        yield replace(result, value=_computed(statement))
    elif result.verdict == Verdict.REFUTED and not entry.is_corrected:

        def read_in_time(formula: str) -> Statement:
            if time.process_time() > repair_until:
                raise _OutOfTime
            return read(formula)

        with suppress(_OutOfTime):
            for repair in find_repairs(entry.formula, read_in_time, read.defined_names):
                result = replace(result, repairs=(*result.repairs, repair))
                yield result


def _computed(statement: Statement) -> str:
    """The value that a rounded number is compared with."""
    relation, *others = statement.relations
    side = (
        relation.right
        if relation.left.is_Rational and not relation.right.is_Rational
        else relation.left
    )
    if others or side.free_symbols or side.is_Matrix:
        return ""
    value = side.doit().evalf(30, chop=1e-40)
    return f"{float(value):.8g}" if value.is_Number else ""
