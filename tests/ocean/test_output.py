"""Member files, time axes, and the measures and distances taken from them."""

import json

import netCDF4
import numpy as np
import pytest
import xarray as xr
import xgcm

import modesplit
from modesplit.configuration.experiment import load
from modesplit.grid.mesh import Mesh
from modesplit.grid.noise import variances
from modesplit.io.history import open_member
from modesplit.runs.comparison import at_centres, coarsen_to, distances
from modesplit.runs.execution import run_to_file
from modesplit.runs.identity import run_key
from modesplit.runs.planning import plan, refined_settings

TINY = {"grid": {"nx": 2, "ny": 2, "nz": 1}}


@pytest.mark.parametrize(("dt", "steps"), [(0.1, 9), (0.05, 18), (0.025, 36), (0.2, 6)])
def test_time_axis_does_not_depend_on_the_step(dt, steps):
    history = modesplit.run(TINY | {"time": {"dt": dt, "end": 0.9}, "output": {"interval": 0.3}})
    assert history.time.values.tolist() == [0, 0.3, 0.6, 0.9]
    assert history.steps == steps
    assert history.dt_effective == pytest.approx(0.9 / steps)


def test_thirds_leave_no_sliver():
    history = modesplit.run(TINY | {"time": {"dt": 1, "end": 1}, "output": {"interval": 1 / 3}})
    assert (history.steps, history.time[-1]) == (3, 1)


def test_plan_foretells_the_run(rough, tmp_path):
    settings = load(rough(size=(40, 30, 8), time={"dt": 70, "end": 1000}, output={"interval": 300}))
    planned, outcome = plan(settings), run_to_file(settings, tmp_path / "run.nc")
    history = xr.load_dataset(tmp_path / "run.nc")
    assert (
        (planned.steps, planned.dt_effective) == (outcome.steps, 60) == (17, history.dt_effective)
    )
    assert planned.times == history.time.values.tolist() == [0, 300, 600, 900, 1000]
    assert planned.disk_bytes == pytest.approx((tmp_path / "run.nc").stat().st_size, rel=0.1)


def test_xgcm_reads_the_staggering_and_the_file_runs_again(rough):
    history = modesplit.run(rough())
    grid = xgcm.Grid(history, padding={"X": "periodic", "Y": "fill", "Z": "fill"})
    centred = at_centres(history)
    for name, axis in (("u", "X"), ("v", "Y"), ("w", "Z")):
        np.testing.assert_allclose(grid.interp(history[name], axis), centred[name])
    assert (history.v.isel(y_f=[0, -1]) == 0).all()
    xr.testing.assert_equal(history, modesplit.run(json.loads(history.settings)))


def test_a_newer_format_is_refused_by_name(tmp_path):
    run_to_file(load(TINY), tmp_path / "run.nc")
    with netCDF4.Dataset(tmp_path / "run.nc", "a") as file:
        assert file.format_version == 1
        file.format_version = 2
    with pytest.raises(modesplit.InputError, match="format_version 2"):
        open_member(tmp_path / "run.nc")


def test_an_interrupted_run_leaves_the_old_file_and_nothing_else(tmp_path):
    def interrupt(_share):
        raise KeyboardInterrupt

    (tmp_path / "run.nc").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        run_to_file(load(TINY), tmp_path / "run.nc", progress=interrupt)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_distances_do_not_depend_on_what_is_written(rough, tmp_path):
    reference = modesplit.run(rough(time={"dt": 50}))
    output = {"variables": ["eta"], "precision": "float32"}
    run_to_file(load(rough(output=output)), tmp_path / "lean.nc")
    lean = xr.load_dataset(tmp_path / "lean.nc")
    assert "u" not in lean
    assert lean.eta.dtype == np.float32
    assert distances(tmp_path / "lean.nc", reference) == distances(
        modesplit.run(rough()), reference
    )


