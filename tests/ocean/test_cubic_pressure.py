"""The cubic rule integrates a curved stratification that the trapezoidal rule cannot."""

import numpy as np
import pytest

import modesplit


@pytest.mark.parametrize("linear", [False, True])
def test_a_cubic_stratification_rests_over_partial_cells(write, staggering, linear):
    depth = np.random.default_rng(0).uniform(700, 1000, (5, 6))
    depth[2, 3] = 0
    run = {
        "grid": {"nx": 6, "ny": 5, "nz": 8, "staggering": staggering},
        "domain": {"bathymetry": write(depth=depth)},
        "time": {"dt": 300, "end": 3000},
    }
    below = np.nan_to_num(modesplit.run(run).height[0].values) / 1000
    # The top half cell is not exact, but its error is the same at all depths: it makes no shear.
    run["initial"] = {"file": write(temperature=20 + 10 * below + 8 * below**3)}

    def false_flow(rule):
        history = modesplit.run(run | {"physics": {"pressure_gradient": rule, "linear": linear}})
        return float(abs(history.u - history.u.isel(z=0)).where(history.u != 0).max())

    assert false_flow("cubic") < 1e-3 * false_flow("trapezoidal")


def seamount(staggering, rule, cells, **time):
    history = modesplit.run(
        {
            "case": "seamount",
            "grid": {
                "nx": cells,
                "ny": 1,
                "nz": cells // 2,
                "vertical": "sigma",
                "staggering": staggering,
            },
            "physics": {"pressure_gradient": rule},
            "time": time,
        }
    )
    return float(abs(history.u).max())


@pytest.mark.parametrize(("rule", "order"), [("trapezoidal", 2), ("cubic", 3)])
def test_the_false_force_on_sigma_layers_falls_at_the_rules_order(staggering, rule, order):
    """The cubic rule is of fourth order inside the water, and of third beside the surface."""
    coarse, fine = (seamount(staggering, rule, cells, dt=1, end=1) for cells in (128, 256))
    assert np.log2(coarse / fine) > order - 0.2


def test_the_cubic_rule_stays_stable_on_steep_sigma_layers(staggering):
    time = {"dt": 480, "end": "10 days", "filter": "ra"}
    assert seamount(staggering, "cubic", 50, **time) < seamount(
        staggering, "trapezoidal", 50, **time
    )
