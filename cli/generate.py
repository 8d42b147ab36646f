"""``kmenta generate``."""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from kmenta.errors import InputError, require_choice
from kmenta.output import write_whole


def command(
    modules: Annotated[list[str] | None, typer.Argument(help="Only these modules.")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit 1 if a file is stale.")
    ] = False,
) -> None:
    """Rewrite the NumPy kernels in numeric/generated/ from their derivations."""
    from kmenta.derive.codegen.catalogue import generated_files, module_names

    for name in modules or ():
        require_choice("kernel module", name, module_names())
    folder = _kernel_folder()
    files = generated_files(modules or module_names())
    stale = [
        name
        for name, text in files.items()
        if not (folder / name).is_file()
        or (folder / name).read_text("utf-8", errors="replace") != text
    ]
    strays = [] if modules else sorted({path.name for path in folder.glob("*.py")} - set(files))
    for name in stale:
        if check:
            print(f"{folder / name} is stale. Run `kmenta generate`.", file=sys.stderr)
        else:
            write_whole(folder / name, files[name])
            print(f"Wrote {folder / name}")
    for name in strays:
        print(f"{folder / name} has no derivation. Remove it, or add one.", file=sys.stderr)
    if strays or (check and stale):
        raise typer.Exit(1)
    print(f"{len(files)} generated files are up to date.")


def _kernel_folder() -> Path:
    """Found without importing ``kmenta.numeric``, which a stale kernel may have broken."""
    spec = find_spec("kmenta.numeric")
    if spec is None or spec.origin is None:
        raise InputError("kmenta.numeric is missing. Install kmenta again.")
    folder = Path(spec.origin).resolve().parent / "generated"
    folder.mkdir(exist_ok=True)
    return folder
