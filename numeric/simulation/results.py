"""The result of a Monte Carlo study."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from kmenta.errors import InputError
from kmenta.numeric.simulation import comparison, plots
from kmenta.numeric.simulation.comparison import Cell
from kmenta.numeric.simulation.runs import Run
from kmenta.numeric.tables import Summary, Table, number
from kmenta.output import json_text, plain_data

_COLUMNS = ("true", "plim", "bias", "variance", "MSE", "2.5%", "median", "97.5%", "coverage")
_MARKS = {
    "*": "* The estimator has no such finite moment, so this figure never settles as replications "
    "are added. Judge it by its median and quantiles.",
    "~": "~ One far-out estimate weighs heavily in this figure, and the moment may not exist. "
    "Judge the estimator by its median and quantiles.",
}
_NO_COMPARISON = (
    "Tables VI and VII are compared with models A to I as published, at n = 20 and 100, with the "
    f"default intervals and {comparison.LEAST_REPLICATIONS:,} or more replications."
)


@dataclass(repr=False)
class Simulation:
    """Sampling distributions, for each design, sample size, estimator and parameter."""

    _runs: Sequence[Run]

    def summary(self) -> Summary:
        """Bias, variance, mean squared error, quantiles and coverage, with every failed fit."""
        rows = [row for run in self._runs for row in ([""] * (len(_COLUMNS) + 1), *_rows(run))][1:]
        notes = [*dict.fromkeys(_setting(run) for run in self._runs)]
        notes += [
            note for mark, note in _MARKS.items() if any(mark in "".join(r[1:]) for r in rows)
        ]
        notes += _negative_variances(self._runs)
        if any(run.design.as_published for run in self._runs) and not self.compared:
            notes.append(_NO_COMPARISON)
        if not any(row[2] not in ("", "plim") for row in rows):
            rows = [row[:2] + row[3:] for row in rows]
        return Summary.of(Table("Monte Carlo sampling distributions", rows, notes, self.warnings))

    @property
    def warnings(self) -> list[str]:
        """Fits that failed, and intervals that are not what was asked for."""
        return [f"{run.label}: {warning}" for run in self._runs for warning in _warnings(run)]

    @property
    def compared(self) -> bool:
        """Whether the study has a comparison with the 1963 tables."""
        return bool(self._cells)

    def comparison(self, *, every_cell: bool = True) -> Summary:
        """The 1963 Tables VI and VII beside our values; or only the cells that disagree."""
        if not self._cells:
            raise InputError(f"There is nothing to compare. {_NO_COMPARISON}")
        return Summary.of(comparison.comparison_table(self._cells, every_cell=every_cell))

    def plot(self) -> Any:
        """A Matplotlib figure of the sampling distributions."""
        return plots.sampling_distributions(self._runs)

    def to_frame(self) -> Any:
        """A DataFrame with a row for each design, sample size, method and parameter."""
        import pandas as pd

        records = [
            {"design": run.design.name, "n": run.n, **record}
            for run in self._runs
            for record in run.to_dict()["estimates"]
        ]
        index = ["design", "n", "method", "parameter"]
        return pd.json_normalize(records).set_index(index) if records else pd.DataFrame()

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        result: dict[str, Any] = plain_data(
            {
                "runs": [run.to_dict() for run in self._runs],
                "comparison": [vars(cell) for cell in self._cells],
                "warnings": self.warnings,
            }
        )
        return result

    def to_json(self) -> str:
        """What ``kmenta simulate --json`` prints."""
        return json_text(self.to_dict())

    @cached_property
    def _cells(self) -> list[Cell]:
        return [cell for run in self._runs for cell in comparison.compare_with_paper(run)]

    def _shown(self) -> list[Summary]:
        return [self.summary(), *([self.comparison(every_cell=False)] if self._cells else [])]

    def __repr__(self) -> str:
        return "\n\n".join(self._shown())

    def _repr_html_(self) -> str:
        return "\n".join(table.to_html() for table in self._shown())


def _rows(run: Run) -> Iterator[list[str]]:
    yield [run.label, *_COLUMNS]
    for (method, parameter), tally in run.estimates.items():
        found = tally.figures()
        doubt = "~" if found["heavy_tails"] and found["has_variance"] is None else ""
        first = "*" if found["has_mean"] is False else doubt
        second = "*" if found["has_variance"] is False else doubt
        yield [
            f"{method} {parameter}",
            number(found["true"]),
            number(found["plim"]),
            first + _fixed(found["bias"], 4),
            second + _fixed(found["variance"], 6, 1e-6),
            second + _fixed(found["mse"], 6, 1e-6),
            *(_fixed(found["quantiles"][share], 4) for share in ("0.025", "0.5", "0.975")),
            "n/a" if math.isnan(found["coverage"]) else f"{found['coverage']:.1%}",
        ]


def _fixed(value: float, places: int, least: float = 0.0) -> str:
    """With a fixed number of places, so that a column can be read down, from ``least`` to 100."""
    if math.isnan(value):
        return "n/a"
    return f"{value:z.{places}f}" if least <= abs(value) < 100 else f"{value:.1e}"


def _setting(run: Run) -> str:
    design = run.design
    return (
        f"{design.replications:,} replications, seed {design.seed}. Coverage is that of "
        f"{100 * design.level:g}% {design.intervals} intervals, with {design.cov} errors."
    )


def _negative_variances(runs: Sequence[Run]) -> Iterator[str]:
    shares: dict[str, list[str]] = {}
    for run in runs:
        for (method, parameter), tally in run.disturbances.items():
            if parameter == "S00" and tally.negative:
                share = f"{100 * tally.negative / tally.count:.3g}% ({run.label})"
                shares.setdefault(method, []).append(share)
    for method, listed in shares.items():
        yield f"Negative estimates of the variance S00 by {method}: {', '.join(listed)}."


def _warnings(run: Run) -> Iterator[str]:
    total = run.design.replications
    for method in run.design.methods:
        if failed := run.failed[method]:
            yield (
                f"{failed:,} of {total:,} fits by {method} failed, and its figures leave them out. "
                f"The first reason: {run.first_failure[method]}"
            )
        if run.inadmissible[method]:
            yield (
                f"{run.inadmissible[method]:,} of {total:,} fits by {method} are outside the "
                "model. Its figures include them."
            )
        if run.intervals.get(method, run.design.intervals) != run.design.intervals:
            yield f"{method} has no {run.design.intervals} intervals, and uses the delta method."
    for (method, parameter), tally in run.estimates.items():
        fits = total - run.failed[method]
        if tally.count < fits or tally.intervals < tally.count:
            yield (
                f"of {fits:,} fits by {method}, {tally.count:,} gave a finite {parameter} and "
                f"{tally.intervals:,} an interval for it. Its figures count only those."
            )
