"""The section that says what lies beyond the open edges, and how the layers meet it."""

from typing import Annotated, Literal

from pydantic import Field

from modesplit.settings.files import Files
from modesplit.settings.section import ExtendedSection
from modesplit.settings.units import Length, Timescale


class Boundaries(ExtendedSection):
    """What happens at the edges that domain.open_edges names."""

    method: Literal["radiation", "clamped", "relaxation"] = Field(
        default="radiation",
        description="How an open edge meets the outside: waves radiate out through it, it is "
        "clamped to the outside values, or a zone beside it is relaxed towards them.",
    )
    file: Files = Field(
        default=None,
        description="Data file of the outside values, steady or along time: ROMS's boundary "
        "file, or fields that cover the open edges. It may be a list of files or a pattern.",
    )
    inflow_time: Timescale = Field(
        default=86400.0,
        description="Time in which a radiating edge nudges the shear where water comes in.",
    )
    outflow_time: Timescale = Field(
        default=360 * 86400.0,
        description="Time in which a radiating edge nudges the shear where water or an internal "
        "wave leaves.",
    )
    relaxation_time: Timescale = Field(
        default=3600.0, description="Restoring time at the outer edge of the relaxation zone."
    )
    relaxation_width: Annotated[Length, Field(gt=0)] | None = Field(
        default=None,
        description="Width of the relaxation zone; null means 10 cells, or a quarter of the "
        "domain if that is less.",
    )
