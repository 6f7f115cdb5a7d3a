"""The linear adjustment converges to its modal solution, and shows the A grid's noise."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.figure import SubFigure

from modesplit.runs.comparison import distances
from verification.definitions import Changes, Finding, Histories, Study, settings_of
from verification.drawing import draw_contours, draw_convergence, draw_field
from verification.measures import SECOND_ORDER, exact_field, least_order

_COARSEST_CELLS = 32
# Each error, the time by which its waves have moved a few bump widths, and the coarsest step.
_MODES = {"error": ("6 h", 600), "barotropic_error": ("20 min", 20)}
_NARROW_BUMP = {
    "grid": {"nx": 32, "ny": 32, "nz": 4},
    "domain": {"lx": "250 km", "ly": "250 km"},
    "physics.linear": True,
    "parameters.bump_width": 250e3 / 64,
    "output": {"interval": "30 min", "variables": ["temperature"]},
}


@dataclass
class Adjustment(Study):
    """A wide bump on finer and finer grids, and a bump of one cell."""

    case = "geostrophic_adjustment"
    figure_height = 4.4
    refinements: tuple[int, ...] = (1, 2, 4)

    def runs(self) -> dict[str, Changes]:
        wide: dict[str, Changes] = {
            f"{error}_{factor}": {
                "grid.nx": _COARSEST_CELLS * factor,
                "grid.ny": _COARSEST_CELLS * factor,
                "grid.nz": 8 * factor,
                "physics.linear": True,
                "parameters.bump_width": "80 km",
                "time": {"dt": dt / factor, "end": end, "filter": "none"},
            }
            for error, (end, dt) in _MODES.items()
            for factor in self.refinements
        }
        return {**wide, "narrow": _NARROW_BUMP}

    def measure(self, histories: Histories) -> list[Finding]:
        slow, fast = (least_order(self._errors(histories, error)) for error in _MODES)
        stays = Finding(
            "Share of a near two-cell wave that stays", _share_kept(histories["narrow"])
        )
        noisy = settings_of(histories["narrow"]).grid.staggering == "A"
        return [
            Finding("Lowest order of the internal mode", slow, least=SECOND_ORDER),
            Finding("Lowest order of the surface mode", fast, least=SECOND_ORDER),
            stays._replace(least=0.5) if noisy else stays._replace(most=0.05),
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        (wide, narrow), (slow, fast) = figure.subplots(2, 2)
        finest = histories[f"error_{self.refinements[-1]}"]
        draw_field(wide, _anomaly(finest.temperature[-1]), "Wide bump (K); lines: exact")
        draw_contours(wide, _anomaly(exact_field(finest, "temperature")))
        draw_field(narrow, 1e3 * _anomaly(histories["narrow"].temperature[-1]), "Narrow bump (mK)")
        cell = settings_of(finest).domain.lx / _COARSEST_CELLS / 1e3
        spacings = [cell / factor for factor in self.refinements]
        for axes, error, mode in zip((slow, fast), _MODES, ("Internal", "Surface"), strict=True):
            draw_convergence(axes, spacings, self._errors(histories, error), "Δx (km)")
            axes.set_title(f"{mode} mode")

    def _errors(self, histories: Histories, error: str) -> list[float]:
        runs = (histories[f"{error}_{factor}"] for factor in self.refinements)
        return [distances(history, None)[error].value for history in runs]


def _share_kept(history: xr.Dataset) -> float:
    """A wave keeps the share f²/ω² of its start. Near two cells, ω tends to f only on A."""
    spectrum = np.fft.rfft2(history.temperature.isel(z=1).values)
    shortest = spectrum[:, 0, history.sizes["x"] // 2 - 1]
    return float(abs(shortest.mean() / shortest[0]))


def _anomaly(temperature: xr.DataArray) -> xr.DataArray:
    level = temperature.isel(z=temperature.sizes["z"] // 2)
    return level - level.mean()
