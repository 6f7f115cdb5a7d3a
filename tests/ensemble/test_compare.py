"""Two sweeps side by side, and the comparison that is kept when a setting changes."""

import re
import shlex
import shutil

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import modesplit
from modesplit.errors import InputError
from modesplit.plugins import registry
from modesplit_ensemble import open_ensemble, recommend
from modesplit_ensemble.cli import app
from modesplit_ensemble.execution.member import run_member
from modesplit_ensemble.results.assembly import assemble
from modesplit_ensemble.results.comparing.differences import Contrast
from modesplit_ensemble.results.comparing.keeping import closing_words, keep_earlier_comparison
from modesplit_ensemble.results.comparing.wording import describe_changes
from modesplit_ensemble.results.fields import append_final_fields
from modesplit_ensemble.results.labels.sweep_record import record_of
from modesplit_ensemble.results.reading import read_points
from modesplit_ensemble.results.storage import write_dataset

EULER = {"dt": 0.1, "end": 1, "stepper": "euler"}
LEAPFROG = {"dt": 0.1, "end": 1, "stepper": "leapfrog"}
STEPS = {"time.dt": [0.05, 0.1]}
MEASURE = """
import modesplit

@modesplit.measure
def scaled(history):
    return {factor} * history.sizes["time"]
"""


def command(*arguments):
    result = CliRunner().invoke(
        app, [*map(str, arguments)], catch_exceptions=False, env={"COLUMNS": "80"}
    )
    assert result.exit_code == 0, result.output
    return result.output


def words(text):
    return " ".join(text.split())


def run(workspace, frequency=1, **sections):
    """What a run does, but for the figures and the report, which take most of its time."""
    given = {"time": EULER, "sweep": STEPS, "analysis": {"predict": False}} | sections
    ensemble = workspace.write_oscillation(parameters={"frequency": frequency}, **given).ensemble()
    folder = ensemble.folder
    folder.prepare()
    keep_earlier_comparison(ensemble)
    for member_id in ensemble.members.keys() - folder.finished_ids():
        run_member(member_id, ensemble.members[member_id].settings, folder, threads=1)
    readings = read_points(ensemble)
    digests = {index: own.digest for index, own in readings.items()}
    comparison = assemble(ensemble, digests, {i: own.errors for i, own in readings.items()}, {})
    write_dataset(comparison, folder.comparison)
    append_final_fields(folder.comparison, comparison, ensemble, digests)
    return list(closing_words(ensemble))


def euler_error(frequency, dt):
    """Each step multiplies the solution by 1 + i frequency dt."""
    return abs((1 + 1j * frequency * dt) ** round(1 / dt) - np.exp(1j * frequency))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def kept(workspace):
    return sorted(path.name for path in workspace.results.glob("earlier/*"))


@pytest.fixture(scope="module")
def changed(new_workspace):
    """The frequency has gone from 1 to 2, and one step has taken another's place."""
    workspace = new_workspace()
    run(workspace)
    workspace.first = (workspace.results / "comparison.nc").read_bytes()
    workspace.closing = run(workspace, 2, sweep={"time.dt": [0.1, 0.2]})
    workspace.earlier = workspace.results / "earlier" / "1"
    return workspace


def test_the_settings_and_the_errors_stand_side_by_side(changed):
    before = contents(changed.path)
    output = words(command("compare", changed.earlier, changed.results / "comparison.nc"))
    first, second = euler_error(1, 0.1), euler_error(2, 0.1)
    assert "parameters.frequency 1 s-1 2 s-1" in output
    assert "time.dt swept: 0.05 s, 0.1 s swept: 0.1 s, 0.2 s" in output
    assert f"{first:.2e}* {second:.2e}* {second / first:.2f}" in output
    assert f"only A has: 1 dt = 0.05 s: error {euler_error(1, 0.05):.2e}" in output
    assert f"only B has: 1 dt = 0.2 s: error {euler_error(2, 0.2):.2e}" in output
    assert "different problems (parameters.frequency)" in output
    assert f"A: {recommend(changed.earlier).answer[0]}" in output
    assert contents(changed.path) == before


