"""Hyperdiffusion and vertical diffusion, as a stiff term."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from modesplit.models.qg_waves import vertical
from modesplit.models.qg_waves.column import Column
from modesplit.models.qg_waves.modes import Modes, hyperdiffusion_rate
from modesplit.models.qg_waves.parameters import terms_of
from modesplit.schemes.counted_work import count_work
from modesplit.settings import Settings
from modesplit.stepping.stiff import StiffTerm, decay_factor


class Dissipation(StiffTerm):
    """−ν(−∇²)ⁿ + κ∂zz. The two commute, so the exact decay is one's times the other's."""

    def __init__(self, settings: Settings, modes: Modes, column: Column, threads: int) -> None:
        self._rows = slice(0 if terms_of(settings).eddies_evolve else modes.levels, None)
        self._rates = modes.as_row(np.asarray(hyperdiffusion_rate(settings, modes.squared)))
        self._coupling = column.coupling(settings.physics.vertical_diffusivity)
        self._mixes, self._weights = self._coupling.below.any(), np.sqrt(column.shares)
        self._tiling = vertical.column_tiling(modes, threads)
        self._decay: Callable[[float], np.ndarray] = lru_cache(maxsize=8)(
            lambda span: decay_factor(self._rates, span)
        )
        self._mixing: Callable[[float], np.ndarray] = lru_cache(maxsize=8)(self._mixing_over)

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        own, total = values[self._rows], result[self._rows]
        vertical.add_diffusion(self._tiling, self._coupling, self._rates, float(factor), own, total)

    def solve(self, factor: float, values: np.ndarray) -> None:
        """Backward Euler: (1/factor + νK²ⁿ − κ∂zz) y⁺ = y / factor."""
        own, gain = values[self._rows], np.full_like(self._rates, 1 / factor)
        count_work("solve", len(own) // len(self._weights))
        vertical.solve(self._tiling, self._coupling, gain + self._rates, gain, own, own)

    def evolve(self, span: float, values: np.ndarray, homogeneous: bool) -> None:
        if not span:
            return
        count_work("stiff")
        own = values[self._rows]
        np.multiply(own, self._decay(span), out=own)
        if self._mixes:
            vertical.mix_levels(self._tiling, self._mixing(span), own)

    @cached_property
    def _vertical_modes(self) -> tuple[np.ndarray, np.ndarray]:
        """Decay rates and shapes. Scaled by the roots of the thicknesses, κ∂zz is symmetric."""
        symmetric = self._weights[:, None] * self._coupling.of(np.diag(1 / self._weights))
        rates, shapes = np.linalg.eigh(-symmetric)
        rates[0] = 0.0  # The depth mean is kept.
        return rates, shapes

    def _mixing_over(self, span: float) -> np.ndarray:
        rates, shapes = self._vertical_modes
        symmetric = np.einsum("im,m,jm->ij", shapes, decay_factor(rates, span), shapes)
        return np.ascontiguousarray(symmetric * self._weights / self._weights[:, None])
