"""``kmenta sensitivity``."""

from typing import Annotated, Any

import typer

from kmenta.cli import options as flags
from kmenta.cli.printing import Format, chosen_format, show
from kmenta.errors import InputError
from kmenta.figures import picture_format, save_figure


def command(
    file: flags.File,
    output: flags.Output,
    inputs: Annotated[list[str], flags.columns("The inputs.")],
    correlation: Annotated[
        str,
        typer.Option(
            metavar="LOW:HIGH", help="Of the technical disturbance with each economic one."
        ),
    ] = "-0.3:0.3",
    bounds: Annotated[
        list[str] | None,
        typer.Option(metavar="INPUT=LOW:HIGH...", help="An input's own range of correlations."),
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Save contours as PNG, SVG or PDF.")
    ] = None,
    json: flags.Json = False,
    format: Format = "text",
    predetermined: Annotated[
        list[str] | None, flags.columns("Inputs that the firm does not choose.")
    ] = None,
    time: flags.Time = None,
    logs: flags.Logs = False,
    where: flags.Where = None,
    drop_nonpositive: flags.DropNonpositive = False,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    delimiter: flags.Delimiter = None,
    decimal: flags.Decimal = None,
    header_row: flags.HeaderRow = None,
    missing: flags.Missing = None,
) -> None:
    """Bound Cobb-Douglas elasticities where the disturbances may be correlated."""
    options: dict[str, Any] = dict(locals())
    for name in ("correlation", "bounds", "plot", "json", "format"):
        del options[name]
    format = chosen_format(format, json)
    if plot is not None:
        picture_format(plot)
    common, own = _range(correlation), flags.ranges("--bounds", bounds)

    from kmenta.numeric import fit_cobb_douglas, sensitivity

    data = flags.read_data(options)
    result = sensitivity(fit_cobb_douglas(data, method="ils", **options), common, own)
    if plot is not None:
        save_figure(result.plot(), plot)
    show(result, format)


def _range(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"--correlation is '{text}'. Write a range, as in -0.2:0.4.") from None
    return low, high
