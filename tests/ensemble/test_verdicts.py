"""Schemes are judged against their baseline: first on given numbers, then on Lorenz-63."""

from itertools import combinations

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import modesplit
from modesplit_ensemble.results.alignment import sweep_coordinates
from modesplit_ensemble.results.verdicts.judgement import Verdict, with_verdicts

STEPS = {"time.dt": [0.1, 0.2], "replicas": 3}
ENERGIES = [[10.0, 10.2, 9.9], [12.1, 11.8, 12.3]]


def planned(workspace, sweep, **sections):
    common = {"perturbation": {"amplitude": 0.1}, "reference": {"run": False}, "sweep": sweep}
    return workspace.write_oscillation(case="lorenz63", **common | sections).ensemble()


def judged(ensemble, samples=None, status="ok", time_error=1.0, **measures):
    """The verdicts on a comparison that holds the given samples and users' measures."""
    sweep = ensemble.sweep
    names = [axis.name for axis in sweep.axes]

    def over_the_sweep(values, **attributes):
        return xr.Variable(names, np.broadcast_to(values, sweep.shape), attributes)

    members = [point.member.id if point.member else "" for point in ensemble.points.values()]
    variables = {
        "status": over_the_sweep(status),
        "member": over_the_sweep(np.reshape(members, sweep.shape)),
        "time_error": over_the_sweep(time_error),
        "decorrelated": over_the_sweep(time_error > 0.5),
    }
    variables |= {name: over_the_sweep(own, origin="user") for name, own in measures.items()}
    for name, own in (samples or {}).items():
        variables[name] = over_the_sweep(np.mean(own, axis=-1), samples=f"{name}_samples")
        variables[f"{name}_samples"] = xr.Variable((*names, "statistics_sample"), own)
    return with_verdicts(xr.Dataset(variables, sweep_coordinates(sweep.axes, [])), ensemble)


def test_a_measure_with_replicas_gets_welchs_interval_relative_to_the_baseline(workspace):
    comparison = judged(planned(workspace, STEPS), heat=ENERGIES)
    expected = stats.ttest_ind(*ENERGIES[::-1], equal_var=False).confidence_interval()
    verdict = Verdict.of(comparison.sel(dt=0.2), "heat")
    assert (verdict.low, verdict.high) == pytest.approx(np.divide(expected, np.mean(ENERGIES[0])))
    assert verdict.change == pytest.approx(36.2 / 30.1 - 1)
    assert comparison.heat_verdict.values.tolist() == ["the baseline", "differs"]
    assert verdict.words(0.5) == "the same within 26%"
    assert comparison.is_baseline.values.tolist() == [True, False]
    assert set(comparison.baseline.values) == {"dt = 0.1 s"}


def test_the_replicas_of_a_smooth_flow_are_compared_in_pairs(workspace):
    heat = [[5.0, 10.0, 15.0], [5.1, 10.2, 15.1]]
    comparison = judged(planned(workspace, STEPS), time_error=1e-3, heat=heat)
    verdict = Verdict.of(comparison.sel(dt=0.2), "heat")
    expected = stats.ttest_rel(*heat[::-1]).confidence_interval()
    assert (verdict.low, verdict.high) == pytest.approx(np.divide(expected, 10))


@pytest.mark.parametrize("sweep", [{}, {"perturbation.seed": [0, 1]}], ids=["one", "two copies"])
def test_one_run_without_samples_decides_only_in_a_smooth_flow(workspace, sweep):
    ensemble = planned(workspace, sweep | {"time.dt": [0.1, 0.2]}, perturbation={"amplitude": 0})
    smooth, chaotic = (judged(ensemble, time_error=e, heat=[10.0, 10.5]) for e in (1e-3, 1.0))
    assert smooth.heat_verdict.sel(dt=0.2) == "the same within 5%"
    assert chaotic.heat_verdict.sel(dt=0.2) == "too few replicas: about 3 are needed"


def test_a_mean_near_zero_is_judged_against_the_standard_deviation(workspace):
    noise = np.random.default_rng(0).normal(0, 0.5, (2, 3, 20))
    samples = {"mean_x": noise, "variance_x": 64 + 0 * noise, "eddy_kinetic_energy": 3 + noise}
    comparison = judged(planned(workspace, STEPS), samples, nothing=0.0, failed=np.nan)
    assert comparison.judged == "eddy_kinetic_energy mean_x variance_x nothing"
    own = comparison.sel(dt=0.2)
    assert own.mean_x_change == pytest.approx((noise[1].mean() - noise[0].mean()) / 8)
    assert Verdict.of(own, "mean_x").kind() == "same"
    assert own.nothing_verdict == "the same within 0%"


