"""The momentum kernel: a tile goes down level by level, so that each field crosses memory once.

`grid/operators.py` draws the indexing.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.advection import Carried, Scheme, TransportRows, add_transport
from modesplit.grid.diffusion import set_conductances
from modesplit.grid.operators import coriolis_at_point, faces_to_point, is_stepped
from modesplit.kernels import (
    Frozen,
    Row,
    Temporary,
    Tile,
    compiled,
    inlined,
    outlined,
    packs,
    prefetch,
    row,
    scratch,
    tiled,
    where,
)
from modesplit.models.ocean.dynamics.forces import set_slope_force
from modesplit.models.ocean.dynamics.pressure_force import (
    Fluid,
    PressureForceRows,
    set_level_pressure,
    set_mean_differences,
    set_pressure_differences,
)
from modesplit.models.ocean.layout import Basin, Stage
from modesplit.models.ocean.operators.continuity import (
    FlowRows,
    begin_flow,
    set_column_flux,
    set_level_fluxes,
)
from modesplit.models.ocean.operators.updates import (
    RateRows,
    average_column,
    given_rate,
    new_rate,
    summed_rate,
)
from modesplit.models.ocean.physics.vertical_mixing import (
    Mixing,
    SolveRows,
    back_substitute,
    eliminate,
    factorise_level,
)


class Terms(NamedTuple):
    """`given` holds the terms that were summed beforehand, as [component, level, point]."""

    viscosity: float
    given: np.ndarray
    mixings: tuple[Frozen[Mixing], ...]
    implicit: int
    depth_mean: np.ndarray


class _ComponentRows(NamedTuple):
    transport: TransportRows
    slope_force: Row
    flux_from_above: Row
    solve: SolveRows


class MomentumRows(NamedTuple):
    """The sweep's scratch rows. Its stacks have a row for each level."""

    column_fluxes: tuple[Temporary, Temporary]
    rates: RateRows
    flow: FlowRows
    pressure: PressureForceRows
    components: tuple[_ComponentRows, _ComponentRows]


@tiled
def sweep_momentum(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    fluid: Frozen[Fluid],
    scheme: Frozen[Scheme],
    terms: Frozen[Terms],
) -> None:
    """Step u and v as if nothing were split off, and find their depth means.

    rate = given − f × u − g ∇η − (∇φ − b ∇z) − (u·∇)u + ∇·(ν ∇u)
    u⁺ = u + span × (Σ weight × rate + the vertical viscosity and drag of u⁺)
    """
    rows = scratch(tile, MomentumRows)
    _, levels, _ = stage.centre.fields.shape
    _begin_columns(tile, rows, basin, stage, fluid)
    for level in range(levels):
        set_level_pressure(tile, rows.pressure, basin, stage.centre, fluid, level)
        if not basin.linear:
            set_level_fluxes(tile, rows.flow, basin, stage.centre, level, _points_behind(basin))
        for direction in range(2):
            rate = new_rate(tile, rows.rates, stage, direction, level)
            given = given_rate(tile, basin, terms.given[direction], level)
            set_pressure_differences(tile, rows.pressure, basin, fluid, direction, level)
            _set_coriolis_and_pressure(tile, rows, basin, stage, direction, level, given, rate)
            _add_advection_and_viscosity(
                tile, rows, basin, stage, scheme, terms, direction, level, rate
            )
            _step_with_vertical_friction(tile, rows, stage, terms, direction, level)
    _finish_columns(tile, rows, basin, stage, terms)


@outlined
def _set_coriolis_and_pressure(
    tile: Tile,
    rows: MomentumRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    direction: int,
    level: int,
    given: Row,
    rate: Row,
) -> None:
    """rate = given − f × u − g ∇η − (∇φ − b ∇z) at the wet points, and 0 on land."""
    component, column = basin.components[direction], basin.columns[direction]
    rotation, wet = row(component.rotation, level, tile), row(component.volume, level, tile)
    volume = row(basin.components[1 - direction].volume, level, tile)
    velocity = row(stage.centre.fields[1 - direction], level, tile)
    lower, upper = row(component.lower, level, tile), row(component.upper, level, tile)
    column_lower, column_upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
    slope, pressure = rows.components[direction].slope_force, rows.pressure.faces[direction]
    stepped, ahead = is_stepped(component), row(stage.result.fields[direction], level + 1, tile)
    for i in packs(0, tile.points):
        prefetch(ahead, i)
        force = slope[i] + coriolis_at_point(rotation, volume, velocity, i, component)
        force += given[i] - faces_to_point(lower, upper, pressure.difference, i, component)
        if stepped:  # The depth mean takes the column's weights; see `set_mean_differences`.
            whole = faces_to_point(column_lower, column_upper, pressure.depth_mean, i, component)
            force += faces_to_point(lower, upper, pressure.depth_mean, i, component) - whole
        rate[i] = where(wet[i] > 0.0, force, 0.0)


