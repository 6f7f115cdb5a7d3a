"""From an experiment file to its members, with nothing run."""

import numpy as np
import pytest
import xarray as xr

from modesplit.errors import InputError
from modesplit.runs import identity, planning


def own_members(ensemble):
    return [point.member.id for point in ensemble.points.values()]


def write_start(path, height):
    path.parent.mkdir(exist_ok=True)
    xr.Dataset({"eta": (("y", "x"), np.full((8, 8), height))}).to_netcdf(path)


def test_spellings_of_one_value_are_one_member(workspace):
    ensemble = workspace.write(sweep={"time.dt": [600, 600.0, "10 min", "20 min"]}).ensemble()
    assert ensemble.sweep.axes[0].values == (600.0, 1200.0)
    assert any("more than once" in line for line in ensemble.describe())


def test_points_that_differ_without_effect_share_a_run_and_the_user_is_told(workspace):
    workspace.write(sweep={"time.filter": ["none", "ra"], "time.gamma": [0.05, 0.2]})
    ensemble = workspace.ensemble()
    first, second, third, fourth = own_members(ensemble)
    assert first == second
    assert len({first, third, fourth}) == 3
    assert any("1 point would repeat" in line for line in ensemble.describe())


def test_each_grid_has_one_reference_at_a_quarter_of_the_smallest_effective_step(workspace):
    sweep = {"time.dt": [2400, 1000], "time.filter": ["ra", "raw"], "grid.staggering": ["A", "C"]}
    ensemble = workspace.write(sweep=sweep).ensemble()
    assert len(ensemble.members) == 10
    for point in ensemble.points.values():
        assert point.time_reference.settings.time.dt == 900 / 4
        assert point.time_reference.settings.grid == point.member.settings.grid


def test_a_change_to_the_solver_or_to_an_input_file_makes_new_members(workspace, monkeypatch):
    write_start(workspace.path / "start.nc", 0.1)
    first = workspace.write(initial={"file": "start.nc"}).ensemble().members.keys()
    assert workspace.ensemble().members.keys() == first
    write_start(workspace.path / "start.nc", 0.2)
    second = workspace.ensemble().members.keys()
    monkeypatch.setattr(identity, "code_hash", lambda: "edited")
    assert len(first | second | workspace.ensemble().members.keys()) == 3 * len(first)


def test_file_names_are_swept_as_typed_and_cannot_shape_a_members_path(workspace):
    names = ["a/{x} é*.nc", "b/{x} é*.nc"]
    for height, name in enumerate(names):
        write_start(workspace.path / name, height / 10)
    ensemble = workspace.write(sweep={"initial.file": names}).ensemble()
    assert list(ensemble.sweep.axes[0].values) == names
    assert [member[:-13] for member in own_members(ensemble)] == ["file--x-.nc"] * 2
    assert len(set(own_members(ensemble))) == 2


def test_nested_keys_single_values_and_overrides(workspace):
    workspace.write(sweep={"time": {"dt": [600, 1200], "filter": "ra"}})
    axes = workspace.ensemble("time.dt=5 min", "sweep.grid.nx=[4, 8]").sweep.axes
    assert {axis.key: axis.values for axis in axes} == {"time.filter": ("ra",), "grid.nx": (4, 8)}
    assert workspace.ensemble("sweep=").sweep.axes == ()


def test_a_skipped_point_has_a_reason_and_no_member(workspace, monkeypatch):
    monkeypatch.setattr(planning, "skip_reason", lambda s: "why" if s.time.filter == "ra" else None)
    comparison = workspace.write(sweep={"time.filter": ["ra", "raw"]}).collect()
    assert comparison.status.values.tolist() == ["skipped", "ok"]
    assert comparison.reason.values.tolist() == ["why", ""]
    assert len(workspace.member_times()) == 2


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"sweep": {"time.dtt": [60]}}, "time.dtt: unknown key; did you mean 'dt'"),
        ({"sweep": {"dt": [60]}}, "did you mean 'time.dt'"),
        ({"sweep": {"time.dt": [60, "10 m"]}}, "time.dt: .*10 m"),
        ({"sweep": {"time.dt": []}}, "time.dt has no values"),
        ({"sweep": {"time.dt": [60], "time": {"dt": [30]}}}, "time.dt is given twice"),
        ({"sweep": ["time.dt"]}, "sweep: expected settings with lists"),
        ({"sweep": {"name": ["a", "b"]}}, "name is the same for the whole"),
        ({"sweep": {"grid": [{"nx": 4}]}}, "grid is a section"),
        ({"sweep": {"reference.refine": [2, 4]}}, "reference.refine is the same for the whole"),
        ({"sweep": {"initial.file": ["a.nc", "b.nc"]}}, r"(?s)a\.nc.*b\.nc"),
        ({"reference": {"refin": 2}}, "did you mean 'refine'"),
        ({"reference": {"refine": 1.5}}, "reference.refine: expected a whole number"),
        ({"reference": 2}, "reference: expected keys"),
    ],
)
def test_a_bad_sweep_is_refused_with_the_file_and_the_cause(workspace, sections, message):
    with pytest.raises(InputError, match=message) as refusal:
        workspace.write(**sections).ensemble()
    assert str(refusal.value).startswith(str(workspace.file))
