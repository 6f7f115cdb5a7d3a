"""The analysis against formulas, none of which it holds itself."""

import math
from functools import partial

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.analysis import eigenvalues
from modesplit.schemes.registry import STEPPERS
from modesplit.schemes.steppers.runge_kutta import from_tableau

RA_LIMIT = math.sqrt(0.9 / 1.1)
SPEED = math.sqrt(9.81 * 1000)


def oscillation(**time):
    return {"case": "oscillation", "time": {"dt": 0.2, **time}}


def surface_waves(staggering, **sections):
    return {
        "grid": {"nx": 16, "ny": 1, "nz": 1, "staggering": staggering},
        "domain": {"lx": 160e3},
        "physics": {"linear": True},
        "free_surface": {"method": "explicit"},
        "time": {"dt": 30, "filter": "none"},
        **sections,
    }


def internal_waves(staggering="C", linear=True, **sections):
    return {
        "case": "internal_wave",
        "grid": {"nx": 8, "nz": 4, "staggering": staggering},
        "domain": {"lx": 40e3},
        "physics": {"linear": linear},
        "time": {"filter": "ra"},
        **sections,
    }


@pytest.mark.parametrize(
    ("time", "limit", "modulus", "phase", "second"),
    [
        ({"filter": "none"}, 1, 1, 1.006790, 1),
        ({"filter": "ra"}, 0.9045, 0.99774711, 1.009094, 0.8028),
        ({"filter": "raw"}, 0.4371, 0.99988947, 1.008013, 0.8004),
        ({"filter": "hora"}, 0.691, 0.99951759, 1.000420, 0.4482),
        ({"stepper": "ab2", "chi": 0.125}, 0.5333, 0.99522377, 1.022024, 0.1256),
        ({"stepper": "ab3"}, 0.7236, 0.99941289, 1.000612, 0.3630),
        ({"stepper": "lf_am3"}, 1.5874, 0.99985443, 1.000202, 0.0667),
        ({"stepper": "rk3"}, 1.7320, 0.99993422, 1.000053, math.nan),
        ({"stepper": "rk4"}, 2.8284, 0.99999956, 0.999987, math.nan),
    ],
    ids=str,
)
def test_the_roots_of_each_characteristic_equation(time, limit, modulus, phase, second):
    found = modesplit.analyze(oscillation(**time), tolerance=1e-7).squeeze()
    assert found.max_stable_dt == pytest.approx(limit, rel=1e-3)
    assert found.amplification == pytest.approx(modulus, abs=1e-8)
    assert found.wave_frequency / found.exact_frequency == pytest.approx(phase, abs=1e-6)
    assert float(found.second_amplification) == pytest.approx(second, abs=1e-4, nan_ok=True)
    assert not found.grows_at_any_dt


@pytest.mark.parametrize(("stepper", "power", "share"), [("euler", 2, 1), ("rk2", 4, 1 / 4)])
def test_a_scheme_that_always_grows_is_given_with_its_rate(stepper, power, share):
    found = modesplit.analyze(oscillation(stepper=stepper))
    assert found.grows_at_any_dt
    assert found.predicted_growth_rate == pytest.approx(math.log1p(share * 0.2**power) / 0.4)
    assert found.max_stable_dt == pytest.approx((2e-4 / share) ** (1 / power), rel=1e-3)


def test_a_new_stepper_needs_no_new_analysis(monkeypatch):
    """Matsuno's has |A|² = 1 − p² + p⁴."""
    monkeypatch.setitem(
        STEPPERS, "rk2", from_tableau(((1,), (0, 1)), name="rk2", title="", order=1)
    )
    found = modesplit.analyze(oscillation(stepper="rk2")).squeeze()
    assert found.max_stable_dt == pytest.approx(1, rel=1e-3)
    assert found.amplification == pytest.approx(math.sqrt(1 - 0.2**2 + 0.2**4))


@pytest.mark.parametrize(("staggering", "reach"), [("A", 1), ("C", 1 / 2)])
def test_the_dispersion_of_surface_waves(staggering, reach):
    found = modesplit.analyze(surface_waves(staggering)).sel(wave="surface")
    angle, dx, dt = found.cell_wavenumber.to_numpy(), 10e3, 30
    turn = np.arcsin(SPEED * dt / (reach * dx) * np.sin(reach * angle))
    np.testing.assert_allclose(found.wave_frequency, turn / dt, rtol=1e-9)
    group = SPEED * np.cos(reach * angle) / np.cos(turn)
    np.testing.assert_allclose(found.group_velocity, group, atol=1e-7)
    np.testing.assert_allclose(found.exact_phase_speed, SPEED)
    assert found.max_stable_dt == pytest.approx(reach * dx / SPEED, rel=1e-3)
    assert found.limiting_process == "surface waves"


