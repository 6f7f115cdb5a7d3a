"""The tracer equation, for the content of a layer of thickness h:

    ∂(hq)/∂t = −div(flux × q) + ∇·(κ h ∇q) + h ∂z(κz ∂z q)

A linear run advects the resting background instead of q.
"""

import numpy as np

from modesplit.kernels import Frozen, freeze, rows_needed
from modesplit.models.ocean.dynamics.tracer_sweep import TracerRows, TracerTerms, sweep_tracers
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.operators.advection_schemes import AdvectionSchemes
from modesplit.models.ocean.physics.density import set_convection
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.physics.vertical_mixing import Mixing, VerticalMixing
from modesplit.models.ocean.processes.diffusion import (
    convection,
    horizontal_diffusion,
    vertical_diffusion,
)
from modesplit.models.ocean.processes.registry import has_stiff_term
from modesplit.models.ocean.state import VOLUME, OceanMove, part
from modesplit.models.ocean.workspace import Workspace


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
        self._tiling = work.sweep(rows_needed(TracerRows, depth=max(levels, count)))
        self._convection = work.zeros(levels if self._convective else 0)
        self._method = work.stiff.method if has_stiff_term(work.settings, "tracers") else None
        self._stretch, cells = work.zeros(), work.basin.tracer_cells
        self._stretch += 1
        mixing = freeze(Mixing(cells, self._stretch, vertical, self._convection, work.nothing))
        self._mixing, explicit = VerticalMixing(self._tiling, mixing), self._method == "explicit"
        self._given = work.stack(
            count, levels if explicit or terms else forcing.levels_of_tracers if forcing else 0
        )
        implicit = int(self._method == "backward_euler")
        self._terms = freeze(TracerTerms(horizontal, self._given, background, mixing, implicit))
        nothing = work.stack(count, 0)
        self._advection_alone = freeze(TracerTerms(0.0, nothing, background, mixing, 0))
        self._schemes = AdvectionSchemes(work, "tracer")

    def advance(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Set the result's tracers."""
        work = self._work
        if len(self._convection):
            water = work.water, work.geometry.layers.thickness, work.active(move.lagged.tracers)
            set_convection(work.inside, *water, self._convective, self._convection)
        if self._given.size:
            self._sum_given(move)
        inflow = part(move.tendency.supplying, VOLUME) if self._forcing else work.flat
        scheme = self._schemes.prepare(move, stage)
        sweep_tracers(self._tiling, work.basin, stage, scheme, self._terms, inflow)
        if self._method in ("crank_nicolson", "substeps"):
            for start, result in zip(move.start.tracers, move.result.tracers, strict=True):
                work.stiff.complete(self._mixing, start, move.span, move.dt, result)

    def advect(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Set the result's tracers by advection alone, without mixing, forcing or fresh water."""
        work, scheme = self._work, self._schemes.prepare(move, stage)
        sweep_tracers(self._tiling, work.basin, stage, scheme, self._advection_alone, work.flat)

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
