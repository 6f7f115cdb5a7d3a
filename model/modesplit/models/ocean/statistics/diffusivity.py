"""Mixing, measured by the rise of the reference potential energy (Winters et al. 1995).

The rise is given as the vertical diffusivity that would cause it in the same water, after Griffies,
Pacanowski and Hallberg (2000). A term's share of it is found by applying that term alone for an
instant, and sorting the water again.
"""

import math

import numpy as np

from modesplit.io.history import Result
from modesplit.io.variables import Variable
from modesplit.models.ocean.diagnostics.sorting import Hypsometry
from modesplit.models.ocean.model import OceanModel
from modesplit.models.ocean.seawater import potential_buoyancy
from modesplit.models.ocean.statistics.explicit_tendencies import Tendencies, Water
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.statistics.gauges import Gauge, Moment, sampled
from modesplit.statistics.names import EFFECTIVE_DIFFUSIVITY, SPURIOUS_DIFFUSIVITY
from modesplit.statistics.running_means import Readings, Tally

# The readings: the energy, and how fast it is raised by the forcing, by the forcing with the
# explicit mixing, and by a vertical diffusivity of 1 m²/s. No field can have such a name.
_READINGS = _ENERGY, _FORCED, _EXPLAINED, _UNIT = tuple(
    f"sorted {name}" for name in ("energy", "forced", "explained", "unit")
)
# An instant changes no cell by more than this share of a tracer's range, in K or g/kg.
_INSTANT, _LEAST_RANGE = 1e-5, 1e-2
# Water whose buoyancy varies by less than this, in m/s², has only rounding errors to mix.
_LEAST_CONTRAST = {"float64": 1e-11, "float32": 1e-7}
_DESCRIPTIONS = {
    SPURIOUS_DIFFUSIVITY: "vertical diffusivity equivalent to the numerical mixing",
    EFFECTIVE_DIFFUSIVITY: "vertical diffusivity equivalent to numerical and explicit mixing",
}


class Diffusivity(Gauge):
    """NaN in a linear run, which does not carry its own density, and in unstratified water.

    It is NaN with open edges too, where the water that crosses them changes the sorted energy.
    """

    stocks = (_ENERGY,)

    def __init__(self, model: OceanModel) -> None:
        self._model, self._work = model, model.ingredients.work
        self.axes = dict.fromkeys(_READINGS, ())
        geometry = self._work.geometry
        self._hypsometry, self._team = Hypsometry(geometry), geometry.mesh.team
        wet = np.zeros((geometry.layers.count, geometry.mesh.size), bool)
        geometry.mesh.interior(wet)[...] = geometry.mesh.interior(geometry.layers.thickness) > 0
        self._wet = np.flatnonzero(wet)
        area = self._team.sum((geometry.area[0] * wet[0]).sum())
        self._least_rise = _LEAST_CONTRAST[self._work.precision] * area

    def read(self, moment: Moment) -> Readings:
        if self._work.linear or self._work.geometry.mesh.is_open:
            return dict.fromkeys(_READINGS, math.nan)
        settings, terms = self._work.settings, Tendencies(self._model, moment.state)
        physics, water, still = settings.physics, terms.water, np.zeros(())
        energy, vertical = self._energy(water), terms.vertical_diffusion()
        unit = self._rise(water, energy, Water(vertical, still))
        rates = terms.forcing(moment.time)
        forced = self._rise(water, energy, rates) if rates else 0.0
        rates = rates or Water(np.zeros_like(vertical), still)
        if (lateral := terms.lateral_mixing()) is not None:
            rates.tracers[...] += lateral
        if physics.convective_diffusivity:
            # Convection is over within a step, so its rate at an instant would be far too high.
            span = moment.dt * TimeScheme(settings.time).stepper.span * settings.time.tracer_steps
            mixed = terms.mixed_implicitly(water.plus(span, rates), span)
            explained = (self._energy(mixed) - energy) / span
        elif lateral is not None:
            rates.tracers[...] += physics.vertical_diffusivity * vertical
            explained = self._rise(water, energy, rates)
        else:
            explained = forced + physics.vertical_diffusivity * unit
        if (turbulent := terms.turbulent_mixing()) is not None:
            explained += self._rise(water, energy, Water(turbulent, still))
        return dict(zip(_READINGS, (energy, forced, explained, unit), strict=True))

    def results(self, tally: Tally) -> dict[str, Result]:
        unit = tally.means[_UNIT] if tally.means[_UNIT] > self._least_rise else math.nan
        results: dict[str, Result] = {}
        for name, known in ((SPURIOUS_DIFFUSIVITY, _EXPLAINED), (EFFECTIVE_DIFFUSIVITY, _FORCED)):
            rise = tally.means_in_parts(_ENERGY) - tally.means_in_parts(known)
            results |= sampled(name, rise / unit, Variable("m2 s-1", _DESCRIPTIONS[name]))
        return results

    def _energy(self, water: Water) -> float:
        """The reference potential energy per unit density, less that of water of density rho0."""
        temperature, *salinity = self._in_water(water.tracers)
        salt = salinity[0] if salinity else self._work.settings.physics.reference_salinity
        buoyancy = potential_buoyancy(self._work.water, temperature, salt)
        return -self._hypsometry.sorted_moment(buoyancy, water.volume.take(self._wet))

    def _rise(self, water: Water, energy: float, rates: Water) -> float:
        """How fast some rates raise the energy."""
        largest, fastest = self._team.largest, 0.0
        for values, rate in zip(*map(self._in_water, (water.tracers, rates.tracers)), strict=True):
            extent = max(largest(values) + largest(-values), _LEAST_RANGE)
            fastest = max(fastest, largest(np.abs(rate)) / extent)
        if rates.volume.ndim:
            growth = rates.volume.take(self._wet) / water.volume.take(self._wet)
            fastest = max(fastest, largest(np.abs(growth)))
        if not fastest:
            return 0.0
        return (self._energy(water.plus(_INSTANT / fastest, rates)) - energy) * fastest / _INSTANT

    def _in_water(self, tracers: np.ndarray) -> np.ndarray:
        return tracers.reshape(len(tracers), -1).take(self._wet, axis=1)
