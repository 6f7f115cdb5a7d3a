"""The model's grid, as the readers of data need it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modesplit.io.s_coordinate import Sigma
from modesplit.parallel import Block


class Target(NamedTuple):
    """The grid that fields are brought to. `axes` are those of the whole grid.

    `wet` covers the block's cells and one ring more; outside it, missing values are read as 0.
    `heights` are those of the block's cells, where they differ from the axis z, and `depth` is
    that of its columns. `s_centres` are the levels of an s-coordinate.
    """

    axes: Mapping[str, np.ndarray]
    block: Block
    wet: np.ndarray | None = None
    heights: np.ndarray | None = None
    depth: np.ndarray | None = None
    s_centres: Sigma | None = None
