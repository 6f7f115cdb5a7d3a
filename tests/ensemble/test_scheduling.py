"""Skipping, repeats, the extra time axes and checkpoints, through whole ensembles."""

import numpy as np
import pytest
import xarray as xr

from modesplit_ensemble import open_ensemble
from modesplit_ensemble.commands.clean import remove_old_members
from modesplit_ensemble.results import reading
from modesplit_ensemble.sweep.request import Request

pytestmark = pytest.mark.slow


@pytest.mark.verify
def test_the_user_hears_of_skips_repeats_and_idle_keys(workspace):
    sweep = {
        "time.dt": [0.05, 0.1, 0.11],
        "time.stepper": ["leapfrog", "rk4"],
        "time.filter": ["none", "ra"],
    }
    workspace.write_oscillation(time={"end": 1, "chi": 0.2, "gamma": 0.2}, sweep=sweep)
    for output in (workspace.modesplit("check"), workspace.modesplit("ensemble", "--cores", 1)):
        assert "12 points; 6 members and 1 reference run" in output
        assert "3 points skipped: time.filter: ra" in output
        assert output.count("time.dt: 0.1 s and 0.11 s are the same run") == 1
        assert "\ntime.chi has no effect" in output
    comparison = workspace.comparison()
    assert (comparison.status.sel(stepper="rk4", filter="ra") == "skipped").all()
    np.testing.assert_allclose(comparison.order.sel(stepper="rk4", filter="none"), 4, atol=0.05)
    refused = ("-o", "run.nc", "--set", "time.stepper=rk4", "--set", "time.filter=ra")
    assert "cannot be used with rk4" in workspace.modesplit("run", *refused, status=2)


@pytest.mark.parametrize("room", [0, 2**20])
def test_means_and_series_keep_their_axes(workspace, monkeypatch, room):
    monkeypatch.setattr(reading, "FIELD_ROOM_BYTES", room)
    output = {"mean_interval": "3 h", "series_interval": "1 h"}
    comparison = workspace.write(output=output, sweep={"grid.nx": [8, 16]}).collect()
    own = xr.load_dataset(workspace.results / "members" / f"{comparison.member.values[0]}.nc")
    histories = open_ensemble(workspace.results)
    for name in ("eta", "eta_mean", "energy", "time_mean_bounds"):
        found = histories.isel(nx=0).variables[name]
        xr.testing.assert_equal(found.compute(), own.variables[name])
    assert histories.u_mean.notnull().all()
    xr.testing.assert_equal(comparison.u_mean.variable, histories.u_mean[:, -1].variable)


def test_members_may_disagree_on_their_means_and_series(workspace):
    sweep = {"output.mean_interval": [None, "4 h", "3 h"], "output.series_interval": [None, "1 h"]}
    workspace.write(sweep=sweep).collect()
    histories = open_ensemble(workspace.results)
    point = histories.isel(series_interval=0)
    nan, hour = np.nan, 3600
    bounds = [[[nan, nan]] * 2, [[0, 4], [nan, nan]], [[0, 3], [3, 4]]]
    np.testing.assert_array_equal(point.time_mean_bounds / hour, bounds)
    np.testing.assert_array_equal(point.eta_mean.count(["y", "x"]), [[0, 0], [64, 0], [64, 64]])
    times = [[0, 2, 4, nan, nan], [0, 1, 2, 3, 4]]
    np.testing.assert_array_equal(histories.time_series / hour, times)
    np.testing.assert_array_equal(histories.energy[0].notnull(), np.isfinite(times))


def test_a_member_that_blows_up_before_its_first_mean_is_padded(workspace):
    sweep = {"time.dt": [0.25, 4]}
    sections = {"time": {"end": 40, "stepper": "rk4"}, "output": {"mean_interval": 20}}
    comparison = workspace.write_oscillation(**sections, sweep=sweep).collect()
    assert comparison.status.values.tolist() == ["ok", "unstable"]
    expected = np.diff(np.sin([0, 20, 40])) / 20
    np.testing.assert_allclose(comparison.real_part_mean, [expected, [np.nan] * 2], atol=5e-4)


def test_adaptive_members_get_a_reference_finer_than_their_steps(workspace):
    time = {"dt": 100, "end": 10, "stepper": "rk3"}
    errors = workspace.write_oscillation(time=time, sweep={"time.courant": [0.1, 0.2]}).collect()
    np.testing.assert_allclose(errors.time_error, errors.error, rtol=1e-3)


def test_a_later_end_goes_on_from_a_checkpoint_that_clean_keeps_until_then(workspace):
    def checkpoints_after_clean():
        place = f"output.directory={workspace.results.parent}"
        remove_old_members(Request(file=workspace.file, overrides=(place,)), dry_run=False)
        return sorted(workspace.results.glob("members/*.checkpoint"))

    workspace.write_oscillation(checkpoint={"interval": 0.5}).collect()
    first = checkpoints_after_clean()
    workspace.write_oscillation(checkpoint={"interval": 0.5}, time={"dt": 0.1, "end": 2})
    assert checkpoints_after_clean() == first
    comparison = workspace.collect()
    members = [comparison.member.item(), comparison.time_reference.item()]
    for member, checkpoint in zip(members, first, strict=True):
        log = (workspace.results / "logs" / f"{member}.log").read_text()
        assert f"resumed at t = 1 s from {checkpoint}" in log
    assert [path.name.split(".")[0] for path in checkpoints_after_clean()] == members
