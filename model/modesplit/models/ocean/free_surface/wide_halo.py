"""A sub-cycle on a block with a wide halo, so that ranks seldom have to talk.

Each rank repeats its neighbours' substeps in the halo. What it gets wrong at the halo's outer edge
spreads inward at a known pace, and the halo is renewed before that reaches the block.
"""

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.models.ocean.workspace import Workspace
from modesplit.settings import Staggering
from modesplit.system.aligned_memory import aligned

OVERLAP = 24
# What a sub-cycle's opening and the fluxes at the edge spoil beyond the usual pace.
_MARGIN = 2


class Overlap:
    """The wide mesh, and the `substeps` that it allows between two exchanges."""

    def __init__(self, work: Workspace) -> None:
        self._work, self._narrow = work, work.geometry.mesh
        self.mesh = mesh = Mesh(work.settings, self._narrow.block, OVERLAP)
        # An error travels one cell a substep on the C grid, and two on the A grid.
        self.substeps = (OVERLAP - _MARGIN) // (1 if mesh.staggering is Staggering.C else 2)
        offsets = dict(zip((0, *self._narrow.offsets), (0, *mesh.offsets), strict=True))
        self.columns = tuple(
            work.frozen(
                type(column[0])._make(
                    self.widened(entry) if isinstance(entry, np.ndarray) else offsets[entry]
                    for entry in column[0]
                )
            )
            for column in work.basin[0].columns
        )

    def widened(self, field: np.ndarray) -> np.ndarray:
        """A new field on the wide mesh."""
        return aligned(self.mesh.padded(self._narrow.interior(field)), self._work.precision)

    def spread(self, narrow: np.ndarray, wide: np.ndarray) -> None:
        """Fill a field of the wide mesh, halo and all."""
        self.mesh.interior(wide)[...] = self._narrow.interior(narrow)
        self.mesh.exchange(wide)

    def trim(self, wide: np.ndarray, narrow: np.ndarray) -> None:
        """Take the block's part of a field."""
        self._narrow.interior(narrow)[...] = self.mesh.interior(wide)
