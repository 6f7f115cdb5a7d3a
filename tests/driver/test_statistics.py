"""The window of the statistics: its settings, its samples, and runs that stop and go on."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.errors import InputError, StoppedError
from modesplit.runs.execution import run_to_file
from modesplit.runs.identity import run_key
from modesplit.runs.planning import reference_settings
from modesplit.statistics.running_means import Trail


def statistics_of(run):
    scalars = [name for name in run.data_vars if "samples" in run[name].attrs]
    return run[[*scalars, *run.statistics_variables.split()]].drop_attrs(deep=False)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"start": 1}, "statistics.start: 1 s is not before time.end"),
        ({"start": -1}, "statistics.start: must be at least 0"),
        ({"interval": 0}, "statistics.interval: must be above 0"),
        ({"eddies": "zonl"}, "did you mean 'zonal'"),
        ({"baseline": "leapfrog"}, "statistics.baseline: expected settings with values"),
        ({"baseline": {"time.dt": 1, "time": {"dt": 2}}}, "time.dt is given twice"),
    ],
)
def test_bad_settings_are_refused(oscillation, section, message):
    with pytest.raises(InputError, match=message):
        load(oscillation(statistics=section))


def test_only_the_window_tells_runs_apart(oscillation):
    def key(**section):
        return run_key(load(oscillation(statistics=section)))

    assert key(start=None) == run_key(load(oscillation())) != key() != key(start=0.5)
    assert key(baseline={"time.dt": 0.1}) == key(start=0) == key()
    assert not reference_settings(load(oscillation(statistics={})), 0.01).statistics.is_on


@pytest.mark.parametrize("dt", [0.01, 0.007])
def test_the_moments_of_a_cosine(oscillation, dt):
    """The start lies between two steps."""
    start, end = 1.2345, 9.0
    run = modesplit.run(oscillation(time={"dt": dt, "end": end}, statistics={"start": start}))
    edges = np.linspace(start, end, 33)
    means = np.diff(np.sin(edges)) / np.diff(edges)
    squares = 0.5 + np.diff(np.sin(2 * edges)) / (4 * np.diff(edges))
    variances = squares - 2 * means * means.mean() + means.mean() ** 2
    np.testing.assert_allclose(run.statistics_sample, (edges[1:] + edges[:-1]) / 2)
    for name, parts in (("mean_real_part", means), ("variance_real_part", variances)):
        assert run[name].item() == pytest.approx(parts.mean(), abs=1e-5)
        np.testing.assert_allclose(run[run[name].samples], parts, atol=2e-4)


def test_a_window_shorter_than_a_step(ramp):
    assert modesplit.run(ramp(statistics={"start": 0.98})).mean_real_part == pytest.approx(0.99)


def test_samples_at_a_chosen_interval(ramp):
    """Of y = t, the trapezoidal rule on 0, ½ and 1 gives a variance of 1/8."""
    run = modesplit.run(ramp(statistics={"interval": 0.5}))
    assert run.variance_real_part.item() == pytest.approx(1 / 8)


def test_a_trail_stays_short_and_even():
    trail = Trail(24)
    for span in range(1, 10_001):
        if trail.is_due(span):
            trail.leave([span])
        assert len(trail.marks) <= 24
    assert np.diff([0, *np.ravel(trail.marks), 10_000]).max() < 10_000 / 7


def test_a_run_that_blows_up_has_none(oscillation, sea):
    growing = oscillation(time={"stepper": "euler", "dt": 2, "end": 100}, statistics={})
    for settings in (growing, sea(time={"dt": 4e4, "end": 4e6}, statistics={})):
        run = modesplit.run(settings, threads=1)
        assert run.status == "unstable"
        assert all(own.isnull().all() for own in statistics_of(run).data_vars.values())


def test_they_leave_the_run_as_it_is(sea):
    settings = sea(forcing={"heat_flux": 100, "restoring_time": 1e5})
    plain = modesplit.run(settings, threads=1)
    watched = modesplit.run(settings | {"statistics": {"start": 1000}}, threads=1)
    xr.testing.assert_equal(watched[list(plain.data_vars)], plain)


def test_a_tracers_mean_keeps_its_total(patch):
    run = modesplit.run(patch(statistics={"start": 0.25}), threads=1)
    assert run.mean_tracer.mean().item() == pytest.approx(run.tracer_mean[0].item(), rel=1e-12)
    assert run.variance_tracer.min() >= 0 < run.variance_tracer.max()


@pytest.mark.parametrize("stop_after", [3, 40])
@pytest.mark.parametrize("kind", ["sea", "oscillation"])
def test_a_resumed_and_extended_run_gives_the_same_bits(request, tmp_path, kind, stop_after):
    build, dt = request.getfixturevalue(kind), 600 if kind == "sea" else 0.125
    path, log = tmp_path / "run.nc", []

    def lasting(steps):
        sections = {"statistics": {"start": 5.5 * dt}, "checkpoint": {"interval": 100 * dt}}
        return load(build(time={"dt": dt, "end": steps * dt}, **sections))

    steps = iter(range(1, 100))
    with pytest.raises(StoppedError):
        run_to_file(lasting(45), path, stop=lambda: next(steps) == stop_after)
    for length in (45, 60):
        run_to_file(lasting(length), path, log=log.append)
        whole = modesplit.run(lasting(length), threads=1)
        xr.testing.assert_identical(statistics_of(xr.load_dataset(path)), statistics_of(whole))
    assert sum(line.startswith("resumed") for line in log) == 2
