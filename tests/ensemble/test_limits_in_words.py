"""What `check` and the results say of the limits, and of the state that they hold for."""

import math

import numpy as np
import pytest
from tests.ensemble.made_up import made_up

from modesplit_ensemble.commands.member_summary import as_ranges
from modesplit_ensemble.results.flow_strength import far_from_rest
from modesplit_ensemble.results.limits import limit_sentence, past_limit

FOUND = {
    "max_stable_dt": 600.0,
    "limiting_process": "internal waves",
    "blow_up_dt": 960.0,
    "blow_up_process": "internal waves",
    "linearised_about": "rest",
}


def test_the_sentence_names_both_steps_and_the_state():
    assert limit_sentence(FOUND) == (
        "Linearised about rest, this scheme blows up from 16 min, set by internal waves, and "
        "grows slowly from 10 min."
    )
    assert "far from rest, and it may blow up at a shorter step" in limit_sentence(FOUND, True)
    searched = FOUND | {"searched_max_stable_dt": 480.0}
    assert limit_sentence(searched, True).endswith("the flow itself gives a limit of 8 min.")
    assert limit_sentence({"max_stable_dt": math.nan}) == ""


def test_results_without_a_step_of_blow_up_claim_none():
    sentence = limit_sentence({"max_stable_dt": 600.0, "limiting_process": "rotation"})
    assert sentence.startswith("Linearised about rest")
    assert sentence.endswith("begins to grow at 10 min, set by rotation.")


def test_a_step_is_past_the_highest_limit_below_it():
    assert past_limit(FOUND, 600) == ""
    assert past_limit(FOUND, 900) == "past the start of slow growth at 10 min, predicted about rest"
    assert past_limit(FOUND, 1200) == "past the blow-up at 16 min, predicted about rest"


def flowing(speed):
    """Cells of 4 km and a limit of 1000 s, so that 0.12 m/s has a Courant number of 0.03."""
    comparison = made_up({"time.dt": [600.0, 1200.0]})
    comparison["wavenumber"] = comparison.cell_wavenumber / 4e3
    comparison["volume"] = ("dt", "time"), np.full((2, 2), 1e9)
    energy = 1025 * 1e9 * speed**2 / 2
    comparison["kinetic_energy"] = ("dt", "time"), [[0, energy], [0, 1e30]]
    return comparison.isel(mode=slice(1, None))


def test_a_flow_is_far_from_rest_by_the_speed_of_its_stable_members():
    assert not far_from_rest(flowing(0.11))
    assert far_from_rest(flowing(0.13))
    assert far_from_rest(flowing(0.13).isel(dt=0))
    assert not far_from_rest(flowing(0.13).assign(linear_equations=True))
    assert not far_from_rest(flowing(0.13).assign(linearised_speed=0.1))
    assert not far_from_rest(flowing(0.13).drop_vars("max_stable_dt"))


def test_a_blow_up_that_the_prediction_does_not_explain_shows_a_flow_far_from_rest():
    comparison = flowing(0).assign(blow_up_dt=1500.0, predicted_growth=2e-4)
    assert far_from_rest(comparison)
    assert not far_from_rest(comparison.assign(predicted_growth=5e-3, steps=1e4))


def test_texts_that_differ_in_their_numbers_become_ranges():
    texts = [
        "Cx = 0.4 in rk2, 3 cells",
        "Cx = 5e-05 in rk2, 3 cells",
        "none",
        "Cx = 10 in rk2, 3 cells",
    ]
    assert as_ranges(texts) == ["Cx = [5e-05 to 10] in rk2, 3 cells", "none"]


def test_check_leads_with_its_answer_and_flags_each_step_past_its_limit(workspace):
    """With ω = 1, RAW grows from 0.46 s and blows up from 0.755 s, and RA from 0.905 s."""
    sweep = {"time.dt": [0.1, 0.125, 0.2, 0.25, 0.5, 0.8, 1.0], "time.filter": ["ra", "raw"]}
    workspace.write_oscillation(time={"end": 4}, output={"interval": 4}, sweep=sweep)
    lines = workspace.modesplit("check").splitlines()
    assert "Of 14 members, 3 are past the blow-up and 1 is past the start of slow" in lines[0]
    assert "  filter ra: 1 s is past the blow-up" in lines
    assert (
        "  filter raw: 0.8 s and 1 s are past the blow-up; 0.5 s is past the start of slow growth"
    ) in lines
    assert "  explicit terms: fastest rate x dt = [0.1 to 1] at the start" in lines
    assert len(lines) < 25


@pytest.mark.parametrize("case", ["oscillation", "lorenz63"])
def test_the_faults_are_in_a_comparison_that_has_no_prediction(workspace, case):
    sweep = {"time.stepper": ["leapfrog", "euler", "rk3"]}
    time = {"dt": 0.01, "end": 0.1, "filter": "none"}
    analysis = {"predict": case == "lorenz63"}
    comparison = workspace.write_oscillation(
        case=case, time=time, sweep=sweep, analysis=analysis
    ).collect()
    assert "max_stable_dt" not in comparison
    assert comparison.undamped_computational_mode.to_numpy().tolist() == [True, False, False]
    assert comparison.grows_at_any_dt.to_numpy().tolist() == [False, True, False]


@pytest.mark.slow
def test_a_lock_exchange_is_far_from_rest_and_the_results_say_so(workspace, capsys):
    workspace.file.write_text(
        "name: tiny\ncase: lock_exchange\ngrid: {nx: 32, nz: 4}\ntime: {dt: 2 min, end: 6 h}\n"
    )
    assert far_from_rest(workspace.collect())
    assert "This flow is far from rest" in capsys.readouterr().out
