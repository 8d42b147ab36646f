"""Where each order of Kmenta's method keeps the bias of σ under 1%, 5% and 10%.

Prints the table of docs/approximation.md and draws docs/bias-map.png.
"""

import timing  # noqa: F401  isort: skip

import warnings
from pathlib import Path

import numpy as np

from kmenta import EstimateWarning
from kmenta.figures import new_figure, save_figure
from kmenta.numeric import fit_ces
from kmenta.numeric.ces.aggregate import log_aggregate

ORDERS, LEVELS = (2, 4, 6), (0.01, 0.05, 0.10)
SHARES = (0.2, 0.3, 0.4, 0.5)  # 1 - δ has the same bias as δ, since the design is symmetric
FACTORS = np.geomspace(1.1, 100, 90)


def bias(order, rho, factor):
    """The worst relative error of σ, without noise, with ln(K/L) uniform within ±ln(factor)."""
    ratio = np.repeat((np.arange(100) - 49.5) / 50 * np.log(factor), 2)
    labour = np.tile([-1.0, 1.0], 100)
    logs, worst = np.array([labour + ratio, labour]), 0.0
    for delta in SHARES:
        output = log_aggregate(logs, np.array([delta, 1 - delta]), rho)
        data = dict(zip("YKL", np.exp([output, *logs]), strict=True))
        sigma = fit_ces(data, "Y", ["K", "L"], order=order).params["sigma"]
        worst = max(worst, abs(sigma * (1 + rho) - 1))
    return worst


def widest(order, rho):
    """For each level, the largest factor up to which the bias stays under it."""
    worst = np.maximum.accumulate([bias(order, rho, factor) for factor in FACTORS])
    return np.exp(np.interp(np.log(LEVELS), np.log(worst), np.log(FACTORS)))


def main():
    warnings.simplefilter("ignore", EstimateWarning)
    print("| ρ | σ | " + " | ".join(f"order {order}" for order in ORDERS) + " |")
    for rho in (-0.8, -0.5, 0.25, 0.5, 1, 2, 4):
        cells = [
            " / ".join("100+" if f > 99.9 else f"{f:.1f}" for f in widest(order, rho))
            for order in ORDERS
        ]
        print(f"| {rho:g} | {1 / (1 + rho):.2g} | " + " | ".join(cells) + " |")

    rhos = np.concatenate([np.linspace(-0.95, -0.05, 19), np.geomspace(0.05, 4, 36)])
    figure = new_figure(9, 3.3)
    for order, axes in zip(ORDERS, figure.subplots(1, 3, sharey=True), strict=True):
        edges = np.array([widest(order, rho) for rho in rhos]).T
        for level, edge, colour in zip(
            LEVELS[::-1], edges[::-1], ("#c6dbef", "#6baed6", "#2171b5"), strict=True
        ):
            axes.fill_between(rhos, 1, edge, color=colour, label=f"under {level:.0%}")
        axes.set(title=f"order {order}", xlabel="ρ", yscale="log", ylim=(1.1, 100), xlim=(-0.95, 4))
        axes.set_yticks([2, 5, 10, 30, 100], ["2", "5", "10", "30", "100"])
    figure.axes[0].set_ylabel("K/L within this factor of its centre")
    figure.axes[0].legend(title="bias of σ", frameon=False)
    save_figure(figure, Path(__file__).parents[1] / "docs" / "bias-map.png")


if __name__ == "__main__":
    main()
