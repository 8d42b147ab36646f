"""Designs: a model of the 1963 paper, a named economy, or a user's file or mapping."""

import inspect
import os
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from kmenta.errors import InputError, suggestion
from kmenta.numeric import economies
from kmenta.numeric.economies import Draw
from kmenta.numeric.simulation.fields import Fields
from kmenta.numeric.simulation.industry import Industry
from kmenta.numeric.simulation.industry_design import (
    INDUSTRY_KEYS,
    read_industry,
    require_sample_size,
)
from kmenta.numeric.simulation.paper_models import PAPER_MODELS
from kmenta.output import printable
from kmenta.text_files import file_name, read_toml, require_known_keys

Source = str | os.PathLike[str] | Mapping[str, Any]

_RUN_KEYS = ("name", "n", "replications", "seed", "methods", "level", "intervals", "cov")
_INDUSTRY_METHODS = ("ols", "ils", "hoch", "hoch-uncorrelated", "klein", "ml", "moments")
_FILE_BYTES = 1 << 20
_MOST_FIRMS, _MOST_REPLICATIONS, _LARGEST_SEED = 10**6, 10**10, 2**63


@dataclass(frozen=True)
class Design:
    """What to draw, how often, and what to fit to it."""

    name: str
    draw: Callable[[np.random.Generator, int], Draw]
    methods: Mapping[str, Mapping[str, Any]]  # each label's keywords for the fitting function
    sizes: tuple[int, ...]
    replications: int
    seed: int
    level: float
    intervals: str
    cov: str
    resamples: int
    industry: Industry | None
    batched: bool  # whether the estimates and intervals need only moment matrices
    as_published: bool


def economy_names() -> list[str]:
    """The economies that can be run by name."""
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(economies.__path__)]


def describe_designs() -> dict[str, str]:
    """The designs that have names, each with its methods and its settings' defaults."""
    described = {
        "A to I": "The Cobb-Douglas industries of Kmenta and Joseph (1963).\n"
        f"methods: {', '.join(_INDUSTRY_METHODS)}\nsettings: {', '.join(INDUSTRY_KEYS)}"
    }
    for name in economy_names():
        module = _economy(name)
        settings = ", ".join(f"{key}={value}" for key, value in _defaults(module).items())
        described[name] = (
            f"{module.__doc__.splitlines()[0]}\n"
            f"methods: {', '.join(module.METHODS)}\nsettings: {settings}"
        )
    return described


def read_design(source: Source, options: Mapping[str, Any], settings: Mapping[str, Any]) -> Design:
    """The design of ``source``, in which ``options`` and ``settings`` replace its own."""
    table, place = _table(source)
    table = {**table, **options}
    if "economy" in table:
        require_known_keys(table, (*_RUN_KEYS, "resamples", "economy", "settings"), place)
        return _economy_design(Fields(table, place), settings)
    require_known_keys(table, (*_RUN_KEYS, "resamples", *INDUSTRY_KEYS, "economy"), place)
    require_known_keys(settings, INDUSTRY_KEYS, f"{place}, --set")
    as_published = isinstance(source, str) and source.upper() in PAPER_MODELS and not settings
    return _industry_design(Fields({**table, **settings}, place), as_published)


def _table(source: Source) -> tuple[Mapping[str, Any], str]:
    if isinstance(source, Mapping):
        return {"name": source.get("economy", "design"), **source}, "The design"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r} is no design. Give a name, a path or a mapping.")
    if isinstance(source, str):
        if source.upper() in PAPER_MODELS:
            return PAPER_MODELS[source.upper()], f"Model {source.upper()}"
        if (name := source.lower().replace("_", "-")) in economy_names():
            return {"name": name, "economy": name}, name
        if source != "-" and not any(c in source for c in "./\\") and not os.path.exists(source):
            offer = suggestion(source, [*PAPER_MODELS, *economy_names()])
            raise InputError(f"There is no design or file '{printable(source)}'. {offer}")
    name = "design" if source == "-" else Path(source).stem
    return {"name": name, **read_toml(source, limit_bytes=_FILE_BYTES)}, file_name(source)


def _industry_design(fields: Fields, as_published: bool) -> Design:
    industry = read_industry(fields)
    given = [industry.inputs[r] for r in industry.predetermined]
    keywords: dict[str, dict[str, Any]] = {
        name: {"method": name, "predetermined": given or None} for name in _INDUSTRY_METHODS
    }
    prices = (industry.base**industry.log_prices).tolist()
    keywords["ols"] = {"method": "ols"}
    keywords["klein"] = {"method": "klein", "prices": prices, "output_price": 1.0}
    usual = _INDUSTRY_METHODS[:5]  # ml and moments give what ils gives
    design = _design(fields, industry.draw, keywords, usual, (20, 100), industry, as_published)
    for n in design.sizes:
        require_sample_size(industry, n, fields.place)
    return design


def _economy_design(fields: Fields, settings: Mapping[str, Any]) -> Design:
    module = _economy(fields.choice("economy", economy_names()))
    defaults = _defaults(module)
    given = Fields({**fields.section("settings").table, **settings}, f"{fields.place}, settings")
    require_known_keys(given.table, defaults, given.place)
    values = {
        key: given.whole(key, 0, 0, 1000) if isinstance(defaults[key], int) else given.number(key)
        for key in given.table
    }
    draw = partial(module.draw, **values)
    return _design(fields, draw, module.METHODS, list(module.METHODS), (100,), None, False)


def _design(
    fields: Fields,
    draw: Callable[[np.random.Generator, int], Draw],
    methods: Mapping[str, Mapping[str, Any]],
    usual_methods: Sequence[str],
    usual_sizes: Sequence[int],
    industry: Industry | None,
    as_published: bool,
) -> Design:
    intervals = fields.choice("intervals", ["delta", "fieller", "profile", "bootstrap"])
    cov = fields.choice("cov", ["classical", "robust", "hac"])
    if not 0.5 <= (level := fields.number("level", 0.95)) < 1:
        raise fields.refusal("level", "Give it from 0.5 to below 1, as 0.95.")
    if "resamples" in fields.table and intervals != "bootstrap":
        raise fields.refusal("resamples", "It goes with bootstrap intervals. Leave it out.")
    if not isinstance(name := fields.table["name"], str):
        raise fields.refusal("name", "Give a text in quotes.")
    batched, usual = False, 200 if intervals == "bootstrap" else 1000
    if industry and (intervals, cov) == ("delta", "classical"):
        batched, usual = True, 200_000 if industry.distribution == "normal" else 20_000
    return Design(
        name,
        draw,
        {label: methods[label] for label in fields.choices("methods", usual_methods, methods)},
        fields.wholes("n", usual_sizes, 3, _MOST_FIRMS),
        fields.whole("replications", usual, 1, _MOST_REPLICATIONS),
        fields.whole("seed", 0, 0, _LARGEST_SEED),
        level,
        intervals,
        cov,
        fields.whole("resamples", 199, round(2 / (1 - level)), 10**5),
        industry,
        batched,
        as_published,
    )


def _economy(name: str) -> Any:
    return import_module(f"{economies.__name__}.{name.replace('-', '_')}")


def _defaults(module: Any) -> dict[str, Any]:
    parameters = inspect.signature(module.draw).parameters.values()
    return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}
