"""The k-ε closure (Umlauf and Burchard 2005), at the interfaces between a column's wet layers.

    ∂k/∂t = ∂z(ν ∂z k) + P + G − ε
    ∂ε/∂t = ∂z(ν/σ ∂z ε) + (c₁P + c₃G − c₂ε) ε/k
    P = νM²,  G = −κN²

Diffusion is implicit. Each sink is its old rate times the new value over the old one (Patankar
1980), and each source is explicit, so no term of the solve is negative at any step.

The law of the wall holds in the top and the bottom cell. No k passes through them, and the nearest
interface, at a distance z, has the length scale 0.41 (z + z₀), which sets its ε. A flux of ε would
not do: no grid resolves 1/z beside the wall, and the viscosity there would be about 15% too small.
"""

import math
from typing import NamedTuple

import numpy as np

from modesplit.kernels import (
    Frozen,
    Row,
    Stack,
    Tile,
    compiled,
    inlined,
    packs,
    row,
    scratch,
    tiled,
    where,
)
from modesplit.models.ocean.physics.turbulence.gradients import (
    Columns,
    Flow,
    GradientRows,
    set_gradients,
)
from modesplit.models.ocean.physics.turbulence.stability_functions import (
    C1,
    C2,
    C3_STABLE,
    C3_UNSTABLE,
    SCHMIDT_NUMBER,
    WALL_C_MU,
    stability_functions,
)
from modesplit.models.ocean.physics.wall_law import VON_KARMAN

# In m²/s² and m²/s³. Water without turbulence has these values, and ν is then about 1e-7 m²/s.
LEAST_ENERGY, LEAST_DISSIPATION = 1e-10, 1e-14
_SURFACE_ROUGHNESS = 0.02  # In m.
# Galperin et al. (1988) limit the length scale to 0.53 √(2k)/N, so ε is at least this times kN.
_LENGTH_LIMIT = WALL_C_MU**0.75 / (0.53 * math.sqrt(2))
_INVERSE_SCHMIDT = 1 / SCHMIDT_NUMBER
_WALL_DISSIPATION = WALL_C_MU**0.75 / VON_KARMAN


class Turbulence(NamedTuple):
    """ν, κ, k and ε below each cell, and the resting thickness and roughness of the lowest cell."""

    viscosity: np.ndarray
    diffusivity: np.ndarray
    energy: np.ndarray
    dissipation: np.ndarray
    bottom_thickness: np.ndarray
    bottom_roughness: float


class _Solve(NamedTuple):
    """The Thomas algorithm. `coupling` is span × ν/Δz through the cell below each interface."""

    coupling: Stack
    from_below: Stack
    held_above: Row
    gained_above: Row
    below: Row


class KEpsilonRows(NamedTuple):
    """M², N² and span × ε/k at every interface, and 1/(z + z₀) at the two walls."""

    gradients: GradientRows
    solve: _Solve
    shear: Stack
    stratification: Stack
    decay: Stack
    near_surface: Row
    near_bottom: Row


@tiled
def step_k_epsilon(
    tile: Tile, columns: Frozen[Columns], flow: Flow, span: float, own: Frozen[Turbulence]
) -> None:
    """Step k and then ε across a span, and set ν and κ from their new values."""
    rows, interfaces = scratch(tile, KEpsilonRows), len(own.energy) - 1
    _begin_solve(tile, rows.solve)
    for level in range(interfaces):
        shear, stratification = rows.shear[level], rows.stratification[level]
        set_gradients(tile, rows.gradients, columns, flow, level, shear, stratification)
        _eliminate_energy(tile, rows, columns, span, own, level)
    for level in range(interfaces - 1, -1, -1):
        energy = row(own.energy, level, tile)
        for i in packs(0, tile.points):
            energy[i] = max(_substitute(rows.solve, level, energy[i], i), LEAST_ENERGY)
    top, bottom = row(columns.cells.thickness, 0, tile), row(own.bottom_thickness, 0, tile)
    stretch = row(flow.stretch, 0, tile)
    for i in packs(0, tile.points):
        rows.near_surface[i] = 1.0 / (stretch[i] * top[i] + _SURFACE_ROUGHNESS)
        rows.near_bottom[i] = 1.0 / (stretch[i] * bottom[i] + own.bottom_roughness)
    _begin_solve(tile, rows.solve)
    for level in range(interfaces):
        _eliminate_dissipation(tile, rows, columns, own, level)
    for level in range(interfaces - 1, -1, -1):
        _set_mixing(tile, rows, columns, own, level)


