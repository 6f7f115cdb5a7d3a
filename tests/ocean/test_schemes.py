"""Every stepper and free-surface method, through the full ocean."""

import numpy as np
import pytest

import modesplit
from modesplit.configuration.experiment import load
from modesplit.models.ocean.initial.bathymetry import make_geometry
from modesplit.models.ocean.solvers.conjugate_gradient import ConvergenceError
from modesplit.models.ocean.solvers.helmholtz import _Transforms, helmholtz_solver
from modesplit.runs.comparison import distances
from modesplit.runs.execution import Simulation

# At p = 0.2: the amplitude and the phase ratio of one step. Then the largest stable p.
TABLE = {
    "euler": ({"stepper": "euler"}, 1.01980390, 0.986978, None),
    "hora": ({"filter": "hora"}, 0.99951759, 1.000420, 0.691),
    "ab2": ({"stepper": "ab2", "chi": 0.125}, 0.99522377, 1.022024, 0.5333),
    "ab3": ({"stepper": "ab3"}, 0.99941289, 1.000612, 0.7236),
    "lf_am3": ({"stepper": "lf_am3"}, 0.99985443, 1.000202, 1.5874),
    "rk2": ({"stepper": "rk2"}, 1.00019998, 1.006586, None),
    "rk3": ({"stepper": "rk3"}, 0.99993422, 1.000053, 1.7320),
    "rk4": ({"stepper": "rk4"}, 0.99999956, 0.999987, 2.8284),
}
SECOND_ORDER = [
    {"filter": "none"},
    {"filter": "hora"},
    {"stepper": "ab2", "chi": 0},
    *({"stepper": name} for name in ("ab3", "lf_am3", "rk2", "rk3", "rk4")),
]


@pytest.mark.parametrize("name", TABLE)
def test_inertial_oscillation_turns_as_the_table_says(staggering, name):
    time, amplitude, phase, _ = TABLE[name]
    history = modesplit.run(
        {
            "case": "inertial_oscillation",
            "grid": {"staggering": staggering},
            "physics": {"f0": 1e-4},
            "time": time | {"dt": 2000, "end": 8e4},
            "output": {"interval": 2000},
        }
    )
    velocity = history.u.values[:, 0, 0, 0] - 1j * history.v.values[:, 0, 0, 0]
    factor = velocity[-1] / velocity[-2]
    assert abs(factor) == pytest.approx(amplitude, abs=1e-8)
    assert np.angle(factor) / 0.2 == pytest.approx(phase, abs=1e-6)


@pytest.mark.parametrize("name", [name for name, row in TABLE.items() if row[3]])
def test_split_ocean_keeps_the_steppers_limit_for_internal_waves(rough, staggering, name):
    """Two levels of 10 m, each warmed by half of w at their interface: c² = Δb × 10 m / 4."""
    time, *_, limit = TABLE[name]
    speed = np.sqrt(9.81 * 2e-4 * 12 * 2.5)
    frequency = speed / 2e3 * (2 if staggering == "C" else 1)
    wave = np.cos((np.pi if staggering == "C" else np.pi / 2) * np.arange(16))
    layers = np.array([1.0, -1.0])[:, None, None]
    fields = {"eta": 0.0, "u": 0.0, "v": 0.0, "temperature": 16 + 6 * layers + 1e-3 * wave}
    growth = []
    for share in (0.97, 1.03):
        dt = share * limit / frequency
        settings = rough(
            staggering,
            (16, 1, 2),
            fields,
            domain={"y_boundary": "periodic"},
            time=time | {"dt": dt, "end": 300 * dt},
        )
        history = modesplit.run(settings | {"physics": {"linear": True}})
        growth.append(np.inf if history.status == "unstable" else history.energy_drift)
    assert growth[0] < 0 < growth[1]


def adjust(staggering, dt, time, **surface):
    return modesplit.run(
        {
            "case": "geostrophic_adjustment",
            "grid": {"nx": 8, "ny": 8, "nz": 3, "staggering": staggering},
            "domain": {"y_boundary": "wall"},
            "physics": {"vertical_viscosity": 1, "vertical_diffusivity": 0.1},
            "parameters": {"bump_width": 150e3, "bump_height": 5},
            "time": {"dt": dt, "end": 3600, "stiff": "crank_nicolson"} | time,
            "free_surface": surface,
        }
    )


def orders(staggering, time, **surface):
    """Against the unsplit RK4 run, for the slow and the barotropic fields."""
    unsplit = adjust(staggering, 20, {"stepper": "rk4", "stiff": "explicit"}, method="explicit")
    runs = [distances(adjust(staggering, dt, time, **surface), unsplit) for dt in (30, 15)]
    return [np.log2(runs[0][part].value / runs[1][part].value) for part in runs[0]]


@pytest.mark.parametrize("time", SECOND_ORDER, ids=str)
@pytest.mark.parametrize(
    "surface",
    [{"substeps": 12, "power_law_r": 0.2846}, {"method": "semi_implicit", "theta": 0.5}],
    ids=["split", "semi_implicit"],
)
def test_every_stepper_converges_to_the_unsplit_run(staggering, time, surface):
    assert min(orders(staggering, time, **surface)) > 1.8


