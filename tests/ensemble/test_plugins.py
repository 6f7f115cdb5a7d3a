"""Plug-ins through the real commands and on real workers."""

import os
import shlex

import pytest
import xarray as xr

ENTRY_POINTS = "[modesplit.plugins]\nmine = my_package.schemes\nbroken = my_package.missing\n"


@pytest.fixture
def workspace(workspace, page):
    page("plugins.md").write_files(workspace.path)
    workspace.file, workspace.results = (
        workspace.path / "mine.yaml",
        workspace.path / "results/mine",
    )
    return workspace


def edit(path):
    path.write_text(path.read_text().replace("beta / 2", "beta / 4"))


@pytest.mark.slow
def test_manuals_filter_is_swept_and_analysed_and_an_edit_reruns_it_alone(workspace, page):
    command = page("plugins.md").commands()[0]
    workspace.command(*shlex.split(command))
    before, times = workspace.comparison(), workspace.member_times()
    own = before.sel(filter="horaw")
    assert (own.status == "ok").all()
    assert abs(own.order - 2.5).max() < 0.5  # Second order, and third at α = (2 + 2β)/7β.
    assert ((own.max_stable_dt > 0.2) & (own.max_stable_dt < 1)).all()

    edit(workspace.path / "mine.py")
    workspace.snakemake("--configfile", "mine.yaml", "--config", "plugin=mine.py")
    after = workspace.comparison()
    changed = (after.member != before.member).any("dt")
    assert after["filter"][changed].values.tolist() == ["horaw"]
    assert (after.error.sel(filter="horaw") != own.error).all()
    assert times.items() <= workspace.member_times().items()


@pytest.mark.verify
def test_installed_package_needs_no_option_and_its_edits_count(workspace):
    site = workspace.path / "site"
    (site / "my_package").mkdir(parents=True)
    (site / "my_package/__init__.py").touch()
    (workspace.path / "mine.py").rename(site / "my_package/schemes.py")
    (information := site / "my_package-1.dist-info").mkdir()
    (information / "METADATA").write_text("Metadata-Version: 2.1\nName: my-package\nVersion: 1\n")
    (information / "entry_points.txt").write_text(ENTRY_POINTS)
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    options = {"environment": {"PYTHONPATH": path}}
    workspace.modesplit("ensemble", "--set", "analysis.predict=no", **options)
    assert (workspace.comparison().status == "ok").all()
    edit(site / "my_package/schemes.py")
    assert "9 members and 1 reference run, 7 already" in workspace.modesplit(
        "check", "--no-predict", **options
    )
    unknown = workspace.modesplit("check", "--set", "time.filter=other", status=2, **options)
    assert "plug-in broken did not load" in unknown


@pytest.mark.verify
@pytest.mark.parametrize("cluster", [(), ("--mpi", "3")])
def test_own_case_and_stepper_run_on_workers(workspace, cluster):
    workspace.file.write_text(
        "case: dome\nsweep: {time.stepper: [rk2, ralston], parameters.height: [1 cm, 2 cm]}"
    )
    plugins = "--plugin", "dome.py", "--plugin", "ralston.py"
    workspace.modesplit("ensemble", *plugins, *cluster)
    comparison = workspace.comparison()
    assert (comparison.status == "ok").all()
    assert comparison.max_stable_dt.notnull().all()
    workspace.modesplit(
        "run",
        *plugins,
        "-o",
        "one.nc",
        "--set",
        "time.stepper=ralston",
        "--set",
        "parameters.height=0.02",
    )
    alone = xr.load_dataset(workspace.path / "one.nc").eta[-1]
    assert (comparison.eta.sel(stepper="ralston").isel(height=1).values == alone.values).all()
