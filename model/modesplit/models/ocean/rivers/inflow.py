"""What the rivers add to the columns at their mouths.

A river of discharge Q enters every layer of its column in proportion to the layer's thickness. In
a column of area A and resting depth H, whose layers are stretched by s, it adds

    ∂η/∂t = Q / A        ∂(s q)/∂t = Q q_river / (A H)

So it drives no flow between the layers, and a thin layer is flushed no faster than a thick one.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.models.ocean.rivers.mouths import cell_of
from modesplit.models.ocean.rivers.series import series_of_rivers
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.models.ocean.state import OceanState

# The rivers' rows of the source rates, per unit area: the rain at the mouths, the rivers' water,
# that part of it which has the sea's own temperature, and the content of each tracer.
_RAIN, _WATER, _UNHEATED, _FIRST_CONTENT = range(4)
# A dry river keeps this discharge, in m³/s, so that its rates still tell what its water holds.
_TRICKLE = 1e-15


def river_rows(settings: Settings, tracers: int) -> int:
    """How many rows the rivers add to the source rates."""
    return _FIRST_CONTENT + tracers if settings.rivers else 0


class Rivers:
    """`points` are the mouths on this rank, halo included. Rivers may share one."""

    def __init__(self, settings: Settings, geometry: Geometry, tracers: Sequence[str]) -> None:
        cells = [cell_of(river, settings, geometry) for river in settings.rivers]
        with geometry.mesh.team.refusing_together():
            self._series = series_of_rivers(settings)
        self._tracers = list(tracers)
        self.steady = not any(np.ptp(own.values) for r in self._series for own in r.values())
        j, i = geometry.mesh.indices()
        wet = geometry.depth[0] > 0
        found = [np.flatnonzero((j == row) & (i == column) & wet) for row, column in cells]
        self.points = np.unique(np.concatenate(found))
        self._places = [self.points.searchsorted(own) for own in found]
        self._inverse_area = 1 / geometry.area[0, self.points]
        self._depth = geometry.depth[0, self.points]
        self._thickness = geometry.layers.every_level(geometry.layers.thickness)[:, self.points]
        self._per_depth = (self._thickness > 0) / self._depth
        self._rates = np.zeros((river_rows(settings, len(tracers)), len(self.points)))

    def extremes(self, name: str) -> list[float]:
        """The lowest and the highest value of a tracer in each river that sets it."""
        given = [own[name].values for own in self._series if name in own]
        absent = [0.0] * (name != "temperature" and len(given) < len(self._series))
        return [*absent, *(extreme(own) for own in given for extreme in (np.min, np.max))]

    def fill(self, time: float, fresh: np.ndarray, rows: np.ndarray) -> None:
        """Set the rivers' rows of the rates, and add their water to the `fresh` water's row."""
        rates = np.zeros_like(self._rates)
        for series, places in zip(self._series, self._places, strict=True):
            if len(places):
                held = [series[name].at(time) if name in series else 0 for name in self._tracers]
                shares = np.array([0.0, 1.0, "temperature" not in series, *held])
                rates[:, places] += max(series["discharge"].at(time), _TRICKLE) * shares[:, None]
        rates *= self._inverse_area
        rates[_RAIN] = fresh[self.points]
        rows[:, self.points] = rates
        fresh[self.points] += rates[_WATER]

    def take_share(self, rows: np.ndarray, inflow: np.ndarray) -> None:
        """Take the rivers' water out of a tendency's `inflow`, and leave that through the surface.

        Tracers that step by themselves see the mean inflow that moved the surface. The rivers'
        rates are scaled to it, so that a tracer which is the same in river and sea stays uniform.
        """
        rates = rows[:, self.points]
        self._rates[:] = rates * ((inflow[self.points] - rates[_RAIN]) / rates[_WATER])
        inflow[self.points] = rates[_RAIN]

    def add_to_tracer(
        self, index: int, sea: np.ndarray, rate: np.ndarray, supplying: np.ndarray
    ) -> None:
        """Add the share that was last taken to a tracer's rate, and count it."""
        gain = self._gain(self._rates, index, sea, self._rates[_UNHEATED])
        rate[:, self.points] += gain
        supplying[self.points] += self._over_depth(gain)

    def add_at_once(
        self,
        span: float,
        rows: np.ndarray,
        state: "OceanState",
        background: Sequence[np.ndarray] | None,
        supplied: np.ndarray,
    ) -> None:
        """Give its tracers to water that a state has just gained as if it were fresh.

        That water had the temperature of each layer, or of the `background` in a linear run.
        """
        rates, sea = span * rows[:, self.points], (background or state.tracers)[0]
        stretch = 1.0 if background else 1 + state.eta[0, self.points] / self._depth
        for index, tracer in enumerate(state.tracers):
            gain = self._gain(rates, index, sea, rates[_UNHEATED] - rates[_WATER])
            tracer[:, self.points] += gain / stretch
            supplied[index, self.points] += self._over_depth(gain)

    def add_to_water(
        self, rows: np.ndarray, tracers: np.ndarray, stretch: np.ndarray, rates: np.ndarray
    ) -> np.ndarray:
        """Add to the `rates` of the tracers themselves. Gives the rate of the mouths' thickness."""
        own = rows[:, self.points]
        growth = own[_WATER] * self._per_depth
        for index, tracer in enumerate(tracers):
            gain = self._gain(own, index, tracer, own[_UNHEATED]) - growth * tracer[:, self.points]
            rates[index][:, self.points] += gain / stretch[0, self.points]
        return np.asarray(growth * self._thickness)

    def _gain(
        self, rates: np.ndarray, index: int, sea: np.ndarray, at_sea_temperature: np.ndarray
    ) -> np.ndarray:
        content = rates[_FIRST_CONTENT + index]
        if index == 0:
            content = content + at_sea_temperature * sea[:, self.points]
        return np.asarray(content * self._per_depth)

    def _over_depth(self, gain: np.ndarray) -> np.ndarray:
        """The order of a plain sum would depend on how many mouths the rank has."""
        return np.asarray(np.cumsum(gain * self._thickness, axis=0)[-1])
