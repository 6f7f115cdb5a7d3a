"""The flow that each vertical grid's pressure gradient makes out of nothing."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from modesplit.settings import Settings
from verification.definitions import Changes, Finding, Histories, Study, settings_of
from verification.drawing import EXPECTED, KILOMETRE
from verification.measures import DAY, speed

_CENTIMETRE = 1e-2
_SIGMA, _TRAPEZOIDAL = {"grid.vertical": "sigma"}, {"physics.pressure_gradient": "trapezoidal"}
# Each grid, and the most that it may reach in cm/s. 0.1 and 1.8 are the Omega model's peaks.
_GRIDS: dict[str, tuple[Changes, float]] = {
    "full_cells": ({"grid.minimum_fraction": 1}, 1e-8),
    "partial_cells": ({}, 0.1),
    "sigma": (_SIGMA, 1.8),
    "partial_cells_trapezoidal": (_TRAPEZOIDAL, 0.1),
    "sigma_trapezoidal": (_SIGMA | _TRAPEZOIDAL, 1.8),
}


@dataclass
class Seamount(Study):
    """The peak is over all places and all records."""

    case = "seamount"
    figure_height = 5.6
    grids: tuple[str, ...] = tuple(_GRIDS)
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        output = {"interval": "2 h", "variables": ["u", "v", "height"], "precision": "float32"}
        shared = {"output": output, "time": {"dt": 480, "filter": "ra"}, **self.changes}
        return {name: _GRIDS[name][0] | shared for name in self.grids}

    def measure(self, histories: Histories) -> list[Finding]:
        return [
            Finding(
                f"Peak speed, {_label(name)}, cm/s",
                _peaks(history).max(),
                most=_GRIDS[name][1],
                bound=trapezoidal_false_flow(settings_of(history)),
            )
            for name, history in histories.items()
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        *sections, series = figure.subplots(3, height_ratios=(2, 2, 3))
        for axes, name in zip(sections, ("partial_cells", "sigma"), strict=True):
            _draw_section(axes, histories[name].isel(time=-1))
            axes.set_title(f"Final speed (cm/s), {_label(name)}")
            series.axhline(_GRIDS[name][1], **EXPECTED)
        for name, history in histories.items():
            if name != "full_cells":
                series.semilogy(history.time[1:] / DAY, _peaks(history)[1:], label=_label(name))
        series.set(xlabel="time (days)", ylabel="peak speed (cm/s)", ylim=(3e-4, 20))
        series.legend(loc="lower center", ncols=2)


def trapezoidal_false_flow(settings: Settings) -> float | None:
    """The most, in cm/s, that the trapezoidal rule's truncation error explains; None if cubic.

    Over a height δ the rule misses the integral of the buoyancy b by b″δ³/12. Across a cell that is
    a false force F, which drives water at rest to at most 2F/|f|. On sigma layers δ is a layer's
    rise from one column to the next. With partial cells it is at most a layer's thickness, and b″
    is greatest at the summit.
    """
    physics, domain, grid = settings.physics, settings.domain, settings.grid
    if physics.pressure_gradient != "trapezoidal":
        return None
    height, width, contrast, scale = (
        settings.value(f"parameters.{name}")
        for name in ("height", "width", "density_contrast", "scale_depth")
    )
    spacing = domain.lx / grid.nx
    if grid.vertical == "sigma":
        bottom = domain.depth - height * np.exp(-((spacing * np.arange(grid.nx // 2) / width) ** 2))
        layers = np.outer((np.arange(grid.nz) + 0.5) / grid.nz, bottom)
        depth, rise = (layers[:, 1:] + layers[:, :-1]) / 2, np.diff(layers)
    else:
        depth, rise = np.array(domain.depth - height), np.array(domain.depth / grid.nz)
    curvature = physics.gravity * contrast / physics.rho0 / scale**2 * np.exp(-depth / scale)
    force = np.max(curvature * rise**3 / 12) / spacing
    return float(2 * force / abs(physics.f0)) / _CENTIMETRE


def _label(name: str) -> str:
    return name.replace("_trapezoidal", ", trapezoidal").replace("_", " ")


def _peaks(history: xr.Dataset) -> np.ndarray:
    return speed(history).values.max(axis=(1, 2, 3)) / _CENTIMETRE


def _draw_section(axes: Axes, state: xr.Dataset) -> None:
    middle = {"y": state.sizes["y"] // 2}
    heights = state.height[middle]
    water = speed(state)[middle].where(heights.notnull()) / _CENTIMETRE
    places = (state.x / KILOMETRE).broadcast_like(heights), heights.fillna(state.z)
    mesh = axes.pcolormesh(*places, water, cmap="YlOrRd", vmin=0, shading="gouraud")
    axes.figure.colorbar(mesh, ax=axes)
    axes.set(xlabel="x (km)", ylabel="z (m)", facecolor="0.6")
