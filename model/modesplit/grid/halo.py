"""Which points of a level are copies of which others."""

from typing import NamedTuple

import numpy as np


class Halo(NamedTuple):
    """The indices of the points that repeat others, and the indices of those others."""

    targets: np.ndarray
    sources: np.ndarray
