"""What a file or a statistic needs to know of a run's fields."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from modesplit.io.grids.coordinates import Coordinate
from modesplit.io.variables import Variable
from modesplit.parallel import Block
from modesplit.settings import Settings


class Catalogue(Protocol):
    """A run's fields with their axes and descriptions. Every `Problem` is one."""

    settings: Settings
    axes: Mapping[str, np.ndarray]
    dimensions: Mapping[str, tuple[str, ...]]
    variables: Mapping[str, Variable]
    compared: tuple[str, ...]
    block: Block

    def coordinates(self) -> Mapping[str, Coordinate]:
        """The auxiliary coordinates that a file of the run holds."""
