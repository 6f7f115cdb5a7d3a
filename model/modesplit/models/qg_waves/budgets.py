"""Energies, enstrophy and wave action, from the amplitudes by Parseval's theorem."""

import numpy as np

from modesplit.models.qg_waves.column import Column
from modesplit.models.qg_waves.equations import QgEquations
from modesplit.models.qg_waves.modes import Modes
from modesplit.settings import Settings


class Budgets:
    """The integrals of a state. Each method takes the state's rows."""

    def __init__(
        self, settings: Settings, modes: Modes, column: Column, equations: QgEquations
    ) -> None:
        self._modes, self._column, self._team = modes, column, modes.block.team
        self._inversion, self._terms = equations.inversion, equations.terms
        domain, self._rotation = settings.domain, settings.physics.f0
        self._volume = domain.lx * domain.ly * domain.depth
        self._mass = settings.physics.rho0 * self._volume

    def series(self, values: np.ndarray) -> dict[str, float]:
        """Integrals over the domain. The waves' potential energy is ¼ρ₀ Re(B*∇²A)."""
        fields = self._modes.spectra(values)
        kinetic, potential = map(self._total, self._eddy_energies(values))
        found = {
            "energy": self._mass * (kinetic + potential),
            "kinetic_energy": self._mass * kinetic,
            "potential_energy": self._mass * potential,
            "enstrophy": self._volume * self._total(self._half_product(fields[:1], fields[:1])),
        }
        if self._terms.waves:
            waves = fields[1:]
            dispersion = self._inversion.dispersion(values) if self._terms.dispersion else 0 * waves
            action, energy = (
                self._total(self._half_product(waves, y)) for y in (waves, dispersion)
            )
            found["wave_action"] = self._mass * action / abs(self._rotation)
            found["wave_potential_energy"] = self._mass * energy / self._rotation
        return found

    def spectrum(self, values: np.ndarray, of_waves: bool) -> np.ndarray:
        """The eddies' energy, or ½ρ₀|B|², in each shell of horizontal wavenumber."""
        modes, waves = self._modes, self._modes.spectra(values)[1:]
        energy = self._half_product(waves, waves) if of_waves else sum(self._eddy_energies(values))
        shells = np.bincount(modes.shell_of.ravel(), np.ravel(energy), len(modes.shells))
        return np.asarray(self._mass * self._team.sum(shells))

    def rough_energies(self, values: np.ndarray) -> tuple[float, float]:
        """Estimate the eddies' and the waves' energy per unit mass.

        qʷ is not taken out of q, so no Fourier transform is needed.
        """
        fields = self._modes.spectra(values)
        stream = self._inversion.stream_function(values, feedback=False)
        eddies = abs(self._total(self._half_product(stream[None], fields[:1])))
        return eddies, self._total(self._half_product(fields[1:], fields[1:]))

    def _eddy_energies(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """½|∇ψ|² and ½(f²/N²)(∂ψ/∂z)², by mode."""
        stream = self._inversion.stream_function(values, self._terms.feedback)[None]
        steps = np.diff(stream, axis=1)
        weights = (self._column.shares * self._column.stretching.below)[:-1]
        kinetic = self._modes.squared * self._half_product(stream, stream)
        return kinetic, self._half_product(steps, steps, weights)

    def _half_product(
        self, first: np.ndarray, second: np.ndarray, weights: np.ndarray | None = None
    ) -> np.ndarray:
        """Each mode's part in the domain's mean of half a product, summed over the fields."""
        weights = self._column.shares if weights is None else weights
        parts = np.einsum("k,fkji,fkji->ji", weights, first.view(float), second.view(float))
        return np.asarray(self._modes.multiplicity * (parts[:, ::2] + parts[:, 1::2]) / 2)

    def _total(self, by_mode: np.ndarray) -> float:
        return float(self._team.sum(by_mode.sum()))
