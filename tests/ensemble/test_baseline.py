"""The baseline and the reference runs are settled before any member runs."""

import pytest

from modesplit.errors import InputError
from modesplit_ensemble.sweep.baseline import judged_together, named_schemes

SWEEP = {
    "time.stepper": ["leapfrog", "rk3"],
    "time.dt": ["10 min", "20 min"],
    "exclude": {"time.stepper": "leapfrog", "time.dt": "20 min"},
}


def planned(workspace, baseline, sweep=SWEEP):
    return workspace.write(statistics={"baseline": baseline}, sweep=sweep).ensemble()


def baselines(ensemble):
    groups = judged_together(ensemble.sweep)
    return [[scheme.first for scheme in named_schemes(ensemble.sweep, own)] for own in groups]


@pytest.mark.parametrize(
    "baseline",
    [
        {"time.stepper": "rk3", "time.dt": "1200 s"},
        {"time": {"stepper": "rk3", "dt": 1200}},
        {"time.stepper": "rk3", "time.dt": "20 min", "grid.nx": 8},
    ],
)
def test_a_baseline_is_read_as_the_settings_are(workspace, baseline):
    assert baselines(planned(workspace, baseline)) == [[(1, 1)]]


@pytest.mark.parametrize(
    ("baseline", "cause"),
    [
        ({"time.stepper": "rk3"}, "2 schemes of the sweep match it; pick one by time.dt"),
        ({"time.dt": "15 min"}, "no run has this time.dt; the sweep has 600 s and 1200 s"),
        ({"grid.nx": 16}, "no run has this grid.nx, and the sweep does not vary it"),
        ({"time.stepper": "leapfrog", "time.dt": "20 min"}, "names a point that is skipped"),
        ({"time.steper": "rk3"}, "did you mean 'stepper'"),
        ({"time.dt": "10 m"}, "time.dt: cannot read"),
        ({"perturbation.seed": 0}, "replicas are taken together"),
    ],
)
def test_a_baseline_that_is_not_one_scheme_is_refused(workspace, baseline, cause):
    with pytest.raises(InputError, match=rf"tiny.yaml: .*baseline: .*{cause}") as refusal:
        planned(workspace, baseline)
    assert len(str(refusal.value).splitlines()) == 1
    assert not workspace.results.exists()


def test_values_that_never_go_together_are_refused(workspace):
    sweep = {"together": {"time.stepper": ["leapfrog", "rk3"], "time.dt": [600, 1200]}}
    with pytest.raises(InputError, match="no scheme of the sweep combines"):
        planned(workspace, {"time.stepper": "rk3", "time.dt": 600}, sweep)


@pytest.mark.parametrize(
    ("key", "values"), [("physics.f0", [1e-4, 2e-4]), ("grid.staggering", "AC")]
)
def test_each_problem_and_grid_has_its_own_baseline_unless_one_is_named(workspace, key, values):
    sweep = {key: [*values], "time.dt": [600, 1200]}
    assert baselines(planned(workspace, {"time.dt": 600}, sweep)) == [[(0, 0)], [(1, 0)]]
    assert baselines(planned(workspace, {"time.dt": 600, key: values[1]}, sweep)) == [[(1, 0)]]


def test_another_baseline_changes_the_comparison_but_no_member(workspace):
    first, second = (planned(workspace, {"time.stepper": "rk3", "time.dt": s}) for s in (600, 1200))
    assert first.members.keys() == second.members.keys()
    assert first.fingerprint != second.fingerprint


def test_the_baseline_cannot_be_swept(workspace):
    with pytest.raises(InputError, match="is the same for the whole ensemble"):
        workspace.write(sweep={"statistics.baseline.time.dt": [600, 1200]}).ensemble()


def test_reference_runs_can_be_turned_off(workspace):
    workspace.write(sweep=SWEEP)
    assert len(workspace.ensemble().members) > 3
    assert len(workspace.ensemble("reference.run=false").members) == 3
    with pytest.raises(InputError, match="reference: refine asks for a finer run"):
        workspace.ensemble("reference.run=false", "reference.refine=2")
