"""The tide outside the open edges, as a sum of constituents."""

import numpy as np

from modesplit.models.ocean.boundaries.edge_points import EdgePoints
from modesplit.models.ocean.initial.setup import OceanSetup
from modesplit.models.ocean.initial.start import evaluate
from modesplit.settings import Settings

FIELDS = ("eta", "u", "v")


class OutsideTide:
    """Each constituent is Re(Z exp(-iωt)), with a complex amplitude Z = A exp(i phase)."""

    def __init__(self, settings: Settings, setup: OceanSetup, points: EdgePoints) -> None:
        periods, amplitudes = _uniform(settings, setup, points)
        self._frequencies = 2 * np.pi / periods
        self._ramp = settings.tides.ramp_for(periods.max())
        self._parts = np.concatenate([amplitudes.real, amplitudes.imag])

    def at(self, times: np.ndarray) -> np.ndarray:
        """The surface and the depth-mean u and v, as [time, field, point]."""
        angles = times[:, None] * self._frequencies
        weights = np.concatenate([np.cos(angles), np.sin(angles)], axis=1)
        if self._ramp and times.min() < self._ramp:
            weights *= (1 - np.cos(np.pi * (times[:, None] / self._ramp).clip(0, 1))) / 2
        # A matrix product would round differently with the number of a rank's points.
        total = weights[:, 0, None, None] * self._parts[0]
        for weight, part in zip(weights.T[1:], self._parts[1:], strict=True):
            total += weight[:, None, None] * part
        return np.asarray(total)


def _uniform(
    settings: Settings, setup: OceanSetup, points: EdgePoints
) -> tuple[np.ndarray, np.ndarray]:
    """The periods, and the amplitudes as [constituent, field, point]."""
    tides = settings.tides.constituents
    amplitudes = np.zeros((len(tides), len(FIELDS), points.count), complex)
    for own, tide in zip(amplitudes, tides, strict=True):
        for name, pattern in setup.tide_pattern(tide.seconds).items():
            real, imaginary = (
                evaluate(points.geometry, name, lambda at, p=part, f=pattern: p(f(at)), True)  # type: ignore[misc]
                for part in (np.real, np.imag)
            )
            own[FIELDS.index(name)] = points.take(name, real) + 1j * points.take(name, imaginary)
        own *= (tide.amplitude or 0.0) * np.exp(1j * np.radians(tide.phase))
    return np.array([tide.seconds for tide in tides]), amplitudes
