"""The plot of true elasticities against the correlations that were assumed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kmenta.errors import InputError
from kmenta.figures import label, new_figure
from kmenta.numeric.arrays import Array
from kmenta.numeric.cobb_douglas.correlated import CorrelatedModel

_STEPS = 201


def draw(
    model: CorrelatedModel, inputs: Sequence[str], box: Mapping[str, tuple[float, float]]
) -> Any:
    """A panel for each input. Correlations beyond the two on the axes stay at their middles."""
    free = [name for name, (low, high) in box.items() if low < high][:2]
    if not free:
        raise InputError("Every correlation is one number, so there is no plot. Give a range.")
    grids = dict(zip(free, np.meshgrid(*(np.linspace(*box[n], _STEPS) for n in free)), strict=True))
    held = {name: sum(ends) / 2 for name, ends in box.items() if name not in free}
    correlations = np.broadcast_arrays(*((held | grids)[name] for name in box))
    values = model.elasticities(np.stack(correlations, axis=-1))
    shows_fit = all(box[name][0] <= 0 <= box[name][1] for name in free) and not any(held.values())

    columns = min(len(inputs), 3)
    rows = -(-len(inputs) // columns)
    figure = new_figure(4.6 * columns, 3.9 * rows + 0.3)
    for at, name in enumerate(inputs):
        axes = figure.add_subplot(rows, columns, at + 1)
        axes.set_title(f"True elasticity of {label(name)}")
        for set_label, axis in zip((axes.set_xlabel, axes.set_ylabel), free, strict=False):
            set_label(f"correlation with the disturbance of {label(axis)}")
        if len(free) == 2:
            _contours(axes, list(grids.values()), values[..., at])
        else:
            _curve(axes, grids[free[0]], values[..., at])
        if shows_fit:
            axes.plot(0, 0 if len(free) == 2 else model.fitted[at], "o", color="crimson")
        axes.locator_params(nbins=6)
    notes = ["Red: the fit, which assumes no correlation."] * shows_fit
    notes += ["Grey: impossible for these data."] * bool(np.isnan(values).any())
    notes += [f"{label(name)} held at {value:g}." for name, value in held.items()]
    figure.supxlabel(" ".join(notes), fontsize="small")
    return figure


def _shown(values: Array) -> tuple[float, float]:
    """The bulk of the values, since near a pole a few would take the whole scale."""
    finite = values[np.isfinite(values)]
    if not len(finite):
        return 0.0, 1.0
    low, high = np.quantile(finite, [0.1, 0.9])
    margin = max((high - low) / 2, 1e-9)
    return max(finite.min() - 1e-9, low - margin), min(finite.max() + 1e-9, high + margin)


def _contours(axes: Any, grids: Sequence[Array], values: Array) -> None:
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.ticker import MaxNLocator

    levels = MaxNLocator(10).tick_values(*_shown(values))
    shades = LinearSegmentedColormap.from_list("shades", ["#f7fbff", "#6baed6"])
    axes.set_facecolor("0.8")
    axes.contourf(*grids, np.clip(values, levels[0], levels[-1]), levels, cmap=shades)
    lines = axes.contour(*grids, values, levels, colors="0.15", linewidths=0.7)
    axes.clabel(lines, fontsize=8, fmt="%.4g")


def _curve(axes: Any, correlations: Array, values: Array) -> None:
    axes.plot(correlations, values)
    limits = _shown(values)
    axes.fill_between(correlations, *limits, where=np.isnan(values), color="0.8")
    axes.set(xlim=correlations[[0, -1]], ylim=limits)
