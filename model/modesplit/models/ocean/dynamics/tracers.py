"""The tracer equation, for the content of a layer of thickness h:

    ∂(hq)/∂t = −div(flux × q) + ∇·(κ h ∇q) + h ∂z(κz ∂z q)

A linear run advects the resting background instead of q.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.advection import Carried, add_transport, is_beside_land
from modesplit.grid.diffusion import CONDUCTANCE_ROWS, set_conductances
from modesplit.grid.face_values import SCHEMES, Scheme
from modesplit.kernels import (
    Frozen,
    Row,
    Tile,
    compiled,
    freeze,
    packs,
    prefetch,
    row,
    shifted,
    spare,
    tiled,
)
from modesplit.models.ocean.layout import Basin, Stage
from modesplit.models.ocean.operators.continuity import (
    FLOW_ROWS,
    begin_flow,
    carrier_of,
    descend_flow,
)
from modesplit.models.ocean.operators.updates import (
    TEMPORARY_ROWS,
    given_rate,
    new_rate,
    summed_rate,
)
from modesplit.models.ocean.physics.density import set_convection
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.physics.vertical_mixing import (
    Mixing,
    VerticalMixing,
    descend_mixing,
    eliminated,
    mixing_rows,
    substitute,
)
from modesplit.models.ocean.processes.diffusion import (
    convection,
    horizontal_diffusion,
    vertical_diffusion,
)
from modesplit.models.ocean.processes.registry import has_stiff_term
from modesplit.models.ocean.state import VOLUME, OceanMove, part
from modesplit.models.ocean.workspace import Workspace

# Where the spare rows begin. Each tracer's vertical flux follows the mixing's rows.
_FLOW = TEMPORARY_ROWS
_CONDUCTANCES = _FLOW + FLOW_ROWS
_GROWTH, _INVERSE, _MIXING = (_CONDUCTANCES + CONDUCTANCE_ROWS + n for n in range(3))


class _Terms(NamedTuple):
    """`given` holds the terms that were summed beforehand, as [tracer, level, point], and
    `background` the resting tracers of a linear run."""

    diffusivity: float
    given: np.ndarray
    background: np.ndarray
    mixing: Frozen[Mixing]
    implicit: int


class Tracers:
    """Steps the tracers once the new surface and the flux that moved it are known."""

    def __init__(
        self,
        work: Workspace,
        forcing: Forcing | None,
        terms: list[ExplicitTerm],
        background: np.ndarray,
    ) -> None:
        self._work, self._forcing, self._explicit_terms = work, forcing, terms
        horizontal, vertical, self._convective = (
            module.PROCESS.coefficient(work.settings)
            for module in (horizontal_diffusion, vertical_diffusion, convection)
        )
        levels, count = work.shape.levels, work.shape.tracers
        self._tiling = work.sweep(_MIXING + mixing_rows(levels) + count)
        self._convection = work.zeros(levels if self._convective else 0)
        self._method = work.stiff.method if has_stiff_term(work.settings, "tracers") else None
        self._stretch, cells = work.zeros(), work.basin[0].tracer_cells
        self._stretch += 1
        mixing = freeze(Mixing(cells, self._stretch, vertical, self._convection, work.nothing))
        self._mixing, explicit = VerticalMixing(self._tiling, mixing), self._method == "explicit"
        self._given = work.stack(
            count, levels if explicit or terms else forcing.levels_of_tracers if forcing else 0
        )
        implicit = int(self._method == "backward_euler")
        self._terms = freeze(_Terms(horizontal, self._given, background, mixing, implicit))
        self._scheme = freeze(
            SCHEMES["centered2" if work.linear else work.settings.advection.tracer]
        )

    def advance(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Set the result's tracers."""
        work = self._work
        if len(self._convection):
            water = work.water, work.geometry.layers.thickness, work.active(move.lagged.tracers)
            set_convection(work.inside, *water, self._convective, self._convection)
        if self._given.size:
            self._sum_given(move)
        inflow = part(move.tendency.supplying, VOLUME) if self._forcing else work.flat
        _sweep(self._tiling, work.basin, stage, self._scheme, self._terms, inflow)
        if self._method in ("crank_nicolson", "substeps"):
            for start, result in zip(move.start.tracers, move.result.tracers, strict=True):
                work.stiff.complete(self._mixing, start, move.span, move.dt, result)

    def _sum_given(self, move: OceanMove) -> None:
        """An explicit rate of mixing is one of content, so it divides by the stretch only once."""
        self._given.fill(0.0)
        for term in self._explicit_terms:
            term.add_to_tracers(move.centre, move.lagged, self._given)
        if self._method == "explicit":
            np.sqrt(self._work.stretch_of(move.centre), out=self._stretch)
        for index, rate in enumerate(self._given):
            if self._forcing:
                self._forcing.add_to_tracer(move, index, rate)
            if self._method == "explicit":
                self._mixing.add_rate(1.0, move.lagged.tracers[index], rate)


