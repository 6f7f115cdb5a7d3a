"""The variables of ROMS's and CROCO's boundary files, each of which lies along one edge.

They include the rim, so a row of cells has two more points than the grid, and a row of faces one
more. Their velocities follow the grid's own directions.
"""

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.fields import in_own_units
from modesplit.io.data.masks import HEAT, SALT
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.levels import own_levels
from modesplit.io.data.space.target import Target
from modesplit.io.data_notes import ASSUMED
from modesplit.settings import Staggering

EDGES = ("west", "east", "south", "north")
MEAN_FLOW = {"ubar": "u", "vbar": "v"}
_STEMS = {"eta": "zeta", "temperature": "temp", "salinity": "salt"}


def variable_names(field: str, edge: str, chosen: str | None) -> list[str]:
    """What a field's variable at an edge may be called. `chosen` is its entry in data.names."""
    return [f"{stem}_{edge}" for stem in (chosen, _STEMS.get(field), field) if stem]


def was_never_written(source: Source) -> bool:
    """Whether it has only missing values. Many tools declare all four edges and fill some."""
    every = {role: np.arange(axis.size) for role, axis in source.axes.items()}
    if not source.variable.size:
        return False
    first = every | {"time": np.zeros(1, int)}
    return all(source.is_missing(source.read(own)).all() for own in (first, every))


def read_edge(
    source: Source, edge: str, layered: bool, target: Target, records: np.ndarray
) -> np.ndarray:
    """Some records at every cell along the edge, as [time, level, point], from the top down."""
    role = "y" if edge in EDGES[:2] else "x"
    allowed = ("time", "z", role) if layered else ("time", role)
    known = [source.axes[own].dimension for own in allowed if own in source.axes]
    sizes = source.variable.sizes
    if role not in source.axes or any(sizes[name] > 1 for name in sizes if name not in known):
        found = ", ".join(map(str, sizes))
        raise MisfitError(f"has dimensions ({found}); expected ({', '.join(allowed)})")
    levels = own_levels(source, target) if layered else np.zeros(1, int)
    if levels is None:
        raise MisfitError("its levels are not the grid's layers; interpolate it to them first")
    size, cells = source.axes[role].size, len(target.axes[role])
    on_faces = source.field == {"x": "u", "y": "v"}[role] and size == cells + 1
    if not on_faces and size not in (cells, cells + 2):
        raise MisfitError(
            f"has {size} points along the edge, where the grid has {cells} cells, or {cells + 2} "
            "with ROMS's rim; the file was made for another grid"
        )
    values = source.read({"time": records, "z": levels, role: np.arange(size)})
    values = in_own_units(source, _without_gaps(source, values.reshape(*values.shape[:2], size)))
    if not on_faces:
        return values if size == cells else values[..., 1:-1]
    if source.file.settings.grid.staggering == Staggering.C:
        return values[..., :-1]
    return np.asarray((values[..., :-1] + values[..., 1:]) / 2)


def _without_gaps(source: Source, values: np.ndarray) -> np.ndarray:
    """Where the rim is land and the cell inside it water, the nearest value along the edge holds.

    A column of temperature or salinity that is exactly 0 at every level is land too.
    """
    missing = source.is_missing(values)
    zeros = source.file.settings.data.zeros.get(source.field)
    if zeros == "land" or (zeros is None and source.wanted_units in (HEAT, SALT)):
        empty = (values == 0).all(axis=1, keepdims=True)
        if (empty & ~empty.all(axis=2, keepdims=True)).any():
            missing |= empty
            source.remarks.append(f"a column of zeros {ASSUMED} land (see data.zeros)")
    if missing.all(axis=2).any():
        raise MisfitError("has a record or a level with only missing values; fill the gap")
    for record, level in zip(*np.nonzero(missing.any(axis=2)), strict=True):
        row, present = values[record, level], np.flatnonzero(~missing[record, level])
        row[:] = row[present[np.searchsorted((present[:-1] + present[1:]) / 2, range(len(row)))]]
    source.remarks += ["where it is missing, the nearest value holds"] * bool(missing.any())
    return values
