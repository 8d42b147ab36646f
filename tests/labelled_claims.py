"""Lists of model-labelled claims, shared by the verifier's tests and benchmarks.

A heading ``# ...`` clears the context; ``assume:``, ``define:`` and ``given:`` set one part of it,
with `` ; `` between entries; ``true:``, ``false:`` and ``void:`` are claims in that context.
A ``hard:`` claim is true, and beyond the exact methods so far.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from kmenta.proofs.documents import PAPERS, load
from kmenta.proofs.reading import reader_for
from kmenta.proofs.reading.reader import Reader

FOLDER = Path(__file__).parent / "deciding" / "claims"
LISTS = ("economics", "traps", "fresh_1", "fresh_2")
RIGHT_VERDICT = {"true": "proved", "hard": "proved", "false": "refuted", "void": "error"}


@dataclass(frozen=True)
class Labelled:
    place: str
    label: str
    formula: str
    reader: Callable[[], Reader]


def labelled_claims(name):
    claims, context = [], {}
    lines = (FOLDER / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    for number, line in enumerate(lines, start=1):
        key, _, text = line.partition(":")
        if line.startswith("#"):
            context = {}
        elif key in RIGHT_VERDICT:
            reader = partial(reader_for, **context)
            claims.append(Labelled(f"{name}:{number}", key, text.strip(), reader))
        elif line:
            context = context | {key: [each.strip() for each in text.split(" ; ") if each.strip()]}
    return claims


def ledger_claims():
    """The exact claims of the five papers that are meant to hold."""
    return [
        Labelled(f"{paper}:{entry.id}", "true", entry.formula, partial(Reader, entry.settings))
        for paper in PAPERS
        for entry in load(paper).entries
        if entry.kind == "claim" and not (entry.expect or entry.tolerance or entry.table)
    ]
