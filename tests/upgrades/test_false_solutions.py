"""A stored comparison whose errors were measured against a false solution is corrected."""

import numpy as np
import pytest
import xarray as xr

from modesplit.cases import CASES
from modesplit_ensemble.execution.member import run_member
from modesplit_ensemble.results.labels.fixed_settings import SETTINGS_ATTRIBUTE
from modesplit_ensemble.results.reading import read_points
from modesplit_ensemble.results.whole_histories import read_measures
from modesplit_ensemble.runner.collection import write_results
from modesplit_ensemble.sweep.ensemble import build_ensemble
from modesplit_ensemble.sweep.request import Request

EXPERIMENT = """
case: inertia_gravity_wave
grid: {nx: 8, ny: 1}
parameters: {waves_x: 1, waves_y: 0}
time: {end: 4800, dt: 300}
sweep: {physics.linear_drag: [0, 0.1]}
"""
ERRORS = ["error", "barotropic_error", "grid_error", "time_error", "error_reference"]


def collected():
    ensemble = build_ensemble(Request(file="drag.yaml"))
    ensemble.folder.prepare()
    for member_id in ensemble.members.keys() - ensemble.folder.finished_ids():
        run_member(member_id, ensemble.members[member_id].settings, ensemble.folder, threads=1)
    write_results(ensemble, read_points(ensemble), {})
    return ensemble, xr.load_dataset(ensemble.folder.comparison)


@pytest.mark.slow
def test_reading_and_collecting_again_give_the_same_correction(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "drag.yaml").write_text(EXPERIMENT, "utf-8")
    with monkeypatch.context() as release:
        case = CASES["inertia_gravity_wave"]
        release.setattr(case, "allowed_processes", case.allowed_processes | {"linear drag"})
        before, false = collected()
    del false.attrs[SETTINGS_ATTRIBUTE]  # The release did not write it.
    false.to_netcdf(before.folder.comparison)
    read = read_measures(before.folder.path)

    after, right = collected()
    assert after.members.keys() == before.members.keys()
    assert after.fingerprint != before.fingerprint
    assert right.error_reference.values.tolist() == ["exact solution", "time_error"]
    assert false.barotropic_error[1] > 10 * right.barotropic_error[1]
    xr.testing.assert_equal(read[ERRORS], right[ERRORS])

    false.to_netcdf(before.folder.comparison)
    before.folder.history(false.time_reference[1].item()).unlink()
    without_reference = read_measures(before.folder.path)
    assert without_reference.error[1] == right.error[1]
    assert np.isnan(without_reference.barotropic_error[1])
