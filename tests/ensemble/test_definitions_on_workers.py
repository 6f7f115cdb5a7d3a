"""Definitions in a notebook, a script and a module of the user's, on real workers."""

import nbformat
import pytest
import xarray as xr
from nbclient import NotebookClient

IMPORTS = "import numpy as np\nimport modesplit\nfrom modesplit_ensemble import run_ensemble\n"
HELPERS = """
WEIGHTS = np.array([1.0, -2.0, 1.0])
LEVELS = {"new": 1, "middle": 0, "old": -1}

def difference(y):
    assert LEVELS.keys() == {"new", "middle", "old"}
    return sum(float(weight) * y[level] for weight, level in zip(WEIGHTS, LEVELS.values()))
"""
DEFINITIONS = """
@modesplit.time_filter
def own(y, gamma):
    return y[1], y[0] + gamma * difference(y)

@modesplit.measure
def weight(history):
    return WEIGHTS[0]

@modesplit.measure
def faulty(history):
    return 1 / 0
"""
SWEEP = """
experiment = {
    "name": "tiny",
    "case": "oscillation",
    "time": {"dt": 0.1, "end": 2},
    "measures": ["weight", "faulty"],
    "sweep": {"time.filter": ["ra", "own"]},
}
"""
FIRST = """
first = run_ensemble(experiment, cores=1)
assert abs(first.error.sel(filter="own") / first.error.sel(filter="ra") - 1) < 1e-9
assert (first.weight == 1).all()
assert "Cell In[3]: line 11: faulty: ZeroDivisionError" in first.faulty.attrs["warning"]
"""
ON_OWN_CLUSTER = """
import sys
from distributed import Client
from modesplit_ensemble import run_ensemble

with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
    sys.path.append("hidden")
    import mine
    first = run_ensemble(mine.experiment, client=client)
    mine.WEIGHTS *= 2
    second = run_ensemble(mine.experiment, client=client)
assert (second.member != first.member).values.tolist() == [False, True]
assert (first.weight == 1).all() and (second.weight == 2).all()
assert second.error.sel(filter="own") > 1.5 * first.error.sel(filter="own")
assert "mine.py: line" in second.faulty.attrs["warning"]
"""
OPENING = """
from modesplit_ensemble import open_ensemble, recommend
assert open_ensemble("results/tiny").sizes["filter"] == 2
recommend("results/tiny")
"""


@pytest.mark.slow
def test_notebooks_members_are_reused_by_a_script_and_open_without_the_definition(workspace):
    cells = [
        nbformat.v4.new_code_cell(own.strip())
        for own in (IMPORTS, HELPERS, DEFINITIONS, SWEEP, FIRST)
    ]
    notebook = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(
        notebook, timeout=600, resources={"metadata": {"path": workspace.path}}
    ).execute()
    times, members = workspace.member_times(), workspace.comparison().member

    script = IMPORTS + HELPERS + DEFINITIONS + SWEEP + "run_ensemble(experiment, cores=1)"
    workspace.command("python", "-c", script, environment={"PYTHONHASHSEED": "7"})
    xr.testing.assert_equal(workspace.comparison().member, members)
    assert workspace.member_times() == times

    workspace.command("modesplit", "report", workspace.results)
    workspace.command("python", "-c", OPENING)


@pytest.mark.verify
def test_module_that_the_workers_cannot_import_is_sent_again_after_a_change(workspace):
    (workspace.path / "hidden").mkdir()
    (workspace.path / "hidden/mine.py").write_text(IMPORTS + HELPERS + DEFINITIONS + SWEEP)
    workspace.command("python", "-c", ON_OWN_CLUSTER)