@compiled
def _eliminate_energy(
    tile: Tile,
    rows: KEpsilonRows,
    columns: Frozen[Columns],
    span: float,
    own: Frozen[Turbulence],
    level: int,
) -> None:
    """G counts as a sink only where it takes more than P gives."""
    cells, solve, inverse_stretch = columns.cells, rows.solve, rows.gradients.inverse_stretch
    energy, dissipation = row(own.energy, level, tile), row(own.dissipation, level, tile)
    viscosity, next_viscosity = row(own.viscosity, level, tile), row(own.viscosity, level + 1, tile)
    diffusivity, inverse_gap = (
        row(own.diffusivity, level, tile),
        row(cells.inverse_gap, level, tile),
    )
    next_gap = row(cells.inverse_gap, level + 1, tile)
    inverse_thickness = row(cells.inverse_thickness, level + 1, tile)
    shear, stratification = rows.shear[level], rows.stratification[level]
    coupling, decay = solve.coupling[level], rows.decay[level]
    half_span = 0.5 * span if level + 2 < len(own.energy) else 0.0
    for i in packs(0, tile.points):
        through = half_span * (viscosity[i] + next_viscosity[i]) * inverse_thickness[i]
        through *= inverse_stretch[i] * inverse_stretch[i]
        coupling[i] = where(next_gap[i] > 0.0, through, 0.0)
        production, mixing = viscosity[i] * shear[i], diffusivity[i] * stratification[i]
        lost, per_energy = where(mixing > production, mixing, 0.0), span / energy[i]
        decay[i] = dissipation[i] * per_energy
        gained = energy[i] + span * (production + (lost - mixing))
        sink = decay[i] + lost * per_energy
        energy[i] = _eliminate(solve, level, gained, sink, inverse_gap[i], i)


@compiled
def _eliminate_dissipation(
    tile: Tile, rows: KEpsilonRows, columns: Frozen[Columns], own: Frozen[Turbulence], level: int
) -> None:
    """c₃ has the sign of G, so buoyancy is always a source of ε."""
    cells = columns.cells
    energy, dissipation = row(own.energy, level, tile), row(own.dissipation, level, tile)
    viscosity, diffusivity = row(own.viscosity, level, tile), row(own.diffusivity, level, tile)
    inverse_gap = row(cells.inverse_gap, level, tile)
    next_gap, is_lowest = row(cells.inverse_gap, level + 1, tile), level + 2 == len(own.energy)
    shear, stratification, decay = rows.shear[level], rows.stratification[level], rows.decay[level]
    for i in packs(0, tile.points):
        buoyancy = -diffusivity[i] * stratification[i]
        source = C1 * viscosity[i] * shear[i] + max(C3_STABLE * buoyancy, C3_UNSTABLE * buoyancy)
        nearness = rows.near_bottom[i]
        if not is_lowest:
            nearness = where(next_gap[i] > 0.0, 0.0, nearness)
        if level == 0:
            nearness += rows.near_surface[i]
        at_wall, of_wall = nearness > 0.0, _WALL_DISSIPATION * energy[i] * np.sqrt(energy[i])
        gained = where(at_wall, of_wall * nearness, dissipation[i] + decay[i] * source)
        sink = where(at_wall, 0.0, C2 * decay[i])
        per_coupling = where(at_wall, 0.0, _INVERSE_SCHMIDT * inverse_gap[i])
        dissipation[i] = _eliminate(rows.solve, level, gained, sink, per_coupling, i)


@compiled
def _set_mixing(
    tile: Tile, rows: KEpsilonRows, columns: Frozen[Columns], own: Frozen[Turbulence], level: int
) -> None:
    """Complete the solve for ε, limit it, and evaluate the stability functions."""
    energy, dissipation = row(own.energy, level, tile), row(own.dissipation, level, tile)
    viscosity, diffusivity = row(own.viscosity, level, tile), row(own.diffusivity, level, tile)
    shear, stratification = rows.shear[level], rows.stratification[level]
    inverse_gap = row(columns.cells.inverse_gap, level, tile)
    for i in packs(0, tile.points):
        solved = _substitute(rows.solve, level, dissipation[i], i)
        least = _LENGTH_LIMIT * energy[i] * np.sqrt(max(stratification[i], 0.0))
        dissipation[i] = max(solved, least, LEAST_DISSIPATION)
        lifetime = energy[i] / dissipation[i]
        squared = lifetime * lifetime
        momentum, tracers = stability_functions(squared * shear[i], squared * stratification[i])
        scale = where(inverse_gap[i] > 0.0, energy[i] * lifetime, 0.0)
        viscosity[i], diffusivity[i] = momentum * scale, tracers * scale


@compiled
def _begin_solve(tile: Tile, solve: _Solve) -> None:
    for i in packs(0, tile.points):
        solve.held_above[i], solve.gained_above[i], solve.below[i] = 0.0, 0.0, 0.0


@inlined
def _eliminate(
    solve: _Solve, level: int, gained: float, sink: float, per_coupling: float, i: int
) -> float:
    """Forward elimination in (1 + sink) q − span × diffusion of q = gained, with no subtraction."""
    coupling = solve.coupling[level][i]
    held, below = 1.0 + sink + per_coupling * solve.held_above[i], per_coupling * coupling
    inverse = 1.0 / (held + below)
    value = (gained + per_coupling * solve.gained_above[i]) * inverse
    solve.from_below[level][i] = below * inverse
    solve.held_above[i], solve.gained_above[i] = coupling * (held * inverse), coupling * value
    return value


@inlined
def _substitute(solve: _Solve, level: int, value: float, i: int) -> float:
    """Back substitution, from the lowest interface up."""
    solve.below[i] = value + solve.from_below[level][i] * solve.below[i]
    return solve.below[i]
