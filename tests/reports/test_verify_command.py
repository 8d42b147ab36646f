"""The command, the runner's limits, and the Python API."""

import psutil
import pytest

from kmenta import InputError
from kmenta.proofs import check, verify

# Writing out 200^4 terms takes hours, and no limit on the text forbids it.
ENDLESS = r"\sum_{i=1}^{200} \sum_{j=1}^{200} \sum_{k=1}^{200} \sum_{m=1}^{200} x^{i+j} k m = 0"


@pytest.fixture
def claims(tmp_path):
    def write(*formulas, extra=""):
        path = tmp_path / "claims.toml"
        path.write_text("".join(f"[[claim]]\nformula = '{f}'\n{extra}\n" for f in formulas))
        return path

    return write


def test_json_follows_the_contract_and_one_bad_claim_loses_nothing(cli, claims):
    path = claims("x + x = 2x", "x -", ENDLESS, "(a+b)^2 = a^2 - 2ab + b^2", "0.333 \\approx 1/3")
    outcome = cli("verify", path, "--json", "--time-limit", 1.5)
    found = outcome.json["claims"]
    assert outcome.status == 1
    assert [c["verdict"] for c in found] == ["proved", "error", "undecided", "refuted", "numerical"]
    assert all({"paper", "id", "equation", "counterexample", "repairs"} <= set(c) for c in found)
    assert "^" in found[1]["message"]
    assert "out of time" in found[2]["message"]
    assert set(found[3]["counterexample"]["point"]) == {"a", "b"}
    assert "(a+b)^2=a^2+2ab+b^2" in [repair.replace(" ", "") for repair in found[3]["repairs"]]
    assert not psutil.Process().children()


def test_expect_changes_the_status_and_not_the_verdict(cli, claims):
    outcome = cli("verify", claims("x = x", "1 = 2", extra="expect = 'refuted'"), "--json")
    assert [claim["verdict"] for claim in outcome.json["claims"]] == ["proved", "refuted"]
    assert outcome.status == 0


def test_the_memory_limit_stops_a_claim(claims):
    hungry = r"\sum_{i=1}^{200} \sum_{j=1}^{200} \sum_{k=1}^{200} (i + 200 j + k/201) 9^{4000} x_k"
    report = verify(claims(hungry + " = 0", "x = x"), memory_limit=100, time_limit=60)
    assert [result.verdict for result in report] == ["undecided", "proved"]
    assert "out of memory" in report["1"].reason


def test_reports_are_saved_and_do_not_depend_on_the_number_of_workers(cli, root, tmp_path):
    sources = [root / "examples/ces.toml", root / "examples/solow.tex"]
    outcome = cli("verify", *sources, "--save", tmp_path / "report.json")
    assert outcome.status == 0
    assert "7 claims: 5 proved, 2 refuted" in outcome.out
    assert (tmp_path / "report.json").read_text() == verify(*sources, jobs=1).render("json") + "\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["kmenta-1964"], "Did you mean 'kmenta1964'"),
        (["missing.toml"], "no file"),
        (["--time-limit", "0"], "--time-limit"),
        (["--format", "pdf"], "no format"),
        (["--save", "report.pdf"], "end the name"),
        (["--save", "no/such/report.html"], "no such folder"),
        (["zoltowska", "--only", "999"], "no claim or equation"),
    ],
)
def test_a_wrong_call_exits_with_2(cli, arguments, message):
    outcome = cli("verify", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_failed_check_is_false_and_says_why():
    result = check(r"\sqrt{x^2} = x")
    assert not result
    assert "fails     at x = -" in repr(result)


def test_a_backslash_that_python_ate_is_explained():
    with pytest.raises(InputError, match="Put r before"):
        check("\frac{a}{b} = \beta")
