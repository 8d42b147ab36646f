"""Simulated economies, for tests and for ``kmenta simulate``.

Each module here has a function ``draw(rng, n, *, setting=default, ...) -> Draw`` whose settings
are numbers, and ``METHODS``: for each estimator that suits the economy, a label and the keyword
arguments that its fitting function takes beside those of the Draw.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from kmenta.numeric.arrays import Array


@dataclass(frozen=True)
class Draw:
    """One sample in levels, and the true values under the names that the results use."""

    model: str  # "ces" or "cobb-douglas"
    data: Mapping[str, Array]
    output: str
    inputs: tuple[str, ...]
    truth: Mapping[str, float]
