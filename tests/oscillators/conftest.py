"""Driving the real steppers directly, with steps of any length."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from modesplit.models.oscillators.model import OscillatorModel
from modesplit.schemes.registry import make_stepper
from modesplit.settings import Time


def _stepper_for(system, **scheme):
    time = Time.model_validate({"filter": "none", **scheme})
    model = OscillatorModel(system, time)
    return make_stepper(model.equations, model.start(), time)


def _march(system, steps, **scheme):
    stepper, states = _stepper_for(system, **scheme), [system.start()]
    for dt in steps:
        stepper.step(dt)
        states.append(stepper.state.values[0].copy())
    return np.array(states)


def _truth(system, end):
    if (exact := system.exact(end)) is not None:
        return exact

    def rate(_time, values):
        total = np.array([system.rate(values)], float)
        if term := system.stiff_term():
            term.add_rate(1.0, values[None], total)
        return total[0]

    return solve_ivp(rate, (0, end), system.start(), "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]


@pytest.fixture
def stepper_for():
    """A stepper at the start of a system, unfiltered unless the scheme says otherwise."""
    return _stepper_for


@pytest.fixture
def march():
    """The states at the start and after each of some steps."""
    return _march


@pytest.fixture
def order_of():
    """The slope of the error between `count` repeats of a pattern of steps, and twice as many."""

    def measure(system, end, count, pattern=(1.0,), **scheme):
        truth, errors = _truth(system, end), []
        for repeats in (count, 2 * count):
            steps = np.tile(pattern, repeats) * end / (sum(pattern) * repeats)
            errors.append(np.linalg.norm(_march(system, steps.tolist(), **scheme)[-1] - truth))
        return np.log2(errors[0] / errors[1])

    return measure
