"""Users' actions."""

import numpy as np
import pytest

import modesplit
from modesplit import Action, InputError


def calls_of(settings, *arguments):
    calls = []

    def note(time, span, fields):
        calls.append((time, span, float(fields["real_part"])))

    modesplit.run(settings, actions=[Action(note, *arguments)])
    return np.array(calls)


@pytest.mark.parametrize(
    ("when", "times"),
    [
        ("350 ms", [0.35, 0.7, 1]),
        (np.array([0.55, 0, 3]), [0, 0.55]),
        (lambda last: 2 * last + 0.125, [0.125, 0.375, 0.875]),
        (lambda last: None if last else 0.25, [0.25]),
    ],
)
def test_a_callback_sees_the_time_the_span_and_the_fields(ramp, when, times):
    expected = np.transpose([times, np.diff([0, *times]), times])
    np.testing.assert_allclose(calls_of(ramp(), when), expected, atol=1e-14)


def test_substeps_see_their_own_increments(ramp):
    """Forward Euler on y′ = −4y, in 2 spans of 5 substeps."""
    decay = Action(lambda time, span, f: {"real_part": -4 * span * f["real_part"]}, 0.5, substeps=5)
    settings = ramp(parameters={"source": 0, "initial_value": 1}, output={"interval": 0.5})
    history = modesplit.run(settings, actions=[decay])
    np.testing.assert_allclose(history.real_part, [1, 0.6**5, 0.6**10], rtol=1e-13)


def test_a_jump_excites_no_computational_mode_and_counts_in_the_mean_from_then_on(ramp):
    settings = ramp(time={"filter": "none"}, output={"interval": 0.1, "mean_interval": 1})
    history = modesplit.run(settings, actions=[Action(lambda *_: {"real_part": 3}, [0.3])])
    np.testing.assert_allclose(history.real_part, history.time + 3 * (history.time >= 0.3))
    assert history.real_part_mean == pytest.approx(0.5 + 3 * 0.7)


def test_heating_the_ocean_adds_exactly_that_heat(sea):
    heating = Action(lambda time, span, _: {"temperature": 1e-4 * span}, 1800)
    history = modesplit.run(sea(), actions=[heating])
    mean = history.temperature.weighted(history.thickness).mean(["z", "y", "x"])
    assert mean[-1] - mean[0] == pytest.approx(0.6, rel=1e-11)


@pytest.mark.parametrize("name", ["eta", "u", "v", "temperature"])
def test_a_nan_is_named_with_its_place_and_time(sea, name):
    def spoil(time, span, fields):
        increment = np.zeros_like(fields[name])
        increment[(1, 3, 2)[-increment.ndim :]] = np.nan
        return {name: increment}

    history = modesplit.run(sea(output={"interval": 600}), actions=[Action(spoil, [1800])])
    assert history.status == "unstable"
    assert history.reason.startswith(f"{name} is not finite at ")
    assert "(i = 2, j = 3" in history.reason
    assert history.reason.endswith("at t = 1800 s, after action spoil")
    assert history.time[-1] == 1200


def test_the_adaptive_step_answers_an_action_at_once():
    time = {"dt": 1, "end": 0.1, "courant": 0.5}
    kick = Action(lambda *_: {"lorenz_x": 2000}, [0.05])
    history = modesplit.run({"case": "lorenz63", "time": time}, actions=[kick])
    assert history.status == "ok"
    assert history.dt_effective > 0.01


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        (lambda: [Action(None, 1)], "callback: expected a function"),
        (lambda: [Action(print, -1)], "when: must be above 0"),
        (lambda: [Action(print, 1e-12)], "action print: .*check its unit"),
        (lambda: [Action(print, 1, substeps=0)], "substeps: expected a positive"),
        (lambda: [print], "expected a list of modesplit.Action"),
        (lambda: Action(print, 1), "expected a list of modesplit.Action"),
        (lambda: [Action(lambda *_: None, lambda _: 0.5)], "0.5, is not after 0.5 s"),
        (lambda: [Action(print, lambda _: np.nan)], "its next time: expected a finite"),
        (lambda: [Action(lambda *_: 1.0, 1)], "must return None or increments"),
        (lambda: [Action(lambda *_: {"real": 1}, 1)], "did you mean 'real_part'"),
        (lambda: [Action(lambda *_: {"real_part": [1, 2]}, 1)], "real numbers that fit"),
        (lambda: [Action(lambda *_: {"real_part": 1j}, 1)], "real numbers that fit"),
    ],
)
def test_a_bad_action_is_refused_with_the_cause(ramp, actions, message):
    with pytest.raises(InputError, match=message):
        modesplit.run(ramp(), actions=actions())


def test_fields_kept_past_their_time_refuse_to_show_a_later_state(ramp):
    kept = []
    modesplit.run(ramp(), actions=[Action(lambda time, span, f: kept.append((f, dict(f))), [0.5])])
    assert kept[0][1]["real_part"] == pytest.approx(0.5)
    with pytest.raises(RuntimeError, match="moved on"):
        kept[0][0]["real_part"]
