"""Every example in the README and the manual runs, and prints what the page shows.

A page's ``python`` blocks run in order in one namespace. In a ``console`` block each ``$ kmenta``
line runs, and the lines under it must appear in its output, in order; ``...`` stands for any text.
"""

import doctest
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def run_console(block, cli):
    for command, shown in re.findall(
        r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", " "), re.M
    ):
        program, *words = shlex.split(command, comments=True)
        assert program == "kmenta", f"only kmenta runs in a console block: {command}"
        target = None
        if ">" in words:
            *words, _, target = words
        outcome = cli(*words)
        assert outcome.status == 0 or shown.strip(), outcome.err
        if target:
            Path(target).write_text(outcome.out, encoding="utf-8")
        printed, position = " ".join((outcome.out + " " + outcome.err).split()), 0
        for piece in re.split(r"\.\.\.|\n", shown):
            piece = " ".join(piece.split())
            assert piece in printed[position:], (
                f"{command}\nlacks: {piece}\n{outcome.out}{outcome.err}"
            )
            position = printed.index(piece, position) + len(piece)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, cli, capsys, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "docs").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    scope = {"__name__": "example"}
    for language, block in blocks(page):
        if language == "python":
            exec(compile(block, page.name, "exec"), scope)
            capsys.readouterr()
        elif language == "console":
            run_console(block, cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`|\$\$.*?\$\$", "", page.read_text("utf-8"), flags=re.S)
    for target in re.findall(r"\]\(([\w./-]+\.\w+|[\w./-]+/)(?:#[^)]*)?\)", prose):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_api_page_names_the_whole_public_surface():
    import kmenta.derive
    import kmenta.formula
    import kmenta.numeric
    import kmenta.proofs

    page = (ROOT / "docs/api.md").read_text("utf-8")
    modules = (kmenta, kmenta.derive, kmenta.formula, kmenta.numeric, kmenta.proofs)
    assert [name for module in modules for name in module.__all__ if f"`{name}" not in page] == []


def test_the_examples_in_docstrings_run():
    layers = ("base", "derive", "numeric", "proofs")
    sources = [path for layer in layers for path in (ROOT / layer).rglob("*.py")]
    examples = 0
    for path in (path for path in sources if ">>> " in path.read_text("utf-8")):
        name = ".".join(["kmenta", *path.relative_to(ROOT).with_suffix("").parts])
        failed, attempted = doctest.testmod(import_module(re.sub(r"\.base|\.__init__", "", name)))
        assert not failed, name
        examples += attempted
    assert examples
