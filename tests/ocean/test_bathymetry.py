"""Coasts, islands, partial cells, sigma layers and the sphere."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import modesplit

STEPPERS = [
    *({"stepper": name} for name in ("euler", "ab2", "ab3", "lf_am3", "rk2", "rk3", "rk4")),
    *({"filter": name} for name in ("none", "ra", "raw", "hora")),
]
SURFACES = [
    *({"substepper": name} for name in ("forward_backward", "ab3_am4", "leapfrog")),
    {"method": "semi_implicit"},
    {"method": "explicit"},
]
# Land, whole cells, slivers of cells, and anything between.
DEPTHS = st.sampled_from([0, 0, 5, 5.06, 10.3, 15, 20]) | st.floats(4, 20)
STEPS = np.array([[0, 1, 2, 4, 4, 3], [1, 4, 0, 4, 2, 1], [3, 4, 4, 1, 4, 2], [2, 0, 3, 4, 4, 4]])


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    depth=arrays(float, (7, 9), elements=DEPTHS, fill=st.nothing()).filter(lambda d: d.max() > 0),
    time=st.sampled_from(STEPPERS),
    surface=st.sampled_from(SURFACES),
    vertical=st.sampled_from(["zstar", "sigma"]),
    scheme=st.sampled_from(["centered2", "upwind1", "upwind3", "superbee", "weno5"]),
    sphere=st.booleans(),
)
def test_both_invariants_over_rough_bathymetry(
    rough, write, staggering, depth, time, surface, vertical, scheme, sphere
):
    grid = {"vertical": vertical, "minimum_fraction": 0.01, "stretching": 1.2 if sphere else 1}
    history = modesplit.run(
        rough(
            staggering,
            fields={"salinity": np.linspace(33, 36, 9), "dye": 1.7},
            grid=grid | {"coordinates": "spherical" if sphere else "cartesian"},
            domain={"bathymetry": write(depth=depth), "east": 0.3, "south": 50, "north": 50.2},
            physics={"passive_tracers": ["dye"], "bottom_drag": 1e-3},
            advection={"tracer": scheme},
            time=time | {"dt": 5, "end": 100},
            free_surface=surface,
        )
    )
    assert history.status == "ok"
    volume = history.thickness * (np.cos(np.radians(history.y)) if sphere else 1)
    for content in (volume, volume * history.temperature, volume * history.salinity):
        first, last = content.sum(("z", "y", "x")).values
        assert abs(last / first - 1) < 1e-12
    wet = history.thickness.values > 0
    assert np.abs(history.dye.values[wet] / 1.7 - 1).max() < 1e-12
    assert np.isnan(history.dye.values[~wet]).all()


def basin(write, staggering, depth, grid=None, **sections):
    ny, nx = depth.shape
    return {
        "grid": {"nx": nx, "ny": ny, "nz": 4, "staggering": staggering, **(grid or {})},
        "domain": {"lx": 5e3 * nx, "ly": 5e3 * ny, "bathymetry": write(depth=depth)},
        "physics": {"f0": 1e-4},
        "time": {"dt": 300, "end": 3e4},
    } | sections


@pytest.mark.parametrize("equation", ["linear", "teos10"])
def test_any_stratification_rests_over_steps(write, staggering, equation):
    profile = np.array([25, 14, 12, 3.0])[:, None, None] + 0 * STEPS
    initial = {"file": write(temperature=profile, salinity=36 - profile / 10)}
    physics = {"f0": 1e-4, "equation_of_state": equation, "horizontal_diffusivity": 100}
    history = modesplit.run(
        basin(write, staggering, 250.0 * STEPS, initial=initial, physics=physics)
    )
    assert max(abs(history[name]).max() for name in ("u", "v", "eta")) < 1e-13


@pytest.mark.parametrize("linear", [False, True])
def test_a_linear_stratification_rests_over_partial_cells(write, staggering, linear):
    depth = 250.0 * STEPS - np.random.default_rng(0).uniform(0, 200, STEPS.shape) * (STEPS > 1)
    depth[-1, -1] = 1000
    profile = 20 - 0.01 * (125 + 250 * np.arange(4))[:, None, None] + 0 * depth
    initial, physics = {"file": write(temperature=profile), "levels": "depths"}, {"linear": linear}
    history = modesplit.run(basin(write, staggering, depth, initial=initial, physics=physics))
    np.testing.assert_allclose(history.temperature, 20 + 0.01 * history.height)
    assert max(abs(history[name]).max() for name in ("u", "v", "eta")) < 1e-11


def test_partial_cells_and_stretched_levels(write):
    depth = np.array([[0, 0.1, 1.1, 1.5, 3.5, 4.2, 15]])
    grid = {"stretching": 16, "minimum_fraction": 0.2}
    history = modesplit.run(basin(write, "C", depth, grid, time={"dt": 1, "end": 1}))
    np.testing.assert_allclose(history.z_f, [0, -1, -3, -7, -15])
    np.testing.assert_allclose(history.thickness[0].sum("z")[0], [0, 0.2, 1, 1.5, 3.8, 4.2, 15])
    grid = {"vertical": "sigma", "thicknesses": [1, 1, 2, 4]}
    history = modesplit.run(basin(write, "C", depth, grid, time={"dt": 1, "end": 1}))
    np.testing.assert_allclose(history.thickness[0, :, 0], np.outer([1, 1, 2, 4], depth) / 8)


@pytest.mark.parametrize("vertical", ["zstar", "sigma"])
def test_pressure_and_rotation_do_no_work_over_topography(rough, write, staggering, vertical):
    """Uniform density, so the energy is exactly quadratic, and RK4 alone can change it."""
    depth = np.random.default_rng(3).uniform(-4, 20, (7, 9)).clip(0)
    run = rough(
        staggering,
        fields={"temperature": 10.0},
        grid={"vertical": vertical, "coordinates": "spherical"},
        domain={"bathymetry": write(depth=depth), "east": 0.5, "south": 40, "north": 40.3},
        time={"stepper": "rk4", "dt": 5, "end": 2000},
        free_surface={"method": "explicit"},
    )
    history = modesplit.run(run | {"physics": {"linear": True, "rotation_rate": 2e-3}})
    assert abs(history.energy_drift) < 1e-7


def test_internal_waves_over_steps_do_not_grow(write, staggering):
    """Centred schemes conserve the available energy of a linear stratification, on both grids."""
    random = np.random.default_rng(2)
    profile = 20 - 0.01 * (125 + 250 * np.arange(4))[:, None, None] + 0 * STEPS
    start = write(temperature=profile, u=random.uniform(-0.01, 0.01, profile.shape))
    history = modesplit.run(
        basin(
            write,
            staggering,
            250.0 * STEPS,
            initial={"file": start},
            physics={"f0": 1e-4, "linear": True},
            time={"stepper": "rk4", "dt": 4, "end": 1e4},
            free_surface={"method": "explicit"},
        )
    )
    assert abs(history.energy_drift) < 1e-4
    assert history.kinetic_energy[-1] < 0.95 * history.kinetic_energy[0]


def test_solid_rotation_on_the_sphere_is_steady(write, staggering):
    """Case 2 of Williamson et al. (1992), in a channel. Without the metric terms it is 4% off."""
    speed, drift = 40.0, []
    for rows in (16, 32):
        latitude = np.radians(10 + 60 * (np.arange(rows) + 0.5) / rows)[:, None] + np.zeros(4)
        eta = -(6.371e6 * 7.292115e-5 * speed + speed**2 / 2) * np.sin(latitude) ** 2 / 9.81
        history = modesplit.run(
            {
                "grid": {
                    "nx": 4,
                    "ny": rows,
                    "nz": 1,
                    "staggering": staggering,
                    "coordinates": "spherical",
                },
                "domain": {
                    "east": 360,
                    "south": 10,
                    "north": 70,
                    "depth": 5000,
                    "y_boundary": "wall",
                },
                "initial": {"file": write(eta=eta, u=speed * np.cos(latitude))},
                "time": {"dt": 300, "end": 86400, "stepper": "rk3"},
                "output": {"interval": 3600},
            }
        )
        drift.append(float(np.sqrt(((history.eta - history.eta[0]) ** 2).mean()) / np.ptp(eta)))
    assert history.x.units == "degrees_east"
    assert drift[1] < min(drift[0] / 3.4, 5e-4)
