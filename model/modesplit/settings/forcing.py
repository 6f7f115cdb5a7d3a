"""The section that says what drives the ocean."""

from typing import Annotated, Literal

from pydantic import Field

from modesplit.settings.files import Files
from modesplit.settings.section import Section
from modesplit.settings.units import Duration, HeatFlux, Length, Speed, Stress

Timescale = Annotated[Duration, Field(gt=0)]


class Forcing(Section):
    """Surface fluxes and restoring. Uniform fluxes add to the case's or the file's."""

    file: Files = Field(
        default=None,
        description="Data file with any of tau_x, tau_y, heat_flux and freshwater_flux, steady "
        "or along time, and of restoring_rate, target_temperature and target_salinity. It may be "
        "a list of files or a pattern.",
    )
    start: str | None = Field(
        default=None,
        description="Date in the files' calendar at which the run starts, as 2001-12-30 06:00.",
    )
    tau_x: Stress = Field(
        default=0.0,
        description="Eastward wind stress. Uniform fluxes add to the file's or the case's.",
    )
    tau_y: Stress = Field(default=0.0, description="Northward wind stress.")
    heat_flux: HeatFlux = Field(default=0.0, description="Heat into the ocean.")
    freshwater_flux: Speed = Field(default=0.0, description="Fresh water into the ocean.")
    restoring_time: Timescale | None = Field(
        default=None,
        description="Time in which the top layer's temperature and salinity near their targets.",
    )
    sponge_width: Length = Field(
        default=0.0, ge=0, description="Width of the sponge, where all layered fields are restored."
    )
    sponge_time: Timescale = Field(
        default=86400.0, description="Restoring time at the sponge's outer edge."
    )
    sponge_edges: tuple[Literal["west", "east", "south", "north"], ...] | None = Field(
        default=None, description="Edges that have a sponge; null means every wall."
    )
