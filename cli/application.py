"""Joins the subcommands, and turns errors into messages and exit statuses.

A subcommand imports its mathematics when it runs, so that ``--help`` is quick.
"""

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from kmenta import __version__
from kmenta.cli import approximation, derive, fit, generate, sensitivity, simulate, verify
from kmenta.cli.arguments import spread_lists
from kmenta.errors import EstimateWarning, InputError, KmentaError

app = typer.Typer(
    help="Derive, verify and estimate the algebra of production-function econometrics.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (fit, derive, verify, simulate, sensitivity, approximation, generate):
    app.command(module.__name__.rpartition(".")[2])(module.command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"kmenta {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    # The commands print each result's warnings themselves.
    warnings.simplefilter("ignore", EstimateWarning)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command. It always ends in ``SystemExit``."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Greek letters on a legacy console
    try:
        app(spread_lists(sys.argv[1:] if arguments is None else arguments), prog_name="kmenta")
    except KmentaError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
