"""What the tracers gain and lose through the open edges.

The sweep carries and mixes nothing through an edge's face. That flux is found here, and the same
number goes into the edge cell's rate and into the count of what was supplied.
"""

import numpy as np

from modesplit.grid.operators import is_stepped, point_to_face
from modesplit.kernels import Frozen, Tile, compiled, row_at, tiled
from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.boundaries.relaxation_zone import RelaxationZone
from modesplit.models.ocean.boundaries.rim import ONCE, Rim, rim_of
from modesplit.models.ocean.layout import FIRST_TRACER, NEWEST, Basin, Stage
from modesplit.models.ocean.operators.continuity import column_face_area
from modesplit.models.ocean.physics.forcing import DENSITY_PER_UNIT
from modesplit.models.ocean.state import FIRST_CONTENT, STIRRING, OceanMove
from modesplit.models.ocean.workspace import Workspace


class TracerCrossing:
    """Water that comes in carries the outside's tracers, and water that leaves carries its own."""

    def __init__(self, work: Workspace, outside: Outside, zone: RelaxationZone | None) -> None:
        self._work, self._outside, self._zone = work, outside, zone
        self._rim = rim_of(work.geometry)
        self._is_held = work.settings.boundaries.method != "radiation"
        self._worth = DENSITY_PER_UNIT * work.settings.physics.gravity * work.geometry.deepest

    def prepare(self, move: OceanMove) -> None:
        """Bring the relaxation zone's targets to the time of a move, before they are applied."""
        if self._zone:
            self._zone.aim_tracers(move.centre.time)

    def add(
        self,
        move: OceanMove,
        stage: Frozen[Stage],
        diffusivity: float,
        background: np.ndarray,
        rates: np.ndarray,
    ) -> None:
        """Add to the `rates` of the first tracers, and to the move's count of supplies.

        The tracers only diffuse through an edge that holds them to the outside's values.
        """
        _add_crossing(
            ONCE,
            self._work.basin,
            stage,
            self._rim,
            self._outside.layers(move.centre.time),
            float(diffusivity * self._is_held),
            background,
            float(self._worth),
            rates,
            move.tendency.supplying,
        )


@tiled
def _add_crossing(
    _tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    rim: Rim,
    outside: np.ndarray,
    diffusivity: float,
    background: np.ndarray,
    worth: float,
    rates: np.ndarray,
    supplying: np.ndarray,
) -> None:
    """With the volume flux U into a cell whose tracer is q, and the outside's value o:

        gain = U (q + o) / 2 + (|U| / 2 + conductance) (o − q)

    That is the donor cell's flux. As in the sweep, its damping part takes the lagged q. In a linear
    run U carries the background. `worth` is the most energy that a unit of a tracer can release.
    """
    cells, carrying = basin.tracer_cells, stage.carrying
    for point in range(len(rim.cells)):
        direction, cell, face = rim.direction[point], rim.cells[point], rim.faces[point]
        component, inward = basin.components[direction], -1.0 if rim.outward[point] > 0 else 1.0
        stretch, uniform = _column_flow(basin, stage, direction, face)
        per_area = cells.inverse_area[0, cell]
        conductivity = diffusivity * stretch * rim.inverse_size[point]
        for level in range(rates.shape[1]):
            area = row_at(component.face_area, level, 0)[face]
            speed = point_to_face(row_at(carrying.fields[direction], level, 0), face, component)
            inflow = inward * area * (stretch * speed + uniform) * per_area
            exchange = conductivity * area * per_area + (0.0 if basin.linear else 0.5 * abs(inflow))
            per_thickness = row_at(cells.inverse_thickness, level, 0)[cell]
            for tracer in range(len(rates)):
                index = FIRST_TRACER + tracer
                beyond = outside[index, level, point]
                excess = beyond - stage.lagged.fields[index, level, cell]
                if basin.linear:
                    carried = background[tracer, level, cell]
                else:
                    carried = 0.5 * (stage.centre.fields[index, level, cell] + beyond)
                gain = inflow * carried + exchange * excess
                rates[tracer, level, cell] += gain * per_thickness
                supplying[FIRST_CONTENT + tracer, cell] += gain
                brought = exchange + (0.0 if basin.linear else 0.5 * inflow)
                supplying[STIRRING, cell] += worth * brought * abs(excess)


@compiled
def _column_flow(
    basin: Frozen[Basin], stage: Frozen[Stage], direction: int, face: int
) -> tuple[float, float]:
    """The `stretch` and the `uniform` flow that `begin_flow` gives one face in the sweep."""
    component, column, state = basin.components[direction], basin.columns[direction], stage.carrying
    resting, width = row_at(column.face_area, 0, 0), row_at(column.width, 0, 0)
    own = resting[face] * point_to_face(row_at(state.mean_flow, direction, 0), face, component)
    if is_stepped(component):
        own = 0.0
        for level in range(state.fields.shape[1]):
            speed = point_to_face(row_at(state.fields[direction], level, 0), face, component)
            own += row_at(component.face_area, level, 0)[face] * speed
    wetted = column_face_area(resting, width, row_at(state.eta, 0, 0), face, column.along)
    stretch, total = wetted / resting[face], stage.rates[NEWEST].transport[direction, face]
    return stretch, (total - stretch * own) / resting[face]
