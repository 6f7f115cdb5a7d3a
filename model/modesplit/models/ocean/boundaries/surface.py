"""The surface and the depth-mean flow at the open edges, from one move to the next."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from modesplit.grid.exchange import copy_points
from modesplit.grid.halo import Halo
from modesplit.kernels import freeze
from modesplit.models.ocean.boundaries.edge_flow import TERMS, edge_table
from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.state import STIRRING, VOLUME, OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.settings import Boundary, Staggering

# The times at which the outside is read, as shares of a span: the nodes of Chebyshev.
_NODES = (1 - np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS)) / 2
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))


class OpenSurface:
    """Hands the outside to the surface's method, fills the ghosts, and counts what crosses.

    The volume and the energy that have come in through a face are kept in its first ghost's place
    among the state's supplies, per unit area of the ghost. `table` is for `edge_rates`.
    """

    def __init__(self, work: Workspace, outside: Outside) -> None:
        self._work, self._outside, geometry = work, outside, work.geometry
        mesh, edges, gravity = geometry.mesh, geometry.open_edges, work.basin.gravity
        self.table = freeze(edge_table(work.settings, mesh, geometry.depth, work.basin.columns))
        # These arrays have the points in the outside's order.
        counts = [len(edge.cells) for edge in edges]
        self._normal = normal = np.repeat([edge.direction for edge in edges], counts)
        self._sign = np.repeat([edge.sign for edge in edges], counts)
        self._cells, self._faces, self._ghosts, self._normal_points, positions = (
            np.concatenate([getattr(edge, name) for edge in edges], axis=-1)
            for name in ("cells", "faces", "ghosts", "normal_points", "positions")
        )
        self._each = np.arange(len(normal))
        self._impedance = np.sqrt(geometry.depth[0, self._cells] / gravity)
        self._of_flow = self._sign * self._impedance * (1 - self.table.clamped)
        self._inverse_area = 1 / geometry.area[0, self._ghosts[0]]
        columns = geometry.column_components
        areas = np.concatenate([column.face_area for column in columns])[normal, self._faces]
        self._admittance = areas / self._impedance
        self._crossing_rate = self._admittance * self._inverse_area
        self._behind = np.array([column.shift for column in columns])[1 - normal]
        wet = np.concatenate([column.volume for column in columns])[1 - normal, self._cells] > 0
        # In a corner of the C grid, the flow along one edge is the flow through the other.
        walled = np.array([each is not Boundary.PERIODIC for each in mesh.block.boundaries])
        in_corner = (positions == 0) & walled[normal] & (mesh.staggering is Staggering.C)
        self._along = np.flatnonzero(wet & ~in_corner)
        self._repeats = {name: _repeats(work, name) for name in ("eta", "u", "v")}

    def read_outside(self, time: float, span: float) -> None:
        """Fit the incoming wave across a span, as a polynomial in the time since `time`."""
        waves = self._incoming(self._outside.surface(time + span * _NODES))
        fit = _FIT / span ** np.arange(TERMS)[:, None]
        # A matrix product would round differently with the number of a rank's points.
        self.table.incoming[:, self._ghosts[0]] = sum(
            weights[:, None] * wave for weights, wave in zip(fit.T, waves, strict=True)
        )

    def fill_surface(self, state: OceanState) -> None:
        """Give the ghosts the surface of the cells on the edge."""
        copy_points(self._repeats["eta"], state.surface, state.surface)

    def fill_ghosts(self, move: OceanMove, mean_flow: np.ndarray, transport: np.ndarray) -> None:
        """Complete the surface and the depth-mean flow of a move's result.

        Where water leaves, the flow along the edge obeys Chapman's condition, stepped backward.
        Where it enters, it brings the outside's flow along the edge.
        """
        flow, normal, points = move.result.mean_flow, self._normal, self._normal_points
        self.fill_surface(move.result)
        flow[normal, points[0]] = through = mean_flow[normal, points[0]]
        for name, component in zip("uv", (flow[:1], flow[1:]), strict=True):
            copy_points(self._repeats[name], component, component)
        flow[normal, points] = through
        own = self._along
        across, faces, ghosts = 1 - normal[own], self._faces[own], self._ghosts[:, own]
        courant = move.span * self._crossing_rate[own]
        radiated = (
            move.start.mean_flow[across, ghosts[0]] + courant * flow[across, self._cells[own]]
        )
        flux = transport[normal[own], faces] + transport[normal[own], faces - self._behind[own]]
        outside = self._outside.surface(np.array([move.result.time]))[0]
        flow[across, ghosts] = np.where(
            self._sign[own] * flux < 0, outside[1 + across, own], radiated / (1 + courant)
        )

    def count(self, move: OceanMove, transport: np.ndarray) -> None:
        """Add the volume that came in during a move, and a bound on the energy.

        Under Flather's condition the power is at most g L² × the face's area / 4Z. A clamped edge
        does the work g η_outside × the volume flux.
        """
        start, result, ghosts = move.start.supplied, move.result.supplied, self._ghosts[0]
        inflow = -self._sign * transport[self._normal, self._faces]
        wave = self._incoming(self._outside.surface(np.array([move.result.time])))[0]
        power = np.abs(wave * inflow) if self.table.clamped else wave**2 * self._admittance / 4
        per_area = move.span * self._inverse_area
        result[VOLUME, ghosts] = start[VOLUME, ghosts] + per_area * inflow
        result[STIRRING, ghosts] = (
            start[STIRRING, ghosts] + per_area * self._work.basin.gravity * power
        )

    @contextmanager
    def keeping_count(self, state: OceanState) -> Iterator[None]:
        """Protect what the ghosts have counted while sources are added to whole planes."""
        counted = state.supplied[:, self._ghosts[0]]
        yield
        state.supplied[:, self._ghosts[0]] = counted

    def _incoming(self, outside: np.ndarray) -> np.ndarray:
        """L as [time, point], which on a clamped edge is the outside's surface."""
        return np.asarray(outside[:, 0] - self._of_flow * outside[:, 1 + self._normal, self._each])


def _repeats(work: Workspace, name: str) -> Halo:
    """The ghosts of a variable, each with the nearest point inside."""
    mesh, points = work.geometry.mesh, np.arange(work.geometry.mesh.size)
    sources = mesh.extended(points[None].copy(), work.geometry.horizontal_dimensions(name))[0]
    return Halo(points[sources != points], sources[sources != points])
