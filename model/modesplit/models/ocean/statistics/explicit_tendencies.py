"""What the forcing and the explicit mixing do to temperature and salinity, without the flow.

This restates those terms of `dynamics/tracers.py` and `physics/forcing.py`, in double precision.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded

from modesplit.grid.mesh import neighbour
from modesplit.models.ocean.model import OceanModel
from modesplit.models.ocean.physics.density import set_convection
from modesplit.models.ocean.physics.forcing_fields import FRESH, HEAT, RIVER_ROWS
from modesplit.models.ocean.processes.diffusion import horizontal_diffusion
from modesplit.models.ocean.state import OceanState


class Water(NamedTuple):
    """The cells' temperature and salinity, as [tracer, level, point], and their volumes.

    It also holds the rates at which those change.
    """

    tracers: np.ndarray
    volume: np.ndarray

    def plus(self, span: float, rates: "Water") -> "Water":
        """After a forward step."""
        return Water(self.tracers + span * rates.tracers, self.volume + span * rates.volume)


class Tendencies:
    """The terms of one state. Fields have their halo, where the rates mean nothing."""

    def __init__(self, model: OceanModel, state: OceanState) -> None:
        self._model, self._state, self._work = model, state, model.ingredients.work
        geometry = self._work.geometry
        self._physics, self._cells = self._work.settings.physics, geometry.tracer_cells
        self._stretch = state.stretch.astype(float)
        carried = state.tracers[: 1 if len(self._work.fixed_salinity) else 2]
        thickness = geometry.layers.every_level(geometry.layers.thickness) * self._stretch
        self.water = Water(np.array(carried, float), geometry.area * thickness)
        self._inverse_thickness = geometry.layers.every_level(
            self._cells.inverse_thickness / self._stretch
        )
        self._inverse_gap = geometry.layers.every_level(self._cells.inverse_gap / self._stretch)[
            :-1
        ]

    def forcing(self, time: float) -> Water | None:
        """The rates that the surface fluxes and the restoring give, if there are any."""
        ingredients, tracers = self._model.ingredients, self.water.tracers
        restoring = ingredients.restoring[2 : 2 + len(tracers)]
        has_fluxes = bool(ingredients.fluxes & {"heat_flux", "freshwater_flux", "rivers"})
        if not (has_fluxes or any(restoring)):
            return None
        rates = Water(np.zeros_like(tracers), np.zeros_like(self.water.volume))
        for rate, tracer, terms in zip(rates.tracers, tracers, restoring, strict=True):
            for levels, speed, target in terms:
                rate[:levels] += speed[:levels] * (target[:levels] - tracer[:levels])
        if has_fluxes:
            assert self._model.equations.sources
            fluxes = self._model.equations.sources.at(self._state, time).astype(float)
            if rivers := ingredients.rivers:
                own = fluxes[RIVER_ROWS]
                rivers.take_share(own, fluxes[FRESH])
                growth = rivers.add_to_water(own, tracers, self._stretch, rates.tracers)
                rates.volume[:, rivers.points] = growth * self._work.geometry.area[:, rivers.points]
            per_depth, physics = self._inverse_thickness[0], self._physics
            rates.tracers[0, 0] += fluxes[HEAT] * per_depth / (physics.rho0 * physics.heat_capacity)
            rates.tracers[1:, 0] -= tracers[1:, 0] * fluxes[FRESH] * per_depth
            rates.volume[0] += fluxes[FRESH] * self._work.geometry.area[0] * (per_depth > 0)
        return rates

    def turbulent_mixing(self) -> np.ndarray | None:
        """The rates under a closure's diffusivity, if there is a closure.

        That diffusivity made this state by a backward step, so these are the rates of that step.
        """
        eddies = self._work.eddy_diffusivity
        return self.vertical_diffusion(eddies[:-1]) if len(eddies) else None

    def vertical_diffusion(self, diffusivity: float | np.ndarray = 1.0) -> np.ndarray:
        """The tracers' rates under a diffusivity in m²/s, which may differ between interfaces."""
        tracers = self.water.tracers
        upward, rates = np.diff(tracers, axis=1) * self._inverse_gap, np.zeros_like(tracers)
        upward *= diffusivity
        rates[:, :-1] = upward
        rates[:, 1:] -= upward
        return np.asarray(rates * self._inverse_thickness)

    def lateral_mixing(self) -> np.ndarray | None:
        """The rates of horizontal diffusion and of the processes with operators, if any is on."""
        work, state, parts = self._work, self._state, []
        if diffusivity := horizontal_diffusion.PROCESS.coefficient(work.settings):
            parts.append(diffusivity * self._horizontal_diffusion())
        for term in self._model.equations.terms["tracers"]:
            rates = work.stack(work.shape.tracers, work.shape.levels)
            term.add_to_tracers(state, state, rates)
            parts.append(rates[: len(self.water.tracers)] / self._stretch)
        return np.sum(parts, axis=0) if parts else None

    def _horizontal_diffusion(self) -> np.ndarray:
        """The tracers' rates under a diffusivity of 1 m²/s along the layers."""
        cells, tracers = self._cells, self.water.tracers
        gain = np.zeros_like(tracers)
        for offset, opening in ((1, cells.opening_x), (cells.stride, cells.opening_y)):
            stretch = (self._stretch + neighbour(self._stretch, -offset)) / 2
            backward = opening * stretch * (tracers - neighbour(tracers, -offset))
            gain += neighbour(backward, offset) - backward
        return np.asarray(gain * cells.inverse_area * self._inverse_thickness)

    def mixed_implicitly(self, water: Water, span: float) -> Water:
        """Some water after a backward step of vertical mixing and of this state's convection."""
        work, physics = self._work, self._physics
        extra = work.zeros(work.shape.levels)
        layers = work.geometry.layers.thickness, work.active(self._state.tracers)
        set_convection(work.inside, work.water, *layers, physics.convective_diffusivity, extra)
        coupling = span * (physics.vertical_diffusivity + extra[:-1]) * self._inverse_gap
        # The columns, one after another, make one tridiagonal system.
        bands = np.zeros((3, *extra.shape))
        to_below, to_above = (
            coupling * self._inverse_thickness[n:][: len(coupling)] for n in (0, 1)
        )
        bands[0, 1:], bands[1], bands[2, :-1] = -to_below, 1.0, -to_above
        bands[1, :-1] += to_below
        bands[1, 1:] += to_above
        columns = water.tracers.T.reshape(-1, len(water.tracers))
        mixed = solve_banded(
            (1, 1), bands.swapaxes(1, 2).reshape(3, -1), columns, check_finite=False
        )
        return water._replace(tracers=mixed.reshape(water.tracers.T.shape).T)
