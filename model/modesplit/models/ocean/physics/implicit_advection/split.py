"""The part of the flux W across the layers that is left to the implicit step.

The sweeps advect with W / φ, where φ depends on the Courant number C of W:

    φ = 1                                   up to C₁
    φ = 1 + (C − C₁)² / (4 C₂ (C₂ − C₁))    up to 2 C₂ − C₁
    φ = C / C₂                              beyond that

As in ROMS (`omega.F`) and NEMO (`sshwzv.F90`), C is that of the cell which the water leaves, and a
fast horizontal flow lowers the thresholds. Here it only does so once C₂ and the horizontal Courant
number together would pass the scheme's limit.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.advection import Carrier
from modesplit.kernels import (
    Frozen,
    Row,
    Tile,
    inlined,
    outlined,
    packs,
    row,
    scratch,
    tiled,
    where,
)
from modesplit.models.ocean.layout import Basin, Level
from modesplit.models.ocean.operators.continuity import FlowRows, begin_flow, set_level_fluxes
from modesplit.models.ocean.physics.implicit_advection.thresholds import CEILING, ONSET

_ONSET_PER_CEILING = ONSET / CEILING


class Split(NamedTuple):
    """The scheme's advective `limit`, and fields that lie on the cells' floors.

    `thinnest` is the least value that 1/Δz takes in a Courant number. `flux` is the implicit
    downward flux. The plane `active` is positive in the columns that have any, and the plane
    `inverse_area` is zero in the halo, which therefore has none of its own.
    """

    limit: float
    thinnest: np.ndarray
    flux: np.ndarray
    active: np.ndarray
    inverse_area: np.ndarray


class SplitRows(NamedTuple):
    """Scratch rows. `down` and `sideways` are the level above's flux and horizontal Courant number.

    `scale` is the step over a column's area and stretch.
    """

    flow: FlowRows
    scale: Row
    down: Row
    sideways: Row


@tiled
def set_implicit_flux(
    tile: Tile,
    basin: Frozen[Basin],
    state: Frozen[Level],
    transport: np.ndarray,
    inflow: np.ndarray,
    dt: float,
    split: Frozen[Split],
) -> None:
    """flux = W (1 − 1/φ), for the shear of a state and the columns' `transport`."""
    rows, cells, active = scratch(tile, SplitRows), basin.tracer_cells, row(split.active, 0, tile)
    totals, carrier = (row(transport, 0, tile), row(transport, 1, tile)), rows.flow.carrier
    begin_flow(tile, rows.flow, basin, state, totals, row(inflow, 0, tile), behind=0)
    eta, inverse_depth = row(state.eta, 0, tile), row(basin.inverse_depth, 0, tile)
    inverse_area = row(split.inverse_area, 0, tile)
    for i in packs(0, tile.points):
        rows.scale[i], active[i] = dt * inverse_area[i] / (1.0 + eta[i] * inverse_depth[i]), 0.0
    for level in range(len(split.flux)):
        set_level_fluxes(tile, rows.flow, basin, state, level, behind=0)
        upper = row(cells.inverse_thickness, level - 1, tile)
        lower = row(cells.inverse_thickness, level, tile)
        thinnest, flux = row(split.thinnest, level - 1, tile), row(split.flux, level - 1, tile)
        for i in packs(0, tile.points):
            sideways = _through_sides(carrier, i, cells.stride) * rows.scale[i] * lower[i]
            if level > 0:
                down = rows.down[i]
                inverse = max(where(down > 0.0, upper[i], lower[i]), thinnest[i])
                room = split.limit - max(sideways, rows.sideways[i])
                ceiling = max(min(room, CEILING * split.limit), 0.0)
                share = _implicit_share(abs(down) * rows.scale[i] * inverse, ceiling)
                flux[i], active[i] = share * down, active[i] + share
            rows.down[i], rows.sideways[i] = carrier.down[i], sideways


@tiled
def add_earlier_flux(
    tile: Tile, factor: float, weight: float, earlier: np.ndarray, split: Frozen[Split]
) -> None:
    """flux = factor × flux + weight × an earlier tendency's."""
    active = row(split.active, 0, tile)
    for level in range(len(earlier)):
        flux, stored = row(split.flux, level, tile), row(earlier, level, tile)
        for i in packs(0, tile.points):
            flux[i] = factor * flux[i] + weight * stored[i]
            active[i] += abs(stored[i])


@outlined
def withhold(
    tile: Tile, carrier: Carrier, basin: Frozen[Basin], flux: np.ndarray, level: int, behind: int
) -> None:
    """Take the implicit flux out of a level's fluxes.

    The flux through the floor was summed from the level above, which lacks its own part already.
    """
    above, below = row(flux, level - 1, tile), row(flux, level, tile)
    deeper, lowest = row(basin.tracer_cells.thickness, level + 1, tile), level + 1 == len(flux)
    for i in packs(-behind, tile.points):
        leaving = below[i] - above[i] if level > 0 else below[i]
        carrier.outflow[i] -= leaving
        carrier.down[i] = 0.0 if lowest else where(deeper[i] > 0.0, carrier.down[i] - leaving, 0.0)


@inlined
def _through_sides(carrier: Carrier, i: int, stride: int) -> float:
    """What leaves a cell through its sides, without what enters."""
    in_x = max(carrier.x[i + 1], 0.0) - min(carrier.x[i], 0.0)
    return in_x + (max(carrier.y[i + stride], 0.0) - min(carrier.y[i], 0.0))


@inlined
def _implicit_share(courant: float, ceiling: float) -> float:
    """1 − 1/φ."""
    onset = _ONSET_PER_CEILING * ceiling
    excess, width = courant - onset, ceiling - onset
    is_blended = excess < 2.0 * width
    part = where(is_blended, excess * excess, courant - ceiling)
    whole = where(is_blended, excess * excess + 4.0 * ceiling * width, courant)
    return where(excess > 0.0, part / whole, 0.0)
