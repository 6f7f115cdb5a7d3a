"""The adaptive step counts the processes whose rates depend on the flow."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.runs import identity

ZYX = ("z", "y", "x")
SMAGORINSKY, DRAG = {"smagorinsky": 2.0}, {"bottom_drag": 0.05}


def jets(physics, **time):
    """Rows 1 km wide flow east and west at 1 m/s, two by two, in 2 m of water."""
    u = np.array([1.0, 1, -1, -1])[:, None] * np.ones((1, 4, 2))
    return {
        "grid": {"nx": 2, "ny": 4, "nz": 1},
        "domain": {"lx": 2e3, "ly": 4e3, "depth": 2},
        "physics": physics,
        "initial": {"file": xr.Dataset({"u": (ZYX, u)})},
        "time": {"stepper": "rk3", "stiff": "explicit", "dt": 600, "end": 1800, **time},
    }


@pytest.mark.parametrize("physics", [SMAGORINSKY, DRAG])
def test_a_run_holds_where_the_step_that_advection_allows_does_not(physics):
    """Advection alone allows 800 s."""
    fixed, adaptive = (modesplit.run(jets(physics, **time)) for time in ({}, {"courant": 0.8}))
    assert fixed.attrs["status"] == "unstable"
    assert adaptive.attrs["status"] == "ok"
    assert abs(adaptive.u[-1]).max() < 0.5


def test_each_process_states_its_rate_in_each_cell():
    model = problem_of(resolve(jets(SMAGORINSKY | DRAG))).build(1)
    rates, mesh = model.rates_in_each_cell(model.start()), model.ingredients.work.geometry.mesh
    viscosity = 2.0**2 * 1e6 * 1e-3
    for name, rate in {
        "horizontal advection": 1e-3,
        "vertical advection": 0.0,
        "quadratic drag": 2 * 0.05 / 2,
        "Smagorinsky viscosity": 2 * viscosity * 8e-6,
    }.items():
        np.testing.assert_allclose(mesh.interior(rates[name]), rate, err_msg=name)


@pytest.mark.parametrize(
    ("physics", "time", "is_same"),
    [
        (SMAGORINSKY, {"courant": 0.8}, False),
        (DRAG, {"courant": 0.8}, False),
        (DRAG, {"courant": 0.8, "stiff": "backward_euler"}, True),
        (SMAGORINSKY | {"linear": True}, {"courant": 0.8}, True),
        (SMAGORINSKY | DRAG, {}, True),
    ],
)
def test_only_the_runs_whose_steps_changed_have_another_key(monkeypatch, physics, time, is_same):
    settings = resolve(jets(physics, **time))
    key = identity.run_key(settings, as_released=True)
    monkeypatch.setattr(identity, "_has_rate_that_the_release_missed", lambda *_: False)
    assert (identity.run_key(settings, as_released=True) == key) is is_same
