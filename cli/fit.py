"""``kmenta fit``."""

from typing import Annotated, Any

import typer

from kmenta.cli import options as flags
from kmenta.cli.options import column, columns, switch
from kmenta.cli.printing import Format, chosen_format, show
from kmenta.errors import InputError, require_choice
from kmenta.figures import picture_format, save_figure


def command(
    file: flags.File,
    output: flags.Output,
    inputs: flags.Inputs,
    model: Annotated[str | None, typer.Option(help="ces (default) or cobb-douglas.")] = None,
    method: Annotated[
        str | None,
        typer.Option(
            help="For ces: kmenta (default), nls, ils, ml, 2sls. For cobb-douglas: ols (default), "
            "ils, hoch, hoch-uncorrelated, ml, moments, klein, kelejian, goldfeld-quandt. "
            "all sets several side by side."
        ),
    ] = None,
    json: flags.Json = False,
    format: Format = "text",
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Save plots of the fit as PNG, SVG or PDF.")
    ] = None,
    logs: flags.Logs = False,
    where: flags.Where = None,
    drop_nonpositive: flags.DropNonpositive = False,
    time: flags.Time = None,
    normalize: Annotated[
        bool, switch("--normalize", "Divide output and inputs by their geometric means.")
    ] = False,
    constant_returns: Annotated[bool, switch("--constant-returns", "Fix nu = 1.")] = False,
    order: Annotated[int | None, typer.Option(help="kmenta: the series' order (2).")] = None,
    delta: Annotated[list[float] | None, typer.Option(help="Fix delta, or the shares.")] = None,
    restricted: Annotated[
        bool, switch("--restricted", "kmenta: impose the CES restrictions on all coefficients.")
    ] = False,
    errors: Annotated[
        str | None, typer.Option(help="nls: multiplicative (default) or additive.")
    ] = None,
    flat: Annotated[bool, switch("--flat", "nls: all inputs in one nest.")] = False,
    augmenting: Annotated[
        bool, switch("--augmenting", "nls: a trend for each input, with --time.")
    ] = False,
    fix: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE...", help="nls: fix parameters.")
    ] = None,
    bounds: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LOW:HIGH...", help="nls: bound parameters.")
    ] = None,
    weights: Annotated[str | None, column("nls: weights, inverse to the error variances.")] = None,
    expected_profit: Annotated[
        bool, switch("--expected-profit", "ces ils, ml: firms maximise expected profit.")
    ] = False,
    prices: Annotated[list[str] | None, columns("2sls, klein: each input's price.")] = None,
    output_price: Annotated[str | None, column("2sls, klein: the price of output.")] = None,
    variant: Annotated[
        str | None, typer.Option(help="A variant of ces ils, ml or 2sls, or of kelejian.")
    ] = None,
    shares: Annotated[list[str] | None, columns("klein: each input's cost over revenue.")] = None,
    predetermined: Annotated[
        list[str] | None, columns("cobb-douglas: inputs that the firm does not choose.")
    ] = None,
    iterations: Annotated[int | None, typer.Option(help="kelejian: weighted steps.")] = None,
    cov: flags.Cov = None,
    cluster: flags.Cluster = None,
    lags: flags.Lags = None,
    intervals: Annotated[
        str | None, typer.Option(help="delta (default), fieller, profile or bootstrap.")
    ] = None,
    level: Annotated[float | None, typer.Option(help="The confidence level (0.95).")] = None,
    replications: Annotated[int | None, typer.Option(help="Of the bootstrap (999).")] = None,
    seed: Annotated[int | None, typer.Option(help="Of the bootstrap (0).")] = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    delimiter: flags.Delimiter = None,
    decimal: flags.Decimal = None,
    header_row: flags.HeaderRow = None,
    missing: flags.Missing = None,
) -> None:
    """Fit a production function to a table of data."""
    options = dict(locals())
    for name in ("output", "inputs", "model", "method", "json", "format", "plot"):
        del options[name]
    format, interval = chosen_format(format, json), _interval_options(options)
    options |= {"fix": flags.assignments("--fix", fix), "bounds": flags.ranges("--bounds", bounds)}
    options["delta"] = delta[0] if delta and len(delta) == 1 else delta

    from kmenta import numeric
    from kmenta.numeric import methods

    model = model or "ces"
    require_choice("model", model, methods.METHODS)
    method = method or next(iter(methods.METHODS[model]))
    require_choice(f"{model} method", method, [*methods.METHODS[model], "all"])
    if method == "all" and interval and format != "json":
        raise InputError("The table of --method all has no intervals. Add --json, or fit one.")
    if plot is not None:
        picture_format(plot)
        if method == "all":
            raise InputError("--plot draws one fit. Choose one --method, or leave --plot out.")
    data = flags.read_data(options)
    if method == "all":
        compare = numeric.compare_ces if model == "ces" else numeric.compare_cobb_douglas
        result: Any = compare(data, output, inputs, **options)
    else:
        result = methods.run(model, method, data, output, inputs, options)
    if plot is not None:
        save_figure(result.plot(), plot)
    show(result, format, **interval)


def _interval_options(options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of ``conf_int`` that were given, taken out of ``options``."""
    keywords = {name: name for name in ("level", "replications", "seed")} | {"intervals": "method"}
    given = {keywords[n]: value for n in keywords if (value := options.pop(n)) is not None}
    if given.get("method") != "bootstrap" and given.keys() & {"replications", "seed"}:
        raise InputError(
            "--replications and --seed are for the bootstrap. Add --intervals bootstrap."
        )
    return given
