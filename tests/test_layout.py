"""The layers import only what the design allows, and all of them are packaged."""

import ast
import subprocess
import sys
import tomllib

import pytest

FORBIDDEN = {
    "derive": (
        "kmenta.numeric",
        "kmenta.proofs",
        "kmenta.cli",
        "kmenta.formula",
        "numpy",
        "scipy",
        "pandas",
    ),
    "numeric": (
        "kmenta.derive",
        "kmenta.proofs",
        "kmenta.cli",
        "kmenta.formula",
        "sympy",
        "mpmath",
    ),
    "proofs": ("kmenta.numeric", "kmenta.cli", "kmenta.formula"),
    "cli": ("sympy", "mpmath", "numpy", "scipy"),
}
EVALUATORS = {"sympify", "parse_expr", "parse_latex"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_imports_only_what_it_may(root, layer):
    for path in (root / layer).rglob("*.py"):
        for name in imports(path):
            assert not any(f"{name}.".startswith(f"{banned}.") for banned in FORBIDDEN[layer]), path
            assert name.rpartition(".")[2] not in EVALUATORS, path


def test_every_package_is_in_the_wheel(root):
    setup = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    found = {
        ".".join([name, *path.parent.relative_to(root / folder).parts])
        for name, folder in setup["package-dir"].items()
        for path in (root / folder).rglob("*.py")
    }
    assert found == set(setup["packages"])


@pytest.mark.parametrize(
    ("statement", "absent"),
    [
        ("import kmenta.numeric", ["sympy", "matplotlib", "scipy", "pandas"]),
        (
            "from kmenta.cli import main\nwith suppress(SystemExit): main(['--help'])",
            ["sympy", "pandas", "numpy"],
        ),
    ],
)
def test_heavy_libraries_stay_unloaded(statement, absent):
    program = f"import sys\nfrom contextlib import suppress\n{statement}\nprint(*sys.modules)"
    loaded = (
        subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()[-1].split()
    )
    assert "kmenta" in loaded
    assert not set(absent) & set(loaded)
