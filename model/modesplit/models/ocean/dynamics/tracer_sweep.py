"""The tracers' kernel. All go down a tile together, and share the fluxes and the solve's factors.

`grid/operators.py` draws the indexing.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.advection import Carried, Scheme, TransportRows, add_transport, is_beside_land
from modesplit.grid.diffusion import set_conductances
from modesplit.kernels import (
    Frozen,
    Row,
    Stack,
    Tile,
    compiled,
    outlined,
    packs,
    prefetch,
    row,
    scratch,
    tiled,
    where,
)
from modesplit.models.ocean.layout import FIRST_TRACER, NEWEST, Basin, Stage
from modesplit.models.ocean.operators.continuity import FlowRows, begin_flow, set_level_fluxes
from modesplit.models.ocean.operators.updates import (
    RateRows,
    given_rate,
    new_rate,
    summed_rate,
    with_forward_rate,
)
from modesplit.models.ocean.physics.implicit_advection.split import withhold
from modesplit.models.ocean.physics.vertical_mixing import (
    Mixing,
    SolveRows,
    back_substitute,
    eliminate,
    factorise_level,
)


class TracerTerms(NamedTuple):
    """`given` holds the terms that were summed beforehand, as [tracer, level, point], and
    `background` the resting tracers of a linear run.

    If the move `has_forward` terms, `given_forward` holds those that were summed beforehand.
    `diffuses_forward` makes the horizontal diffusion one of them. If the basin `is_open`, what
    crosses its edges is among the given terms.
    """

    diffusivity: float
    given: np.ndarray
    given_forward: np.ndarray
    has_forward: int
    diffuses_forward: int
    background: np.ndarray
    mixing: Frozen[Mixing]
    implicit: int
    is_open: int


class TracerRows(NamedTuple):
    """The sweep's scratch rows. Its stacks have a row for each level or for each tracer."""

    rates: RateRows
    flow: FlowRows
    transport: TransportRows
    stretch_change: Row
    inverse_new_stretch: Row
    solve: SolveRows
    fluxes_from_above: Stack


@tiled
def sweep_tracers(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    scheme: Frozen[Scheme],
    terms: Frozen[TracerTerms],
    inflow: np.ndarray,
    withheld: np.ndarray,
) -> None:
    """Step each tracer q, in layers that are stretched by s before the move and by s⁺ after it.

    rate = given + (−div(flux × q) + ∇·(κ ∇q) × volume) / resting volume
    s⁺q⁺ = s q + span × (Σ weight × rate + forward rate + the vertical diffusion of q⁺)

    `withheld` is the flux across the layers that is left to an implicit step. It may be empty.
    """
    rows, coastal = scratch(tile, TracerRows), is_beside_land(tile, basin.tracer_cells)
    fields, levels, _ = stage.centre.fields.shape
    _begin_columns(tile, rows, basin, stage, terms, inflow)
    for level in range(levels):
        set_level_fluxes(tile, rows.flow, basin, stage.carrying, level, behind=0)
        if terms.is_open:
            _shut_edges(tile, rows, basin, level)
        if len(withheld):
            withhold(tile, rows.flow.carrier, basin, withheld, level, 0)
        _set_mixing_coefficients(tile, rows, basin, stage, terms, level, levels)
        for index in range(FIRST_TRACER, fields):
            for forward in range(1 + terms.has_forward):
                _set_advection_and_diffusion(
                    tile, rows, basin, stage, scheme, terms, index, level, coastal, forward
                )
            _step_with_vertical_diffusion(tile, rows, basin, stage, terms, index, level)
    if terms.implicit:
        for index in range(FIRST_TRACER, fields):
            back_substitute(tile, rows.solve, stage.result.fields[index])


@compiled
def _shut_edges(tile: Tile, rows: TracerRows, basin: Frozen[Basin], level: int) -> None:
    """Carry nothing through the faces of the open edges, which have no opening for tracers."""
    cells, carrier = basin.tracer_cells, rows.flow.carrier
    x_opening, y_opening = row(cells.opening_x, level, tile), row(cells.opening_y, level, tile)
    for i in packs(0, tile.points + 1):
        carrier.x[i] = where(x_opening[i] > 0.0, carrier.x[i], 0.0)
    for i in packs(0, tile.points + cells.stride):
        carrier.y[i] = where(y_opening[i] > 0.0, carrier.y[i], 0.0)


