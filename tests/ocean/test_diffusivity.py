"""The diffusivities that the reference potential energy gives, where the mixing is known."""

import numpy as np
import pytest

import modesplit

DAY = 86400
PROFILE = np.linspace(14, 8, 8)[:, None, None] + np.zeros((8, 4, 6))
FRONT = PROFILE + np.sin(2 * np.pi * np.arange(6) / 6)
# Buoyancy is then too weak to move the water, which still sorts by it.
PASSIVE = {"thermal_expansion": 1e-10}


@pytest.fixture
def sea(write):
    """Runs a small sea at rest, on stretched layers."""

    def run(start=None, actions=(), **sections):
        base = {
            "grid": {"nx": 6, "ny": 4, "nz": 8, "stretching": 3},
            "domain": {"lx": 6e4, "ly": 4e4, "depth": 100},
            "initial": {"file": write(**({"temperature": PROFILE} | (start or {})))},
            "time": {"dt": 900, "end": 3 * DAY},
            "statistics": {"start": DAY / 2},
        }
        settings = base | {name: base.get(name, {}) | to for name, to in sections.items()}
        result = modesplit.run(settings, threads=1, actions=actions)
        assert result.status == "ok"
        return result

    return run


def both(run):
    return run.effective_diffusivity.item(), run.spurious_diffusivity.item()


def test_a_known_diffusivity_is_recovered(sea):
    effective, spurious = both(sea(physics={"vertical_diffusivity": 1e-4}))
    assert effective == pytest.approx(1e-4, rel=0.01)
    assert abs(spurious) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("vertical", ["zstar", "sigma"])
def test_it_is_recovered_over_land_and_slopes(sea, write, staggering, vertical):
    depth = np.random.default_rng(2).uniform(30, 100, (4, 6))
    depth[1, 2] = 0
    run = sea(
        {"temperature": FRONT},
        grid={"staggering": staggering, "vertical": vertical},
        domain={"bathymetry": write(depth=depth)},
        physics={"vertical_diffusivity": 1e-4, **PASSIVE},
    )
    effective, spurious = both(run)
    assert effective == pytest.approx(1e-4, rel=0.01)
    assert abs(spurious) < 1e-6


@pytest.mark.slow
def test_it_is_recovered_among_eddies():
    """The effective diffusivity includes the scheme's own, which a run without mixing measures."""
    settings = {
        "case": "baroclinic_channel",
        "grid": {"nx": 16, "ny": 16, "nz": 6},
        "domain": {"lx": 64e3, "ly": 64e3},
        "parameters": {"front_width": 8e3},
        "time": {"dt": 1200, "end": 6 * DAY, "stepper": "rk3"},
        "statistics": {"start": DAY},
    }
    plain, mixed = (
        modesplit.run(settings | {"physics": {"vertical_diffusivity": known}}, threads=1)
        for known in (0, 5e-2)
    )
    assert mixed.eddy_kinetic_energy > 1e-4
    assert both(mixed)[0] - both(plain)[0] == pytest.approx(5e-2, rel=0.1)


@pytest.mark.parametrize(
    "forcing",
    [
        {"heat_flux": 300},
        pytest.param({"heat_flux": -20}, marks=pytest.mark.slow),
        pytest.param({"restoring_time": DAY / 4}, marks=pytest.mark.slow),
        {"sponge_width": 2e4, "sponge_time": DAY / 4, "sponge_edges": ["west"]},
    ],
)
def test_both_are_net_of_forcing(sea, forcing):
    run = sea(physics={"vertical_diffusivity": 1e-3, **PASSIVE}, forcing=forcing)
    effective, spurious = both(run)
    assert effective == pytest.approx(1e-3, rel=0.01)
    assert abs(spurious) < 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("equation", ["linear", "teos10"])
def test_both_are_net_of_rain(sea, equation):
    physics = {"vertical_diffusivity": 1e-3, "equation_of_state": equation, "salinity": True}
    effective, spurious = both(sea(physics=physics, forcing={"freshwater_flux": 1e-6}))
    assert effective == pytest.approx(1e-3, rel=0.02)
    assert abs(spurious) < 2e-5


@pytest.mark.slow
@pytest.mark.parametrize("stepper", ["leapfrog", "rk3", "ab3"])
def test_convection_is_not_spurious(sea, stepper):
    run = sea(
        physics={"convective_diffusivity": 1.0},
        forcing={"heat_flux": -500},
        time={"stepper": stepper, "end": 10 * DAY},
    )
    effective, spurious = both(run)
    assert abs(spurious) < 0.1 * effective


def test_an_action_is_forcing(sea):
    def warm(_time, span, _fields):
        return {"temperature": (np.arange(8) == 0)[:, None, None] * span / DAY}

    run = sea(actions=[modesplit.Action(warm, "5 h")], physics={"vertical_diffusivity": 1e-4})
    assert run.effective_diffusivity.item() == pytest.approx(1e-4, rel=0.01)


@pytest.mark.slow
def test_upwind_advection_mixes_as_its_equivalent_diffusivity_does(sea):
    """First-order upwind differences are centred ones with a diffusivity of u Δx / 2."""
    start, time = {"temperature": FRONT, "u": 0.05 + 0 * FRONT}, {"stepper": "rk3"}
    upwind = sea(start, physics=PASSIVE, time=time, advection={"tracer": "upwind1"})
    centred = sea(start, physics={"horizontal_diffusivity": 0.05 * 1e4 / 2, **PASSIVE}, time=time)
    assert upwind.spurious_diffusivity.item() == pytest.approx(both(centred)[0], rel=0.01)
    assert upwind.spurious_diffusivity > 1e-6


def test_horizontal_diffusion_is_not_spurious(sea):
    run = sea({"temperature": FRONT}, physics={"horizontal_diffusivity": 300, **PASSIVE})
    effective, spurious = both(run)
    assert abs(spurious) < 0.01 * effective


def test_there_is_none_without_stratification_or_in_a_linear_run(sea):
    short = {"time": {"end": 1800}, "statistics": {"start": 0}}
    assert np.isnan(both(sea({"temperature": 0 * PROFILE + 12}, **short))).all()
    assert np.isnan(both(sea(physics={"linear": True}, **short))).all()
