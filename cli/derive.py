"""``kmenta derive``."""

import sys
import textwrap
from typing import Annotated, Any

import typer

from kmenta.cli import options as flags
from kmenta.errors import InputError, require_choice
from kmenta.output import json_text, printable


def _words(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def command(
    topic: Annotated[str | None, typer.Argument(help="Leave it out for the list.")] = None,
    order: Annotated[int | None, typer.Option(help="The order of an expansion.")] = None,
    inputs: Annotated[
        list[str] | None,
        _words("M | SYMBOL...", "A topic's number of inputs, or the inputs of --formula."),
    ] = None,
    format: Annotated[
        str | None, typer.Option(help="text (default), latex, json, numpy or r.")
    ] = None,
    json: flags.Json = False,
    formula: Annotated[
        str | None, typer.Option(help="Your own function, such as 'Y = A*K^a*L^b', or in LaTeX.")
    ] = None,
    about: Annotated[
        list[str] | None,
        _words("NAME=VALUE...", "formula: expand about these inputs (all 1) or parameters."),
    ] = None,
    parameters: Annotated[
        list[str] | None, _words("SYMBOL...", "formula: the unknowns, if not all other symbols.")
    ] = None,
    assume: Annotated[
        list[str] | None, _words("RANGE...", "formula: ranges such as '0 < delta < 1'.")
    ] = None,
    time: Annotated[str | None, _words("SYMBOL", "formula: the symbol of a time trend.")] = None,
    cost: Annotated[bool, flags.switch("--cost", "formula: it is a cost function.")] = False,
    time_limit: Annotated[
        float | None, _words("SECONDS", "formula: stop a step of the algebra after this (20).")
    ] = None,
) -> None:
    """Derive formulas from their model, and print them."""
    if json and format not in (None, "json"):
        raise InputError(f"--json and --format {printable(format)} disagree. Give one of them.")
    format = "json" if json else (format or "text").lower()
    own: dict[str, Any] = {
        "about": flags.pairs("--about", about, "K=1 or rho=0") if about else None,
        "parameters": parameters,
        "assume": assume,
        "time": time,
        "cost": cost or None,
        "time_limit": time_limit,
    }
    own = {name: value for name, value in own.items() if value is not None}

    from kmenta.derive.derivation import FORMATS

    require_choice("format", format, FORMATS)
    if formula is not None:
        if topic is not None:
            raise InputError(
                f"Give a topic or --formula, not both. If '{printable(topic)}' is a part of the "
                "formula, put quotes around the whole of it."
            )
        _print_formula(
            formula, inputs or [], format, own | ({} if order is None else {"order": order})
        )
    elif own:
        flag = "--" + next(iter(own)).replace("_", "-")
        raise InputError(f"{flag} goes with --formula. Leave it out, or give a formula.")
    elif topic is not None:
        from kmenta.derive import derive

        print(derive(topic, order=order, inputs=_count(inputs)).render(format))
    elif order is not None or inputs or format not in ("text", "json"):
        raise InputError("Name a topic, or give --formula. kmenta derive alone lists the topics.")
    else:
        _print_topics(format)


def _count(inputs: list[str] | None) -> int | None:
    if not inputs:
        return None
    if len(inputs) > 1 or not inputs[0].isdecimal() or len(inputs[0]) > 9:
        raise InputError(
            f"--inputs is '{printable(' '.join(inputs))}'. After a topic it takes the number of "
            "inputs, as in kmenta derive ces --inputs 3; names go with --formula."
        )
    return int(inputs[0])


def _print_formula(formula: str, inputs: list[str], format: str, options: dict[str, Any]) -> None:
    from kmenta.formula import derive_formula

    derived = derive_formula(formula, inputs, **options)
    print(derived.render(format))
    for step in derived.extra["unfinished"] if format != "text" else ():
        print(f"Warning: the {step} was stopped at the time limit.", file=sys.stderr)


def _print_topics(format: str) -> None:
    from kmenta.derive import list_topics

    topics = list_topics()
    if format == "json":
        print(json_text({"topics": topics}))
        return
    width = max(map(len, topics)) + 4
    print("Topics:")
    for name, about in topics.items():
        start = f"  {name}".ljust(width)
        print(textwrap.fill(about, 100, initial_indent=start, subsequent_indent=" " * width))
    print(
        "\nDerive one:  kmenta derive ces --order 4 --format latex\n"
        "Or your own: kmenta derive --formula 'Y = A*K^a*L^b*exp(c*K/L)' --inputs K L"
    )
