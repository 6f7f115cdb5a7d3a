"""The tutorial notebook, run in a real kernel."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.ipynb"
# What the text tells its reader to expect.
CLAIMS = """
order = comparison.order.sel(dt=300)
assert abs(order.sel(filter="none") - 2).max() < 0.15, order
assert abs(order.sel(filter="ra") - 1).max() < 0.15, order
assert abs(sides[0] - sides[1]).max() < 0.01 * abs(sides[1]).max()
"""


@pytest.mark.verify
def test_the_tutorial_runs_and_shows_what_it_says(tmp_path):
    notebook = nbformat.read(TUTORIAL, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(CLAIMS))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4
    assert (tmp_path / "results" / "tutorial" / "report.html").is_file()
