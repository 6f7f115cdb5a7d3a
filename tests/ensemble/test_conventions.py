"""Member files and comparisons pass the IOOS compliance checker, which needs no network."""

import netCDF4
import pytest
import xarray as xr
from compliance_checker.cf.cf_1_11 import CF1_11Check
from compliance_checker.suite import CheckSuite

from modesplit_ensemble import open_ensemble

SCHEDULES = {"interval": "2 h", "mean_interval": "2 h", "series_interval": "1 h"}
MANY_VARIABLES = ("plane", "sphere", "qg_waves")  # The checker takes long over these.
EXPERIMENTS = {
    "ocean": {
        "case": "geostrophic_adjustment",
        "grid": {"nx": 8, "ny": 8, "nz": 2},
        "time": {"end": 1200},
        "output": {"variables": ["u", "temperature"]},
        "statistics": {"start": 600},
    },
    "plane": {
        "case": "geostrophic_adjustment",
        "grid": {"nx": 8, "ny": 8, "nz": 2},
        "time": {"end": "4 h"},
        "output": SCHEDULES,
        "perturbation": {"amplitude": 0.01},
        "sweep": {
            "together": {"time.filter": ["raw", "ra"], "time.dt": [600, 1200]},
            "replicas": 2,
        },
    },
    "sphere": {
        "case": "ocean",
        "grid": {"nx": 8, "ny": 8, "nz": 2, "coordinates": "spherical"},
        "domain": {"y_boundary": "wall"},
        "physics": {"salinity": True, "passive_tracers": ["dye"]},
        "forcing": {"tau_x": 0.1},
        "time": {"dt": 600, "end": 1200},
        "sweep": {"output.interval": [600, 1200]},
    },
    "transport": {"case": "transport", "grid": {"nx": 8, "ny": 8}, "time": {"end": 1200}},
    "qg_waves": {
        "case": "wave_dipole",
        "grid": {"ny": 8, "nz": 2},
        "time": {"end": "4 h"},
        "output": SCHEDULES,
        "sweep": {"grid.nx": [8, 16], "parameters.waves": [True, False]},
    },
    "oscillator": {
        "output": {"mean_interval": 0.5},
        "statistics": {},
        "sweep": {"time.stepper": ["rk4", "ab3"], "time.dt": [0.1, 0.025, 0.05]},
    },
}


def findings(path):
    """Every error, warning and suggestion, and every check that could not be made."""
    suite = CheckSuite()
    suite.checkers = {"cf": CF1_11Check}
    with netCDF4.Dataset(path) as file:
        results, crashes = suite.run_all(file, ["cf"])["cf"]
    assert len(results) > 10
    missed = [result for result in results if result.value[0] < result.value[1]]
    return [f"{result.name}: {result.msgs}" for result in missed] + list(crashes)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.verify] * (n in MANY_VARIABLES)) for n in EXPERIMENTS],
)
def test_the_checker_finds_nothing(workspace, name):
    workspace.write_oscillation(**EXPERIMENTS[name]).collect()
    member = min(workspace.results.glob("members/*.nc"))
    assert findings(member) == []
    assert findings(workspace.results / "comparison.nc") == []


def test_times_are_dates_to_the_checker_and_seconds_to_xarray(workspace):
    comparison = workspace.write_oscillation().collect()
    member = min(workspace.results.glob("members/*.nc"))
    for dataset in (comparison, xr.load_dataset(member), open_ensemble(workspace.results)):
        assert dataset.time.values.tolist() == [0.0, 1.0]
    with netCDF4.Dataset(member, "a") as file:
        time = file["time"]
        assert netCDF4.num2date(time[-1], time.units, time.calendar).second == 1
        time.units = "s"
    assert "does not have correct time units" in str(findings(member))
