"""The shear and the stratification at the interfaces between layers, which drive every closure."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.kernels import Frozen, Row, Tile, compiled, inlined, packs, row
from modesplit.models.ocean.physics.density import buoyancy_of
from modesplit.models.ocean.seawater import EquationOfState

# The u, v, temperature and salinity of one time level.
Fields = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


class Columns(NamedTuple):
    """What does not change in a run: the control volumes of the tracers, u and v, and the water."""

    cells: Frozen[Cells]
    u_cells: Frozen[Cells]
    v_cells: Frozen[Cells]
    water: EquationOfState


class Flow(NamedTuple):
    """Two time levels, whose mean the closure sees. They are the same unless the stepper leaps."""

    now: Fields
    before: Fields
    stretch: np.ndarray


class GradientRows(NamedTuple):
    """1 over the layers' stretch, and the resting depth of the interface that has been reached."""

    inverse_stretch: Row
    depth: Row


@compiled
def set_gradients(
    tile: Tile,
    rows: GradientRows,
    columns: Frozen[Columns],
    flow: Flow,
    level: int,
    shear: Row,
    stratification: Row,
) -> None:
    """M² = (∂z u)² + (∂z v)² and N² = ∂z b below a level, for one level after another.

    On the C grid, each square is the mean of those on the column's two faces. Both buoyancies are
    taken at the depth of the interface. At the bottom and on land, M² and N² are zero.
    """
    if level == 0:
        stretch = row(flow.stretch, 0, tile)
        for i in packs(0, tile.points):
            rows.inverse_stretch[i], rows.depth[i] = 1.0 / stretch[i], 0.0
    u, v = _around(tile, flow, 0, level), _around(tile, flow, 1, level)
    u_gap, to_east = row(columns.u_cells.inverse_gap, level, tile), columns.u_cells.shift
    v_gap, to_north = row(columns.v_cells.inverse_gap, level, tile), columns.v_cells.shift
    for i in packs(0, tile.points):
        along_x = _squared_slope(u, u_gap, i) + _squared_slope(u, u_gap, i + to_east)
        along_y = _squared_slope(v, v_gap, i) + _squared_slope(v, v_gap, i + to_north)
        shear[i] = 0.5 * (along_x + along_y) * rows.inverse_stretch[i] * rows.inverse_stretch[i]
    heat, salt, water = _around(tile, flow, 2, level), _around(tile, flow, 3, level), columns.water
    thickness = row(columns.cells.thickness, level, tile)
    inverse_gap = row(columns.cells.inverse_gap, level, tile)
    for i in packs(0, tile.points):
        rows.depth[i] += thickness[i]
        upper = buoyancy_of(water, _upper(heat, i), _upper(salt, i), rows.depth[i])
        lower = buoyancy_of(water, _lower(heat, i), _lower(salt, i), rows.depth[i])
        stratification[i] = (upper - lower) * inverse_gap[i] * rows.inverse_stretch[i]


class _Around(NamedTuple):
    """One field above and below an interface, at both time levels."""

    upper_now: Row
    upper_before: Row
    lower_now: Row
    lower_before: Row


@inlined
def _around(tile: Tile, flow: Flow, field: int, level: int) -> _Around:
    now, before = flow.now[field], flow.before[field]
    return _Around(
        row(now, level, tile),
        row(before, level, tile),
        row(now, level + 1, tile),
        row(before, level + 1, tile),
    )


@inlined
def _upper(field: _Around, i: int) -> float:
    return 0.5 * (field.upper_now[i] + field.upper_before[i])


@inlined
def _lower(field: _Around, i: int) -> float:
    return 0.5 * (field.lower_now[i] + field.lower_before[i])


@inlined
def _squared_slope(field: _Around, inverse_gap: Row, i: int) -> float:
    slope = (_upper(field, i) - _lower(field, i)) * inverse_gap[i]
    return slope * slope
