"""Stepping velocity and density in turn lengthens the step that internal waves allow."""

import numpy as np
import pytest

import modesplit
from modesplit.errors import InputError
from modesplit.runs.comparison import distances

NX, NZ, SPACING, DEPTH, CONTRAST = 8, 6, 5e3, 500.0, 10.0


def fastest_frequency(staggering):
    """The first mode of the discrete column, at the wavelength that each grid moves fastest."""
    buoyancy_frequency = np.sqrt(9.81 * 2e-4 * CONTRAST / DEPTH)
    speed = buoyancy_frequency * DEPTH / NZ / 2 / np.tan(np.pi / NZ / 2)
    return speed / SPACING * (2 if staggering == "C" else 1)


@pytest.fixture
def grows(write, staggering):
    """Whether random noise on a resting stratification grows at a given ωΔt."""
    profile = 20 - CONTRAST * (np.arange(NZ)[:, None, None] + 0.5) / NZ
    noise = np.random.default_rng(0).normal(0, 1e-4, (NZ, 1, NX))
    start = write(temperature=profile + noise - noise.mean(axis=2, keepdims=True))

    def run(angle, **time):
        dt = angle / fastest_frequency(staggering)
        history = modesplit.run(
            {
                "grid": {"nx": NX, "ny": 1, "nz": NZ, "staggering": staggering},
                "domain": {"lx": NX * SPACING, "depth": DEPTH},
                "physics": {"linear": True},
                "initial": {"file": start},
                "time": {"dt": dt, "end": 600 * dt, **time},
            }
        )
        return history.status != "ok" or bool(history.energy[-1] > 30 * history.energy[0])

    return run


# The limits are those of each scheme's matrix for u′ = −ωb, b′ = ωu. Plain Euler and RK2
# grow at any step; theirs is one at which 600 steps show it.
@pytest.mark.parametrize(
    ("time", "plain", "staggered"),
    [
        ({"filter": "none"}, 1.0, 1.819),
        ({"filter": "ra"}, 0.9045, 1.664),
        ({"stepper": "euler"}, 0.2, 2.0),
        ({"stepper": "rk2"}, 0.6, 2.0),
    ],
    ids=str,
)
def test_the_limit_rises_towards_twice_the_plain_one(grows, time, plain, staggered):
    assert grows(1.03 * plain, **time)
    assert not grows(0.95 * staggered, staggered=True, **time)
    assert grows(1.05 * staggered, staggered=True, **time)


@pytest.mark.parametrize("time", [{"filter": "none"}, {"stepper": "rk2"}], ids=str)
def test_second_order_is_kept(staggering, time):
    runs = [
        modesplit.run(
            {
                "case": "internal_wave",
                "grid": {"nx": 10, "nz": 5, "staggering": staggering},
                "time": {"dt": dt, "end": "1 day", "staggered": True, **time},
            }
        )
        for dt in (1200, 600, 300)
    ]
    coarse, fine = (distances(*runs[n : n + 2])["error"].value for n in range(2))
    assert np.log2(coarse / fine) > 1.8


def test_other_steppers_are_refused_by_name():
    with pytest.raises(InputError, match=r"time\.staggered: rk3"):
        modesplit.run({"time": {"stepper": "rk3", "staggered": True}})
