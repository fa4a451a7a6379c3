"""The example notebook, and progress in a real kernel."""

import nbformat
import pytest
from nbclient import NotebookClient

from support import ROOT

pytestmark = pytest.mark.thorough


def outputs(notebook, folder):
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": str(folder)}}).execute()
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


def test_the_example_goes_from_the_search_to_a_figure(tmp_path):
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", 4)
    # On a fast machine the search would be over before its bar is due.
    at_once = "from normscope.runner.engine import progress\nprogress._NOTEBOOK_DELAY = 0"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(at_once))
    shown = outputs(notebook, tmp_path)[1:]
    data = [[output.data for output in cell if "data" in output] for cell in shown]
    progress, run = data[0]
    assert '<progress value="31" max="31">' in progress["text/html"] and "2,044,321" in run["text/html"]
    assert all("image/png" in cell[-1] or "<table" in cell[-1]["text/html"] for cell in data)
    assert sum("image/png" in each for cell in data for each in cell) >= 2
    assert (tmp_path / "c2.pdf").read_bytes().startswith(b"%PDF")
    assert [output.text for cell in shown for output in cell if "Warning" in output.get("text", "")] == []
