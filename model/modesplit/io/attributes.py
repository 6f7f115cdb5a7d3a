"""A quick look at what a result says of itself, without its data."""

from pathlib import Path
from typing import Any

import netCDF4


def read_attributes(path: Path) -> dict[str, Any]:
    """The global attributes of a NetCDF file. One that is missing or damaged has none."""
    try:
        with netCDF4.Dataset(path) as file:
            return {name: file.getncattr(name) for name in file.ncattrs()}
    except (OSError, RuntimeError, AttributeError, ValueError):
        return {}
