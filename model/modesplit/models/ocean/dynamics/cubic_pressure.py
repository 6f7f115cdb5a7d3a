"""The terms that raise the density Jacobian's integrals of b dz from the trapezoidal rule's order.

    ∫ b dz = mean(b) Δz − Δ(∂b/∂z) Δz² / 12,

down each column and along each sloping layer. ∂b/∂z is the slope of a cubic through the column's
nearest cells. The heights are those at rest, so the terms are linear in b.

A sigma layer can rise by many times its thickness from cell to cell, and the term along it would
then amplify noise in the column. There, b and z are instead cubics along the layer (Shchepetkin and
McWilliams 2003), whose differences δ across a face and its two neighbours give

    ∫ b dz = mean(b) δz − [(δb⁺ − δb⁻) δz − (δz⁺ − δz⁻) δb] / 24.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.layers import Layers
from modesplit.grid.mesh import quotient
from modesplit.kernels import Row, Tile, compiled, inlined, row, tiled
from modesplit.system.aligned_memory import aligned, aligned_zeros

_NODES = 4
# The levels, relative to a cell's own, that its cubic can pass through.
_OFFSETS = (-3, -2, -1, 1, 2, 3)


class Cubics(NamedTuple):
    """Resting heights, each offset's weights one after another, and the buoyancy and its slopes."""

    heights: np.ndarray
    weights: np.ndarray
    buoyancy: np.ndarray
    slopes: np.ndarray
    along_layers: int


def make_cubics(layers: Layers, along_layers: bool) -> Cubics:
    """Differentiate Lagrange's polynomials. A column of few cells gets a lower degree."""
    heights, level = layers.heights(), np.arange(layers.count)[:, None]
    wet = (layers.every_level(layers.thickness) > 0).sum(axis=0)
    first = np.maximum(np.minimum(level - _NODES // 2, wet - _NODES), 0)
    used, distance = {}, {}
    for offset in _OFFSETS:
        node = level + offset
        used[offset] = (first <= node) & (node < np.minimum(first + _NODES, wet)) & (level < wet)
        distance[offset] = (np.roll(heights, -offset, axis=0) - heights) * used[offset]
    weights = []
    for offset in _OFFSETS:
        weight = quotient(1.0, distance[offset])
        for other in _OFFSETS:
            factor = quotient(distance[other], distance[other] - distance[offset])
            weight *= np.where(used[other] & (other != offset), factor, 1.0)
        weights.append(weight)
    room = aligned_zeros(*heights.shape), aligned_zeros(*heights.shape)
    return Cubics(aligned(heights), aligned(np.concatenate(weights)), *room, int(along_layers))


class _Centres(NamedTuple):
    """z and ∂b/∂z at the centres of a level, and of the one above it."""

    upper_height: Row
    height: Row
    upper_slope: Row
    slope: Row


@tiled
def set_slopes(tile: Tile, cubics: Cubics) -> None:
    """∂b/∂z[k] = Σ weight[n] × (b[k + n] − b[k]) at each centre, over the offsets n."""
    buoyancy, levels = cubics.buoyancy, len(cubics.buoyancy)
    for level in range(levels):
        slope, own = row(cubics.slopes, level, tile), row(buoyancy, level, tile)
        for i in range(tile.points):
            slope[i] = 0.0
        for index in range(len(_OFFSETS)):
            weight = row(cubics.weights, index * levels + level, tile)
            other = row(buoyancy, level + _OFFSETS[index], tile)
            for i in range(tile.points):
                slope[i] += weight[i] * (other[i] - own[i])


@compiled
def add_cubic_terms(
    tile: Tile,
    component: Component,
    cubics: Cubics | None,
    level: int,
    carried: Row,
    difference: Row,
) -> None:
    """Correct a level's pressure differences across faces. `carried` sums the columns' terms.

    Where a layer is level it adds nothing, so that full cells stay exactly at rest.
    """
    if cubics is None:
        return
    buoyancy = row(cubics.buoyancy, level, tile)
    column = _Centres(
        row(cubics.heights, level - 1, tile),
        row(cubics.heights, level, tile),
        row(cubics.slopes, level - 1, tile),
        row(cubics.slopes, level, tile),
    )
    along, height, slope = component.along, column.height, column.slope
    for i in range(tile.points + component.to_face):
        rise = height[i] - height[i - along]
        change = _column_term(column, level, i) - _column_term(column, level, i - along)
        carried[i] = (carried[i] if level > 0 else 0.0) + (change if rise != 0.0 else 0.0)
        difference[i] += carried[i]
    opening = row(component.face_area, level, tile)
    for i in range(tile.points + component.to_face):
        rise = height[i] - height[i - along]
        if cubics.along_layers:
            bend = _bend(buoyancy, opening, i, along) * rise
            bend -= _bend(height, opening, i, along) * (buoyancy[i] - buoyancy[i - along])
            difference[i] += bend * (1 / 24)
        else:
            difference[i] += (slope[i] - slope[i - along]) * rise * rise * (1 / 12)


@inlined
def _bend(values: Row, opening: Row, i: int, along: int) -> float:
    """δ⁺ − δ⁻. A closed face takes the middle one's difference."""
    own = values[i] - values[i - along]
    ahead = values[i + along] - values[i] if opening[i + along] > 0.0 else own
    return ahead - (values[i - along] - values[i - 2 * along] if opening[i - along] > 0.0 else own)


@inlined
def _column_term(column: _Centres, level: int, i: int) -> float:
    """The correction to φ between a centre and the one above it: Δ(∂b/∂z) Δz² / 12.

    Between the surface and the top centre it is −(∂b/∂z) z² / 2.
    """
    upper, height, upper_slope, slope = column
    gap = upper[i] - height[i]
    between = (upper_slope[i] - slope[i]) * gap * gap * (1 / 12)
    return between if level > 0 else -0.5 * slope[i] * height[i] * height[i]
