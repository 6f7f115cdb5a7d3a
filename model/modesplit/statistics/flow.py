"""The horizontal velocity's points, as the statistics of kinetic energy need them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modesplit.parallel import Block


class Flow(NamedTuple):
    """`shares` holds, for u and v, the share of the whole volume that each point stands for.

    They have the shape of this rank's fields. `extent` is the domain's in y and x, in metres.
    A spectrum is taken only if it `has_even_cells`.
    """

    block: Block
    axes: Mapping[str, tuple[str, ...]]
    shares: Mapping[str, np.ndarray]
    extent: tuple[float, float]
    has_even_cells: bool = True

    def half_mean(self, squares: Mapping[str, np.ndarray]) -> float:
        """Half the mean over the volume of the two components' sum."""
        own = sum((share * squares[name]).sum() for name, share in self.shares.items())
        return float(self.block.team.sum(own) / 2)
