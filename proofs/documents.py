"""Finds a paper's ledger or a user's file, and reads it."""

import os
import re
from importlib.resources import files
from pathlib import Path

from kmenta.errors import InputError, suggestion
from kmenta.output import printable
from kmenta.proofs.reading import limits
from kmenta.proofs.reading.claim_files import read_claims
from kmenta.proofs.reading.entries import Document
from kmenta.proofs.reading.tex_files import read_tex
from kmenta.text_files import file_name, parse_toml, read_text

PAPERS = ("kmenta-joseph1963", "kmenta1964", "kmenta1967", "kelejian1971", "zoltowska")


def load(source: str | os.PathLike[str]) -> Document:
    """The entries of one of ``PAPERS``, a claim file or a .tex file, without checking them."""
    name = os.fspath(source)
    if source in PAPERS:
        text = (files("kmenta.proofs.papers") / f"{name}.toml").read_text(encoding="utf-8")
        return read_claims(parse_toml(text, name), name, name)
    if re.fullmatch(r"\w[\w-]*", name) and not os.path.lexists(name):
        raise InputError(
            f"There is no paper or file '{printable(name)}'. {suggestion(name, PAPERS)}"
        )
    text, place = read_text(source, limit_bytes=limits.FILE_BYTES), file_name(source)
    if _is_tex(Path(name).suffix.lower(), text):
        return read_tex(text, name, place)
    return read_claims(parse_toml(text, place), name, place)


def _is_tex(suffix: str, text: str) -> bool:
    if suffix in (".toml", ".tex", ".ltx"):
        return suffix != ".toml"
    return "[claim]" not in text and bool(re.search(r"\\begin\{|\\\[|\$\$", text))
