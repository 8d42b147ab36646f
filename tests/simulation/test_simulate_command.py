"""``kmenta simulate``: flags, design files, and what it refuses."""

import pytest

from kmenta.numeric import simulate

PLAIN = "elasticities = [0.5, 0.4]\ncovariance = [0.1, 0.2, 0.3]\n"
ELASTICITIES = "elasticities = [0.5, 0.4]\n"


def test_by_default_it_runs_the_nine_models_at_both_sizes(cli):
    runs = cli("simulate", "--replications", 30, "--json").json["runs"]
    assert [(r["design"], r["n"]) for r in runs] == [(m, n) for m in "ABCDEFGHI" for n in (20, 100)]


def test_flags_give_what_keywords_give(cli):
    flags = "a h --n 12 30 --methods ILS klein --seed 4 --replications 60 --level 0.9 --json"
    settings = ["--set", "elasticities=.6,.3", "distribution=student", "degrees_of_freedom=7"]
    study = simulate(
        ["A", "H"],
        n=[12, 30],
        methods=["ils", "klein"],
        seed=4,
        replications=60,
        level=0.9,
        settings={"elasticities": [0.6, 0.3], "distribution": "student", "degrees_of_freedom": 7},
    )
    assert cli("simulate", *flags.split(), *settings).json == study.to_dict()


def test_a_file_can_restate_a_model_of_the_paper(cli, tmp_path):
    file = tmp_path / "c.toml"
    text = f"""{ELASTICITIES}logarithms = "Common"
        covariance = [[4e-4, 0, 0], [0, 4e-4, 3.2e-4], [0, 3.2e-4, 4e-4]]
        n = 20\nreplications = 1e2\nmethods = "ols"  # a list of one"""
    file.write_text(text.replace("\n", "\r\n"), encoding="utf-16")
    (ours,) = cli("simulate", file, "--json").json["runs"]
    theirs = simulate("C", n=20, replications=100, methods=["ols"]).to_frame()
    assert [each["mean"] for each in ours["estimates"]] == pytest.approx(list(theirs["mean"]))


@pytest.mark.parametrize("name", ["unequal_elasticities", "farms", "ces_economy"])
def test_the_examples_run_and_flags_replace_their_values(cli, root, name):
    done = cli("simulate", root / f"examples/{name}.toml", "--replications", 5, "--n", 40)
    assert done.status == 0
    assert "5 replications" in done.out
    assert done.out.count("n = 40 ") == 1


def test_compare_shows_every_cell(cli):
    arguments = ["simulate", "I", "--n", 100, "--replications", 10_000]
    short, full = cli(*arguments).out, cli(*arguments, "--compare").out
    assert ".00177" in short
    assert ".33200" in full
    assert ".33200" not in short


def test_one_replication_gives_valid_json_and_a_plot(cli, tmp_path):
    done = cli("simulate", "A", "--replications", 1, "--json", "--plot", tmp_path / "a.svg")
    assert done.json["runs"][0]["estimates"][0]["bias_std_error"] is None
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_names_stay_text(cli, tmp_path):
    file = tmp_path / "d.toml"
    file.write_text(PLAIN + "name = '[/b]<i>'\ninputs = ['$\\oops{', '_50%']\nreplications = 9")
    assert "<i>" not in cli("simulate", file, "--format", "html").out
    assert r"\_50\%" in cli("simulate", file, "--format", "latex").out
    assert cli("simulate", file, "--plot", tmp_path / "d.png").status == 0
    assert "<i>" not in simulate(file, progress=True)._repr_html_()


