"""``kmenta approximation``."""

from typing import Annotated, Any

import typer

from kmenta.cli.printing import Format, chosen_format, show
from kmenta.errors import InputError


def command(
    rho: Annotated[list[float] | None, typer.Option(help="The rows: values of rho.")] = None,
    ratios: Annotated[list[float] | None, typer.Option(help="The columns: values of L/K.")] = None,
    delta: Annotated[float | None, typer.Option(help="Capital's weight (4/9).")] = None,
    nu: Annotated[float | None, typer.Option(help="Returns to scale (0.9).")] = None,
    order: Annotated[int, typer.Option(help="The series' order.")] = 2,
    bias: Annotated[bool, typer.Option("--bias", help="Show what the estimates tend to.")] = False,
    spread: Annotated[
        float | None, typer.Option(help="With --bias: the standard deviation of ln(L/K) (1).")
    ] = None,
    centre: Annotated[float | None, typer.Option(help="With --bias: the median L/K (1).")] = None,
    format: Format = "text",
    json: Annotated[bool, typer.Option("--json", help="The same as --format json.")] = False,
) -> None:
    """Tabulate the error of Kmenta's approximation, or the bias that it causes.

    With no options it regenerates Table A.1 of Kmenta (1967).
    """
    from kmenta.numeric.ces.approximation_error import approximation_bias, approximation_error

    format = chosen_format(format, json)
    if bias and ratios:
        raise InputError("--ratios does not apply with --bias. Give --centre and --spread.")
    if not bias and (spread, centre) != (None, None):
        raise InputError("--spread and --centre describe a sample. Add --bias, or leave them out.")
    options = {"rho": rho, "ratios": ratios, "delta": delta, "nu": nu, "order": order}
    options |= {"spread": spread, "centre": centre}
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    show(approximation_bias(**given) if bias else approximation_error(**given), format)
