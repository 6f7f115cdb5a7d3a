"""A stratified shelf that slopes from a straight coast to the open sea, with a tide and a river."""

from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Section, Settings
from modesplit.settings.units import Length, Temperature


class ShelfParameters(Section):
    """The slope and the stratification."""

    coastal_depth: Length = pydantic.Field(
        default=10.0, gt=0, description="Depth at the coast, from which it grows to domain.depth."
    )
    surface_temperature: Temperature = pydantic.Field(default=18.0, description="At the surface.")
    bottom_temperature: Temperature = pydantic.Field(default=10.0, description="At domain.depth.")


class Shelf(OceanCase):
    """The coast is the southern wall. The sea starts at rest, with level isotherms."""

    name = "shelf"
    summary = "A sloping, stratified shelf with open edges, a tide, a river and k-epsilon mixing."
    Parameters = ShelfParameters
    defaults: ClassVar = {
        "grid": {"nx": 64, "ny": 32, "nz": 16, "vertical": "sigma"},
        "domain": {
            "lx": 128e3,
            "ly": 64e3,
            "depth": 80,
            "x_boundary": "wall",
            "y_boundary": "wall",
            "open_edges": ("west", "east", "north"),
        },
        "physics": {
            "f0": 1e-4,
            "salinity": True,
            "horizontal_viscosity": 20,
            "vertical_viscosity": 1e-5,
            "vertical_diffusivity": 1e-6,
            "vertical_mixing": "k_epsilon",
            "bottom_roughness": 0.005,
            "diffuse_along": "level_surfaces",
            "horizontal_diffusivity": 5,
        },
        # Without a limiter, the salinity beside the river overshoots the sea's by several g/kg.
        "advection": {"tracer": "superbee", "vertical": "adaptive_implicit"},
        "tides": ({"constituent": "M2", "amplitude": 1.0},),
        "rivers": ({"x": 41e3, "y": 0.0, "discharge": 1500, "temperature": 18},),
        "time": {"dt": 300, "end": 2 * 86400},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        if cast(ShelfParameters, settings.parameters).coastal_depth > settings.domain.depth:
            yield "parameters.coastal_depth: must not exceed domain.depth, the depth offshore"

    def depth(self, settings: Settings) -> Field:
        coast, domain = cast(ShelfParameters, settings.parameters).coastal_depth, settings.domain
        return lambda at: coast + (domain.depth - coast) * at.y / domain.ly

    def background(self, settings: Settings) -> dict[str, Field]:
        own = cast(ShelfParameters, settings.parameters)
        gradient = (own.surface_temperature - own.bottom_temperature) / settings.domain.depth

        def temperature(at: Points) -> np.ndarray:
            return own.surface_temperature + gradient * at.z

        return {"temperature": temperature}

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        return self.background(settings)
