"""The whole workflow, through Snakemake, Dask and mpiexec."""

import csv
import re
import shutil

import psutil
import pytest
import xarray as xr

SWEEP = {"time.dt": ["10 min", "20 min"], "time.filter": ["none", "raw"]}


@pytest.fixture(scope="module")
def finished(new_workspace):
    workspace = new_workspace().write(sweep=SWEEP)
    workspace.output = workspace.snakemake("--configfile", workspace.file)
    return workspace


def test_snakemake_writes_the_comparison_the_summary_and_the_figure(finished):
    comparison = finished.comparison()
    assert comparison.status.sizes == {"dt": 2, "filter": 2}
    assert (comparison.status == "ok").all()
    assert (comparison.time_error.diff("dt") > 0).all()
    with (finished.results / "summary.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert [float(row["error"]) for row in rows] == comparison.error.values.ravel().tolist()
    assert (finished.results / "overview.png").read_bytes().startswith(b"\x89PNG")
    assert "results/tiny/comparison.nc" in finished.output


def test_members_share_long_lived_workers_and_each_has_a_log(finished):
    logs = [finished.results / "logs" / f"{member}.log" for member in finished.member_times()]
    processes = {log.read_text().split()[1] for log in logs}
    assert len(logs) == 5
    assert len(processes) <= min(4, psutil.cpu_count())


def test_a_second_invocation_does_nothing(finished):
    before = finished.member_times(), (finished.results / "comparison.nc").stat().st_mtime_ns
    assert "Nothing to be done" in finished.snakemake("--configfile", finished.file)
    assert "Nothing to be done" in finished.modesplit("ensemble")
    after = finished.member_times(), (finished.results / "comparison.nc").stat().st_mtime_ns
    assert after == before


@pytest.mark.verify
def test_mpi_gives_the_same_bits_and_leaves_no_keys(finished, workspace):
    output = workspace.write(sweep=SWEEP).modesplit("ensemble", "--mpi", 3)
    assert "of 2 dask-mpi workers" in output
    workspace.assert_same_results(finished)
    assert not list(workspace.results.rglob("*.pem"))


@pytest.mark.slow
def test_an_edited_sweep_runs_only_new_members_and_rewrites_the_comparison(finished, workspace):
    shutil.copytree(finished.results, workspace.results)
    before = workspace.member_times()

    workspace.write(sweep={"time.filter": ["raw", "none"], "time.dt": [600.0]})
    assert "Running on" not in workspace.modesplit("ensemble")
    assert workspace.member_times() == before
    narrowed = workspace.comparison().error
    assert narrowed.dims == ("filter", "dt")
    xr.testing.assert_equal(
        narrowed, finished.comparison().error.sel(dt=[600], filter=["raw", "none"]).T
    )

    workspace.write(sweep={"time.dt": [600, 1200], "grid.staggering": ["C", "A"]})
    workspace.modesplit("ensemble", "--cores", 1)
    after = workspace.member_times()
    assert before.items() <= after.items()
    assert all("staggering-A" in member for member in after.keys() - before.keys())
    assert len(after) == len(before) + 3

    workspace.modesplit("clean")
    assert workspace.member_times().keys() == workspace.ensemble().members.keys()
    assert len(list(workspace.results.glob("logs/*"))) == 6


@pytest.mark.verify
def test_the_ensemble_goes_on_when_its_output_is_no_longer_read(workspace):
    workspace.write_oscillation()
    with workspace.start("modesplit", "ensemble", workspace.file, "--cores", 1) as process:
        assert any(line.startswith("Preparing") for line in process.stdout)
        process.stdout.close()
        try:
            assert process.wait(timeout=300) == 0
        finally:
            process.kill()
    assert workspace.comparison().status == "ok"


def test_a_dry_run_of_the_default_lists_the_jobs_and_starts_nothing(workspace):
    cache = workspace.path / "kernels"
    output = workspace.snakemake("--dry-run", environment={"MODESPLIT_CACHE": str(cache)})
    assert "adjustment: 30 points" in output
    assert output.count("rule run_member:") >= 32
    assert "Running on" not in output
    assert not list(cache.rglob("*.nb*"))
    assert not (workspace.path / "results").exists()


def test_a_configfile_is_read_as_yaml_1_2_without_the_default_and_config_overrides_it(workspace):
    workspace.file.write_text("sweep: {grid.nx: [010], physics.f0: [1e-4], time.dt: [60, 120]}\n")
    output = workspace.snakemake("-n", "--configfile", workspace.file, "--config", "time={dt: 3e2}")
    expected = workspace.ensemble("time.dt=300")
    assert [settings.case for settings in expected.sweep.settings.values()] == ["ocean"]
    assert "tiny: 1 point;" in output
    assert "nx-10_f0-0.0001_" in output
    assert all(member in output for member in expected.members)


def test_bad_input_in_one_member_is_refused_before_any_starts(workspace):
    workspace.write(sweep={"time.dt": [600, -5], "time.filter": ["raw", "raww"]})
    for output in (
        workspace.modesplit("ensemble", status=2),
        workspace.snakemake("--configfile", workspace.file, status=1),
    ):
        assert re.search(r"tiny\.yaml: line \d+: time\.dt: must be above 0", output)
        assert "did you mean 'raw'?" in output
    assert not workspace.results.exists()
