"""Single precision follows double precision, to its own round-off."""

import numpy as np
import pytest

import modesplit
from modesplit.configuration.experiment import load
from modesplit.runs.comparison import distances
from modesplit.runs.planning import reference_settings

EPSILON = np.finfo(np.float32).eps
EVERY_TERM = {
    "advection": {"tracer": "weno5"},
    "physics": {"biharmonic_viscosity": 1e7, "smagorinsky": 0.1, "bottom_drag": 3e-3},
    "forcing": {"tau_x": 0.1, "heat_flux": 100, "sponge_width": 5e3},
    "free_surface": {"method": "semi_implicit"},
}


@pytest.mark.slow
@pytest.mark.parametrize("sections", [{}, pytest.param(EVERY_TERM, marks=pytest.mark.verify)])
def test_the_error_is_that_of_rounding(rough, staggering, sections):
    settings = rough(staggering, **sections)
    double, single = (modesplit.run(settings | {"precision": p}) for p in ("float64", "float32"))
    assert single.status == "ok"
    np.testing.assert_array_equal(single.temperature, single.temperature.astype("float32"))
    # Sixty steps, each of which rounds a temperature of up to 20 a few times.
    assert 0 < distances(single, double)["error"].value < 60 * 20 * EPSILON
    assert abs(single.heat_drift) < 60 * EPSILON


def test_a_resting_ocean_is_not_taken_for_a_blow_up():
    resting = {"case": "geostrophic_adjustment", "grid": {"nx": 8, "ny": 8, "nz": 4}}
    resting["parameters"] = {"bump_height": 1e-9, "warm_anomaly": 0}
    assert modesplit.run(resting | {"precision": "float32"}).status == "ok"


def test_references_are_in_double_precision():
    assert reference_settings(load({"precision": "float32"}), 1.0).precision == "float64"
