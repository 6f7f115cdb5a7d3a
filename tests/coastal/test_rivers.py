"""Rivers add exactly their water, heat and salt, under every scheme."""

import copy

import numpy as np
import pytest

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.driver.simulation import Simulation
from modesplit_ensemble import run_ensemble

SCHEMES = ["roms", "croco", "nemo_leapfrog", "nemo_rk3", "mitgcm", "mom6", "oceananigans"]
END, VOLUME = 1200.0, 12e3 * 8e3 * 20
BASIN = {
    "case": "river_plume",
    "grid": {"nx": 6, "ny": 4, "nz": 3, "stretching": 5},
    "domain": {"lx": 12e3, "ly": 8e3},
    "time": {"dt": 100, "end": END},
    "output": {"variables": ["eta", "temperature", "salinity"]},
}
MOUTH = {"x": "5 km", "y": "1 km"}
FLOOD = [[200, 0], [500, 3000], [900, 0]]  # It begins after a multistep scheme has started.


def run(rivers, **sections):
    merged = {name: BASIN.get(name, {}) | own for name, own in sections.items()}
    history = modesplit.run(BASIN | merged | {"rivers": rivers})
    assert history.attrs["status"] == "ok"
    return history


def gain(history, name):
    return float(history[name][-1] - history[name][0])


def test_two_rivers_in_one_cell_bring_their_water_heat_salt_and_dye():
    warm = MOUTH | {"discharge": "1500 m3/s", "temperature": 25, "tracers": {"dye": 2}}
    brackish = {"i": 2, "j": 0, "discharge": 500, "temperature": 4, "salinity": 8}
    physics = {"passive_tracers": ["dye"], "rho0": 1000, "heat_capacity": 4000}
    history = run([warm, brackish], physics=physics)
    assert gain(history, "volume") == pytest.approx(2000 * END, abs=1e-12 * VOLUME)
    assert gain(history, "heat_content") == pytest.approx(4e6 * (1500 * 25 + 500 * 4) * END, 1e-10)
    assert gain(history, "salt_content") == pytest.approx(500 * 8 * END, abs=35e-12 * VOLUME)
    assert gain(history, "dye_content") == pytest.approx(1500 * 2 * END, 1e-12)
    assert history.salinity[-1].min("z").argmin(...) == {"y": 0, "x": 2}


@pytest.mark.slow
@pytest.mark.parametrize("staggering", "AC")
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_flood_of_sea_water_leaves_the_sea_uniform(scheme, staggering):
    river = MOUTH | {"discharge": FLOOD, "salinity": 35}
    history = run([river], time={"scheme": scheme}, grid={"staggering": staggering})
    np.testing.assert_allclose(history.salinity[-1], 35, rtol=1e-13)
    np.testing.assert_allclose(history.temperature[-1], history.temperature[0], rtol=1e-13)
    assert gain(history, "volume") == pytest.approx(3000 * 700 / 2, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_budgets_close_with_rain_on_a_changing_river(scheme):
    river = MOUTH | {"discharge": FLOOD, "temperature": [[0, 5], [END, 20]]}
    history = run([river], time={"scheme": scheme}, forcing={"freshwater_flux": 1e-6})
    assert abs(gain(history, "salt_content")) < 35e-12 * VOLUME
    for name in ("volume_drift", "heat_drift", "salt_drift"):
        assert abs(history[name]) < 1e-12


@pytest.mark.parametrize("time", [{"stepper": "rk3"}, {"stepper": "leapfrog", "filter": "ra"}])
def test_one_column_is_diluted_as_a_tank_is_however_thin_its_top_layer(time):
    """A step brings over 1,000 times the top layer's volume. S = S₀ V₀ / (V₀ + ∫Q dt)."""
    grid = {"nx": 1, "ny": 1, "thicknesses": [1e-6, 10, 10], "stretching": 1}
    river = MOUTH | {"discharge": [[0, 0], [END, 4800]], "temperature": 0}
    history = run([river], grid=grid, time=time)
    share = VOLUME / (VOLUME + 4800 * END / 2)
    np.testing.assert_allclose(history.salinity[-1], 35 * share, rtol=1e-12)
    np.testing.assert_allclose(history.temperature[-1], history.temperature[0] * share, rtol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["nemo_leapfrog", "mom6"])
def test_a_restart_gives_the_same_bits(scheme):
    river = MOUTH | {"discharge": FLOOD, "temperature": 4}
    settings = resolve(BASIN | {"rivers": [river], "time": {"scheme": scheme}})
    whole, resumed = Simulation(settings, 1), Simulation(settings, 1)
    for _ in range(3):
        whole.step(100.0)
    resumed.restore(copy.deepcopy(whole.snapshot()))
    for simulation in (whole, resumed) * 2:
        simulation.step(100.0)
    names = ("eta", "temperature", "salinity")
    np.testing.assert_equal(resumed.fields(names), whole.fields(names))


@pytest.mark.slow
@pytest.mark.parametrize("staggering", "AC")
@pytest.mark.parametrize("north", [True, False])
def test_the_plume_follows_the_coast_as_a_kelvin_wave_does(north, staggering):
    history = modesplit.run(
        {
            "case": "river_plume",
            "grid": {"staggering": staggering},
            "physics": {"f0": 1e-4 if north else -1e-4},
            "output": {"variables": ["salinity"], "interval": "6 h"},
        }
    )
    volume, salt = history.volume, history.salt_content
    assert gain(history, "volume") == pytest.approx(1500 * 3 * 86400, abs=1e-12 * float(volume[0]))
    np.testing.assert_allclose(salt, salt[0], rtol=1e-12)
    assert 0 <= history.salinity.min() <= history.salinity.max() <= 35 * (1 + 1e-12)
    fresh = (35 - history.salinity[-1]).sum(["z", "y"])
    east, west = fresh.where(fresh.x > 45e3).sum(), fresh.where(fresh.x < 37e3).sum()
    assert (east / west if north else west / east) > 3


@pytest.mark.verify
def test_the_swing_of_the_tides_energy_is_not_taken_for_growth(tmp_path):
    comparison = run_ensemble(
        {
            "case": "shelf",
            "grid": {"nx": 24, "ny": 12, "nz": 8},
            "time": {"end": "27 h", "filter": "ra"},
            "output": {"directory": str(tmp_path)},
            "sweep": {"time.dt": ["12 min", "24 min"]},
        },
        cores=1,
    )
    assert comparison.status.values.tolist() == ["ok", "ok"]
    assert comparison.warning.values.tolist() == ["", ""]
    assert abs(comparison.salt_drift).max() < 1e-12
