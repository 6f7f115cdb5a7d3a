"""Diffusion along level surfaces through sloping layers, by the triads of Griffies et al. (1998).

A triad is a side face, with the top or the floor of one of its two cells. Across the face the
tracer changes by δq and the height by δz, and across that top or floor its gradient is ∂q/∂z. The
change at a constant height is then

    g = δq − δz ∂q/∂z

The content of each cell changes at the rate −∂/∂q of ½ Σ conductance × g² / n, where the sum is
over all triads, and n counts those of the same face. So content is conserved, variance cannot
rise, and a tracer that is linear in height does not change. There are no triads across the surface
or the bottom, and a face that has none diffuses along its layer.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.diffusion import Conductances, set_conductances
from modesplit.grid.geometry import Cells, Geometry
from modesplit.grid.mesh import neighbour, quotient
from modesplit.grid.operators import outflow_at_centre
from modesplit.kernels import (
    Frozen,
    Row,
    Tile,
    compiled,
    freeze,
    inlined,
    packs,
    row,
    rows_needed,
    scratch,
    tiled,
    where,
)
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace


class _Layers(NamedTuple):
    """The resting `heights` of the centres, and 1 over the resting distance across each interface.

    That has one more level than the cells, and is zero at the surface and at the bottom.
    """

    cells: Frozen[Cells]
    heights: np.ndarray
    inverse_gaps: np.ndarray
    nothing: np.ndarray


class _FaceRows(NamedTuple):
    """δz, δz / n, the flux, and conductance × δq δz / n."""

    rise: Row
    share: Row
    flux: Row
    pull: Row


class _Rows(NamedTuple):
    """`upper` and `lower` are ∂q/∂z across a cell's top and floor, and `links` counts those two."""

    conductances: Conductances
    faces: tuple[_FaceRows, _FaceRows]
    inverse_stretch: Row
    height: Row
    links: Row
    upper: Row
    lower: Row
    stiffness: Row


class RotatedDiffusion(ExplicitTerm):
    """It follows the true heights of the lagged state's layers."""

    def __init__(self, work: Workspace, diffusivity: float) -> None:
        super().__init__(work)
        geometry, self._diffusivity = work.geometry, diffusivity
        heights = work.rounded(geometry.mesh.compact(geometry.layers.heights()))
        inverse_gaps = work.rounded(_inverse_gaps(geometry))
        self._layers = freeze(_Layers(work.basin.tracer_cells, heights, inverse_gaps, work.nothing))
        self._tiling = work.sweep(rows_needed(_Rows))

    def add_to_tracers(self, centre: OceanState, lagged: OceanState, rates: np.ndarray) -> None:
        surface = self.work.eta_of(lagged), self.work.stretch_of(lagged)
        tracers = lagged.frozen.fields[len(lagged.velocity) :]
        _add_diffusion(self._tiling, self._layers, self._diffusivity, *surface, tracers, rates)


def rotated_laplacian(geometry: Geometry) -> np.ndarray:
    """Gershgorin's bound, in each cell, on the decay rates at a diffusivity of 1 m²/s.

    With r = δz / Δz, a triad's g gives its three cells the weights 1, |r| and |1 ± r|.
    """
    cells, gaps, heights = geometry.tracer_cells, _inverse_gaps(geometry), geometry.layers.heights()
    links, total = np.sign(gaps[:-1]) + np.sign(gaps[1:]), np.zeros(heights.shape)
    openings = cells.opening_x, cells.opening_y
    directions = zip(openings, geometry.mesh.offsets, geometry.mesh.block.cells[::-1], strict=True)
    for opening, along in ((opening, along) for opening, along, count in directions if count > 1):
        for side in (-along, along):
            conductance = neighbour(opening, max(side, 0))
            count, rise = links + neighbour(links, side), neighbour(heights, side) - heights
            total += 2 * conductance * (count == 0)
            for inverse_gap, step in ((gaps[:-1], -1), (gaps[1:], 1)):
                ratio = -step * rise * inverse_gap
                own = np.abs(1 - ratio)
                weight = quotient(conductance * (inverse_gap > 0), count) * (1 + own + abs(ratio))
                total += weight * own + neighbour(weight, -side)
                total += np.roll(weight * abs(ratio), step, axis=0)
    bound = total * cells.inverse_area * cells.inverse_thickness
    return geometry.mesh.padded(geometry.mesh.interior(bound), len(bound))


def _inverse_gaps(geometry: Geometry) -> np.ndarray:
    """From the centres' own heights, which need not lie in the middle of their cells."""
    layers, heights = geometry.layers, geometry.layers.heights()
    gaps = geometry.mesh.zeros(layers.count + 1)
    is_wet = layers.every_level(layers.thickness)[1:] > 0
    gaps[1:-1] = quotient(1.0, (heights[:-1] - heights[1:]) * is_wet)
    return gaps


