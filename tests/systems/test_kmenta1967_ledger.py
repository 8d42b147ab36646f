"""The ledger of Kmenta (1967) leaves nothing of the paper out."""

import re
import tomllib

import pytest

from kmenta.proofs.documents import load


@pytest.fixture(scope="module")
def paper(shared):
    return (shared / "papers" / "kmenta1967.txt").read_text(encoding="utf-8")


def test_every_numbered_equation_is_checked(paper):
    numbered = set(re.findall(r"\$\$\(([\dA]\.\d+)\)", paper))
    checked = {entry.equation for entry in load("kmenta1967").entries if entry.kind == "claim"}
    assert len(numbered) == 38
    assert numbered <= checked


def test_every_cell_of_the_table_is_entered_once_as_printed(paper, root):
    rows = re.findall(r"^([-+]?[\d.]+)\t(.+)$", paper, re.MULTILINE)
    ratios = re.search(r"^\t(0\.1\t.+)$", paper, re.MULTILINE)[1].split()
    printed = [
        (float(rho), float(ratio), cell)
        for rho, cells in rows
        for ratio, cell in zip(ratios, cells.split(), strict=True)
    ]
    ledger = tomllib.loads((root / "proofs/papers/kmenta1967.toml").read_text(encoding="utf-8"))
    entered = [
        (float(row.split("=")[1]), float(column.split("=")[1]), cell.split("->")[0])
        for claim in ledger["claim"]
        if claim["equation"] == "Table A.1"
        for row, line in zip(claim.get("rows", ["=0"]), claim["cells"].splitlines(), strict=True)
        for column, cell in zip(claim["columns"], line.split(), strict=True)
        if cell != "-"
    ]
    assert len(printed) == 54
    assert sorted(entered) == sorted(printed)