@compiled
def _set_advection_and_diffusion(
    tile: Tile,
    rows: TracerRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    scheme: Frozen[Scheme],
    terms: Frozen[TracerTerms],
    index: int,
    level: int,
    coastal: bool,
    forward: int,
) -> None:
    """rate = given − div(flux × q − conductance × δq) / resting volume.

    The `forward` rate has no advection, and diffuses the move's start.
    """
    tracer, cells, carrier = index - FIRST_TRACER, basin.tracer_cells, rows.flow.carrier
    field = Carried(
        centre=terms.background[tracer] if basin.linear else stage.centre.fields[index],
        lagged=(stage.start if forward else stage.lagged).fields[index],
        advected=forward == 0,
        mixed=terms.diffusivity != 0.0 and forward == terms.diffuses_forward,
        advective_form=False,
        beside_land=coastal,
        number=tracer,
    )
    rate, above = new_rate(tile, rows.rates, stage, index, level), rows.fluxes_from_above[tracer]
    given = given_rate(tile, basin, terms.given[tracer], level)
    if forward:
        rate, given = (
            rows.rates.forward,
            given_rate(tile, basin, terms.given_forward[tracer], level),
        )
    add_transport(tile, rows.transport, scheme, cells, carrier, field, level, above, given, rate)


@outlined
def _step_with_vertical_diffusion(
    tile: Tile,
    rows: TracerRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    terms: Frozen[TracerTerms],
    index: int,
    level: int,
) -> None:
    """q⁺ = q + (span × Σ weight × rate − q (s⁺ − s)) / s⁺, and the forward elimination.

    In a linear run, it is the background that the change of stretch dilutes.
    """
    before, result, implicit = stage.start.fields[index], stage.result.fields[index], terms.implicit
    diluted = row(terms.background[index - FIRST_TRACER] if basin.linear else before, level, tile)
    change, inverse = rows.stretch_change, rows.inverse_new_stretch
    factor, rate = summed_rate(tile, rows.rates, stage, index, level)
    if terms.has_forward:
        factor, rate = with_forward_rate(tile, rows.rates, stage.span, factor, rate)
    start, ahead = row(before, level, tile), row(result, level + 1, tile)
    above, new = row(result, level - 1, tile), row(result, level, tile)
    for i in packs(0, tile.points):
        prefetch(ahead, i)
        value = start[i] + (factor * rate[i] - diluted[i] * change[i]) * inverse[i]
        new[i] = eliminate(rows.solve, level, value, above, i, dragged=False) if implicit else value


@compiled
def _set_mixing_coefficients(
    tile: Tile,
    rows: TracerRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    terms: Frozen[TracerTerms],
    level: int,
    levels: int,
) -> None:
    """One level's horizontal conductances, and its factors in the vertical solve."""
    faces, cells = rows.transport.conductances, basin.tracer_cells
    state = stage.start if terms.diffuses_forward else stage.centre
    stretch = row(basin.unstretched if basin.linear else state.stretch, 0, tile)
    set_conductances(
        tile, faces, cells, terms.diffusivity, basin.nothing, stretch, level, of_content=True
    )
    if terms.implicit:
        factorise_level(tile, rows.solve, terms.mixing, stage.span, level, levels)


@compiled
def _begin_columns(
    tile: Tile,
    rows: TracerRows,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    terms: Frozen[TracerTerms],
    inflow: np.ndarray,
) -> None:
    """Set what all levels share: the columns' fluxes and stretches.

    Implicit mixing divides by two stretches: that at the span's middle for the gradient, and the
    new one for the volume. It is given their geometric mean.
    """
    transport, linear = stage.rates[NEWEST].transport, basin.linear
    totals = row(transport, 0, tile), row(transport, 1, tile)
    begin_flow(tile, rows.flow, basin, stage.carrying, totals, row(inflow, 0, tile), behind=0)
    old, new = row(stage.start.stretch, 0, tile), row(stage.result.stretch, 0, tile)
    mixing = row(terms.mixing.stretch, 0, tile)
    for i in packs(0, tile.points):
        rows.stretch_change[i] = new[i] - old[i]
        rows.inverse_new_stretch[i] = 1.0 if linear else 1.0 / new[i]
        if not linear:
            mixing[i] = (0.5 * (old[i] + new[i]) * new[i]) ** 0.5
