"""The ledger of Kmenta and Joseph (1963) leaves nothing out."""

import re

from kmenta.proofs.documents import load

EQUATIONS = {*map(str, (1, 2, 3, 4, 5, 6, 8, 9, 11, 12, 13)), "7a", "7b", "10a", "10b"}
TABLES = {f"Table {number}" for number in ("I", "II", "III", "IV", "V", "VI", "VII")}


def test_every_equation_and_table_has_an_entry():
    assert {entry.equation for entry in load("kmenta-joseph1963").entries} == EQUATIONS | TABLES


def test_the_paper_numbers_nothing_else(shared):
    text = (shared / "papers/kmenta-joseph1963.txt").read_text()
    assert set(re.findall(r"(?<!\w)\((\d+[ab]?)\)", text)) <= EQUATIONS
    assert {f"Table {number}" for number in re.findall(r"TABLE\W+([IVX]+)", text)} == TABLES
