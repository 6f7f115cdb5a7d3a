"""Adaptive implicit vertical advection, in an overturning flow through very thin layers."""

import math

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.models.ocean.physics.implicit_advection.thresholds import advective_limit

THIN = 0.025
THICKNESSES = [8, THIN, THIN, THIN, 8]
SCHEMES = ["roms", "croco", "nemo_leapfrog", "nemo_rk3", "mitgcm", "mom6", "oceananigans"]
SLOW = pytest.mark.slow
TIMES = [
    pytest.param({"stepper": "leapfrog"}, id="leapfrog"),
    pytest.param({"stepper": "ab3"}, id="ab3"),
    pytest.param({"stepper": "rk3"}, id="rk3"),
    pytest.param({"scheme": "mom6", "tracer_steps": 2}, id="long", marks=pytest.mark.verify),
    *(pytest.param({"scheme": name}, id=name, marks=pytest.mark.verify) for name in SCHEMES),
]


def overturning(vertical, time, dt=200, steps=8, staggering="C", **sections):
    """w Δt / Δz is about dt / 20 s in the thin layers, and u Δt / Δx is dt / 5000 s."""
    nx, ny, nz = 8, 2, len(THICKNESSES)
    random, zyx = np.random.default_rng(1), ("z", "y", "x")
    shear = np.array([1, 0, 0, 0, -1])[:, None, None] * np.ones((nz, ny, 1))
    start = {
        "u": (zyx, 0.2 * shear * np.sin(2 * np.pi * np.arange(nx) / nx)),
        "v": (zyx, random.uniform(-0.01, 0.01, (nz, ny, nx))),
        "eta": (zyx[1:], random.uniform(-0.01, 0.01, (ny, nx))),
        "temperature": (zyx, random.uniform(10, 20, (nz, ny, nx))),
        "salinity": (zyx, np.full((nz, ny, nx), 35.0)),
    }
    settings = {
        "grid": {"nx": nx, "ny": ny, "nz": nz, "thicknesses": THICKNESSES},
        "domain": {"lx": 1e3 * nx, "ly": 2e4, "depth": sum(THICKNESSES)},
        "physics": {"salinity": True, "thermal_expansion": 0, "vertical_diffusivity": 1e-6},
        "advection": {"vertical": vertical},
        "initial": {"file": xr.Dataset(start)},
        "time": {"dt": dt, "end": steps * dt, **time},
    }
    settings["grid"]["staggering"] = staggering
    return settings | {name: settings.get(name, {}) | own for name, own in sections.items()}


@pytest.mark.parametrize("staggering", ["C", pytest.param("A", marks=SLOW)])
@pytest.mark.parametrize("time", TIMES)
def test_beyond_the_limit_content_is_kept_and_a_uniform_tracer_stays_so(time, staggering):
    history = modesplit.run(overturning("adaptive_implicit", time, staggering=staggering))
    assert history.attrs["status"] == "ok"
    assert abs(history.w[0, 2]).max() * 200 / THIN > 8
    assert abs(history.salinity / 35 - 1).max() < 1e-12
    assert abs(history.heat_content / history.heat_content[0] - 1).max() < 1e-12
    assert abs(history.temperature - 15).max() < 15


@pytest.mark.parametrize("time", TIMES)
def test_below_the_threshold_the_run_has_the_explicit_bits(time):
    explicit, adaptive = (
        modesplit.run(overturning(vertical, time, dt=2, steps=4))
        for vertical in ("explicit", "adaptive_implicit")
    )
    for name in ("eta", "u", "v", "temperature"):
        np.testing.assert_array_equal(adaptive[name], explicit[name])


def test_the_explicit_run_fails_where_the_adaptive_one_stays_monotone():
    explicit, adaptive = (
        modesplit.run(overturning(vertical, {"stepper": "rk3"}, advection={"tracer": "upwind1"}))
        for vertical in ("explicit", "adaptive_implicit")
    )
    assert explicit.attrs["status"] == "unstable" or abs(explicit.temperature).max() > 1e3
    assert abs(adaptive.temperature - 15).max() <= 5


