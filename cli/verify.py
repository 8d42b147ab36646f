"""``kmenta verify``."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from kmenta.cli import options as flags
from kmenta.errors import InputError, require_choice
from kmenta.output import printable, write_whole

_SUFFIXES = {".txt": "text", ".json": "json", ".md": "markdown", ".html": "html", ".htm": "html"}
_COLOURS = {"proved": "green", "numerical": "cyan", "refuted": "red", "undecided": "yellow"}
_COLOURS |= {"error": "magenta"}


def command(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAPER | FILE]...",
            help="Claim files (.toml), .tex files, or the papers kmenta-joseph1963, kmenta1964, "
            "kmenta1967, kelejian1971 and zoltowska. None means all five.",
        ),
    ] = None,
    json: flags.Json = False,
    format: Annotated[
        str | None, typer.Option(help="text (default), json, markdown, html or errata.")
    ] = None,
    save: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Also write a report: .html, .md, .json or .txt."),
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Check this claim or equation alone.")
    ] = None,
    details: Annotated[bool, flags.switch("--details", "Show every reading and cell.")] = False,
    time_limit: Annotated[float, typer.Option(help="CPU seconds for each claim.")] = 20,
    memory_limit: Annotated[int, typer.Option(help="Megabytes for each claim.")] = 2048,
    jobs: Annotated[int, typer.Option(help="Claims that are checked at once.")] = 2,
) -> None:
    """Check equations: which hold, which fail, and what was probably meant."""
    from kmenta.proofs import verify
    from kmenta.proofs.report import FORMATS
    from kmenta.proofs.reports import text

    if json and format not in (None, "json"):
        raise InputError(f"--json and --format {printable(format)} disagree. Give one of them.")
    require_choice("format", format or "text", FORMATS)
    saved = {path: _format_of(path, None if json else format, sources or []) for path in save or []}
    with _progress() as progress:
        report = verify(
            *sources or [],
            only=only or [],
            time_limit=time_limit,
            memory_limit=memory_limit,
            jobs=jobs,
            progress=progress,
        )
    if json or (format not in (None, "text") and not saved):
        print(report.render(format or "json"))
    else:
        typer.echo(_coloured(text.render(report, details=details)))
    for path, own in saved.items():
        write_whole(path, report.render(own) + "\n")
    raise typer.Exit(0 if report.passed else 1)


def _format_of(path: Path, format: str | None, sources: list[str]) -> str:
    """Settled before the run, so that a slip in a name does not waste it."""
    name = printable(path)
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {name}: there is no such folder.")
    if path.exists() and any(Path(s).exists() and path.samefile(s) for s in sources):
        raise InputError(f"--save {name} would replace the claims. Name another file.")
    if format is None and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"--save {name}: end the name in .html, .md, .json or .txt.")
    return format or _SUFFIXES[path.suffix.lower()]


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("Checking", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _coloured(report: str) -> str:
    verdicts = re.compile(rf"^({'|'.join(_COLOURS)})(?= )", re.MULTILINE)
    return verdicts.sub(lambda word: typer.style(word[0], fg=_COLOURS[word[0]]), report)
