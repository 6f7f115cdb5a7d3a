"""Set-ups that users write as classes."""

import numpy as np
import pytest

import modesplit
from modesplit.errors import InputError

SPIN_UP = """
import modesplit

class Heated(modesplit.Case):
    name = "heated"
    defaults = {
        "grid": {"nx": 4, "ny": 4, "nz": 1},
        "domain": {"depth": 10, "y_boundary": "wall"},
        "time": {"dt": 100, "end": 1000},
    }
    parameters = {"ramp": (1.0, "W m-2 s-1")}

    def initial(self, settings):
        return {"temperature": 5}

    def depth(self, settings):
        return lambda at: 10

    def forcing(self, settings, time):
        return {"heat_flux": settings.parameters.ramp * time}
"""


def test_manuals_case_starts_from_its_formula_and_keeps_its_volume(load_plugin, page):
    load_plugin(page("plugins.md").files["dome.py"])
    history = modesplit.run({"case": "dome", "parameters": {"height": "20 cm"}})
    distance = np.hypot(history.x - 250e3, history.y - 250e3)
    start = 0.2 * np.exp(-((distance / 80e3) ** 2))
    assert abs(history.eta[0] - start).max() < 1e-15
    assert history.eta[-1].max() < 0.15
    assert history.eta[-1].mean() == pytest.approx(start.mean().item(), abs=1e-12)
    assert "own.py" in history.attrs["plugins"]


@pytest.mark.parametrize("coordinates", ["cartesian", "spherical"])
def test_forcing_that_changes_supplies_its_integral(load_plugin, coordinates):
    load_plugin(SPIN_UP)
    physics = {"heat_capacity": 4000, "rho0": 1000}
    grid = {"coordinates": coordinates}
    history = modesplit.run(
        {"case": "heated", "grid": grid, "physics": physics, "time": {"stepper": "rk2"}}
    )
    np.testing.assert_allclose(history.temperature[-1] - 5, 1000**2 / 2 / (4e6 * 10), rtol=1e-9)


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ('"temperature": 5', '"temp": 5', "did you mean 'temperature'"),
        ('"temperature": 5', '"temperature": 1 / 0', "line 14: heated.initial: ZeroDivision"),
        ("at: 10", "at: at.lon", "line 17: heated: depth: AttributeError"),
        ("at: 10", "at: float('nan')", "not finite"),
        ("at: 10", "at: 20", "domain.depth"),
        ("at: 10", "at: -10", "depth"),
        ('"nz": 1', '"nz": 0', "grid.nz"),
    ],
)
def test_mistake_in_a_case_is_named(load_plugin, right, wrong, cause):
    load_plugin(SPIN_UP.replace(right, wrong))
    with pytest.raises(InputError, match=cause):
        modesplit.run({"case": "heated"})
