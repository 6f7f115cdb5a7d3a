"""A key that is said to have no effect names no member, so it must not change a single bit."""

import pytest

import modesplit
from modesplit.cases import CASES
from modesplit.configuration.experiment import resolve
from modesplit.models.ocean.processes.registry import PROCESSES

# Another value for each key that can be idle. A key that is missing here fails the test.
OTHER = {key: value for process in PROCESSES.values() for key, value in process.example.items()} | {
    "advection.tracer": "upwind3",
    "advection.momentum": "upwind1",
    "advection.tracer_vertical": "upwind3",
    "advection.momentum_vertical": "upwind1",
    "advection.upwinding": "last_stage",
    "boundaries.method": "clamped",
    "boundaries.inflow_time": 500,
    "boundaries.outflow_time": 500,
    "boundaries.relaxation_time": 500,
    "boundaries.relaxation_width": 2e4,
    "domain.west": 1,
    "domain.east": 33,
    "domain.south": 11,
    "domain.north": 57,
    "domain.radius": 5e6,
    "domain.lx": 7e4,
    "domain.ly": 9e4,
    "domain.depth": 77,
    "domain.minimum_depth": 60,
    "domain.fill_lakes": not resolve({}).domain.fill_lakes,
    "forcing.start": "2001-12-30 06:00",
    "forcing.sponge_time": 500,
    "forcing.river_file": __file__,
    "free_surface.sub_cycle": "once",
    "free_surface.substeps": 9,
    "free_surface.substepper": "ab3_am4",
    "free_surface.averaging": "none",
    "free_surface.power_law_r": 0.1,
    "free_surface.power_law_taper": 10,
    "free_surface.boxcar_width": 0.7,
    "free_surface.boxcar_edges": "extended",
    "free_surface.slow_forcing": "level_n",
    "free_surface.backward_weight": 0.2,
    "free_surface.diffusion_alpha": 0.07,
    "free_surface.theta": 0.8,
    "free_surface.solver": "conjugate_gradient",
    "free_surface.tolerance": 1e-3,
    "free_surface.max_iterations": 1,
    "grid.stretching": 3,
    "grid.theta_b": 2,
    "grid.critical_depth": 7,
    "grid.vtransform": 1,
    "grid.vstretching": 1,
    "grid.vertical": "sigma",
    "grid.minimum_fraction": 0.9,
    "initial.levels": "depths",
    "physics.f0": 3e-4,
    "physics.richardson_viscosity": 0.3,
    "physics.beta": 1e-10,
    "physics.rotation_rate": 1e-3,
    "physics.thermal_expansion": 1e-4,
    "physics.haline_contraction": 1e-4,
    "physics.reference_salinity": 20,
    "physics.pressure_gradient": "cubic",
    "physics.slip": "no_slip",
    "physics.velocity_x": 1,
    "physics.velocity_y": 1,
    "time.momentum_advection": "last_stage",
    "time.rotation": "forward",
    "time.lateral_mixing": "forward",
    "time.vertical_mixing": "last_stage",
    "time.drag": "capped",
    "time.stiff": "crank_nicolson",
    "time.filtered": "concentration",
    "time.coupling": "impulse",
    "time.physics_interval": 200,
    "tides.reference_date": "2001-12-30 06:00",
}
SPHERE = {"grid.coordinates": "spherical", "domain.x_boundary": "wall", "domain.y_boundary": "wall"}
SET_UPS = {
    "plain": {},
    "linear, adaptive": {
        "physics.linear": True,
        "physics.vertical_diffusivity": 1e-4,
        "time.stiff": "explicit",
        "time.courant": 0.5,
    },
    "viscous and forced": {"physics.horizontal_viscosity": 50, "forcing.tau_x": 0.1},
    "explicit, one layer": {"free_surface.method": "explicit", "grid.nz": 1},
    "boxcar on the A grid": {"free_surface.averaging": "boxcar", "grid.staggering": "A"},
    "factorised": {"free_surface.method": "semi_implicit", "free_surface.solver": "factorisation"},
    "lid": {"free_surface.method": "rigid_lid"},
    "sphere": SPHERE,
    "TEOS-10": {"physics.equation_of_state": "teos10"},
}


def document(changes):
    sections = {
        "grid": {"nx": 5, "ny": 4, "nz": 3},
        "domain": {"lx": 5e4, "ly": 6e4, "depth": 20},
        "physics": {"f0": 1e-4},
        "perturbation": {"amplitude": 0.1, "fields": ["u", "v", "temperature"]},
        "time": {"dt": 100, "end": 400, "filter": "ra"},
    }
    for key, value in changes.items():
        section, name = key.split(".")
        sections.setdefault(section, {})[name] = value
    return sections


def bits(changes):
    history = modesplit.run(document(changes))
    assert history.attrs["status"] == "ok"
    values = {name: variable.values.tobytes() for name, variable in history.variables.items()}
    return values | {"steps": history.attrs["steps"]}


def idle_keys(changes):
    idle = CASES["ocean"].keys_without_effect(resolve(document(changes)))
    sections = {key for key in idle if "." not in key}
    return sorted(idle - sections | {key for key in OTHER if key.split(".")[0] in sections})


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name != "plain")) for name in SET_UPS]
)
def test_a_key_without_effect_changes_no_bit(name):
    set_up = SET_UPS[name]
    settings, expected, keys = resolve(document(set_up)), bits(set_up), idle_keys(set_up)
    assert len(keys) > 15
    assert [key for key in keys if settings.value(key) == OTHER[key]] == []
    assert [key for key in keys if bits(set_up | {key: OTHER[key]}) != expected] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "set_up"),
    [
        ("advection.tracer", {}),
        ("free_surface.substeps", {}),
        ("physics.bottom_drag", {}),
        ("physics.smagorinsky", {}),
        ("physics.rotation_rate", SPHERE),
        ("physics.slip", {"physics.horizontal_viscosity": 50, "domain.y_boundary": "wall"}),
        ("time.stiff", {"physics.linear_drag": 1e-3}),
        ("forcing.sponge_time", PROCESSES["sponge"].example),
    ],
)
def test_the_same_key_changes_a_run_that_heeds_it(key, set_up):
    assert key not in idle_keys(set_up)
    assert bits(set_up | {key: OTHER[key]})["temperature"] != bits(set_up)["temperature"]
