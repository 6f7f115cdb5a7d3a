"""The gravest Rossby mode of the linear shallow-water equations in a channel on a β-plane.

With every field proportional to exp i(kx − ωt), and v = 0 on the walls,

    −v'' + (f²/c²) v = λ v,        ω²/c² − k² − βk/ω = λ,
    p = i c² (k f v − ω v') / (ω² − c²k²),        u = (k p + i f v) / ω.
"""

from collections.abc import Callable

import numpy as np

from modesplit.cases.waves.shallow_water import Pattern
from modesplit.models.ocean.initial.setup import Points
from modesplit.settings import Settings

_SINES = 96  # Their amplitudes fall as the fifth power of their number.


class RossbyMode:
    """Found as a sine series across the channel, whatever the model's grid."""

    def __init__(self, settings: Settings, speed: float, wavenumber: float) -> None:
        width, beta = settings.domain.ly, settings.physics.beta
        self._speed, self._wavenumber = speed, wavenumber
        self._coriolis = np.polynomial.Polynomial([settings.physics.f0, beta])
        self._across = np.pi / width * np.arange(1, _SINES + 1)

        nodes, weights = np.polynomial.legendre.leggauss(3 * _SINES)
        y = width * (1 + nodes) / 2
        sines = np.sin(np.outer(self._across, y))
        rotation = (sines * weights * (self._coriolis(y) / speed) ** 2) @ sines.T
        eigenvalues, vectors = np.linalg.eigh(np.diag(self._across**2) + rotation)
        self._amplitudes = vectors[:, 0] * np.sign(vectors[0, 0])

        cubic = [1 / speed**2, 0, -(wavenumber**2 + eigenvalues[0]), -beta * wavenumber]
        self.frequency = float(np.sort(np.roots(cubic).real)[1])  # Between the two gravity waves.
        pressure = self._profiles(y)[0]
        self._peak = pressure[np.abs(pressure).argmax()]

    def pattern(self, time: float) -> Pattern:
        """The mode at a time, with a pressure that peaks at 1."""

        def field(index: int) -> Callable[[Points], np.ndarray]:
            def values(at: Points) -> np.ndarray:
                turn = np.exp(1j * (self._wavenumber * at.x - self.frequency * time))
                return (self._profiles(at.y)[index] / self._peak * turn).real

            return values

        return Pattern(field(0), field(1), field(2))

    def _profiles(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The complex amplitudes of p, u and v."""
        speed, k, frequency, f = self._speed, self._wavenumber, self.frequency, self._coriolis(y)
        phases = np.multiply.outer(y, self._across)
        v = np.sin(phases) @ self._amplitudes
        slope = np.cos(phases) @ (self._across * self._amplitudes)
        factor = 1j / (frequency**2 - (speed * k) ** 2)
        pressure = factor * speed**2 * (k * f * v - frequency * slope)
        return pressure, factor * (frequency * f * v - speed**2 * k * slope), v