def test_distance_is_relative_unless_the_reference_is_zero():
    history = modesplit.run({"case": "inertial_oscillation", "time": {"end": 600}})
    faster = history.assign(u=1.25 * history.u, v=1.25 * history.v, eta=history.eta + 2)
    gaps = distances(faster, history)
    depth = json.loads(history.settings)["domain"]["depth"]
    assert gaps["error"][:2] == (pytest.approx(0.25), False)
    assert gaps["barotropic_error"][:2] == (pytest.approx(2 * np.sqrt(9.81 / depth)), True)
    assert np.isnan(distances(history.assign(u=history.u * np.nan), history)["error"].value)


def test_a_finer_run_estimates_the_true_error():
    settings = load(
        {"case": "inertia_gravity_wave", "grid": {"nx": 32, "ny": 32, "staggering": "A"}}
    )
    coarse, fine = modesplit.run(settings), modesplit.run(refined_settings(settings, 4), threads=1)
    true = distances(coarse, None)["error"].value
    assert distances(coarse, fine)["error"].value == pytest.approx(true * 15 / 16, rel=0.05)


def test_coarsening_keeps_the_mean_for_sizes_that_do_not_divide(rough):
    fine, coarse = (
        modesplit.run(rough(size=size, time={"end": 100})) for size in [(9, 7, 4), (4, 3, 3)]
    )
    result = coarsen_to(fine, coarse)
    assert result.temperature.sizes == coarse.temperature.sizes
    assert result.temperature.mean() == pytest.approx(float(fine.temperature.mean()))
    assert result.thickness.sum("z").mean() == pytest.approx(float(fine.thickness.sum("z").mean()))


@pytest.mark.parametrize("cells", [2, 4, 8])
def test_grid_noise_of_a_wave(cells):
    wave = np.cos(2 * np.pi * np.arange(16) / cells) * np.ones((2, 3, 1))
    mesh = Mesh(load({"grid": {"nx": 16, "ny": 3}}))
    noise, total = variances(mesh, wave, np.ones_like(wave))
    assert noise / total == pytest.approx(np.sin(np.pi / cells) ** 4)


def test_computational_mode_is_the_one_that_the_first_step_excites():
    """y₁ = A⁺(1 − c) + A⁻c, where the midpoint rule gives y₁ = 1 + ip − p²/2."""
    p = 0.5
    physical, spurious = 1j * p + np.sqrt(1 - p**2), 1j * p - np.sqrt(1 - p**2)
    share = (1 + 1j * p - p**2 / 2 - physical) / (spurious - physical)
    levels = (1 - share) * physical ** np.arange(40, 45) + share * spurious ** np.arange(40, 45)
    expected = abs(np.diff(levels, 4)[0] / 16 / levels[0])
    time = {"dt": 5000, "end": 2e5, "filter": "none"}
    history = modesplit.run({"case": "inertial_oscillation", "physics": {"f0": 1e-4}, "time": time})
    assert history.computational_mode == pytest.approx(expected, rel=1e-6)


def test_courant_number_of_the_internal_wave():
    history = modesplit.run({"case": "internal_wave", "time": {"dt": 300, "end": 300}})
    speed = np.sqrt(9.81 * 2e-4 * 10 / 500) * 500 / np.pi
    assert history.courant == pytest.approx(speed * 300 / 5e3, rel=0.01)


def test_run_key_ignores_what_has_no_effect_and_follows_file_content(rough):
    def key(**sections):
        return run_key(load(rough(**sections)))

    assert key(time={"filter": "none", "gamma": 0.2}) == key(time={"filter": "none"})
    assert key(time={"gamma": 0.2}) != key() != key(fields={"u": 0.0})


def test_refined_levels_nest_in_the_stretched_ones():
    for grid in ({"stretching": 20}, {"thicknesses": [1, 5, 2]}):
        settings = load({"grid": {"nx": 2, "ny": 2, "nz": 3, **grid}, "time": {"end": 1}})
        coarse, fine = modesplit.run(settings), modesplit.run(refined_settings(settings, 2))
        np.testing.assert_allclose(coarsen_to(fine, coarse).thickness, coarse.thickness)
