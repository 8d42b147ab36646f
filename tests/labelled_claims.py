"""Lists of model-labelled claims, shared by the verifier's tests and benchmarks.

A heading ``# ...`` clears the context; ``assume:``, ``define:`` and ``given:`` set one part of it,
with `` ; `` between entries; ``true:``, ``false:`` and ``void:`` are claims in that context.
"""

from dataclasses import dataclass
from pathlib import Path

from kmenta.proofs.reading import reader_for

FOLDER = Path(__file__).parent / "deciding" / "claims"
RIGHT_VERDICT = {"true": "proved", "false": "refuted", "void": "error"}


@dataclass(frozen=True)
class Labelled:
    place: str
    label: str
    formula: str
    context: dict

    def reader(self):
        return reader_for(**self.context)


def labelled_claims(name):
    claims, context = [], {}
    lines = (FOLDER / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    for number, line in enumerate(lines, start=1):
        key, _, text = line.partition(":")
        if line.startswith("#"):
            context = {}
        elif key in RIGHT_VERDICT:
            claims.append(Labelled(f"{name}:{number}", key, text.strip(), context))
        elif line:
            context = context | {key: [each.strip() for each in text.split(" ; ") if each.strip()]}
    return claims
