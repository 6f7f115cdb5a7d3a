"""A hump in the surface splits into two waves, which leave a channel through its open ends."""

import math
from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.allowed_processes import OPEN_SEA
from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Section, Settings
from modesplit.settings.units import Length


class HumpParameters(Section):
    """The hump."""

    amplitude: Length = pydantic.Field(default=0.1, description="Height of the hump.")
    width: Length = pydantic.Field(
        default=25e3, gt=0, description="Distance at which the hump has fallen by 1/e."
    )


class RadiatingHump(OceanCase):
    """d'Alembert's solution, in a channel that goes on beyond both of its ends."""

    name = "radiating_hump"
    summary = "A hump splits into two waves, which leave through the open ends of a channel."
    Parameters = HumpParameters
    needs_free_surface = True
    allowed_processes = OPEN_SEA - {"rotation"}
    defaults: ClassVar = {
        "grid": {"nx": 100, "ny": 4, "nz": 1},
        "domain": {
            "lx": 400e3,
            "ly": 16e3,
            "depth": 100,
            "x_boundary": "wall",
            "open_edges": ("west", "east"),
        },
        "physics": {"f0": 0, "linear": True},
        "time": {"dt": 60, "end": 3 * 3600},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        if settings.value("parameters.amplitude") <= -settings.domain.depth:
            yield "parameters.amplitude: the hollow reaches the bottom (domain.depth)"

    def outside(self, settings: Settings) -> dict[str, Field]:
        return {"eta": lambda _at: 0.0}

    def is_solved(self, settings: Settings) -> bool:
        # The sea outside is at rest, so the hump must not reach the ends.
        narrow = settings.value("parameters.width") <= settings.domain.lx / 10
        radiates = settings.boundaries.method != "clamped" and not settings.tides.is_on
        return narrow and radiates and set(settings.domain.open_edges) == {"west", "east"}

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        hump, domain = cast(HumpParameters, settings.parameters), settings.domain
        speed = math.sqrt(settings.physics.gravity * domain.depth)

        def half(at: Points, heading: int) -> np.ndarray:
            distance = at.x - domain.lx / 2 - heading * speed * time
            return np.asarray(hump.amplitude / 2 * np.exp(-np.square(distance / hump.width)))

        return {
            "eta": lambda at: half(at, 1) + half(at, -1),
            "u": lambda at: speed / domain.depth * (half(at, 1) - half(at, -1)),
        }
