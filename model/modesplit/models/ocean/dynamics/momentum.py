"""The momentum equation in the layers:

∂u/∂t = −(u·∇)u − f × u − g ∇η − ∇φ + ∇·(ν ∇u) + ∂z(νz ∂z u)
"""

import numpy as np

from modesplit.kernels import Frozen, Tile, freeze, packs, row, rows_needed, tiled
from modesplit.models.ocean.dynamics.cubic_pressure import make_cubics, set_slopes
from modesplit.models.ocean.dynamics.forces import add_curvature
from modesplit.models.ocean.dynamics.momentum_sweep import MomentumRows, Terms, sweep_momentum
from modesplit.models.ocean.dynamics.pressure_force import Fluid
from modesplit.models.ocean.layout import NEWEST, Basin, Stage
from modesplit.models.ocean.operators.advection_schemes import AdvectionSchemes
from modesplit.models.ocean.operators.updates import set_depth_mean
from modesplit.models.ocean.physics.density import set_buoyancy
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.physics.friction import BottomDrag
from modesplit.models.ocean.physics.vertical_mixing import Mixing, VerticalMixing
from modesplit.models.ocean.processes.friction import (
    laplacian_viscosity,
    linear_drag,
    quadratic_drag,
    vertical_viscosity,
)
from modesplit.models.ocean.processes.registry import has_stiff_term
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
        self._work, self._forcing, physics = work, forcing, work.settings.physics
        geometry, levels = work.geometry, work.shape.levels
        viscosity, vertical, *drags = (
            module.PROCESS.coefficient(work.settings)
            for module in (laplacian_viscosity, vertical_viscosity, linear_drag, quadratic_drag)
        )
        self._explicit_terms, self._drag = terms, BottomDrag(work, *drags)
        self._tiling = work.sweep(rows_needed(MomentumRows, depth=levels))
        self.depth_mean = work.zeros(2)
        self._curved = geometry.mesh.spherical and not work.linear
        self._stretch = work.zeros()
        mixings = tuple(
            freeze(Mixing(cells, self._stretch, vertical, work.nothing, drag))
            for cells, drag in zip(work.basin.velocity_cells, self._drag.parts, strict=True)
        )
        is_stiff = has_stiff_term(work.settings, "momentum")
        self._method = work.stiff.method if is_stiff else None
        self._mixings = [VerticalMixing(self._tiling, mixing) for mixing in mixings]
        deep = self._curved or terms or self._method == "explicit"
        self._given = work.stack(
            2, levels if deep else forcing.levels_of_velocity if forcing else 0
        )
        implicit = int(self._method == "backward_euler")
        self._terms = freeze(Terms(viscosity, self._given, mixings, implicit, self.depth_mean))
        self._schemes = AdvectionSchemes(work, "momentum")
        self._cubics = None
        if physics.pressure_gradient == "cubic" and geometry.is_uneven:
            self._cubics = make_cubics(geometry.layers, work.settings.grid.vertical == "sigma")
        resting = work.active(background) if work.linear else (work.nothing, work.nothing)
        self._fluid = freeze(Fluid(work.water, work.fixed_salinity, resting, self._cubics))

    def predict(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Set the result's velocity."""
        work, explicit = self._work, self._method == "explicit"
        _set_stretch(work.everywhere, work.basin, stage, int(explicit), self._stretch)
        self._drag.prepare(move, explicit)
        if self._given.size:
            self._sum_given(move)
        if self._cubics is not None:
            water = work.water, work.geometry.layers.thickness, work.active(move.centre.tracers)
            set_buoyancy(work.everywhere, *water, self._cubics.buoyancy)
            set_slopes(work.everywhere, self._cubics)
        scheme = self._schemes.prepare(move, stage)
        sweep_momentum(self._tiling, work.basin, stage, self._fluid, scheme, self._terms)
        if self._method in ("crank_nicolson", "substeps"):
            for mixing, start, result in zip(
                self._mixings, move.start.velocity, move.result.velocity, strict=True
            ):
                work.stiff.complete(mixing, start, move.span, move.dt, result)
            set_depth_mean(work.inside, work.basin, move.result.frozen, self.depth_mean)

    def _sum_given(self, move: OceanMove) -> None:
        work, geometry, velocity = self._work, self._work.geometry, move.centre.velocity
        self._given.fill(0.0)
        for term in self._explicit_terms:
            term.add_to_velocity(move.centre, move.lagged, self._given)
        for direction, rate in enumerate(self._given):
            if self._curved:
                layers, other = geometry.components, 1 - direction
                turned = layers[direction], layers[other], velocity[other]
                bend = geometry.curvatures[direction], layers[0], velocity[0]
                add_curvature(work.inside, *turned, *bend, rate)
            if self._forcing:
                self._forcing.add_to_velocity(move, direction, rate)
            if self._method == "explicit":
                self._mixings[direction].add_rate(1.0, move.lagged.velocity[direction], rate)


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
