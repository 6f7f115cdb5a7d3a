"""The tilings and scratch fields that the parts of an ocean step share."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.kernels import Tiling, make_tiling, piece_of
from modesplit.memory import LINE_POINTS, aligned, aligned_zeros, whole_lines
from modesplit.ocean.continuity import column_transport
from modesplit.ocean.seawater import equation_of_state
from modesplit.ocean.state import OceanMove, OceanState, Shape, part
from modesplit.ocean.updates import add_scaled, step_surface
from modesplit.ocean.vertical_mixing import spare_rows
from modesplit.settings import Settings
from modesplit.stepping.state import SPARE_ROWS
from modesplit.stepping.stiff import StiffTreatment

# Kernels that follow each other take one band at a time, so that its fields stay in cache.
_BAND_CELLS = 70_000
# Kernels that only stream through memory are fastest in long runs.
_STREAMING_POINTS = 16_384
_SPARE_ROWS = 9


class Band(NamedTuple):
    """A piece of the interior, the same with one more ring of cells, and with two more rows."""

    inside: Tiling
    around: Tiling
    wide: Tiling


def _bands(inside: Tiling, ring: int, points_per_lane: int) -> Iterator[Band]:
    points = inside.last - inside.first
    count = max(1, round(points / inside.lanes / max(points_per_lane, 8 * ring)))
    length = whole_lines(-(-points // count))
    for first in range(inside.first, inside.last, length):
        last, origin = min(first + length, inside.last), first - 2 * (ring - 1)
        around = piece_of(inside, first - ring, last + ring, origin)
        wide = piece_of(inside, origin, last + 2 * (ring - 1), origin)
        yield Band(piece_of(inside, first, last, origin), around, wide)


class Workspace:
    """`inside` covers the interior, `around` one more ring of cells, and `everywhere` all.

    `bands` are `inside` in pieces. `inflow` is the mean freshwater flux across the current move.
    """

    def __init__(
        self, settings: Settings, geometry: Geometry, threads: int, tracers: list[str], forced: bool
    ) -> None:
        self.settings, self.geometry, mesh = settings, geometry, geometry.mesh
        ring, levels = mesh.stride + 1, geometry.layers.count
        self.inside = make_tiling(
            mesh.first, mesh.last, threads, ring, max(spare_rows(levels), _SPARE_ROWS)
        )
        self.around = piece_of(self.inside, mesh.first - ring, mesh.last + ring, 0)
        self.everywhere = make_tiling(
            0, mesh.size, self.inside.lanes, 0, SPARE_ROWS, _STREAMING_POINTS
        )
        self.bands = list(_bands(self.inside, ring, _BAND_CELLS // levels))
        self.stiff = StiffTreatment(settings.time, (levels, mesh.size))
        self.linear = settings.physics.linear
        self.flat, self.unstretched = mesh.zeros(), mesh.zeros()
        self.unstretched += 1
        self.shape = Shape(mesh, levels, len(tracers), forced)
        self.inflow = mesh.zeros() if forced else self.flat
        self.water = equation_of_state(settings.physics, "salinity" in tracers)
        self._fixed_salinity = None
        if "salinity" not in tracers:
            self._fixed_salinity = aligned(self.flat + settings.physics.reference_salinity)

    def active(self, tracers: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Temperature and salinity."""
        return tracers[0], tracers[1] if self._fixed_salinity is None else self._fixed_salinity

    def eta_of(self, state: OceanState) -> np.ndarray:
        """The surface that bounds the layers, which a linear run holds at rest."""
        return self.flat if self.linear else state.eta

    def stretch_of(self, state: OceanState) -> np.ndarray:
        """The layers' stretch, which a linear run holds at 1."""
        return self.unstretched if self.linear else state.stretch

    def band_field(self, levels: int) -> np.ndarray:
        """Room for a field that is held for one band at a time."""
        points = max(band.wide.last - band.wide.origin for band in self.bands)
        return aligned_zeros(levels, whole_lines(points) + LINE_POINTS)

    def fill_halo(self, field: np.ndarray) -> None:
        """Repeat a field across the periodic edges and the cuts between ranks."""
        self.geometry.mesh.exchange(field)

    def add(self, first: np.ndarray, factor: float, second: np.ndarray, result: np.ndarray) -> None:
        """result = first + factor × second, in the interior."""
        add_scaled(self.inside, first, float(factor), second, result)

    def step_surface(self, move: OceanMove, transport: np.ndarray, surface: np.ndarray) -> None:
        """The η and the stretch that a mean volume flux leaves at the end of a move."""
        basin = self.geometry.tracer_cells, self.geometry.inverse_depth
        step_surface(
            self.inside, *basin, move.start.surface, move.span, transport, self.inflow, surface
        )

    def set_transport(self, state: OceanState, transport: np.ndarray) -> None:
        """A state's own depth-integrated volume flux."""
        for direction, column in enumerate(self.geometry.column_components):
            flow = part(state.mean_flow, direction)
            column_transport(
                self.around, column, self.eta_of(state), flow, part(transport, direction)
            )
