"""What comparison.nc, summary.csv and open_ensemble hold, for all kinds of swept settings."""

import csv

import netCDF4
import numpy as np
import pytest
import xarray as xr

from modesplit.errors import InputError
from modesplit.runs.comparison import distances
from modesplit_ensemble import open_ensemble
from modesplit_ensemble.results import reading


def member_path(workspace, member):
    return workspace.results / "members" / f"{member.item()}.nc"


def history_at(workspace, point):
    return xr.load_dataset(member_path(workspace, point.member))


@pytest.fixture(scope="module")
def steps(new_workspace):
    """A sweep of the step, up to one that the Coriolis term makes unstable."""
    workspace = new_workspace().write(
        time={"end": "48 h"},
        output={"interval": "12 h"},
        sweep={"time.dt": ["10 min", "5 min", "20 min", "6 h"], "time.filter": ["none", "ra"]},
    )
    workspace.collect()
    return workspace


def test_the_order_is_two_without_a_filter_and_one_with_robert_asselin(steps):
    order = steps.comparison().order.sel(dt=[300, 600, 1200])
    np.testing.assert_allclose(order.sel(filter="none"), 2, atol=0.15)
    np.testing.assert_allclose(order.sel(filter="ra"), 1, atol=0.15)


def test_measures_series_and_final_fields_are_the_members_own(steps):
    point = steps.comparison().sel(dt=600, filter="ra")
    history = history_at(steps, point)
    for name in (*history.measures.split(), "energy"):
        np.testing.assert_array_equal(point[name], history[name])
        assert point[name].units == history[name].units
    np.testing.assert_array_equal(point.temperature, history.temperature[-1])
    faces = history.u[-1].values
    np.testing.assert_array_equal(point.u, (faces + np.roll(faces, -1, axis=-1)) / 2)
    assert point.u.dims == ("z", "y", "x")
    assert point["dt"].units == "s"
    assert point.error.reference == "time_error"
    assert point.error == point.time_error


def test_an_unstable_member_is_padded_with_nan_and_has_no_error(steps):
    point = open_ensemble(steps.results).sel(dt=21600, filter="ra")
    history = history_at(steps, point)
    reached = history.sizes["time"]
    assert point.status == "unstable"
    assert point.reason == history.reason
    assert point.sizes["time"] == 5 > reached
    np.testing.assert_array_equal(point.eta[:reached], history.eta)
    for values in (point.eta[reached:], point.energy[reached:], point.error, point.order):
        assert values.isnull().all()
    assert steps.comparison().eta.sel(dt=21600).isnull().all()


def test_open_ensemble_is_lazy_and_ends_on_the_comparisons_fields(steps):
    histories, comparison = open_ensemble(steps.results), steps.comparison()
    assert histories.w.dims == ("dt", "filter", "time", "z", "y", "x")
    assert histories.w.chunks[:2] == ((1, 1, 1, 1), (1, 1))
    for name in comparison.final_fields.split():
        xr.testing.assert_identical(histories[name].isel(time=-1, drop=True), comparison[name])


def test_fields_too_large_to_keep_in_memory_give_the_same_comparison(steps, monkeypatch):
    kept = steps.comparison()
    monkeypatch.setattr(reading, "FIELD_ROOM_BYTES", 0)
    xr.testing.assert_identical(steps.collect(), kept)


def test_axes_keep_their_types_and_names_that_clash_are_spelt_out(workspace):
    sweep = {
        "grid.nz": [2, 3],
        "parameters.bump_height": [1],
        "physics.linear": [True],
        "free_surface.method": ["split_explicit"],
        "free_surface.substeps": ["auto", 30],
    }
    comparison = workspace.write(sweep=sweep).collect()
    kinds = {name: comparison[name].dtype.kind for name in comparison.status.dims}
    assert kinds == {
        "nz": "i",
        "bump_height": "f",
        "linear": "b",
        "free_surface_method": "O",
        "free_surface_substeps": "O",
    }
    assert (comparison.substeps.sel(free_surface_substeps="30") == 30).all()
    assert comparison.error.reference == "exact solution"
    point = comparison.isel(nz=0, free_surface_substeps=0).squeeze()
    exact = distances(member_path(workspace, point.member), None)
    assert point.error == exact["error"].value != point.time_error
    assert point.barotropic_error == exact["barotropic_error"].value


