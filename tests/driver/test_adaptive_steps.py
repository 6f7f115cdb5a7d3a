"""Steps that follow a target Courant number."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import modesplit
from modesplit.models.oscillators.model import OscillatorModel


def test_the_step_is_the_target_over_the_rate_up_to_the_maximum(oscillation):
    def run(dt):
        time = {"dt": dt, "courant": 0.2}
        return modesplit.run(oscillation(time=time, parameters={"frequency": 10}))

    free, capped = run(100), run(0.01)
    assert (free.steps, free.dt_effective, free.courant) == (50, 0.02, pytest.approx(0.2))
    assert (capped.steps, capped.courant) == (100, pytest.approx(0.1))


@pytest.mark.parametrize(
    ("schemes", "order"),
    [
        ({"stepper": "ab3", "stiff": "explicit"}, 3),
        ({"stepper": "ab2", "chi": 0}, 2),
        ({"stepper": "leapfrog", "filter": "raw", "alpha": 0.5}, 2),
    ],
)
def test_multistep_schemes_keep_their_order(schemes, order):
    def lorenz(_time, state):
        x, y, z = state
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    true = solve_ivp(lorenz, (0, 0.5), [1, 1, 1], "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    errors, steps = [], []
    for courant in (0.04, 0.01):
        time = {"dt": 1, "end": 0.5, "courant": courant, "stiff": "crank_nicolson", **schemes}
        last = modesplit.run({"case": "lorenz63", "time": time}).isel(time=-1)
        assert last.dt_effective > 1.2 * 0.5 / last.steps, "the step hardly varied"
        assert last.courant == pytest.approx(courant, rel=0.15)
        errors.append(np.linalg.norm([last.lorenz_x, last.lorenz_y, last.lorenz_z] - true))
        steps.append(last.steps)
    assert np.log(errors[0] / errors[1]) / np.log(steps[1] / steps[0]) > order - 0.25


def test_diffusion_adds_to_advection(patch):
    """Upwinding is stable while dt × (u/Δx + 2D(1/Δx² + 1/Δy²)) = 2 dt is at most 1."""
    history = modesplit.run(patch(time={"dt": 100, "end": 40, "courant": 1}))
    assert (history.status, history.dt_effective) == ("ok", pytest.approx(0.5))
    assert history.tracer.min() >= 0


def test_waves_and_viscosity_limit_the_step_of_an_ocean_that_hardly_moves():
    def run(**physics):
        time = {"dt": "1 day", "end": "1 day", "courant": 0.4}
        return modesplit.run({"case": "internal_wave", "time": time, "physics": physics})

    frequency = 2 * np.sqrt(9.81 * 2e-4 * 10 / 500) * 500 / np.pi / 5e3
    waves, viscous = run(), run(horizontal_viscosity=2e4)
    assert (waves.status, viscous.status) == ("ok", "ok")
    assert waves.dt_effective == pytest.approx(0.4 / frequency, rel=0.02)
    assert viscous.dt_effective < 0.4 / (2 * 2e4 / 5e3**2)


@pytest.mark.parametrize("rate", [lambda t: 1 / (0.5 - t), lambda t: np.nan if t else 1])
def test_a_step_that_collapses_stops_the_run(oscillation, monkeypatch, rate):
    monkeypatch.setattr(OscillatorModel, "limiting_rate", lambda _, state: rate(state.time))
    history = modesplit.run(oscillation(time={"courant": 0.1}))
    assert history.status == "unstable"
    assert "adaptive step collapsed" in history.reason
    assert history.steps < 200
