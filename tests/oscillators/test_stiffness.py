"""The treatments of a stiff term, on a fast decay and on a fast oscillation."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.models.oscillators.coupled import CoupledPair
from modesplit.models.oscillators.oscillation import Oscillation
from modesplit.models.oscillators.relaxation import Relaxation
from modesplit.runs.comparison import distances
from modesplit.runs.planning import reference_settings
from modesplit.schemes.registry import STEPPERS

FACTORS = {
    "explicit": lambda z: 1 - z,
    "backward_euler": lambda z: 1 / (1 + z),
    "crank_nicolson": lambda z: (1 - z / 2) / (1 + z / 2),
    "integrating_factor": lambda z: math.exp(-z),
    "substeps": lambda z: (1 - z / 10) ** 10,
}


def run(case, parameters, **time):
    return modesplit.run({"case": case, "parameters": parameters, "time": time}, threads=1)


def error(*arguments, measure="error", **time):
    return distances(run(*arguments, **time), None)[measure].value


@pytest.mark.parametrize("dt", [0.3, 2.5, 7])
@pytest.mark.parametrize("stiff", FACTORS)
def test_amplification_of_a_decay(march, stiff, dt):
    system = Relaxation(initial_value=3, equilibrium=2)
    states = march(system, [dt] * 3, stepper="euler", stiff=stiff)[:, 0]
    assert states - 2 == pytest.approx(FACTORS[stiff](dt) ** np.arange(4), rel=1e-12, abs=1e-15)


@pytest.mark.parametrize(("dt", "status"), [(1.99, "ok"), (2, "ok"), (2.01, "unstable")])
def test_explicit_euler_needs_at_most_twice_the_time_scale(dt, status):
    result = run("relaxation", {}, dt=dt, end=400 * dt)
    assert result.status == status
    assert result.growth_rate == pytest.approx(math.log(dt - 1) / dt, abs=1e-9)


@pytest.mark.parametrize("dt", [0.1, 5, 100, 1e4, 1e12])
@pytest.mark.parametrize("stepper", STEPPERS)
def test_integrating_factor_is_exact_for_any_step(march, stepper, dt):
    system = Relaxation(initial_value=3, equilibrium=2)
    with np.errstate(over="raise", invalid="raise"):
        states = march(system, [dt] * 6, stepper=stepper, stiff="integrating_factor")[:, 0]
    assert states == pytest.approx(2 + np.exp(-dt * np.arange(7)), rel=1e-14)


def test_integrating_factor_formulas(march):
    system, dt, decay = Oscillation(frequency=0.8, damping=3), 0.5, math.exp(-1.5)
    y = march(system, [dt] * 4, stepper="euler", stiff="integrating_factor") @ [1, 1j]
    assert y[1:] == pytest.approx((y[:-1] + dt * 0.8j * y[:-1]) * decay, rel=1e-13)
    y = march(system, [dt] * 4, stepper="leapfrog", stiff="integrating_factor") @ [1, 1j]
    assert y[2:] == pytest.approx(y[:-2] * decay**2 + 2 * dt * 0.8j * y[1:-1] * decay, rel=1e-13)


@pytest.mark.parametrize("ratio", [1, 7])
def test_normal_modes_solve_the_coupled_equations(ratio):
    system = CoupledPair(frequency=2, frequency_ratio=ratio, spring_ratio=0.6)
    slow = np.array([-4, 0, 0.6 * 4, 0])
    matrix = np.array([[0, 1, 0, 0], slow, [0, 0, 0, 1], -slow - [0, 0, 4 * ratio**2, 0]])
    assert system.exact(1.3) == pytest.approx(expm(1.3 * matrix) @ system.start(), abs=1e-12)
    energy = np.linalg.norm(system.departure(system.start()))
    assert np.linalg.norm(system.departure(system.exact(1.3))) == pytest.approx(energy, rel=1e-13)


@pytest.mark.parametrize(
    ("stiff", "order"),
    [
        ("explicit", 4),
        ("backward_euler", 1),
        ("crank_nicolson", 2),
        ("integrating_factor", 4),
        ("substeps", 2),
    ],
)
def test_order_with_the_fast_oscillator_resolved(order_of, stiff, order):
    system = CoupledPair(frequency_ratio=3)
    measured = order_of(system, 1.0, 100, stepper="rk4", stiff=stiff, stiff_substeps=4)
    assert measured == pytest.approx(order, abs=0.06)


@pytest.mark.parametrize("ratio", [1e3, 1e6])
@pytest.mark.parametrize("stiff", ["backward_euler", "crank_nicolson", "integrating_factor"])
@pytest.mark.parametrize("stepper", ["leapfrog", "ab3", "rk4"])
def test_long_steps_follow_the_slow_oscillator(stepper, stiff, ratio):
    # Leapfrog's phase lags by (ωΔt)²ωt/6, and the fast mode's recoil is 0.1/ratio.
    found = error(
        "coupled_oscillators", {"frequency_ratio": ratio}, stepper=stepper, stiff=stiff, end=2
    )
    assert found < (3e-3 if stepper == "leapfrog" else 3e-4)


@pytest.mark.parametrize(
    ("stiff", "kept"), [("backward_euler", 0), ("crank_nicolson", 1), ("integrating_factor", 1)]
)
def test_what_is_left_of_the_fast_oscillation(stiff, kept):
    result = run("coupled_oscillators", {"frequency_ratio": 1e6, "slow_amplitude": 0}, stiff=stiff)
    assert result.amplitude_ratio == pytest.approx(kept, abs=1e-5)


@pytest.mark.parametrize(
    ("time", "status"),
    [
        ({"stiff": "explicit", "dt": 2.8e-3}, "ok"),
        ({"stiff": "explicit", "dt": 2.9e-3}, "unstable"),
        ({"stiff": "explicit", "stepper": "leapfrog", "filter": "none", "dt": 0.98e-3}, "ok"),
        ({"stiff": "explicit", "stepper": "leapfrog", "filter": "none", "dt": 1.02e-3}, "unstable"),
        ({"stiff": "substeps", "stiff_substeps": 26}, "ok"),
        ({"stiff": "substeps", "stiff_substeps": 24}, "unstable"),
    ],
)
def test_explicit_steps_and_substeps_must_resolve_the_fast_oscillator(time, status):
    result = run("coupled_oscillators", {}, end=1, **time)
    assert result.status == status
    assert ("fast_" in result.reason) == (status == "unstable")


def test_reduced_model_errs_by_the_fourth_power_of_the_ratio():
    errors = [
        error(
            "coupled_oscillators",
            {"frequency_ratio": ratio, "reduced": True, "fast_amplitude": 0},
            dt=0.01,
            end=2,
        )
        for ratio in (10, 20)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize(
    ("case", "parameters", "tolerance"),
    [
        ("coupled_oscillators", {"frequency_ratio": 1e3}, 1e-4),
        ("coupled_oscillators", {"frequency_ratio": 1e6}, 1e-6),
        ("relaxation", {"time_scale": 1e-9, "equilibrium": 2}, 1e-14),
        ("oscillation", {"damping": 300, "source": 1, "source_amplitude": 2}, 1e-6),
        ("oscillation", {"damping": 1e9, "source": 1e9}, 1e-12),
    ],
)
def test_reference_run_is_accurate_however_stiff(case, parameters, tolerance):
    settings = resolve({"case": case, "parameters": parameters, "time": {"end": 2}})
    result = modesplit.run(reference_settings(settings, 0.025), threads=1)
    assert distances(result, None)["error"].value < tolerance
