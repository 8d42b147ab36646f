"""``kmenta simulate``."""

import sys
import textwrap
import tomllib
from contextlib import suppress
from typing import Annotated, Any

import typer

from kmenta.cli import options as flags
from kmenta.cli.options import switch
from kmenta.cli.printing import Format, chosen_format, show
from kmenta.errors import InputError
from kmenta.figures import picture_format, save_figure
from kmenta.output import json_text, printable


def command(
    designs: Annotated[
        list[str] | None,
        typer.Argument(help="Models A to I of the 1963 paper (default), economies or TOML files."),
    ] = None,
    n: Annotated[list[int] | None, typer.Option("--n", help="Sample sizes.")] = None,
    replications: Annotated[
        int | None, typer.Option(help="200,000 for A to I; fewer where each takes longer.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Of the random numbers (0).")] = None,
    methods: Annotated[list[str] | None, typer.Option(help="The estimators to run.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", "--settings", metavar="NAME=VALUE...", help="Change the economy."),
    ] = None,
    level: Annotated[float | None, typer.Option(help="The confidence level (0.95).")] = None,
    intervals: Annotated[
        str | None, typer.Option(help="delta (default), fieller, profile or bootstrap.")
    ] = None,
    resamples: Annotated[int | None, typer.Option(help="Of each bootstrap (199).")] = None,
    cov: flags.Cov = None,
    compare: Annotated[
        bool, switch("--compare", "Show all of Tables VI and VII beside our values.")
    ] = False,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Plot the distributions: PNG, SVG or PDF.")
    ] = None,
    json: flags.Json = False,
    format: Format = "text",
    listing: Annotated[bool, switch("--list", "List the designs, methods and settings.")] = False,
) -> None:
    """Run Monte Carlo designs: bias, variance, quantiles and coverage of each estimator."""
    format = chosen_format(format, json)
    if listing:
        return _list_designs(format)
    if plot is not None:
        picture_format(plot)

    from kmenta.numeric.simulation.running import simulate

    study = simulate(
        designs or None,
        n=n or None,
        replications=replications,
        seed=seed,
        methods=methods or None,
        settings=dict(map(_setting, settings or [])),
        level=level,
        intervals=intervals,
        resamples=resamples,
        cov=cov,
        progress=sys.stderr.isatty(),
    )
    beside = study.comparison(every_cell=compare) if compare or study.compared else None
    show(study, format)
    if beside is not None and format != "json":
        print("\n" + (beside if format == "text" else getattr(beside, f"to_{format}")()))
    if plot is not None:
        save_figure(study.plot(), plot)


def _list_designs(format: str) -> None:
    from kmenta.numeric.simulation.designs import describe_designs

    if format == "json":
        print(json_text({"designs": describe_designs()}))
        return
    style = textwrap.TextWrapper(96, "  ", "    ", break_on_hyphens=False)
    for name, description in describe_designs().items():
        print("\n".join([name, *map(style.fill, description.splitlines())]))


def _setting(text: str) -> tuple[str, Any]:
    """The value is a number, numbers with commas between, a TOML value, or else a word."""
    name, equals, value = (part.strip() for part in text.replace("−", "-").partition("="))
    if not (name and equals and value):
        raise InputError(f"--set has '{printable(text)}'. Write NAME=VALUE, as in rho=0.5.")
    with suppress(ValueError):
        return name, [float(part) for part in value.split(",")] if "," in value else float(value)
    with suppress(ValueError, RecursionError):
        return name, tomllib.loads(f"value = {value}")["value"]
    return name, value.split(",") if "," in value else value
