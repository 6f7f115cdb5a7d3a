"""Quasi-geostrophic runs through the common steppers, driver and files."""

from itertools import count, pairwise

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import idle_keys, skip_reason
from modesplit.errors import InputError, StoppedError
from modesplit.runs.comparison import distances
from modesplit.runs.execution import run_to_file

ORDERS = {"euler": 1, "leapfrog": 1, "ab2": 2, "ab3": 3, "lf_am3": 2, "rk2": 2, "rk3": 3, "rk4": 4}


@pytest.mark.parametrize(
    "stepper",
    [pytest.param(s, marks=[pytest.mark.verify] * (s not in ("ab3", "rk4"))) for s in ORDERS],
)
def test_each_stepper_keeps_its_order_with_every_term_on(stirred, run, stepper):
    steps = (600, 300, 150) if stepper != "leapfrog" else (100, 50, 25)
    runs = [run(stirred(time={"stepper": stepper, "chi": 0, "dt": dt})) for dt in steps]
    coarse, fine = (distances(*pair)["error"].value for pair in pairwise(runs))
    assert np.log2(coarse / fine) > ORDERS[stepper] - 0.2


def test_the_filter_and_the_euler_start_are_leapfrog_s_defaults_alone():
    usual, other, one_step = (
        resolve({"case": "eady", "time": time})
        for time in ({}, {"stepper": "ab3"}, {"stepper": "rk4"})
    )
    assert (usual.time.stepper, usual.time.filter, usual.time.startup) == (
        "leapfrog",
        "ra",
        "euler",
    )
    assert (other.time.filter, other.time.startup) == ("none", "runge_kutta")
    assert (skip_reason(other), idle_keys(one_step)) == (None, [])


@pytest.mark.parametrize("time", [{}, {"stepper": "ab3", "courant": 0.2}])
@pytest.mark.parametrize("stop_after", [1, 3])
def test_a_restart_is_the_unbroken_run(stirred, run, tmp_path, time, stop_after):
    settings = resolve(stirred(time=time, output={"mean_interval": 4800}))
    path, steps, log = tmp_path / "run.nc", count(1), []
    with pytest.raises(StoppedError):
        run_to_file(settings, path, stop=lambda: next(steps) == stop_after)
    run_to_file(settings, path, log=log.append)
    assert any(line.startswith("resumed") for line in log)
    xr.testing.assert_equal(xr.load_dataset(path), run(settings))


@pytest.mark.verify
def test_threads_give_the_same_bits(stirred, run):
    document = stirred(grid={"nx": 96, "ny": 81, "nz": 9}, time={"dt": 200, "end": 800})
    xr.testing.assert_equal(run(document), run(document, threads=2))


def test_an_adaptive_step_survives_where_a_fixed_one_blows_up(stirred, run):
    time = {"dt": "4 h", "end": "4 days"}
    fixed = modesplit.run(stirred(time=time), threads=1)
    assert fixed.attrs["status"] == "unstable"
    assert " at z = -" in fixed.attrs["reason"]
    assert 0.6 < float(run(stirred(time=time | {"courant": 0.8})).courant) < 0.85


@pytest.mark.parametrize("name", ["q", "wave_imaginary"])
def test_a_nan_is_named_with_its_level_and_time(stirred, name):
    increment = np.zeros((3, 9, 10))
    increment[1, 4, 4] = np.nan
    action = modesplit.Action(lambda *_: {name: increment}, [2400])
    history = modesplit.run(stirred(grid={"stretching": 1}), threads=1, actions=[action])
    assert history.attrs["reason"].startswith(f"{name} is not finite at z = -500 m, at t = 2400 s")


def test_an_action_may_start_a_flow_from_rest(run):
    kick = modesplit.Action(lambda *_: {"wave_real": 0.1}, [600])
    document = {"case": "qg_waves", "grid": {"nx": 4, "ny": 4}, "time": {"end": 6000}}
    np.testing.assert_allclose(run(document, actions=[kick]).wave_amplitude[-1], 0.1)


def test_a_start_from_psi_is_the_start_from_its_q(stirred, run, start_from):
    last = run(stirred()).isel(time=-1)
    waves = {name: last[name].values for name in ("wave_real", "wave_imaginary")}
    initial = start_from(psi=last.psi.values, **waves)
    again = run(stirred(initial=initial, perturbation={"amplitude": 0})).q[0]
    np.testing.assert_allclose(again, last.q - last.q.mean(("y", "x")), atol=1e-17)


@pytest.mark.parametrize(("thin", "wide"), [((8, 1, 4), (8, 6, 4)), ((8, 6, 1), (8, 6, 3))])
def test_a_direction_of_one_cell_equals_a_wider_uniform_run(run, thin, wide):
    own = {"flow_speed": 0.2, "mode_x": 1, "mode_y": int(thin[1] > 1), "mode_z": int(thin[2] > 1)}
    document = {"case": "qg_plane_wave", "parameters": own, "time": {"end": "2 h"}}
    narrow, broad = (
        run(document | {"grid": dict(zip(("nx", "ny", "nz"), size, strict=True))})
        for size in (thin, wide)
    )
    assert abs(broad.wave_real.values - narrow.wave_real.values).max() < 1e-14


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"physics": {"f0": 0}}, "physics.f0: .* needs rotation"),
        ({"domain": {"y_boundary": "wall"}}, "domain.y_boundary: .* must be periodic"),
        ({"domain": {"bathymetry": "depth.nc"}}, "domain.bathymetry: .* flat bottom"),
        ({"grid": {"nx": 6}}, "grid.nx: .* at least 7 cells"),
        ({"grid": {"nz": 1}}, "parameters.mode_z: must be below grid.nz"),
        ({"parameters": {"mode_x": 0, "mode_y": 0}}, "must not both be 0"),
        ({"parameters": {"buoyancy_frequency": [1e-3, 0]}}, "buoyancy_frequency: must be above 0"),
        ({"parameters": {"buoyancy_frequency": []}}, "buoyancy_frequency: must be above 0"),
        ({"parameters": {"hyperdiffusivity": -1}}, "hyperdiffusivity: expected 'auto' or"),
        ({"parameters": {"waves": False}, "output": {"variables": ["wave_real"]}}, "no wave_real"),
    ],
)
def test_bad_settings_are_refused_by_name(sections, message):
    with pytest.raises(InputError, match=message):
        resolve({"case": "qg_plane_wave", **sections})
