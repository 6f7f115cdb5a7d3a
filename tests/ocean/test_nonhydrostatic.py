"""The rigid lid and the fractional step, in a tank whose cells are about as wide as tall."""

import numpy as np
import pytest

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import skip_reason
from modesplit.configuration.resolved_run import resolve_run
from modesplit.driver.simulation import Simulation
from modesplit.models.ocean.solvers.conjugate_gradient import ConvergenceError
from modesplit.runs.planning import reference_settings

NX, NY, NZ = 9, 7, 4
DX, DY = 4.0, 6.0
LID = {"method": "rigid_lid"}
STEPPERS = [
    *({"stepper": name} for name in ("euler", "ab2", "ab3", "lf_am3", "rk2", "rk3", "rk4")),
    *({"stepper": "leapfrog", "filter": name} for name in ("none", "ra", "raw", "hora")),
    *({"stepper": name, "staggered": True} for name in ("leapfrog", "euler", "rk2")),
    *({"stiff": name} for name in ("explicit", "crank_nicolson", "substeps")),
]
BASINS = ["periodic", "closed", "stretched", "bottom", "iterated"]


@pytest.fixture(params=[True, False], ids=["hydrostatic", "nonhydrostatic"])
def hydrostatic(request):
    return request.param


@pytest.fixture
def tank(rough, write):
    """The uneven basins have partial cells, an island, and a pond that the land cuts off."""

    def build(basin="closed", hydrostatic=False, fields=None, **sections):
        edge = "periodic" if basin == "periodic" else "wall"
        domain = {"lx": NX * DX, "ly": NY * DY, "y_boundary": edge}
        domain["x_boundary"] = "wall" if basin == "closed" else "periodic"
        if basin in ("bottom", "iterated"):
            depth = np.random.default_rng(2).uniform(6, 20, (NY, NX))
            depth[4, 5], depth[:2, :3], depth[0, 1], depth[6, 0] = 0, 0, 9, 20
            domain |= {"bathymetry": write(depth=depth), "depth": 1000}
        own = {
            "grid": {"stretching": 3 if basin == "stretched" else 1},
            "domain": domain,
            "physics": {
                "hydrostatic": hydrostatic,
                "f0": 1e-2,
                "horizontal_viscosity": 0.02,
                "horizontal_diffusivity": 0.01,
            },
            "free_surface": LID
            | {"solver": "conjugate_gradient" if basin == "iterated" else "auto"},
            "time": {"dt": 1, "end": 12, "stepper": "ab2"},
            "output": {"interval": 1},
        }
        merged = {name: own.get(name, {}) | sections.get(name, {}) for name in own | sections}
        return rough(size=(NX, NY, NZ), fields=fields, **merged)

    return build


def face_volumes(history):
    """Of u and v, from the written thicknesses; a walled direction has one more face."""
    for name, axis in (("u", -1), ("v", -2)):
        cells = history.thickness.values
        if history[name].shape[axis] > cells.shape[axis]:
            cells = np.concatenate([cells, 0 * cells.take([0], axis)], axis)
        yield name, axis, DX * DY * np.minimum(cells, np.roll(cells, 1, axis))


def relative_divergence(history):
    """Each cell's net outflow over the largest flux, at every record."""
    w = history.w.values * DX * DY
    assert np.abs(w[:, [0, -1]]).max() < 1e-8 * np.abs(w).max()
    w[:, [0, -1]] = 0
    outflow = w[:, :-1] - w[:, 1:]
    for (name, axis, volume), width in zip(face_volumes(history), (DX, DY), strict=True):
        flux = history[name].values * volume / width
        outflow += (np.roll(flux, -1, axis) - flux)[..., :NY, :NX]
    return np.abs(outflow).max() / np.abs(w).max()


def heat_drift(history):
    heat = (history.thickness * history.temperature).sum(("z", "y", "x"))
    return float(abs(heat / heat[0] - 1).max())


