"""Every topic prints in every format, and the printed code computes the formula."""

import json
import shutil
import subprocess

import numpy as np
import pytest
import sympy

from kmenta import InputError
from kmenta.derive import Derivation, Formula, derive, list_topics


@pytest.mark.parametrize("topic", list_topics())
def test_a_topic_in_every_format(topic, tmp_path):
    derived, scope = derive(topic), {}
    assert derived.title in derived.render("text")
    assert len(json.loads(derived.render("json"))["formulas"]) == len(derived.formulas)
    exec(derived.render("numpy"), scope)
    for formula in derived.formulas[:8]:
        kernel = formula.kernel()
        point = {
            symbol: sympy.Rational(7 + 3 * k, 31 + k * k)
            for k, symbol in enumerate(kernel.arguments)
        }
        exact = np.array(
            sympy.Matrix([kernel.outputs[formula.name]]).xreplace(point).evalf(30), complex
        )
        if np.isfinite(exact).all() and not exact.imag.any():
            got = scope.get(formula.name, scope.get(formula.name + "_"))(
                *map(float, point.values())
            )
            np.testing.assert_allclose(np.ravel(got), exact.real.ravel(), rtol=1e-7, atol=1e-9)
    if shutil.which("Rscript"):
        (tmp_path / "topic.R").write_text(derived.render("r"), encoding="utf-8")
        subprocess.run(["Rscript", "topic.R"], cwd=tmp_path, check=True)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_of_all_topics_compiles(tmp_path):
    body = "\n".join(derive(topic).render("latex") for topic in list_topics())
    page = r"\documentclass{article}\usepackage{amsmath}\begin{document}" + body + r"\end{document}"
    (tmp_path / "topics.tex").write_text(page, encoding="utf-8")
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "topics"], cwd=tmp_path, capture_output=True
    )
    assert run.returncode == 0, run.stdout[-2000:]


@pytest.mark.parametrize("format", ["numpy", "r"])
def test_no_name_or_note_becomes_code(format):
    with pytest.raises(InputError, match="cannot name a variable"):
        Derivation("t", [Formula("f", sympy.Symbol("a);print(1"))]).render(format)
    note = '"""\nraise SystemExit\n\\'
    source = Derivation(note, [Formula("f", sympy.Symbol("np"), note)]).render(format)
    if format == "numpy":
        exec(source, scope := {})
        assert scope["f"](2) == 2
    else:
        assert all(line.startswith("#") for line in source.splitlines() if "raise" in line)