@pytest.mark.parametrize("courant", [0.6, 0.8, 0.95, 3.0])
def test_one_step_follows_the_formula_of_shchepetkin(courant):
    """Euler's donor cell has the limit 1. Only the thin layer's water holds any heat."""
    dt = courant * THIN / (0.2 * 8 / 1e3)
    u, temperature = np.zeros((2, 5, 1, 4))
    u[0, 0, 1], u[-1, 0, 1], temperature[1] = -0.2, 0.2, 1.0
    start = xr.Dataset({"u": (("z", "y", "x_f"), u), "temperature": (("z", "y", "x"), temperature)})
    settings = overturning(
        "adaptive_implicit",
        {"stepper": "euler"},
        dt=dt,
        steps=1,
        grid={"nx": 4, "ny": 1},
        domain={"lx": 4e3},
        physics={"vertical_diffusivity": 0, "salinity": False},
        advection={"tracer": "upwind1", "tracer_vertical": "upwind1"},
        free_surface={"method": "rigid_lid"},
        initial={"file": start},
    )
    first, second = 0.7, 0.85
    blended = 1 + max(courant - first, 0) ** 2 / (4 * second * (second - first))
    explicit = courant / (blended if courant < 2 * second - first else courant / second)
    left = modesplit.run(settings).temperature[-1, 1, 0, 0]
    assert left == pytest.approx((1 - explicit) / (1 + courant - explicit), rel=1e-9)


@pytest.mark.parametrize(
    ("time", "scheme", "limit"),
    [
        ({"stepper": "leapfrog", "filter": "ra", "gamma": 0.1}, "centered2", math.sqrt(0.9 / 1.1)),
        ({"stepper": "ab3"}, "centered2", 0.724),
        ({"stepper": "rk3"}, "centered2", math.sqrt(3)),
        ({"stepper": "rk3"}, "upwind3", 1.626),
        ({"stepper": "rk3"}, "weno5", 1.435),
        ({"stepper": "euler"}, "upwind1", 1.0),
        ({"scheme": "roms"}, "centered4", 1.587 / 1.372),
    ],
)
def test_the_thresholds_follow_the_known_limits(time, scheme, limit):
    """Durran (2010), Baldauf (2008), and Shchepetkin and McWilliams (2005) give these."""
    settings = resolve({"time": time, "advection": {"tracer_vertical": scheme}})
    assert advective_limit(settings, "tracer") == pytest.approx(limit, abs=0.03)


def test_it_does_not_limit_an_adaptive_step():
    explicit, adaptive = (
        modesplit.run(overturning(vertical, {"stepper": "rk3", "courant": 0.8}, steps=2))
        for vertical in ("explicit", "adaptive_implicit")
    )
    assert adaptive.attrs["steps"] == 2
    assert explicit.attrs["steps"] >= 5


def test_a_non_hydrostatic_run_is_refused():
    sections = {"physics": {"hydrostatic": False}, "free_surface": {"method": "rigid_lid"}}
    with pytest.raises(modesplit.InputError, match=r"advection\.vertical"):
        modesplit.run(overturning("adaptive_implicit", {}, **sections))


@pytest.mark.verify
@pytest.mark.parametrize("staggering", "AC")
def test_the_overflow_holds_at_three_times_a_step_at_which_the_explicit_run_fails(staggering):
    def overflow(vertical, dt):
        sections = {"grid": {"staggering": staggering}, "advection": {"vertical": vertical}}
        return modesplit.run({"case": "overflow", "time": {"dt": dt}, **sections})

    assert overflow("explicit", 200).attrs["status"] == "unstable"
    history = overflow("adaptive_implicit", 600)
    assert history.attrs["status"] == "ok"
    assert abs(history.temperature - 15).max() < 5 + 1e-6
    assert abs(history.heat_content / history.heat_content[0] - 1).max() < 1e-12