@tiled
def _add_diffusion(
    tile: Tile,
    layers: Frozen[_Layers],
    diffusivity: float,
    eta: np.ndarray,
    stretch: np.ndarray,
    tracers: np.ndarray,
    rates: np.ndarray,
) -> None:
    rows, cells, stretches = scratch(tile, _Rows), layers.cells, row(stretch, 0, tile)
    for i in packs(-cells.stride, tile.points + cells.stride):
        rows.inverse_stretch[i] = 1.0 / stretches[i]
    for level in range(tracers.shape[1]):
        set_conductances(
            tile, rows.conductances, cells, diffusivity, layers.nothing, stretches, level, True
        )
        _set_slopes(tile, rows, layers, row(eta, 0, tile), stretches, level)
        for tracer in range(len(tracers)):
            _add_level(tile, rows, layers, tracers[tracer], level, rates[tracer])


@compiled
def _set_slopes(
    tile: Tile, rows: _Rows, layers: Frozen[_Layers], eta: Row, stretch: Row, level: int
) -> None:
    """What the tracers share. A cell's `stiffness` is Σ conductance × δz² / n over its faces."""
    stride, resting = layers.cells.stride, row(layers.heights, level, tile)
    top, floor = row(layers.inverse_gaps, level, tile), row(layers.inverse_gaps, level + 1, tile)
    for i in packs(-stride, tile.points + stride):
        rows.height[i] = eta[i] + stretch[i] * resting[i]
        rows.links[i] = where(top[i] > 0.0, 1.0, 0.0) + where(floor[i] > 0.0, 1.0, 0.0)
    for direction in range(2):
        faces, along = rows.faces[direction], stride if direction else 1
        conductance = rows.conductances.y if direction else rows.conductances.x
        for i in packs(0, tile.points + along):
            faces.rise[i] = rise = rows.height[i] - rows.height[i - along]
            faces.share[i] = share = rise / max(rows.links[i] + rows.links[i - along], 1.0)
            faces.pull[i] = conductance[i] * share * rise
    x, y = rows.faces
    for i in packs(0, tile.points):
        rows.stiffness[i] = _around_cell(x.pull, y.pull, i, stride)


@compiled
def _add_level(
    tile: Tile,
    rows: _Rows,
    layers: Frozen[_Layers],
    field: np.ndarray,
    level: int,
    rate: np.ndarray,
) -> None:
    """Add the triads of one level's faces. They also reach the cells above and below."""
    cells, stride = layers.cells, layers.cells.stride
    above, below = row(field, level - 1, tile), row(field, level + 1, tile)
    top, floor = row(layers.inverse_gaps, level, tile), row(layers.inverse_gaps, level + 1, tile)
    values, upper, lower = row(field, level, tile), rows.upper, rows.lower
    for i in packs(-stride, tile.points + stride):
        upper[i] = (above[i] - values[i]) * top[i] * rows.inverse_stretch[i]
        lower[i] = (values[i] - below[i]) * floor[i] * rows.inverse_stretch[i]
    for direction in range(2):
        faces, along = rows.faces[direction], stride if direction else 1
        conductance = rows.conductances.y if direction else rows.conductances.x
        for i in packs(0, tile.points + along):
            change = values[i] - values[i - along]
            gradients = (upper[i] + lower[i]) + (upper[i - along] + lower[i - along])
            faces.flux[i] = conductance[i] * (faces.share[i] * gradients - change)
            faces.pull[i] = conductance[i] * faces.share[i] * change
    (x, y), inverse_area = rows.faces, row(cells.inverse_area, 0, tile)
    higher, deeper = row(rate, level - 1, tile), row(rate, level + 1, tile)
    inverse_higher = row(cells.inverse_thickness, level - 1, tile)
    inverse_deeper = row(cells.inverse_thickness, level + 1, tile)
    own = row(rate, level, tile)
    for i in packs(0, tile.points):
        pull = _around_cell(x.pull, y.pull, i, stride)
        rising = (pull - rows.stiffness[i] * upper[i]) * top[i] * rows.inverse_stretch[i]
        arriving = (pull - rows.stiffness[i] * lower[i]) * floor[i] * rows.inverse_stretch[i]
        gain = (arriving - rising) - outflow_at_centre(x.flux, y.flux, i, stride)
        own[i] += gain * rows.conductances.inverse_volume[i]
        higher[i] += rising * inverse_area[i] * inverse_higher[i]
        deeper[i] -= arriving * inverse_area[i] * inverse_deeper[i]


@inlined
def _around_cell(x: Row, y: Row, i: int, stride: int) -> float:
    """The sum over a cell's four side faces."""
    return (x[i] + x[i + 1]) + (y[i] + y[i + stride])
