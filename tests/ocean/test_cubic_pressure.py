"""The cubic rule integrates a curved stratification that the trapezoidal rule cannot."""

import numpy as np
import pytest

import modesplit


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("vertical", ["zstar", "sigma"])
def test_a_cubic_stratification_rests_over_slopes(write, staggering, vertical, linear):
    depth = np.random.default_rng(0).uniform(700, 1000, (5, 6))
    depth[2, 3] = 0
    run = {
        "grid": {"nx": 6, "ny": 5, "nz": 8, "staggering": staggering, "vertical": vertical},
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
