"""The commands other than `ensemble`, and the exit statuses."""

import pytest
import xarray as xr

import modesplit
from modesplit.cases import CASES


def test_run_applies_overrides_and_says_that_it_leaves_the_sweep_out(workspace):
    workspace.write(sweep={"time.filter": ["none", "ra"]})
    output = workspace.modesplit("run", "-o", "new/out.nc", "--set", "time.dt=10 min")
    assert "base settings only" in output
    written = xr.load_dataset(workspace.path / "new/out.nc")
    assert written.steps == 24
    expected = modesplit.run(workspace.write(time={"dt": 600}).file, threads=1)
    xr.testing.assert_equal(written, expected)


def test_an_unstable_run_exits_with_3_and_keeps_its_history(workspace):
    workspace.write(time={"dt": "6 h", "end": "10 days"}, output={"interval": "1 day"})
    assert "unstable" in workspace.modesplit("run", "-o", "out.nc", status=3)
    assert xr.load_dataset(workspace.path / "out.nc").status == "unstable"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "-o", "out.nc", "--set", "time.fitler=ra"), "did you mean 'filter'?"),
        (("run", "-o", "tiny.yaml"), "cannot be the output"),
        (("check", "--set", "time.dt"), "expected KEY=VALUE"),
        (("check", "--set", "output.directory=tiny.yaml"), "is a file, not a folder"),
        (("ensemble", "--mpi", 2, "--interface", "nothing0"), "'nothing0' does not exist"),
        (("ensemble", "--no-nanny"), "need --mpi"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(workspace, arguments, message):
    assert message in workspace.write().modesplit(*arguments, status=2)
    assert list(workspace.path.iterdir()) == [workspace.file]


def test_check_lists_members_limits_memory_and_disk(workspace):
    output = workspace.write(sweep={"time.dt": [600, 1200]}).modesplit("check", "--members")
    for member in workspace.ensemble().members.values():
        assert member.id in output
        assert all(limit in output for limit in member.plan.limits.values())
    assert "Memory" in output
    assert "Disk" in output
    assert not workspace.results.exists()


def test_clean_leaves_other_files_alone_and_a_dry_run_removes_nothing(workspace):
    workspace.write().collect()
    members = workspace.results / "members"
    (members / "my_notes.nc").touch()
    (members / ".0123.partial").touch()
    assert "Would remove 7 files" in workspace.write(grid={"nx": 4}).modesplit("clean", "-n")
    assert len(list(members.iterdir())) == 4
    workspace.modesplit("clean")
    assert [path.name for path in members.iterdir()] == ["my_notes.nc"]


def test_cases_lists_every_case_and_parameter(workspace):
    output = workspace.command("modesplit", "cases")
    for name, case in CASES.items():
        assert name in output
        assert all(field.description in output for field in case.Parameters.model_fields.values())


def test_the_command_line_starts_without_the_heavy_libraries(workspace):
    code = "import sys, modesplit_ensemble.cli; print(*sys.modules)"
    loaded = set(workspace.command("python", "-c", code).split())
    assert not loaded & {"dask", "numba", "pint", "snakemake", "xarray"}