@pytest.mark.parametrize("linear", [True, False])
@pytest.mark.parametrize(("staggering", "reach"), [("A", 1), ("C", 1 / 2)])
def test_internal_waves_limit_the_split_step(staggering, reach, linear):
    """On n layers the speed is (NΔz/2) cot(π/2n), and in a continuous column NH/π."""
    found = modesplit.analyze(internal_waves(staggering, linear))
    buoyancy_frequency = math.sqrt(9.81 * 2e-4 * 10 / 500)
    speed = buoyancy_frequency * 125 / 2 / math.tan(math.pi / 8)
    assert found.max_stable_dt == pytest.approx(RA_LIMIT * reach * 5e3 / speed, rel=2e-3)
    assert found.limiting_process == "internal waves"
    longest = found.sel(wave="internal").isel(mode=0)
    assert longest.phase_speed == pytest.approx(speed, rel=1e-3)
    assert longest.exact_phase_speed == pytest.approx(buoyancy_frequency * 500 / math.pi, rel=1e-3)
    assert longest.second_amplification == pytest.approx(0.8, abs=1e-3)


def test_steady_modes_are_not_taken_for_computational_ones():
    settings = {"case": "geostrophic_adjustment", "grid": {"nx": 4, "ny": 4, "nz": 3}}
    found = modesplit.analyze(
        settings | {"free_surface": {"method": "explicit"}, "time": {"dt": 1}}
    )
    assert found.computational_amplification == pytest.approx(0.8, abs=1e-3)


def test_too_few_substeps_are_named():
    surface = {"substeps": 5, "averaging": "none"}
    found = modesplit.analyze(surface_waves("C", free_surface=surface, time={"stepper": "euler"}))
    assert found.max_stable_dt == pytest.approx(5 * 10e3 / SPEED, rel=1e-3)
    assert found.limiting_process == "surface waves in the sub-cycle"


def test_a_uniform_flow_carries_the_waves(tmp_path):
    xr.Dataset({"u": (("z", "y", "x"), np.full((2, 1, 8), 2.0))}).to_netcdf(tmp_path / "flow.nc")
    settings = {
        "grid": {"nx": 8, "ny": 1, "nz": 2},
        "domain": {"lx": 8e3},
        "initial": {"file": tmp_path / "flow.nc"},
        "time": {"dt": 1, "filter": "ra"},
    }
    found = modesplit.analyze(settings)
    assert found.limiting_process == "advection"
    assert found.max_stable_dt == pytest.approx(RA_LIMIT * 1e3 / 2, rel=2e-3)
    assert found.phase_speed.sel(wave="surface")[0] == pytest.approx(SPEED + 2, rel=1e-3)


def test_upwind_and_diffusion_share_one_limit():
    settings = {
        "case": "transport",
        "grid": {"nx": 10, "ny": 8},
        "domain": {"lx": 1, "ly": 2},
        "physics": {"velocity_x": 1, "velocity_y": -2, "horizontal_diffusivity": 0.05},
        "time": {"dt": 0.01, "end": 1},
    }
    found = modesplit.analyze(settings)
    assert found.max_stable_dt == pytest.approx(1 / (10 + 8 + 0.1 * (100 + 16)), rel=1e-3)
    assert found.limiting_process == "advection and diffusion"


@pytest.mark.parametrize("dense", [500, 0])
@pytest.mark.slow
def test_walls_take_away_the_fastest_wave(dense, monkeypatch):
    """Between walls, n cells hold waves up to (2c/Δx) cos(π/2n)."""
    monkeypatch.setattr(eigenvalues, "_DENSE_UP_TO", dense)
    grid = {"nx": 5, "ny": 4, "nz": 1}
    domain = {"lx": 50e3, "ly": 40e3, "x_boundary": "wall", "y_boundary": "wall"}
    settings = surface_waves("C", grid=grid, domain=domain, time={"filter": "raw"})
    found = modesplit.analyze(settings)
    frequency = 2 * SPEED / 10e3 * math.hypot(math.cos(math.pi / 10), math.cos(math.pi / 8))
    roots = partial(raw_growth, frequency)
    assert roots(0.994 * found.max_stable_dt) < 1e-4 < roots(1.006 * found.max_stable_dt)
    assert found.stability_method == "eigenvalues"


