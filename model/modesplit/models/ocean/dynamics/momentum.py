"""The momentum equation in the layers:

∂u/∂t = −(u·∇)u − f × u − g ∇η − ∇φ + ∇·(ν ∇u) + ∂z(νz ∂z u)
"""

import numpy as np

from modesplit.kernels import Frozen, Tile, freeze, packs, row, rows_needed, tiled
from modesplit.models.ocean.dynamics.cubic_pressure import make_cubics, set_slopes
from modesplit.models.ocean.dynamics.momentum_sweep import MomentumRows, sweep_momentum
from modesplit.models.ocean.dynamics.momentum_terms import MomentumParts, PlacedTerms
from modesplit.models.ocean.dynamics.placement import Place
from modesplit.models.ocean.dynamics.pressure_force import Fluid
from modesplit.models.ocean.layout import NEWEST, Basin, Stage
from modesplit.models.ocean.operators.updates import set_depth_mean
from modesplit.models.ocean.physics.advection_schemes import AdvectionSchemes
from modesplit.models.ocean.physics.density import set_buoyancy
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.physics.implicit_advection.moves import OfMomentum
from modesplit.models.ocean.processes.motion import implicit_advection
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace


class Momentum:
    """Steps the velocity as if nothing were split off. `depth_mean` is then its column mean.

    The usual terms make up one sweep. The rarer ones are summed before it, if they are on.
    """

    def __init__(
        self,
        work: Workspace,
        forcing: Forcing | None,
        terms: list[ExplicitTerm],
        background: list[np.ndarray],
    ) -> None:
        self._work, physics, geometry = work, work.settings.physics, work.geometry
        self._tiling = work.sweep(rows_needed(MomentumRows, depth=work.shape.levels))
        parts = MomentumParts(work, self._tiling, forcing, terms)
        self.depth_mean, self._stretch = parts.depth_mean, parts.stretch
        self._terms = {closes: PlacedTerms(parts, closes) for closes in (False, True)}
        self._schemes = AdvectionSchemes(work, "momentum")
        is_implicit = implicit_advection.PROCESS.is_on(work.settings)
        self._implicit = OfMomentum(work) if is_implicit else None
        self._cubics = None
        if physics.pressure_gradient == "cubic" and geometry.is_uneven:
            self._cubics = make_cubics(geometry.layers, work.settings.grid.vertical == "sigma")
        resting = work.active(background) if work.linear else (work.nothing, work.nothing)
        spans = work.basin.tracer_cells.thickness
        if geometry.layers.raised is not None:
            spans = work.rounded(geometry.layers.spans)
        self._fluid = freeze(Fluid(work.water, work.fixed_salinity, resting, self._cubics, spans))

    def predict(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Set the result's velocity."""
        work, terms = self._work, self._terms[move.closes]
        _set_stretch(work.everywhere, work.basin, stage, int(terms.mixes_explicitly), self._stretch)
        terms.prepare(move)
        if self._cubics is not None and terms.pressure is not Place.ABSENT:
            state = move.start if terms.pressure is Place.FORWARD else move.centre
            water = work.water, work.geometry.layers.spans, work.active(state.tracers)
            set_buoyancy(work.everywhere, *water, self._cubics.buoyancy)
            set_slopes(work.everywhere, self._cubics)
        scheme = self._schemes.prepare(move, stage)
        implicit = None if terms.advection is Place.ABSENT else self._implicit
        flowing = move.start if terms.advection is Place.FORWARD else move.centre
        withheld = implicit.flux if implicit and implicit.prepare(move, flowing) else work.nothing
        sweep_momentum(self._tiling, work.basin, stage, self._fluid, scheme, terms.frozen, withheld)
        if implicit and len(withheld):
            implicit.complete(move, flowing, self.depth_mean)
        if terms.completed:
            for mixing, start, result in zip(
                terms.completed, move.start.velocity, move.result.velocity, strict=True
            ):
                work.stiff.complete(mixing, start, move.span, move.dt, result)
            set_depth_mean(work.inside, work.basin, move.result.frozen, self.depth_mean)


@tiled
def _set_stretch(
    tile: Tile, basin: Frozen[Basin], stage: Frozen[Stage], explicit: int, result: np.ndarray
) -> None:
    """The stretch that vertical mixing sees: 1 + Σ weight × η / H, over the move's tendencies.

    That estimates the stretch halfway across the span. Explicit mixing takes the centre's instead.
    The newest tendency is given the centre's η here.
    """
    eta, stretch = row(stage.centre.eta, 0, tile), row(result, 0, tile)
    inverse_depth = row(basin.flat if basin.linear else basin.inverse_depth, 0, tile)
    kept = row(stage.rates[NEWEST].eta, 0, tile)
    for i in packs(0, tile.points):
        kept[i], stretch[i] = eta[i], 1.0
    for term in range(1 if explicit else stage.terms):
        weight = 1.0 if explicit else stage.weights[term]
        eta = row(stage.rates[term].eta, 0, tile)
        for i in packs(0, tile.points):
            stretch[i] += weight * eta[i] * inverse_depth[i]
