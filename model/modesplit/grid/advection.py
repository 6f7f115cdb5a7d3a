"""Advection and Laplacian mixing of any field through its own control volumes, level by level.

Damping at leapfrog's centre level is unstable. So only a scheme's centred part takes the field
itself, and its upwind remainder and the mixing take the lagged field. `operators` draws the
indexing.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.diffusion import Conductances
from modesplit.grid.face_values import Differences, FaceScheme, centred_value, with_remainder
from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below, outflow_at_centre
from modesplit.kernels import (
    Row,
    Temporary,
    Tile,
    compiled,
    inlined,
    packs,
    prefetch,
    row,
    row_at,
    where,
)
from modesplit.parallel import HALO


class Scheme(NamedTuple):
    """How a field is advected through the sides of its control volumes, and through the floors."""

    horizontal: FaceScheme
    vertical: FaceScheme


class TransportRows(NamedTuple):
    """The scratch rows of `add_transport`. `set_conductances` fills the first ones."""

    conductances: Conductances
    x_flux: Temporary
    y_flux: Temporary


class _Stencil(NamedTuple):
    """The six cells in a line through a face, which lies between `before` and `after`."""

    third_before: Row
    second_before: Row
    before: Row
    after: Row
    second_after: Row
    third_after: Row


class Carrier(NamedTuple):
    """One level's volume fluxes: through each cell's western and southern face, and downward
    through its floor. `outflow` is what the cell loses through all its faces."""

    x: Row
    y: Row
    down: Row
    outflow: Row


class _Faces(NamedTuple):
    volume: Row
    conductance: Row
    centre: _Stencil
    lagged: _Stencil
    wet: _Stencil


class Carried(NamedTuple):
    """A field at a move's centre and at its lagged level, and what is done to it.

    The advective form subtracts field × outflow, which gives the rate of the field itself and not
    of its content. The stencils only look for dry cells if the tile is `beside_land`.
    """

    centre: np.ndarray
    lagged: np.ndarray
    advected: bool
    mixed: bool
    advective_form: bool
    beside_land: bool


@compiled
def add_transport(
    tile: Tile,
    rows: TransportRows,
    scheme: Scheme,
    cells: Cells,
    carrier: Carrier,
    field: Carried,
    level: int,
    above: Row,
    before: Row,
    rate: Row,
) -> None:
    """Add the advection and the horizontal mixing of a field q on one level.

        rate = before − (δx Fx + δy Fy + F_floor − F_above) / volume
        F = volume flux × (the scheme's q on the face) − conductance × δq

    Nothing is mixed through the floor. `above` holds the flux through the floor of the level above,
    and is left holding this level's.
    """
    shift, stride, conductances = cells.shift, cells.stride, rows.conductances
    x_faces = _faces(tile, cells, field, carrier.x, conductances.x, level, offset=1, down=0)
    y_faces = _faces(tile, cells, field, carrier.y, conductances.y, level, offset=stride, down=0)
    unused = conductances.x
    floors = _faces(tile, cells, field, carrier.down, unused, level + 1, offset=0, down=1)
    x_flux, y_flux = rows.x_flux, rows.y_flux
    next_centre = row(field.centre, level + 3, tile)
    next_lagged = row(field.lagged, level + 3, tile)
    for i in packs(0, tile.points + 1):
        prefetch(next_centre, i)
        x_flux[i] = _side_flux(scheme.horizontal, field, x_faces, shift, i)
    for i in packs(0, tile.points + stride):
        prefetch(next_lagged, i)
        y_flux[i] = _side_flux(scheme.horizontal, field, y_faces, shift, i)
    for i in packs(0, tile.points):
        loss = outflow_at_centre(x_flux, y_flux, i, stride)
        if field.advected:
            below = _advected_flux(scheme.vertical, field, floors, shift, i)
            loss += below - above[i] if level > 0 else below
            above[i] = below
            if field.advective_form:
                loss -= floors.centre.before[i] * _around(carrier.outflow, i, shift)
        rate[i] = before[i] - loss * conductances.inverse_volume[i]


@compiled
def is_beside_land(tile: Tile, cells: Cells) -> bool:
    """Whether any stencil of the tile can reach a dry cell."""
    lowest, dry = row(cells.thickness, len(cells.thickness) - 1, tile), 0
    for i in range(-HALO * cells.stride, tile.points + HALO * cells.stride):
        dry += lowest[i] == 0.0
    return dry > 0


@inlined
def _around(values: Row, i: int, shift: int) -> float:
    """A value of the cells, averaged over a control volume that is `shift`ed from them."""
    return mean_below(values, i, shift) if shift else values[i]


@inlined
def _side_flux(scheme: FaceScheme, field: Carried, faces: _Faces, shift: int, i: int) -> float:
    flux = _advected_flux(scheme, field, faces, shift, i) if field.advected else 0.0
    if field.mixed:
        flux -= faces.conductance[i] * (faces.lagged.after[i] - faces.lagged.before[i])
    return flux


@inlined
def _advected_flux(scheme: FaceScheme, field: Carried, faces: _Faces, shift: int, i: int) -> float:
    """volume flux × the centred value, plus the upwind remainder of the lagged field.

    The compiler drops the loads that a scheme does not need.
    """
    volume = _around(faces.volume, i, shift)
    mean = 0.5 * (faces.centre.before[i] + faces.centre.after[i])
    now, before = _differences(faces.centre, i), _differences(faces.lagged, i)
    if field.beside_land:
        now, before = _in_water(now, faces.wet, i), _in_water(before, faces.wet, i)
    return with_remainder(scheme, volume * centred_value(scheme, mean, now), volume, before)


@inlined
def _faces(
    tile: Tile,
    cells: Cells,
    field: Carried,
    volume: Row,
    conductance: Row,
    level: int,
    offset: int,
    down: int,
) -> _Faces:
    """The faces between cells that lie `offset` points and `down` levels apart."""
    return _Faces(
        volume,
        conductance,
        _stencil(field.centre, level, tile.first, offset, down),
        _stencil(field.lagged, level, tile.first, offset, down),
        _stencil(cells.thickness, level, tile.first, offset, down),
    )


@inlined
def _stencil(field: np.ndarray, level: int, first: int, offset: int, down: int) -> _Stencil:
    return _Stencil(
        row_at(field, level - 3 * down, first - 3 * offset),
        row_at(field, level - 2 * down, first - 2 * offset),
        row_at(field, level - down, first - offset),
        row_at(field, level, first),
        row_at(field, level + down, first + offset),
        row_at(field, level + 2 * down, first + 2 * offset),
    )


@inlined
def _differences(values: _Stencil, i: int) -> Differences:
    a, b, c = values.third_before[i], values.second_before[i], values.before[i]
    d, e, f = values.after[i], values.second_after[i], values.third_after[i]
    return b - a, c - b, d - c, e - d, f - e


@inlined
def _in_water(steps: Differences, wet: _Stencil, i: int) -> Differences:
    """The differences, with zero for those that lie beyond a dry cell."""
    far_before, before, across, after, far_after = steps
    wet_before = (wet.second_before[i] > 0.0) & (wet.before[i] > 0.0)
    wet_after = (wet.after[i] > 0.0) & (wet.second_after[i] > 0.0)
    return (
        where(wet_before & (wet.third_before[i] > 0.0), far_before, 0.0),
        where(wet_before, before, 0.0),
        across,
        where(wet_after, after, 0.0),
        where(wet_after & (wet.third_after[i] > 0.0), far_after, 0.0),
    )
