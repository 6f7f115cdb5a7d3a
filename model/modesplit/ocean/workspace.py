"""The tilings and scratch fields that the parts of an ocean step share."""

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.halos import fill_halo
from modesplit.kernels import make_tiling
from modesplit.ocean.continuity import column_transport
from modesplit.ocean.state import OceanState, part
from modesplit.ocean.updates import add_scaled
from modesplit.ocean.vertical_mixing import spare_rows
from modesplit.settings import Settings


class Workspace:
    """`inside` covers the interior, `around` one more ring of cells, and `everywhere` all."""

    def __init__(self, settings: Settings, geometry: Geometry, threads: int) -> None:
        self.settings, self.geometry, mesh = settings, geometry, geometry.mesh
        ring, rows = mesh.stride + 1, spare_rows(geometry.layers.count)
        self.inside = make_tiling(mesh.first, mesh.last, threads, ring, rows)
        lanes = self.inside.lanes
        self.around = make_tiling(mesh.first - ring, mesh.last + ring, lanes, spare_rows=2)
        self.everywhere = make_tiling(0, mesh.size, lanes, spare_rows=2)
        self.linear = settings.physics.linear
        self.flat, self.unstretched = mesh.zeros(), mesh.zeros() + 1

    def eta_of(self, state: OceanState) -> np.ndarray:
        """The surface that bounds the layers, which a linear run holds at rest."""
        return self.flat if self.linear else state.eta

    def stretch_of(self, state: OceanState) -> np.ndarray:
        """The layers' stretch, which a linear run holds at 1."""
        return self.unstretched if self.linear else state.stretch

    def fill_halo(self, field: np.ndarray) -> None:
        """Repeat a field across the periodic edges."""
        fill_halo(self.geometry.mesh.halo, field)

    def add(self, first: np.ndarray, factor: float, second: np.ndarray, result: np.ndarray) -> None:
        """result = first + factor × second, in the interior."""
        add_scaled(self.inside, first, float(factor), second, result)

    def set_transport(self, state: OceanState, transport: np.ndarray) -> None:
        """A state's own depth-integrated volume flux."""
        for direction, column in enumerate(self.geometry.column_components):
            flow = part(state.mean_flow, direction)
            column_transport(
                self.around, column, self.eta_of(state), flow, part(transport, direction)
            )