def raw_growth(frequency, dt, gamma=0.1, alpha=0.53):
    """Williams (2009), equation 15, with ν = 2γ."""
    turn = 1j * frequency * float(dt)
    middle = gamma + (1 - gamma * (1 - alpha)) * turn
    return np.abs(np.roots([1, -2 * middle, -(1 - 2 * gamma) + 2 * gamma * alpha * turn])).max() - 1


def test_without_averaging_the_splitting_resonates_in_a_narrow_band():
    """Leapfrog sub-cycles across 2Δt, so the first band is near a surface wave's period."""
    surface = {"averaging": "none", "substeps": 60}
    found = modesplit.analyze(
        internal_waves(free_surface=surface, time={"filter": "none"}, grid={"nx": 2, "nz": 2}),
    )
    period = math.tau / (2 * math.sqrt(9.81 * 500) / 20e3)
    assert found.limiting_process == "splitting resonance"
    assert found.max_stable_dt == found.resonance_start[0]
    assert 2 * found.resonance_start[0] == pytest.approx(period, rel=0.02)
    assert 1 < found.resonance_end[0] / found.resonance_start[0] < 1.005


@pytest.mark.parametrize("stepper", ["ab3", "rk3"])
def test_automatic_substeps_leave_no_band_at_short_steps(stepper):
    found = modesplit.analyze(internal_waves(time={"stepper": stepper}))
    assert found.limiting_process == "internal waves"
    assert "resonance_start" not in found


def test_an_implicit_decay_has_no_limit_and_a_chaotic_system_no_analysis():
    found = modesplit.analyze({"case": "relaxation", "time": {"stiff": "backward_euler"}})
    assert found.max_stable_dt == math.inf
    with pytest.raises(modesplit.InputError, match="lorenz63 has no steady state"):
        modesplit.analyze({"case": "lorenz63"})


@pytest.mark.parametrize("hydrostatic", [True, False])
def test_internal_waves_under_a_lid(hydrostatic):
    """The C grid's relation, from its second differences and its means across a cell."""
    nx, nz, f, squared = 8, 4, 2e-3, 9.81 * 2e-4 * 10 / 500
    dx, dz, m = 1000 / nx, 500 / nz, np.pi / 500
    found = modesplit.analyze(
        {
            "case": "short_internal_wave",
            "grid": {"nx": nx, "nz": nz},
            "physics": {"hydrostatic": hydrostatic, "f0": f},
            "time": {"stepper": "rk4", "dt": 2},
        }
    )

    def exact(k):
        return np.sqrt((squared * k**2 + f**2 * m**2) / (m**2 + k**2 * (not hydrostatic)))

    def discrete(k):
        along, up = 2 / dx * np.sin(k * dx / 2), 2 / dz * np.sin(m * dz / 2)
        restoring = squared * (along * np.cos(m * dz / 2)) ** 2 + (f * up * np.cos(k * dx / 2)) ** 2
        return np.sqrt(restoring / (up**2 + along**2 * (not hydrostatic)))

    assert list(found.wave) == ["internal"]
    wave, k = found.sel(wave="internal"), found.wavenumber.values
    for relation, frequency, group in (
        (exact, wave.exact_frequency, wave.exact_group_velocity),
        (discrete, wave.wave_frequency, wave.group_velocity),
    ):
        np.testing.assert_allclose(frequency, relation(k), rtol=1e-5)
        np.testing.assert_allclose(
            group, (relation(k + 1e-8) - relation(k - 1e-8)) / 2e-8, atol=1e-5
        )
    assert found.max_stable_dt == pytest.approx(math.sqrt(8) / discrete(np.pi / dx), rel=2e-3)
    assert found.limiting_process == "internal waves"


def test_a_lid_over_uniform_water_leaves_no_wave():
    lid = {"free_surface": {"method": "rigid_lid"}, "physics": {"linear": True, "f0": 1e-4}}
    found = modesplit.analyze(surface_waves("C", **lid))
    assert "wave_frequency" not in found
    assert found.max_stable_dt == pytest.approx(1e4, rel=2e-3)
    assert found.limiting_process == "rotation"
