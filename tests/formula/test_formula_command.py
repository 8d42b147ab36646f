import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from own_forms import BOX_COX, CES

from kmenta.derive import list_topics
from kmenta.formula import derive_formula

# Names that Python, R or the generated module use themselves.
AWKWARD = "np*K^lambda*L^shape*exp(fit*K + function*L + c_0*K*L + MODEL*K/L)"

STANDALONE = """
import csv, json, sys
sys.modules.update(dict.fromkeys(["kmenta", "sympy", "pandas"]))
import estimator
rows = list(csv.DictReader(open(sys.argv[1])))
data = {name: [float(row[name]) for row in rows] for name in rows[0]}
result = estimator.fit(data, "output", ["capital", "labor"], cov="robust")
fitted = estimator.predict(data, result.params, ["capital", "labor"])
print(json.dumps(vars(result) | {"fitted": fitted.tolist()}))
"""


def test_topics_are_listed_for_people_and_for_programs(cli):
    assert cli("derive", "--json").json == {"topics": list_topics()}
    assert all(f"\n  {name} " in cli("derive").out for name in list_topics())
    assert cli("derive", "ces", "--json").out == cli("derive", "ces", "--format", "json").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cse"], "Did you mean 'ces'"),
        (["ces", "--inputs", "K", "L"], "number of inputs"),
        (["ces", "--about", "K=1"], "goes with --formula"),
        (["ces", "--formula", "K"], "not both"),
        (["ces", "--json", "--format", "r"], "disagree"),
        (["ces", "--format", "latx"], "Did you mean 'latex'"),
        (["--order", "2"], "Name a topic"),
        (["--formula", "A*K^a"], "--inputs"),
        (["--formula", "A*K^a", "--inputs", "K", "--about", "K"], "K=1"),
    ],
)
def test_a_wrong_call_exits_with_two(cli, arguments, message):
    outcome = cli("derive", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize("formula", [CES, BOX_COX, AWKWARD])
def test_the_standalone_module_needs_no_kmenta_and_fits_as_the_command(
    cli, root, tmp_path, formula
):
    printed = cli("derive", "--formula", formula, "--inputs", "K", "L", "--format", "numpy")
    (tmp_path / "estimator.py").write_text(printed.out, encoding="utf-8")
    file = root / "examples/sic33.csv"
    command = [sys.executable, "-W", "error", "-c", STANDALONE, file]
    alone = json.loads(subprocess.check_output(command, cwd=tmp_path))
    columns = ["--output", "output", "--inputs", "K=capital", "L=labor"]
    ours = cli("fit", file, *columns, "--formula", formula, "--cov", "robust", "--json").json
    for key in ("params", "std_errors", "rss", "nobs"):
        assert alone[key] == pytest.approx(ours[key], rel=1e-6)
    residuals = np.log(pd.read_csv(file).output / alone["fitted"])
    assert residuals @ residuals == pytest.approx(ours["rss"], rel=0.05)


def test_assumptions_become_the_modules_bounds(root):
    source = derive_formula(CES, ["K", "L"], assume=["0 < delta < 1", "rho ≥ -1"]).render("numpy")
    exec(source, module := {"__name__": __name__})
    result = module["fit"](pd.read_csv(root / "examples/sic33.csv"), "output", ["capital", "labor"])
    assert result.params["rho"] == -1
    with pytest.raises(ValueError, match="Row 2: K is 0"):
        module["fit"]({"Y": [1, 2], "K": [1, 0], "L": [1, 2]}, "Y")


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
@pytest.mark.parametrize("formula", [CES, BOX_COX, AWKWARD])
def test_the_generated_r_computes_every_formula(tmp_path, formula):
    derived = derive_formula(formula, ["K", "L"])
    script, expected = derived.render("r"), []
    for each in derived.formulas:
        kernel = each.kernel()
        point = {symbol: 0.3 + 0.07 * k for k, symbol in enumerate(kernel.arguments)}
        expected.append(float(kernel.outputs[each.name].subs(point)))
        script += f'cat(sprintf("%.17g\\n", {each.name}({", ".join(map(str, point.values()))})))\n'
    (tmp_path / "own.R").write_text(script, encoding="utf-8")
    printed = subprocess.check_output(["Rscript", "own.R"], cwd=tmp_path, text=True)
    np.testing.assert_allclose(list(map(float, printed.split())), expected, rtol=1e-10, atol=1e-13)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(tmp_path):
    body = "\n".join(derive_formula(f, ["K", "L"]).render("latex") for f in (CES, BOX_COX, AWKWARD))
    page = f"\\documentclass{{article}}\\begin{{document}}\n{body}\n\\end{{document}}"
    (tmp_path / "own.tex").write_text(page, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "own"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-2000:]
