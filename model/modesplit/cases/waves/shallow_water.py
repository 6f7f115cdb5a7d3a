"""Solutions of the linear shallow-water equations, which each vertical mode obeys.

    u_t - f v = -p_x,    v_t + f u = -p_y,    p_t + c² (u_x + v_y) = 0

Each solution has a pressure of unit amplitude.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from modesplit.models.ocean.initial.setup import Points
from modesplit.settings import Settings

# A Gaussian and its spectrum are below round-off this many e-folding scales out: exp(-36).
_GAUSSIAN_REACH = 6.0


class Pattern(NamedTuple):
    """The horizontal structure of a solution at one time."""

    pressure: Callable[[Points], np.ndarray]
    u: Callable[[Points], np.ndarray]
    v: Callable[[Points], np.ndarray]


def plane_wave(settings: Settings, speed: float, waves: tuple[int, int], time: float) -> Pattern:
    """p = cos(kx x + ky y - ωt) with ω² = f² + c²K², given the wavelengths across x and y."""
    f = settings.physics.f0
    kx = 2 * math.pi * waves[0] / settings.domain.lx
    ky = 2 * math.pi * waves[1] / settings.domain.ly
    restoring = speed**2 * (kx**2 + ky**2)
    frequency = math.sqrt(f**2 + restoring)

    def wave(amplitude: complex) -> Callable[[Points], np.ndarray]:
        return lambda at: (amplitude * np.exp(1j * (kx * at.x + ky * at.y - frequency * time))).real

    return Pattern(
        pressure=wave(1),
        u=wave((frequency * kx + 1j * f * ky) / restoring),
        v=wave((frequency * ky - 1j * f * kx) / restoring),
    )


def check_resolved(settings: Settings, key: str, cells_key: str) -> Iterator[str]:
    """Refuse a number of wavelengths that the grid would alias into another."""
    waves, cells = settings.value(key), settings.value(cells_key)
    if 2 * abs(waves) > cells:
        yield f"{key}: {waves} needs {cells_key} of at least {2 * abs(waves)}, but it is {cells}"


def released_bump(settings: Settings, speed: float, width: float, time: float) -> Pattern:
    """p = exp(-r²/width²) about the centre of a periodic domain, released from rest.

    With S = sin(ωt)/ω and C = (1 - cos ωt)/ω², each Fourier component P of the start becomes
    p = (1 - c²K²C) P,   u = -S P_x - f C P_y,   v = -S P_y + f C P_x.
    """
    lx, ly, f = settings.domain.lx, settings.domain.ly, settings.physics.f0
    if time == 0:
        return Pattern(
            pressure=lambda at: _gaussian(at.x, lx, width) * _gaussian(at.y, ly, width),
            u=lambda at: np.zeros(()),
            v=lambda at: np.zeros(()),
        )
    along_x, along_y = _GaussianSeries.of(lx, width), _GaussianSeries.of(ly, width)
    restoring = speed**2 * np.add.outer(along_y.wavenumbers**2, along_x.wavenumbers**2)
    phase = np.sqrt(f**2 + restoring) * time
    sine = time * np.sinc(phase / np.pi)
    versine = 0.5 * (time * np.sinc(phase / (2 * np.pi))) ** 2

    def pressure(at: Points) -> np.ndarray:
        return along_y.terms(at.y) @ (1 - restoring * versine) @ along_x.terms(at.x).T

    def slopes(at: Points, weight_x: np.ndarray, weight_y: np.ndarray) -> np.ndarray:
        slope_x = along_y.terms(at.y) @ weight_x @ along_x.slopes(at.x).T
        slope_y = along_y.slopes(at.y) @ weight_y @ along_x.terms(at.x).T
        return slope_x + slope_y

    return Pattern(
        pressure=lambda at: pressure(_lattice_lines(at)),
        u=lambda at: slopes(_lattice_lines(at), -sine, -f * versine),
        v=lambda at: slopes(_lattice_lines(at), f * versine, -sine),
    )


def _lattice_lines(at: Points) -> Points:
    """The lattice's x and y as vectors, which turns a double Fourier sum into matrix products."""
    x, y = np.broadcast_arrays(np.atleast_2d(at.x), np.atleast_2d(at.y))
    first_level = (0,) * (x.ndim - 2)
    return Points(x[first_level][0, :], y[first_level][:, 0], at.z)


def _gaussian(position: np.ndarray, period: float, width: float) -> np.ndarray:
    """A Gaussian about the middle of a period, plus its periodic images, scaled to peak at 1."""
    count = math.ceil(_GAUSSIAN_REACH * width / period)
    images = period * np.arange(-count, count + 1)
    offsets = np.subtract.outer(position - period / 2, images)
    return np.exp(-((offsets / width) ** 2)).sum(axis=-1) / np.exp(-((images / width) ** 2)).sum()


class _GaussianSeries(NamedTuple):
    """The cosine series of `_gaussian`."""

    centre: float
    wavenumbers: np.ndarray
    amplitudes: np.ndarray

    @classmethod
    def of(cls, period: float, width: float) -> "_GaussianSeries":
        count = math.ceil(_GAUSSIAN_REACH * period / (math.pi * width))
        wavenumbers = 2 * np.pi / period * np.arange(count + 1)
        spectrum = np.where(wavenumbers > 0, 2, 1) * np.exp(-((wavenumbers * width / 2) ** 2))
        return cls(period / 2, wavenumbers, spectrum / spectrum.sum())

    def terms(self, positions: np.ndarray) -> np.ndarray:
        return self.amplitudes * np.cos(np.outer(positions - self.centre, self.wavenumbers))

    def slopes(self, positions: np.ndarray) -> np.ndarray:
        sines = np.sin(np.outer(positions - self.centre, self.wavenumbers))
        return -self.amplitudes * self.wavenumbers * sines
