"""The results type: its tables, intervals and tests, and what reaches it from a table."""

import json
import math
import pickle
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kmenta import EstimateWarning, InputError
from kmenta.numeric import compare, fit_ces, fit_cobb_douglas
from kmenta.numeric.economies.ces import draw
from kmenta.numeric.intervals import fieller

HOSTILE = r"<b>$\input{x}_%&#" + "\x1b[2J"


@pytest.fixture
def frame():
    return pd.DataFrame(draw(np.random.default_rng(0), 80).data)


def fit(data, **options):
    return fit_ces(data, "Y", ["K", "L"], **options)


def test_every_form_of_the_data_gives_one_result(frame):
    expected = fit(frame).params
    arrays = {name: column.to_numpy() for name, column in frame.items()}
    for data in (arrays, frame.to_dict("list"), frame.astype(object), frame.convert_dtypes()):
        assert fit(data).params == pytest.approx(expected, rel=1e-12)
    assert fit(np.log(frame), logs=True).params == pytest.approx(expected)
    assert fit(frame.rename(columns=str.lower)).params == pytest.approx(expected)
    assert all((arrays[name] == frame[name]).all() for name in frame)


@pytest.mark.parametrize("kind", ["frame", "arrays", "masked", "nullable", "lists"])
def test_missing_rows_are_left_out_and_counted(frame, kind):
    holed = frame.copy()
    holed.loc[[3, 9], "K"] = np.nan
    data = {
        "frame": holed,
        "arrays": {name: column.to_numpy() for name, column in holed.items()},
        "masked": {name: np.ma.array(frame[name], mask=holed[name].isna()) for name in frame},
        "nullable": holed.convert_dtypes(),
        "lists": holed.astype(object).where(holed.notna(), None).to_dict("list"),
    }[kind]
    result = fit(data)
    assert result.warnings[0] == "2 rows were left out for a missing value (K: 2)."
    assert result.params == pytest.approx(fit(holed.dropna()).params)
    assert list(result.resids.index) == list(holed.dropna().index)


@pytest.mark.parametrize(
    ("value", "phrase"),
    [
        (0, "K is 0.*\n.*--drop-nonpositive"),
        (-2.5, "K is -2.5"),
        (np.inf, "K is inf"),
        ("n.d", "K is 'n.d'"),
    ],
)
def test_a_bad_cell_is_named(frame, value, phrase):
    column = np.array([*frame.K[:13], value, *frame.K[14:]], object if value == "n.d" else float)
    with pytest.raises(InputError, match=f"row 14: {phrase}"):
        fit({"Y": frame.Y.to_numpy(), "K": column, "L": frame.L.to_numpy()})


def test_nonpositive_rows_can_be_dropped(frame):
    frame.loc[5, "L"] = 0
    result = fit(frame, drop_nonpositive=True)
    assert (result.nobs, result.warnings[0]) == (
        79,
        "1 row was left out for a zero or negative value.",
    )


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda f: fit_ces(f, "Y", ["K", "Ll"]), "Did you mean 'L'"),
        (lambda f: fit_ces(f, "Y", ["K", "K"]), "named twice"),
        (lambda f: fit_ces(f, "Y", "K"), "at least two inputs"),
        (lambda f: fit(f.to_numpy()), "DataFrame or a mapping"),
        (lambda f: fit(f[:0]), "no rows"),
        (lambda f: fit({**f, "K": f.K[:5]}), "K has 5 values"),
        (lambda f: fit(pd.concat([f, f.K], axis=1)), "used twice"),
        (lambda f: fit(f * 1e4, logs=True), "leave out --logs"),
        (lambda f: fit(f, cov="clustered"), "--cluster"),
        (lambda f: fit(f.assign(g=1), cluster="g"), "at least two clusters"),
        (lambda f: fit(f.assign(t=pd.Timestamp(0)), time="t"), "count of periods"),
        (lambda f: fit(f).conf_int(0.05), "confidence level"),
        (lambda f: fit(f).conf_int(method="profile"), "no 'profile' intervals"),
        (lambda f: fit(f).conf_int(method="bootstrap", replications=5), "39 or more"),
        (lambda f: fit(f, constant_returns=True).wald_test(nu=1), "no standard error"),
    ],
)
def test_a_wrong_call_says_what_to_do(frame, call, phrase):
    with pytest.raises(InputError, match=phrase):
        call(frame)


def test_a_wald_test_of_one_parameter_is_its_t_test(frame):
    result = fit(frame, cov="robust")
    assert result.wald_test(rho=0).pvalue == pytest.approx(result.pvalues["rho"])
    assert result.wald_test({"rho": result.conf_int(0.9).upper["rho"]}).pvalue == pytest.approx(0.1)


@given(st.floats(-3, 3), st.floats(-3, 3), st.floats(-0.9, 0.9), st.floats(-20, 20))
def test_fiellers_set_is_the_ratios_that_the_t_test_accepts(top, bottom, correlation, ratio):
    cov = np.array([[1, correlation * 0.5], [correlation * 0.5, 0.25]])
    lower, upper = fieller(top, bottom, cov, 2.1)
    t = abs(top - ratio * bottom) / math.sqrt([1, -ratio] @ cov @ [1, -ratio])
    inside = lower <= ratio <= upper if lower <= upper else not upper < ratio < lower
    assert inside == (t <= 2.1) or t == pytest.approx(2.1)


def test_the_three_intervals_agree_in_a_large_sample():
    result = fit(draw(np.random.default_rng(1), 4000).data, cov="robust")
    errors = result.std_errors.to_series()
    for method, slack in (("fieller", 0.15), ("bootstrap", 0.5)):
        gap = result.conf_int(method=method, replications=399) - result.conf_int()
        assert gap.abs().div(errors, axis=0).to_numpy().max() < slack


def test_the_bootstrap_is_seeded_and_keeps_clusters_whole(frame):
    def width(data, seed=0, **options):
        limits = fit(data, **options).conf_int(method="bootstrap", replications=299, seed=seed)
        return limits.upper["nu"] - limits.lower["nu"]

    assert width(frame) == width(frame) != width(frame, seed=1)
    copies = pd.concat([frame.assign(firm=frame.index)] * 9)
    assert width(copies, cluster="firm") == pytest.approx(width(frame))
    assert width(copies) < width(frame) / 2


def test_an_unbounded_set_is_announced(frame):
    with pytest.warns(EstimateWarning, match="set for sigma"):
        fit(draw(np.random.default_rng(0), 25, spread=0.2).data).conf_int(method="fieller")


def test_results_survive_pickling(frame):
    result = fit(frame, order=4, restricted=True)
    assert pickle.loads(pickle.dumps(result)).to_dict() == json.loads(result.to_json())


def test_a_column_name_stays_text_in_every_table(frame, tmp_path):
    data = frame.rename(columns={"K": HOSTILE})
    fits = [method(data, "Y", [HOSTILE, "L"]) for method in (fit_ces, fit_cobb_douglas)]
    for table in (fits[0].summary(), compare(fits)):
        assert "\x1b" not in table
        assert "&lt;b&gt;" in table.to_html()
        assert "<b>$" not in table.to_html()
        assert r"\input" not in table.to_latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(frame, tmp_path):
    data = frame.rename(columns={"K": HOSTILE})
    fits = [fit_ces(data, "Y", [HOSTILE, "L"], order=order) for order in (2, 4)]
    body = compare(fits).to_latex() + fits[0].summary().to_latex() + fits[0].to_latex()
    page = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "table.tex").write_text(page, encoding="utf-8")
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "table"], cwd=tmp_path, capture_output=True
    )
    assert run.returncode == 0, run.stdout
