"""The Monte Carlo function. Keyword names equal the flags of ``kmenta simulate``."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from kmenta.errors import EstimateWarning, InputError
from kmenta.numeric.simulation import batched, one_by_one
from kmenta.numeric.simulation.designs import Source, read_design
from kmenta.numeric.simulation.fields import listed
from kmenta.numeric.simulation.paper_models import PAPER_MODELS
from kmenta.numeric.simulation.results import Simulation
from kmenta.numeric.simulation.runs import Run
from kmenta.output import printable


def simulate(
    designs: Source | Sequence[Source] | None = None,
    *,
    n: int | Sequence[int] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    methods: Sequence[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    level: float | None = None,
    intervals: str | None = None,
    resamples: int | None = None,
    cov: str | None = None,
    progress: bool = False,
) -> Simulation:
    """Run Monte Carlo designs: by default, models A to I of Kmenta and Joseph (1963).

    A design is a model's letter, an economy's name, the path of a TOML file, or a mapping with
    the keys of such a file. A keyword that is given replaces the design's own value, and
    ``settings`` change its economy. docs/simulation.md describes each.
    """
    options = {key: value for key, value in locals().items() if value is not None}
    for key in ("designs", "settings", "progress"):
        options.pop(key, None)
    if not isinstance(settings or {}, Mapping):
        raise InputError(f"settings is {settings!r}. Give a mapping, as {{'rho': 0.5}}.")
    sources = list(PAPER_MODELS) if designs is None else listed(designs)
    if not sources:
        raise InputError("The list of designs is empty. Name one, or leave it out for A to I.")
    read = [read_design(source, options, settings or {}) for source in sources]
    runs = [Run(design, size) for design in read for size in design.sizes]
    steps = ((run, done) for run in runs for done in _replicate(run))
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", EstimateWarning)  # such fits are counted instead
        for _ in _with_progress_bar(steps, runs) if progress else steps:
            pass
    return Simulation(runs)


def _replicate(run: Run) -> Iterator[int]:
    # A run has its own stream, so its result does not depend on what else is run.
    rng = np.random.default_rng([run.design.seed, run.n])
    if industry := run.design.industry:
        batched.open_estimates(run, industry)
        if run.design.batched:
            return batched.replicate(run, industry, rng)
    return one_by_one.replicate(run, rng)


def _with_progress_bar(steps: Iterator[tuple[Run, int]], runs: Sequence[Run]) -> Iterator[None]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=sum(run.design.replications for run in runs))
        for run, done in steps:
            bar.update(task, advance=done, description=escape(printable(run.label)))
            yield
