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


class QgEquations(PlainEquations):
    """A state holds the amplitudes of q, and then of B's real and imaginary parts."""

    def __init__(self, settings: Settings, modes: Modes, column: Column, threads: int) -> None:
        self._modes, self._column = modes, column
        self.terms = terms = terms_of(settings)
        self.transforms = Transforms(modes, threads)
        self.inversion = Inversion(modes, column, self.transforms, settings.physics.f0, threads)
        # What turns ψ into u, v and ζ.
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
            rates[0] = 0
        if terms.dispersion:
            real, imaginary = self.inversion.turning(values)
            rates[1] += imaginary
            rates[2] -= real

    def _set_products(self, values: np.ndarray, stream: np.ndarray, rates: np.ndarray) -> None:
        terms, inversion, transforms = self.terms, self.inversion, self.transforms
        names = ("u", "v", "vorticity") if terms.waves else ("u", "v")
        wanted: list[Derivative] = [(self.of_stream[name], stream) for name in names]
        if terms.eddies_evolve:
            q = self._modes.spectra(values)[0]
            wanted += [(inversion.along_x, q), (inversion.along_y, q)]
        count_work("transform", len(wanted) + terms.eddies_evolve + 8 * terms.waves)
        for slab, kept in zip(transforms.slabs, inversion.waves_on_slabs, strict=True):
            flow = transforms.to_grid(wanted, slab)
            if terms.eddies_evolve:
                formed = products.multiply(products.advect_vorticity, 1, flow)
                transforms.to_modes(formed, slab, rates[:1])
            if terms.waves:
                waves = kept if terms.feedback else inversion.waves_on(values, slab)
                formed = products.multiply(products.advect_and_refract, 2, flow, waves)
                transforms.to_modes(formed, slab, rates[1:])

    def _add_background(self, fields: np.ndarray, stream: np.ndarray, rates: np.ndarray) -> None:
        column, along_x = self._column, self.inversion.along_x
        for slab in self.transforms.slabs:
            if (current := column.current[slab, None, None]).any():
                rates[:, slab] -= current * along_x * fields[:, slab]
            if (gradient := column.vorticity_gradient[slab, None, None]).any():
                rates[0, slab] -= gradient * along_x * stream[slab]
