"""Her experiment on exact output, and her Tables 1 and 2."""

import re

import numpy as np
import pytest

from kmenta.errors import InputError
from kmenta.numeric.ces.zoltowska_experiment import zoltowska_experiment

LABOR = np.exp(7 * np.arange(20) % 20 / 10)
EVEN = LABOR * np.exp(np.linspace(-2, 2, 20))


def test_the_fourth_order_is_nearer_and_neither_depends_on_scale():
    second, fourth = (zoltowska_experiment(EVEN, LABOR, order) for order in (2, 4))
    assert len(fourth) == 210
    assert ((fourth.r_hat - fourth.r).abs() < (second.r_hat - second.r).abs() / 3).all()
    for run in (second, fourth):
        assert run.groupby(["b", "r"])[["b_hat", "r_hat"]].std().max(axis=None) < 1e-10


def test_one_outlying_ratio_gives_all_but_four_cells_of_her_tables(shared):
    lines = (shared / "papers/zoltowska.txt").read_text().splitlines()
    rows = [line.replace("*", "").split() for line in lines if re.match(r"-?\d\.\d\t", line)]
    ratios = np.append(np.linspace(-0.734, -0.513, 19), 7.435)
    ours = zoltowska_experiment(LABOR * np.exp(ratios), LABOR, 2)
    tables = (ours.pivot_table("r_hat", "b", "r"), ours.pivot_table("b_hat", "r", "b"))
    apart = [
        printed
        for stub, *cells in rows
        for printed, value in zip(cells, tables[len(cells) == 5].loc[float(stub)], strict=True)
        if abs(float(printed) - value) > 0.0025
    ]
    assert len(rows) == 12 and apart == ["-0.434", "0.655", "0.706", "0.889"]


@pytest.mark.parametrize("capital", [-EVEN, EVEN[:5], np.append(EVEN[1:], np.nan), LABOR])
def test_unusable_inputs_are_refused(capital):
    with pytest.raises(InputError):
        zoltowska_experiment(capital, LABOR)