@pytest.mark.parametrize("basin", BASINS)
def test_no_divergence_after_any_step(tank, basin, hydrostatic):
    history = modesplit.run(tank(basin, hydrostatic))
    assert history.status == "ok"
    assert float(abs(history.eta).max()) == 0
    assert relative_divergence(history) < (1e-9 if basin == "iterated" else 1e-13)
    assert heat_drift(history) < 1e-12


@pytest.mark.parametrize("time", STEPPERS, ids=str)
@pytest.mark.parametrize("hydrostatic", [pytest.param(True, marks=pytest.mark.verify), False])
def test_every_scheme_conserves_and_keeps_a_tracer_uniform(tank, time, hydrostatic):
    sections = {"physics": {"passive_tracers": ["dye"]}, "output": {"interval": 4.7}}
    history = modesplit.run(tank("bottom", hydrostatic, {"dye": 17.3}, time=time, **sections))
    assert history.status == "ok"
    assert relative_divergence(history) < 1e-13
    assert heat_drift(history) < 1e-12
    assert float(abs(history.dye / 17.3 - 1).max()) < 1e-12


@pytest.mark.parametrize("basin", [*BASINS[:3], pytest.param("bottom", marks=pytest.mark.verify)])
def test_advection_and_pressure_conserve_the_energy_of_all_three_components(tank, basin):
    """Any fault in w's advection, or in the pressure, would leave a drift that no step removes."""
    still = dict.fromkeys(("horizontal_viscosity", "vertical_viscosity"), 0)
    settings = tank(basin, fields={"temperature": 10.0}, physics=still)
    settings["time"] = {"dt": 0.25, "end": 12, "stepper": "rk4"}
    history = modesplit.run(settings)
    level = sum(
        (volume * history[name] ** 2).values.sum((1, 2, 3))
        for name, _, volume in face_volumes(history)
    )
    cells = history.thickness.values
    between = DX * DY * (cells[:, 1:] + cells[:, :-1]) / 2
    upward = (between * history.w.values[:, 1:-1] ** 2).sum((1, 2, 3))
    np.testing.assert_allclose(history.kinetic_energy, 500 * (level + upward), rtol=1e-12)
    assert np.ptp(upward) > 1e-4 * level[0]
    assert np.ptp(level + upward) < 1e-8 * level[0]


@pytest.mark.parametrize(
    "physics",
    [{"horizontal_viscosity": 1e-3}, {"vertical_viscosity": 1e-3}, {"biharmonic_viscosity": 1e-4}],
    ids=str,
)
@pytest.mark.parametrize("stiff", ["explicit", "crank_nicolson"])
def test_each_viscosity_slows_w_as_it_does_u(physics, stiff):
    """Half of the energy is w's, so the decay would otherwise be half as fast."""
    inviscid = {"horizontal_viscosity": 0, "vertical_viscosity": 0, "linear": True}
    settings = {
        "case": "taylor_green",
        "grid": {"nx": 16, "nz": 8},
        "domain": {"lx": 2},
        "physics": inviscid | physics,
        "parameters": {"drift": 0},
        "time": {"dt": 0.1, "end": 10, "stepper": "rk3"},
    }
    if "vertical_viscosity" in physics:
        settings["time"]["stiff"] = stiff
    energy = modesplit.run(settings).kinetic_energy
    squared = (16 * np.sin(np.pi / 16)) ** 2
    rate = sum(value * squared ** (1 + ("biharmonic" in key)) for key, value in physics.items())
    assert -np.log(energy[-1] / energy[0]) / 20 == pytest.approx(rate, rel=1e-5)


def test_wide_cells_give_the_hydrostatic_flow(rough):
    """The difference falls as the square of the aspect ratio, 20 m over 2 km."""
    ends = [
        modesplit.run(rough(free_surface=LID, physics={"hydrostatic": hydrostatic})).u[-1]
        for hydrostatic in (True, False)
    ]
    assert 1e-6 < abs(ends[1] - ends[0]).max() / abs(ends[0]).max() < 1e-3


