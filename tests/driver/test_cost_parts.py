"""The cost is the sum of its parts, which scale with the layers as docs/cost.md says."""

import pytest

import modesplit


def costs(levels, **sections):
    grid, time = {"nx": 6, "ny": 4, "nz": levels}, {"dt": 10, "end": 50, "stepper": "rk2"}
    history = modesplit.run({"grid": grid, "time": time} | sections)
    parts = [history[f"cost_{name}"].item() for name in ("layers", "sub_cycle", "solves")]
    assert sum(parts) == pytest.approx(history.cost.item(), rel=1e-14)
    return parts


def test_more_layers_leave_the_sub_cycle_alone():
    layers, sub_cycle, solves = costs(2)
    assert min(layers, sub_cycle) > solves == 0
    assert costs(6) == pytest.approx([3 * layers, sub_cycle, 0])


def test_a_rigid_lid_solves_once_a_move_whatever_the_layers():
    """Five steps of two moves, each with a solve by transforms, at 5.5 for each of 24 columns."""
    for levels in (2, 6):
        assert costs(levels, free_surface={"method": "rigid_lid"})[1:] == [0, 5 * 2 * 5.5 * 24]
