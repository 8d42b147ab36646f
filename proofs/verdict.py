"""What deciding a statement comes to. Plain text throughout, so that it pickles and prints."""

from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    NUMERICAL = "numerical"
    UNDECIDED = "undecided"
    ERROR = "error"


@dataclass(frozen=True)
class Counterexample:
    """A point of the assumed region at which a relation fails.

    ``point`` maps each name's LaTeX to an exact value in Python's notation: "-1", "3/2",
    "sqrt(2)", "[[1, 0], [2, 1]]". ``left`` and ``right`` are the sides there, as fractions, or
    as decimals with digits enough to differ. ``label`` is that of the relation that fails.
    """

    point: dict[str, str]
    left: str
    right: str
    label: str = ""


@dataclass(frozen=True)
class Repair:
    """A small edit that makes a refuted formula provable.

    ``latex`` verifies as it stands; ``marked`` is the same with the change in ``\\boxed{}``;
    ``change`` says it in words: "sign: + to -".
    """

    latex: str
    marked: str
    change: str


@dataclass(frozen=True)
class Decision:
    """``reason`` is a phrase for the reader: the method of proof, or what stood in the way."""

    verdict: Verdict
    reason: str
    counterexample: Counterexample | None = None