@tiled
def _sweep(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    scheme: Frozen[Scheme],
    terms: Frozen[_Terms],
    inflow: np.ndarray,
) -> None:
    """All tracers go down together, so that they share the fluxes and the solve's coefficients."""
    centre, lagged, linear = stage[0].centre[0], stage[0].lagged[0], basin[0].linear
    flow, faces, columns = (
        shifted(tile, _FLOW),
        shifted(tile, _CONDUCTANCES),
        shifted(tile, _MIXING),
    )
    fields, levels, _ = centre.fields.shape
    cells, transport = basin[0].tracer_cells[0], stage[0].rates[0][0].transport
    totals, diffusivity = (row(transport, 0, tile), row(transport, 1, tile)), terms[0].diffusivity
    stretch = row(basin[0].unstretched if linear else centre.stretch, 0, tile)
    begin_flow(flow, basin, stage[0].carrying, totals, row(inflow, 0, tile), 0)
    _set_stretches(tile, stage, linear, row(terms[0].mixing[0].stretch, 0, tile))
    coastal = is_beside_land(tile, cells)
    for level in range(levels):
        descend_flow(flow, basin, stage[0].carrying, level, 0)
        set_conductances(faces, cells, diffusivity, basin[0].nothing, stretch, True, level)
        if terms[0].implicit:
            descend_mixing(columns, terms[0].mixing, stage[0].span, level, levels)
        for index in range(2, fields):
            advected = terms[0].background[index - 2] if linear else centre.fields[index]
            field = Carried(
                advected, lagged.fields[index], True, diffusivity != 0.0, False, coastal
            )
            above, rate = (
                spare(columns, mixing_rows(levels) + index - 2),
                new_rate(tile, stage, index, level),
            )
            given = given_rate(tile, basin, terms[0].given[index - 2], level)
            add_transport(
                faces, scheme[0], cells, carrier_of(flow), field, level, above, given, rate
            )
            diluted = row(advected if linear else stage[0].start[0].fields[index], level, tile)
            _step(tile, stage, terms[0].implicit, index, level, diluted)
    if terms[0].implicit:
        for index in range(2, fields):
            substitute(columns, stage[0].result[0].fields[index])


@compiled
def _set_stretches(tile: Tile, stage: Frozen[Stage], linear: int, mixing: Row) -> None:
    """Implicit mixing divides by two stretches: the span's middle for the gradient, and the new
    one for the volume. It is given their geometric mean."""
    old, new = row(stage[0].start[0].stretch, 0, tile), row(stage[0].result[0].stretch, 0, tile)
    for i in packs(0, tile.points):
        spare(tile, _GROWTH)[i], spare(tile, _INVERSE)[i] = (
            new[i] - old[i],
            1.0 if linear else 1.0 / new[i],
        )
        if not linear:
            mixing[i] = (0.5 * (old[i] + new[i]) * new[i]) ** 0.5


@compiled
def _step(
    tile: Tile, stage: Frozen[Stage], implicit: int, index: int, level: int, diluted: Row
) -> None:
    """s⁺q⁺ = s q + span × rate, written as q⁺ = q + (span × rate − q (s⁺ − s)) / s⁺."""
    growth, inverse, result = (
        spare(tile, _GROWTH),
        spare(tile, _INVERSE),
        stage[0].result[0].fields[index],
    )
    factor, rate = summed_rate(tile, stage, index, level)
    start, ahead = row(stage[0].start[0].fields[index], level, tile), row(result, level + 1, tile)
    above, new, columns = (
        row(result, level - 1, tile),
        row(result, level, tile),
        shifted(tile, _MIXING),
    )
    for i in packs(0, tile.points):
        prefetch(ahead, i)
        value = start[i] + (factor * rate[i] - diluted[i] * growth[i]) * inverse[i]
        new[i] = eliminated(columns, False, level, value, above, i) if implicit else value
