"""A result on standard output, in the format that was asked for."""

import sys
from typing import Annotated, Any

import typer

from kmenta.errors import require_choice
from kmenta.output import json_text, printable

Format = Annotated[str, typer.Option(help="text, latex, html or json.")]


def chosen_format(format: str, json: bool) -> str:
    """What ``--format`` and ``--json`` ask for. Call it before the work, to fail early."""
    require_choice("format", format, ["text", "latex", "html", "json"])
    return "json" if json else format


def show(result: Any, format: str, **options: Any) -> None:
    """Print ``result.to_dict(**options)`` or ``result.summary(**options)``."""
    if format == "json":
        document = result.to_dict(**options)
        print(json_text(document))
        for warning in document.get("warnings", ()):
            print(f"Warning: {printable(warning)}", file=sys.stderr)
        return
    summary = result.summary(**options)
    print({"text": summary.__str__, "latex": summary.to_latex, "html": summary.to_html}[format]())