def test_swept_sizes_meet_on_the_coarsest_grid_and_swept_extents_keep_their_own(workspace):
    sweep = {"grid.nx": [12, 4, 6], "domain.lx": ["400 km", "500 km"]}
    comparison = workspace.write(sweep=sweep, output={"variables": ["eta", "u"]}).collect()
    assert comparison.eta.dims == ("nx", "lx", "y", "x_index")
    assert comparison.x.dims == ("lx", "x_index")
    assert comparison.x.sel(lx=400e3).values.tolist() == [50e3, 150e3, 250e3, 350e3]
    assert "temperature" not in comparison
    assert comparison.eta.notnull().all()
    point = open_ensemble(workspace.results).sel(nx=12, lx=500e3)
    fine = history_at(workspace, point).eta
    np.testing.assert_allclose(point.eta, fine.coarsen(x=3).mean(), rtol=0, atol=1e-15)


def test_a_shorter_run_is_padded_and_other_record_times_are_never_merged(workspace):
    ends = workspace.write(sweep={"time.end": ["2 h", "4 h"]}).collect()
    assert ends.time.values.tolist() == [0, 7200, 14400]
    assert ends.energy.notnull().values.tolist() == [[True, True, False], [True, True, True]]
    assert ends.eta.notnull().all()

    workspace.write(sweep={"output.interval": ["2 h", "3 h", None]}).collect()
    intervals = open_ensemble(workspace.results)
    assert intervals.eta.dims == ("interval", "time_index", "y", "x")
    expected = [[0, 7200, 14400], [0, 10800, 14400], [0, 14400, np.nan]]
    np.testing.assert_array_equal(intervals.time, expected)
    np.testing.assert_array_equal(intervals.eta.isnull().any(("y", "x")), np.isnan(expected))


def test_members_may_write_different_fields_in_different_precisions(workspace):
    sweep = {"output.variables": [["eta"], ["u"]], "output.precision": ["float32", "float64"]}
    comparison = workspace.write(sweep={**sweep, "grid.nx": [4, 8]}).collect()
    assert comparison.eta.dtype == np.float64
    for data in (comparison, open_ensemble(workspace.results)):
        assert data.eta.sel(variables="eta").notnull().all()
        assert data.eta.sel(variables="u").isnull().all()
    assert np.unique(comparison.error.sel(nx=8)).size == 1


def test_without_a_sweep_a_finer_run_gives_the_error(workspace):
    comparison = workspace.write(reference={"refine": 2}).collect()
    assert comparison.error.dims == ()
    assert comparison.error.reference == "finer run"
    finer = next(workspace.results.glob("members/refined_*"))
    assert xr.load_dataset(finer).sizes["x"] == 16
    own = member_path(workspace, comparison.member)
    assert comparison.error == distances(own, finer)["error"].value > comparison.time_error
    assert open_ensemble(workspace.results).eta.notnull().all()


def test_a_reference_that_is_zero_gives_an_absolute_error_and_says_so(workspace):
    comparison = workspace.write(case="ocean").collect()
    assert comparison.error == 0
    assert comparison.error_is_absolute


def test_a_reference_that_failed_is_named(workspace, capsys):
    workspace.write().collect()
    reference = next(workspace.results.glob("members/reference_*"))
    reference.unlink()
    comparison = workspace.collect(run=False)
    assert comparison.status == "ok"
    assert np.isnan(comparison.time_error)
    assert f"{reference.stem} is failed" in comparison.reason.item()
    assert f"{reference.stem} is failed" in capsys.readouterr().out


def test_a_comparison_is_written_even_if_every_member_failed(workspace):
    workspace.write(sweep={"time.dt": [600, 1200]}).collect(run=False)
    assert (open_ensemble(workspace.results).status == "failed").all()


def test_the_users_text_stays_text(workspace, capsys):
    name = '=1+1,"[red]$^$.nc'
    xr.Dataset({"eta": (("y", "x"), np.zeros((8, 8)))}).to_netcdf(workspace.path / name)
    comparison = workspace.write(sweep={"initial.file": [name]}).collect()
    assert comparison.file.item() == name
    with (workspace.results / "summary.csv").open() as stream:
        assert next(csv.DictReader(stream))["file"] == f"'{name}"
    assert "[red]" in capsys.readouterr().out


def test_open_ensemble_names_what_it_cannot_read(workspace):
    with pytest.raises(InputError, match=r"holds no comparison\.nc"):
        open_ensemble(workspace.path)
    member_path(workspace, workspace.write().collect().member).unlink()
    with pytest.raises(InputError, match="run the ensemble again"):
        open_ensemble(workspace.results)
    with netCDF4.Dataset(workspace.results / "comparison.nc", "a") as file:
        file.format_version = 99
    with pytest.raises(InputError, match="format_version 99"):
        open_ensemble(workspace.results)
