"""The counted work, against counts made by hand from each scheme's formula."""

import pytest

import modesplit

STEPS = 10


def cost_of_more_steps(settings, dt, **time):
    """The cost of a step once the scheme has started."""
    short, long = (
        modesplit.run(settings | {"time": {"dt": dt, "end": n * dt, **time}}, threads=1)["cost"]
        for n in (STEPS, 2 * STEPS)
    )
    return float(long - short) / STEPS


@pytest.mark.parametrize(
    ("scheme", "moves", "earlier_terms", "level_passes"),
    [
        ({"stepper": "euler"}, 1, 0, 0),
        ({"stepper": "ab3"}, 1, 2, 0),
        ({"stepper": "rk4"}, 4, 3, 0),
        ({"stepper": "leapfrog", "filter": "ra"}, 1, 0, 3 + 1),
        ({"stepper": "leapfrog", "filter": "raw"}, 1, 0, 3 + 2),
    ],
)
def test_a_step_costs_its_moves_terms_and_passes(scheme, moves, earlier_terms, level_passes):
    cost = cost_of_more_steps({"case": "oscillation"}, 0.125, **scheme)
    assert cost == pytest.approx(moves + 0.1 * earlier_terms + 0.2 * level_passes)


def test_the_ocean_pays_for_layers_by_the_cell_and_for_substeps_by_the_column():
    ocean = {
        "grid": {"nx": 8, "ny": 6, "nz": 2},
        "physics": {"linear": True},
        "free_surface": {"substeps": 7, "averaging": "none"},
    }
    cost = cost_of_more_steps(ocean, 600, filter="none")
    # A leap spans two steps, and its substeps begin and end with a half one.
    assert cost == pytest.approx(8 * 6 * 2 + 0.35 * 8 * 6 * (2 * 7 + 1))
