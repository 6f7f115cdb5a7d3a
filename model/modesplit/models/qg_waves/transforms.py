"""Between Fourier modes and grid points, a few levels at a time so that they stay in cache.

The transform in y skips the x modes that dealiasing drops.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import fft

from modesplit.models.qg_waves.modes import Modes
from modesplit.models.qg_waves.pencils import Pencils

# A factor for each mode, and the amplitudes [level, y mode, x mode] that it multiplies.
Derivative = tuple[np.ndarray | float, np.ndarray]

_SLAB_POINTS = 2**15


class Transforms:
    """Grid values are [field, level, y, x], on this rank's lines along x."""

    def __init__(self, modes: Modes, threads: int) -> None:
        self._modes, block = modes, modes.block
        self._ny, self._nx = block.cells
        self._positive, self._columns = block.modes[0] // 2 + 1, block.modes[1]
        self._negative = self._ny - self._positive + 1
        self._options = {"norm": "forward", "workers": threads}
        # Every rank must cut the same slabs, so they cannot depend on a rank's own threads.
        points = _SLAB_POINTS * (block.team.size if block.team.size > 1 else threads)
        depth = block.ranks[0] * max(1, points // (block.ranks[0] * self._ny * self._nx))
        self.slabs = [
            slice(first, min(first + depth, modes.levels))
            for first in range(0, modes.levels, depth)
        ]
        self._pencils = cache(lambda levels: Pencils(block, levels))
        self._buffers = cache(self._make_buffers)

    def to_grid(self, derivatives: Sequence[Derivative], slab: slice) -> np.ndarray:
        """The values of some fields on a slab of levels."""
        levels = slab.stop - slab.start
        pencils = self._pencils(levels)
        stack, y_lines, x_lines = self._buffers(len(derivatives), levels)
        for buffer, (factor, amplitudes) in zip(stack, derivatives, strict=True):
            np.multiply(amplitudes[slab], factor, out=buffer)
        kept = pencils.to_y_lines.forth(stack)
        y_lines[:, :, : self._positive] = kept[:, :, : self._positive]
        y_lines[:, :, self._positive : self._negative] = 0
        y_lines[:, :, self._negative :] = kept[:, :, self._positive :]
        y_lines = fft.ifft(y_lines, axis=2, overwrite_x=True, **self._options)
        moved = pencils.to_x_lines.forth(y_lines)
        if not np.may_share_memory(moved, x_lines):
            x_lines[..., : self._columns] = moved
        return fft.irfft(x_lines, self._nx, **self._options)

    def to_modes(self, values: np.ndarray, slab: slice, result: np.ndarray) -> None:
        """Set a slab of the amplitudes [field, level, y mode, x mode]."""
        pencils = self._pencils(slab.stop - slab.start)
        y_lines = pencils.to_x_lines.back(fft.rfft(values, **self._options)[..., : self._columns])
        y_lines = fft.fft(y_lines, axis=2, overwrite_x=True, **self._options)
        halves = y_lines[:, :, : self._positive], y_lines[:, :, self._negative :]
        if pencils.to_y_lines.idle:
            np.concatenate(halves, axis=2, out=result[:, slab])
        else:
            result[:, slab] = pencils.to_y_lines.back(np.concatenate(halves, axis=2))

    def to_cells(self, derivative: Derivative) -> np.ndarray:
        """One whole field, on this rank's block of cells."""
        return np.concatenate(
            [
                self._pencils(slab.stop - slab.start).to_cells.forth(
                    self.to_grid([derivative], slab)
                )[0]
                for slab in self.slabs
            ]
        )

    def from_cells(self, field: np.ndarray) -> np.ndarray:
        """The amplitudes of one whole field, less those that dealiasing drops."""
        result = np.empty((1, self._modes.levels, *self._modes.squared.shape), complex)
        for slab in self.slabs:
            lines = self._pencils(slab.stop - slab.start).to_cells.back(field[None, slab])
            self.to_modes(lines, slab, result)
        return result[0]

    def _make_buffers(self, fields: int, levels: int) -> tuple[np.ndarray, ...]:
        """Allocate the amplitudes, the lines along y and the lines along x.

        The lines along x end in zeros, for the modes that dealiasing drops. If no transposition
        separates the two kinds of line, those along y are a view of the start of those along x.
        """
        move = self._pencils(levels).to_x_lines
        stack = np.empty((fields, levels, *self._modes.squared.shape), complex)
        x_lines = np.zeros((fields, *move.shapes[1][:2], self._nx // 2 + 1), complex)
        if move.idle:
            return stack, x_lines[..., : self._columns], x_lines
        return stack, np.empty((fields, *move.shapes[0]), complex), x_lines
