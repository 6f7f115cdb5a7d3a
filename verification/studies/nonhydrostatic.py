"""Under a rigid lid, short waves, vortices, rolls and billows behave as theory says."""

import math
from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from matplotlib.figure import SubFigure
from scipy import ndimage

from modesplit.runs.comparison import distances
from verification.definitions import Changes, Finding, Histories, Study, settings_of
from verification.drawing import EXPECTED, draw_convergence
from verification.measures import ROUNDING, SECOND_ORDER, drift, least_order, wave_phase
from verification.studies.gravity_currents import front, gate_and_theory

_EQUATIONS = {"nonhydrostatic": False, "hydrostatic": True}
_CRITICAL_RAYLEIGH = 27 * math.pi**4 / 4
_INVERSION = 0.2  # Of the contrast between the two waters.


class LidStudy(Study):
    """A rigid lid needs the C grid."""

    staggerings = ("C",)
    figure_height = 2.6


@dataclass
class ShortInternalWave(LidStudy):
    """One period or more of waves whose k/m is each of the `ratios`."""

    case = "short_internal_wave"
    ratios: tuple[float, ...] = (0.25, 0.5, 1, 2, 4)
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        runs = {}
        for name, hydrostatic in _EQUATIONS.items():
            for ratio in self.ratios:
                slowness = 1 / ratio if hydrostatic else math.hypot(1, 1 / ratio)
                runs[f"{name}_{ratio:g}"] = {
                    "physics": {"hydrostatic": hydrostatic, "f0": 1e-3},
                    "domain.lx": 1000 / ratio,
                    "time": {"dt": 2 * slowness, "end": 1000 * slowness},
                    "output": {"interval": 100 * slowness, "variables": ["temperature"]},
                    **self.changes,
                }
        return runs

    def measure(self, histories: Histories) -> list[Finding]:
        findings = []
        for name, words in zip(_EQUATIONS, ("Frequency", "Hydrostatic frequency"), strict=True):
            errors = 100 * (self._frequencies(histories, name) / self._theory(histories, name) - 1)
            worst = errors[np.abs(errors).argmax()]
            findings.append(Finding(f"{words}, largest error in %", worst, -1, 1))
        return findings

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        axes, fine = figure.subplots(), np.linspace(0, max(self.ratios), 200)
        for name in _EQUATIONS:
            axes.plot(self.ratios, 1e3 * self._frequencies(histories, name), "o", label=name)
            axes.plot(fine, 1e3 * self._theory(histories, name, fine), **EXPECTED)
        axes.set(xlabel="k / m", ylabel="ω (1/1000 s)")
        axes.legend()

    def _frequencies(self, histories: Histories, name: str) -> np.ndarray:
        fields = (histories[f"{name}_{ratio:g}"].temperature for ratio in self.ratios)
        lines = (each.isel(z=each.sizes["z"] // 2, y=0) for each in fields)
        return np.array([np.polyfit(line.time, wave_phase(line), 1)[0] for line in lines])

    def _theory(
        self, histories: Histories, name: str, ratios: np.ndarray | None = None
    ) -> np.ndarray:
        """ω² = (N²k² + f²m²)/(k² + m²), where the hydrostatic equations lack the last k²."""
        settings = settings_of(next(iter(histories.values())))
        physics, squares = settings.physics, np.square(self.ratios if ratios is None else ratios)
        top, bottom = (settings.value(f"parameters.{e}_temperature") for e in ("surface", "bottom"))
        stability = physics.gravity * physics.thermal_expansion * (top - bottom)
        inertia = 1 if _EQUATIONS[name] else 1 + squares
        return np.sqrt((stability / settings.domain.depth * squares + physics.f0**2) / inertia)


@dataclass
class TaylorGreen(LidStudy):
    """Cells and steps are halved together, with AB2 of second order."""

    case = "taylor_green"
    levels: tuple[int, ...] = (8, 16, 32, 64)

    def runs(self) -> dict[str, Changes]:
        return {
            str(nz): {
                "grid": {"nx": 3 * nz // 2, "nz": nz},
                "time": {"dt": 16 / nz, "chi": 0, "end": 320},
                "output.interval": 16,
            }
            for nz in self.levels
        }

    def measure(self, histories: Histories) -> list[Finding]:
        divergence = max(map(_divergence, histories.values()))
        return [
            Finding("Lowest order", least_order(_errors(histories)), least=SECOND_ORDER),
            Finding("Divergence over |u|/Δx", divergence, most=ROUNDING),
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        left, right = figure.subplots(1, 2)
        history = histories[str(self.levels[-1])]
        settings, peak = settings_of(history), (history.w**2).mean(("z_f", "y", "x")) ** 0.5
        squared = (2 * math.pi / settings.domain.lx) ** 2 + (math.pi / settings.domain.depth) ** 2
        decay = np.exp(-settings.physics.horizontal_viscosity * squared * history.time)
        left.plot(history.time, peak / peak[0], "o", markersize=3, label="measured")
        left.plot(history.time, decay, label="exp(−ν(k² + m²)t)", **EXPECTED)
        left.set(xlabel="time (s)", ylabel="amplitude of w")
        left.legend()
        draw_convergence(right, [1 / nz for nz in self.levels], _errors(histories), "Δz / H")


@dataclass
class Convection(LidStudy):
    """The onset is where the growth of faint rolls, in the nonlinear equations, changes sign."""

    case = "convection"
    numbers: tuple[int, ...] = (600, 640, 680, 720)
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        shared = {"time.end": 400, "output": {"interval": 100, "variables": ["w"]}, **self.changes}
        return {str(n): {"parameters.rayleigh": n, **shared} for n in self.numbers}

    def measure(self, histories: Histories) -> list[Finding]:
        onset = np.interp(0, _growth_rates(histories), self.numbers, math.nan, math.nan)
        limits = 0.98 * _CRITICAL_RAYLEIGH, 1.02 * _CRITICAL_RAYLEIGH
        return [Finding("Rayleigh number at the onset", onset, *limits)]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        axes = figure.subplots()
        axes.plot(self.numbers, 1e3 * _growth_rates(histories), "o-", label="measured")
        axes.axvline(_CRITICAL_RAYLEIGH, label="27π⁴/4", **EXPECTED)
        axes.axhline(0, color="0.6", linewidth=0.5)
        axes.set(xlabel="Rayleigh number", ylabel="growth rate (1/1000 s)")
        axes.legend()


@dataclass
class Billows(LidStudy):
    """The hydrostatic run needs an adaptive step: w at its fronts is far larger."""

    case = "billows"
    figure_height = 3.4

    def runs(self) -> dict[str, Changes]:
        shared = {"time.end": 15, "output": {"interval": 5, "variables": ["temperature"]}}
        return {
            "nonhydrostatic": shared,
            "hydrostatic": shared | {"physics.hydrostatic": True, "time.courant": 0.3},
        }

    def measure(self, histories: Histories) -> list[Finding]:
        history = histories["nonhydrostatic"]
        gate, theory = gate_and_theory(history)
        heat = history.temperature.sum(("z", "y", "x"))
        return [
            Finding("Overturned stretches", _billows(history), least=2),
            Finding("The same if hydrostatic", _billows(histories["hydrostatic"]), most=0),
            Finding(
                "Front's way over √(g′H)t/2", (front(history) - gate) / (theory - gate), 0.9, 1
            ),
            Finding("Drift of heat", drift(heat), most=ROUNDING),
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        for axes, (name, history) in zip(figure.subplots(2), histories.items(), strict=True):
            section = history.temperature.isel(time=-1, y=0)
            mesh = axes.pcolormesh(section.x, section.z, section, cmap="RdBu_r")
            figure.colorbar(mesh, ax=axes)
            gate, theory = gate_and_theory(history)
            for kilometres in (theory, 2 * gate - theory):
                axes.axvline(1e3 * kilometres, **EXPECTED)
            title = f"T (°C) after {float(section.time):g} s, {name}"
            axes.set(title=title, xlabel="x (m)", ylabel="z (m)")


def _errors(histories: Histories) -> list[float]:
    return [distances(history, None)["error"].value for history in histories.values()]


def _divergence(history: xr.Dataset) -> float:
    """Of a periodic section with equal levels, whose lid and bottom let nothing through."""
    u, w = history.u.values, history.w.values.copy()
    w[:, [0, -1]] = 0
    dx, dz = (float(axis[1] - axis[0]) for axis in (history.x, history.z))
    divergence = (np.roll(u, -1, axis=-1) - u) / dx + np.diff(w, axis=1) / dz
    return float(np.abs(divergence).max() * dx / np.abs(u).max())


def _growth_rates(histories: Histories) -> np.ndarray:
    """Over the second half of each run."""
    peaks = [abs(history.w[2:]).max(("z_f", "y", "x")) for history in histories.values()]
    return np.array([np.polyfit(peak.time, np.log(peak), 1)[0] for peak in peaks])


def _billows(history: xr.Dataset) -> int:
    """The separate stretches of the tank in which clearly colder water lies above warmer."""
    start, end = history.temperature.values[[0, -1], :, 0]
    inversion = (end - np.minimum.accumulate(end)).max(axis=0)
    return ndimage.label(inversion > _INVERSION * np.ptp(start))[1]
