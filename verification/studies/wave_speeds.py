"""Rossby and internal waves travel at the speeds of theory."""

import itertools
import math
from dataclasses import dataclass, field

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from modesplit.cases.waves.rossby_mode import RossbyMode
from modesplit.runs.comparison import distances
from verification.definitions import Changes, Finding, Histories, Study, settings_of
from verification.drawing import EXPECTED, KILOMETRE, draw_contours, draw_convergence, draw_field
from verification.measures import DAY, SECOND_ORDER, exact_field, least_order, phase_speed


@dataclass
class RossbyWave(Study):
    """One period of the channel's gravest mode."""

    case = "rossby_wave"
    figure_height = 3.8
    rows: int = 64
    days: int = 24

    def runs(self) -> dict[str, Changes]:
        grid = {"grid.nx": 2 * self.rows, "grid.ny": self.rows}
        output = {"output.interval": DAY, "output.variables": ["eta"]}
        return {"wave": {**grid, **output, "time.end": self.days * DAY}}

    def measure(self, histories: Histories) -> list[Finding]:
        history = histories["wave"]
        settings = settings_of(history)
        wavenumber = 2 * math.pi / settings.domain.lx
        speed = math.sqrt(settings.physics.gravity * settings.domain.depth)
        expected = RossbyMode(settings, speed, wavenumber).frequency / wavenumber
        return [_speed_error("Phase speed", history.eta.mean("y"), expected)]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        above, below = figure.subplots(2)
        history = histories["wave"]
        eta, exact = history.eta.isel(time=-1), exact_field(history, "eta")
        draw_field(above, eta, f"η (m) after {self.days} days; lines: exact")
        draw_contours(above, exact)
        draw_field(below, 1e3 * (eta - exact), "η less the exact η (mm)")


@dataclass
class InternalWave(Study):
    """The split model's order in time, from the distances between runs that halve the step."""

    case = "internal_wave"
    figure_height = 2.4
    steps: tuple[int, ...] = (1200, 600, 300, 150)
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        shared = {"time.filter": "none", "output.interval": "6 h", **self.changes}
        return {f"{dt}s": {"time.dt": dt, **shared} for dt in self.steps}

    def measure(self, histories: Histories) -> list[Finding]:
        history = histories[f"{self.steps[-1]}s"]
        settings = settings_of(history)
        top, bottom = (
            settings.value(f"parameters.{end}_temperature") for end in ("surface", "bottom")
        )
        buoyancy = settings.physics.gravity * settings.physics.thermal_expansion * (top - bottom)
        expected = math.sqrt(buoyancy * settings.domain.depth) / math.pi
        order = least_order(_gaps(histories))
        return [
            _speed_error("Speed against NH/π", _mid_depth(history.temperature), expected),
            Finding("Lowest order in time", order, least=SECOND_ORDER),
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        left, right = figure.subplots(1, 2)
        _draw_wave(left, histories[f"{self.steps[-1]}s"])
        draw_convergence(right, self.steps[:-1], _gaps(histories), "Δt (s)")


def _speed_error(name: str, line: xr.DataArray, expected: float) -> Finding:
    return Finding(f"{name}, error in %", 100 * (phase_speed(line) / expected - 1), -1, 1)


def _mid_depth(values: xr.DataArray) -> xr.DataArray:
    return values.isel(z=values.sizes["z"] // 2, y=0)


def _gaps(histories: Histories) -> list[float]:
    return [distances(*pair)["error"].value for pair in itertools.pairwise(histories.values())]


def _draw_wave(axes: Axes, history: xr.Dataset) -> None:
    measured = _mid_depth(history.temperature.isel(time=-1))
    exact, x = _mid_depth(exact_field(history, "temperature")), history.x / KILOMETRE
    axes.plot(x, 1e3 * (measured - exact.mean()), "o", markersize=2.5, label="measured")
    axes.plot(x, 1e3 * (exact - exact.mean()), label="exact", **EXPECTED)
    axes.set(xlabel="x (km)", ylabel="anomaly at mid-depth (mK)")
    axes.legend()
