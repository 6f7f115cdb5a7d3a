"""A sub-cycle on a block with a wide halo, so that ranks seldom exchange messages.

Each rank repeats its neighbours' substeps in the halo. The values at the halo's outer edge are
wrong. That error spreads inward at a known speed, and the halo is renewed before it reaches the
block.
"""

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.mesh import Mesh
from modesplit.kernels import thaw
from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS
from modesplit.models.ocean.workspace import Workspace
from modesplit.system.aligned_memory import aligned

_WIDTH = 24
# The opening of a sub-cycle and the fluxes at the edge spoil this many more cells.
_MARGIN = 2


class WideHalo:
    """The wide mesh, and the number of `stages` that it allows between two exchanges."""

    def __init__(self, work: Workspace) -> None:
        self._work, self._narrow = work, work.geometry.mesh
        self.mesh = mesh = Mesh(work.settings, self._narrow.block, _WIDTH)
        substepper = SUBSTEPPERS[work.settings.free_surface.substepper]
        self.stages = (_WIDTH - _MARGIN) // substepper.halo_cells[mesh.staggering]
        offsets = dict(zip((0, *self._narrow.offsets), (0, *mesh.offsets), strict=True))
        self.columns = tuple(
            work.frozen(
                Component._make(
                    self.widened(entry) if isinstance(entry, np.ndarray) else offsets[entry]
                    for entry in thaw(column)
                )
            )
            for column in work.basin.columns
        )

    def widened(self, field: np.ndarray) -> np.ndarray:
        """A new field on the wide mesh."""
        wide = self.mesh.zeros(len(field))
        self.spread(field, wide)
        return aligned(wide, self._work.precision)

    def spread(self, narrow: np.ndarray, wide: np.ndarray) -> None:
        """Fill a field of the wide mesh, halo and all."""
        self.mesh.with_ghosts(wide)[...] = self._narrow.with_ghosts(narrow)
        self.mesh.exchange(wide)

    def trim(self, wide: np.ndarray, narrow: np.ndarray) -> None:
        """Take the block's part of a field."""
        self._narrow.with_ghosts(narrow)[...] = self.mesh.with_ghosts(wide)
