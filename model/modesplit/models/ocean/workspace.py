"""The tilings, coefficients and scratch fields that the parts of an ocean step share."""

from typing import Any

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.kernels import Frozen, Tiling, freeze, make_tiling, piece_of
from modesplit.models.ocean.layout import Basin
from modesplit.models.ocean.operators.continuity import column_transport
from modesplit.models.ocean.operators.frozen_stages import FrozenStages
from modesplit.models.ocean.operators.layer_ghosts import LayerGhosts
from modesplit.models.ocean.operators.updates import add_scaled
from modesplit.models.ocean.seawater import equation_of_state
from modesplit.models.ocean.state import OceanState, Shape
from modesplit.settings import Settings
from modesplit.stepping.state import SPARE_ROWS
from modesplit.stepping.stiff import StiffTreatment
from modesplit.system.aligned_memory import aligned, aligned_zeros

# A sweep keeps some forty rows of a tile for each level, which should stay in a core's own cache.
_SWEPT_POINTS = 1000
# Kernels that only stream through memory are fastest in long runs.
_STREAMING_POINTS = 16_384
# The most scratch rows that a kernel may lay out on `inside` or `around`.
_SPARE_ROWS = 9


class Workspace:
    """`inside` covers the interior, `around` one more ring of cells, and `everywhere` all.

    `inflow` is the mean freshwater flux across the current move.
    """

    def __init__(
        self, settings: Settings, geometry: Geometry, threads: int, tracers: list[str], forced: bool
    ) -> None:
        self.settings, self.geometry, mesh = settings, geometry, geometry.mesh
        self.precision, self.linear, self._threads = (
            settings.precision,
            settings.physics.linear,
            threads,
        )
        ring, levels = mesh.stride + 1, geometry.layers.count
        self.inside = make_tiling(mesh.first, mesh.last, threads, ring, _SPARE_ROWS)
        self.around = piece_of(self.inside, mesh.first - ring, mesh.last + ring)
        self.everywhere = make_tiling(
            0, mesh.size, self.inside.lanes, 0, SPARE_ROWS, _STREAMING_POINTS
        )
        # The flow through an open edge is kept in the halo, and must be combined like the rest.
        self.with_edges = self.everywhere if mesh.is_open else self.inside
        self.stiff = StiffTreatment(settings.time, (levels, mesh.size), self.precision)
        self.flat, self.unstretched, self.nothing = self.zeros(), self.zeros(), self.zeros(0)
        self.unstretched += 1
        self.eddy_viscosity = self.eddy_diffusivity = self.nothing  # A closure brings its own.
        is_implicit = settings.value("advection.vertical") != "explicit"
        kinds = settings.physics.hydrostatic, is_implicit and not self.linear
        self.shape = Shape(mesh, levels, len(tracers), forced, self.precision, *kinds)
        self.stages = FrozenStages()
        self.ghosts = LayerGhosts(geometry) if mesh.is_open else None
        self.inflow = self.zeros() if forced else self.flat
        self.water = equation_of_state(settings.physics, "salinity" in tracers)
        self.fixed_salinity = self.nothing
        if "salinity" not in tracers:
            self.fixed_salinity = self.rounded(self.flat + settings.physics.reference_salinity)
        columns = geometry.column_components
        if self.linear:
            columns = tuple(column._replace(width=self.flat) for column in columns)
        self.basin = freeze(
            Basin(
                tuple(map(self.frozen, geometry.components)),
                tuple(map(self.frozen, columns)),
                tuple(map(self.frozen, geometry.velocity_cells)),
                self.frozen(geometry.tracer_cells),
                self.rounded(geometry.inverse_depth),
                self.rounded(geometry.area),
                self.flat,
                self.unstretched,
                self.nothing,
                float(settings.physics.gravity),
                int(self.linear),
            )
        )

    def new_state(self) -> OceanState:
        """Room for one time level."""
        return OceanState(self.shape, self.everywhere, not self.linear)

    def zeros(self, levels: int = 1) -> np.ndarray:
        """A new field in the run's precision."""
        return aligned_zeros(levels, self.geometry.mesh.size, self.precision)

    def stack(self, fields: int, levels: int) -> np.ndarray:
        """New fields, as [field, level, point]."""
        return self.zeros(fields * levels).reshape(fields, levels, self.geometry.mesh.size)

    def rounded(self, field: np.ndarray) -> np.ndarray:
        """A field in the run's precision, which is itself if it has that."""
        return field if field.dtype == self.precision else aligned(field, self.precision)

    def frozen(self, coefficients: Any) -> Frozen[Any]:
        """A named tuple with its fields rounded."""
        entries = (self.rounded(e) if isinstance(e, np.ndarray) else e for e in coefficients)
        return freeze(coefficients._make(entries))

    def sweep(self, spare_rows: int) -> Tiling:
        """The interior in the narrow tiles of a kernel that takes them down level by level."""
        mesh = self.geometry.mesh
        scratch = mesh.stride + 1, spare_rows, _SWEPT_POINTS, self.precision
        return make_tiling(mesh.first, mesh.last, self._threads, *scratch)

    def active(self, tracers: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Temperature and salinity."""
        return tracers[0], self.fixed_salinity if len(self.fixed_salinity) else tracers[1]

    def eta_of(self, state: OceanState) -> np.ndarray:
        """The surface that bounds the layers, which a linear run holds at rest."""
        return self.flat if self.linear else state.eta

    def stretch_of(self, state: OceanState) -> np.ndarray:
        """The layers' stretch, which a linear run holds at 1."""
        return self.unstretched if self.linear else state.stretch

    def fill_halo(self, field: np.ndarray) -> None:
        """Repeat a field across the periodic edges and the cuts between ranks."""
        self.geometry.mesh.exchange(field)

    def fill_state(self, state: OceanState) -> None:
        """Fill a state's halo, and those of its layers' ghosts that repeat other points."""
        self.fill_halo(state.values)
        if self.ghosts:
            self.ghosts.fill(state)

    def add(self, first: np.ndarray, factor: float, second: np.ndarray, result: np.ndarray) -> None:
        """result = first + factor × second, in the interior and at the open edges."""
        add_scaled(self.with_edges, first, float(factor), second, result)

    def set_transport(self, state: OceanState, transport: np.ndarray) -> None:
        """A state's own depth-integrated volume flux."""
        column_transport(self.around, self.basin, state.eta, state.mean_flow, transport)
