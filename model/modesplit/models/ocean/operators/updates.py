"""Applying rates to fields, and splitting velocity into its depth mean and its shear."""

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
    temporary,
    tiled,
    where,
)
from modesplit.models.ocean.layout import Basin, Level, Stage

# The temporary rows of a sweep. The first two belong to the operators.
TEMPORARY_ROWS = 4
_RATE, _SUM = 2, 3


@tiled
def add_scaled(
    tile: Tile, first: np.ndarray, factor: float, second: np.ndarray, result: np.ndarray
) -> None:
    """result = first + factor × second. The result may be `first` itself."""
    in_place = first.ctypes.data == result.ctypes.data
    for level in range(len(result)):
        base, addend, total = (
            row(first, level, tile),
            row(second, level, tile),
            row(result, level, tile),
        )
        if in_place:  # Overlapping rows would not vectorise.
            for i in range(tile.points):
                total[i] += factor * addend[i]
        else:
            for i in range(tile.points):
                total[i] = base[i] + factor * addend[i]


@inlined
def new_rate(tile: Tile, stage: Frozen[Stage], index: int, level: int) -> Row:
    """Where one level of a field's rate goes: into the tendency only if that lasts."""
    stored = stage[0].rates[0][0].fields
    return row(stored[index], level, tile) if len(stored) else temporary(tile, _RATE)


@inlined
def given_rate(tile: Tile, basin: Frozen[Basin], given: np.ndarray, level: int) -> Row:
    """One level of the terms that were summed before a sweep, which may end above it."""
    return row(given if level < len(given) else basin[0].flat, level, tile)


@compiled
def summed_rate(tile: Tile, stage: Frozen[Stage], index: int, level: int) -> tuple[float, Row]:
    """A factor and a row, whose product is span × the weighted sum of a field's rates."""
    factor, total = stage[0].weights[0], new_rate(tile, stage, index, level)
    for term in range(1, stage[0].terms):
        weight, summed = stage[0].weights[term], temporary(tile, _SUM)
        earlier = row(stage[0].rates[term][0].fields[index], level, tile)
        for i in packs(0, tile.points):
            summed[i] = factor * total[i] + weight * earlier[i]
        factor, total = 1.0, summed
    return factor * stage[0].span, total


@tiled
def step_surface(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    transport: np.ndarray,
    inflow: np.ndarray,
    result: np.ndarray,
) -> None:
    """η⁺ = η + span × (inflow − div transport), and its stretch: a state's first rows."""
    cells, x_flux, y_flux = (
        basin[0].tracer_cells[0],
        row(transport, 0, tile),
        row(transport, 1, tile),
    )
    inverse_area, inverse = row(cells.inverse_area, 0, tile), row(basin[0].inverse_depth, 0, tile)
    before, eta, stretch = (
        row(stage[0].start[0].eta, 0, tile),
        row(result, 0, tile),
        row(result, 1, tile),
    )
    span = stage[0].span
    for i in packs(0, tile.points):
        outflow = inverse_area[i] * outflow_at_centre(x_flux, y_flux, i, cells.stride)
        eta[i] = before[i] + span * (row(inflow, 0, tile)[i] - outflow)
        stretch[i] = 1.0 + eta[i] * inverse[i]


@compiled
def average_column(
    tile: Tile, basin: Frozen[Basin], direction: int, velocity: np.ndarray, mean: Row
) -> None:
    """The mean over the column. All layers stretch alike, so the weights never change."""
    volumes = basin[0].components[direction][0].volume
    for level in range(len(velocity)):
        volume, values = row(volumes, level, tile), row(velocity, level, tile)
        for i in packs(0, tile.points):
            mean[i] = mean[i] + volume[i] * values[i] if level > 0 else volume[i] * values[i]
    whole = row(basin[0].columns[direction][0].volume, 0, tile)
    for i in packs(0, tile.points):
        mean[i] = where(whole[i] > 0.0, mean[i] / whole[i], 0.0)


@tiled
def set_depth_mean(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], result: np.ndarray
) -> None:
    """`average_column` of u and v."""
    for direction in range(2):
        average_column(
            tile, basin, direction, state[0].fields[direction], row(result, direction, tile)
        )


@tiled
def replace_depth_mean(
    tile: Tile, basin: Frozen[Basin], old: np.ndarray, new: np.ndarray, state: Frozen[Level]
) -> None:
    """Shift the wet layers of each column from one depth mean to another."""
    for direction in range(2):
        unwanted, wanted = row(old, direction, tile), row(state[0].mean_flow, direction, tile)
        whole = row(basin[0].columns[direction][0].volume, 0, tile)
        for i in packs(0, tile.points):
            wanted[i] = where(whole[i] > 0.0, row(new, direction, tile)[i], 0.0)
        velocity, volumes = state[0].fields[direction], basin[0].components[direction][0].volume
        for level in range(len(velocity)):
            wet, values = row(volumes, level, tile), row(velocity, level, tile)
            for i in packs(0, tile.points):
                prefetch(values, i + 256)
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
