"""Making and saving plots without touching pyplot's global state."""

import io
import os
from pathlib import Path
from typing import Any

from kmenta.errors import require_choice
from kmenta.output import printable, write_whole


def new_figure(width: float = 6.4, height: float = 4.2) -> Any:
    """A Matplotlib figure that needs no screen, and shows itself in Jupyter."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    figure._repr_png_ = lambda: _render(figure, "png")
    return figure


def label(text: object) -> str:
    """A user's text for a title or an axis, safe from Matplotlib's math mode."""
    return printable(text).replace("$", r"\$")


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that the ending of ``path`` asks for."""
    ending = Path(path).suffix.lower()
    require_choice("picture format", ending, [".png", ".svg", ".pdf"])
    return ending[1:]


def save_figure(figure: Any, path: str | os.PathLike[str]) -> None:
    """Write ``figure`` whole, as PNG, SVG or PDF."""
    write_whole(path, _render(figure, picture_format(path)))


def _render(figure: Any, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=110)
    return buffer.getvalue()
