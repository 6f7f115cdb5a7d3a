"""Working a few levels at a time, and keeping fields on disk, changes no result."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.errors import StoppedError
from modesplit.grid import slabs
from modesplit.grid.matrices import largest_row_sum, surface_laplacian
from modesplit.io import disk_arrays
from modesplit.io.history import COMPARED_GROUP, open_member
from modesplit.models.ocean.diagnostics import sorting
from modesplit.models.ocean.initial.bathymetry import make_geometry
from modesplit.runs.execution import run_to_file


@pytest.fixture
def sloping(rough, write, staggering):
    depth = np.random.default_rng(2).uniform(8, 20, (7, 9))
    depth[3, 4] = 0
    return rough(
        staggering,
        domain={"bathymetry": write(depth=depth)},
        time={"dt": 50, "end": 600},
        output={"interval": 200, "precision": "float32"},
    )


def test_measures_do_not_depend_on_the_slabs(sloping, monkeypatch):
    whole = modesplit.run(sloping, threads=1)
    monkeypatch.setattr(slabs, "_SLAB_POINTS", 3 * 7 * 9)
    monkeypatch.setattr(sorting, "_PARCELS_AT_A_TIME", 10)
    xr.testing.assert_allclose(modesplit.run(sloping, threads=1), whole, rtol=1e-11, atol=0)


def test_fields_on_disk_survive_a_restart_and_leave_nothing(sloping, tmp_path, monkeypatch):
    settings, folder, answers = load(sloping), tmp_path / "out", iter([False] * 6 + [True])
    run_to_file(settings, folder / "memory.nc")
    monkeypatch.setattr(disk_arrays, "LARGEST_IN_MEMORY_BYTES", 0)
    with pytest.raises(StoppedError):
        run_to_file(settings, folder / "disk.nc", stop=answers.__next__)
    lines = []
    run_to_file(settings, folder / "disk.nc", log=lines.append)
    assert lines[0].startswith("resumed at t = 350 s")
    assert sorted(path.name for path in folder.iterdir()) == ["disk.nc", "memory.nc"]
    for group in (None, COMPARED_GROUP):
        with (
            open_member(folder / "disk.nc", group=group) as disk,
            open_member(folder / "memory.nc", group=group) as memory,
        ):
            xr.testing.assert_equal(disk, memory)


@pytest.mark.parametrize("boundary", ["periodic", "wall"])
@pytest.mark.parametrize(("nx", "ny"), [(1, 1), (1, 2), (2, 3), (4, 4), (9, 5)])
def test_the_row_sum_is_the_matrix_s(staggering, boundary, nx, ny):
    grid = {"nx": nx, "ny": ny, "nz": 1, "staggering": staggering}
    settings = load({"grid": grid, "domain": {"y_boundary": boundary}})
    depths = np.random.default_rng(3).uniform(0.5, 1, (ny, nx)) * settings.domain.depth
    geometry = make_geometry(settings, lambda _: depths)
    expected = abs(surface_laplacian(geometry)).sum(axis=1).max()
    assert largest_row_sum(geometry) == pytest.approx(expected, rel=1e-12, abs=1e-20)
