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
from modesplit.models.ocean.dynamics.forces import add_mean_rotation, set_slope_force
from modesplit.models.ocean.dynamics.pressure_force import (
    Fluid,
    PressureForceRows,
    set_level_pressure,
    set_mean_differences,
    set_pressure_differences,
)
from modesplit.models.ocean.layout import Basin, Level, Stage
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
    with_forward_rate,
)
from modesplit.models.ocean.physics.implicit_advection.split import withhold
from modesplit.models.ocean.physics.vertical_mixing import (
    Mixing,
    SolveRows,
    add_bottom_stress,
    back_substitute,
    eliminate,
    factorise_level,
)

# The place of the forward terms among the groups. The stored ones come before them.
_FORWARD = 1


class Group(NamedTuple):
    """Which terms make up one rate: the one that the stepper weighs, or the forward one.

    `given` holds the terms that were summed beforehand, as [component, level, point]. `stress` is
    that of an explicit bottom drag. Both may be empty.
    """

    given: np.ndarray
    stress: np.ndarray
    advection: int
    rotation: int
    pressure: int
    viscosity: int


class Terms(NamedTuple):
    """`groups` are the stored and the forward terms, and `has_forward` says if there are any.

    The sub-cycle expects the Coriolis force on the depth mean in the stored rate, and replaces it
    with its own. `turns_mean` keeps it there when the rest of that force is stepped otherwise.
    """

    viscosity: float
    groups: tuple[Frozen[Group], ...]
    has_forward: int
    turns_mean: int
    mixings: tuple[Frozen[Mixing], ...]
    implicit: int
    depth_mean: np.ndarray


class _ComponentRows(NamedTuple):
    transport: TransportRows
    column_forces: tuple[Row, Row]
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
    withheld: np.ndarray,
) -> None:
    """Step u and v as if nothing were split off, and find their depth means.

    rate = given − f × u − g ∇η − (∇φ − b ∇z) − (u·∇)u + ∇·(ν ∇u)
    u⁺ = u + span × (Σ weight × rate + forward rate + the vertical viscosity and drag of u⁺)

    Each term is part of either the rate or the forward rate, which is evaluated at the start.
    `withheld` is the flux across the layers that is left to an implicit step. It may be empty.
    """
    rows = scratch(tile, MomentumRows)
    _, levels, _ = stage.centre.fields.shape
    stored, forward = terms.groups
    pressed, pressing = stored.pressure or forward.pressure, _state_of(stage, forward.pressure)
    advected, flowing = stored.advection or forward.advection, _state_of(stage, forward.advection)
    _begin_columns(tile, rows, basin, stage, fluid, terms)
    for level in range(levels):
        if pressed:
            set_level_pressure(tile, rows.pressure, basin, pressing, fluid, level)
        if advected:
            set_level_fluxes(tile, rows.flow, basin, flowing, level, _points_behind(basin))
            if len(withheld):
                withhold(tile, rows.flow.carrier, basin, withheld, level, _points_behind(basin))
        for direction in range(2):
            for group in range(1 + terms.has_forward):
                own = terms.groups[group]
                rate = new_rate(tile, rows.rates, stage, direction, level)
                if group == _FORWARD:
                    rate = rows.rates.forward
                if own.pressure:
                    set_pressure_differences(tile, rows.pressure, basin, fluid, direction, level)
                _set_coriolis_and_pressure(
                    tile, rows, basin, stage, own, group, direction, level, rate
                )
                _add_advection_and_viscosity(
                    tile, rows, basin, stage, scheme, terms, group, direction, level, rate
                )
                if len(own.stress):
                    stress = row(own.stress, direction, tile)
                    add_bottom_stress(tile, terms.mixings[direction], stress, level, levels, rate)
            _step_with_vertical_friction(tile, rows, stage, terms, direction, level)
    _finish_columns(tile, rows, basin, stage, terms)


