"""The spun-up gyre matches an independent steady solution, with free slip and with none."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from matplotlib.figure import SubFigure

from modesplit.settings import Settings
from verification.definitions import Changes, Finding, Histories, Study, settings_of
from verification.drawing import EXPECTED, KILOMETRE, draw_contours, draw_field
from verification.steady_gyre import steady_stream_function

_SLIPS = {"free": "free slip", "no_slip": "no slip"}
_SVERDRUP = 1e6
_MOST_PERCENT = 5
_REFINEMENT = 2  # Of the steady solution's grid.


@dataclass
class MunkGyre(Study):
    """The basin's Rossby modes must have died away by the end."""

    case = "munk_gyre"
    figure_height = 4.4
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        output = {"output.variables": ["stream_function"]}
        return {slip: {"physics.slip": slip, **output, **self.changes} for slip in _SLIPS}

    def measure(self, histories: Histories) -> list[Finding]:
        findings = []
        for slip, name in _SLIPS.items():
            measured, steady = _measured_and_steady(histories[slip])
            error = measured.values - steady.values
            distance = 100 * np.linalg.norm(error) / np.linalg.norm(steady)
            largest = 100 * np.abs(error).max() / np.abs(steady.values).max()
            bound, label = corner_error(settings_of(histories[slip])), f"Stream function, {name}"
            findings += [
                Finding(f"{label}, L2 error in %", float(distance), most=_MOST_PERCENT),
                Finding(f"{label}, largest error in %", largest, most=_MOST_PERCENT, bound=bound),
            ]
        return findings

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        for (left, right), (slip, name) in zip(figure.subplots(2, 2), _SLIPS.items(), strict=True):
            measured, steady = (flow / _SVERDRUP for flow in _measured_and_steady(histories[slip]))
            draw_field(left, measured, f"ψ (Sv), {name}; lines: steady")
            draw_contours(left, steady, levels=np.arange(0.5, 4, 0.5))
            middle, x = {"y_f": measured.sizes["y_f"] // 2}, measured.x_f / KILOMETRE
            right.plot(x, measured[middle], "o", markersize=2, label="measured")
            right.plot(x, steady[middle], label="steady", **EXPECTED)
            right.set(xlabel="x (km)", ylabel="ψ at mid-basin (Sv)")
            right.legend()


def corner_error(settings: Settings) -> float | None:
    """The bound, in %, on the A grid's known error in the western corners with free slip.

    It is a truncation error of second order in a boundary current of width δ = (ν/β)^⅓, so its
    scale is (Δx/δ)². None for the other grid and for no slip, which have no such miss.
    """
    physics = settings.physics
    if (settings.grid.staggering, physics.slip) != ("A", "free"):
        return None
    width = (physics.horizontal_viscosity / physics.beta) ** (1 / 3)
    return 100 * (settings.domain.lx / settings.grid.nx / width) ** 2


def _measured_and_steady(history: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    settings = settings_of(history)
    cells = _REFINEMENT * settings.grid.nx, _REFINEMENT * settings.grid.ny
    steady = steady_stream_function(settings, *cells)[::_REFINEMENT, ::_REFINEMENT]
    return history.stream_function.isel(time=-1), steady
