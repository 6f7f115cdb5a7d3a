"""The closures and the logarithmic drag against theory and the laboratory's laws."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.models.ocean.physics.turbulence import stability_functions as canuto

GRAVITY, KARMAN, EXPANSION = 9.81, 0.41, 2e-4
ON_BOTH_GRIDS = pytest.mark.parametrize("staggering", ["A", "C"])
ONE_LAYER = {
    "case": "open_channel",
    "grid": {"nx": 1, "nz": 1},
    "domain": {"x_boundary": "periodic", "open_edges": []},
    "parameters": {"slope": 0},
}


def run(settings):
    history = modesplit.run(settings)
    assert history.attrs["status"] == "ok"
    return history


def last(history, name):
    return history[name].values[-1, :, 0, 0]


@pytest.fixture
def column(tmp_path):
    """One column of 1 m layers, with a uniform shear and stratification."""

    def build(shear, frequency_squared, levels=8, **sections):
        z = -(np.arange(levels) + 0.5)[:, None, None]
        fields = {
            "u": 0.6 * shear * z,
            "v": 0.8 * shear * z,
            "temperature": 10 + frequency_squared / (GRAVITY * EXPANSION) * z,
        }
        start = xr.Dataset({name: (("z", "y", "x"), own) for name, own in fields.items()})
        start.to_netcdf(tmp_path / "start.nc")
        sections["physics"] |= {"gravity": GRAVITY, "thermal_expansion": EXPANSION}
        return sections | {
            "grid": {"nx": 1, "ny": 1, "nz": levels, **sections.get("grid", {})},
            "domain": {"lx": 1e5, "ly": 1e5, "depth": levels},
            "initial": {"file": str(tmp_path / "start.nc")},
        }

    return build


def test_the_constants_are_those_published_for_canuto_a():
    """Umlauf and Burchard (2005) give 0.527, and c₃ is near −0.63 for a steady Ri of 0.25."""
    assert pytest.approx(0.527, abs=1e-3) == canuto.WALL_C_MU**0.25
    assert pytest.approx(-0.63, abs=0.015) == canuto.C3_STABLE


@ON_BOTH_GRIDS
@pytest.mark.parametrize(("richardson", "damping"), [(0.2, 1 / 2), (1.8, 1 / 10), (-1, 1)])
def test_richardson_mixing_is_that_of_pacanowski_and_philander(
    column, staggering, richardson, damping
):
    physics = {"vertical_mixing": "richardson", "richardson_viscosity": "50 cm2/s"}
    physics |= {"vertical_viscosity": 1e-4, "vertical_diffusivity": 1e-5}
    time = {"stepper": "euler", "dt": 1e-3, "end": 1e-3}
    grid = {"staggering": staggering}
    history = run(column(0.02, richardson * 0.02**2, physics=physics, time=time, grid=grid))
    viscosity = 5e-3 * damping**2 + 1e-4
    expected = {"u": viscosity, "v": viscosity, "temperature": viscosity * damping + 1e-5}
    np.testing.assert_allclose(last(history, "vertical_viscosity")[1:-1], viscosity)
    np.testing.assert_allclose(last(history, "vertical_diffusivity")[1:-1], expected["temperature"])
    for name, coefficient in expected.items():  # The top layer loses the flux through its floor.
        (top, below), (later, _) = history[name].values[[0, -1], :2, 0, 0]
        assert (later - top) / 1e-3 == pytest.approx(coefficient * (below - top), rel=1e-4)


@pytest.mark.parametrize(("richardson", "grows"), [(0.23, True), (0.27, False)])
def test_homogeneous_turbulence_grows_only_below_the_steady_richardson_number(
    column, richardson, grows
):
    """It stays too weak to change the shear. The middle of the column is far from the walls."""
    physics, time = {"vertical_mixing": "k_epsilon"}, {"stepper": "euler", "dt": 2, "end": 1200}
    settings = column(0.2, richardson * 0.2**2, 20, physics=physics, time=time)
    energy = run(settings).turbulent_kinetic_energy.values[:, 10, 0, 0]
    assert (energy[-1] > 10 * energy[0]) == grows


@pytest.mark.parametrize(
    "precision", ["float64", pytest.param("float32", marks=pytest.mark.verify)]
)
@pytest.mark.parametrize("dt", [1e3, 1e6])
@pytest.mark.slow
def test_k_and_epsilon_stay_positive_at_any_step(column, dt, precision):
    physics = {"vertical_mixing": "k_epsilon", "bottom_roughness": 0.01}
    time = {"stepper": "euler", "dt": dt, "end": 12 * dt}
    settings = column(0.1, -1e-4, physics=physics, time=time, precision=precision)
    history = run(settings | {"output": {"interval": dt}, "free_surface": {"method": "explicit"}})
    assert history.vertical_viscosity.max() > 1e-3
    for name in ("turbulent_kinetic_energy", "turbulent_dissipation"):
        assert (history[name] > 0).all()
        assert np.isfinite(history[name]).all()


@pytest.mark.slow
@ON_BOTH_GRIDS
@pytest.mark.parametrize("dt", [pytest.param(60, marks=pytest.mark.verify), 200])
def test_the_wind_deepens_the_mixed_layer_as_kato_and_phillips_found(staggering, dt):
    """The layer ends at the largest N², which is 1.05 u* √(t/N) down."""
    settings = {"grid": {"staggering": staggering}, "output": {"interval": "10 h"}}
    history = run(settings | {"case": "wind_mixed_layer", "time": {"dt": dt}})
    depths = 1 + np.argmin(np.diff(history.temperature.values[1:, :, 0, 0]), axis=1)
    np.testing.assert_allclose(depths, 1.05 * 0.01 * np.sqrt(np.r_[1:4] * 36e3 / 0.01), rtol=0.1)


@pytest.mark.slow
@ON_BOTH_GRIDS
def test_an_open_channel_has_the_logarithmic_profile_and_its_slope(staggering):
    """The edges let both the speed and the slope adjust, so the slope is also scaled to 1 m/s."""
    end = run({"case": "open_channel", "grid": {"staggering": staggering}}).isel(time=-1, y=0)
    flow, height = end.u.values[:, 10], 10 + end.z.values
    slope = (end.eta.values[5] - end.eta.values[15]) / 5e3
    assert slope == pytest.approx(4e-5, rel=0.1)
    assert slope / flow.mean() ** 2 == pytest.approx(4e-5, rel=0.1)
    friction = KARMAN / (np.log(10 / 0.0053) - 1)
    np.testing.assert_allclose(flow, friction / KARMAN * np.log(height / 0.0053), rtol=0.1)
    energy = end.turbulent_kinetic_energy.values[-2, 10]
    assert energy == pytest.approx(GRAVITY * 10 * slope / 0.527**2, rel=0.1)


@pytest.mark.slow
def test_the_closure_does_not_feed_the_computational_mode_of_leapfrog():
    """With no filter, nothing else would stop the even and the odd steps from parting."""
    time = {"stepper": "leapfrog", "filter": "none", "dt": 60, "end": "6 h"}
    history = run({"case": "wind_mixed_layer", "time": time})
    assert history.computational_mode < 1e-4


@pytest.mark.parametrize("treatment", ["stiff", "stepper", "explicit", "capped", "implicit"])
@pytest.mark.parametrize(
    ("physics", "coefficient"),
    [
        ({"bottom_roughness": "1 cm"}, (KARMAN / np.log(500)) ** 2),
        ({"bottom_roughness": "1 cm", "bottom_drag": 0.01}, 0.01),
        ({"bottom_roughness": "8 m"}, KARMAN**2),
    ],
)
def test_a_rough_bottom_slows_one_layer_by_the_law_of_the_wall(treatment, physics, coefficient):
    """u = 1 / (1 + Ct/H), for a start at 1 m/s."""
    history = run(
        {
            **ONE_LAYER,
            "physics": {"vertical_mixing": "constant", **physics},
            "time": {"stepper": "ab2", "drag": treatment, "dt": 0.5, "end": 20},
        }
    )
    assert 1 / last(history, "u")[0] - 1 == pytest.approx(coefficient * 20 / 10, rel=0.01)


def test_an_explicit_logarithmic_drag_limits_the_adaptive_step():
    """Half of the rate 2C|u|/Δz is 0.0168/s in the steady flow, so a step is at most 29.7 s."""
    settings = {
        **ONE_LAYER,
        "forcing": {"tau_x": 1000 * KARMAN**2},
        "physics": {"vertical_mixing": "constant", "bottom_roughness": 8, "rho0": 1000},
        "time": {"stepper": "rk3", "drag": "explicit", "dt": 290, "end": 290, "courant": 0.5},
        "output": {"interval": 290},
    }
    assert run(settings).attrs["steps"] == 10


@pytest.mark.parametrize("closure", ["richardson", "k_epsilon"])
@pytest.mark.parametrize("convective", [0, 0.1])
@pytest.mark.slow
def test_the_closure_s_mixing_is_not_spurious(closure, convective):
    """A single column has no advection, so all of its mixing is explicit."""
    physics = {"vertical_mixing": closure, "convective_diffusivity": convective}
    settings = {"case": "wind_mixed_layer", "physics": physics, "statistics": {"start": "2 h"}}
    history = run(settings | {"time": {"end": "10 h"}})
    assert history.effective_diffusivity > 1e-5
    assert abs(history.spurious_diffusivity) < 0.02 * history.effective_diffusivity
