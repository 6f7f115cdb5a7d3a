"""The model's grid, as the readers of data need it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modesplit.parallel import Block


class Target(NamedTuple):
    """The grid that fields are brought to. `axes` are those of the whole grid.

    `wet` covers the block's cells and one ring more; outside it, missing values are read as 0.
    `heights` are those of the block's cells, where they differ from the axis z.
    """

    axes: Mapping[str, np.ndarray]
    block: Block
    wet: np.ndarray | None = None
    heights: np.ndarray | None = None
