"""The user's measures in a sweep's comparison."""

import shlex

import numpy as np
import pytest

from modesplit.errors import InputError
from modesplit_ensemble import open_ensemble, recommend
from modesplit_ensemble.sweep.listed_measures import _clashes

MEASURES = """
import xarray as xr
import modesplit

@modesplit.measure(units="1")
def gain(history):
    "Growth of the squared amplitude."
    power = history.real_part**2 + history.imaginary_part**2
    return power[-1] / power[0] - 1

@modesplit.measure
def picky(history):
    return 1 / (history.attrs["steps"] - 10).item()

@modesplit.measure
def ragged(history):
    return xr.DataArray([1.0] * (3 if history.attrs["steps"] == 20 else 2), dims="part")

@modesplit.measure
def shifted(history):
    return xr.DataArray([1, 2], {"lag": [0, float(history.dt_effective)]})

@modesplit.measure
def labelled(history):
    return history.real_part[[0, -1]].groupby_bins("time", [-1, 0.5, 2]).mean()
"""
STEPS = np.array([0.05, 0.1, 0.2])
EULER = {"time": {"stepper": "euler", "dt": 0.1, "end": 1}, "analysis": {"predict": False}}


def test_measures_join_the_comparison_and_faults_stay_local(workspace, load_plugin, capsys):
    load_plugin(MEASURES)
    names = ["picky", "gain", "ragged", "shifted", "labelled"]
    workspace.write_oscillation(**EULER, measures=names, sweep={"time.dt": STEPS.tolist()})
    comparison = workspace.collect()
    np.testing.assert_allclose(comparison.gain, (1 + STEPS**2) ** (1 / STEPS) - 1)
    described = {"long_name": "Growth of the squared amplitude.", "units": "1", "origin": "user"}
    assert comparison.gain.attrs == described
    np.testing.assert_array_equal(comparison.picky, [0.1, np.nan, -0.2])
    assert "NaN for 1 of the 3 members" in comparison.picky.warning
    assert "own.py: line 13: picky: ZeroDivisionError" in comparison.picky.warning
    np.testing.assert_array_equal(comparison.ragged, [[np.nan] * 2, [1, 1], [1, 1]])
    assert (
        "(part: 3), but for other members an array of shape (part: 2)" in comparison.ragged.warning
    )
    np.testing.assert_allclose(comparison.shifted.lag[:, 1], STEPS)
    assert comparison.labelled.time_bins.values.tolist() == ["(-1.0, 0.5]", "(0.5, 2.0]"]
    assert "".join(capsys.readouterr()).count("The measure picky") == 1
    assert "gain" in (workspace.results / "summary.csv").read_text().splitlines()[0].split(",")
    assert recommend(comparison, 0.2, "gain").measure == "gain"
    assert (open_ensemble(workspace.results).gain == comparison.gain).all()


def test_replicas_get_a_mean_and_members_that_blew_up_get_nan(workspace, load_plugin):
    load_plugin(MEASURES)
    workspace.write_oscillation(
        time={"stepper": "euler", "dt": 4, "end": 400},
        perturbation={"amplitude": 0.01},
        measures=["gain"],
        statistics={"start": 0},
        sweep={"together": {"time.stepper": ["euler", "rk4"], "time.dt": [4, 1]}, "replicas": 2},
    )
    comparison = workspace.collect()
    assert comparison.status.values.tolist() == [["unstable"] * 2, ["ok"] * 2]
    rk4 = abs(1 + 1j - 1 / 2 - 1j / 6 + 1 / 24) ** 800 - 1
    np.testing.assert_allclose(comparison.gain_mean, [np.nan, rk4])
    assert "warning" not in comparison.gain.attrs
    # Every name that the comparison has of itself is refused for a measure.
    built_in = [name for name in {*comparison.variables, *comparison.dims} if name != "gain"]
    sweep = workspace.ensemble().sweep
    assert [name for name in built_in if not any(_clashes(sweep, ["gain", name]))] == []


@pytest.mark.parametrize(
    ("name", "owner"), [("dt", "the swept dimension for time.dt"), ("error", "a built-in variable")]
)
def test_name_that_the_comparison_needs_is_refused(workspace, load_plugin, name, owner):
    load_plugin(MEASURES.replace("def gain", f"def {name}"))
    workspace.write_oscillation(measures=[name], sweep={"time.dt": [0.1, 0.2]})
    with pytest.raises(InputError, match=rf"line \d+: measures: {name} is the name of {owner}; "):
        workspace.ensemble()


@pytest.mark.slow
def test_snakemake_remakes_the_products_and_no_member_for_a_measure(workspace, page):
    plugin, scheme = workspace.path / "own.py", page("plugins.md").files["ralston.py"]
    experiment = {**EULER, "sweep": {"time.stepper": ["euler", "ralston"]}}
    arguments = "--configfile", "tiny.yaml"

    def run(source, *measures):
        plugin.write_text(source)
        workspace.write_oscillation(**experiment, measures=list(measures))
        workspace.snakemake(*arguments, "--config", "plugin=own.py")
        return workspace.comparison()

    run(scheme)
    times = workspace.member_times()
    refusal = workspace.snakemake(*arguments, status=1)
    assert "--config plugin=FILE" in refusal
    assert "--plugin" not in refusal
    added = run(scheme + MEASURES, "gain")
    assert added.gain.sel(stepper="euler") == pytest.approx(1.01**10 - 1)
    assert "gain" in (workspace.results / "report.html").read_text()
    changed = run(scheme + MEASURES.replace("power[0] - 1", "power[0]"), "gain")
    assert changed.gain.sel(stepper="euler") == pytest.approx(1.01**10)
    assert "gain" not in run(scheme)
    assert workspace.member_times() == times


@pytest.mark.slow
def test_measures_are_taken_on_the_workers(workspace):
    marked = f"{MEASURES}\n@modesplit.measure\ndef on_worker(history):\n"
    body = "    import distributed\n    return bool(distributed.get_worker())\n"
    (workspace.path / "own.py").write_text(marked + body)
    workspace.write_oscillation(**EULER, measures=["on_worker"], sweep={"time.dt": [0.1, 0.2]})
    workspace.modesplit("ensemble", "--plugin", "own.py")
    assert workspace.comparison().on_worker.values.tolist() == [1, 1]


@pytest.mark.verify
def test_manuals_measures_run(workspace, page):
    page("plugins.md").write_files(workspace.path)
    workspace.command(*shlex.split(page("plugins.md").commands()[1]))
    workspace.results = workspace.path / "results/shelf"
    comparison = workspace.comparison()
    assert comparison.shelf_heat.notnull().all()
    assert comparison.surface_range.dims == ("dt", "time")
