"""With any process on, an exact solution is either withheld or borne out by a run."""

import math
import warnings

import pytest

import modesplit
from modesplit.cases import CASES
from modesplit.cases.base import OceanCase
from modesplit.errors import InputError
from modesplit.models.ocean.processes.registry import PROCESSES
from modesplit.runs.comparison import distances, has_exact_solution
from verification.definitions import configure

CELLS, STEPS = 10, 30
# The grid's error is a few percent, and a strong process changes a wave by a fifth or more.
AGREEMENT = 0.08
# Each case on a section, for a time in which its solution changes markedly.
SECTIONS = {
    "geostrophic_adjustment": {
        "physics.linear": True,
        "grid.ny": CELLS,
        "parameters": {"bump_width": "200 km", "warm_anomaly": 0},
        "time.end": 500,
    },
    "inertial_oscillation": {"grid.nx": 2, "time.end": 1e4},
    "inertia_gravity_wave": {"parameters": {"waves_x": 1, "waves_y": 0}, "time.end": 1e4},
    "manufactured": {"parameters": {"waves_x": 1, "waves_y": 0}, "time.end": 1e4},
    "kelvin_wave": {"grid": {"nx": CELLS, "ny": 8, "nz": 2}, "domain.ly": 2e6, "time.end": 8e3},
    "rossby_wave": {"grid": {"nx": 16, "ny": 12, "nz": 1}, "time.end": 6e3},
    "internal_wave": {"time.end": 3e4, "free_surface.method": "rigid_lid"},
    "short_internal_wave": {"time.end": 100},
    "seamount": {"grid": {"nx": 5, "ny": 1, "nz": 3, "minimum_fraction": 1}, "time.end": 1500},
    "taylor_green": {"time.end": 60},
    "convection": {"physics.linear": True, "time.end": 30},
    "radiating_hump": {"grid": {"nx": 100, "ny": 1, "nz": 2}, "time.end": 1500},
    "tidal_channel": {"time.end": 6e3},
    "kelvin_tide": {"grid": {"nx": 25, "ny": 8, "nz": 2}, "time.end": 6e3},
}
MIXING = {"vertical viscosity", "horizontal diffusion", "vertical diffusion"}
VISCOSITY = {"Laplacian viscosity", "Smagorinsky viscosity", "biharmonic viscosity"}
# Where a solution is right, and must not be withheld.
STILL_GIVEN = {
    **dict.fromkeys(SECTIONS, frozenset({"rotation", "surface waves"})),
    "inertial_oscillation": {"rotation", "advection", "convection", *MIXING, *VISCOSITY},
    "inertia_gravity_wave": {"rotation", *MIXING},
    "manufactured": {"rotation", "advection", "convection"},
    "short_internal_wave": {"rotation"},
    "seamount": {"convection", "vertical viscosity", "linear drag", "quadratic drag", *VISCOSITY},
    "taylor_green": {"convection", "Laplacian viscosity", "biharmonic viscosity", *MIXING},
    "convection": {"Laplacian viscosity", *MIXING},
    "radiating_hump": {"surface waves"},
    "tidal_channel": {"surface waves"},
}


def section(case, changes=()):
    own = {"grid": {"nx": CELLS, "ny": 1, "nz": 6}, **SECTIONS[case]}
    scheme = {"time.stepper": "rk3", "time.dt": own["time.end"] / STEPS}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*no effect")
        return configure(case, own | scheme | dict(changes))


def strengths(settings):
    """Values at which each process acts on the longest wave at a rate of 1/2 over the run."""
    rate, depth = 0.5 / settings.time.end, settings.domain.depth
    along, down = (math.tau / settings.domain.lx) ** 2, (math.tau / 2 / depth) ** 2
    return {
        "physics.f0": settings.physics.f0 or rate,
        "physics.horizontal_viscosity": rate / along,
        "physics.biharmonic_viscosity": rate / along**2,
        "physics.smagorinsky": 2.0,
        "physics.vertical_viscosity": rate / down,
        "physics.horizontal_diffusivity": rate / along,
        "physics.vertical_diffusivity": rate / down,
        "physics.convective_diffusivity": rate / down,
        "physics.linear_drag": rate * depth,
        "physics.bottom_drag": rate * depth / 0.1,
    }


def turned_on(case, name):
    """A process without a strength above runs at the value of its own example."""
    process, strong = PROCESSES[name], strengths(section(case))
    changes = {key: strong.get(key, value) for key, value in process.example.items()}
    if name == "surface waves":
        changes["physics.hydrostatic"] = True
    settings = section(case, changes | ({"physics.linear": False} if process.nonlinear else {}))
    assert process.is_on(settings)
    return settings


