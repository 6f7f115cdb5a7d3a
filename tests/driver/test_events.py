"""Records, means, series and held sources, through whole runs."""

import time

import numpy as np
import pytest
import xarray as xr
import xgcm

import modesplit
from modesplit.configuration.experiment import load
from modesplit.runs.planning import plan


@pytest.mark.parametrize(("dt", "steps"), [(0.1, 30), (0.05, 60), (0.025, 120)])
def test_time_axes_are_identical_and_no_step_is_a_sliver(ramp, dt, steps):
    history = modesplit.run(ramp(time={"dt": dt, "end": 3}, output={"interval": 0.3}))
    assert history.time.values.tolist() == [3 * n / 10 for n in range(11)]
    assert (history.steps, history.dt_effective) == (steps, dt)
    np.testing.assert_allclose(history.real_part, history.time, rtol=1e-13)


def test_no_mean_is_empty(ramp):
    history = modesplit.run(ramp(time={"dt": 0.01, "end": 0.9}, output={"mean_interval": 0.03}))
    edges = [3 * n / 100 for n in range(31)]
    assert history.time_mean_bounds.values.T.tolist() == [edges[:-1], edges[1:]]
    assert history.steps == 90
    np.testing.assert_allclose(history.real_part_mean, history.time_mean, rtol=1e-13)


def test_means_are_trapezoidal_over_uneven_steps(sea):
    """The records are at every step, so they give the same sum."""
    output = {"interval": [500, 700, 1300, 1500, 2100], "mean_interval": 1500}
    history = modesplit.run(sea(time={"end": 2500}, output=output))
    assert history.steps == 6
    for n, (start, stop) in enumerate([(0, 1500), (1500, 2500)]):
        for name in ("eta", "u", "w"):
            expected = history[name].sel(time=slice(start, stop)).integrate("time") / (stop - start)
            np.testing.assert_allclose(history[f"{name}_mean"][n], expected, rtol=1e-11, atol=1e-18)
    assert history.u_mean.cell_methods == "time_mean: mean"
    assert history.u_mean.dims == ("time_mean", "z", "y", "x_f")
    assert history.time_mean.attrs["bounds"] == "time_mean_bounds"
    assert "X" in xgcm.Grid(history, padding="fill").axes


def test_a_time_mean_leaves_the_series_of_its_name_alone(patch):
    history = modesplit.run(patch(output={"mean_interval": 0.5}))
    assert history.tracer_mean.dims == ("time",)
    np.testing.assert_allclose(history.tracer_time_mean.mean(["y", "x"]), history.tracer_mean[0])


def test_the_plan_foretells_intervals_that_do_not_divide(oscillation):
    output = {"interval": ["0.9 s", 0.25, 7], "mean_interval": 0.4, "series_interval": 0.3}
    settings = load(oscillation(output=output))
    history, planned = modesplit.run(settings), plan(settings)
    assert planned.times == history.time.values.tolist() == [0, 0.25, 0.9, 1]
    assert planned.series_times == history.time_series.values.tolist() == [0, 0.3, 0.6, 0.9, 1]
    assert planned.mean_edges == [0, 0.4, 0.8, 1]
    assert planned.steps == history.steps == 3 + 1 + 1 + 2 + 2 + 1 + 1
    assert history.amplitude.dims == ("time_series",)
    np.testing.assert_allclose(history.real_part, np.cos(history.time), atol=1e-6)
    xr.testing.assert_equal(history, modesplit.run(load(settings)))


@pytest.mark.parametrize("stepper", ["leapfrog", "rk3"])
def test_sources_are_held_at_the_middle_of_each_interval(ramp, stepper):
    parameters = {"source": 0, "source_amplitude": 1, "source_period": 2 * np.pi}
    schemes = {"stepper": stepper, "physics_interval": 0.4}
    history = modesplit.run(ramp(parameters=parameters, time=schemes))
    expected = np.dot([0.4, 0.4, 0.2], np.cos([0.2, 0.6, 0.9]))
    assert history.real_part[-1] == pytest.approx(expected, rel=1e-13)


def test_a_physics_interval_without_sources_cuts_no_step(oscillation):
    with pytest.warns(UserWarning, match="time.physics_interval has no effect"):
        assert modesplit.run(oscillation(time={"physics_interval": 0.03})).steps == 10


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"output": {"interval": 1e-9}}, r"output.interval: .* 1e\+09 times"),
        ({"output": {"mean_interval": 1e-300}}, "output.mean_interval: .*check its unit"),
        ({"time": {"physics_interval": 1e-8}}, "time.physics_interval: "),
        ({"time": {"dt": 1e-320}}, "time.dt: "),
        ({"time": {"end": 1e-20}}, "time.end: the clock needs"),
        ({"output": {"interval": 0}}, "output.interval: must be above 0"),
        ({"output": {"series_interval": [1, -1]}}, "series_interval: times must be at least 0"),
        ({"checkpoint": {"interval": [[1]]}}, "checkpoint.interval: expected a number"),
        ({"output": {"interval": ["1 km"]}}, "output.interval: cannot read '1 km'"),
    ],
)
def test_an_absurd_schedule_is_refused_at_once(ramp, sections, message):
    began = time.process_time()
    for refuser in (modesplit.run, lambda settings: plan(load(settings))):
        with pytest.raises(modesplit.InputError, match=message):
            refuser(ramp(**sections))
    assert time.process_time() - began < 2
