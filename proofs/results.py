"""What checking one claim came to."""

from dataclasses import dataclass
from typing import NamedTuple

from kmenta.proofs.reading.entries import Entry
from kmenta.proofs.verdict import Counterexample, Repair, Verdict


class Shown(NamedTuple):
    """A relation as it was read, with definitions substituted, in LaTeX and in plain text."""

    latex: str
    text: str
    label: str = ""


@dataclass(frozen=True, repr=False)
class Result:
    """A claim's verdict. ``reason`` is the method of proof, the obstacle, or the error message.

    ``notes`` name the conventions applied in reading. ``value`` is a table cell as computed.
    """

    entry: Entry
    verdict: Verdict
    reason: str
    reading: tuple[Shown, ...] = ()
    assumptions: tuple[Shown, ...] = ()
    notes: tuple[str, ...] = ()
    counterexample: Counterexample | None = None
    repairs: tuple[Repair, ...] = ()
    value: str = ""

    @property
    def id(self) -> str:
        return self.entry.id

    @property
    def passed(self) -> bool:
        """Whether it is proved, numerical, or refuted as expected."""
        expected = self.verdict == self.entry.expect == Verdict.REFUTED
        return expected or self.verdict in (Verdict.PROVED, Verdict.NUMERICAL)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        from kmenta.proofs.reports.text import claim_text

        return claim_text(self)

    def _repr_html_(self) -> str:
        from kmenta.proofs.reports.page import claim_fragment

        return claim_fragment(self)
