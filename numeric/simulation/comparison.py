"""Tables VI and VII of Kmenta and Joseph (1963), set beside a run.

Several of the estimators have no finite mean or variance, so a printed mean of 200 estimates
has no standard error. It does have a distribution. The replications are therefore cut into
experiments of 200, each gives the paper's statistics, and a printed figure is ranked among them.
"""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from kmenta.numeric.arrays import Array
from kmenta.numeric.simulation.runs import Key, Run
from kmenta.numeric.tables import Table

EXPERIMENT = 200
LEAST_REPLICATIONS, MOST_REPLICATIONS = 10_000, 1_000_000  # later ones are not kept
_SIGNIFICANCE = 0.002  # about 700 cells are tested


@dataclass(frozen=True)
class Cell:
    """A printed figure, and the median and central 95% of ours in experiments of its size."""

    table: str
    model: str
    n: int
    method: str
    parameter: str
    statistic: str
    printed: str
    median: float
    lower: float
    upper: float
    pvalue: float
    significance: float
    disagrees: bool


def open_experiments(run: Run) -> None:
    """Make room for the estimates that the paper prints for this run, if it can be compared."""
    if run.design.as_published and run.design.replications >= LEAST_REPLICATIONS:
        printed = {(row["method"], row["parameter"]) for _, row in _rows_of(run)}
        run.experiments = {key: [] for key in printed & {*run.estimates, *run.disturbances}}


def experiment_sums(estimates: Array, true: float) -> Array:
    """For each whole experiment: the errors' first three power sums, and the count below zero."""
    errors = estimates[: len(estimates) // EXPERIMENT * EXPERIMENT].reshape(-1, EXPERIMENT) - true
    squares, ones = errors * errors, np.ones(EXPERIMENT)
    below = errors < -true
    negative = below.sum(axis=1) if below.any() else np.zeros(len(errors))
    return np.array([errors @ ones, squares @ ones, np.vecdot(squares, errors), negative])


def _statistics(sums: Sequence[Array], true: float) -> dict[str, Array]:
    bias, mse, cubes, negative = np.hstack(sums) / EXPERIMENT
    return {
        "mean": true + bias,
        "bias": bias,
        "variance": mse - bias**2,
        "mse": mse,
        "third_moment": cubes - 3 * bias * mse + 2 * bias**3,
        "negative_share": negative,
    }


@cache
def printed_rows(table: str) -> list[dict[str, str]]:
    """The rows of Table ``VI`` or ``VII``. The files' headers explain their marks."""
    lines = (files(__package__) / f"table_{table.lower()}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def _rows_of(run: Run) -> Iterator[tuple[str, dict[str, str]]]:
    for table in ("VI", "VII"):
        for row in printed_rows(table):
            if (row["model"], int(row["n"])) == (run.design.name, run.n):
                yield table, row


def compare_with_paper(run: Run) -> Iterator[Cell]:
    """Every legible cell that the run can be set against."""
    tallies = run.estimates | run.disturbances
    for table, row in _rows_of(run):
        if (key := (row["method"], row["parameter"])) in run.experiments:
            for statistic, ours in _statistics(run.experiments[key], tallies[key].true).items():
                repeats_the_mean = statistic == "bias" and row["mean"]
                if row.get(statistic) and not repeats_the_mean:
                    yield _cell(table, run, key, statistic, row[statistic], ours)


def _cell(table: str, run: Run, key: Key, statistic: str, printed: str, ours: Array) -> Cell:
    pvalue, significance = _rank(printed, ours), max(_SIGNIFICANCE, 2 / (len(ours) + 1))
    median, lower, upper = np.quantile(ours, [0.5, 0.025, 0.975]).tolist()
    place = table, run.design.name, run.n, *key, statistic
    return Cell(*place, printed, median, lower, upper, pvalue, significance, pvalue <= significance)


def _rank(printed: str, ours: Array) -> float:
    """The two-sided Monte Carlo p-value of a printed figure, on its most favourable reading.

    A whole unit of the last place is allowed, not a half: the table gives Klein's estimates
    third moments of one unit, which no 200 numbers with their variance could round to.
    """
    value, unit = float(printed.lstrip("?")), 10.0 ** -len(printed.partition(".")[2])
    tail = max(
        min(np.count_nonzero(ours <= reading + unit), np.count_nonzero(ours >= reading - unit))
        for reading in ((value, -value) if printed.startswith("?") else (value,))
    )
    return min(2 * (int(tail) + 1) / (len(ours) + 1), 1.0)


def comparison_table(cells: Sequence[Cell], *, every_cell: bool) -> Table:
    """The cells that disagree, or all of them."""
    rows = [["", "estimate", "statistic", "printed", "our median", "2.5%", "97.5%", "p", ""]]
    for cell in cells:
        if every_cell or cell.disagrees:
            places = len(cell.printed.partition(".")[2]) + 1
            rows.append(
                [
                    f"{cell.table}, {cell.model}, n = {cell.n}",
                    f"{cell.method} {cell.parameter}",
                    cell.statistic.replace("_", " "),
                    cell.printed,
                    *(f"{value:z.{places}f}" for value in (cell.median, cell.lower, cell.upper)),
                    f"{cell.pvalue:.4f}",
                    "disagrees" if cell.disagrees and every_cell else "",
                ]
            )
    significance = max(cell.significance for cell in cells)
    notes = [
        f"Each printed figure, as transcribed, is ranked among ours from experiments of "
        f"{EXPERIMENT} replications, the paper's number. It disagrees if p ≤ {significance:.2g}, "
        f"which chance alone would give in up to {significance * len(cells):.1f} cells. Those near "
        "that limit change with the seed.",
        "? marks a sign that the scan lost; either is allowed. Illegible cells are left out.",
    ]
    count = sum(cell.disagrees for cell in cells)
    title = f"Kmenta and Joseph (1963), Tables VI and VII: {count} of {len(cells)} cells disagree"
    return Table(title, rows, notes)
