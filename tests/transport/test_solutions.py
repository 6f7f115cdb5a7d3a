"""Convergence to the exact solutions, the boundaries, and what a run reads and reports."""

import numpy as np
import pytest

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.errors import InputError
from modesplit.runs.comparison import distances, has_exact_solution
from modesplit.runs.identity import run_key
from modesplit.runs.planning import plan, reference_settings

pytestmark = pytest.mark.filterwarnings("ignore:.*no effect")

WALLS = {"x_boundary": "wall", "y_boundary": "wall"}
EXACT_IN_TIME = {"stiff": "integrating_factor", "dt": 1, "end": 1}


def order_in_space(run, cells, *flow, **sections):
    coarse, fine = (
        distances(run(*flow, grid={"nx": n, "ny": n}, **sections), None)["error"].value
        for n in (cells, 2 * cells)
    )
    return np.log2(coarse / fine)


@pytest.mark.parametrize(("scheme", "order"), [("upwind1", 1), ("centered2", 2)])
def test_order_of_advection_across_the_periodic_edges(run, scheme, order):
    sections = {
        "parameters": {"width": 0.2, "centre_x": 0.9, "centre_y": 0.05},
        "time": {"stepper": "rk3", "dt": 0.002, "end": 0.2},
    }
    measured = order_in_space(run, 64, (1, -0.5), 0.004, scheme=scheme, **sections)
    assert measured == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("diffusivity", [0.01, 0.3])
@pytest.mark.parametrize(
    ("sides", "order"),
    [
        ({}, 2),
        ({"west": "fixed_value", "north": "fixed_value"}, 2),
        ({"west": "fixed_value", "west_value": 1}, 2),
        ({"south": "fixed_value", "north": "fixed_value", "north_value": -2}, 2),
        ({"east": "fixed_value", "east_value": 1, "fixed_value_order": "first"}, 1),
    ],
)
def test_order_of_the_boundaries(run, sides, order, diffusivity):
    parameters = {"width": 0.2, "centre_x": 0.2, "centre_y": 0.7, **sides}
    sections = {"domain": WALLS, "parameters": parameters, "time": EXACT_IN_TIME}
    assert order_in_space(run, 64, (0, 0), diffusivity, **sections) == pytest.approx(
        order, abs=0.05
    )


def test_fixed_values_sustain_a_straight_line(run):
    sides = {"west": "fixed_value", "east": "fixed_value", "west_value": 3, "east_value": 5}
    result = run((0, 0), 100, grid={"nx": 7, "ny": 1}, parameters=sides, time=EXACT_IN_TIME)
    assert result.tracer[-1, 0].values == pytest.approx(3 + 2 * result.x.values, abs=1e-13)
    assert distances(result, None)["error"].value < 1e-13


def test_inflow_fills_the_domain_and_leaves_by_the_far_side(configure):
    sections = {
        "grid": {"nx": 10, "ny": 1},
        "domain": WALLS,
        "parameters": {"west": "fixed_value", "west_value": 50},
        "time": {"dt": 0.05, "end": 8},
    }
    settings = configure((1, 0), **sections)
    assert not has_exact_solution(settings)
    assert modesplit.run(settings).tracer[-1].values == pytest.approx(np.full((1, 10), 50))


def test_start_and_series(run):
    parameters = {"amplitude": 3, "width": 0.08, "centre_x": 1.25, "centre_y": 0.5}
    first = run(domain={"lx": 2}, grid={"nx": 100, "ny": 75}, parameters=parameters).isel(time=0)
    radius = np.hypot(first.y - 0.5, first.x - 1.25).values
    assert first.tracer.dims == ("y", "x")
    assert first.tracer.values == pytest.approx(3 * np.exp(-((radius / 0.08) ** 2)), abs=1e-14)
    assert (first.tracer_minimum, first.tracer_maximum) == pytest.approx((0, 3))
    assert first.tracer_mean == pytest.approx(3 * np.pi * 0.08**2 / 2)
    assert first.tracer_l2_norm == pytest.approx(3 * 0.08 * np.sqrt(np.pi / 2))


@pytest.mark.parametrize("shape", [(1, 12), (12, 1), (1, 1)])
def test_a_direction_of_one_cell_equals_a_wider_uniform_run(run, shape):
    start, time = np.random.default_rng(3).random(shape), {"dt": 0.01, "end": 0.1}
    wide = run((1, -1), 0.05, np.broadcast_to(start, (12, 12)), time=time).tracer[-1].values
    narrow = run((1, -1), 0.05, start, time=time).tracer[-1].values
    assert np.array_equal(np.broadcast_to(narrow, (12, 12)), wide)


def test_reference_run_is_stable_where_the_members_need_implicit_diffusion(configure):
    time = {"stiff": "backward_euler", "dt": 0.05, "end": 0.05}
    settings = configure((0, 0), 0.5, grid={"nx": 16, "ny": 16}, time=time)
    reference = modesplit.run(reference_settings(settings, 0.0125))
    exact_in_time = configure(
        (0, 0), 0.5, grid={"nx": 16, "ny": 16}, time={**time, "stiff": "integrating_factor"}
    )
    assert distances(reference, modesplit.run(exact_in_time))["error"].value < 1e-6


def test_nan_is_found_with_its_place(configure):
    model = problem_of(configure(grid={"nx": 5, "ny": 2})).build(1)
    model.add_to_field(model.start(), "tracer", np.array([[0] * 5, [0, np.nan, 0, 0, 0]]))
    assert (
        model.inspect(model.start()).problem
        == "tracer is not finite at x = 0.3 m, y = 0.75 m (i = 1, j = 1)"
    )


def test_bad_input_is_refused_before_the_run(configure):
    with pytest.raises(InputError, match="west: is fixed_value, but the east side is periodic"):
        configure(parameters={"west": "fixed_value"})
    with pytest.raises(InputError, match="tracer: is nan at"):
        plan(configure(start=[[1, np.nan]]))


@pytest.mark.parametrize(
    ("flow", "change", "matters"),
    [
        ((), {"grid": {"nz": 3, "staggering": "A"}, "domain": {"depth": 1}}, False),
        ((), {"parameters": {"west_value": 1, "fixed_value_order": "first"}}, False),
        ((), {"scheme": "centered2", "time": {"stiff": "substeps"}}, False),
        ((), {"domain": WALLS}, True),
        ((), {"parameters": {"centre_y": 0.2}}, True),
        (((0, 1),), {"scheme": "centered2"}, True),
        (((0, 0), 1), {"time": {"stiff": "substeps"}}, True),
    ],
)
def test_settings_without_effect_name_the_same_run(configure, flow, change, matters):
    assert (run_key(configure(*flow)) != run_key(configure(*flow, **change))) == matters
