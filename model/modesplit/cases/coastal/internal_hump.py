"""A hump in the stratification splits into two internal waves, which leave an open channel."""

from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.base import OceanCase
from modesplit.cases.waves.first_mode_wave import FirstMode, check_stratified, column_of
from modesplit.cases.waves.shallow_water import Pattern
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Settings
from modesplit.settings.units import Length


class InternalHumpParameters(FirstMode):
    """The hump and the stratification."""

    width: Length = pydantic.Field(
        default=25e3, gt=0, description="Distance at which the hump has fallen by 1/e."
    )


class RadiatingInternalHump(OceanCase):
    """`radiating_hump` in the first internal mode. The energy that is left has been reflected."""

    name = "radiating_internal_hump"
    summary = "A first-mode internal hump leaves through the open ends of a channel."
    Parameters = InternalHumpParameters
    defaults: ClassVar = {
        "grid": {"nx": 100, "ny": 1, "nz": 10},
        "domain": {
            "lx": 400e3,
            "ly": 4e3,
            "depth": 500,
            "x_boundary": "wall",
            "open_edges": ("west", "east"),
        },
        "physics": {"f0": 0, "linear": True},
        "time": {"dt": 1200, "end": 4 * 86400},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        return check_stratified(settings)

    def background(self, settings: Settings) -> dict[str, Field]:
        return {"temperature": column_of(settings).temperature}

    def initial(self, settings: Settings) -> dict[str, Field]:
        hump, column = cast(InternalHumpParameters, settings.parameters), column_of(settings)

        def shape(at: Points) -> np.ndarray:
            return np.asarray(np.exp(-np.square((at.x - settings.domain.lx / 2) / hump.width)))

        def rest(at: Points) -> np.ndarray:
            return np.zeros_like(at.x)

        return column.superpose((column.internal_mode(hump.amplitude), Pattern(shape, rest, rest)))
