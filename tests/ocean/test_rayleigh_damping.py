"""Rayleigh damping against theory, and all that it gets from being a process."""

import numpy as np
import pytest

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.runs import identity

RATE, DURATION = 2e-4, 5000.0


def damped(settings, rate=RATE):
    return settings | {"physics": settings.get("physics", {}) | {"rayleigh_damping": rate}}


@pytest.fixture
def sheared(write):
    """A horizontally uniform flow, with both a shear and a depth mean."""
    profile = np.array([0.3, 0.1, -0.1])[:, None, None] * np.ones((3, 4, 4))
    return {
        "grid": {"nx": 4, "ny": 4, "nz": 3},
        "domain": {"lx": 4e5, "ly": 4e5, "depth": 30},
        "initial": {"file": write(u=profile)},
        "time": {"stepper": "rk4", "dt": 250, "end": DURATION},
    }


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("method", ["split_explicit", "explicit"])
def test_shear_and_depth_mean_decay_exponentially(sheared, staggering, linear, method):
    sheared["grid"]["staggering"] = staggering
    settings = sheared | {"physics": {"linear": linear}, "free_surface": {"method": method}}
    u = modesplit.run(damped(settings)).u.values
    # RK4 errs by (r dt)⁴ r t / 120 = 5e-8.
    np.testing.assert_allclose(u[-1], u[0] * np.exp(-RATE * DURATION), rtol=1e-6)


def test_an_inertial_oscillation_spirals_inwards(sheared):
    settings = sheared | {"physics": {"f0": 1e-4}, "free_surface": {"method": "explicit"}}
    history = modesplit.run(damped(settings))
    flow = history.u.values + 1j * history.v.values
    np.testing.assert_allclose(flow[-1], flow[0] * np.exp(-(RATE + 1e-4j) * DURATION), rtol=1e-6)


def test_leapfrog_takes_it_from_the_earlier_level(sheared):
    """Each pair of steps multiplies u by 1 − 2 r dt. A centred term would grow instead."""
    sheared["time"] |= {"stepper": "leapfrog", "filter": "none"}
    u = modesplit.run(damped(sheared | {"free_surface": {"method": "explicit"}})).u.values
    np.testing.assert_allclose(u[-1], u[0] * (1 - 2 * RATE * 250) ** 10, rtol=1e-12)


@pytest.mark.slow
def test_an_overturning_cell_decays_at_the_same_rate_without_hydrostatic_balance(write):
    """Were w left undamped, this cell, as deep as it is wide, would decay about half as fast."""
    x, z = np.arange(8) / 8, (np.arange(4) + 0.5) / 4
    u = np.cos(np.pi * z)[:, None, None] * np.sin(2 * np.pi * x)
    settings = {
        "grid": {"nx": 8, "ny": 1, "nz": 4},
        "domain": {"lx": 200, "ly": 25, "depth": 100},
        "physics": {"hydrostatic": False, "linear": True},
        "free_surface": {"method": "rigid_lid"},
        "initial": {"file": write(u=0.01 * u)},
        "time": {"stepper": "rk4", "dt": 250, "end": DURATION},
    }
    w = modesplit.run(damped(settings)).w.values
    assert np.abs(w[0]).max() > 1e-3
    np.testing.assert_allclose(w[-1], w[0] * np.exp(-RATE * DURATION), atol=1e-8)


def test_it_limits_the_adaptive_step():
    """Nothing else moves, so the step is the Courant number over r / 2, which is 100 s."""
    settings = {"grid": {"nx": 4, "ny": 4, "nz": 1}, "output": {"interval": 1000}}
    settings["time"] = {"stepper": "rk3", "dt": 1000, "end": 1000, "courant": 0.5}
    steps = [modesplit.run(damped(settings, rate)).attrs["steps"] for rate in (0, 0.01)]
    assert steps == [1, 10]


def test_the_predicted_limit_is_that_of_forward_euler():
    settings = {
        "grid": {"nx": 1, "ny": 1, "nz": 2},
        "physics": {"linear": True},
        "time": {"stepper": "euler", "dt": 10, "end": 1000},
    }
    found = modesplit.analyze(damped(settings, 0.01))
    assert found.max_stable_dt == pytest.approx(2 / 0.01, rel=0.01)


def test_it_withholds_an_exact_solution():
    settings = {"case": "inertial_oscillation"}
    assert problem_of(resolve(settings)).has_exact_solution()
    assert not problem_of(resolve(damped(settings))).has_exact_solution()


def test_the_adjoint_refuses_it():
    settings = {"grid": {"nz": 1}, "assimilation": {"background_error": 0.5}}
    with pytest.raises(modesplit.InputError, match=r"rayleigh_damping: 0.0002 has no adjoint.* 0$"):
        modesplit.run(damped(settings))


def test_it_names_a_run_only_when_it_is_on():
    for key in (identity.run_key, identity.checkpoint_key):
        assert key(resolve({})) == key(resolve(damped({}, 0))) != key(resolve(damped({})))
