"""The tide outside the open edges, as a sum of constituents."""

import numpy as np

from modesplit.models.ocean.boundaries.edge_points import EdgePoints
from modesplit.models.ocean.initial.setup import OceanSetup
from modesplit.settings import Settings
from modesplit.settings.coastal.tides import importance, name_of_period
from modesplit.statistics.harmonics import Constituents, complex_amplitude

_FIELDS = ("eta", "u", "v")


class OutsideTide:
    """Each constituent is Re(Z exp(-iωt)), with a complex amplitude Z = A exp(i phase)."""

    def __init__(self, settings: Settings, setup: OceanSetup, points: EdgePoints) -> None:
        if settings.tides.file is None:
            periods, self._lead = (
                np.array([own.seconds for own in settings.tides.constituents]),
                0.0,
            )
            amplitudes = _uniform(settings, setup, points)
        else:
            periods, self._lead, amplitudes = _from_file(settings, points)
        self._frequencies = 2 * np.pi / periods
        self._ramp = settings.tides.ramp_for(periods.max())
        self._parts = np.concatenate([amplitudes.real, amplitudes.imag])

    def at(self, times: np.ndarray) -> np.ndarray:
        """The surface and the depth-mean u and v, as [time, field, point]."""
        angles = (times[:, None] + self._lead) * self._frequencies
        weights = np.concatenate([np.cos(angles), np.sin(angles)], axis=1)
        if self._ramp and times.min() < self._ramp:
            weights *= (1 - np.cos(np.pi * (times[:, None] / self._ramp).clip(0, 1))) / 2
        # A matrix product would round differently with the number of a rank's points.
        return np.asarray((weights[:, :, None, None] * self._parts).sum(axis=1))


def constituents_of(settings: Settings, areas: np.ndarray) -> Constituents:
    """What the harmonic analysis of a run with a tide looks for."""
    tides = settings.tides
    if tides.file is None:
        ordered = sorted(tides.constituents, key=lambda tide: -(tide.amplitude or 0.0))
        periods, lead = np.array([tide.seconds for tide in ordered]), 0.0
    else:
        from modesplit.io.data.outside.tide_table import tide_table

        table = tide_table(settings)
        periods, lead = np.array(sorted(table.periods, key=importance)), table.lead
    start = tides.ramp_for(periods.max()) if tides.analysis_start is None else tides.analysis_start
    names = [*map(name_of_period, periods)]
    return Constituents(names, periods, lead, start, settings.time.end, areas)


def _uniform(settings: Settings, setup: OceanSetup, points: EdgePoints) -> np.ndarray:
    """The amplitudes as [constituent, field, point]."""
    tides = settings.tides.constituents
    amplitudes = np.zeros((len(tides), len(_FIELDS), points.count), complex)
    for own, tide in zip(amplitudes, tides, strict=True):
        size = complex_amplitude(np.array(tide.amplitude), np.array(tide.phase))
        for name, pattern in setup.tide_pattern(tide.seconds).items():
            own[_FIELDS.index(name)] = size * np.asarray(pattern(points.places(name)))
    return amplitudes


def _from_file(settings: Settings, points: EdgePoints) -> tuple[np.ndarray, float, np.ndarray]:
    """The periods, the run's start after the time of zero phase, and the amplitudes."""
    from modesplit.io.data.outside.tide_fields import read_tides
    from modesplit.models.ocean.boundaries.outside_file import target_near_edges

    mesh = points.geometry.mesh
    table, fields = read_tides(settings, target_near_edges(points))

    def at_faces(values: np.ndarray) -> np.ndarray:
        return points.at_faces(mesh.padded(values, len(values)))

    eta, east, north = (
        at_faces(fields[name].real) + 1j * at_faces(fields[name].imag)
        if name in fields
        else np.zeros((len(table.periods), points.count))
        for name in _FIELDS
    )
    angle = points.take("eta", mesh.padded(mesh.angle()))
    cosine, sine = np.cos(angle), np.sin(angle)
    turned = east * cosine + north * sine, north * cosine - east * sine
    return table.periods, table.lead, np.stack([eta, *turned], axis=1)
