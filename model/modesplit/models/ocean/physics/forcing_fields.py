"""The surface fluxes at any time, from the case, the forcing file and the uniform settings."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.models.ocean.initial.setup import OceanSetup
from modesplit.models.ocean.initial.start import (
    evaluate,
    in_own_quantities,
    placed,
    resting_values,
    target_of,
)
from modesplit.models.ocean.rivers.inflow import Rivers, river_rows
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.io.data.forcing import ForcingField

# The rows of the source rates, and the variable on whose points each lies.
FLUXES = {
    "tau_x": "u",
    "tau_y": "v",
    "force_x": "u",
    "force_y": "v",
    "heat_flux": "eta",
    "freshwater_flux": "eta",
}
# The fresh water's row includes the rivers' water. Their own rows follow those of `FLUXES`.
HEAT, FRESH = (list(FLUXES).index(name) for name in ("heat_flux", "freshwater_flux"))
RIVER_ROWS = slice(len(FLUXES), None)
_IN_FILES = ("tau_x", "tau_y", "heat_flux", "freshwater_flux")
_RESTORING = ("restoring_rate", "target_temperature", "target_salinity")
# What a forcing file may hold, and the axis that each may have before y and x.
LEADING_AXES = dict.fromkeys(_IN_FILES, "time") | dict.fromkeys(_RESTORING, "z")
# A prime number of intervals, so that the samples do not all meet one phase of a cycle.
_SAMPLED_TIMES = 38


class ForcingFields:
    """Reads and checks the forcing.

    `active` names the fluxes that are ever given, and `supplied` adds the fields of restoring.
    """

    def __init__(self, settings: Settings, geometry: Geometry, setup: OceanSetup) -> None:
        self._geometry, self._setup = geometry, setup
        found = _read(settings, geometry)
        self._times = {name: field.times for name, field in found.items()}
        self.restoring = {
            name: evaluate(geometry, "temperature", field)
            for name, field in setup.restoring.items()
        } | {name: self._layered(found[name]) for name in _RESTORING if name in found}
        if any(name in found for name in _RESTORING[1:]):
            targets = {name: self.restoring[name] for name in _RESTORING[1:] if name in found}
            self.restoring |= in_own_quantities(settings, geometry, "forcing.file", targets)
        self._records = {name: self._stacked(name, found[name]) for name in FLUXES if name in found}
        self._uniform = _uniform_fluxes(settings, geometry)
        self.active = {*setup.forcing(0.0), *self._records, *self._uniform}
        self.supplied = self.active | self.restoring.keys()
        self.steady = setup.steady_forcing and all(
            len(each) == 1 for each in self._records.values()
        )
        self._spare = np.zeros(geometry.mesh.size)
        self.rivers, self.rows = None, len(FLUXES)
        if settings.rivers:
            tracers = list(resting_values(settings, setup))[3:]
            self.rivers = Rivers(settings, geometry, tracers)
            self.rows += river_rows(settings, len(tracers))
            self.active.add("rivers")
            self.steady = self.steady and self.rivers.steady

    def fill(self, time: float, rates: np.ndarray) -> None:
        """One row for each of `FLUXES`, and then the rivers'. Records are interpolated linearly."""
        case = self._setup.forcing(time)
        for rate, (name, variable) in zip(rates, FLUXES.items(), strict=False):
            if name not in self.active:
                continue
            rate[:] = self._uniform[name][0] if name in self._uniform else 0.0
            if name in self._records:
                for weight, record in self._bracket(time, name):
                    rate[:] += np.multiply(record, weight, out=self._spare)
            elif name in case:
                rate[:] += evaluate(self._geometry, variable, case[name], surface=True)[0]
        if self.rivers:
            if "freshwater_flux" not in self.active:
                rates[FRESH, self.rivers.points] = 0.0
            self.rivers.fill(time, rates[FRESH], rates[RIVER_ROWS])

    def envelope(self, name: str, end: float) -> tuple[np.ndarray, np.ndarray]:
        """Each column's least and greatest value of one flux, over a run of some length."""
        uniform = self._uniform[name][0] if name in self._uniform else np.zeros_like(self._spare)
        samples: Iterable[np.ndarray] = [np.zeros_like(uniform)]
        if name in self._records:
            samples = self._records[name]
        elif name in self._setup.forcing(0.0):
            times = np.linspace(0, end, 1 if self._setup.steady_forcing else _SAMPLED_TIMES)
            fields = (self._setup.forcing(time).get(name, 0.0) for time in times.tolist())
            samples = (evaluate(self._geometry, FLUXES[name], each, True)[0] for each in fields)
        least, greatest = np.full_like(uniform, np.inf), np.full_like(uniform, -np.inf)
        for sample in samples:
            least, greatest = np.minimum(least, sample), np.maximum(greatest, sample)
        return least + uniform, greatest + uniform

    def _bracket(self, time: float, name: str) -> list[tuple[float, np.ndarray]]:
        records, times = self._records[name], self._times[name]
        if len(records) == 1:
            return [(1.0, records[0])]
        later = min(max(int(times.searchsorted(time)), 1), len(times) - 1)
        first, last = times[later - 1], times[later]
        share = min(max((time - first) / (last - first), 0.0), 1.0)
        count = len(records)  # Records that repeat are held once.
        return [(1 - share, records[(later - 1) % count]), (share, records[later % count])]

    def _stacked(self, name: str, field: "ForcingField") -> np.ndarray:
        pieces = [
            placed(
                self._geometry,
                FLUXES[name],
                piece.values.reshape(-1, *piece.values.shape[-2:]),
                piece.dimensions,
                surface=True,
            )
            for piece in field.pieces
        ]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def _layered(self, steady: "ForcingField") -> np.ndarray:
        """A field given without z holds for every level."""
        (field,) = steady.pieces
        values = np.broadcast_to(
            field.values, (self._geometry.layers.count, *field.values.shape[-2:])
        )
        return placed(self._geometry, "temperature", values, field.dimensions)


def _uniform_fluxes(settings: Settings, geometry: Geometry) -> dict[str, np.ndarray]:
    """The settings' own fluxes. Their stress is eastward and northward, however the grid lies."""
    forcing, mesh = settings.forcing, geometry.mesh
    values = {name: getattr(forcing, name) for name in _IN_FILES if getattr(forcing, name)}
    if (stress := complex(forcing.tau_x, forcing.tau_y)) and mesh.angle(whole=True).any():
        at_u, at_v = (mesh.angle(geometry.horizontal_dimensions(name)) for name in "uv")
        values["tau_x"] = (stress * np.exp(-1j * at_u)).real
        values["tau_y"] = (stress * np.exp(-1j * at_v)).imag
    return {name: evaluate(geometry, FLUXES[name], own, True) for name, own in values.items()}


def _read(settings: Settings, geometry: Geometry) -> Mapping[str, "ForcingField"]:
    if settings.forcing.file is None:
        return {}
    from modesplit.io.data.forcing import read_forcing

    return read_forcing(settings, LEADING_AXES, target_of(geometry))
