"""The real step's stability limits for one process at a time.

The expected values are those of the steppers' characteristic equations for one Fourier mode.
Lemarié et al. (2015, Ocean Modelling 92) publish such tables.
"""

import numpy as np
import pytest
import xarray as xr

import modesplit

STEPPERS = {
    "leapfrog": {"filter": "ra", "gamma": 0.1},
    "lf_am3": {"stepper": "lf_am3"},
    "ab2_0.1": {"stepper": "ab2", "chi": 0.1},
    "ab2_0.01": {"stepper": "ab2", "chi": 0.01},
    "ab3": {"stepper": "ab3"},
    "rk3": {"stepper": "rk3"},
    "rk3_thirds": {"stepper": "rk3_thirds"},
}
PROCESSES = ("rotation", "centered2", "upwind3", "centered4", "quick", "damping")
UPWIND, IN_CI = ("upwind3", "quick"), ("rotation", "quick", "damping")
LIMITS = {
    "leapfrog": (0.905, 0.905, 0.472, 0.659, 0.549, 1.125),
    "lf_am3": (1.587, 1.587, 0.861, 1.157, 1.041, 1.2),
    "ab2_0.1": (0.503, 0.503, 0.553, 0.366, 0.587, 0.909),
    "ab2_0.01": (0.195, 0.195, 0.578, 0.142, 0.591, 0.990),
    "ab3": (0.724, 0.724, 0.397, 0.528, 0.471, 0.545),
    "rk3": (1.732, 1.732, 1.626, 1.263, 1.852, 2.513),
    "rk3_thirds": (1.732, 1.732, 1.626, 1.263, 1.852, 2.513),
}


def settings_for(process, folder):
    """A channel of unit cells under a lid, whose only process has the rate 1."""
    cells, levels, physics, sections = 20, 1, {"thermal_expansion": 0}, {}
    if process == "rotation":
        cells, levels, physics = 1, 2, physics | {"linear": True, "f0": 1}
    elif process == "damping":
        cells, physics = 2, physics | {"linear": True, "horizontal_diffusivity": 1 / 4}
    else:
        xr.Dataset({"u": (("z", "y", "x"), np.ones((1, 1, cells)))}).to_netcdf(folder / "flow.nc")
        sections["initial"] = {"file": folder / "flow.nc"}
        sections["advection"] = {"tracer": process, "momentum": process}
    return sections | {
        "grid": {"nx": cells, "ny": 1, "nz": levels},
        "domain": {"lx": cells, "ly": 1, "depth": 1},
        "free_surface": {"method": "rigid_lid"},
        "physics": physics,
    }


def measured_limit(stepper, process, folder):
    time = STEPPERS[stepper] | {"dt": 0.1, "end": 10}
    found = modesplit.analyze(settings_for(process, folder) | {"time": time}, tolerance=1e-7)
    return float(found.max_stable_dt.squeeze())


def lf_am3_limit(scheme, lagged):
    """The largest Courant number at which no root of A² = aA + b passes 1 in size."""
    weights = {"upwind3": np.array([-1, 5, 2]) / 6, "quick": np.array([-1, 6, 3]) / 8}[scheme]
    shift, courants = np.exp(1j * np.linspace(0.01, np.pi, 200)), np.arange(0.5, 1.5, 1e-3)
    z = np.outer(courants, (1 / shift - 1) * (weights @ [1 / shift, shift**0, shift]))
    earlier = lagged * z.real  # The part of the predictor's rate that is taken at level n - 1.
    a, b = 1 + z * (8 + 10 * (z - earlier)) / 12, z * (4 + 10 * earlier) / 12
    root = np.sqrt(a**2 + 4 * b)
    return courants[np.argmax((np.maximum(abs(a + root), abs(a - root)) > 2 + 1e-9).any(axis=1))]


def tabulated(stepper, process):
    return LIMITS[stepper][PROCESSES.index(process)]


@pytest.mark.parametrize("scheme", UPWIND)
def test_the_table_does_not_lag_the_upwinding_of_lf_am3(scheme):
    """Our predictor does lag it, so its limits are compared with the equation that says so."""
    assert lf_am3_limit(scheme, lagged=False) == pytest.approx(tabulated("lf_am3", scheme), 2e-3)


@pytest.mark.parametrize(
    "process",
    [
        pytest.param(name, marks=pytest.mark.slow if name in IN_CI else pytest.mark.verify)
        for name in PROCESSES
    ],
)
@pytest.mark.parametrize("stepper", STEPPERS)
def test_the_real_step_reaches_the_limit_of_one_mode(stepper, process, tmp_path):
    is_lagged = stepper == "lf_am3" and process in UPWIND
    expected = lf_am3_limit(process, lagged=True) if is_lagged else tabulated(stepper, process)
    assert measured_limit(stepper, process, tmp_path) == pytest.approx(expected, rel=0.02)
