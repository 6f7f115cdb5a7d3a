"""Real commands on a file system where every lock fails, as on Cray homes and some NFS mounts."""

import errno
import signal

import pytest
import xarray as xr

CRAY = 524
RUN = """
import modesplit
from modesplit.io.opening import open_data
print(open_data("data.nc", "initial.file").eta.values)
print(modesplit.run({"case": "oscillation", "time": {"dt": 0.1, "end": 1}}).status)
"""
SWEEP = {"output": {"interval": 0.2}, "sweep": {"time.dt": [0.05, 0.1]}}


@pytest.fixture
def workspace(workspace):
    xr.Dataset({"eta": ("x", [1, 2])}).to_netcdf(workspace.path / "data.nc", engine="netcdf4")
    return workspace.write_oscillation(**SWEEP)


def test_hdf5_alone_fails_there(workspace, without_locks):
    code = "import netCDF4\ntry: netCDF4.Dataset('data.nc')\nexcept OSError: raise SystemExit(7)"
    workspace.command("python", "-c", code, status=7, environment=without_locks(CRAY))


@pytest.mark.parametrize(
    ("number", "before"),
    [
        pytest.param(CRAY, "", marks=pytest.mark.verify),
        (errno.ENOLCK, "import netCDF4"),
        pytest.param(
            errno.EOPNOTSUPP,
            "import os; os.environ['HDF5_USE_FILE_LOCKING'] = 'BEST_EFFORT'",
            marks=pytest.mark.verify,
        ),
    ],
    ids=["plain", "netcdf_first", "site_asks_for_locks"],
)
def test_python_reads_and_writes(workspace, without_locks, number, before):
    output = workspace.command("python", "-c", before + RUN, environment=without_locks(number))
    assert output.splitlines() == ["[1 2]", "ok"]


@pytest.mark.verify
def test_where_locks_work_a_file_that_the_user_has_open_can_be_read(workspace):
    code = "import netCDF4; held = netCDF4.Dataset('data.nc')" + RUN
    assert workspace.command("python", "-c", code).splitlines() == ["[1 2]", "ok"]


@pytest.mark.parametrize(
    ("number", "cluster"),
    [
        pytest.param(CRAY, ("--cores", 1), marks=pytest.mark.slow),
        pytest.param(errno.ENOLCK, ("--mpi", 2), marks=pytest.mark.verify),
    ],
    ids=["local", "mpi"],
)
def test_a_sweep_keeps_out_a_rival_stops_and_finishes(workspace, without_locks, number, cluster):
    environment = without_locks(number)
    faults = environment | workspace.faults({0.05: "linger"})
    with workspace.running(
        "modesplit", "ensemble", "tiny.yaml", *cluster, environment=faults
    ) as run:
        run.wait_for("linger-*")
        rival = workspace.modesplit("clean", status=1, environment=environment)
        assert f"in use by process {run.pid}" in rival
        run.send(signal.SIGHUP, "everyone")
        assert "Interrupted by SIGHUP" in run.finish(status=1)
    workspace.modesplit("ensemble", *cluster, environment=environment)
    assert "resumed at t = 0.6" in workspace.log("dt-0.05")
    assert (workspace.comparison().status == "ok").all()
    assert not workspace.hidden_files()
