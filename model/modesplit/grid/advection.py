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

_Stencil = tuple[Row, Row, Row, Row, Row, Row]


class Carrier(NamedTuple):
    """One level's volume fluxes: through each cell's western and southern face, and downward
    through its floor. `outflow` is what the cell loses through all its faces."""

    x: Row
    y: Row
    down: Row
    outflow: Row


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
    x_flux, y_flux, shift = temporary(tile, 0), temporary(tile, 1), cells.shift
    for direction in range(2):
        offset, flux = (1, x_flux) if direction == 0 else (cells.stride, y_flux)
        volumes, conductance = (
            (carrier.x, x_conductance) if direction == 0 else (carrier.y, y_conductance)
        )
        centre, lagged, wet = _stencils(tile, cells, field, level, offset, 0)
        ahead = row(field.centre if direction == 0 else field.lagged, level + 3, tile)
        for i in packs(0, tile.points + offset):
            prefetch(ahead, i)
            total = 0.0
            if field.advected:
                total = _flux(scheme, _around(volumes, i, shift), centre, lagged, wet, i)
            if field.mixed:
                total -= conductance[i] * (lagged[3][i] - lagged[2][i])
            flux[i] = total
    centre, lagged, wet = _stencils(tile, cells, field, level + 1, 0, 1)
    for i in packs(0, tile.points):
        loss = outflow_at_centre(x_flux, y_flux, i, cells.stride)
        if field.advected:
            below = _flux(scheme, _around(carrier.down, i, shift), centre, lagged, wet, i)
            loss += below - above[i] if level > 0 else below
            above[i] = below
            if field.advective_form:
                loss -= centre[2][i] * _around(carrier.outflow, i, shift)
        rate[i] = before[i] - loss * factor[i]


@inlined
def _around(values: Row, i: int, shift: int) -> float:
    return mean_below(values, i, shift) if shift else values[i]


@inlined
def _flux(
    scheme: Scheme, volume: float, centre: _Stencil, lagged: _Stencil, wet: _Stencil, i: int
) -> float:
    """The compiler drops the loads that a scheme does not need."""
    mean = 0.5 * (centre[2][i] + centre[3][i])
    centred = volume * centred_value(scheme, mean, _differences(centre, wet, i))
    return with_remainder(scheme, centred, volume, _differences(lagged, wet, i))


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
def _differences(values: _Stencil, wet: _Stencil, i: int) -> Differences:
    b, c, d, e = values[1][i], values[2][i], values[3][i], values[4][i]
    before, after = (wet[1][i] > 0.0) & (wet[2][i] > 0.0), (wet[3][i] > 0.0) & (wet[4][i] > 0.0)
    return (
        where(before & (wet[0][i] > 0.0), b - values[0][i], 0.0),
        where(before, c - b, 0.0),
        d - c,
        where(after, e - d, 0.0),
        where(after & (wet[5][i] > 0.0), values[5][i] - e, 0.0),
    )
