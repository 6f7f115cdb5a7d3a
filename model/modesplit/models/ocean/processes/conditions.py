"""The grid and the flow, as a process needs them to state its rate."""

from dataclasses import dataclass

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.settings import Settings

# A number that holds everywhere, or an array that broadcasts to [level, point].
Rate = float | np.ndarray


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
    flushing : float
        The largest |u|/Δx + |v|/Δy + |w|/Δz.
    sponge, restoring : Rate
        The rates at which the sponge, and the other restoring, pull the temperature to its target.
    bottom_flushing : float
        The largest speed of a cell on the bottom over its thickness. It is only measured if a
        quadratic drag is stepped explicitly by `time.drag`.
    """

    settings: Settings
    geometry: Geometry
    inverse_spacing: np.ndarray
    surface_frequency: float
    internal_speed: float
    flushing: float
    sponge: Rate
    restoring: Rate
    bottom_flushing: float = 0.0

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
