"""The growth of a grid's Fourier modes, from small periodic grids that hold a sample of them."""

import itertools
from typing import NamedTuple

import numpy as np

from modesplit.analysis.fourier import amplification_matrices
from modesplit.analysis.modes import GridWaves, grid_waves, modes_of, on_patch
from modesplit.interface.equilibrium import Cells, Equilibrium
from modesplit.settings import Settings

# Its waves include those of two and of four cells, which are the C and the A grid's fastest.
_SQUARE = 8
# Advection with damping may grow first at any wavenumber, and one field is cheap to probe.
_SQUARE_OF_ONE_FIELD = 32
# Beyond this many cells, any grid has a wave within 1% of the frequency of either.
_ALL_WAVES_UP_TO = 22
_WAVES_ON_A_STRIP = 16


class Sample(NamedTuple):
    """One wavenumber, and the grid that holds it."""

    cells: Cells
    angles: tuple[float, float]


class FourierModes:
    """A square for the short waves, and a strip of the grid's length along each direction."""

    def __init__(self, equilibrium: Equilibrium, settings: Settings) -> None:
        self._equilibrium, self._settings = equilibrium, settings
        self.samples = _samples(equilibrium)
        grids = dict.fromkeys(sample.cells for sample in self.samples)
        self._unknowns = {cells: on_patch(equilibrium, settings, cells) for cells in grids}
        self.cycle = next(iter(self._unknowns.values())).cycle
        self.typical_step = min(each.typical_step for each in self._unknowns.values())

    def matrices(self, dt: float, samples: list[Sample]) -> dict[Sample, np.ndarray]:
        """The amplification matrix of each sample, over one cycle of steps."""
        found: dict[Sample, np.ndarray] = {}
        for cells, unknowns in self._unknowns.items():
            if own := [sample for sample in samples if sample.cells == cells]:
                angles = np.array([sample.angles for sample in own])
                found |= zip(own, amplification_matrices(unknowns.at(dt), angles), strict=True)
        return found

    def growths(self, dt: float, samples: list[Sample] | None = None) -> dict[Sample, float]:
        """The largest |A| − 1 of each sample; by default, of all."""
        matrices = self.matrices(dt, samples or self.samples)
        return {sample: growth_of(matrix, self.cycle) for sample, matrix in matrices.items()}

    def grid_waves(self, samples: list[Sample]) -> list[GridWaves]:
        """Of samples that share a grid."""
        angles = np.array([sample.angles for sample in samples])
        return grid_waves(self._equilibrium, self._settings, samples[0].cells, angles)

    def process(self, dt: float, sample: Sample) -> str:
        """Words for the wave whose mode grows fastest."""
        matrix, (waves,) = self.matrices(dt, [sample])[sample], self.grid_waves([sample])
        owner = int(np.abs(waves.rates).argmax())
        if np.isfinite(matrix).all():
            modes = modes_of(matrix, waves, dt * self.cycle)
            owner = modes.owners[np.abs(modes.amplifications).argmax()]
        return self._equilibrium.process(complex(waves.rates[owner]), np.array(sample.angles))


def growth_of(matrix: np.ndarray, steps: int = 1) -> float:
    """The spectral radius less 1, for each of the steps that the matrix spans."""
    if not np.isfinite(matrix).all():
        return np.inf
    return float(np.abs(np.linalg.eigvals(matrix)).max()) ** (1 / steps) - 1


def _samples(equilibrium: Equilibrium) -> list[Sample]:
    """At rest, a mirror image of a wave grows as the wave does."""
    ny, nx = equilibrium.cells
    turnable = ny == nx and np.isclose(*equilibrium.spacing) and not equilibrium.moving
    most = _SQUARE_OF_ONE_FIELD if len(equilibrium.compared) == 1 else _SQUARE
    rows, columns = square = _side(ny, most), _side(nx, most)
    lowest = -((rows - 1) // 2) if equilibrium.moving else 0
    waves = [
        (square, j, i)
        for j, i in itertools.product(range(lowest, rows // 2 + 1), range(columns // 2 + 1))
        if j <= i or not turnable
    ]
    if nx > columns:
        waves += [((1, nx), 0, i) for i in _along_strip(nx)]
    if ny > rows and not turnable:
        waves += [((ny, 1), j, 0) for j in _along_strip(ny)]
    return [
        Sample(cells, (2 * np.pi * j / cells[0], 2 * np.pi * i / cells[1])) for cells, j, i in waves
    ]


def _side(cells: int, most: int) -> int:
    """A grid that lacks the square's fastest waves by much stands for itself."""
    lacking = cells % 4 and cells <= _ALL_WAVES_UP_TO
    return cells if cells <= most or lacking else most


def _along_strip(cells: int) -> list[int]:
    """Most are long waves, which the sub-cycle's averaging spares."""
    return sorted({round(n) for n in np.geomspace(1, cells // 2, _WAVES_ON_A_STRIP)})
