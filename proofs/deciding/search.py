"""Looks for a counterexample, and counts the points at which a problem holds."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import cycle, islice
from random import Random
from typing import Any

import mpmath
import sympy as sp

from kmenta.proofs.deciding.enclosures import ANY, SIGNS_OF, middle, signs_of
from kmenta.proofs.deciding.equations import solved_parts
from kmenta.proofs.deciding.inequalities import is_contradictory
from kmenta.proofs.deciding.instances import Instance
from kmenta.proofs.deciding.obstacles import NeedSign, Unsupported
from kmenta.proofs.deciding.preparation import BINDERS
from kmenta.proofs.deciding.problem import Problem, nodes_in
from kmenta.proofs.deciding.prover import region_of
from kmenta.proofs.deciding.region import Fact, Region
from kmenta.proofs.deciding.sampling import Sampler, Style
from kmenta.proofs.deciding.trial import NO_LIMIT, Outcome, Point, Trial
from kmenta.proofs.verdict import Counterexample

QUICK = (Style.PLAIN, Style.GENERIC, Style.PLAIN, Style.SIGNED, Style.GENERIC, Style.SPECIAL)
THOROUGH = (
    Style.PLAIN,
    Style.SIGNED,
    Style.SPECIAL,
    Style.GENERIC,
    Style.EDGE,
    Style.WIDE,
    Style.DENSE,
)
MOST_PARTS, DESCENT_STEPS, LONGEST_NUMBER = 12, 500, 70


class Found(Exception):
    """Ends the search."""

    def __init__(self, counterexample: Counterexample) -> None:
        super().__init__()
        self.counterexample = counterexample


class Search:
    """Each method raises ``Found`` at a counterexample. ``agreeing`` are the other valid points."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.agreeing: list[Trial] = []
        self._symbols = instance.symbols()
        self._random = Random(0)
        self._seen: set[frozenset[Any]] = set()
        goal = instance.goals[0]
        outline = replace(goal, powers=()) if instance.abbreviations else goal
        self.region = region_of(Problem(outline, tuple(instance.assumptions)))
        self._generic = self._samplers_of(self.region, 1)
        self._costly = any(side.has(*BINDERS) for side in (goal.left, goal.right))

    @cached_property
    def _samplers(self) -> list[Sampler]:
        return self._samplers_of(self.region)

    @cached_property
    def is_empty(self) -> bool:
        """Whether the instance is proved to have no points."""
        parts = (sampler.region for sampler in self._samplers)
        return (
            self.instance.is_general
            and len(self._samplers) < MOST_PARTS
            and all(map(is_contradictory, parts))
        )

    @property
    def is_finite(self) -> bool:
        return not any(sampler.free for sampler in self._samplers)

    def quickly(self) -> None:
        self._draw(
            self._generic, QUICK, tries=6 * len(QUICK), enough=3 if self._costly else len(QUICK)
        )

        if self.agreeing and not self._costly and self.instance.goals[0].operator != "=":
            self._draw(self._generic, THOROUGH, tries=48, enough=48)  # failed proofs are slow

        for trial in self.agreeing[:2] if not self._costly else ():
            if not self._is_exact(trial):
                self._holds(trial.finer(1_000))

    def for_any_point(self) -> None:
        self._draw(self._samplers, THOROUGH, tries=14, enough=1)
        if not (self.agreeing or self._costly or self.is_empty):
            self._draw(self._samplers, [*THOROUGH, *[Style.DENSE] * 7], tries=500, enough=1)

    def thoroughly(self, suspects: list[Region]) -> None:
        """``suspects`` are the cases in which no proof was found."""
        points = (18 if self.agreeing else 4) if self._costly else 90
        for region in (*suspects, *self._where_false()):
            self._draw(self._samplers_of(region), THOROUGH, tries=points, enough=points // 2)
        self._draw(self._samplers, THOROUGH, tries=3 * points, enough=points)
        self._more_precisely()
        if not self._costly:
            self._downhill()

    def _samplers_of(self, region: Region | None, most: int = MOST_PARTS) -> list[Sampler]:
        return [Sampler(part, self._symbols) for part in islice(solved_parts(region), most)]

    def _where_false(self) -> Iterator[Region | None]:
        """Where an inequality fails: by a margin, and by being an equality."""
        goal = self.instance.goals[0]
        if not self.region or goal.operator == "=" or self._costly or goal.right.is_infinite:
            return
        for sign in sorted(ANY - SIGNS_OF[goal.operator], key=abs, reverse=True):
            yield self.region.where(Fact(goal.left - goal.right, frozenset({sign})))

    def _draw(
        self, samplers: list[Sampler], styles: Iterable[Style], tries: int, enough: int
    ) -> None:
        target = len(self.agreeing) + enough
        draws = ((sampler, style) for style in cycle(styles) for sampler in samplers)
        for sampler, style in islice(draws, tries if samplers else 0):
            point = sampler.draw(self._random, style)
            if point is not None and (key := frozenset(point.items())) not in self._seen:
                self._seen.add(key)
                trial = self._trial(point)
                if self._holds(trial):
                    self.agreeing.append(trial)
            if len(self.agreeing) >= target:
                return

    def _trial(self, point: Point) -> Trial:
        return Trial(point | self.instance.abbreviations, self.region or Region())

    def _outcomes(self, trial: Trial) -> list[Outcome]:
        """One for each goal, or none if the point is outside the problem or too hard."""
        try:
            for symbol in (each for each in self._symbols if each.is_integer):
                value = trial.value(symbol)
                if not isinstance(value, Fraction) or value.denominator > 1:
                    return []
            if all(map(trial.admits, self.instance.assumptions)):
                return [trial.test(goal) for goal in self.instance.goals]
        except (Unsupported, NeedSign):
            pass
        return []

    def _holds(self, trial: Trial) -> bool:
        outcomes = self._outcomes(trial)
        if not all(outcome.holds for outcome in outcomes):
            raise Found(self._described(self._plainest(trial)))
        return bool(outcomes)

    def _plainest(self, trial: Trial) -> Trial:
        """A counterexample with long coordinates rounded, as far as it stays one."""
        for symbol in self._symbols:
            value = trial.point[symbol]
            if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) > 5:
                rounded = (value.limit_denominator(10**k) for k in (1, 2, 3, 4, 6, 9, 12))
                usual = map(Fraction, ("1", "2", "1/2", "-1", "3", "1/3", "10"))
                for other in dict.fromkeys((*(() if self._costly else usual), *rounded)):
                    plainer = trial.moved({symbol: other})
                    if other == value or not all(each.holds for each in self._outcomes(plainer)):
                        trial = plainer
                        break
        return trial

    def _more_precisely(self) -> None:
        """An error may lie below the working precision."""
        sides = [side for goal in self.instance.goals for side in (goal.left, goal.right)]
        numbers = [node for node in nodes_in(*sides) if node.is_Rational]
        longest = max((each.p.bit_length() + each.q.bit_length() for each in numbers), default=0)
        largest = max((min(abs(int(each)), 4_000) for each in numbers), default=0)
        inexact = [each for each in self.agreeing if not self._is_exact(each)]
        for trial in inexact[:: 6 if self._costly else 3]:
            self._holds(trial.finer(1_000))
        for trial in inexact[:3]:
            self._holds(trial.finer(min(3_000 + 3 * longest + 4 * largest, 40_000)))

    def _is_exact(self, trial: Trial) -> bool:
        gaps = [outcome.gap for outcome in self._outcomes(trial)]
        return all(gap is None or len(signs_of(gap)) == 1 for gap in gaps)

    def _margin(self, trial: Trial) -> Any:
        """By how much an inequality holds, relative to its sides."""
        if not self._holds(trial):
            return mpmath.inf
        (outcome,) = self._outcomes(trial)
        if outcome.gap is None:
            return mpmath.inf
        size = abs(middle(outcome.left)) + abs(middle(outcome.right))
        return abs(middle(outcome.gap)) / (1 + size)

    def _downhill(self) -> None:
        """Walk towards where an inequality is tightest: it may fail only in a narrow window."""
        if self.instance.goals[0].operator == "=":
            return
        plain = [each for each in self.agreeing if _is_moderate(each.point)]
        ranked = sorted(plain, key=self._margin)
        for start in (*ranked[:2], *plain[:2]):
            self._descend(start)

    def _descend(self, best: Trial) -> None:
        movable = [x for x in self._symbols if isinstance(best.point[x], Fraction)]
        steps = {x: Fraction(1) if x.is_integer else Fraction(1, 4) for x in movable}
        margin = self._margin(best)
        for x in islice(cycle(movable), DESCENT_STEPS // 4):
            for step in (steps[x], -steps[x]):
                trial = best.moved({x: best.point[x] + step})
                if (found := self._margin(trial)) < margin:
                    best, margin, steps[x] = trial, found, 2 * step
                    break
            else:
                steps[x] /= 4

    def _described(self, trial: Trial) -> Counterexample:
        outcomes = zip(self.instance.goals, self._outcomes(trial), strict=True)
        goal, outcome = next(pair for pair in outcomes if not pair[1].holds)
        inner = set().union(*(each.free_symbols for each in self.instance.shown.values()))
        shown = self.instance.shown | {x.name: x for x in self._symbols if x not in inner}
        point = {name: _coordinate(trial, value) for name, value in shown.items()}
        left, right = _sides(outcome)
        return Counterexample(point, left, right, goal.label)


def _is_moderate(point: Point) -> bool:
    return all(not isinstance(x, Fraction) or not x or 1e-3 < abs(x) < 1e3 for x in point.values())


def _coordinate(trial: Trial, expression: sp.Expr) -> str:
    if isinstance(expression, sp.MatrixBase):
        rows = (
            ", ".join(_coordinate(trial, entry) for entry in row) for row in expression.tolist()
        )
        return f"[[{'], ['.join(rows)}]]"
    exact = trial.exactly(expression)
    with suppress(Unsupported):
        if exact.free_symbols & trial.point.keys():  # a root that has no closed form
            return _number(trial.value(expression), 30)
    return str(exact)


def _sides(outcome: Outcome) -> Iterator[str]:
    """With digits enough to differ; past a line's worth, as a number and a small difference."""
    digits = 6
    if outcome.gap is not None and (gap := abs(middle(outcome.gap))):
        size = max(abs(middle(outcome.left)), abs(middle(outcome.right)))
        digits += max(0, int(mpmath.log10(size / gap)))
    if digits > LONGEST_NUMBER:
        right = _number(outcome.right, 6)
        sign = "+" if middle(outcome.gap) > 0 else "-"
        return iter((f"{right} {sign} {mpmath.nstr(gap, 6)}", right))
    return (_number(side, digits) for side in (outcome.left, outcome.right))


def _number(value: Any, digits: int) -> str:
    if isinstance(value, sp.Basic):
        return "no limit" if value is NO_LIMIT else str(value)
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) < 10**9:
        return str(value)
    with mpmath.workdps(digits + 10):
        return "0" if 0 in signs_of(value) else str(mpmath.nstr(middle(value), digits))
