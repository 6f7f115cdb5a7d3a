"""The Coriolis force on the shear along a radiating edge of the C grid.

That force averages the normal flow over the two faces of a cell. For a vertical mode of speed c,
the waves along the normal then have

    ω² = f² cos²(kΔ/2) + (2c/Δ)² sin²(kΔ/2)

If the deformation radius c/f is less than Δ/2, ω falls as k rises, and energy travels against the
crests. An edge that lets crests leave would then send energy in, in proportion to f²/4 − c²/Δ².

The cell on the edge therefore takes the shear of its inner face in place of that of the edge's.
The edge's face then acts on the sea through the pressure alone, which leaves only −c²/Δ². A shear
that is the same on both faces feels no change.
"""

import math

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.kernels import Frozen, Tile, inlined, row_at, tiled
from modesplit.models.ocean.boundaries.rim import ONCE, Rim, shear_at
from modesplit.models.ocean.layout import Basin, Level, Stage
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace
from modesplit.settings import Boundary, Staggering


def needs_edge_rotation(work: Workspace) -> bool:
    """Whether the edges radiate on a rotating C grid. All ranks must ask together."""
    mesh, radiates = work.geometry.mesh, work.settings.boundaries.method == "radiation"
    if not radiates or mesh.staggering is not Staggering.C:
        return False
    return bool(mesh.team.any(work.geometry.components[0].rotation.any()))


class EdgeRotation:
    """Corrects the force that the momentum sweep has applied."""

    def __init__(self, work: Workspace, rim: Rim) -> None:
        self._work, self._rim, geometry = work, rim, work.geometry
        # Each cell corrects its lower face along the edge, unless that face is on another edge.
        walled = np.array([own is not Boundary.PERIODIC for own in geometry.mesh.block.boundaries])
        positions = np.concatenate([edge.positions for edge in geometry.open_edges])
        self._points = np.flatnonzero((positions > 0) | ~walled[rim.direction])
        self._changes = np.zeros((len(self._points), work.shape.levels))

    def correct(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """The result must have its flow through the edges. Its depth mean does not change.

        The shear is taken halfway across the span. Where the move has a level there, it must be
        that one: a mean of the two ends would double the force on leapfrog's computational mode.
        """
        if math.isclose(move.centre.time - move.start.time, 0.5 * move.span, rel_tol=1e-3):
            states = move.centre.frozen, move.centre.frozen
        else:
            self._work.fill_halo(move.result.values)
            states = move.start.frozen, move.result.frozen
        _correct(ONCE, self._work.basin, stage, *states, self._rim, self._points, self._changes)


@tiled
def _correct(
    _tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    first: Frozen[Level],
    second: Frozen[Level],
    rim: Rim,
    points: np.ndarray,
    changes: np.ndarray,
) -> None:
    """All the changes are found first, since in a corner one edge reads what the other changes."""
    levels = changes.shape[1]
    for n in range(len(points)):
        direction, step = rim.direction[points[n]], rim.outward[points[n]]
        normal, along = basin.components[direction], basin.components[1 - direction]
        face = rim.faces[points[n]]
        for level in range(levels):
            excess = 0.0
            for own in (face, face - along.shift):
                excess += _excess(first, normal, direction, level, own, step)
                excess += _excess(second, normal, direction, level, own, step)
            changes[n, level] = -0.5 * stage.span * row_at(along.rotation, level, 0)[face] * excess
    for n in range(len(points)):
        index, cell = 1 - rim.direction[points[n]], rim.cells[points[n]]
        volumes, velocity = basin.components[index].volume, stage.result.fields[index]
        total = column = 0.0
        for level in range(levels):
            volume = row_at(volumes, level, 0)[cell]
            total, column = total + volume * changes[n, level], column + volume
        for level in range(levels):
            if row_at(volumes, level, 0)[cell] > 0.0:
                velocity[level, cell] += changes[n, level] - total / column


@inlined
def _excess(
    state: Frozen[Level], normal: Component, direction: int, level: int, face: int, step: int
) -> float:
    """The volume of a face on the edge, times its shear less that of the face inside it."""
    outer = shear_at(state, normal, direction, level, face, face)
    inner = shear_at(state, normal, direction, level, face - step, face - step)
    volume: float = row_at(normal.volume, level, 0)[face]
    return volume * (outer - inner)
