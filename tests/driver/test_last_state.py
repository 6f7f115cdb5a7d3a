"""A run that blows up keeps its last finite state, and names the cell where it grew."""

import re
import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.driver.simulation import Simulation
from modesplit.io.history import open_member
from modesplit.io.last_state import open_last_state
from modesplit.runs.comparison import at_centres
from modesplit.runs.execution import run_to_file

PIT = {"i": 9, "j": 6}


def nearness(width):
    j, i = np.ogrid[:12, :14]
    return np.exp(-((i - PIT["i"]) ** 2 + (j - PIT["j"]) ** 2) / width**2)


@pytest.fixture
def basin(tmp_path):
    """Surface waves have a Courant number of 0.3 in a substep, but of 0.9 over a deep pit.

    Forward-backward substeps are stable up to 1/√2, so they can fail only over the pit.
    """
    depth = 100 + 800 * nearness(2.5)
    eta = 0.01 * np.random.default_rng(1).normal(size=depth.shape)
    file = tmp_path / "basin.nc"
    xr.Dataset({"depth": (("y", "x"), depth), "eta": (("y", "x"), eta)}).to_netcdf(file)

    def settings(stepper="leapfrog", substeps=10, **sections):
        return {
            "grid": {"nx": 14, "ny": 12, "nz": 3, "vertical": "sigma"},
            "domain": {"lx": 14e3, "ly": 12e3, "bathymetry": str(file)},
            "initial": {"file": str(file)},
            "time": {"dt": 96, "end": 19200, "stepper": stepper},
            "free_surface": {"substeps": substeps},
            "output": {"interval": 19200},
        } | sections

    return settings


@pytest.fixture
def blow_up(tmp_path):
    def run(settings):
        path = tmp_path / "member.nc"
        assert run_to_file(load(settings), path).status == "unstable"
        with open_member(path) as member:
            return member.load(), open_last_state(path)

    return run


@pytest.mark.parametrize("stepper", ["leapfrog", "lf_am3", "ab3", "rk3"])
@pytest.mark.parametrize("substeps", [10, 6])
def test_a_failing_sub_cycle_is_traced_to_the_deepest_water(basin, blow_up, stepper, substeps):
    member, last = blow_up(basin(stepper, substeps))
    for letter, middle in PIT.items():
        assert abs(last.attrs[f"growth_{letter}"] - middle) <= 2
    assert f"(i = {last.growth_i}, j = {last.growth_j}" in member.reason
    assert float(re.search(r"in water (\S+) m deep", member.reason)[1]) > 400
    assert all(np.isfinite(last[name]).all() for name in ("eta", "u", "v", "temperature"))
    assert (member.steps - 2) * 96 <= last.time.item() <= member.steps * 96
    assert at_centres(last).u.dims == ("time", "z", "y", "x")


def test_the_state_is_that_of_a_run_which_is_stopped_at_its_time(basin, blow_up):
    settings = basin("rk3", 6)
    _, last = blow_up(settings)
    simulation = Simulation(load(settings), 1)
    for _ in range(round(last.time.item() / 96)):
        simulation.stepper.step(96)
    for name, values in simulation.fields(("eta", "u", "temperature", "w")).items():
        assert np.array_equal(last[name][0], values)


def test_a_cell_is_named_at_its_true_height(basin):
    """The lowest of three equal layers has its centre at 5/6 of the column's depth."""
    increment = np.zeros((3, 12, 14))
    increment[2, 0, 0] = np.nan
    spoil = modesplit.Action(lambda *_: {"temperature": increment}, [192])
    reason = modesplit.run(basin(substeps=40), actions=[spoil]).reason
    assert "z = -83.333" in reason
    assert "in water 100 m deep (i = 0, j = 0, k = 2)" in reason


@pytest.mark.parametrize(
    "settings",
    [
        {"case": "lorenz63", "time": {"dt": 0.5, "end": 50, "stepper": "rk4"}},
        {
            "case": "transport",
            "grid": {"nx": 8, "ny": 8},
            "domain": {"lx": 8, "ly": 8},
            "physics": {"velocity_x": 3},
            "time": {"dt": 1, "end": 200},
        },
        pytest.param(
            {
                "case": "wave_dipole",
                "grid": {"nx": 12, "ny": 12, "nz": 3},
                "time": {"dt": "20 days", "end": "4000 days", "stepper": "rk4"},
            },
            marks=pytest.mark.slow,
        ),
    ],
    ids=lambda settings: settings["case"],
)
def test_every_equation_set_keeps_a_state_and_no_measure_of_the_end(blow_up, settings):
    member, last = blow_up(settings | {"output": {"interval": settings["time"]["end"]}})
    assert member.sizes["time"] == 1
    assert last.time.item() > 0
    assert all(np.isfinite(field).all() for field in last.data_vars.values())
    assert last.growth_field in last
    of_the_end = [name for name in member.measures.split() if re.search("drift|ratio|noise", name)]
    assert len(of_the_end) > 1
    assert all(np.isnan(member[name]) for name in of_the_end)


@pytest.mark.slow
def test_a_tracer_that_overflows_by_itself_is_caught_in_time(blow_up, tmp_path):
    """Dye moves 50 cells a step in a uniform flow, which itself never changes."""
    dye, space = np.zeros((1, 1, 8)), ("z", "y", "x")
    dye[..., 3] = 1
    xr.Dataset({"dye": (space, dye), "u": (space, 1 + 0 * dye)}).to_netcdf(tmp_path / "dye.nc")
    member, last = blow_up(
        {
            "grid": {"nx": 8, "ny": 1, "nz": 1},
            "domain": {"lx": 8, "ly": 1, "depth": 0.01},
            "physics": {"f0": 0, "passive_tracers": ["dye"]},
            "free_surface": {"method": "rigid_lid"},
            "initial": {"file": str(tmp_path / "dye.nc")},
            "time": {"dt": 50, "end": 20000, "stepper": "rk3"},
            "output": {"interval": 20000},
        }
    )
    assert last.growth_field == "dye"
    assert last.time.item() == 50 * (member.steps - 1)
    assert np.isfinite(last.dye).all()


def test_a_healthy_run_keeps_no_such_state(basin, tmp_path):
    settings = basin(substeps=40, time={"dt": 96, "end": 192}, output={})
    assert run_to_file(load(settings), tmp_path / "ok.nc").status == "ok"
    assert open_last_state(tmp_path / "ok.nc") is None


def test_a_stored_drift_of_a_member_that_blew_up_reads_as_nan(basin, blow_up, tmp_path):
    member, _ = blow_up(basin())
    stored = shutil.copy(tmp_path / "member.nc", tmp_path / "stored.nc")
    with netCDF4.Dataset(stored, "a") as file:
        file["heat_drift"][...] = file["grid_noise"][...] = 0.0
    with open_member(stored) as opened:
        assert np.isnan([opened.heat_drift, opened.grid_noise]).all()
        assert opened.cost == member.cost > 0
