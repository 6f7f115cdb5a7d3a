"""The kinetic energy in shells of horizontal wavenumber.

Periodic directions take Fourier modes. Between walls, the flow along them takes cosines (Denis,
Côté and Laprise 2002), and the flow towards them sines. Every transform is orthonormal, and each
velocity is weighted by the root of its volume, so the shells add up to the mean kinetic energy.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft

from modesplit.io.history import Result
from modesplit.io.variables import Variable
from modesplit.parallel import Piece
from modesplit.settings import Boundary
from modesplit.statistics.flow import Flow
from modesplit.statistics.gauges import Gauge, Moment
from modesplit.statistics.names import SPECTRUM, SPECTRUM_AXIS
from modesplit.statistics.running_means import Readings, Tally

_DENSITY = Variable("m3 s-2", "kinetic energy per unit mass and horizontal wavenumber")
_WAVENUMBER = Variable("m-1", "horizontal wavenumber in the middle of the shell")


class _Basis(NamedTuple):
    """The modes of one direction: the transform, and the waves that each fits in the domain."""

    transform: Callable[..., np.ndarray]
    waves: np.ndarray


class Spectrum(Gauge):
    """A shell is as wide as the wavenumber of one wave across the domain's longer side."""

    def __init__(self, flow: Flow) -> None:
        self._flow, self.axes, block = flow, {SPECTRUM: (SPECTRUM_AXIS,)}, flow.block
        resolved = [size for size, cells in zip(flow.extent, block.cells, strict=True) if cells > 1]
        longest = max(resolved or flow.extent)
        self._width = 2 * math.pi / longest
        self._bases: dict[str, list[_Basis]] = {}
        self._shells: dict[str, np.ndarray] = {}
        for name, own_direction in (("u", 1), ("v", 0)):
            self._bases[name] = bases = [
                _basis(block.cells[n], block.boundaries[n], n == own_direction, block.length(axis))
                for n, axis in enumerate(flow.axes[name][-2:])
            ]
            y, x = (b.waves * longest / size for b, size in zip(bases, flow.extent, strict=True))
            self._shells[name] = _nearest(np.hypot(y[:, None], x)).ravel()
        self._count = 1 + max(int(shells.max(initial=0)) for shells in self._shells.values())

    def read(self, moment: Moment) -> Readings:
        block, energy = self._flow.block, np.zeros(self._count)
        for name, share in self._flow.shares.items():
            weighted = Piece(np.sqrt(share) * moment.fields[name], self._flow.axes[name])
            y, x = self._bases[name]
            for _, slab in block.collect(weighted):
                modes = y.transform(x.transform(slab, axis=2, norm="ortho"), axis=1, norm="ortho")
                power = np.square(np.abs(modes)).sum(axis=0)
                energy += np.bincount(self._shells[name], power.ravel(), self._count)
        return {SPECTRUM: block.team.sum(energy) / (2 * self._width)}

    def results(self, tally: Tally) -> dict[str, Result]:
        axes = (SPECTRUM_AXIS,)
        return {
            SPECTRUM_AXIS: Result(axes, self._width * np.arange(self._count), _WAVENUMBER),
            SPECTRUM: Result(axes, tally.means[SPECTRUM], _DENSITY),
        }


def _basis(cells: int, boundary: Boundary, towards_walls: bool, points: int) -> _Basis:
    numbers = np.arange(cells)
    if boundary is Boundary.PERIODIC or points == 1:
        return _Basis(fft.fft, np.minimum(numbers, cells - numbers))
    if not towards_walls:
        return _Basis(fft.dct, numbers / 2)
    if points == cells:
        return _Basis(fft.dst, (numbers + 1) / 2)
    return _Basis(partial(_sines_between_walls, cells), numbers[1:] / 2)


def _sines_between_walls(cells: int, values: np.ndarray, axis: int, norm: str) -> np.ndarray:
    """For points on the faces. The first and last lie on the walls, where nothing flows."""
    inner = values.take(np.arange(1, cells), axis)
    return np.asarray(fft.dst(inner, type=1, axis=axis, norm=norm)) if inner.size else inner


def _nearest(waves: np.ndarray) -> np.ndarray:
    """Halves go up, whatever their rounding."""
    return np.floor(waves + 0.5 + 1e-9).astype(int)
