"""The grid and the flow, as a process needs them to state its rate."""

from dataclasses import dataclass

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.settings import Settings

# A number that holds everywhere, or an array that broadcasts to [level, point].
Rate = float | np.ndarray


class Flow:
    """What the rates need to know of the flow, cell by cell. This one is at rest."""

    def flushing(self, horizontal: bool = True, vertical: bool = True) -> Rate:
        """|u|/Δx + |v|/Δy + |w|/Δz, or one part of it. w is the flow across the layers."""
        return 0.0

    def bottom_flushing(self) -> Rate:
        """The speed of each cell on the bottom over its thickness, and 0 in the others."""
        return 0.0

    def eddy_viscosity(self, constant: float) -> Rate:
        """Smagorinsky's viscosity for some constant."""
        return 0.0


@dataclass(frozen=True)
class Conditions:
    """One moment of a run, on this rank's share of the grid.

    Attributes
    ----------
    inverse_spacing : numpy.ndarray
        √(1/Δx² + 1/Δy²) of each column, and 0 on land.
    surface_frequency : float
        The frequency of the fastest surface wave, with rotation.
    internal_speed : float
        The speed of the shortest internal waves.
    flow : Flow
        The present flow.
    sponge, restoring : Rate
        The rates at which the sponge, and the other restoring, pull the temperature to its target.
    """

    settings: Settings
    geometry: Geometry
    inverse_spacing: np.ndarray
    surface_frequency: float
    internal_speed: float
    flow: Flow
    sponge: Rate
    restoring: Rate

    def horizontal_laplacian(self) -> Rate:
        """The largest eigenvalue of −∇², which belongs to the wave that is two cells long."""
        return 4 * self.inverse_spacing**2

    def inverse_bottom_thickness(self) -> Rate:
        """1/Δz in the last wet cell of each column, and 0 in the others."""
        cells, layers = self.geometry.tracer_cells, self.geometry.layers
        on_bottom = layers.every_level(cells.inverse_gap) == 0
        on_bottom[-1] = True
        return np.asarray(cells.inverse_thickness * on_bottom)

    def vertical_laplacian(self) -> Rate:
        """A bound on the eigenvalues of −∂z² in each cell."""
        cells = self.geometry.tracer_cells
        return 4 * cells.inverse_thickness * cells.inverse_gap * (self.geometry.layers.count > 1)
