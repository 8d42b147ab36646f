"""``kmenta fit`` as a user types it."""

import pytest


@pytest.fixture
def sic33(root):
    return root / "examples/sic33.csv"


COLUMNS = ("--output", "output", "--inputs", "capital", "labor")


def test_equivalent_spellings_give_one_result(cli, sic33):
    expected = cli("fit", sic33, *COLUMNS, "--json").json
    for words in (
        ("--json", *COLUMNS, sic33),
        (sic33, "--output=output", "--inputs=capital", "--inputs", "labor", "--format", "json"),
        (sic33, *COLUMNS, "--model", "ces", "--errors", "multiplicative", "--json"),
    ):
        assert cli("fit", *words).json == expected


def test_with_json_the_warnings_also_go_to_standard_error(cli, sic33):
    outcome = cli("fit", sic33, *COLUMNS, "--json")
    assert outcome.status == 0
    assert outcome.err.splitlines() == [f"Warning: {text}" for text in outcome.json["warnings"]]


@pytest.mark.parametrize("model", ["ces", "cobb-douglas"])
def test_all_methods_side_by_side(cli, sic33, model):
    fits = cli("fit", sic33, *COLUMNS, "--model", model, "--method", "all", "--json").json["fits"]
    alone = cli("fit", sic33, *COLUMNS, "--model", model, "--json").json
    assert alone["params"] in [fit["params"] for fit in fits.values()]


def test_a_plot_is_saved(cli, sic33, tmp_path):
    assert cli("fit", sic33, *COLUMNS, "--plot", tmp_path / "fit.png").status == 0
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        (["--output", "outptu"], "Did you mean 'output'"),
        (["--model", "cobb"], "cobb-douglas"),
        (["--model", "cobb-douglas", "--order", "3"], "--order does not apply"),
        (["--method", "nls", "--fix", "rho"], "as in rho=0.5"),
        (["--method", "nls", "--bounds", "rho=1"], "Write a range"),
        (["--seed", "3"], "--intervals bootstrap"),
        (["--start", "a=1"], "goes with --formula"),
        (["--formula", "A*K^a*L^b", "--order", "3"], "does not apply to --formula"),
        (["--plot", "fit.bmp"], ".png"),
    ],
)
def test_a_wrong_call_exits_2_with_a_remedy(cli, sic33, words, phrase):
    outcome = cli("fit", sic33, *COLUMNS, *words)
    assert (outcome.status, outcome.out) == (2, "")
    assert phrase in outcome.err
