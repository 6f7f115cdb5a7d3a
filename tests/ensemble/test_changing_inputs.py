"""A member holds the data that its id was made from, whatever happens to the files meanwhile."""

import os
import pickle

import numpy as np
import pytest
import xarray as xr

from modesplit.errors import InputError
from modesplit.io import data_cache
from modesplit.io.opening import open_data, watch_of
from modesplit_ensemble.execution.member import MemberFailedError, run_member
from modesplit_ensemble.execution.study_runner import StudyRunner
from modesplit_ensemble.sweep.studies import studies_of

EXPERIMENT = """
name: tiny
grid: {nx: 4, ny: 4, nz: 2}
domain: {lx: 200 km, ly: 200 km, depth: 100 m}
initial: {file: start*.nc}
time: {dt: 10 min, end: 1 h}
sweep: {time.dt: [10 min, 20 min]}
"""


def write(path, value, name="temperature"):
    """In place if the file exists, and with its old size and time of modification."""
    before = path.stat() if path.exists() else None
    dataset = xr.Dataset({name: (("z", "y", "x"), np.full((2, 4, 4), float(value)))})
    path.write_bytes(bytes(dataset.to_netcdf(engine="scipy")))
    if before:
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.fixture
def sweep(workspace):
    workspace.file.write_text(EXPERIMENT)
    write(workspace.path / "start.nc", 1)
    ensemble = workspace.ensemble()
    ensemble.folder.prepare()
    return ensemble


def run(ensemble, **options):
    member = next(iter(ensemble.members.values()))
    settings = pickle.loads(pickle.dumps(member.settings))
    run_member(member.id, settings, ensemble.folder, 1, **options)
    return xr.load_dataset(ensemble.folder.history(member.id))


def test_a_member_refuses_a_replaced_file_and_runs_once_it_is_restored(workspace, sweep):
    write(workspace.path / "start.nc", 5)
    with pytest.raises(MemberFailedError, match=r"start.nc \(initial.file\): has changed since"):
        run(sweep)
    assert not sweep.folder.finished_ids()
    write(workspace.path / "start.nc", 1)
    np.testing.assert_allclose(run(sweep).temperature, 1)


def test_a_change_during_the_run_or_a_new_match_does_not_reach_it(workspace, sweep):
    write(workspace.path / "start_salt.nc", 30, "salinity")
    history = run(sweep, progress=lambda _share: write(workspace.path / "start.nc", 5))
    np.testing.assert_allclose(history.temperature, 1)
    assert "salinity" not in history


def test_a_study_keeps_its_name_and_stores_nothing_of_other_data(workspace, sweep):
    names = [study.id for study in studies_of(sweep)]
    write(workspace.path / "start.nc", 5)
    assert names
    assert [study.id for study in studies_of(sweep)] == names
    StudyRunner(studies_of(sweep), sweep.folder, keep=True).run(None)
    assert not any(sweep.folder.study(name).exists() for name in names)


def test_what_is_read_while_a_file_changes_is_neither_returned_nor_kept(tmp_path):
    write(path := tmp_path / "a.nc", 1)
    dataset = open_data(path, "initial.file")
    write(other := tmp_path / "b.nc", 5)
    other.replace(path)
    with pytest.raises(InputError, match="changed while it was being read"):
        data_cache.kept(watch_of(dataset), b"task", dataset.temperature.to_numpy)
    with pytest.raises(InputError, match="changed while it was being read"):
        dataset.close()
    assert data_cache.kept(path, b"task", lambda: np.array([5.0])) == 5


def test_lists_and_patterns_can_be_swept(workspace, sweep):
    write(workspace.path / "salt.nc", 30, "salinity")
    ensemble = workspace.ensemble("sweep.initial.file=[start.nc, [start.nc, salt.nc], 's*t.nc']")
    assert ensemble.sweep.axes[-1].values == ("start.nc", "start.nc salt.nc")
    digests = [{name[-8:] for name in each.members} for each in (sweep, ensemble)]
    assert digests[0] < digests[1]
