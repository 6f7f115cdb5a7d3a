"""A run that blows up stops early, says where and when, and keeps what it had."""

import re

import numpy as np
import pytest

import modesplit


def test_too_long_a_step_stops_early_with_its_history(staggering):
    history = modesplit.run(
        {
            "case": "geostrophic_adjustment",
            "grid": {"nx": 32, "ny": 32, "nz": 4, "staggering": staggering},
            "time": {"dt": 7200, "end": "100 days"},
            "output": {"interval": 7200},
        }
    )
    assert history.status == "unstable"
    assert re.search(r"(eta|u|v) is largest at x = .* y = .*, at t = \d+ s", history.reason)
    assert history.sizes["time"] == history.steps < 100
    assert np.isfinite(history.temperature).all()
    assert history.growth_rate > 0


def test_too_few_substeps_blow_up(rough):
    history = modesplit.run(rough(time={"dt": 600}, free_surface={"substeps": 1}))
    assert history.status == "unstable"


@pytest.mark.parametrize("name", ["eta", "u", "v", "temperature", "salinity", "dye"])
def test_one_nan_is_named_with_its_place_and_time(rough, staggering, name):
    def spoil(_time, _span, fields):
        increment = np.zeros_like(fields[name])
        increment[..., 3, 5] = np.nan if name == "eta" else [0, 0, 0, np.nan]
        return {name: increment}

    settings = rough(staggering, physics={"salinity": True, "passive_tracers": ["dye"]})
    history = modesplit.run(settings, actions=[modesplit.Action(spoil, [300])])
    place = "(i = 5, j = 3)" if name == "eta" else "(i = 5, j = 3, k = 3)"
    assert history.status == "unstable"
    assert history.reason.startswith(f"{name} is not finite at x = ")
    assert f"{place}, at t = 300 s" in history.reason


def test_a_dry_layer_is_named(rough):
    outward = 12 * np.sin(2 * np.pi * (np.arange(9) + 0.5) / 9)
    history = modesplit.run(rough(fields={"u": 3 * outward}, time={"dt": 5, "end": 600}))
    assert history.status == "unstable"
    assert "ran dry" in history.reason


def test_an_ocean_at_rest_is_stable_and_has_no_growth(staggering):
    history = modesplit.run({"grid": {"nx": 4, "ny": 4, "nz": 2, "staggering": staggering}})
    assert (history.status, history.growth_rate, history.energy_drift) == ("ok", 0, 0)


def test_growth_rate_shows_the_slow_growth_of_raw_past_its_limit():
    """The rate is that of the larger root of RAW's amplification matrix."""
    gamma, alpha, p = 0.1, 0.53, 0.6
    leap = np.array([1, 2j * p])
    change = gamma * (np.array([1, -2]) + leap)
    matrix = np.array([np.array([0, 1]) + alpha * change, leap + (alpha - 1) * change])
    expected = np.log(np.abs(np.linalg.eigvals(matrix)).max()) / 6000
    history = modesplit.run(
        {
            "case": "inertial_oscillation",
            "physics": {"f0": 1e-4},
            "time": {"dt": 6000, "end": 1.2e6},
        }
    )
    assert history.status == "ok"
    assert history.growth_rate == pytest.approx(expected, rel=1e-6)


SMALL = {
    "grid": {"nx": 6, "ny": 2, "nz": 4},
    "domain": {"lx": 6e4, "ly": 2e4},
    "physics": {"f0": 1e-4},
}
SLOPE = np.array([1000, 930, 710, 440, 580, 860.0]) + np.zeros((2, 1))
WAVE = np.cos(2 * np.pi * np.arange(6) / 6) + np.zeros((2, 1))


@pytest.mark.parametrize(
    "time", [{"stepper": "euler"}, {"stepper": "ab3", "startup": "euler"}], ids=str
)
def test_wind_from_rest_is_no_blow_up(time):
    history = modesplit.run(SMALL | {"time": time | {"end": 6000}, "forcing": {"tau_x": 0.1}})
    assert history.status == "ok"


@pytest.mark.parametrize(("name", "size"), [("heat_flux", 200), ("freshwater_flux", 1e-6)])
def test_forcing_that_sums_to_nothing_is_no_blow_up(write, name, size):
    hours = np.arange(25)
    flux = size * np.sin(2 * np.pi * hours / 24)[:, None, None] * WAVE
    file = write(time=("time", 3600 * hours), **{name: (("time", "y", "x"), flux)})
    assert modesplit.run(SMALL | {"forcing": {"file": file}}).status == "ok"


def test_restoring_that_sums_to_nothing_over_the_column_is_no_blow_up(write):
    target = 10 + np.array([1, 1, -1, -1.0])[:, None, None] * WAVE
    file = write(target_temperature=target, restoring_rate=np.full((2, 6), 1e-5))
    assert modesplit.run(SMALL | {"forcing": {"file": file}}).status == "ok"


def test_compressible_uniform_water_over_a_slope_is_no_blow_up(write):
    history = modesplit.run(
        {
            "grid": SMALL["grid"] | {"vertical": "sigma"},
            "domain": SMALL["domain"] | {"bathymetry": write(depth=SLOPE)},
            "physics": {"equation_of_state": "teos10", "reference_temperature": 2},
            "initial": {"file": write(temperature=np.full((4, 2, 6), 10.0))},
        }
    )
    assert history.status == "ok"


@pytest.mark.parametrize("vertical", ["zstar", "sigma"])
def test_a_resting_stratification_over_slopes_has_no_available_energy(vertical):
    """A constant there would hide any growth beneath it."""
    grid = {"nx": 12, "ny": 12, "nz": 8, "vertical": vertical}
    history = modesplit.run({"case": "seamount", "grid": grid, "time": {"dt": 1, "end": 1}})
    assert abs(history.energy[0]) < 1e-18 * history.reference_potential_energy[0]