def test_the_earlier_comparison_is_whole_and_has_its_histories(changed):
    assert (changed.earlier / "comparison.nc").read_bytes() == changed.first
    assert "  parameters.frequency: was 1 s-1, is now 2 s-1" in changed.closing
    assert shlex.split(changed.closing[-1])[2:] == [str(changed.earlier), str(changed.results)]
    assert open_ensemble(changed.earlier)["error"].sel(dt=0.1) == pytest.approx(euler_error(1, 0.1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "nowhere: no such file"),
        (["tiny.yaml"], "tiny.yaml: .*cannot be read"),
        (["results"], "comparison.nc: no such file"),
        (["results/tiny", "--measure", "eror"], "--measure: .*'eror'.*error"),
        (["results/tiny", "--tolerance", "-1"], "tolerance: expected a number above 0"),
    ],
)
def test_bad_input_gets_one_message(changed, monkeypatch, arguments, message):
    monkeypatch.chdir(changed.path)
    with pytest.raises(InputError, match=message):
        command("compare", changed.earlier, *arguments)


def test_a_saved_selection_is_compared_by_the_points_that_it_has(changed, tmp_path):
    changed.comparison().sel(dt=[0.2]).to_netcdf(tmp_path / "part.nc")
    output = words(command("compare", changed.results, tmp_path / "part.nc"))
    assert f"dt = 0.2 s: error {euler_error(2, 0.2):.2e}" not in output
    assert f"{euler_error(2, 0.2):.2e}* {euler_error(2, 0.2):.2e}* 1.00" in output


def contrast(workspace, first, second):
    base = {"time": LEAPFROG, "sweep": STEPS}
    ensembles = (workspace.write_oscillation(**base | own).ensemble() for own in (first, second))
    return Contrast(*map(record_of, ensembles))


@pytest.mark.parametrize(
    ("first", "second", "pairs"),
    [
        ({}, {"sweep": {"time.dt": [0.1, 0.2]}}, [(1, 0)]),
        ({}, {"sweep": {"time.dt": [0.2, 0.25]}}, []),
        ({}, {"sweep": {}}, [(1, 0)]),
        ({}, {"name": "other", "checkpoint": {"interval": 0.5}}, [(0, 0), (1, 1)]),
        ({}, {"sweep": STEPS | {"time.stepper": ["rk4", "leapfrog"]}}, [(0, 1), (1, 3)]),
        ({"time": EULER}, {"time": EULER | {"gamma": 0.3}}, [(0, 0), (1, 1)]),
        (
            {"time": {"end": "0.1 h"}, "sweep": {"time.dt": ["0.07 min", 6]}},
            {"time": {"end": "6 min"}, "sweep": {"time.dt": ["0.1 min", 4.2]}},
            [(0, 1), (1, 0)],
        ),
    ],
)
def test_what_changes_no_fixed_setting(workspace, first, second, pairs):
    found = contrast(workspace, first, second)
    assert (describe_changes(found), found.pairs) == ([], pairs)


@pytest.mark.parametrize(
    ("second", "change"),
    [
        ({"time": LEAPFROG | {"end": 120}}, "time.end: was 1 s, is now 2 min"),
        ({"reference": {"run": False}}, "reference.run: was true, is now false"),
        (
            {"time": LEAPFROG | {"dt": 0.2}, "sweep": {}},
            "time.dt: was swept: 0.05 s, 0.1 s, is now 0.2 s",
        ),
        ({"case": "lorenz63"}, "case: was oscillation, is now lorenz63"),
    ],
)
def test_what_changes_one(workspace, second, change):
    assert change in describe_changes(contrast(workspace, {}, second))


def test_a_data_file_counts_by_its_content(workspace):
    def record(name, depth=None):
        if depth:
            bottom = xr.Dataset({"depth": (("y", "x"), np.full((8, 8), depth), {"units": "m"})})
            bottom.to_netcdf(workspace.path / name)
        return record_of(workspace.write(domain={"bathymetry": name}).ensemble())

    first = record("bottom.nc", 900.0)
    shutil.copy(workspace.path / "bottom.nc", workspace.path / "copy.nc")
    assert describe_changes(Contrast(first, record("copy.nc"))) == []
    (change,) = describe_changes(Contrast(first, record("bottom.nc", 800.0)))
    assert re.fullmatch("domain.bathymetry: the content of .*bottom.nc has changed", change)


