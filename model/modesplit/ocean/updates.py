"""Applying rates to fields, and splitting velocity into its depth mean and its shear."""

import numpy as np

from modesplit.grid.geometry import Cells, Component
from modesplit.grid.operators import mean_below, outflow_at_centre
from modesplit.kernels import Tile, row, spare, tiled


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


@tiled
def step_tracer(
    tile: Tile,
    start: np.ndarray,
    rates: tuple[tuple[float, np.ndarray], ...],
    carried: np.ndarray,
    stretches: tuple[np.ndarray, np.ndarray, np.ndarray],
    result: np.ndarray,
) -> None:
    """s⁺q⁺ = s q + span × rate, written as q⁺ = q + (span × rate − q (s⁺ − s)) / s⁺.

    Each of the `rates` comes with its own span. `stretches` are s, s⁺ and the divisor. A linear run
    passes its background as `carried` and divides by 1.
    """
    growth, inverse = spare(tile, 0), spare(tile, 1)
    old, new, divisor = (
        row(stretches[0], 0, tile),
        row(stretches[1], 0, tile),
        row(stretches[2], 0, tile),
    )
    for i in range(tile.points):
        growth[i], inverse[i] = new[i] - old[i], 1.0 / divisor[i]
    for level in range(len(result)):
        before, diluted = row(start, level, tile), row(carried, level, tile)
        after = row(result, level, tile)
        for i in range(tile.points):
            gain = -diluted[i] * growth[i]
            for index in range(len(rates)):
                span, rate = rates[index]
                gain += span * row(rate, level, tile)[i]
            after[i] = before[i] + gain * inverse[i]


@tiled
def step_surface(
    tile: Tile,
    cells: Cells,
    inverse_depth: np.ndarray,
    start: np.ndarray,
    span: float,
    transport: np.ndarray,
    inflow: np.ndarray,
    result: np.ndarray,
) -> None:
    """η⁺ = η + span × (inflow − div transport), and its stretch: a state's first rows."""
    x_flux, y_flux = row(transport, 0, tile), row(transport, 1, tile)
    inverse_area, inverse = row(cells.inverse_area, 0, tile), row(inverse_depth, 0, tile)
    before, eta, stretch = row(start, 0, tile), row(result, 0, tile), row(result, 1, tile)
    for i in range(tile.points):
        outflow = inverse_area[i] * outflow_at_centre(x_flux, y_flux, i, cells.stride)
        eta[i] = before[i] + span * (row(inflow, 0, tile)[i] - outflow)
        stretch[i] = 1.0 + eta[i] * inverse[i]


@tiled
def set_inverse_area(tile: Tile, cells: Cells, stretches: np.ndarray, result: np.ndarray) -> None:
    """1 / (area × stretch): with the resting thickness, a control volume's inverse volume."""
    inverse_area, stretch = row(cells.inverse_area, 0, tile), row(stretches, 0, tile)
    inverse = row(result, 0, tile)
    for i in range(tile.points):
        inverse[i] = inverse_area[i] / mean_below(stretch, i, cells.shift)


@tiled
def set_depth_mean(
    tile: Tile, component: Component, column: Component, velocity: np.ndarray, result: np.ndarray
) -> None:
    """The mean over the column. All layers stretch alike, so the weights never change."""
    mean, whole = row(result, 0, tile), row(column.volume, 0, tile)
    for i in range(tile.points):
        mean[i] = 0.0
    for level in range(len(velocity)):
        volume, values = row(component.volume, level, tile), row(velocity, level, tile)
        for i in range(tile.points):
            mean[i] += volume[i] * values[i]
    for i in range(tile.points):
        mean[i] = mean[i] / whole[i] if whole[i] > 0.0 else 0.0


@tiled
def replace_depth_mean(
    tile: Tile, component: Component, old: np.ndarray, new: np.ndarray, velocity: np.ndarray
) -> None:
    """Shift the wet layers of each column from one depth mean to another."""
    unwanted, wanted = row(old, 0, tile), row(new, 0, tile)
    for level in range(len(velocity)):
        wet, values = row(component.volume, level, tile), row(velocity, level, tile)
        for i in range(tile.points):
            values[i] = (values[i] - unwanted[i]) + wanted[i] if wet[i] > 0.0 else 0.0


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
