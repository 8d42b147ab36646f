"""The ledgers of Kelejian and Żółtowska leave nothing out."""

import re

import pytest

from kmenta.proofs.documents import load

NUMBERED = {
    "kelejian1971": {str(number) for number in range(1, 15)},
    "zoltowska": {*map(str, range(1, 16)), "Table 1", "Table 2"},
}


@pytest.mark.parametrize("paper", NUMBERED)
def test_every_equation_and_table_has_an_entry(paper):
    entered = {entry.equation for entry in load(paper).entries}
    assert {name for name in entered if not name.startswith(("Section", "Footnote"))} == NUMBERED[
        paper
    ]


@pytest.mark.parametrize("paper", NUMBERED)
def test_those_are_the_numbers_in_the_paper(paper, shared):
    text = (shared / "papers" / f"{paper}.txt").read_text(encoding="utf-8")
    equations = re.findall(r"(?m)^(?:\$\$)?\((\d+)\)", text)
    assert {*equations, *re.findall(r"(?m)^Table \d+", text)} == NUMBERED[paper]