@pytest.mark.parametrize("substepper", ["forward_backward", "ab3_am4", "leapfrog"])
def test_every_substepper_is_second_order(staggering, substepper):
    surface = {"substepper": substepper, "substeps": 3, "averaging": "none"}
    assert min(orders(staggering, {"stepper": "ab3"}, **surface)) > 1.8


@pytest.mark.parametrize("time", [{}, {"stepper": "ab2"}, {"stepper": "rk3"}], ids=str)
def test_semi_implicit_is_stable_at_100_times_the_explicit_limit(rough, staggering, time):
    dt = 100 / (np.sqrt(9.81 * 4000) * np.hypot(1 / 2e3, 1 / 3e3) * (2 if staggering == "C" else 1))
    settings = rough(
        staggering,
        (16, 12, 2),
        {"temperature": 10.0},
        domain={"depth": 4000},
        time=time | {"dt": dt, "end": 300 * dt},
        free_surface={"method": "semi_implicit"},
    )
    history = modesplit.run(settings)
    assert history.status == "ok"
    assert history.energy[-1] < history.energy[0]


@pytest.mark.parametrize("theta", [0.5, 0.7, 1])
def test_semi_implicit_amplification(rough, staggering, theta):
    phase = 2 * np.pi * (np.arange(8) + 0.5) / 8
    frequency = (
        np.sqrt(9.81 * 20) / 2e3 * {"A": np.sin(np.pi / 4), "C": 2 * np.sin(np.pi / 8)}[staggering]
    )
    settings = rough(
        staggering,
        (8, 1, 1),
        {"temperature": 10.0, "u": 0.0, "v": 0.0, "eta": np.cos(phase)},
        time={"stepper": "euler", "dt": 1000, "end": 3000},
        free_surface={"method": "semi_implicit", "theta": theta},
    )
    eta = modesplit.run(settings | {"physics": {"linear": True}}).eta[-1, 0]
    factor = (1 + 1j * (1 - theta) * frequency * 1000) / (1 - 1j * theta * frequency * 1000)
    np.testing.assert_allclose(eta, (factor**3).real * np.cos(phase), atol=1e-13)


@pytest.mark.parametrize("x_boundary", ["periodic", "wall"])
@pytest.mark.parametrize("y_boundary", ["periodic", "wall"])
def test_helmholtz_solvers_agree(rough, staggering, x_boundary, y_boundary):
    def settings(solver):
        return rough(
            staggering,
            domain={"x_boundary": x_boundary, "y_boundary": y_boundary},
            time={"dt": 300, "end": 900},
            free_surface={"method": "semi_implicit", "solver": solver},
        )

    automatic = load(settings("auto"))
    solver = helmholtz_solver(automatic.free_surface, make_geometry(automatic), steps_vary=False)
    assert isinstance(solver, _Transforms) == (
        staggering == "C" or "wall" not in (x_boundary, y_boundary)
    )
    wanted = modesplit.run(automatic).eta
    for name in ("factorisation", "conjugate_gradient"):
        np.testing.assert_allclose(modesplit.run(settings(name)).eta, wanted, atol=1e-8)


def test_an_unconverged_solve_fails_loudly(rough):
    surface = {"method": "semi_implicit", "solver": "conjugate_gradient", "max_iterations": 2}
    with pytest.raises(ConvergenceError, match="did not converge in 2 iterations"):
        modesplit.run(rough(time={"dt": 600}, free_surface=surface))


@pytest.mark.parametrize("name", ["u", "temperature"])
@pytest.mark.parametrize(
    ("stiff", "factor"),
    [
        ("explicit", lambda z: 1 - z),
        ("backward_euler", lambda z: 1 / (1 + z)),
        ("crank_nicolson", lambda z: (1 - z / 2) / (1 + z / 2)),
        ("substeps", lambda z: (1 - z / 10) ** 10),
    ],
)
def test_stiff_treatments_of_vertical_mixing(rough, name, stiff, factor):
    """The surface stands 5 m high, so the layers are a quarter thicker than at rest."""
    mode = np.cos(np.pi * (np.arange(4) + 0.5) / 4)[:, None, None]
    fields = {"eta": 5.0, "u": 0.0, "v": 0.0, "temperature": 0.0, name: mode}
    time = {"stepper": "euler", "dt": 100, "end": 100, "stiff": stiff}
    physics = {"thermal_expansion": 0, "vertical_viscosity": 0.2, "vertical_diffusivity": 0.2}
    history = modesplit.run(rough("C", (2, 2, 4), fields, time=time) | {"physics": physics})
    decay = 100 * 0.2 * (2 * np.sin(np.pi / 8) / 6.25) ** 2
    np.testing.assert_allclose(history[name][1], factor(decay) * history[name][0], atol=1e-14)


def test_limiting_rate_adds_waves_diffusion_and_advection(rough):
    fields = {"eta": 0.0, "u": 0.5, "v": 0.0, "temperature": np.array([22.0, 10.0])[:, None, None]}
    settings = rough("C", (8, 1, 2), fields) | {"physics": {"horizontal_diffusivity": 300}}
    simulation = Simulation(load(settings), 1)
    expected = 2 * np.sqrt(9.81 * 2e-4 * 12 * 5) / 2e3 + 2 * 300 / 2e3**2 + 0.5 / 2e3
    assert simulation.model.limiting_rate(simulation.stepper.state) == pytest.approx(expected)
