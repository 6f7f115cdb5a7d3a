"""The tendencies of the eddies and the waves, about a current U(z) on a β-plane.

∂q/∂t + J(ψ, q) + U ∂q/∂x + (β − LU) ∂ψ/∂x = dissipation
∂B/∂t + J(ψ, B) + U ∂B/∂x + (i/2) ζB + (if/2) ∇²A = dissipation
"""

import numpy as np

from modesplit.models.qg_waves import products
from modesplit.models.qg_waves.column import Column
from modesplit.models.qg_waves.dissipation import Dissipation
from modesplit.models.qg_waves.inversion import Inversion
from modesplit.models.qg_waves.modes import Modes
from modesplit.models.qg_waves.parameters import terms_of
from modesplit.models.qg_waves.transforms import Derivative, Transforms
from modesplit.schemes.counted_work import count_work
from modesplit.settings import Settings
from modesplit.stepping.plain import PlainEquations
from modesplit.stepping.state import State

# The places of q, and of the real and the imaginary part of B, among a state's fields.
_Q, _REAL, _IMAGINARY = range(3)
# Each evaluation of the waves' products takes six transforms to the grid and two back.
_WAVE_TRANSFORMS = 8


class QgEquations(PlainEquations):
    """A state holds the amplitudes of q, and then of B's real and imaginary parts."""

    def __init__(self, settings: Settings, modes: Modes, column: Column, threads: int) -> None:
        self._modes, self._column = modes, column
        self.terms = terms = terms_of(settings)
        self.transforms = Transforms(modes, threads)
        self.inversion = Inversion(modes, column, self.transforms, settings.physics.f0, threads)
        # The factors that turn the amplitudes of ψ into those of u, v and ζ.
        self.of_stream = {"u": -1j * modes.ky, "v": 1j * modes.kx, "vorticity": -modes.squared}
        stiff = Dissipation(settings, modes, column, threads) if terms.dissipation else None
        shape = len(terms.stepped) * modes.levels, modes.points
        super().__init__(settings.time, shape, stiff, threads=threads)

    def set_rate(self, centre: State, lagged: State, rate: np.ndarray) -> None:
        terms, values, rates = self.terms, centre.values, self._modes.spectra(rate)
        stream = self.inversion.stream_function(values, terms.feedback)
        if not terms.nonlinear:
            rate[:] = 0
        else:
            self._set_products(values, stream, rates)
        self._add_background(self._modes.spectra(values), stream, rates)
        if not terms.eddies_evolve:
            rates[_Q] = 0
        if terms.dispersion:
            real, imaginary = self.inversion.dispersion(values)
            rates[_REAL] += imaginary
            rates[_IMAGINARY] -= real

    def _set_products(self, values: np.ndarray, stream: np.ndarray, rates: np.ndarray) -> None:
        """rates = −J(ψ, q) and −J(ψ, B) − (i/2) ζB, by the pseudo-spectral method."""
        terms, inversion, transforms = self.terms, self.inversion, self.transforms
        names = ("u", "v", "vorticity") if terms.waves else ("u", "v")
        wanted: list[Derivative] = [(self.of_stream[name], stream) for name in names]
        if terms.eddies_evolve:
            q = self._modes.spectra(values)[_Q]
            wanted += [(inversion.along_x, q), (inversion.along_y, q)]
        count_work("transform", len(wanted) + terms.eddies_evolve + _WAVE_TRANSFORMS * terms.waves)
        for slab, kept in zip(transforms.slabs, inversion.waves_on_slabs, strict=True):
            flow = transforms.to_grid(wanted, slab)
            if terms.eddies_evolve:
                formed = products.multiply(products.advect_vorticity, flow, results=1)
                transforms.to_modes(formed, slab, rates[:_REAL])
            if terms.waves:
                waves = kept if terms.feedback else inversion.waves_on(values, slab)
                formed = products.multiply(products.advect_and_refract, flow, waves, results=2)
                transforms.to_modes(formed, slab, rates[_REAL:])

    def _add_background(self, fields: np.ndarray, stream: np.ndarray, rates: np.ndarray) -> None:
        """Add −U ∂/∂x of every field, and −(β − LU) ∂ψ/∂x to the rate of q."""
        column, along_x = self._column, self.inversion.along_x
        for slab in self.transforms.slabs:
            if (current := column.current[slab, None, None]).any():
                rates[:, slab] -= current * along_x * fields[:, slab]
            if (gradient := column.vorticity_gradient[slab, None, None]).any():
                rates[_Q, slab] -= gradient * along_x * stream[slab]
