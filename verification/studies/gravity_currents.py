"""Fronts run at the right speed, make no new extremes, and mix more as viscosity falls."""

import math
from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from verification.definitions import Changes, Finding, Histories, Study, settings_of
from verification.drawing import EXPECTED, KILOMETRE, draw_field
from verification.measures import HOUR
from verification.sorted_state import reference_energy

_OVERSHOOT = 1e-10  # Rounding errors, summed over ten thousand stages.


@dataclass
class GravityCurrent(Study):
    """One run for each horizontal viscosity, from the highest to the lowest."""

    figure_height = 5.0
    viscosities: tuple[float, ...] = ()
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        output = {"interval": "30 min", "variables": ["eta", "temperature", "thickness"]}
        return {
            f"{value:g}": {"physics.horizontal_viscosity": value, "output": output, **self.changes}
            for value in self.viscosities
        }

    def measure(self, histories: Histories) -> list[Finding]:
        gaps = [
            _rise(history)[-1] / (reference_energy(history, -1) - reference_energy(history, 0)) - 1
            for history in histories.values()
        ]
        return [Finding("RPE rise against an independent sort", np.abs(gaps).max(), most=1e-6)]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        *sections, series = figure.subplots(3)
        for axes, viscosity in zip(sections, self.viscosities[:: len(histories) - 1], strict=True):
            history = histories[f"{viscosity:g}"]
            title = f"T (°C) after {float(history.time[-1]) / HOUR:g} h, ν = {viscosity:g} m²/s"
            draw_field(axes, history.temperature.isel(time=-1, y=0), title, _waters(history))
            self.annotate(axes, history)
        for label, history in histories.items():
            series.plot(history.time / HOUR, _rise(history), label=f"ν = {label}")
        series.set(xlabel="time (h)", ylabel="rise of RPE (J)")
        series.legend()

    def annotate(self, axes: Axes, history: xr.Dataset) -> None:
        """Mark on a section what theory expects."""


@dataclass
class LockExchange(GravityCurrent):
    case = "lock_exchange"
    viscosities: tuple[float, ...] = (100, 10, 1, 0.1)

    def measure(self, histories: Histories) -> list[Finding]:
        history = histories["10"]
        gate, theory = gate_and_theory(history)
        overshoot = np.max([_overshoot(each) for each in histories.values()])
        return [
            Finding("Front at ν = 10, km", front(history), gate + 0.9 * (theory - gate), theory),
            Finding("Temperature beyond its starting range, K", overshoot, most=_OVERSHOOT),
            _ordering(histories, self.viscosities),
            *super().measure(histories),
        ]

    def annotate(self, axes: Axes, history: xr.Dataset) -> None:
        gate, theory = gate_and_theory(history)
        for place in (theory, 2 * gate - theory):
            axes.axvline(place, **EXPECTED)


@dataclass
class Overflow(GravityCurrent):
    case = "overflow"
    viscosities: tuple[float, ...] = (1000, 100, 10, 1)

    def measure(self, histories: Histories) -> list[Finding]:
        """The last pair has grid Reynolds numbers in the hundreds, where mixing levels off."""
        *viscous, low, lowest = self.viscosities
        on_a_grid = settings_of(histories[f"{low:g}"]).grid.staggering == "A"
        last_three = viscous[-1], low, lowest
        gain = _ordering(histories, last_three[:2]).value
        bound = least_ratio_when_levelled(last_three, gain) if on_a_grid else None
        return [
            _ordering(histories, (*viscous, low)),
            _ordering(histories, (viscous[-1], lowest)),
            _ordering(histories, (low, lowest))._replace(bound=bound),
            *super().measure(histories),
        ]


def least_ratio_when_levelled(viscosities: tuple[float, float, float], gain: float) -> float:
    """How far below 1 the ratio of the mixing at the two lowest viscosities can lie.

    A viscosity that hardly acts is a small perturbation, whose effect is proportional to it. The
    last drop in viscosity then changes the mixing, either way, by no more per m²/s than did the
    drop before, which multiplied the mixing by `gain`.
    """
    high, low, lowest = viscosities
    return 1 - abs(gain - 1) * (low - lowest) / (high - low)


def _ordering(histories: Histories, viscosities: tuple[float, ...]) -> Finding:
    """The least ratio of a run's final rise in RPE to that at the viscosity before."""
    labels = [f"{viscosity:g}" for viscosity in viscosities]
    rises = np.array([_rise(histories[label])[-1] for label in labels])
    quantity = f"RPE rise, least ratio along ν = {', '.join(labels)}"
    return Finding(quantity, (rises[1:] / rises[:-1]).min(), least=1)


def _rise(history: xr.Dataset) -> np.ndarray:
    energy = history.reference_potential_energy.values
    return energy - energy[0]


def _waters(history: xr.Dataset) -> tuple[float, float]:
    settings = settings_of(history)
    cold, warm = (settings.value(f"parameters.{water}_temperature") for water in ("cold", "warm"))
    return cold, warm


def _overshoot(history: xr.Dataset) -> float:
    (cold, warm), temperature = _waters(history), history.temperature.values
    return float(np.maximum(cold - temperature, temperature - warm).max())


def gate_and_theory(history: xr.Dataset) -> tuple[float, float]:
    """Where in km the front starts, and where it would end at the lossless speed √(g′H)/2."""
    settings, (cold, warm) = settings_of(history), _waters(history)
    reduced_gravity = settings.physics.gravity * settings.physics.thermal_expansion * (warm - cold)
    travel = math.sqrt(reduced_gravity * settings.domain.depth) / 2 * settings.time.end
    gate = settings.value("parameters.gate")
    return gate / KILOMETRE, (gate + travel) / KILOMETRE


def front(history: xr.Dataset) -> float:
    """The easternmost place, in km, where the bottom water is halfway between the two."""
    bottom, middle = history.temperature.values[-1, -1, 0], np.mean(_waters(history))
    last = np.flatnonzero(bottom < middle)[-1]
    around = slice(last, last + 2)
    return float(np.interp(middle, bottom[around], history.x.values[around])) / KILOMETRE
