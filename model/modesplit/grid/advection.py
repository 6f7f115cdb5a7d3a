"""Advection and Laplacian mixing of any field through its own control volumes, level by level.

Damping at leapfrog's centre level is unstable. So only a scheme's centred part takes the field
itself, and its upwind remainder and the mixing take the lagged field. `operators` draws the
indexing.
"""

from typing import NamedTuple, get_args

import numpy as np

from modesplit.grid.diffusion import Conductances
from modesplit.grid.face_stencils import (
    DOWN,
    Stencil,
    X,
    Y,
    around,
    differences,
    in_water,
    stencil_at,
)
from modesplit.grid.face_values import FaceScheme, centred_value, with_remainder
from modesplit.grid.forward_advection import (
    ForwardFaces,
    ForwardScheme,
    forward_faces,
    forward_flux,
)
from modesplit.grid.geometry import Cells
from modesplit.grid.operators import outflow_at_centre
from modesplit.kernels import (
    Row,
    Temporary,
    Tile,
    by_kind,
    compiled,
    inlined,
    packs,
    prefetch,
    row,
)
from modesplit.parallel import HALO

AnyScheme = FaceScheme | ForwardScheme


class Scheme(NamedTuple):
    """How a field is advected through the sides of its control volumes, and through the floors."""

    horizontal: AnyScheme
    vertical: AnyScheme


class TransportRows(NamedTuple):
    """The scratch rows of `add_transport`. `set_conductances` fills the first ones."""

    conductances: Conductances
    x_flux: Temporary
    y_flux: Temporary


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
    centre: Stencil
    lagged: Stencil
    wet: Stencil
    forward: ForwardFaces


class Carried(NamedTuple):
    """A field at a move's centre and at its lagged level, and what is done to it.

    The advective form subtracts field × outflow, which gives the rate of the field itself and not
    of its content. The stencils only look for dry cells if the tile is `beside_land`. `number`
    counts the fields that share a scheme: the tracers, or the two components of the velocity.
    """

    centre: np.ndarray
    lagged: np.ndarray
    advected: bool
    mixed: bool
    advective_form: bool
    beside_land: bool
    number: int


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
    x_faces = _faces(tile, scheme.horizontal, cells, field, carrier.x, conductances.x, level, X)
    y_faces = _faces(tile, scheme.horizontal, cells, field, carrier.y, conductances.y, level, Y)
    unused = conductances.x
    floors = _faces(tile, scheme.vertical, cells, field, carrier.down, unused, level + 1, DOWN)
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
                loss -= floors.centre.before[i] * around(carrier.outflow, i, shift)
        rate[i] = before[i] - loss * conductances.inverse_volume[i]


@compiled
def is_beside_land(tile: Tile, cells: Cells) -> bool:
    """Whether any stencil of the tile can reach a dry cell."""
    lowest, dry = row(cells.thickness, len(cells.thickness) - 1, tile), 0
    for i in range(-HALO * cells.stride, tile.points + HALO * cells.stride):
        dry += lowest[i] == 0.0
    return dry > 0


@inlined
def _side_flux(scheme: AnyScheme, field: Carried, faces: _Faces, shift: int, i: int) -> float:
    flux = _advected_flux(scheme, field, faces, shift, i) if field.advected else 0.0
    if field.mixed:
        flux -= faces.conductance[i] * (faces.lagged.after[i] - faces.lagged.before[i])
    return flux


def _centred_and_upwind(
    scheme: FaceScheme, field: Carried, faces: _Faces, shift: int, i: int
) -> float:
    """volume flux × the centred value, plus the upwind remainder of the lagged field.

    The compiler drops the loads that a scheme does not need.
    """
    volume = around(faces.volume, i, shift)
    mean = 0.5 * (faces.centre.before[i] + faces.centre.after[i])
    now, before = differences(faces.centre, i), differences(faces.lagged, i)
    if field.beside_land:
        now, before = in_water(now, faces.wet, i), in_water(before, faces.wet, i)
    return with_remainder(scheme, volume * centred_value(scheme, mean, now), volume, before)


def _forward(_scheme: ForwardScheme, _field: Carried, faces: _Faces, shift: int, i: int) -> float:
    return forward_flux(faces.forward, around(faces.volume, i, shift), i)


def _forward_faces(
    scheme: ForwardScheme, tile: Tile, cells: Cells, field: Carried, level: int, direction: int
) -> ForwardFaces:
    return forward_faces(tile, scheme, cells, field.centre, field.number, level, direction)


_KINDS = get_args(FaceScheme)
_advected_flux = by_kind(dict.fromkeys(_KINDS, _centred_and_upwind) | {ForwardScheme: _forward})
_faces_if_forward = by_kind(
    dict.fromkeys(_KINDS, lambda _scheme, _tile, _cells, _field, _level, _direction: 0)
    | {ForwardScheme: _forward_faces}
)


@inlined
def _faces(
    tile: Tile,
    scheme: AnyScheme,
    cells: Cells,
    field: Carried,
    volume: Row,
    conductance: Row,
    level: int,
    direction: int,
) -> _Faces:
    """The western, southern or upper faces of a level's control volumes."""
    return _Faces(
        volume,
        conductance,
        stencil_at(tile, cells, field.centre, level, direction),
        stencil_at(tile, cells, field.lagged, level, direction),
        stencil_at(tile, cells, cells.thickness, level, direction),
        _faces_if_forward(scheme, tile, cells, field, level, direction),
    )
