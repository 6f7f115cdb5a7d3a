"""The full ocean turns a uniform flow as each scheme's amplification matrix says it must."""

import numpy as np
import pytest

from modesplit.comparison import distances

DT = 1000.0
SCHEMES = {
    "leapfrog": {"filter": "none"},
    "ra": {"filter": "ra", "gamma": 0.1},
    "raw": {"filter": "raw", "gamma": 0.1, "alpha": 0.53},
    "raw_half": {"filter": "raw", "gamma": 0.1, "alpha": 0.5},
}


def oscillate(run, scheme, turn, steps, **sections):
    """A run in which f dt = `turn`."""
    time = {"dt": DT, "end": steps * DT, **SCHEMES[scheme]}
    return run("inertial_oscillation", physics={"f0": turn / DT}, time=time, **sections)


def amplification_factors(run, scheme, turn):
    """The physical and the computational factor, from the recurrence that u - iv obeys."""
    top = oscillate(run, scheme, turn, steps=8, output={"interval": DT}).isel(z=0)
    series = (top.u.values - 1j * top.v.values)[2:, 0, 0]
    weights, *_ = np.linalg.lstsq(np.column_stack([series[1:-1], series[:-2]]), series[2:])
    return sorted(np.roots([1, *-weights]), key=lambda factor: -factor.real)


@pytest.mark.parametrize(
    ("scheme", "amplitude", "phase_ratio", "second_mode"),
    [
        ("leapfrog", 1.0, 1.006790, 1.0),
        ("ra", 0.99774711, 1.009094, 0.8028),
        ("raw", 0.99988947, 1.008013, 0.8004),
        ("raw_half", 1.00002586, 1.007936, 0.8002),
    ],
)
def test_amplification(run, scheme, amplitude, phase_ratio, second_mode):
    physical, computational = amplification_factors(run, scheme, 0.2)
    assert abs(physical) == pytest.approx(amplitude, abs=1e-8)
    assert np.angle(physical) / 0.2 == pytest.approx(phase_ratio, abs=1e-6)
    assert abs(computational) == pytest.approx(second_mode, abs=1e-4)


@pytest.mark.parametrize(("scheme", "limit"), [("leapfrog", 1.0), ("ra", 0.9045), ("raw", 0.4371)])
def test_stability_limit(run, scheme, limit):
    below, above = (
        np.abs(amplification_factors(run, scheme, limit + offset)).max() for offset in (-2e-4, 2e-4)
    )
    assert below < 1 + 1e-9 < above


@pytest.mark.parametrize(
    ("scheme", "order"), [("leapfrog", 2), ("ra", 1), ("raw", 1), ("raw_half", 2)]
)
def test_order(run, scheme, order):
    # RAW's first-order error is so small that it leads only below f dt of about 0.01.
    coarse, fine = (
        distances(oscillate(run, scheme, 1 / steps, steps), None)["error"].value
        for steps in (400, 800)
    )
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.1)
