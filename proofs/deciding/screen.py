"""A cheap numerical test of many statements that share their assumptions."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from random import Random

import sympy as sp

from kmenta.proofs.deciding.enclosures import Value
from kmenta.proofs.deciding.equations import solved_parts
from kmenta.proofs.deciding.instances import Instance, instances
from kmenta.proofs.deciding.obstacles import NeedSign, Unsupported, giving_up
from kmenta.proofs.deciding.preparation import as_written, differentiated
from kmenta.proofs.deciding.problem import Problem
from kmenta.proofs.deciding.prover import region_of
from kmenta.proofs.deciding.sampling import Sampler, Style
from kmenta.proofs.deciding.trial import Outcome, Trial
from kmenta.proofs.statement import Relation, Statement

TRIVIAL = Relation(sp.S.Zero, "=", sp.S.Zero)
STYLES = (Style.GENERIC, Style.GENERIC, Style.SIGNED, Style.PLAIN, Style.WIDE, Style.GENERIC)


class Screen:
    """Keeps its points, and the value there of every subexpression that it has met."""

    def __init__(self) -> None:
        self._trials: dict[tuple[Relation, ...], list[Trial]] = {}

    def passes(self, statement: Statement) -> bool:
        """Whether each relation holds at some point and fails at none."""
        for relation in statement.relations:
            tested = False
            for outcome in self._outcomes(relation, statement.assumptions):
                if not outcome.holds:
                    return False
                tested = True
            if not tested:
                return False
        return True

    def gap(self, statement: Statement) -> Value | None:
        """Left minus right of the first equation that fails, at the first point."""
        for relation in statement.relations:
            for outcome in islice(self._outcomes(relation, statement.assumptions), 1):
                if not outcome.holds:
                    return outcome.gap
        return None

    def _outcomes(self, relation: Relation, assumptions: tuple[Relation, ...]) -> Iterator[Outcome]:
        try:
            with giving_up():
                instance = next(instances(differentiated(as_written(relation, assumptions))))
                trials = self._trials_of(instance)
        except (Unsupported, StopIteration):
            return
        for place, trial in enumerate(trials):
            for symbol in instance.symbols():
                if symbol not in trial.point:
                    random = Random(f"{symbol.name} {place}")
                    whole = Fraction(random.randint(2, 6))
                    trial.point[symbol] = (
                        whole
                        if symbol.is_integer
                        else random.choice(STYLES[place].value) + Fraction(random.randint(0, 9), 97)
                    )
            if instance.abbreviations:
                trial = trial.moved(instance.abbreviations)
            try:
                yield from map(trial.test, instance.goals)
            except (Unsupported, NeedSign):
                continue

    def _trials_of(self, instance: Instance) -> list[Trial]:
        key = tuple(instance.assumptions)
        if key not in self._trials:
            self._trials[key] = []
            if region := region_of(Problem(TRIVIAL, key)):
                symbols, random = Instance([], instance.assumptions).symbols(), Random(0)
                for part in islice(solved_parts(region), 1):
                    sampler = Sampler(part, symbols)
                    points = (sampler.draw(random, style) for style in STYLES * 3)
                    found = (Trial(point, region) for point in points if point is not None)
                    self._trials[key] = list(islice(found, len(STYLES)))
        return self._trials[key]
