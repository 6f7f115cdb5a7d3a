"""The notebooks of the manual, run in a real kernel."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

DOCS = Path(__file__).parents[2] / "docs"
# What each text tells its reader to expect.
TUTORIAL_CLAIMS = """
order = comparison.order.sel(dt=300)
assert abs(order.sel(filter="none") - 2).max() < 0.15, order
assert abs(order.sel(filter="ra") - 1).max() < 0.15, order
assert abs(sides[0] - sides[1]).max() < 0.01 * abs(sides[1]).max()
"""
# The new filter is checked against its own recurrence for dy/dt = iy. Its physical root A gives the
# error |A^n - exp(20i)| after n steps, apart from the little that the first steps add.
FILTER_CLAIMS = """
import numpy as np
order = comparison.order.sel(dt=0.025)
assert abs(order.sel(filter="ra") - 1) < 0.15, order
assert abs(order.sel(filter="mine") - 2) < 0.15, order

dt = 0.025
middle, last, earlier = np.eye(3)
new = last + 2j * dt * middle
difference = 0.2 * (new - 3 * middle + 3 * last - earlier)
roots = np.linalg.eigvals([new - 0.2 * difference, middle + 0.8 * difference, last])
expected = abs(roots[abs(roots - 1).argmin()] ** 800 - np.exp(20j))
np.testing.assert_allclose(comparison.error.sel(filter="mine", dt=dt), expected, rtol=0.05)
"""


def outputs_of(name, claims, folder):
    notebook = nbformat.read(DOCS / name, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(claims))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    nbformat.write(notebook, folder / name)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def shown(outputs, kind):
    return [output.data[kind] for output in outputs if kind in output.get("data", {})]


@pytest.mark.verify
def test_the_tutorial_runs_and_shows_what_it_says(tmp_path):
    assert len(shown(outputs_of("tutorial.ipynb", TUTORIAL_CLAIMS, tmp_path), "image/png")) == 4
    assert (tmp_path / "results" / "tutorial" / "report.html").is_file()


@pytest.mark.slow
def test_a_notebook_sweeps_its_own_filter_against_ra_and_raw(tmp_path):
    outputs = outputs_of("own-filter.ipynb", FILTER_CLAIMS, tmp_path)
    assert len(shown(outputs, "image/png")) == 1
    bar, advice = shown(outputs, "text/html")
    assert '<progress max="100" value="100.0"' in bar
    assert "<strong>Use " in advice
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
