"""Bottom drag: a stress of ρ₀ (r + C|u|) u on the last wet cell of each column.

Over a rough bottom, C follows from the law of the wall, and the given C is its least value.
"""

import math
from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells, Component
from modesplit.grid.operators import mean_below
from modesplit.kernels import Frozen, Tile, callable_in_kernels, row, tiled
from modesplit.models.ocean.physics.wall_law import drag_coefficient
from modesplit.models.ocean.state import OceanMove, OceanState, part
from modesplit.models.ocean.workspace import Workspace

callable_in_kernels(drag_coefficient)

# A capped drag takes at most this share of the lowest cell's velocity in one step. The value is
# that of ROMS's LIMIT_BSTRESS, in ROMS/Nonlinear/set_vbc.F.
_LARGEST_SHARE = 0.75


class _Law(NamedTuple):
    """r and C, and the fastest rate in 1/s at which they may slow the lowest cell."""

    linear: float
    quadratic: float
    fastest: float


class BottomDrag:
    """The drag in x and y, in one of two forms.

    Vertical mixing takes `rates`, the stress per unit velocity r + C|u|, as its lower boundary
    condition. A drag that is stepped apart from it is given as the stress itself.
    """

    def __init__(
        self, work: Workspace, linear: float, quadratic: float, roughness: float = 0.0
    ) -> None:
        self._work, geometry = work, work.geometry
        # Over a rough bottom, C differs from point to point, and is folded into the speeds.
        self._linear, self._quadratic = linear, 1.0 if roughness else quadratic
        self._roughness, self._least = roughness, quadratic
        self.rates = work.zeros(2)
        self.rates += self._linear
        self.active = bool(self._linear or self._quadratic)
        self.parts = [part(self.rates, n) if self.active else work.nothing for n in range(2)]
        wet = [geometry.layers.total(cells.thickness > 0) for cells in geometry.velocity_cells]
        self._bottom = [geometry.mesh.compact(levels - 1) for levels in wet]

    def prepare(self, move: OceanMove, explicit: bool) -> None:
        """Set the rates: the move's own if explicit, and otherwise the mean across its span."""
        if not self._quadratic:
            return
        self._set_speeds(move.lagged, move.tendency.bottom_speed)
        self.rates.fill(self._linear)
        for weight, tendency in [(1.0, move.tendency)] if explicit else move.terms:
            self._work.add(self.rates, weight * self._quadratic, tendency.bottom_speed, self.rates)
        np.maximum(self.rates, 0.0, out=self.rates)

    def set_stress(self, state: OceanState, step: float | None, stress: np.ndarray) -> None:
        """stress = a state's (r + C|u|) u over the layers' stretch, capped if a `step` is given."""
        work = self._work
        law = _Law(self._linear, self._quadratic, _LARGEST_SHARE / step if step else math.inf)
        if self._quadratic:
            self._set_speeds(state, stress)
        for direction, cells in enumerate(work.basin.velocity_cells):
            column = cells, self._bottom[direction], work.stretch_of(state)
            flow = state.velocity[direction], part(stress, direction)
            _set_stress(work.inside, *column, law, *flow)

    def flushing(self, state: OceanState) -> np.ndarray:
        """The speed of each cell on the bottom over its resting thickness, and 0 in the others."""
        geometry, speeds = self._work.geometry, self._work.zeros(2)
        self._set_speeds(state, speeds)
        mesh, levels = geometry.mesh, np.arange(geometry.layers.count)[:, None]
        rates = mesh.zeros(len(levels))
        own = mesh.interior(rates)
        for speed, cells, bottom in zip(speeds, geometry.velocity_cells, self._bottom, strict=True):
            on_bottom = speed * cells.inverse_thickness * (levels == bottom)
            np.maximum(own, mesh.interior(on_bottom), out=own)
        return rates

    def _set_speeds(self, state: OceanState, speeds: np.ndarray) -> None:
        work = self._work
        for direction, component in enumerate(work.geometry.components):
            flow = state.velocity[direction], state.velocity[1 - direction], part(speeds, direction)
            _set_bottom_speed(work.inside, component, self._bottom[direction], *flow)
            if self._roughness:
                column = (
                    work.basin.velocity_cells[direction],
                    self._bottom[direction],
                    state.stretch,
                )
                _weigh_by_wall_law(work.inside, *column, self._roughness, self._least, flow[2])


@tiled
def _weigh_by_wall_law(
    tile: Tile,
    cells: Frozen[Cells],
    bottom: np.ndarray,
    stretch: np.ndarray,
    roughness: float,
    least: float,
    speeds: np.ndarray,
) -> None:
    """Multiply the speeds by the drag coefficient of the lowest cell's present thickness."""
    levels, stretches, speed = row(bottom, 0, tile), row(stretch, 0, tile), row(speeds, 0, tile)
    for i in range(tile.points):
        resting = row(cells.thickness, int(levels[i]), tile)[i]
        thickness = resting * mean_below(stretches, i, cells.shift)
        speed[i] *= max(drag_coefficient(thickness, roughness), least)


@tiled
def _set_stress(
    tile: Tile,
    cells: Frozen[Cells],
    bottom: np.ndarray,
    stretch: np.ndarray,
    law: _Law,
    velocity: np.ndarray,
    stresses: np.ndarray,
) -> None:
    """stress = min((r + C|u|) / stretch, fastest × resting thickness) × u.

    If the drag is quadratic, `stresses` holds |u| beforehand.
    """
    levels, stretches, stress = row(bottom, 0, tile), row(stretch, 0, tile), row(stresses, 0, tile)
    for i in range(tile.points):
        level = int(levels[i])
        drag = law.linear + law.quadratic * stress[i] if law.quadratic else law.linear
        drag /= mean_below(stretches, i, cells.shift)
        thickness = row(cells.thickness, level, tile)[i]
        drag = min(drag, law.fastest * thickness) if thickness > 0.0 else 0.0
        stress[i] = drag * row(velocity, level, tile)[i]


@tiled
def _set_bottom_speed(
    tile: Tile,
    component: Component,
    bottom: np.ndarray,
    own: np.ndarray,
    other: np.ndarray,
    speeds: np.ndarray,
) -> None:
    levels, speed, shift = row(bottom, 0, tile), row(speeds, 0, tile), component.shift
    for i in range(tile.points):
        along, beside = row(own, int(levels[i]), tile)[i], row(other, int(levels[i]), tile)
        across = 0.5 * (
            mean_below(beside, i, shift) + mean_below(beside, i + component.side, shift)
        )
        speed[i] = math.sqrt(along * along + across * across)
