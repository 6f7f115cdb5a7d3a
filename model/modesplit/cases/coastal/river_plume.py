"""Fresh water flows into a closed, rotating basin, and turns to follow the coast."""

from typing import ClassVar

from modesplit.cases.base import OceanCase


class RiverPlume(OceanCase):
    """A uniform sea at rest, with one river on its southern coast."""

    name = "river_plume"
    summary = "A river flows onto a rotating shelf, and its plume turns along the coast."
    defaults: ClassVar = {
        "grid": {"nx": 60, "ny": 20, "nz": 10},
        "domain": {
            "lx": 120e3,
            "ly": 40e3,
            "depth": 20,
            "x_boundary": "wall",
            "y_boundary": "wall",
        },
        "physics": {
            "f0": 1e-4,
            "horizontal_viscosity": 20,
            "vertical_viscosity": 1e-4,
            "vertical_diffusivity": 1e-5,
            "bottom_drag": 2.5e-3,
        },
        "advection": {"tracer": "superbee"},
        "rivers": ({"x": 41e3, "y": 1e3, "discharge": 1500},),
        "time": {"stepper": "rk3", "dt": 400, "end": 3 * 86400},
    }
