"""The implicit part of vertical advection, before and after the sweep of a move."""

from typing import Literal

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import neighbour
from modesplit.kernels import freeze, rows_needed
from modesplit.models.ocean.layout import FIRST_TRACER, Level
from modesplit.models.ocean.operators.updates import set_depth_mean
from modesplit.models.ocean.physics.implicit_advection.solve import SolveRows, advect_implicitly
from modesplit.models.ocean.physics.implicit_advection.split import (
    Split,
    SplitRows,
    add_earlier_flux,
    set_implicit_flux,
)
from modesplit.models.ocean.physics.implicit_advection.thresholds import advective_limit
from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace


class _ImplicitAdvection:
    """`flux` is what the sweep must leave out of the flux through each cell's floor."""

    def __init__(self, work: Workspace, field: Literal["tracer", "momentum"]) -> None:
        self._work, levels = work, work.shape.levels
        self.flux, self._active = work.zeros(levels), work.zeros()
        thinnest = work.rounded(_least_inverse_thickness(work.geometry, field))
        limit = advective_limit(work.settings, field)
        mesh, inverse_area = work.geometry.mesh, work.zeros()
        mesh.interior(inverse_area)[...] = 1 / mesh.interior(work.geometry.area)
        self._split = freeze(Split(limit, thinnest, self.flux, self._active, inverse_area))
        self._tiling = work.sweep(max(rows_needed(SplitRows), rows_needed(SolveRows, depth=levels)))

    def _set_flux(self, flow: Level, transport: np.ndarray, inflow: np.ndarray, dt: float) -> None:
        arguments = self._work.basin, flow, transport, inflow, float(dt), self._split
        set_implicit_flux(self._tiling, *arguments)


class OfMomentum(_ImplicitAdvection):
    """Each move takes the implicit flux of the flow that advects it."""

    def __init__(self, work: Workspace) -> None:
        super().__init__(work, "momentum")
        self._transport = work.zeros(2)

    def prepare(self, move: OceanMove, flowing: OceanState) -> bool:
        """Set the flux, with the halo that the C grid needs, and say whether there is any."""
        work = self._work
        work.set_transport(flowing, self._transport)
        self._set_flux(flowing.frozen, self._transport, work.flat, move.dt)
        work.fill_halo(self._active)
        work.fill_halo(self.flux)
        return bool(self._active.any())

    def complete(self, move: OceanMove, flowing: OceanState, depth_mean: np.ndarray) -> None:
        """Advect the result's velocity, and take its depth mean again."""
        work, result = self._work, move.result
        for cells, velocity in zip(work.basin.velocity_cells, result.velocity, strict=True):
            layers = cells, self._split, flowing.stretch
            advect_implicitly(self._tiling, *layers, float(move.span), 0, velocity)
        set_depth_mean(work.inside, work.basin, result.frozen, depth_mean)


class OfTracers(_ImplicitAdvection):
    """A lasting tendency keeps its implicit flux, after the rates of the state's fields.

    A move weighs those fluxes as it weighs the rates. The explicit and the implicit parts then add
    up to the flux that moved the layers, so a uniform tracer stays uniform.
    """

    def __init__(self, work: Workspace) -> None:
        super().__init__(work, "tracer")

    def prepare(self, move: OceanMove, carrying: Level, inflow: np.ndarray) -> bool:
        """Set the flux of the move's own tendency, and say whether the move needs `complete`."""
        self._set_flux(carrying, move.tendency.transport, inflow, move.dt)
        if len(kept := move.tendency.frozen.fields):
            np.copyto(kept[-1], self.flux)
        earlier = (tendency.frozen.fields[-1].any() for _, tendency in move.earlier)
        return bool(self._active.any() or any(earlier))

    def complete(self, move: OceanMove) -> list[np.ndarray]:
        """Advect those of the result's tracers that the sweep has set, and return them."""
        work, factor = self._work, move.weight
        for weight, tendency in move.earlier:
            earlier = float(weight), tendency.frozen.fields[-1]
            add_earlier_flux(self._tiling, float(factor), *earlier, self._split)
            factor = 1.0
        tracers = move.result.tracers[: len(move.centre.frozen.fields) - FIRST_TRACER]
        for tracer in tracers:
            layers = work.basin.tracer_cells, self._split, move.result.stretch
            advect_implicitly(self._tiling, *layers, float(factor * move.span), 1, tracer)
        return tracers


def _least_inverse_thickness(
    geometry: Geometry, field: Literal["tracer", "momentum"]
) -> np.ndarray:
    """Half of 1/Δz of the thinnest control volume that the flux through each floor enters.

    A centred scheme gives a cell half of the difference across a face, whichever way the water
    flows. That matters beside a thin partial cell.
    """
    inverse = geometry.tracer_cells.inverse_thickness
    for cells in geometry.velocity_cells if field == "momentum" else ():
        faces = np.maximum(cells.inverse_thickness, neighbour(cells.inverse_thickness, cells.shift))
        inverse = np.maximum(inverse, faces)
    below = np.concatenate([inverse[1:], inverse[-1:]])
    return geometry.mesh.compact(np.maximum(inverse, below) / 2)
