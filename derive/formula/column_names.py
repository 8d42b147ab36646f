"""How a formula's symbols meet the columns of a table."""

from collections.abc import Sequence
from dataclasses import replace

from kmenta.derive.formula.function import UserFunction
from kmenta.derive.formula.roles import Reader, assign_roles, is_name, read_sides
from kmenta.errors import InputError
from kmenta.output import printable


def tie_to_columns(
    formula: str,
    read: Reader,
    output: str,
    inputs: Sequence[str],
    time: str | None,
    parameters: Sequence[str],
    cost: bool,
) -> tuple[UserFunction, list[str], list[str]]:
    """The function, a column for each of its inputs, and a note if they were paired by order."""
    pairs = [_pair(entry) for entry in inputs]
    symbols, columns = [symbol for symbol, _ in pairs], [column for _, column in pairs]
    sides = read_sides(formula, read, [output, *symbols, *parameters, time])
    names, notes = sides.names, []
    if absent := [symbol for symbol in symbols if symbol not in names]:
        usual = _usual_symbols([n for n in names if n not in parameters], len(inputs))
        if usual is None or absent != columns:
            raise InputError(
                f"The formula has no '{printable(absent[0])}'; its symbols are {', '.join(names)}. "
                "Tie each input's symbol to its column, as in --inputs K=capital L=labor."
            )
        symbols = usual
        listed = " ".join(f"{s}={printable(c)}" for s, c in zip(symbols, columns, strict=True))
        notes.append(f"The columns were taken in order, as if by --inputs {listed}.")
    if time is not None and time not in names:
        time = "t"
    function = assign_roles(
        sides, symbols, parameters=parameters, time=time, cost=cost, bounds={}, output=output
    )
    function = replace(function, parameters=(*function.parameters, *function.known))
    return function, columns, notes


def _pair(entry: str) -> tuple[str, str]:
    symbol, tied, column = str(entry).partition("=")
    return (symbol.strip(), column.strip()) if tied and is_name(symbol.strip()) else (entry, entry)


def _usual_symbols(names: list[str], count: int) -> list[str] | None:
    numbered = [[f"{stem}{k + 1}" for k in range(count)] for stem in ("X_", "x_", "X", "x")]
    lettered = [letter for letter in "KLEM" if letter in names]
    return next((s for s in (lettered, *numbered) if len(s) == count and {*s} <= {*names}), None)
