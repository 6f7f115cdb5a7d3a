"""Applying rates to fields, and splitting velocity into its depth mean and its shear."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.operators import outflow_at_centre
from modesplit.kernels import (
    Frozen,
    Row,
    Tile,
    compiled,
    inlined,
    packs,
    prefetch,
    row,
    tiled,
    where,
)
from modesplit.models.ocean.layout import NEWEST, Basin, Level, Stage

_POINTS_AHEAD = 256


class RateRows(NamedTuple):
    """Scratch rows: a new rate that no tendency stores, the forward terms' rate, and a sum."""

    new: Row
    forward: Row
    summed: Row


@tiled
def add_scaled(
    tile: Tile, first: np.ndarray, factor: float, second: np.ndarray, result: np.ndarray
) -> None:
    """result = first + factor × second. The result may be `first` itself."""
    in_place = first.ctypes.data == result.ctypes.data
    for level in range(len(result)):
        base, addend = row(first, level, tile), row(second, level, tile)
        total = row(result, level, tile)
        if in_place:  # Overlapping rows would not vectorise.
            for i in range(tile.points):
                total[i] += factor * addend[i]
        else:
            for i in range(tile.points):
                total[i] = base[i] + factor * addend[i]


@inlined
def new_rate(tile: Tile, rows: RateRows, stage: Frozen[Stage], index: int, level: int) -> Row:
    """The row for one level of a field's rate. It is the tendency's only if that is used again."""
    stored = stage.rates[NEWEST].fields
    return row(stored[index], level, tile) if len(stored) else rows.new


@inlined
def given_rate(tile: Tile, basin: Frozen[Basin], given: np.ndarray, level: int) -> Row:
    """One level of the terms that were summed before a sweep, which may end above it."""
    return row(given if level < len(given) else basin.flat, level, tile)


@compiled
def summed_rate(
    tile: Tile, rows: RateRows, stage: Frozen[Stage], index: int, level: int
) -> tuple[float, Row]:
    """A factor and a row, whose product is span × Σ weight × rate for one level of a field."""
    factor, total = stage.weights[NEWEST], new_rate(tile, rows, stage, index, level)
    for term in range(1, stage.terms):
        weight, summed = stage.weights[term], rows.summed
        earlier = row(stage.rates[term].fields[index], level, tile)
        for i in packs(0, tile.points):
            summed[i] = factor * total[i] + weight * earlier[i]
        factor, total = 1.0, summed
    return factor * stage.span, total


@compiled
def with_forward_rate(
    tile: Tile, rows: RateRows, span: float, factor: float, rate: Row
) -> tuple[float, Row]:
    """The factor and the row of `summed_rate`, with span × the forward terms' rate added."""
    for i in packs(0, tile.points):
        rows.summed[i] = factor * rate[i] + span * rows.forward[i]
    return 1.0, rows.summed


@tiled
def step_surface(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    transport: np.ndarray,
    inflow: np.ndarray,
    result: np.ndarray,
) -> None:
    """Step the surface. The two rows of `result` get η⁺ and its stretch.

    η⁺ = η + span × (inflow − div(transport) / area)
    stretch = 1 + η⁺ / H
    """
    cells, x_flux, y_flux = basin.tracer_cells, row(transport, 0, tile), row(transport, 1, tile)
    inverse_area, inverse = row(cells.inverse_area, 0, tile), row(basin.inverse_depth, 0, tile)
    before, span = row(stage.start.eta, 0, tile), stage.span
    eta, stretch = row(result, 0, tile), row(result, 1, tile)
    for i in packs(0, tile.points):
        outflow = inverse_area[i] * outflow_at_centre(x_flux, y_flux, i, cells.stride)
        eta[i] = before[i] + span * (row(inflow, 0, tile)[i] - outflow)
        stretch[i] = 1.0 + eta[i] * inverse[i]


@compiled
def average_column(
    tile: Tile, basin: Frozen[Basin], direction: int, velocity: np.ndarray, mean: Row
) -> None:
    """mean = Σ volume × velocity / Σ volume, over the levels of a column.

    All layers stretch alike, so the resting volumes serve as the weights.
    """
    volumes = basin.components[direction].volume
    for level in range(len(velocity)):
        volume, values = row(volumes, level, tile), row(velocity, level, tile)
        for i in packs(0, tile.points):
            mean[i] = mean[i] + volume[i] * values[i] if level > 0 else volume[i] * values[i]
    whole = row(basin.columns[direction].volume, 0, tile)
    for i in packs(0, tile.points):
        mean[i] = where(whole[i] > 0.0, mean[i] / whole[i], 0.0)


@tiled
def set_depth_mean(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], result: np.ndarray
) -> None:
    """`average_column` of u and v."""
    for direction in range(2):
        average_column(
            tile, basin, direction, state.fields[direction], row(result, direction, tile)
        )


@tiled
def replace_depth_mean(
    tile: Tile, basin: Frozen[Basin], old: np.ndarray, new: np.ndarray, state: Frozen[Level]
) -> None:
    """u += new − old in the wet layers, which gives each column the `new` depth mean."""
    for direction in range(2):
        unwanted, wanted = row(old, direction, tile), row(state.mean_flow, direction, tile)
        whole = row(basin.columns[direction].volume, 0, tile)
        for i in packs(0, tile.points):
            wanted[i] = where(whole[i] > 0.0, row(new, direction, tile)[i], 0.0)
        velocity, volumes = state.fields[direction], basin.components[direction].volume
        for level in range(len(velocity)):
            wet, values = row(volumes, level, tile), row(velocity, level, tile)
            for i in packs(0, tile.points):
                prefetch(values, i + _POINTS_AHEAD)
                values[i] = where(wet[i] > 0.0, (values[i] - unwanted[i]) + wanted[i], 0.0)


@tiled
def add_column_content(
    tile: Tile, thickness: np.ndarray, field: np.ndarray, factor: np.ndarray, content: np.ndarray
) -> None:
    """content += factor × the column's sum of thickness × field."""
    total, share = row(content, 0, tile), row(factor, 0, tile)
    for level in range(len(field)):
        resting, values = row(thickness, level, tile), row(field, level, tile)
        for i in range(tile.points):
            total[i] += share[i] * resting[i] * values[i]
