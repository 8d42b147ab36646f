"""``kmenta fit``."""

import inspect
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
    formula: Annotated[
        str | None, typer.Option(help="Fit your own function, in place of a model.")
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
    order: Annotated[
        int | None, typer.Option(help="The series' order: kmenta (2); ils, ml, 2sls (none).")
    ] = None,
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
    start: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE...", help="--formula: a further start.")
    ] = None,
    parameters: Annotated[
        list[str] | None, typer.Option(metavar="NAME...", help="--formula: multi-letter names.")
    ] = None,
    cost: Annotated[bool, switch("--cost", "--formula: it is a cost function.")] = False,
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
    for name in ("output", "inputs", "model", "method", "formula", "json", "format", "plot"):
        del options[name]
    format, interval = chosen_format(format, json), _interval_options(options)
    options["fix"] = flags.assignments("--fix", fix)
    options["start"] = flags.assignments("--start", start)
    options["bounds"] = flags.ranges("--bounds", bounds)
    options["delta"] = delta[0] if delta and len(delta) == 1 else delta
    if method == "all" and (plot is not None or (interval and format != "json")):
        raise InputError("The table of --method all has no plot or intervals. Choose one method.")
    if plot is not None:
        picture_format(plot)

    from kmenta.numeric import methods

    data = flags.read_data(options)
    given = methods.given(options)
    if formula is None:
        result = _fit_model(model or "ces", method, data, output, inputs, given)
    elif model is None and method in (None, "nls"):
        result = _fit_formula(formula, data, output, inputs, given)
    else:
        raise InputError("--formula is fitted by least squares. Leave out --model and --method.")
    if plot is not None:
        save_figure(result.plot(), plot)
    show(result, format, **interval)


def _fit_model(
    model: str, method: str | None, data: Any, output: str, inputs: list[str], given: dict[str, Any]
) -> Any:
    from kmenta.numeric import compare_ces, compare_cobb_douglas, methods

    require_choice("model", model, methods.METHODS)
    method = method or next(iter(methods.METHODS[model]))
    require_choice(f"{model} method", method, [*methods.METHODS[model], "all"])
    for name in ("start", "parameters", "cost"):
        if name in given:
            raise InputError(f"--{name} goes with --formula. Leave it out.")
    if method == "all":
        compare = compare_ces if model == "ces" else compare_cobb_douglas
        return compare(data, output, inputs, **given)
    return methods.run(model, method, data, output, inputs, given)


def _fit_formula(
    formula: str, data: Any, output: str, inputs: list[str], given: dict[str, Any]
) -> Any:
    from kmenta.formula import fit_formula
    from kmenta.numeric.methods import flag

    for name in given:
        if name not in inspect.signature(fit_formula).parameters:
            raise InputError(f"{flag(name)} does not apply to --formula. Leave it out.")
    return fit_formula(data, output, inputs, formula, **given)


def _interval_options(options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of ``conf_int`` that were given, taken out of ``options``."""
    keywords = {name: name for name in ("level", "replications", "seed")} | {"intervals": "method"}
    given = {keywords[n]: value for n in keywords if (value := options.pop(n)) is not None}
    if given.get("method") != "bootstrap" and given.keys() & {"replications", "seed"}:
        raise InputError(
            "--replications and --seed are for the bootstrap. Add --intervals bootstrap."
        )
    return given