@compiled
def _add_advection_and_viscosity(
    tile: Tile,
    rows: MomentumRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    scheme: Frozen[Scheme],
    terms: Frozen[Terms],
    direction: int,
    level: int,
    rate: Row,
) -> None:
    """rate += −(u·∇)u + ∇·(ν ∇u). A linear run has only the viscosity."""
    field = Carried(
        centre=stage.centre.fields[direction],
        lagged=stage.lagged.fields[direction],
        advected=not basin.linear,
        mixed=terms.viscosity != 0.0,
        advective_form=True,
        beside_land=True,
    )
    if not (field.advected or field.mixed):
        return
    own, cells = rows.components[direction], basin.velocity_cells[direction]
    stretch = row(basin.unstretched if basin.linear else stage.centre.stretch, 0, tile)
    faces, carrier, above = own.transport.conductances, rows.flow.carrier, own.flux_from_above
    set_conductances(
        tile, faces, cells, terms.viscosity, basin.nothing, stretch, level, of_content=False
    )
    add_transport(tile, own.transport, scheme, cells, carrier, field, level, above, rate, rate)


@outlined
def _step_with_vertical_friction(
    tile: Tile,
    rows: MomentumRows,
    stage: Frozen[Stage],
    terms: Frozen[Terms],
    direction: int,
    level: int,
) -> None:
    """u⁺ = u + span × Σ weight × rate, and the forward elimination if the friction is implicit."""
    mixing, result = terms.mixings[direction], stage.result.fields[direction]
    solve, implicit, dragged = (
        rows.components[direction].solve,
        terms.implicit,
        len(mixing.drag) > 0,
    )
    if implicit:
        factorise_level(tile, solve, mixing, stage.span, level, len(result))
    factor, rate = summed_rate(tile, rows.rates, stage, direction, level)
    start = row(stage.start.fields[direction], level, tile)
    above, new = row(result, level - 1, tile), row(result, level, tile)
    for i in packs(0, tile.points):
        value = start[i] + factor * rate[i]
        new[i] = eliminate(solve, level, value, above, i, dragged) if implicit else value


@compiled
def _begin_columns(
    tile: Tile, rows: MomentumRows, basin: Frozen[Basin], stage: Frozen[Stage], fluid: Frozen[Fluid]
) -> None:
    """Set what all levels share: the columns' fluxes, the surface's slope, the mean pressure."""
    centre, totals, stride = stage.centre, rows.column_fluxes, basin.tracer_cells.stride
    eta, no_inflow = row(centre.eta, 0, tile), row(basin.flat, 0, tile)
    if not basin.linear:
        for direction in range(2):
            mean = row(centre.mean_flow, direction, tile)
            set_column_flux(tile, basin.columns[direction], eta, mean, stride, totals[direction])
        begin_flow(tile, rows.flow, basin, centre, totals, no_inflow, _points_behind(basin))
    for direction in range(2):
        set_slope_force(tile, basin, direction, eta, rows.components[direction].slope_force)
    u, v = basin.components
    if is_stepped(u) or is_stepped(v):
        set_mean_differences(tile, rows.pressure, basin, centre, fluid)


@compiled
def _finish_columns(
    tile: Tile, rows: MomentumRows, basin: Frozen[Basin], stage: Frozen[Stage], terms: Frozen[Terms]
) -> None:
    """Complete the implicit solve by back substitution, and take the depth means."""
    for direction in range(2):
        velocity = stage.result.fields[direction]
        if terms.implicit:
            back_substitute(tile, rows.components[direction].solve, velocity)
        average_column(tile, basin, direction, velocity, row(terms.depth_mean, direction, tile))


@inlined
def _points_behind(basin: Frozen[Basin]) -> int:
    """How far before the tile fluxes are needed. A C grid's v has half its volume to the south."""
    _, v = basin.components
    return v.shift
