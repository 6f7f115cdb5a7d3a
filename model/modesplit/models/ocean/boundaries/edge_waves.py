"""The internal waves at the open edges: how fast they are, and whether they are leaving."""

import math

import numpy as np

from modesplit.grid.operators import point_to_face
from modesplit.kernels import Frozen, Tile, row_at, tiled
from modesplit.models.ocean.boundaries.rim import Rim
from modesplit.models.ocean.layout import Basin, Level
from modesplit.models.ocean.physics.density import buoyancy_of
from modesplit.models.ocean.seawater import EquationOfState


@tiled
def set_wave_speeds(
    _tile: Tile,
    basin: Frozen[Basin],
    water: EquationOfState,
    active: tuple[np.ndarray, np.ndarray],
    cells: np.ndarray,
    speeds: np.ndarray,
) -> None:
    """The first internal mode's speed in some columns, from Rayleigh's quotient.

        c² = Σ h (p − the mean of p)² / Σ Δb ξ²

    ξ = z (H − z) is a trial displacement, Δb are the stable steps in buoyancy at the interfaces,
    and p is the sum of Δb ξ from the top down. It is exact for two layers, and 0.1% low for a
    uniform stratification.
    """
    thickness, (temperatures, salinities) = basin.tracer_cells.thickness, active
    for point in range(len(cells)):
        cell = cells[point]
        depth, above = 1.0 / basin.inverse_depth[0, cell], 0.0
        upper = pressure = first = second = norm = 0.0
        for level in range(len(temperatures)):
            own = row_at(thickness, level, 0)[cell]
            if own == 0.0:
                break
            salinity = row_at(salinities, level, 0)[cell]
            buoyancy = buoyancy_of(water, temperatures[level, cell], salinity, 0.0)
            displacement = above * (depth - above)
            load = max(upper - buoyancy, 0.0) * displacement
            pressure, norm = pressure + load, norm + load * displacement
            first, second = first + own * pressure, second + own * pressure * pressure
            upper, above = buoyancy, above + own
        variance = max(second - first * first / above, 0.0)
        speeds[point] = math.sqrt(variance / norm) if norm > 0.0 else 0.0


@tiled
def set_leaving_shares(
    _tile: Tile,
    basin: Frozen[Basin],
    water: EquationOfState,
    state: Frozen[Level],
    active: tuple[np.ndarray, np.ndarray],
    outside_active: tuple[np.ndarray, np.ndarray],
    outside: np.ndarray,
    rim: Rim,
    speeds: np.ndarray,
    shares: np.ndarray,
) -> None:
    """How much of each column's departure from the outside is a wave on its way out, from 0 to 1.

        share = Σ h p u / (c Σ h u²)

    p and the outward flow u are the departures, less their depth means. A wave that leaves has
    p = c u, so this is the outward flux of energy over that of such a wave.
    """
    (temperatures, salinities), (outer_temperatures, outer_salinities) = active, outside_active
    for point in range(len(rim.cells)):
        direction, cell, face = rim.direction[point], rim.cells[point], rim.faces[point]
        component, sign = basin.components[direction], 1.0 if rim.outward[point] > 0 else -1.0
        above = depth = force = transport = power = squares = 0.0
        for level in range(len(temperatures)):
            own = row_at(basin.tracer_cells.thickness, level, 0)[cell]
            salinity, outer = row_at(salinities, level, 0), row_at(outer_salinities, level, 0)
            if own == 0.0:
                break
            weight = buoyancy_of(water, outer_temperatures[level, point], outer[point], 0.0)
            weight -= buoyancy_of(water, temperatures[level, cell], salinity[cell], 0.0)
            pressure = above + 0.5 * own * weight
            flow = point_to_face(row_at(state.fields[direction], level, 0), face, component)
            flow = sign * (flow - outside[direction, level, point])
            above, depth = above + own * weight, depth + own
            force, transport = force + own * pressure, transport + own * flow
            power, squares = power + own * pressure * flow, squares + own * flow * flow
        power -= force * transport / depth
        of_a_wave = speeds[point] * (squares - transport * transport / depth)
        shares[point] = min(max(power / of_a_wave, 0.0), 1.0) if of_a_wave > 0.0 else 0.0
