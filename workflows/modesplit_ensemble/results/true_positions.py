"""The members' longitudes, latitudes and true depths, as coordinates of the comparison."""

import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np
import xarray as xr

from modesplit.io.grids.coordinates import ANGLE, AT_CENTRES
from modesplit.runs.comparison import coarsen_to
from modesplit_ensemble.sweep.expansion import Index

_values_seen: WeakValueDictionary[bytes, np.ndarray] = WeakValueDictionary()


class Position(NamedTuple):
    """One member's coordinate at its centres. Equal ones have the same key, and share memory."""

    key: bytes
    dimensions: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, Any]


def positions_in(history: xr.Dataset) -> dict[str, Position]:
    """The auxiliary coordinates at the centres that a member's file has."""
    found = {}
    for name in (name for name in AT_CENTRES if name in history.coords):
        variable = history.variables[name]
        values = np.array(variable)
        key = hashlib.sha256(repr(values.shape).encode() + values.tobytes()).digest()
        values = _values_seen.setdefault(key, values)
        found[name] = Position(key, tuple(map(str, variable.dims)), values, variable.attrs)
    return found


def position_coordinates(
    members: Mapping[Index, Mapping[str, Position]],
    axes: Mapping[str, xr.Variable],
    sweep_sizes: Mapping[str, int],
) -> dict[str, xr.Variable]:
    """Each coordinate on the comparison's cells, with only the swept dimensions that change it."""
    coordinates = {}
    for name in AT_CENTRES:
        if not (found := {index: own[name] for index, own in members.items() if name in own}):
            continue
        distinct = {own.key: own for own in found.values()}
        numbers = {key: number for number, key in enumerate(distinct)}
        # A member on a regular grid has none, which is not the same as a point with no member.
        table = np.full(tuple(sweep_sizes.values()), np.nan)
        for index, own in members.items():
            table[index] = numbers[own[name].key] if name in own else -1
        choice = _without_idle_dimensions(xr.DataArray(table, dims=tuple(sweep_sizes)))
        first = next(iter(distinct.values()))
        sizes = {axis: axes[axis].shape[-1] for axis in first.dimensions}
        options = [_coarsened(name, own, sizes) for own in distinct.values()]
        options.append(np.full_like(options[0], np.nan))
        values = np.array(options)[choice.fillna(-1).to_numpy().astype(int)]
        space = (axes[axis].dims[-1] for axis in first.dimensions)
        coordinates[name] = xr.Variable((*choice.dims, *space), values, first.attributes)
    return coordinates


def _without_idle_dimensions(table: xr.DataArray) -> xr.DataArray:
    for axis, dimension in reversed(list(enumerate(table.dims))):
        low, high = (own.reduce(table.to_numpy(), axis) for own in (np.fmin, np.fmax))
        if np.array_equal(low, high, equal_nan=True):
            table = xr.DataArray(low, dims=[own for own in table.dims if own != dimension])
    return table


def _coarsened(name: str, own: Position, sizes: Mapping[str, int]) -> np.ndarray:
    """As the fields are. An angle is averaged as a direction, since it may jump by a full turn."""
    if own.values.shape == tuple(sizes.values()):
        return own.values
    target = xr.Dataset(coords={axis: np.arange(size) for axis, size in sizes.items()})
    values = np.exp(1j * own.values) if name == ANGLE else own.values
    mean = coarsen_to(xr.Dataset({name: (own.dimensions, values)}), target)[name].to_numpy()
    return np.angle(mean) if name == ANGLE else mean
