"""The surface fluxes at any time, from the case, the forcing file and the uniform settings."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.ocean.setup import OceanSetup
from modesplit.ocean.start import evaluate, placed
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.io.inputs import InputField

# The rows of the source rates, and the variable on whose points each lies.
FLUXES = {
    "tau_x": "u",
    "tau_y": "v",
    "force_x": "u",
    "force_y": "v",
    "heat_flux": "eta",
    "freshwater_flux": "eta",
}
_IN_FILES = ("tau_x", "tau_y", "heat_flux", "freshwater_flux")
_RESTORING = ("restoring_rate", "target_temperature", "target_salinity")


class ForcingFields:
    """Reads and checks the forcing. `active` names the fluxes that are ever given."""

    def __init__(self, settings: Settings, geometry: Geometry, setup: OceanSetup) -> None:
        self._geometry, self._setup, forcing = geometry, setup, settings.forcing
        self._times, found = _read(settings, geometry)
        self.restoring = {
            name: evaluate(geometry, "temperature", field)
            for name, field in setup.restoring.items()
        } | {name: self._layered(found[name]) for name in _RESTORING if name in found}
        self._records = {name: self._stacked(name, found[name]) for name in FLUXES if name in found}
        self._uniform = {
            name: evaluate(geometry, FLUXES[name], getattr(forcing, name), surface=True)
            for name in _IN_FILES
            if getattr(forcing, name)
        }
        self.active = {*setup.forcing(0.0), *self._records, *self._uniform}
        self.steady = setup.steady_forcing and all(
            len(each) == 1 for each in self._records.values()
        )
        self._spare = np.zeros(geometry.mesh.size)

    def fill(self, time: float, rates: np.ndarray) -> None:
        """One row for each of `FLUXES`. Records are interpolated linearly."""
        case = self._setup.forcing(time)
        for rate, (name, variable) in zip(rates, FLUXES.items(), strict=True):
            if name not in self.active:
                continue
            rate[:] = self._uniform[name][0] if name in self._uniform else 0.0
            if name in self._records:
                for weight, record in self._bracket(time, self._records[name]):
                    rate[:] += np.multiply(record, weight, out=self._spare)
            elif name in case:
                rate[:] += evaluate(self._geometry, variable, case[name], surface=True)[0]

    def _bracket(self, time: float, records: np.ndarray) -> list[tuple[float, np.ndarray]]:
        if len(records) == 1:
            return [(1.0, records[0])]
        later = min(max(int(self._times.searchsorted(time)), 1), len(records) - 1)
        first, last = self._times[later - 1], self._times[later]
        share = min(max((time - first) / (last - first), 0.0), 1.0)
        return [(1 - share, records[later - 1]), (share, records[later])]

    def _stacked(self, name: str, field: "InputField") -> np.ndarray:
        records = field.values.reshape(-1, *field.values.shape[-2:])
        return placed(self._geometry, FLUXES[name], records, field.dimensions, surface=True)

    def _layered(self, field: "InputField") -> np.ndarray:
        """A field given without z holds for every level."""
        values = np.broadcast_to(
            field.values, (self._geometry.layers.count, *field.values.shape[-2:])
        )
        return placed(self._geometry, "temperature", values, field.dimensions)


def _read(settings: Settings, geometry: Geometry) -> tuple[np.ndarray, Mapping[str, "InputField"]]:
    if settings.forcing.file is None:
        return np.zeros(1), {}
    from modesplit.io.forcing import read_forcing

    mesh, layers = geometry.mesh, geometry.layers
    wet = mesh.with_ring(layers.every_level(layers.thickness > 0))
    wanted = dict.fromkeys(_IN_FILES, "time") | dict.fromkeys(_RESTORING, "z")
    return read_forcing(
        settings.forcing.file, wanted, geometry.axes, wet, settings.time.end, mesh.block
    )