def test_the_default_baseline_is_the_shortest_step_of_the_first_scheme_that_finished(workspace):
    sweep = {"time.dt": [0.2, 0.1], "time.stepper": ["euler", "rk3", "rk4"]}
    status = [["unstable", "ok", "ok"], ["unstable", "ok", "ok"]]
    comparison = judged(planned(workspace, sweep), status=status, heat=1.0)
    assert set(comparison.baseline.values.flat) == {"dt = 0.1 s, stepper = rk3"}
    assert (comparison.heat_verdict.sel(stepper="euler") == "not judged").all()


def test_each_problem_is_judged_against_its_own_baseline(workspace):
    ensemble = planned(workspace, {"time.dt": [0.1, 0.2], "parameters.rho": [28, 40]})
    comparison = judged(ensemble, heat=[[1.0, 4.0], [1.5, 5.0]])
    assert comparison.heat_change.values.tolist() == [[0, 0], [0.5, 0.25]]


def test_nothing_is_judged_against_a_baseline_that_blew_up(workspace):
    ensemble = planned(workspace, STEPS, statistics={"baseline": {"time.dt": 0.2}})
    comparison = judged(ensemble, status=[["ok"] * 3, ["ok", "unstable", "ok"]], heat=ENERGIES)
    assert (comparison.heat_verdict == "not judged").all()
    assert "dt = 0.2 s, blew up in 1 of 3 replicas" in comparison.baseline_note.values[0]


@pytest.mark.slow
@pytest.mark.parametrize("sweep", [{}, {"replicas": 3}], ids=["one replica", "three replicas"])
def test_a_real_change_of_the_lorenz_climate_is_found(workspace, sweep):
    # The mean of z lies about 4.4 below rho, so it rises by half from rho = 28 to 40.
    sections = {
        "time": {"dt": 0.02, "end": 60},
        "statistics": {"start": 20, "baseline": {"parameters.rho": 28}},
        "analysis": {"predict": False},
    }
    planned(workspace, {"parameters.rho": [28, 40]} | sweep, **sections)
    own = workspace.collect().sel(rho=40)
    assert own.mean_lorenz_z_verdict == "differs"
    assert own.mean_lorenz_z_change == pytest.approx(12 / 23.6, abs=0.05)


@pytest.fixture(scope="module")
def lorenz_samples():
    """The samples of 60 runs that differ only in their start, so that every alarm is false."""
    settings = {"case": "lorenz63", "time": {"dt": 0.025, "end": 75}, "statistics": {"start": 25}}
    starts = ({"perturbation": {"amplitude": 3, "seed": seed}} for seed in range(60))
    runs = [modesplit.run(settings | start) for start in starts]
    names = [f"{moment}_lorenz_{axis}" for moment in ("mean", "variance") for axis in "xyz"]
    return {name: np.array([run[f"{name}_samples"] for run in runs]) for name in names}


@pytest.mark.slow
@pytest.mark.parametrize("replicas", [1, 3])
def test_lorenz_gives_about_one_false_alarm_in_twenty(workspace, lorenz_samples, replicas):
    # Each pair of disjoint groups of runs stands as two schemes of a problem of its own.
    pairs = np.array([*combinations(np.arange(60).reshape(-1, replicas), 2)])
    pairs = np.random.default_rng(0).permutation(pairs)[:190]
    sweep = {"parameters.initial_x": [*range(len(pairs))], "time.dt": [0.1, 0.2]}
    ensemble = planned(workspace, sweep | {"perturbation.seed": [*range(replicas)]})
    comparison = judged(ensemble, {name: own[pairs] for name, own in lorenz_samples.items()})
    other = comparison.sel(dt=0.2)
    rates = {
        name: float(((other[f"{name}_change_low"] > 0) | (other[f"{name}_change_high"] < 0)).mean())
        for name in lorenz_samples
    }
    print(f"False alarms with {replicas} replicas: {rates}")
    # The pairs share their runs, so the rates scatter more than those of independent trials.
    assert 0 < np.mean([*rates.values()]) < 0.075
    assert max(rates.values()) < 0.125
