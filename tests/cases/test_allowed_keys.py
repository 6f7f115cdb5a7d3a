"""The exact solutions of the equation sets other than the ocean hold under each of their terms."""

import warnings

import pytest

import modesplit
from modesplit.cases import CASES
from modesplit.models.ocean.processes.registry import PROCESSES
from modesplit.runs.comparison import distances, has_exact_solution
from verification.definitions import configure

AGREEMENT = 0.03
RK4 = {"stepper": "rk4", "filter": "none"}
STARTS = {
    "qg_plane_wave": {"grid.nz": 12, "time": {**RK4, "dt": 1000, "end": 2e4}},
    "transport": {
        "grid": {"nx": 48, "ny": 1},
        "advection.tracer": "centered2",
        "time": {**RK4, "dt": 100, "end": 2000},
    },
    "oscillation": {"time": {**RK4, "dt": 0.01, "end": 1}},
    "relaxation": {"time": {**RK4, "dt": 0.05, "end": 1}},
    "coupled_oscillators": {
        "parameters.frequency_ratio": 5,
        "time": {**RK4, "stiff": "explicit", "dt": 0.02, "end": 1},
    },
}
ROSSBY = {"parameters.flow_speed": 1e-3, "parameters.wave_speed": 0, "physics.beta": 4e-9}
# Each term changes the solution by tens of percent within the run.
TERMS = [
    ("qg_plane_wave", {"physics.vertical_diffusivity": 2.5}),
    ("qg_plane_wave", {"parameters.hyperdiffusivity": 5e3, "parameters.hyperdiffusion_order": 1}),
    ("qg_plane_wave", {"physics.vertical_diffusivity": 2.5, "parameters.inviscid": True}),
    ("qg_plane_wave", {"parameters.dispersion": False}),
    ("qg_plane_wave", {"parameters.feedback": False}),
    ("qg_plane_wave", {"parameters.mode_z": 0}),
    ("qg_plane_wave", ROSSBY),
    ("qg_plane_wave", ROSSBY | {"physics.vertical_diffusivity": 2.5}),
    ("qg_plane_wave", ROSSBY | {"parameters.fixed_flow": True, "parameters.waves": False}),
    ("qg_plane_wave", {"parameters.flow_speed": 1, "physics.linear": True}),
    ("transport", {"physics.velocity_x": 10}),
    ("transport", {"physics.horizontal_diffusivity": 3e5}),
    ("oscillation", {"parameters": {"damping": 0.5, "source": 1, "source_amplitude": 1}}),
    ("relaxation", {"parameters.equilibrium": 3}),
    ("coupled_oscillators", {"parameters.spring_ratio": 4}),
]


def small(case, changes):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*no effect")
        return configure(case, STARTS[case] | changes)


@pytest.mark.parametrize(("case", "changes"), TERMS, ids=str)
def test_a_run_agrees_with_the_solution_under_each_allowed_term(case, changes):
    history = modesplit.run(small(case, changes))
    assert distances(history, None)["error"].value < AGREEMENT


@pytest.mark.parametrize("changes", [{"parameters.shear": 1e-4}, {"parameters.flow_speed": 1}])
def test_a_current_withholds_the_plane_wave(changes):
    assert not has_exact_solution(small("qg_plane_wave", changes))


@pytest.mark.parametrize("case", STARTS)
def test_a_process_of_the_ocean_withholds_a_solution_only_if_it_comes_to_act(case, monkeypatch):
    for process in PROCESSES.values():
        if "domain.x_boundary" not in process.example:  # Walls act in other equation sets too.
            assert has_exact_solution(small(case, dict(process.example)))
    # The equations gain a drag, which none of their solutions lists.
    dragged = small(case, {}).changed(physics={"linear_drag": 1e-3})
    monkeypatch.setattr(CASES[case].kind(), "keys_without_effect", staticmethod(lambda _: set()))
    assert has_exact_solution(small(case, {}))
    assert not has_exact_solution(dragged)
