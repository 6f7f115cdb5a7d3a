"""Chaotic runs are seen to part, and smooth ones are not, however large their phase errors."""

import numpy as np
import pytest

from modesplit_ensemble.execution.member import run_member
from modesplit_ensemble.results.assembly import assemble
from modesplit_ensemble.results.reading import read_points
from modesplit_ensemble.results.verdicts.decorrelation import decorrelated

NO_REFERENCES = {"reference": {"run": False}}
PERTURBED = {"perturbation": {"amplitude": 0.01}}
REPLICAS = PERTURBED | {"sweep": {"replicas": 2}}
WAYS = {
    "errors": PERTURBED,
    "neighbouring steps": PERTURBED | NO_REFERENCES,
    "errors and replicas": REPLICAS,
    "replicas": REPLICAS | NO_REFERENCES,
}
every_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


@pytest.fixture(scope="module")
def shared(new_workspace):
    """One folder, so that the ways of noticing share their runs."""
    return new_workspace()


def compared(workspace, way, sweep, **sections):
    """The comparison and its flag, without the report."""
    document = {"analysis": {"predict": False}, **way, **sections}
    workspace.write_oscillation(**document | {"sweep": sweep | way.get("sweep", {})})
    ensemble = workspace.ensemble()
    ensemble.folder.prepare()
    for member in ensemble.members.values():
        if not ensemble.folder.history(member.id).exists():
            run_member(member.id, member.settings, ensemble.folder, threads=1)
    readings = read_points(ensemble).items()
    digests, errors = ({index: own[part] for index, own in readings} for part in (0, 1))
    comparison = assemble(ensemble, digests, errors, {})
    assert (comparison.status == "ok").all()
    return comparison, decorrelated(comparison, ensemble, digests)


@every_way
def test_lorenz_runs_part_only_after_many_lyapunov_times(shared, way):
    # Differences grow by e in 1.1 time units, once the run has reached the attractor.
    sweep = {"time.end": [1, 40], "time.dt": [0.04, 0.05]}
    _, parted = compared(shared, way, sweep, case="lorenz63", time={})
    assert not parted.sel(end=1).any()
    assert parted.sel(end=40).all()


def test_a_long_lorenz_run_that_comes_to_rest_does_not_part(workspace):
    sections = {"case": "lorenz63", "time": {"end": 40}, "parameters": {"rho": 10}}
    _, parted = compared(workspace, WAYS["replicas"], {"time.dt": [0.05]}, **sections)
    assert not parted.any()


@pytest.mark.parametrize("way", [{}, REPLICAS, {"perturbation": {"amplitude": 0.5}}])
def test_an_oscillation_that_is_out_of_phase_at_every_step_has_not_parted(workspace, way):
    # Leapfrog gains a phase of (ωΔt)²/6 in each radian, which is 1.5 and 2.7 radians here.
    time = {"stepper": "leapfrog", "filter": "none", "end": 100}
    sections = {"time": time, "parameters": {"frequency": 1}}
    comparison, parted = compared(workspace, way, {"time.dt": [0.3, 0.4]}, **sections)
    assert (comparison.time_error > 1).all()
    assert not parted.any()


@pytest.mark.slow
def test_without_reference_runs_only_an_exact_solution_gives_errors(workspace):
    sweep = {"time.dt": [0.05, 0.1]}
    exact = workspace.write_oscillation(sweep=sweep, **NO_REFERENCES).collect()
    assert (exact.error > 0).all()
    assert np.isnan(exact.time_error).all()
    other = workspace.write_oscillation(case="lorenz63", sweep=sweep, **NO_REFERENCES).collect()
    assert np.isnan(other.error).all()
    assert (other.status == "ok").all()
    assert (other.reason == "").all()
    assert len(workspace.member_times()) == 4
    assert (workspace.results / "report.html").exists()


@pytest.mark.slow
@every_way
def test_a_nonlinear_adjustment_has_not_parted_although_a_long_step_is_far_off(shared, way):
    sections = {
        "case": "geostrophic_adjustment",
        "grid": {"nx": 16, "ny": 16, "nz": 4},
        "time": {"end": "90 h"},
    }
    sweep = {"time.dt": ["5 min", "10 min", "60 min"]}
    comparison, parted = compared(shared, way, sweep, **sections)
    assert not (comparison.time_error.sel(dt=3600) < 0.25).any()
    assert not parted.any()


@pytest.mark.verify
@every_way
def test_the_eddies_of_a_channel_part(shared, way):
    sections = {
        "case": "baroclinic_channel",
        "grid": {"nx": 32, "ny": 32, "nz": 6},
        "domain": {"lx": "128 km", "ly": "128 km"},
        "parameters": {"front_width": "16 km"},
        "forcing": {"sponge_width": "16 km", "sponge_time": "2 days"},
        "time": {"stepper": "rk3", "end": "60 days"},
    }
    _, parted = compared(shared, way, {"time.dt": ["24 min", "48 min"]}, **sections)
    assert parted.all()
