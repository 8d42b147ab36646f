"""The ledger of Kmenta (1964) leaves nothing out."""

import re

from kmenta.proofs.documents import load


def test_every_numbered_equation_has_an_entry(shared):
    paper = (shared / "papers" / "kmenta1964.txt").read_text(encoding="utf-8")
    numbered = set(re.findall(r"\((\d{1,2}[a-d]?)\)", paper))
    entered = {entry.equation for entry in load("kmenta1964").entries}
    assert len(numbered) == 24
    assert numbered <= entered
