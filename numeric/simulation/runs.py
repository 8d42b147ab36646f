"""What the replications of one design at one sample size leave behind."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from kmenta.numeric.arrays import Array
from kmenta.numeric.simulation.designs import Design
from kmenta.numeric.simulation.tally import Tally

Key = tuple[str, str]  # a method and a parameter


@dataclass
class Run:
    design: Design
    n: int
    estimates: dict[Key, Tally] = field(default_factory=dict)
    disturbances: dict[Key, Tally] = field(default_factory=dict)  # estimates of their variances
    failed: Counter[str] = field(default_factory=Counter)  # by method, as are the next three
    first_failure: dict[str, str] = field(default_factory=dict)
    inadmissible: Counter[str] = field(default_factory=Counter)
    intervals: dict[str, str] = field(default_factory=dict)
    # For a published model: each batch's sums over experiments of the paper's size.
    experiments: dict[Key, list[Array]] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return f"{self.design.name}, n = {self.n}"

    def to_dict(self) -> dict[str, Any]:
        design = self.design
        methods = {
            method: {
                "failed": self.failed[method],
                "first_failure": self.first_failure.get(method),
                "inadmissible": None if design.batched else self.inadmissible[method],
                "intervals": self.intervals.get(method),
            }
            for method in design.methods
        }
        return {
            "design": design.name,
            "n": self.n,
            "replications": design.replications,
            "seed": design.seed,
            "level": design.level,
            "cov_type": design.cov,
            "methods": methods,
            "estimates": _records(self.estimates),
            "disturbances": _records(self.disturbances),
        }


def _records(tallies: dict[Key, Tally]) -> list[dict[str, Any]]:
    return [
        {"method": method, "parameter": parameter, **tally.figures()}
        for (method, parameter), tally in tallies.items()
    ]
