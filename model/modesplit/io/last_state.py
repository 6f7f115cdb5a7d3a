"""The last finite state of a run that blew up, which is a group in its member file."""

import os
from typing import TYPE_CHECKING

import netCDF4

from modesplit.io.history import open_member
from modesplit.parallel.places import Place
from modesplit.system.hdf5_locking import turn_off_if_unsupported

if TYPE_CHECKING:
    import xarray as xr

LAST_STATE_GROUP = "last_finite"


def growth_attributes(place: Place) -> dict[str, str | float]:
    """The group's attributes, which say where the growth was largest."""
    parts: dict[str, str | float] = {"field": place.field, **place.position, **place.indices}
    return {f"growth_{name}": value for name, value in parts.items()}


def open_last_state(path: str | os.PathLike[str]) -> "xr.Dataset | None":
    """Read the last finite state of a member that blew up.

    Parameters
    ----------
    path
        A member file.

    Returns
    -------
    xarray.Dataset or None
        The fields as one record, with the member's own dimensions and coordinates, in memory.
        The attribute `growth_field` names the field that grew most. `growth_x`, `growth_y` and
        `growth_z` give the position of that growth, and `growth_i`, `growth_j` and `growth_k` its
        indices, as far as the field has those axes. The result is None if the file holds no such
        state, as when the run did not blow up.
    """
    turn_off_if_unsupported(path)
    with netCDF4.Dataset(path) as file:
        if LAST_STATE_GROUP not in file.groups:
            return None
    with open_member(path) as member, open_member(path, group=LAST_STATE_GROUP) as state:
        axes = {name: member[name] for name in member.coords if name not in state.coords}
        # Moving a field to the cells' centres needs both the faces' axis and the centres'.
        space = {name: axis for name, axis in axes.items() if not str(name).startswith("time")}
        return state.assign_coords(space).load()
