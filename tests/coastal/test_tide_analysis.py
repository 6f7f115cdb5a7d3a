"""The harmonic analysis, and the tide that an open edge lets in."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.errors import StoppedError
from modesplit.runs.execution import run_to_file
from modesplit.runs.planning import plan
from modesplit.statistics.harmonics import Constituents, HarmonicSums
from modesplit_ensemble import plots, run_ensemble

HOUR, LENGTH, DEPTH = 3600.0, 100e3, 20.0
CHANNEL = {
    "grid": {"nx": 20, "ny": 2, "nz": 2},
    "domain": {"lx": LENGTH, "ly": 10e3, "depth": DEPTH, "open_edges": ["west"]}
    | {"x_boundary": "wall", "y_boundary": "wall"},
    "physics": {"linear": True},
    "tides": [{"period": "12.42 h", "amplitude": "0.1 m", "phase": 40}],
    "time": {"dt": 300, "end": "2 days"},
}
LATER = {"tides": {"constituents": CHANNEL["tides"], "analysis_start": "22 h"}}


def constituents(hours, span):
    names = [f"{own} h" for own in hours]
    return Constituents(names, HOUR * np.array(hours), 1000.0, 0.0, span * HOUR, np.ones((1, 1)))


def test_the_fit_recovers_constituents_from_uneven_samples():
    fit, times = HarmonicSums(constituents([12.42, 24], 40)), 40 * HOUR * np.linspace(0, 1, 50) ** 2
    for time in times:
        angles = 2 * np.pi * (time + 1000) / HOUR / np.array([12.42, 24])
        fit.add(time, np.full((1, 1), 3 + [0.5, 0.2] @ np.cos(angles - [1, 4])), weight=time)
    assert fit.amplitudes().ravel() == pytest.approx([0.5 * np.exp(1j), 0.2 * np.exp(4j)])


def test_m2_and_s2_need_a_fortnight_to_be_separated():
    hours = [12.4206, 12, 23.9345]
    assert constituents(hours, 14.8 * 24).notice() == ""
    short = constituents(hours, 14.7 * 24)
    assert short.separable() == [0, 2]
    assert "too short to separate 12 h." in short.notice()
    assert "at least 14.8 days" in short.notice()


def test_steps_that_alias_the_tide_give_no_numbers():
    fit = HarmonicSums(constituents([12], 120))
    for step in range(20):
        fit.add(6 * HOUR * step, np.ones((1, 1)), 1.0)
    assert np.isnan(fit.amplitudes()).all()


def test_a_run_that_ends_within_its_ramp_is_told_so_beforehand():
    settings = resolve(CHANNEL | {"time": {"dt": 300, "end": "10 h"}})
    assert any("too short to separate M2" in line for line in plan(settings).notes)


def standing_wave(x):
    """A wave of half the outside's amplitude comes in, and the head sends it back out."""
    k = 2 * np.pi / (12.42 * HOUR) / np.sqrt(9.81 * DEPTH)
    return 0.1 * np.cos(k * (LENGTH - x)), 40 + np.degrees(k * LENGTH)


@pytest.mark.slow
@pytest.mark.parametrize("staggering", "AC")
def test_the_head_of_a_channel_has_the_outside_amplitude_a_crossing_later(staggering):
    history = modesplit.run(
        CHANNEL | LATER | {"grid": CHANNEL["grid"] | {"staggering": staggering}}
    )
    amplitude, phase = standing_wave(history.x.to_numpy())
    tide = history.sel(constituent="M2").isel(y=0)
    assert tide.tide_amplitude.to_numpy() == pytest.approx(amplitude, rel=0.02)
    assert tide.tide_phase.to_numpy() == pytest.approx(phase, abs=1.0)
    assert history.tide_rms_amplitude == pytest.approx(np.sqrt(np.mean(amplitude**2)), rel=0.01)


@pytest.mark.slow
def test_the_analysis_keeps_its_bits_across_restarts(tmp_path):
    tides = {"constituents": [{"period": "1 h", "amplitude": 0.1}], "ramp": 1000}
    settings = resolve(CHANNEL | {"tides": tides, "time": {"dt": 300, "end": 6000}})
    run_to_file(settings, tmp_path / "whole.nc")
    for steps in (2, 2, 9):
        stops = iter([False] * (steps - 1) + [True])
        with pytest.raises(StoppedError):
            run_to_file(settings, tmp_path / "broken.nc", stop=stops.__next__)
    run_to_file(settings, tmp_path / "broken.nc")
    whole, broken = (xr.load_dataset(tmp_path / f"{name}.nc") for name in ("whole", "broken"))
    assert whole.tide_rms_amplitude > 0
    for name in ("tide_amplitude", "tide_phase", "tide_rms_amplitude"):
        xr.testing.assert_identical(whole[name], broken[name])


@pytest.mark.slow
def test_a_sweep_compares_the_tide(tmp_path):
    sweep = {"time.dt": [900, 1800], "grid.nx": [10, 20]}
    comparison = run_ensemble(
        CHANNEL | LATER | {"sweep": sweep, "output": {"directory": str(tmp_path)}}, cores=1
    )
    amplitude, _ = standing_wave(comparison.x.to_numpy())
    fine = comparison.sel(nx=20, constituent="M2")
    assert fine.tide_amplitude.sel(dt=900)[0].to_numpy() == pytest.approx(amplitude, rel=0.02)
    assert 0 < fine.tide_error.sel(dt=900) < fine.tide_error.sel(dt=1800) < 0.1
    assert plots.tide(comparison).axes
    assert "Cotidal chart" in next(tmp_path.rglob("report.html")).read_text()