@pytest.mark.parametrize("time", STEPPERS[:11], ids=str)
def test_a_restart_is_bit_for_bit(tank, time):
    settings = resolve(
        tank(
            "bottom" if time["stepper"] == "ab2" else "closed",
            time=time,
            physics={"bottom_drag": 1e-2},
        )
    )
    whole, resumed = Simulation(settings, 1), Simulation(settings, 1)
    for step in range(7):
        if step == 3:
            resumed.restore(whole.snapshot())
        for run in (whole, resumed)[: 1 + (step >= 3)]:
            run.step(1.0)
    np.testing.assert_equal(*(run.fields(("u", "v", "temperature")) for run in (whole, resumed)))


def test_a_pressure_that_does_not_converge_says_so(tank):
    with pytest.raises(ConvergenceError, match="pressure solve did not converge in 2 iterations"):
        modesplit.run(tank("bottom", free_surface={"max_iterations": 2}))


def test_what_is_not_supported_is_named(tank, write):
    rain = write(freshwater_flux=np.full((NY, NX), 1e-6))
    unsupported = {
        "physics.hydrostatic": tank(free_surface={"method": "semi_implicit"}),
        "grid.staggering": tank(grid={"staggering": "A"}),
        "grid.vertical": tank("bottom", grid={"vertical": "sigma"}),
        "forcing.freshwater_flux": tank(forcing={"freshwater_flux": 1e-6}),
        "forcing.file": tank(forcing={"file": rain}),
        "perturbation.fields": tank(perturbation={"amplitude": 1, "fields": ["eta"]}),
        "free_surface.method": {"case": "kelvin_wave", "free_surface": LID},
    }
    for key, settings in unsupported.items():
        assert skip_reason(resolve(settings)).startswith(f"{key}: ")
    sigma = resolve(tank("bottom", hydrostatic=True, grid={"vertical": "sigma"}))
    assert skip_reason(sigma) is None
    assert "rigid_lid" in resolve_run(sigma).equation_set.indivisible_reason(sigma)


def test_a_reference_solves_the_same_equations(tank, hydrostatic):
    reference = reference_settings(resolve(tank(hydrostatic=hydrostatic)), 0.25)
    assert reference.free_surface.method == "rigid_lid"
    assert reference.physics.hydrostatic == hydrostatic


@pytest.mark.verify
@pytest.mark.parametrize(
    "sections",
    [
        {"physics": {"smagorinsky": 0.2, "slip": "no_slip", "linear_drag": 1e-3}},
        {"advection": {"tracer": "weno5", "momentum": "weno5"}},
        {"forcing": {"tau_x": 1.0, "heat_flux": 1e3, "sponge_width": 10, "sponge_time": 20}},
        {"perturbation": {"amplitude": 0.1, "fields": ["u", "v"]}},
        {"time": {"courant": 0.3}},
    ],
    ids=str,
)
def test_other_processes_keep_the_flow_free_of_divergence(tank, sections):
    history = modesplit.run(tank("bottom", **sections))
    assert history.status == "ok"
    assert relative_divergence(history) < 1e-13
    assert abs(history.heat_drift) < 1e-12


@pytest.mark.verify
def test_single_precision_follows_double(tank):
    single, double = (
        modesplit.run(tank("bottom") | {"precision": name}).w[-1] for name in ("float32", "float64")
    )
    assert 0 < abs(single - double).max() < 1e-5 * abs(double).max()


@pytest.mark.verify
def test_threads_change_no_bit():
    settings = {"case": "billows", "grid": {"nx": 64, "ny": 48, "nz": 6}, "time": {"end": 0.1}}
    settings["perturbation"] = {"amplitude": 0.1}
    one, two = (modesplit.run(settings, threads=threads).w for threads in (1, 2))
    np.testing.assert_array_equal(one, two)
