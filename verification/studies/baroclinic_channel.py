"""The front breaks into eddies at each resolution, and nothing is lost on the way."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from matplotlib.figure import SubFigure

from verification.definitions import Changes, Finding, Histories, Study, configure, settings_of
from verification.drawing import KILOMETRE, draw_field
from verification.measures import DAY, ROUNDING, drift

_SECONDS_PER_KM = 300
_LONGEST_STEP = 1800
_SHOWN_RANGE = (11.8, 13.1)


@dataclass
class BaroclinicChannel(Study):
    """RA allows twice RAW's step, and a solve is cheaper than the finest grid's substeps."""

    case = "baroclinic_channel"
    figure_height = 4.8
    spacings_km: tuple[int, ...] = (10, 4, 1)
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        domain = configure(self.case, {}).domain
        return {
            f"{spacing}km": {
                "grid.nx": domain.lx / (spacing * KILOMETRE),
                "grid.ny": domain.ly / (spacing * KILOMETRE),
                "time": {"dt": min(_SECONDS_PER_KM * spacing, _LONGEST_STEP), "filter": "ra"},
                "free_surface.method": "semi_implicit",
                "output.interval": [2 * DAY, 10 * DAY, 20 * DAY],
                "output.series_interval": DAY / 2,
                "output.variables": ["temperature", "u", "v"],
                "output.precision": "float32",
                "checkpoint.interval": 2 * DAY,
                **self.changes,
            }
            for spacing in self.spacings_km
        }

    def measure(self, histories: Histories) -> list[Finding]:
        findings = [
            Finding(f"Eddies' share of kinetic energy, {spacing} km", _eddy_share(history), 0.1)
            for spacing, history in zip(self.spacings_km, histories.values(), strict=True)
        ]
        for name, series in (("Volume", "volume"), ("Heat", "heat_content")):
            worst = np.max([drift(history[series]) for history in histories.values()])
            findings.append(Finding(f"{name}, largest relative drift", worst, most=ROUNDING))
        return findings

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        panels = figure.subplots(1, len(histories), sharey=True, squeeze=False)[0]
        for axes, spacing in zip(panels, self.spacings_km, strict=True):
            surface = histories[f"{spacing}km"].temperature.isel(time=-1, z=0)
            title = f"T (°C), Δx = {spacing} km"
            draw_field(axes, surface, title, _SHOWN_RANGE, location="bottom")
            axes.label_outer()


def _eddy_share(history: xr.Dataset) -> float:
    """The share, at the end, of waves along the channel that break the meanders' symmetry."""
    energy = sum(
        (np.abs(np.fft.fft(history[name].isel(time=-1).values)) ** 2).sum(axis=(0, 1))
        for name in "uv"
    )
    cells = history.sizes["x"]
    waves = np.minimum(np.arange(cells), cells - np.arange(cells))
    asymmetric = waves % settings_of(history).value("parameters.waves_x") > 0
    return float(np.average(asymmetric, weights=energy))
