"""Flags that take several values, as in ``--inputs K L``."""

import os
import re
from collections.abc import Sequence

_LISTS = {"--inputs", "--prices", "--shares", "--predetermined", "--delta", "--fix", "--bounds"} | {
    "--about",
    "--parameters",
    "--assume",
    "--start",
    "--set",
    "--methods",
    "--n",
    "--missing",
    "--rho",
    "--ratios",
}


def spread_lists(arguments: Sequence[str]) -> list[str]:
    """Repeat a list flag before each of its values, which is the form that Typer reads."""
    spread: list[str] = []
    flag = None
    for position, argument in enumerate(arguments):
        if argument == "--":
            return [*spread, *arguments[position:]]
        if re.match(r"-(?![\d.])", argument):
            name = argument.partition("=")[0]
            flag = name if name in _LISTS else None
        elif flag is not None and spread[-1] != flag:
            if "." in argument and os.path.isfile(argument):  # the data file may come last
                flag = None
            else:
                spread.append(flag)
        spread.append(argument)
    return spread
