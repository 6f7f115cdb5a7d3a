"""Density, advection schemes, viscosities and diagnostics, against independent values."""

import gsw
import numpy as np
import pytest

import modesplit
from modesplit.models.ocean.seawater import equation_of_state, teos10_buoyancy
from modesplit.settings import Physics

STILL = {"eta": 0.0, "u": 0.0, "v": 0.0, "temperature": 10.0}


def phases(cells):
    return 2 * np.pi * (np.arange(cells) + 0.5) / cells


def test_teos10_polynomial_against_gsw():
    random = np.random.default_rng(0)
    depth = random.uniform(0, 6000, 2000)
    temperature = random.uniform(0, 30 - 3.5e-3 * depth)
    salinity = random.uniform(np.where(depth < 500, 5, 32), 40)
    water = equation_of_state(Physics(equation_of_state="teos10", gravity=1, rho0=1), True)
    excess = gsw.rho(salinity, temperature, depth) - gsw.rho(35, 10, depth)
    assert np.abs(teos10_buoyancy(water, temperature, salinity, depth) + excess).max() < 2e-3


@pytest.mark.parametrize("equation", ["linear", "teos10"])
def test_salinity_drives_the_shear_that_its_density_implies(rough, equation):
    salinity = 35 + 0.5 * np.cos(phases(16))
    run = rough("C", (16, 1, 2), STILL | {"salinity": salinity}, domain={"depth": 4000})
    run |= {
        "physics": {"equation_of_state": equation},
        "time": {"stepper": "euler", "dt": 1, "end": 1},
    }
    u = modesplit.run(run).u[-1, :, 0].values
    density = (gsw.rho(salinity, 10, 1000) + gsw.rho(salinity, 10, 3000)) / 2
    density = density if equation == "teos10" else 0.76 * salinity
    expected = 9.81 / 1000 * 2000 * (density - np.roll(density, 1)) / 2e3
    np.testing.assert_allclose(u[0] - u[1], expected, atol=1e-3 * expected.max())


def carried(rough, staggering, scheme, name, profile, time):
    """A profile after one trip round a periodic channel, at 1 m/s."""
    size = 1e-6 if name == "v" else 1.0
    run = rough(
        staggering, (len(profile), 1, 1), STILL | {"u": 1.0, name: size * profile}, time=time
    )
    run["domain"] |= {"lx": 1e4, "y_boundary": "periodic"}
    run["time"] |= {"end": 1e4}
    advection = {"momentum" if name == "v" else "tracer": scheme}
    history = modesplit.run(run | {"physics": {"thermal_expansion": 0}, "advection": advection})
    assert history.status == "ok"
    return history[name].values[-1, 0, 0] / size


@pytest.mark.parametrize(
    ("scheme", "order", "name"),
    [
        ("upwind1", 1, "temperature"),
        ("upwind3", 3, "temperature"),
        ("upwind3", 3, "v"),
        ("weno5", 5, "temperature"),
    ],
)
def test_order_of_advection(rough, staggering, scheme, order, name):
    errors = []
    for cells in (64, 128) if order == 1 else (16, 32):
        wave = np.sin(phases(cells))
        result = carried(rough, staggering, scheme, name, wave, {"stepper": "rk4", "dt": 40})
        errors.append(np.linalg.norm(result - wave) / np.linalg.norm(wave))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)


def test_superbee_keeps_a_step_sharp_and_within_bounds(rough, staggering):
    box = (np.abs(np.arange(64) - 32) < 12) * 1.0
    result = carried(
        rough, staggering, "superbee", "temperature", box, {"stepper": "rk3", "dt": 50}
    )
    assert result.min() > -1e-14
    assert result.max() < 1 + 1e-14
    assert np.count_nonzero((result > 0.05) & (result < 0.95)) <= 8


@pytest.mark.parametrize("scheme", ["upwind1", "upwind3", "weno5"])
def test_upwinding_under_leapfrog_is_stable_and_converges(rough, scheme):
    wave = np.sin(phases(16)) + 0.1 * (-1.0) ** np.arange(16)
    exact = carried(rough, "C", scheme, "temperature", wave, {"stepper": "rk4", "dt": 40})
    runs = [
        carried(rough, "C", scheme, "temperature", wave, {"dt": dt, "filter": "none"})
        for dt in (50, 12.5)
    ]
    errors = [np.abs(run - exact).max() for run in runs]
    assert errors[1] < min(errors[0] / 3, 0.01)


