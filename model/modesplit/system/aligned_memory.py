"""Arrays that start on a cache line, so that a vector load or store touches only one."""

import itertools

import numpy as np
from numpy.typing import DTypeLike

LINE_POINTS = 8
_PAGE_POINTS = 512
# Large arrays would all start at the same place in a page, and so fight for the same cache sets.
_page_offsets = itertools.count(0, 11 * LINE_POINTS)


def whole_lines(points: int) -> int:
    """The smallest number of points, at least this many, that fills whole cache lines."""
    return -(-points // LINE_POINTS) * LINE_POINTS


def aligned_zeros(rows: int, points: int, dtype: DTypeLike = np.float64) -> np.ndarray:
    """A new array [rows, points]."""
    block = np.zeros(rows * points + _PAGE_POINTS, dtype)
    skipped = (next(_page_offsets) - block.ctypes.data // block.itemsize) % _PAGE_POINTS
    return block[skipped : skipped + rows * points].reshape(rows, points)


def aligned(values: np.ndarray, dtype: DTypeLike = np.float64) -> np.ndarray:
    """A copy of a two-dimensional array."""
    copy = aligned_zeros(len(values), values.shape[1], dtype)
    copy[:] = values
    return copy