def test_a_plug_in_counts_by_its_code(workspace):
    file = workspace.path / "own.py"

    def record(factor):
        file.write_text(MEASURE.format(factor=factor))
        modesplit.load_plugin(file)
        try:
            return record_of(workspace.write_oscillation(measures=["scaled"]).ensemble())
        finally:
            registry.remove(str(file.resolve()))

    assert describe_changes(Contrast(record(1), record(1))) == []
    assert describe_changes(Contrast(record(1), record(20))) == [
        "measure scaled: its code has changed"
    ]


@pytest.mark.slow
def test_only_a_changed_setting_keeps_a_copy_and_only_once(workspace):
    one = {"sweep": {"time.dt": [0.5]}, "reference": {"run": False}}
    run(workspace, **one | {"sweep": {"time.dt": [0.25, 0.5]}})
    assert (run(workspace, **one), kept(workspace)) == ([], [])
    for frequency, place in [(2, "1"), (1, "2"), (2, "1"), (1, "2")]:
        assert f"earlier/{place}" in run(workspace, frequency, **one)[-1]
    assert kept(workspace) == ["1", "2"]


def test_a_dry_run_or_an_interrupted_copy_changes_nothing(changed, monkeypatch, capsys):
    ensemble, before = changed.ensemble("time.end=2"), contents(changed.path)
    keep_earlier_comparison(ensemble, dry_run=True)
    assert "time.end: was 1 s, is now 2 s" in capsys.readouterr().err

    def interrupted(_, target):
        target.write_bytes(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(shutil, "copyfile", interrupted)
    with pytest.raises(KeyboardInterrupt):
        keep_earlier_comparison(ensemble)
    assert (contents(changed.path), kept(changed)) == (before, ["1"])


def test_clean_spares_an_earlier_comparison_unless_told(changed, tmp_path, monkeypatch):
    shutil.copytree(changed.path, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert "Keeping 1 earlier comparison" in command("clean", "tiny.yaml")
    open_ensemble("results/tiny/earlier/1").load()
    command("clean", "tiny.yaml", "--earlier")
    assert not list(tmp_path.glob("results/tiny/earlier/*"))
    assert len(list(tmp_path.glob("results/tiny/members/*.nc"))) == 3


@pytest.mark.slow
def test_a_large_sweep_fits_80_columns_and_says_what_is_left_out(workspace, monkeypatch):
    monkeypatch.chdir(workspace.path)
    sweep = {"time.dt": [0.1, 0.2], "time.gamma": [n / 100 for n in range(1, 12)]}
    run(workspace, time=LEAPFROG | {"filter": "raw"}, sweep=sweep)
    run(workspace, time=LEAPFROG | {"filter": "ra"}, sweep=sweep | {"time.dt": [0.05, 0.1, 0.2]})
    folders = "results/tiny/earlier/1", "results/tiny"
    brief, whole = command("compare", *folders), command("compare", *folders, "--all")
    assert max(map(len, (brief + whole).splitlines())) <= 80
    assert "Add --all for the other 2." in words(brief)
    assert "11 with dt = 0.05 s" in brief
    for folder in folders:
        assert all(f"{error:.2e}" in whole for error in open_ensemble(folder)["error"].values.flat)
    assert "The references differ" in command("compare", *folders, "--measure", "time_error")


@pytest.mark.slow
def test_the_workflow_keeps_all_four_products(workspace):
    workspace.write_oscillation(time=EULER, analysis={"predict": False}).collect()
    products = {path.name: path.read_bytes() for path in workspace.results.glob("[a-z]*.*")}
    workspace.write_oscillation(time=EULER | {"end": 2}, analysis={"predict": False})
    assert "time.end: was 1 s, is now 2 s" in workspace.modesplit("ensemble", "--dry-run")
    assert kept(workspace) == []
    output = workspace.snakemake("--configfile", workspace.file)
    assert "modesplit compare results/tiny/earlier/1 results/tiny" in output
    earlier = workspace.results / "earlier" / "1"
    assert {path.name: path.read_bytes() for path in earlier.iterdir()} == products
    assert len(products) == 4
    assert "shows no fields" not in command("report", earlier)
