"""Sources under every stepper, and their two couplings to leapfrog."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from modesplit.models.oscillators.oscillation import Oscillation
from modesplit.schemes.registry import STEPPERS

FILTERS = ["none", "ra", "raw", "hora"]
SCHEMES = [{"stepper": name} for name in STEPPERS] + [
    {"filter": name, "coupling": coupling}
    for name in FILTERS
    for coupling in ("impulse", "averaged")
]


def driven(period):
    return Oscillation(
        frequency=0, initial_value=0, source=0.5, source_amplitude=1, source_period=period
    )


@pytest.mark.parametrize("startup", ["runge_kutta", "euler"])
@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: "-".join(scheme.values()))
def test_constant_tendency_adds_dt_from_the_first_step(march, scheme, startup):
    system = Oscillation(frequency=0, initial_value=0, source=1)
    values = march(system, [0.3] * 6, startup=startup, **scheme)[:, 0]
    assert abs(values[1] - 0.3) <= np.spacing(0.3)
    assert values == pytest.approx(0.3 * np.arange(7), rel=1e-14)


@pytest.mark.parametrize("pattern", [(1.0,), (1.0, 1.3)])
@pytest.mark.parametrize("name", FILTERS)
def test_averaged_coupling_adds_the_integral_of_the_source(march, name, pattern):
    steps = np.tile(pattern, 30)
    middles = np.cumsum(steps) - steps / 2
    integral = np.cumsum(steps * (0.5 + np.cos(2 * np.pi * middles / 7)))

    def miss(coupling):
        values = march(driven(7), steps.tolist(), filter=name, coupling=coupling)[1:, 0]
        return np.abs(values - integral).max()

    assert miss("averaged") < 1e-12
    assert miss("impulse") > 0.01


@pytest.mark.parametrize("name", FILTERS)
def test_only_an_impulse_feeds_the_computational_mode(march, name):
    """A source with a period of two steps is resonant with that mode, and adds nothing a step."""

    def flipping(coupling):
        values = march(driven(2), [1.0] * 60, filter=name, coupling=coupling)[-3:, 0]
        return abs(np.diff(values, 2)[0]) / 4

    assert flipping("averaged") < 1e-12
    assert flipping("impulse") > (50 if name == "none" else 1)


@pytest.mark.parametrize(
    ("scheme", "order"),
    [
        ({"coupling": "impulse"}, 2),
        ({"coupling": "averaged"}, 2),
        ({"stepper": "ab3"}, 3),
        ({"stepper": "rk3"}, 3),
        ({"stepper": "rk4"}, 4),
    ],
)
def test_sources_are_taken_at_the_right_times(order_of, scheme, order):
    system = Oscillation(source=0.3, source_amplitude=1, source_period=3)
    assert order_of(system, 2.0, 100, **scheme) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize(("frequency", "damping"), [(1.3, 0.4), (1, 0), (0, 0)])
def test_exact_solution_holds_with_and_without_resonance(frequency, damping):
    system = Oscillation(
        frequency=frequency,
        damping=damping,
        source=0.3,
        source_amplitude=2,
        source_period=2 * np.pi,
    )

    def rate(time, y):
        return (1j * frequency - damping) * y + 0.3 + 2 * np.cos(time)

    solved = solve_ivp(rate, (0, 5), [1 + 0j], "DOP853", rtol=1e-12, atol=1e-12).y[0, -1]
    assert system.exact(5) @ [1, 1j] == pytest.approx(solved, abs=1e-9)
