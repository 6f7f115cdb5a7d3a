"""The step of blow-up, the state that it holds for, and the faults of schemes."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.optimize import brentq
from tests.analysis.test_prediction import oscillation

import modesplit
from modesplit.analysis import spectrum
from modesplit.analysis.prediction import predict_faults
from modesplit.analysis.schemes import scheme_faults
from modesplit.configuration.experiment import resolve
from modesplit.schemes.filters import FILTERS, RobertAsselinWilliams
from modesplit.schemes.registry import STEPPERS
from modesplit.schemes.steppers.runge_kutta import from_tableau


def williams_modulus(turn, nu=0.2, alpha=0.53):
    """The larger root of the characteristic equation of the RAW filter (Williams 2009)."""
    linear = nu + (2 - nu * (1 - alpha)) * 1j * turn
    return np.abs(np.roots([1, -linear, nu - 1 + nu * alpha * 1j * turn])).max()


@pytest.mark.parametrize(
    ("time", "modulus"),
    [
        ({"filter": "raw"}, williams_modulus),
        ({"filter": "ra"}, partial(williams_modulus, alpha=1)),
        ({"stepper": "euler"}, lambda turn: math.hypot(1, turn)),
        ({"stepper": "rk2"}, lambda turn: math.sqrt(1 + turn**4 / 4)),
    ],
    ids=["raw", "ra", "euler", "rk2"],
)
def test_a_mode_grows_by_one_percent_at_the_blow_up(time, modulus):
    found = modesplit.analyze(oscillation(**time))
    assert found.blow_up_dt == pytest.approx(brentq(lambda p: modulus(p) - 1.01, 0.01, 2), rel=1e-3)
    assert found.blow_up_process == "oscillation"
    assert found.linearised_about == "rest"


def test_the_blow_up_is_the_limit_at_the_loosest_tolerance():
    found = modesplit.analyze(oscillation(stepper="euler"), tolerance=0.01)
    assert found.blow_up_dt == found.max_stable_dt == pytest.approx(math.sqrt(0.0201), rel=1e-3)


@pytest.mark.slow
def test_the_blow_up_between_walls_is_where_the_whole_spectrum_reaches_one_percent():
    def settings(dt):
        return {
            "case": "kelvin_wave",
            "grid": {"nx": 6, "ny": 4, "nz": 1},
            "physics": {"linear": True},
            "free_surface": {"method": "explicit"},
            "time": {"dt": dt, "end": 100 * dt, "filter": "raw"},
        }

    found = modesplit.analyze(settings(60.0))
    assert found.stability_method == "eigenvalues"
    below, above = (abs(spectrum(settings(share * found.blow_up_dt.item()))) for share in (1, 1.01))
    assert below.max() <= 1.01 < above.max()


def test_a_uniform_flow_is_named():
    found = modesplit.analyze(upwind_transport())
    assert found.linearised_about == "a uniform flow of u = 2 m/s"
    assert found.linear_equations


def upwind_transport():
    return {
        "case": "transport",
        "grid": {"nx": 8, "ny": 1},
        "physics": {"velocity_x": 2, "velocity_y": 0},
        "advection": {"tracer": "upwind1"},
        "time": {"stepper": "euler"},
    }


@pytest.mark.parametrize(
    ("time", "undamped", "grows"),
    [
        ({"filter": "none"}, True, False),
        ({"filter": "ra", "gamma": 0}, True, False),
        ({"filter": "ra", "gamma": 0.001}, False, False),
        ({"filter": "raw"}, False, False),
        ({"filter": "raw", "alpha": 0.5}, False, True),
        ({"filter": "hora"}, False, False),
        ({"stepper": "euler"}, False, True),
        ({"stepper": "ab2", "chi": 0}, False, True),
        ({"stepper": "ab2", "chi": 0.01}, False, False),
        ({"stepper": "rk2"}, False, True),
        *(({"stepper": name}, False, False) for name in ("ab3", "lf_am3", "rk3", "rk4")),
    ],
    ids=str,
)
def test_the_faults_are_those_of_the_textbooks(time, undamped, grows):
    assert scheme_faults(resolve(oscillation(**time))) == (undamped, grows)


def test_the_faults_follow_the_formula_and_not_the_name(monkeypatch):
    """Matsuno's scheme damps slow oscillations, and a filter of no strength damps nothing."""
    monkeypatch.setitem(
        STEPPERS, "rk2", from_tableau(((1,), (0, 1)), name="rk2", title="", order=1)
    )
    powerless = replace(FILTERS["hora"], build=lambda time: RobertAsselinWilliams(0.0, 1.0))
    monkeypatch.setitem(FILTERS, "hora", powerless)
    assert scheme_faults(resolve(oscillation(stepper="rk2"))) == (False, False)
    assert scheme_faults(resolve(oscillation(filter="hora"))) == (True, False)


def test_euler_is_cleared_where_every_wave_is_damped():
    assert not modesplit.analyze(upwind_transport()).grows_at_any_dt
    assert not predict_faults(resolve(upwind_transport()))["grows_at_any_dt"]
    assert predict_faults(resolve(oscillation(stepper="euler")))["grows_at_any_dt"]


def test_growth_far_below_the_tolerance_still_counts():
    """Staggered RK2 is stable for internal waves, and amplifies inertial ones by (fΔt)⁴/8."""
    found = modesplit.analyze(
        {
            "case": "internal_wave",
            "grid": {"nx": 8, "nz": 2},
            "domain": {"lx": 20e3},
            "physics": {"linear": True, "f0": 6e-5},
            "free_surface": {"method": "rigid_lid"},
            "time": {"stepper": "rk2", "staggered": True},
        }
    )
    assert 1e-7 < (6e-5 * found.max_stable_dt / 2) ** 4 / 8 < 1e-4 / 32
    assert found.grows_at_any_dt
