"""Rows that sum up the others. Fitted as one more firm, a total would dominate the estimate."""

import numpy as np

from kmenta.numeric.arrays import Array, Indices
from kmenta.numeric.data.grid import Grid
from kmenta.numeric.data.layout import leave_out, quoted_lines
from kmenta.numeric.data.numerals import Mask, Numerals, matches

_SUM = r"(grand |sub-?)?tota(ls?|le|al)|sum|summe|suma|(ins)?gesamt|ogółem|razem|итого|合计|合計"
_STATISTIC = r"mean|average|avg|median|min(imum)?|max(imum)?|std\.? ?dev|mittelwert|moyenne"


def data_rows(grid: Grid, body: Indices, columns: list[Numerals], values: list[Array]) -> Mask:
    """Which of the ``body`` rows are observations. Doubtful ones stay, with a warning."""
    count = len(body)
    summed, described, misplaced = np.zeros((3, count), bool)
    numeric = []
    for column, numbers in zip(columns, values, strict=True):
        words = np.isnan(numbers) & ~column.missing
        holds_numbers = words.sum() < np.isfinite(numbers).sum()
        if holds_numbers:
            numeric.append(numbers)
        if words.any():
            sums = matches(column.cells, rf"(?i)^({_SUM})([ :,(].*)?$")
            statistics = matches(column.cells, rf"(?i)^({_STATISTIC})[.:]?$")
            # A label that most rows carry is a category, such as "Total economy".
            summed |= sums & (2 * sums.sum() < count)
            described |= statistics & (2 * statistics.sum() < count)
            misplaced |= (sums | statistics) & holds_numbers
    labelled = summed | described
    if labelled.all():
        return labelled
    last = count - 1 - int(labelled[::-1].argmin())
    keep = ~(misplaced & labelled)
    keep[last + 1 :] &= ~described[last + 1 :]
    doubtful = summed.copy()
    for at in {0, last, *range(last + 1, count)[-5:]}:
        adding, present = _columns_that_add_up(numeric, at, ~labelled, 0.02 if summed[at] else 1e-4)
        enough = min(present / 2, 2) if summed[at] else max(present, 2)
        if adding and adding >= enough:
            keep[at] = False
        doubtful[at] |= adding > 1
    leave_out(grid, body[~keep], "as a total or summary of other rows")
    if (doubtful & keep).any():
        grid.notes.append(
            f"{quoted_lines(grid, body[doubtful & keep])} kept, but may be a total of other rows. "
            "If so, remove it, or leave it out with --where."
        )
    return keep


def _columns_that_add_up(
    numeric: list[Array], at: int, others: Mask, slack: float
) -> tuple[int, int]:
    """In how many columns row ``at`` is the sum of the ``others``, and how many it fills."""
    others = others.copy()
    others[at] = False
    present = [column for column in numeric if np.isfinite(column[at])]
    if others.sum() < 4:
        return 0, len(present)
    with np.errstate(all="ignore"):
        sums = [(column[at], column.sum(where=others & (column > 0))) for column in present]
        adding = sum(abs(value - total) < slack * total for value, total in sums)
    return int(adding), len(present)
