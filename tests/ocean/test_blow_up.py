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