def disagreement(settings):
    """The largest relative error; a part that should be zero counts in mm/s."""
    history = modesplit.run(settings)
    assert history.attrs["status"] == "ok"
    found = distances(history, None).values()
    return max(each.value * (1e3 if each.absolute else 1) for each in found)


def test_every_ocean_case_with_a_solution_is_tried():
    oceans = {name: case for name, case in CASES.items() if isinstance(case, OceanCase)}
    assert {name for name, case in oceans.items() if case.allowed_processes} == SECTIONS.keys()
    for name in SECTIONS:
        assert oceans[name].allowed_processes <= PROCESSES.keys()


@pytest.mark.slow
@pytest.mark.parametrize("case", SECTIONS)
def test_a_solution_is_withheld_or_agrees_with_a_run(case):
    runs = {name: turned_on(case, name) for name, each in PROCESSES.items() if each.example}
    plain = section(case)
    given = {name: run for name, run in runs.items() if run != plain and has_exact_solution(run)}
    errors = {name: disagreement(each) for name, each in {"none": plain, **given}.items()}
    assert {name: error for name, error in errors.items() if not error < AGREEMENT} == {}


@pytest.mark.parametrize("case", SECTIONS)
def test_a_solution_that_was_right_is_still_given(case):
    expected = set(STILL_GIVEN[case])
    assert {name for name in expected if has_exact_solution(turned_on(case, name))} == expected


@pytest.mark.parametrize(
    ("case", "name"),
    [
        ("inertia_gravity_wave", "linear drag"),
        ("inertia_gravity_wave", "biharmonic viscosity"),
        ("inertial_oscillation", "linear drag"),
        ("inertial_oscillation", "quadratic drag"),
    ],
)
def test_a_process_that_was_wrongly_allowed_would_be_caught(monkeypatch, case, name):
    settings, own = turned_on(case, name), CASES[case]
    assert not has_exact_solution(settings)
    monkeypatch.setattr(own, "allowed_processes", own.allowed_processes | {name})
    assert disagreement(settings) > 2 * AGREEMENT


def test_the_manufactured_wave_is_not_exact_once_its_fresh_water_dilutes_salt(monkeypatch):
    salty = section("manufactured", {"physics.salinity": True})
    assert not has_exact_solution(salty)
    assert has_exact_solution(salty.changed(physics={"haline_contraction": 0.0}))
    monkeypatch.setattr(CASES["manufactured"], "is_solved", lambda settings: True)
    assert disagreement(salty) > 2 * AGREEMENT


OWN_CASE = """
import modesplit

class Still(modesplit.Case):
    name = "still"
    {line}

    def exact(self, settings, time):
        return {{"eta": 0}}
"""


def allowed_in_plugin():
    return {
        name
        for name, process in PROCESSES.items()
        if process.example and has_exact_solution(configure("still", dict(process.example)))
    }


def test_a_new_process_withholds_every_solution(monkeypatch, load_plugin):
    load_plugin(OWN_CASE.format(line=""))
    runs = [configure("still", {}), *map(section, SECTIONS)]
    assert all(map(has_exact_solution, runs))

    class Tides(type(PROCESSES["internal waves"])):
        name = "tides"

    monkeypatch.setitem(PROCESSES, "tides", Tides())
    assert not any(map(has_exact_solution, runs))


def test_a_plugin_without_a_list_answers_for_mixing_and_drag_itself(load_plugin):
    load_plugin(OWN_CASE.format(line=""))
    motion = {"rotation", "surface waves", "advection", "convection"}
    assert allowed_in_plugin() == {*motion, *MIXING, *VISCOSITY, "linear drag", "quadratic drag"}


def test_a_plugin_with_a_list_is_held_to_it(load_plugin):
    names = ["surface waves", "advection", "linear drag", "sponge"]
    load_plugin(OWN_CASE.format(line=f"allowed_processes = {names}"))
    assert allowed_in_plugin() == set(names)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (["linear drug"], "linear drug is not a process; .*linear drag"),
        ("rotation", "expected a list"),
        ([["rotation"]], "expected a list"),
    ],
)
def test_a_plugin_with_a_wrong_list_is_refused(load_plugin, given, message):
    with pytest.raises(InputError, match=f"own.py.*still: allowed_processes: {message}"):
        load_plugin(OWN_CASE.format(line=f"allowed_processes = {given!r}"))
