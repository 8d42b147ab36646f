"""Pictures of an exact CES fit."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from kmenta.errors import InputError
from kmenta.figures import label, new_figure
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.exact_results import ExactResults
from kmenta.numeric.ces.profile import ladder, least_at
from kmenta.numeric.intervals import critical_value

Panel = Callable[[Any], None]
_MOST_DOTS = 5000
_ACCENT = "tab:red"


def figure(results: ExactResults, kind: str) -> Any:
    """The panels of one kind, or of all the kinds that the model has."""
    panels = [panel for name in KINDS if kind in (name, "all") for panel in KINDS[name](results)]
    if not panels:
        raise InputError(
            f"This fit has no {kind} plot, which needs {'two' if kind == 'surface' else 'a'} "
            "free rho and, with --flat, no bounds on the shares. Choose another kind of plot."
        )
    columns = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    rows = -(-len(panels) // columns)
    picture = new_figure(4.8 * columns, 3.9 * rows)
    for position, panel in enumerate(panels, 1):
        panel(picture.add_subplot(rows, columns, position))
    return picture


def _profile(results: ExactResults, name: str, axes: Any) -> None:
    profile, estimate = results._profiles[name], results.params[name]
    rhos = np.union1d(ladder(profile.optimum, name, 48), estimate)
    axes.plot(rhos, profile.at(rhos))
    axes.plot(estimate, results.rss, "o", color=_ACCENT, label="estimate", clip_on=False)
    if results.sample.cov == "classical":
        limit = profile.optimum.rss * (1 + _excess(results))
        axes.axhline(limit, color="grey", linestyle="--", linewidth=1, label="95% limit")
    _rho_axis(axes, "x", name, rhos)
    axes.set(title=f"Least RSS for each {_symbol(name)}", ylabel="RSS")
    axes.legend()


def _surface(results: ExactResults, across: str, up: str, axes: Any) -> None:
    optimum = results._profiles[across].optimum
    x, y = (np.union1d(ladder(optimum, name, 11), results.params[name]) for name in (across, up))
    held = tuple(optimum.objective.tree.rhos[name] for name in (across, up))
    pairs = np.reshape(np.meshgrid(x, y), (2, -1)).T
    rss = least_at(optimum, held, pairs).rss.reshape(len(y), len(x)) * optimum.objective.rss_unit
    cells = axes.pcolormesh(x, y, rss + np.finfo(float).tiny, shading="gouraud", norm="log")
    axes.figure.colorbar(cells, ax=axes, label="RSS")
    axes.plot(results.params[across], results.params[up], "o", color=_ACCENT, clip_on=False)
    _rho_axis(axes, "x", across, x)
    _rho_axis(axes, "y", up, y)
    axes.set_title(f"Least RSS for each {_symbol(across)} and {_symbol(up)}")


def _isoquants(results: ExactResults, first: int, second: int, axes: Any) -> None:
    """Other inputs and time are held at their means."""
    sample, shown = results.sample, _shown(results)
    units = np.zeros(len(sample.input_names) + 1) if sample.log_units is None else sample.log_units
    x, y = (_padded(sample.log_inputs[i]) for i in (first, second))
    mesh = np.repeat(sample.log_inputs.mean(axis=1, keepdims=True), len(x) * len(y), axis=1)
    mesh[[first, second]] = np.reshape(np.meshgrid(x, y), (2, -1))
    time = None if sample.time is None else np.full(mesh.shape[1], sample.time.mean())
    fitted = results._reported.log_surface(mesh, time).reshape(len(y), len(x)) + units[0]
    offsets = units[[first + 1, second + 1], None]
    dots = np.exp(sample.log_inputs[[first, second]][:, shown] + offsets)
    scale = "log" if max(np.ptp(x), np.ptp(y)) > 5 else "linear"  # which shows the true curvature
    axes.set(xscale=scale, yscale=scale)
    axes.scatter(*dots, s=12, alpha=0.6)
    if len(levels := np.unique(np.quantile(fitted, np.linspace(0.1, 0.9, 6)))) > 1:
        lines = axes.contour(
            *np.exp(np.array([x, y]) + offsets), fitted, levels, colors="grey", linestyles="-"
        )
        axes.clabel(lines, fmt=lambda level: f"{np.exp(level):.4g}", fontsize=8)
    held = ", others at their means" if len(mesh) > 2 or time is not None else ""
    axes.set_title(f"Isoquants of {label(sample.output_name)}{held}")
    axes.set(xlabel=label(sample.input_names[first]), ylabel=label(sample.input_names[second]))


def _residuals(results: ExactResults, axes: Any) -> None:
    sample, shown = results.sample, _shown(results)
    scale = "" if results.errors == "additive" else "ln "
    if sample.time is None:
        along, name = (
            results.surface(sample.log_inputs, None),
            f"fitted {scale}{sample.output_name}",
        )
    else:
        along, name = sample.time, str(sample.time_name)
    axes.axhline(0, color="grey", linewidth=1)
    axes.scatter(along[shown], results.resids.to_numpy()[shown], s=12, alpha=0.6)
    axes.set(title="Residuals", xlabel=label(name))
    axes.set_ylabel(label(f"residual of {scale}{sample.output_name}"))


def _excess(results: ExactResults) -> float:
    return critical_value(0.05, results.df_resid) ** 2 / results.df_resid


def _shown(results: ExactResults) -> slice:
    return slice(None, None, 1 + results.nobs // _MOST_DOTS)


def _padded(logs: Array) -> Array:
    return np.linspace(logs.min() - np.ptp(logs) / 20, logs.max() + np.ptp(logs) / 20, 90)


def _symbol(name: str) -> str:
    return "$\\" + name + "$"


def _rho_axis(axes: Any, side: str, name: str, rhos: Array) -> None:
    """Linear near 0 and logarithmic far out, as the search sees ρ."""
    getattr(axes, f"set_{side}scale")("asinh")
    getattr(axes, f"set_{side}lim")(rhos[0], rhos[-1])
    axis = getattr(axes, f"{side}axis")
    ticks = [t for t in (-1, 0, 1, 3, 10, 30, 100, 1000, 10000) if rhos[0] <= t <= rhos[-1]]
    ticks = ticks if len(ticks) > 2 else np.linspace(rhos[0], rhos[-1], 5).tolist()
    axis.set_ticks(ticks, [f"{tick:.4g}" for tick in ticks])
    axis.set_ticks([], minor=True)
    axis.set_label_text(_symbol(name))


def _isoquant_pairs(results: ExactResults) -> list[tuple[int, int]]:
    return [(0, 1), (2, 3)] if "rho_2" in results.names else [(0, 1)]


KINDS: dict[str, Callable[[ExactResults], list[Panel]]] = {
    "profile": lambda fit: [partial(_profile, fit, name) for name in fit._profiles],
    "surface": lambda fit: [partial(_surface, fit, *two) for two in combinations(fit._profiles, 2)],
    "isoquants": lambda fit: [partial(_isoquants, fit, *two) for two in _isoquant_pairs(fit)],
    "residuals": lambda fit: [partial(_residuals, fit)],
}
