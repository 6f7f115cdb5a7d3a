"""The split-explicit free surface: short substeps under frozen slow forcing, and an average."""

from collections.abc import Callable
from functools import partial

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.ocean.free_surface.averaging import weights_for
from modesplit.ocean.free_surface.cycle import Cycle, Substepper
from modesplit.ocean.free_surface.forward_backward import ForwardBackward
from modesplit.ocean.free_surface.multistep import AB3_AM4, LEAPFROG, Multistep
from modesplit.ocean.free_surface.overlap import Overlap
from modesplit.ocean.limits import SurfaceWaves
from modesplit.ocean.pressure import set_rotation_and_slope
from modesplit.ocean.state import OceanMove, part
from modesplit.ocean.workspace import Workspace
from modesplit.stepping.clock import count_steps

_SUBSTEPPERS: dict[str, Callable[[Mesh], Substepper]] = {
    "forward_backward": ForwardBackward,
    "ab3_am4": partial(Multistep, rule=AB3_AM4),
    "leapfrog": partial(Multistep, rule=LEAPFROG),
}


class SplitExplicit:
    """Sub-cycles η and the depth-mean flow across each move's span."""

    def __init__(self, work: Workspace, waves: SurfaceWaves) -> None:
        self._work, self._waves = work, waves
        self._overlap = Overlap(work) if work.geometry.mesh.is_split else None
        mesh = (self._overlap or work.geometry).mesh
        self._substepper = _SUBSTEPPERS[work.settings.free_surface.substepper](mesh)
        self._forcing = work.geometry.mesh.zeros(2)

    def advance(self, move: OceanMove, predicted: np.ndarray, transport: np.ndarray) -> None:
        work, geometry = self._work, self._work.geometry
        self._set_forcing(move, predicted)
        move.result.mean_flow.fill(0.0)
        transport.fill(0.0)
        cycle = Cycle(
            geometry.mesh.first_ring,
            geometry.column_components,
            geometry.tracer_cells.inverse_area,
            work.settings.physics.gravity,
            0.0 if work.linear else 1.0,
            int(work.shape.forced),
            move.start.eta,
            move.start.mean_flow,
            self._forcing,
            work.inflow,
            move.result.mean_flow,
            transport,
        )
        count = count_steps(move.span, move.dt / self._waves.substeps(move.dt))
        weights = weights_for(work.settings.free_surface, count)
        substepper, substep = self._substepper, move.span / count
        if self._overlap:
            self._overlap.run(substepper, cycle, weights, substep)
        else:
            weights = substepper.begin(work.inside, cycle, weights, substep)
            substepper.take(work.inside, cycle, weights, substep, range(len(weights.state)))

    def _set_forcing(self, move: OceanMove, predicted: np.ndarray) -> None:
        """The layers' mean acceleration, less the Coriolis force and g∇η of the depth mean."""
        work, centre, forcing = self._work, move.centre, self._forcing
        columns, gravity = work.geometry.column_components, work.settings.physics.gravity
        for direction, column in enumerate(columns):
            other = columns[1 - direction], part(centre.mean_flow, 1 - direction)
            fast = part(move.tendency.split_off, direction)
            set_rotation_and_slope(work.inside, column, *other, column, gravity, centre.eta, fast)
        np.subtract(predicted, move.start.mean_flow, out=forcing)
        np.divide(forcing, move.span, out=forcing)
        for weight, tendency in move.terms:
            work.add(forcing, -weight, tendency.split_off, forcing)
