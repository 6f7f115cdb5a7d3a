"""Which settings make the same run, share a reference, or make no sense."""

import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.runs.identity import run_key
from modesplit.runs.planning import kernel_key, reference_settings

RK3, LEAPFROG = {"stepper": "rk3"}, {"stepper": "leapfrog", "filter": "none"}


@pytest.mark.filterwarnings("ignore:.*no effect")
@pytest.mark.parametrize(
    ("change", "ignored_by", "heeded_by"),
    [
        ({"chi": 0.3}, {"stepper": "ab3"}, {"stepper": "ab2"}),
        ({"startup": "euler"}, RK3, {"stepper": "lf_am3"}),
        ({"gamma": 0.2}, LEAPFROG | {"filter": "hora"}, LEAPFROG | {"filter": "ra"}),
        ({"alpha": 0.6}, LEAPFROG | {"filter": "ra"}, LEAPFROG | {"filter": "raw"}),
        ({"beta": 0.2}, LEAPFROG | {"filter": "raw"}, LEAPFROG | {"filter": "hora"}),
        ({"coupling": "impulse"}, RK3, LEAPFROG),
        ({"stiff_substeps": 3}, RK3, RK3 | {"stiff": "substeps"}),
        ({"dt": 0.105}, {"end": 1}, {"end": 2.1}),
        ({"dt": 0.105}, {"end": 1}, {"end": 2.1, "courant": 5}),
    ],
)
def test_keys_are_equal_exactly_when_the_runs_are(oscillation, change, ignored_by, heeded_by):
    parameters = {"damping": 0.5, "source_amplitude": 1}
    for time, same in ((ignored_by, True), (heeded_by, False)):
        one, other = (oscillation(time=t, parameters=parameters) for t in (time, time | change))
        assert (run_key(load(one)) == run_key(load(other))) is same
        assert modesplit.run(one).equals(modesplit.run(other)) is same


def test_whole_sections_checkpoints_and_spellings_of_a_schedule_leave_the_key(oscillation):
    plain = oscillation(output={"interval": 0.5})
    other = oscillation(output={"interval": [0.5, 8]}, grid={"nx": 3}, checkpoint={"interval": 1})
    assert run_key(load(plain)) == run_key(load(other)) != run_key(load(oscillation()))
    with pytest.warns(UserWarning, match="^grid.nx has no effect"):
        xr.testing.assert_equal(modesplit.run(plain), modesplit.run(other))


def test_a_filter_on_another_stepper_is_refused(oscillation):
    with pytest.raises(modesplit.InputError, match=r"time.filter: ra .* with rk4"):
        modesplit.run(oscillation(time={"filter": "ra"}))


def test_the_equations_own_reason_refuses_a_run(sea):
    with pytest.raises(modesplit.InputError, match="no integrating factor"):
        modesplit.run(sea(time={"stiff": "integrating_factor"}))


def test_runs_that_differ_only_in_schemes_share_a_reference(sea):
    other = sea(
        time={"stepper": "ab3", "startup": "euler", "courant": 0.3, "mass_fixer": True},
        free_surface={"method": "semi_implicit"},
        output={"mean_interval": 700, "series_interval": 70},
        checkpoint={"interval": 600},
    )
    plain = sea(checkpoint={"interval": 600})  # A reference keeps its checkpoints.
    assert reference_settings(load(other), 50) == reference_settings(load(plain), 50)


def test_kernel_keys_tell_schemes_apart_but_not_amounts(sea):
    def key(**sections):
        return kernel_key(load(sea(**sections)))

    assert key() == key(time={"dt": 300, "gamma": 0.2}, grid={"nx": 9}, physics={"f0": 2e-4})
    schemes = [{"time": RK3}, {"time": LEAPFROG}, {"free_surface": {"method": "explicit"}}, {}]
    assert len({key(**scheme) for scheme in schemes}) == len(schemes)
