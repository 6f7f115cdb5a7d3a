"""Orders on nonlinear problems, from each start, and with steps that change."""

import math

import numpy as np
import pytest

from modesplit.models.oscillators.lorenz import Lorenz
from modesplit.models.oscillators.oscillation import Oscillation
from modesplit.models.oscillators.system import System

SCHEMES = {
    "euler": ({"stepper": "euler"}, 1),
    "leapfrog": ({}, 2),
    "ra": ({"filter": "ra"}, 1),
    "raw_half": ({"filter": "raw", "alpha": 0.5}, 2),
    "hora": ({"filter": "hora"}, 3),
    "ab2": ({"stepper": "ab2", "chi": 0}, 2),
    "quasi_ab2": ({"stepper": "ab2", "chi": 0.1}, 1),
    "ab3": ({"stepper": "ab3"}, 3),
    "lf_am3": ({"stepper": "lf_am3"}, 2),
    "rk2": ({"stepper": "rk2"}, 2),
    "rk3": ({"stepper": "rk3"}, 3),
    "rk3_thirds": ({"stepper": "rk3_thirds"}, 2),
    "rk4": ({"stepper": "rk4"}, 4),
}


def schemes(*names):
    chosen = names or SCHEMES
    return pytest.mark.parametrize(("scheme", "order"), [SCHEMES[n] for n in chosen], ids=chosen)


class Pendulum(System):
    """A wide swing, which has no dissipation for leapfrog to lag."""

    names = ("angle", "velocity")

    def start(self):
        return np.array([2.0, 0.5])

    def rate(self, values):
        return values[1], -math.sin(values[0])

    def fastest_rate(self, values):
        return 1.0


@schemes()
def test_order_on_a_pendulum(order_of, scheme, order):
    assert order_of(Pendulum(), 3.0, 300, **scheme) == pytest.approx(order, abs=0.1)


@schemes("euler", "ab2", "ab3", "rk2", "rk3", "rk4")
def test_order_on_lorenz(order_of, scheme, order):
    measured = order_of(Lorenz(), 0.25, 200, stiff="explicit", **scheme)
    assert measured == pytest.approx(order, abs=0.1)


@schemes("euler", "leapfrog", "ab2", "ab3", "lf_am3", "rk2", "rk3", "rk4")
def test_integrating_factor_keeps_the_order(order_of, scheme, order):
    measured = order_of(Lorenz(), 0.25, 400, stiff="integrating_factor", **scheme)
    assert measured == pytest.approx(order, abs=0.15)


def test_hora_is_second_order_beside_an_integrating_factor(order_of):
    """The filter cancels an error in y‴, but the leap's is in the third derivative of y exp(λt)."""
    measured = order_of(Lorenz(), 0.25, 400, stiff="integrating_factor", filter="hora")
    assert measured == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize(("startup", "order"), [("runge_kutta", 3), ("euler", 2)])
def test_an_euler_start_costs_ab3_an_order(order_of, startup, order):
    measured = order_of(Oscillation(), 2.0, 200, stepper="ab3", startup=startup)
    assert measured == pytest.approx(order, abs=0.03)


@pytest.mark.parametrize("ratio", [1.3, 2, 3])
@schemes("leapfrog", "raw_half", "hora", "ab2", "ab3", "lf_am3")
def test_alternating_steps_keep_the_order(order_of, scheme, order, ratio):
    assert order_of(Pendulum(), 3.0, 150, (1, ratio), **scheme) > order - 0.1


@pytest.mark.parametrize("ratio", [1.3, 2, 3])
def test_alternating_steps_keep_lf_am3_third_order_when_linear(order_of, ratio):
    assert order_of(Oscillation(), 2.0, 50, (1, ratio), stepper="lf_am3") > 2.9


@pytest.mark.parametrize("ratio", [1, 1.3, 2])
@pytest.mark.parametrize("stiff", ["crank_nicolson", "integrating_factor"])
@schemes("leapfrog", "ab2", "ab3", "lf_am3")
def test_alternating_steps_stay_second_order_with_a_stiff_term(
    order_of, scheme, order, stiff, ratio
):
    system = Oscillation(damping=0.7)
    assert order_of(system, 2.0, 100, (1, ratio), stiff=stiff, **scheme) > 1.9


@pytest.mark.parametrize("pattern", [(1, 1.3), (1, 2), (1, 1, 1, 2)])
@pytest.mark.parametrize("stiff", ["explicit", "backward_euler"])
@pytest.mark.parametrize("name", ["none", "raw", "hora"])
def test_leapfrog_converges_with_first_order_damping_and_changing_steps(
    order_of, name, stiff, pattern
):
    assert order_of(Oscillation(damping=0.7), 2.0, 50, pattern, stiff=stiff, filter=name) > 0.9
