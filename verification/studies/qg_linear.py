"""Quasi-geostrophic waves grow and travel at the rates of theory."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.figure import SubFigure

from verification.definitions import Changes, Finding, Histories, SpectralStudy, settings_of
from verification.drawing import EXPECTED, draw_field
from verification.measures import DAY, HOUR, phase_speed

_FASTEST_SCALE, _FASTEST_GROWTH = 1.606, 0.3098  # kNH/f, and the rate in units of fΛ/N.
_DEFORMATION_RADIUS = 50e3  # NH/f, with the cases' defaults.


@dataclass
class Eady(SpectralStudy):
    """The fastest wave rises out of noise, which owes nothing to the theory's mode."""

    case = "eady"
    figure_height = 2.6
    scales: tuple[float, ...] = (0.4, 0.8, 1.2, 2.0, 2.3)
    levels: int = 32

    def runs(self) -> dict[str, Changes]:
        shared = {"grid": {"nx": 4, "ny": 1, "nz": self.levels}, "output.interval": "2 days"}
        noise = {"parameters.amplitude": 0, "perturbation.amplitude": 1e-12, "time.end": "120 days"}
        return {
            "noise": shared | noise,
            "mode": {"grid.nz": self.levels, "output.interval": "2 days"},
            **{
                f"{scale:g}": shared | {"domain.lx": 2 * math.pi * _DEFORMATION_RADIUS / scale}
                for scale in self.scales
            },
        }

    def measure(self, histories: Histories) -> list[Finding]:
        starts = {"mode": "the normal mode", "noise": "noise"}
        errors = {
            words: _growth(histories[name]) / _FASTEST_GROWTH for name, words in starts.items()
        }
        return [
            Finding(f"Growth of energy from {words}, error in %", 100 * (ratio - 1), -2, 2)
            for words, ratio in errors.items()
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        left, right = figure.subplots(1, 2)
        half = np.linspace(0.005, 1.3, 400)
        product = (1 / np.tanh(half) - half) * (half - np.tanh(half))
        rates = [_growth(histories[f"{scale:g}"]) for scale in self.scales]
        left.plot(self.scales, rates, "o", label="from the normal mode")
        left.plot(_FASTEST_SCALE, _growth(histories["noise"]), "s", label="from noise")
        left.plot(2 * half, np.sqrt(np.maximum(product, 0)), label="Eady", **EXPECTED)
        left.set(xlabel="kNH/f", ylabel="half the energy's growth rate (fΛ/N)")
        left.legend()
        draw_field(right, histories["mode"].v.isel(time=-1, y=0), "v (m/s) after 30 days")


@dataclass
class PlaneWave(SpectralStudy):
    """Near-inertial waves over a range of Burger numbers, and two vertical modes of Rossby wave."""

    case = "qg_plane_wave"
    figure_height = 2.6
    burger_numbers: tuple[float, ...] = (0.1, 0.4, 1.6, 6.4, 25.6)
    days: int = 400

    def runs(self) -> dict[str, Changes]:
        line = {"grid": {"nx": 4, "ny": 1}, "parameters.mode_x": 1, "parameters.mode_y": 0}
        inertial = {
            f"{number:g}": line
            | {"domain.lx": 2 * _DEFORMATION_RADIUS / math.sqrt(number), "output.interval": HOUR}
            for number in self.burger_numbers
        }
        rossby = {  # Slower than its phase: a steep Rossby wave is unstable.
            "parameters": {"waves": False, "flow_speed": 1e-3, "mode_x": 1},
            "physics.beta": 2e-11,
            "time": {"dt": "12 h", "end": self.days * DAY},
            "output.interval": "10 days",
        }
        return inertial | {f"rossby_{n}": rossby | {"parameters.mode_z": n} for n in (0, 1)}

    def measure(self, histories: Histories) -> list[Finding]:
        numbers = np.array(self.burger_numbers)
        errors = 100 * (self._frequencies(histories) / _inertial_frequency(numbers) - 1)
        worst = errors[np.abs(errors).argmax()]
        found = [Finding("Frequency against 2f Bu/(4 + Bu), worst error in %", worst, -1, 1)]
        for mode, name in enumerate(("Barotropic", "Baroclinic")):
            history = histories[f"rossby_{mode}"]
            error = 100 * (phase_speed(history.psi.isel(z=0, y=0)) / _rossby_speed(history) - 1)
            found.append(Finding(f"{name} Rossby wave's speed, error in %", error, -1, 1))
        return found

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        left, right = figure.subplots(1, 2)
        numbers = np.geomspace(0.05, 50)
        left.semilogx(self.burger_numbers, self._frequencies(histories), "o", label="measured")
        left.semilogx(numbers, _inertial_frequency(numbers), label="2Bu/(4 + Bu)", **EXPECTED)
        left.set(xlabel="Bu", ylabel="frequency above f, in units of f")
        left.legend()
        for mode, name in enumerate(("barotropic", "baroclinic")):
            history = histories[f"rossby_{mode}"]
            wave = np.fft.rfft(history.psi.isel(z=0, y=0).values)[:, 1]
            moved = -np.unwrap(np.angle(wave / wave[0])) * settings_of(history).domain.lx
            right.plot(history.time / DAY, moved / 2e3 / np.pi, "o", markersize=2.5, label=name)
            right.plot(history.time / DAY, _rossby_speed(history) * history.time / 1e3, **EXPECTED)
        right.set(xlabel="time (days)", ylabel="Rossby wave's eastward travel (km)")
        right.legend()

    def _frequencies(self, histories: Histories) -> np.ndarray:
        """In units of f."""
        found = []
        for history in (histories[f"{number:g}"] for number in self.burger_numbers):
            point = history[["wave_real", "wave_imaginary"]].isel(z=0, y=0, x=0)
            phase = np.unwrap(np.arctan2(point.wave_imaginary.values, point.wave_real.values))
            found.append(-np.polyfit(history.time, phase, 1)[0] / settings_of(history).physics.f0)
        return np.array(found)


def _growth(history: xr.Dataset) -> float:
    """Half the energy's rate in the run's last quarter, in units of fΛ/N."""
    settings, late = settings_of(history), history.energy[-(history.sizes["time"] // 4) :]
    unit = settings.physics.f0 * settings.value("parameters.shear")
    rate = np.polyfit(late.time, np.log(late), 1)[0] / 2
    return float(rate * settings.value("parameters.buoyancy_frequency") / unit)


def _inertial_frequency(burger_numbers: np.ndarray) -> np.ndarray:
    return 2 * burger_numbers / (4 + burger_numbers)


def _rossby_speed(history: xr.Dataset) -> float:
    settings = settings_of(history)
    horizontal = sum((2 * math.pi / side) ** 2 for side in (settings.domain.lx, settings.domain.ly))
    vertical = (math.pi * settings.value("parameters.mode_z") / _DEFORMATION_RADIUS) ** 2
    return float(-settings.physics.beta / (horizontal + vertical))
