"""What each stepper and filter declares, against what it does."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import idle_keys, skip_reason
from modesplit.models.oscillators.lorenz import Lorenz
from modesplit.models.oscillators.system import System
from modesplit.schemes.choices import COEFFICIENTS
from modesplit.schemes.counted_work import TALLY
from modesplit.schemes.definitions import value_of
from modesplit.schemes.filters import FILTERS
from modesplit.schemes.registry import STEPPERS
from modesplit.schemes.steppers.runge_kutta import from_tableau
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Time

# RAW's first-order error is too small to measure at its default α.
BUILT_IN = [
    *({"stepper": name} for name in STEPPERS),
    *({"filter": name, "alpha": 0.9} for name in FILTERS if name != "none"),
    {"stepper": "ab2", "chi": 0},
    {"filter": "ra", "gamma": 0},
    {"filter": "raw", "alpha": 0.5},
    {"filter": "hora", "beta": 0.2},
]
FORMULAS = """
import modesplit

@modesplit.stepper
def thirds_and_halves(y, dt, F):
    return y[0] + dt * F(y[0] + dt / 2 * F(y[0] + dt / 3 * F(y[0])))

@modesplit.stepper
def kutta(y, dt, F):
    a = dt * F(y[0])
    b = dt * F(y[0] + a / 2)
    return y[0] + (a + 4 * b + dt * F(y[0] - a + 2 * b)) / 6

@modesplit.stepper
def own_ab2(y, dt, F, chi):
    return y[0] + dt * ((1.5 + chi) * F(y[0]) - (0.5 + chi) * F(y[-1]))

@modesplit.stepper
def ab4(y, dt, F):
    return y[0] + dt * (55 * F(y[0]) - 59 * F(y[-1]) + 37 * F(y[-2]) - 9 * F(y[-3])) / 24

@modesplit.time_filter
def own_raw(y, gamma, alpha):
    d = gamma * (y[1] - 2 * y[0] + y[-1])
    return y[1] + (alpha - 1) * d, y[0] + alpha * d

@modesplit.time_filter
def own_hora(y, beta):
    return y[1], y[0] + beta / 2 * (y[1] - 3 * y[0] + 3 * y[-1] - y[-2])
"""
OWN = [
    *({"stepper": name} for name in ("thirds_and_halves", "kutta", "own_ab2", "ab4")),
    {"stepper": "own_ab2", "chi": 0},
    *({"filter": "own_raw", "alpha": alpha} for alpha in (0.5, 0.9)),
    *({"filter": "own_hora", "beta": beta} for beta in (0.2, 0.4)),
]


class Duffing(System):
    """A stiffening spring, which is nonlinear and has no dissipation for leapfrog to lag."""

    names = ("position", "velocity")

    def start(self):
        return np.array([1.0, 0.5])

    def rate(self, values):
        return values[1], -(values[0] ** 3)

    def fastest_rate(self, values):
        return 2.0


@pytest.fixture(params=BUILT_IN + OWN, ids=str)
def choices(request, load_plugin):
    if request.param in OWN:
        load_plugin(FORMULAS)
    return {"filter": "none", **request.param}


def test_the_declared_order_is_the_measured_one(order_of, choices):
    declared = TimeScheme(Time(**choices)).order
    assert order_of(Duffing(), 1.0, 200, **choices) == pytest.approx(declared, abs=0.15)


def test_the_declared_cost_is_the_counted_one(stepper_for, choices):
    stepper, tally = stepper_for(Duffing(), **choices), Counter()
    for _ in range(4):
        stepper.step(0.01)
    token = TALLY.set(tally)
    stepper.step(0.01)
    TALLY.reset(token)
    scheme = TimeScheme(stepper.time)
    assert tally["move"] == scheme.evaluations
    assert bool(stepper.steps) == value_of(scheme.stepper.is_multistep, stepper.time)


def test_a_key_is_idle_only_if_it_changes_nothing(march, choices):
    def last_state(**changed):
        return march(Lorenz(), [0.01] * 6, **choices | changed)[-1]

    idle = TimeScheme(Time(**choices)).idle_keys
    for key, value in [*((key, 0.3) for key in COEFFICIENTS), ("startup", "euler")]:
        assert np.array_equal(last_state(**{key: value}), last_state()) == (f"time.{key}" in idle)


def test_a_new_stepper_needs_only_its_definition(monkeypatch):
    """Matsuno's scheme multiplies the amplitude by √(1 − p² + p⁴) in each step."""
    matsuno = from_tableau(((1,), (0, 1)), name="matsuno", title="Euler backward", order=1)
    monkeypatch.setitem(STEPPERS, "matsuno", matsuno)
    time = {"stepper": "Matsuno", "dt": 0.2, "end": 1, "gamma": 0.2}
    settings = resolve({"case": "oscillation", "time": time})
    assert settings.time.filter == "none"
    assert idle_keys(settings) == ["time.gamma"]
    assert TimeScheme(settings.time).description == "Euler backward"
    expected = (1 - 0.2**2 + 0.2**4) ** 0.5
    assert modesplit.analyze(settings).amplification.item() == pytest.approx(expected)
    assert "time.staggered: matsuno" in skip_reason(resolve({"time": time | {"staggered": True}}))

    fitting = {"case": "lorenz63", "time": time, "assimilation": {"background_error": 1}}
    assert skip_reason(resolve(fitting)) is None
    monkeypatch.setitem(STEPPERS, "matsuno", replace(matsuno, has_adjoint=False))
    assert "time.stepper: matsuno has no adjoint" in skip_reason(resolve(fitting))