def test_vertical_advection_uses_the_same_scheme(write):
    """A section that overturns about its diagonal's mirror image cannot tell x from z."""
    stream = np.outer(np.sin(np.pi * np.arange(13) / 12), np.sin(np.pi * np.arange(13) / 12))
    blob = np.exp(-((np.arange(12)[:, None] - 4.0) ** 2 + (np.arange(12) - 4.0) ** 2) / 4)

    def run(sign):
        u = (("z", "y", "x_f"), sign * np.diff(stream, axis=0)[:, None])
        return (
            modesplit.run(
                {
                    "grid": {"nx": 12, "ny": 1, "nz": 12},
                    "domain": {"lx": 12, "depth": 12, "x_boundary": "wall"},
                    "physics": {"thermal_expansion": 0},
                    "advection": {"tracer": "weno5"},
                    "initial": {"file": write(u=u, temperature=blob[:, None])},
                    "time": {"stepper": "euler", "dt": 1e-6, "end": 1e-6},
                }
            )
            .temperature.diff("time")[0, :, 0]
            .values
        )

    forward = run(1)
    np.testing.assert_allclose(forward, run(-1).T, atol=1e-5 * np.abs(forward).max())


def test_biharmonic_and_smagorinsky_viscosity(rough, staggering):
    wave = 0.3 * np.sin(phases(12))

    def rate(**physics):
        time = {"stepper": "euler", "dt": 1, "end": 1}
        run = rough(
            staggering,
            (12, 1, 2),
            STILL | {"v": wave},
            domain={"y_boundary": "periodic"},
            time=time,
        )
        return modesplit.run(run | {"physics": physics}).v.diff("time")[0, 0, 0]

    squared = (2 * np.sin(np.pi / 12) / 2e3) ** 2
    np.testing.assert_allclose(rate(biharmonic_viscosity=1e9), -1e9 * squared**2 * wave, rtol=1e-8)
    viscosity = 0.2**2 * 2e3 * 3e3 * np.abs(np.roll(wave, -1) - np.roll(wave, 1)) / 4e3
    stress = (viscosity + np.roll(viscosity, 1)) / 2 * (wave - np.roll(wave, 1)) / 2e3
    np.testing.assert_allclose(
        rate(smagorinsky=0.2), (np.roll(stress, -1) - stress) / 2e3, atol=1e-15
    )


def test_energy_enstrophy_and_stream_function_of_an_eddy(write):
    corners = np.sin(2 * np.pi * np.arange(17) / 16)
    stream, wavenumber = 1e5 * np.outer(corners, corners), np.sqrt(2) * 2 * np.sin(np.pi / 16) / 1e3
    u, v = -np.diff(stream, axis=0) / 1e3 / 100, np.diff(stream, axis=1) / 1e3 / 100
    start = modesplit.run(
        {
            "grid": {"nx": 16, "ny": 16, "nz": 1},
            "domain": {"lx": 16e3, "ly": 16e3, "depth": 100},
            "initial": {"file": write(u=(("y", "x_f"), u), v=(("y_f", "x"), v))},
            "time": {"end": 1},
        }
    ).isel(time=0)
    energy = 16e3**2 * 100 * (1e3 * wavenumber) ** 2 / 8
    np.testing.assert_allclose(start.stream_function, stream[:-1, :-1], atol=1e-9)
    assert start.kinetic_energy == pytest.approx(1000 * energy)
    assert start.enstrophy == pytest.approx(energy * wavenumber**2)


def test_reference_potential_energy_uses_the_basins_shape(write):
    """Of 30 m of water in 1 m² columns, the 15 densest fill the 10 m pit and 2.5 m above it."""
    temperature = np.array([[5, 15], [5, 15], [0, 5], [0, 15.0]])[:, None]
    history = modesplit.run(
        {
            "grid": {"nx": 2, "ny": 1, "nz": 4},
            "domain": {"lx": 2, "ly": 1, "bathymetry": write(depth=np.array([[10, 20.0]]))},
            "initial": {"file": write(temperature=temperature)},
            "time": {"dt": 1e-3, "end": 1e-3},
        }
    )
    moment = 1001 * (10 * 5 + 5 * 11.25) + 999 * 15 * 16.25
    assert history.reference_potential_energy[0] == pytest.approx(9.81 * moment, rel=1e-12)


@pytest.mark.parametrize("name", ["u", "volume", "heat", "compared", "dye_mean", "a b"])
def test_a_passive_tracer_cannot_take_another_variables_name(name):
    with pytest.raises(modesplit.InputError, match=r"physics\.passive_tracers"):
        modesplit.run({"physics": {"passive_tracers": [name]}})
