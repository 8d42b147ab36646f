"""The flags that choose and read data, for every subcommand that fits."""

from typing import Annotated, Any

import typer

from kmenta.errors import InputError


def switch(name: str, help: str) -> Any:
    """A flag without a value, and without a --no- twin."""
    return typer.Option(name, help=help)


def column(help: str) -> Any:
    """A flag that names a column."""
    return typer.Option(metavar="COLUMN", help=help)


def columns(help: str) -> Any:
    """A flag that names several columns."""
    return typer.Option(metavar="COLUMN...", help=help)


File = Annotated[
    str,
    typer.Argument(metavar="FILE", help="CSV, TSV, Excel, Stata or Parquet; - is standard input."),
]
Output = Annotated[str, column("The output.")]
Inputs = Annotated[list[str], columns("The inputs. The first carries delta.")]
Logs = Annotated[bool, switch("--logs", "Output, inputs and prices are natural logarithms.")]
Where = Annotated[str | None, typer.Option(metavar="EXPR", help="Keep rows: 'year >= 1980'.")]
DropNonpositive = Annotated[
    bool, switch("--drop-nonpositive", "Leave out rows with a zero or negative level.")
]
Cov = Annotated[
    str | None, typer.Option(help="Standard errors: classical (default), robust or hac.")
]
Cluster = Annotated[str | None, column("Cluster the standard errors by this column.")]
Lags = Annotated[int | None, typer.Option(help="The lags of --cov hac.")]
Time = Annotated[str | None, column("Add a time trend, lambda.")]
Json = Annotated[bool, switch("--json", "Print one JSON value.")]
Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet.")]
Encoding = Annotated[str | None, typer.Option(help="The file's encoding, such as cp1250.")]
Delimiter = Annotated[str | None, typer.Option(help="What separates the columns.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark: '.' or ','.")]
HeaderRow = Annotated[int | None, typer.Option(help="The line that holds the column names.")]
Missing = Annotated[
    list[str] | None, typer.Option(metavar="MARK", help="A further mark of a missing value.")
]

_READING = ("sheet", "encoding", "delimiter", "decimal", "header_row", "missing")


def read_data(options: dict[str, Any]) -> Any:
    """Read the table, taking ``file`` and the reading flags out of a command's ``options``."""
    from kmenta.numeric.data.reading import read_table

    reading = {name: value for name in _READING if (value := options.pop(name)) is not None}
    return read_table(options.pop("file"), **reading)


def assignments(flag: str, texts: list[str] | None) -> dict[str, float] | None:
    """``NAME=VALUE`` words as a mapping."""
    if not texts:
        return None
    return {name: _number(flag, value) for name, value in pairs(flag, texts, "rho=0.5").items()}


def ranges(flag: str, texts: list[str] | None) -> dict[str, tuple[Any, Any]] | None:
    """``NAME=LOW:HIGH`` words as a mapping. An end that is left empty is None."""
    if not texts:
        return None
    found = {}
    for name, value in pairs(flag, texts, "rho=-0.5:2").items():
        if value.count(":") != 1:
            raise InputError(f"{flag} has '{name}={value}'. Write a range, as in rho=-0.5:2.")
        low, high = (_number(flag, end) if end.strip() else None for end in value.split(":"))
        found[name] = low, high
    return found


def pairs(flag: str, texts: list[str], example: str) -> dict[str, str]:
    """``NAME=TEXT`` words as a mapping."""
    found: dict[str, str] = {}
    for text in texts:
        name, sign, value = text.partition("=")
        if not sign or name.strip() in found:
            raise InputError(f"{flag} has '{text}'. Name each parameter once, as in {example}.")
        found[name.strip()] = value
    return found


def _number(flag: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} has '{text}', which is not a number. Write one as 0.5.") from None
