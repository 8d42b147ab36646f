"""Plots of sampling distributions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kmenta.errors import InputError
from kmenta.figures import label, new_figure
from kmenta.numeric.arrays import Array
from kmenta.numeric.simulation.runs import Run
from kmenta.numeric.simulation.tally import Tally

_MOST_PANELS = 120
_STYLES = ("-", "-", "--", "-.", ":")  # equivalent estimators lie on one another


def sampling_distributions(runs: Sequence[Run]) -> Any:
    """A panel for each run and parameter, with a density for each method."""
    panels = [
        (run, parameter)
        for run in runs
        for parameter in dict.fromkeys(parameter for _, parameter in run.estimates)
    ]
    if not 0 < len(panels) <= _MOST_PANELS:
        raise InputError(
            f"The plot would have {len(panels)} panels, and can have 1 to {_MOST_PANELS}. "
            "Run fewer designs or sample sizes, and methods that give estimates."
        )
    widest = max(sum(owner is run for owner, _ in panels) for run in runs)
    columns = min(len(panels), widest if widest > 2 else 4, 6)
    rows = -(-len(panels) // columns)
    figure = new_figure(max(2.9 * columns, 6.4), 2.3 * rows + 0.7)
    methods = list(dict.fromkeys(method for run in runs for method, _ in run.estimates))
    lines: dict[str, Any] = {}
    for place, (run, parameter) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        tallies = {m: t for (m, p), t in run.estimates.items() if p == parameter and t.count}
        lines |= _panel(axes, tallies, methods)
        axes.set_title(label(f"{run.label}: {parameter}"), fontsize=10)
    names = map(label, lines)
    figure.legend(lines.values(), names, loc="outside upper center", ncols=5, frameon=False)
    figure.supxlabel("Each density is scaled to its peak. The line is the true value.", fontsize=9)
    return figure


def _panel(axes: Any, tallies: dict[str, Tally], methods: list[str]) -> dict[str, Any]:
    lines = {}
    for method, tally in tallies.items():
        index = methods.index(method)
        points, density = _density(tally)
        style = _STYLES[index % len(_STYLES)]
        (lines[method],) = axes.plot(points, density, style, color=f"C{index % 10}", lw=1.3)
        axes.axvline(tally.true, color="0.4", lw=0.6)
    axes.set(ylim=(0, 1.08), yticks=[])
    axes.tick_params(labelsize=8)
    axes.spines[["left", "top", "right"]].set_visible(False)
    return lines


def _density(tally: Tally) -> tuple[Array, Array]:
    """A frequency polygon of all but the far tails, which would squeeze the rest to a line."""
    shares = np.linspace(0, 1, 2001)
    values = tally.quantiles(shares)
    reach = 2.5 * (values[1500] - values[500]) or 1e-9
    bins = int(np.clip(2 * tally.count ** (1 / 3), 8, 80))
    edges = np.linspace(values[1000] - reach, values[1000] + reach, bins + 1)
    heights = np.diff(np.interp(edges, values, shares))
    return (edges[1:] + edges[:-1]) / 2, heights / (heights.max() or 1)
