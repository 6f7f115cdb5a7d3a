"""The ways to carry the surface and the depth-mean flow across a move."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from modesplit.ocean.free_surface.averaging import weights_for
from modesplit.ocean.free_surface.forward_backward import Cycle, sub_cycle
from modesplit.ocean.limits import SurfaceWaves
from modesplit.ocean.state import OceanMove
from modesplit.ocean.workspace import Workspace
from modesplit.stepping.clock import count_steps


class SurfaceMethod(Protocol):
    """Turns the depth mean that the layers predict into the final one."""

    def advance(self, move: OceanMove, predicted: np.ndarray, transport: np.ndarray) -> None:
        """Set the result's mean flow, and `transport` to the mean volume flux across the span."""


class Explicit:
    """No split: the surface is stepped like everything else."""

    def __init__(self, work: Workspace, _waves: SurfaceWaves) -> None:
        self._work, self._own = work, work.geometry.mesh.zeros(2)

    def advance(self, move: OceanMove, predicted: np.ndarray, transport: np.ndarray) -> None:
        np.copyto(move.result.mean_flow, predicted)
        self._work.set_transport(move.centre, self._own)
        np.multiply(self._own, move.weight, out=transport)
        for weight, tendency in move.earlier:
            self._work.add(transport, weight, tendency.transport, transport)


class SplitExplicit:
    """Short substeps across the span, under frozen slow forcing, and then an average."""

    def __init__(self, work: Workspace, waves: SurfaceWaves) -> None:
        self._work, self._waves = work, waves
        geometry, mesh = work.geometry, work.geometry.mesh
        self._cycle = Cycle(
            mesh.halo,
            geometry.column_components,
            geometry.tracer_cells.inverse_area,
            work.settings.physics.gravity,
            0.0 if work.linear else 1.0,
            *(mesh.zeros(rows) for rows in (2, 3, 2, 2, 2)),
        )

    def advance(self, move: OceanMove, predicted: np.ndarray, transport: np.ndarray) -> None:
        work, cycle, start = self._work, self._cycle, move.start
        set_slow_forcing(work, move, predicted, cycle.forcing)
        np.copyto(cycle.slow_force, cycle.forcing)
        np.copyto(cycle.eta, start.eta)
        np.copyto(cycle.half, start.mean_flow)
        move.result.mean_flow.fill(0.0)
        transport.fill(0.0)
        count = count_steps(move.span, move.dt / self._waves.substeps(move.dt))
        weights = weights_for(work.settings.free_surface, count)
        substep, mean_flow = move.span / count, move.result.mean_flow
        sub_cycle(work.inside, cycle, weights, substep, start.mean_flow, mean_flow, transport)


def set_slow_forcing(
    work: Workspace, move: OceanMove, predicted: np.ndarray, forcing: np.ndarray
) -> None:
    """The layers' mean acceleration, less the Coriolis force and g∇η of the depth mean."""
    np.subtract(predicted, move.start.mean_flow, out=forcing)
    np.divide(forcing, move.span, out=forcing)
    for weight, tendency in move.terms:
        work.add(forcing, -weight, tendency.fast, forcing)


METHODS: dict[str, Callable[[Workspace, SurfaceWaves], SurfaceMethod]] = {
    "split_explicit": SplitExplicit,
    "explicit": Explicit,
}
