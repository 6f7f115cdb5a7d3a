"""Advection and Laplacian mixing of any field through its own control volumes, level by level.

Damping at leapfrog's centre level is unstable. So only a scheme's centred part takes the field
itself, and its upwind remainder and the mixing take the lagged field.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.diffusion import conductances
from modesplit.grid.face_values import Differences, Scheme, centred_value, with_remainder
from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below, outflow_at_centre
from modesplit.kernels import (
    Row,
    Tile,
    compiled,
    inlined,
    packs,
    prefetch,
    row,
    row_at,
    temporary,
    where,
)
from modesplit.parallel import HALO

_Stencil = tuple[Row, Row, Row, Row, Row, Row]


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

    The advective form takes off field × outflow, which makes a rate of the field itself and not of
    its content.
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
    scheme: Scheme,
    cells: Cells,
    carrier: Carrier,
    field: Carried,
    level: int,
    above: Row,
    before: Row,
    rate: Row,
) -> None:
    """rate = before − div(flux) / volume. `above` hands the vertical flux on to the next level.

    The tile's spare rows are those of `set_conductances`.
    """
    x_conductance, y_conductance, factor = conductances(tile)
    shift, stride = cells.shift, cells.stride
    x_faces = _Faces(carrier.x, x_conductance, *_stencils(tile, cells, field, level, 1, 0))
    y_faces = _Faces(carrier.y, y_conductance, *_stencils(tile, cells, field, level, stride, 0))
    floors = _Faces(carrier.down, factor, *_stencils(tile, cells, field, level + 1, 0, 1))
    x_flux, y_flux = temporary(tile, 0), temporary(tile, 1)
    next_centre, next_lagged = (
        row(field.centre, level + 3, tile),
        row(field.lagged, level + 3, tile),
    )
    for i in packs(0, tile.points + 1):
        prefetch(next_centre, i)
        x_flux[i] = _side_flux(scheme, field, x_faces, shift, i)
    for i in packs(0, tile.points + stride):
        prefetch(next_lagged, i)
        y_flux[i] = _side_flux(scheme, field, y_faces, shift, i)
    for i in packs(0, tile.points):
        loss = outflow_at_centre(x_flux, y_flux, i, stride)
        if field.advected:
            below = _advected_flux(scheme, field, floors, shift, i)
            loss += below - above[i] if level > 0 else below
            above[i] = below
            if field.advective_form:
                loss -= floors.centre[2][i] * _around(carrier.outflow, i, shift)
        rate[i] = before[i] - loss * factor[i]


@compiled
def is_beside_land(tile: Tile, cells: Cells) -> bool:
    """Whether any stencil of the tile can reach a dry cell."""
    lowest, dry = row(cells.thickness, len(cells.thickness) - 1, tile), 0
    for i in range(-HALO * cells.stride, tile.points + HALO * cells.stride):
        dry += lowest[i] == 0.0
    return dry > 0


@inlined
def _around(values: Row, i: int, shift: int) -> float:
    return mean_below(values, i, shift) if shift else values[i]


@inlined
def _side_flux(scheme: Scheme, field: Carried, faces: _Faces, shift: int, i: int) -> float:
    flux = _advected_flux(scheme, field, faces, shift, i) if field.advected else 0.0
    if field.mixed:
        flux -= faces.conductance[i] * (faces.lagged[3][i] - faces.lagged[2][i])
    return flux


@inlined
def _advected_flux(scheme: Scheme, field: Carried, faces: _Faces, shift: int, i: int) -> float:
    """The compiler drops the loads that a scheme does not need."""
    volume, mean = _around(faces.volume, i, shift), 0.5 * (faces.centre[2][i] + faces.centre[3][i])
    now, before = _differences(faces.centre, i), _differences(faces.lagged, i)
    if field.beside_land:
        now, before = _in_water(now, faces.wet, i), _in_water(before, faces.wet, i)
    return with_remainder(scheme, volume * centred_value(scheme, mean, now), volume, before)


@inlined
def _stencils(
    tile: Tile, cells: Cells, field: Carried, level: int, offset: int, down: int
) -> tuple[_Stencil, _Stencil, _Stencil]:
    return (
        _stencil(field.centre, level, tile.first, offset, down),
        _stencil(field.lagged, level, tile.first, offset, down),
        _stencil(cells.thickness, level, tile.first, offset, down),
    )


@inlined
def _stencil(field: np.ndarray, level: int, first: int, offset: int, down: int) -> _Stencil:
    """The three cells on each side of a level's lower faces, in points or in levels."""
    return (
        row_at(field, level - 3 * down, first - 3 * offset),
        row_at(field, level - 2 * down, first - 2 * offset),
        row_at(field, level - down, first - offset),
        row_at(field, level, first),
        row_at(field, level + down, first + offset),
        row_at(field, level + 2 * down, first + 2 * offset),
    )


@inlined
def _differences(values: _Stencil, i: int) -> Differences:
    b, c, d, e = values[1][i], values[2][i], values[3][i], values[4][i]
    return b - values[0][i], c - b, d - c, e - d, values[5][i] - e


@inlined
def _in_water(steps: Differences, wet: _Stencil, i: int) -> Differences:
    before, after = (wet[1][i] > 0.0) & (wet[2][i] > 0.0), (wet[3][i] > 0.0) & (wet[4][i] > 0.0)
    return (
        where(before & (wet[0][i] > 0.0), steps[0], 0.0),
        where(before, steps[1], 0.0),
        steps[2],
        where(after, steps[3], 0.0),
        where(after & (wet[5][i] > 0.0), steps[4], 0.0),
    )