def test_the_progress_bar_keeps_to_standard_error(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    simulate("A", n=20, replications=10, progress=True)
    out, err = capsys.readouterr()
    assert (out, "A, n = 20" in err) == ("", True)


def test_the_list_names_methods_and_settings(cli):
    assert "rho=0.5" in cli("simulate", "--list").out
    assert "goldfeld-quandt" in cli("simulate", "--list", "--json").json["designs"]["mixed-errors"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "elasticities is missing"),
        (ELASTICITIES, "covariance is missing. Give 3 rows of 3 numbers"),
        (PLAIN + "replicatons = 5", "Did you mean 'replications'?"),
        (PLAIN + "seed = -1", "seed is -1"),
        (PLAIN + "seed = true", "seed is True"),
        (PLAIN + "replications = 2.5", "whole number"),
        (PLAIN + "n = [20, 3]", "n is 3, too few"),
        (PLAIN + "n = 1e9", "to 1,000,000"),
        (PLAIN + "name = 3", "name is 3"),
        (PLAIN + "level = 95", "as 0.95"),
        (PLAIN + "methods = ['hock']", "Did you mean 'hoch'?"),
        (PLAIN + "distribution = 'student'\ndegrees_of_freedom = 2", "no variance"),
        (PLAIN + "degrees_of_freedom = 4", "goes with distribution = 'student'"),
        (PLAIN + "resamples = 99", "goes with bootstrap"),
        (PLAIN + "inputs = ['K', 'K']", "2 different names"),
        (PLAIN + "prices = [1, 0]", "2 positive numbers"),
        (PLAIN + "constant = nan", "finite number"),
        (PLAIN + "frequencies = [1]", "goes with [predetermined]"),
        (PLAIN + "predetermined = ['x2']", "Write [predetermined] on a line"),
        (PLAIN + "[predetermined]\nx3 = [1, 2]", "no key 'x3'"),
        (PLAIN + "[predetermined]\nx1 = [1, 2]\nx2 = [1, 3]", "every input"),
        (PLAIN + "[predetermined]\nx2 = [1, 2]", "Give 2 rows of 2 numbers"),
        (ELASTICITIES + "covariance = [1, 1]\n[predetermined]\nx2 = [2, 2]", "constant or coll"),
        ("elasticities = [0,5, 0,4]", "positive numbers"),
        ("elasticities = ['0.5']", "positive numbers"),
        ("elasticities = [0.6, 0.4]", "sum to 1, so profit has no maximum"),
        ("elasticities = [0.5, 0.49999]\ncovariance = [1, 1, 1]", "rounding spoils"),
        (ELASTICITIES + "covariance = [1e-14, 1, 1]", "rounding spoils"),
        (f"elasticities = {[0.01] * 13}", "The limit is 12 inputs"),
        (ELASTICITIES + "covariance = [0, 1, 1]", "gives u the variance 0"),
        (ELASTICITIES + "covariance = [[1,0,0],[0,1,0.5],[0,0,1]]", "row 2, column 3 holds 0.5"),
        (ELASTICITIES + "covariance = [[1,0,0],[0,1,2],[0,2,4]]", "singular: v(x1) and v(x2) are"),
        (ELASTICITIES + "covariance = [[1,0.9,0.9],[0.9,1,0],[0.9,0,1]]", "not positive definite"),
        (ELASTICITIES + "covariance = [[1,0,0],[0,1],[0,0,1]]", "3 rows of 3 numbers"),
        ("economy = 'cess'", "Did you mean 'ces'?"),
        ("economy = 'ces'\n[settings]\nro = 1", "Did you mean 'rho'?"),
        ("economy = 'ces'\n[settings]\nrho = 'high'", "rho is 'high'"),
        ("economy = 'ces'\n[settings]\ndelta = 2", "delta in (0, 1)"),
        ("economy = 'ces'\nn = 3\nreplications = 2\nmethods = 'kmenta'", "every sample was refus"),
    ],
)
def test_a_wrong_design_is_refused_with_its_cause(cli, tmp_path, text, message):
    (tmp_path / "d.toml").write_text(text)
    done = cli("simulate", tmp_path / "d.toml")
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("J", "There is no design or file 'J'"),
        ("absent.toml", "There is no file absent.toml"),
        ("A --replications 0", "replications is 0"),
        ("A --set rho=1", "no key 'rho'"),
        ("ces --set rho", "NAME=VALUE"),
        ("ces --set rho=0,5", "rho is [0.0, 5.0]"),
        ("A --plot a.bmp", "picture format"),
        ("A --cov clustered", "unknown as cov"),
        ("A --replications 200 --compare", "10,000 or more"),
    ],
)
def test_a_wrong_call_is_refused_with_its_cause(cli, arguments, message):
    done = cli("simulate", *arguments.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err
