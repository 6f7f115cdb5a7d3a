"""From the stepped q and B to the stream function ψ and to A (Asselin and Young 2019).

    q = ∇²ψ + Lψ + qʷ,    qʷ = (i/2f) J(B*, B) + (1/4f) ∇²|B|²,    B = (L + ∇²/4) A

Neither ψ nor A acts through its horizontal mean, which is taken as zero.
"""

import numpy as np

from modesplit.models.qg_waves import products, vertical
from modesplit.models.qg_waves.column import Column
from modesplit.models.qg_waves.modes import Modes
from modesplit.models.qg_waves.transforms import Transforms
from modesplit.schemes.counted_work import count_work


class Inversion:
    """The methods take a state's rows. A result is valid until its method is called again."""

    def __init__(
        self, modes: Modes, column: Column, transforms: Transforms, rotation: float, threads: int
    ) -> None:
        self._modes, self._transforms, self._rotation = modes, transforms, rotation
        self._stretching, self._tiling = column.stretching, vertical.column_tiling(modes, threads)
        self.along_x, self.along_y = 1j * modes.kx, 1j * modes.ky
        shift = modes.as_row(np.where(modes.squared > 0, modes.squared, 1.0), padding=1.0)
        self._of_flow = shift, modes.as_row(np.where(modes.squared > 0, -1.0, 0.0))
        self._of_waves = shift / 4, modes.as_row(rotation / 2 * modes.squared)
        self._laplacian = modes.as_row(-modes.squared / 4)
        self._stream = np.zeros((modes.levels, modes.points))
        self._dispersion, self._squares = np.zeros((2, 2 * modes.levels, modes.points))
        # The entries are replaced one at a time, so that their memory is used again.
        self.waves_on_slabs = [np.empty(0)] * len(transforms.slabs)

    def waves_on(self, values: np.ndarray, slab: slice) -> np.ndarray:
        """B and its gradient at grid points, in the order that `products` takes."""
        parts = self._modes.spectra(values)[1:]
        slopes = [(along, part) for part in parts for along in (self.along_x, self.along_y)]
        return self._transforms.to_grid([(1.0, parts[0]), (1.0, parts[1]), *slopes], slab)

    def wave_vorticity(self, values: np.ndarray) -> np.ndarray:
        """The rows of qʷ. It leaves the waves at grid points in `waves_on_slabs`."""
        squares = self._modes.spectra(self._squares)
        for number, slab in enumerate(self._transforms.slabs):
            self.waves_on_slabs[number] = waves = self.waves_on(values, slab)
            formed = products.multiply(products.square_waves, waves, results=2)
            self._transforms.to_modes(formed, slab, squares)
        count_work("transform", 2)
        total, square = np.split(self._squares, 2)
        square *= self._laplacian
        total += square
        total *= 1 / self._rotation
        return total

    def stream_function(self, values: np.ndarray, feedback: bool) -> np.ndarray:
        """The amplitudes of ψ, from (K² − L) ψ = −(q − qʷ). Without `feedback`, qʷ is left out."""
        source = values[: self._modes.levels]
        if feedback:
            source = np.subtract(source, self.wave_vorticity(values), out=self._stream)
        count_work("solve")
        vertical.solve(self._tiling, self._stretching, *self._of_flow, source, self._stream)
        return self._modes.spectra(self._stream)[0]

    def dispersion(self, values: np.ndarray) -> np.ndarray:
        """The amplitudes of the real and the imaginary part of the dispersive term (f/2)∇²A.

        For each horizontal wavenumber K, A follows from (K²/4 − L) A = −B.
        """
        count_work("solve", 2)
        waves = values[self._modes.levels :]
        vertical.solve(self._tiling, self._stretching, *self._of_waves, waves, self._dispersion)
        return self._modes.spectra(self._dispersion)
