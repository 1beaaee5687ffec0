from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from tests import hurry

NOTEBOOKS = sorted(Path(__file__).parents[1].glob("notebooks/*.ipynb"))


def run(path, folder):
    """Run a notebook in `folder`, and return all that it printed or showed as text."""
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "store it without outputs"
    notebook.cells.insert(
        0, nbformat.v4.new_code_cell(Path(hurry.__file__).read_text() + "hurry()")
    )
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    assert {entry.name for entry in folder.iterdir()} <= {"out"}
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return "\n".join(o.get("text") or o.data.get("text/plain", "") for o in outputs)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_from_top_to_bottom_with_no_data(path, tmp_path, monkeypatch):
    monkeypatch.delenv("UASDELIVERY_DATA", raising=False)
    assert "Warning" not in run(path, tmp_path)


def test_the_paper_notebook_finds_r101(data, tmp_path, monkeypatch):
    monkeypatch.setenv("UASDELIVERY_DATA", str(data.resolve()))
    assert "parallel 14 10 4 145 14 10" in " ".join(run(NOTEBOOKS[0], tmp_path).split())