@outlined
def _set_coriolis_and_pressure(
    tile: Tile,
    rows: MomentumRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    own: Frozen[Group],
    group: int,
    direction: int,
    level: int,
    rate: Row,
) -> None:
    """rate = given − f × u − g ∇η − (∇φ − b ∇z) at the wet points, and 0 on land."""
    component, column = basin.components[direction], basin.columns[direction]
    rotation, wet = row(component.rotation, level, tile), row(component.volume, level, tile)
    volume = row(basin.components[1 - direction].volume, level, tile)
    velocity = row(_state_of(stage, group).fields[1 - direction], level, tile)
    given = given_rate(tile, basin, own.given[direction], level)
    lower, upper = row(component.lower, level, tile), row(component.upper, level, tile)
    column_lower, column_upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
    uniform, pressure = (
        rows.components[direction].column_forces[group],
        rows.pressure.faces[direction],
    )
    turned, pressed = own.rotation != 0, own.pressure != 0
    stepped = pressed and is_stepped(component)
    ahead = row(stage.result.fields[direction], level + 1, tile)
    for i in packs(0, tile.points):
        prefetch(ahead, i)
        force, rest = uniform[i], given[i]
        if turned:
            force += coriolis_at_point(rotation, volume, velocity, i, component)
        if pressed:
            rest -= faces_to_point(lower, upper, pressure.difference, i, component)
        force += rest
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
    group: int,
    direction: int,
    level: int,
    rate: Row,
) -> None:
    """rate += −(u·∇)u + ∇·(ν ∇u). A linear run has only the viscosity."""
    field = Carried(
        centre=_state_of(stage, group).fields[direction],
        lagged=(stage.start if group == _FORWARD else stage.lagged).fields[direction],
        advected=terms.groups[group].advection != 0,
        mixed=terms.groups[group].viscosity != 0,
        advective_form=True,
        beside_land=True,
        number=direction,
    )
    if not (field.advected or field.mixed):
        return
    own, cells = rows.components[direction], basin.velocity_cells[direction]
    flowing = _state_of(stage, terms.groups[_FORWARD].advection)  # Both rates share its volumes.
    stretch = row(basin.unstretched if basin.linear else flowing.stretch, 0, tile)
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
    if terms.has_forward:
        factor, rate = with_forward_rate(tile, rows.rates, stage.span, factor, rate)
    start = row(stage.start.fields[direction], level, tile)
    above, new = row(result, level - 1, tile), row(result, level, tile)
    for i in packs(0, tile.points):
        value = start[i] + factor * rate[i]
        new[i] = eliminate(solve, level, value, above, i, dragged) if implicit else value


@compiled
def _begin_columns(
    tile: Tile,
    rows: MomentumRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    fluid: Frozen[Fluid],
    terms: Frozen[Terms],
) -> None:
    """Set what all levels share: the columns' fluxes, the surface's slope, the mean pressure."""
    (stored, forward), totals, stride = terms.groups, rows.column_fluxes, basin.tracer_cells.stride
    if stored.advection or forward.advection:
        flowing = _state_of(stage, forward.advection)
        eta, no_inflow = row(flowing.eta, 0, tile), row(basin.flat, 0, tile)
        for direction in range(2):
            mean = row(flowing.mean_flow, direction, tile)
            set_column_flux(tile, basin.columns[direction], eta, mean, stride, totals[direction])
        begin_flow(tile, rows.flow, basin, flowing, totals, no_inflow, _points_behind(basin))
    for direction in range(2):
        _set_column_forces(tile, rows.components[direction], basin, stage, terms, direction)
    u, v = basin.components
    if (stored.pressure or forward.pressure) and (is_stepped(u) or is_stepped(v)):
        set_mean_differences(tile, rows.pressure, basin, _state_of(stage, forward.pressure), fluid)


@compiled
def _set_column_forces(
    tile: Tile,
    rows: _ComponentRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    terms: Frozen[Terms],
    direction: int,
) -> None:
    """The part of each rate that is the same on all levels. The surface's slope is stored."""
    stored, forward = rows.column_forces
    set_slope_force(tile, basin, direction, row(stage.centre.eta, 0, tile), stored)
    if terms.has_forward:
        for i in packs(0, tile.points):
            forward[i] = 0.0
    if terms.turns_mean:
        add_mean_rotation(tile, basin, direction, 1.0, stage.centre.mean_flow, stored)
        if terms.groups[_FORWARD].rotation:
            add_mean_rotation(tile, basin, direction, -1.0, stage.start.mean_flow, forward)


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
def _state_of(stage: Frozen[Stage], forward: int) -> Frozen[Level]:
    """The state at which a term is evaluated."""
    return stage.start if forward else stage.centre


@inlined
def _points_behind(basin: Frozen[Basin]) -> int:
    """How far before the tile fluxes are needed. A C grid's v has half its volume to the south."""
    _, v = basin.components
    return v.shift
