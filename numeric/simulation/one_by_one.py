"""Replications through the public fitting functions, which serves for every estimator."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from kmenta.errors import InputError, KmentaError
from kmenta.numeric import intervals
from kmenta.numeric.economies import Draw
from kmenta.numeric.fitting import fit_ces, fit_cobb_douglas
from kmenta.numeric.simulation.runs import Run
from kmenta.numeric.simulation.tally import Tally

_FITS: dict[str, Callable[..., Any]] = {"ces": fit_ces, "cobb-douglas": fit_cobb_douglas}


def replicate(run: Run, rng: np.random.Generator) -> Iterator[int]:
    """Fill ``run``, and yield 1 after each replication. A fit that fails is counted."""
    design, refused = run.design, 0
    for replication in range(design.replications):
        draw = design.draw(rng, run.n)
        for method in design.methods:
            try:
                _fit(run, method, draw, replication)
            except KmentaError as error:
                run.failed[method] += 1
                run.first_failure.setdefault(method, str(error))
                refused += isinstance(error, InputError)
        yield 1
    if refused == design.replications * len(design.methods):
        cause = next(iter(run.first_failure.values()))
        raise InputError(f"{run.label}: every sample was refused. The first reason: {cause}")
    place = list(design.methods).index
    run.estimates = dict(sorted(run.estimates.items(), key=lambda item: place(item[0][0])))


def _fit(run: Run, method: str, draw: Draw, replication: int) -> None:
    design = run.design
    keywords = {**design.methods[method]} | (
        {} if design.cov == "classical" else {"cov": design.cov}
    )
    fit = _FITS[draw.model](draw.data, draw.output, draw.inputs, **keywords)
    offered = design.intervals in ("bootstrap", *fit.interval_methods)
    kind = design.intervals if offered else "delta"
    if offered or method not in run.intervals:
        run.intervals[method] = kind
    limits = intervals.described(fit, design.level, kind, design.resamples, replication).limits
    run.inadmissible[method] += not fit.admissible
    for name, value in fit.params.items():
        if name in draw.truth and name not in fit.fixed:
            if (method, name) not in run.estimates:
                run.estimates[method, name] = Tally(float(draw.truth[name]))
            run.estimates[method, name].add(np.array([value]))
            run.estimates[method, name].add_intervals(*np.array(limits[name])[:, None])
