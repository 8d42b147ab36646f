"""The notebooks run, and are stored with their output so that they can be read as they are."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).resolve().parents[1] / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs(path):
    notebook = nbformat.read(path, as_version=4)
    stored = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in stored)
    assert not any(output.get("name") == "stderr" for output in stored)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": path.parent}}).execute()
