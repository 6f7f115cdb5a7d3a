"""The section that says what drives the ocean. Each flux declares its own keys in it."""

from pathlib import Path

from pydantic import Field

from modesplit.settings.files import Files
from modesplit.settings.section import ExtendedSection


class Forcing(ExtendedSection):
    """Surface fluxes and restoring. Uniform fluxes add to the case's or the file's."""

    file: Files = Field(
        default=None,
        description="Data file with any of tau_x, tau_y, heat_flux and freshwater_flux, steady "
        "or along time, and of restoring_rate, target_temperature and target_salinity. It may be "
        "a list of files or a pattern.",
    )
    river_file: Path | None = Field(
        default=None, description="Data file with the series that the rivers name as variables."
    )
    start: str | None = Field(
        default=None,
        description="Date in the files' calendar at which the run starts, as 2001-12-30 06:00.",
    )
