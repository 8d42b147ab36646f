"""``kmenta derive``."""

from typing import Annotated

import typer

from kmenta.output import json_text


def command(
    topic: Annotated[str | None, typer.Argument(help="Leave it out for the list.")] = None,
    order: Annotated[int | None, typer.Option(help="The order of an expansion.")] = None,
    inputs: Annotated[list[str] | None, typer.Option(help="The number of inputs.")] = None,
    format: Annotated[str, typer.Option(help="text, latex, json, numpy or r.")] = "text",
) -> None:
    """Derive formulas from their model, and print them."""
    from kmenta.derive import derive, list_topics

    if topic is None:
        print(json_text({"topics": list_topics()}))
    else:
        print(derive(topic, order=order, inputs=int(inputs[0]) if inputs else None).render(format))
