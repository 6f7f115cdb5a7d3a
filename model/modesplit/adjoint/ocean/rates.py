"""The rates of velocity and of the tracers' content in one layer."""

from collections.abc import Mapping

from modesplit.adjoint.calculus.derivatives import Calculation
from modesplit.adjoint.calculus.expressions import ONE, Expression, formula, total
from modesplit.adjoint.calculus.plane import Plane
from modesplit.adjoint.ocean.operators import Basin, Pair, Volumes, mean_below
from modesplit.adjoint.ocean.rows import Level
from modesplit.grid.face_values import SCHEMES
from modesplit.models.ocean import seawater
from modesplit.models.ocean.model import Ingredients

Fluxes = Mapping[str, Expression]


class Rates:
    """As in `ocean.momentum` and `ocean.tracers`, but for the bottom drag."""

    def __init__(self, plane: Plane, basin: Basin, ingredients: Ingredients) -> None:
        work, geometry = ingredients.work, ingredients.work.geometry
        self._basin, self._physics, self._water = basin, work.settings.physics, work.water
        self._advection, self._salty = work.settings.advection, not len(work.fixed_salinity)
        self._bends = {
            along: [*map(plane.fixed, own)] for along, own in geometry.curvatures.items()
        }
        self._restoring = [
            [(plane.fixed(term.rate), plane.fixed(term.target)) for term in terms]
            for terms in ingredients.restoring
        ]

    def of_velocity(
        self, calculation: Calculation, centre: Level, lagged: Level, flux: Pair, fluxes: Fluxes
    ) -> Pair:
        """`flux` is the centre's own volume flux."""
        basin, physics, store = self._basin, self._physics, calculation.store
        stretch, rates = basin.stretch(centre.eta), []
        pressure = self._pressure_force(calculation, centre)
        (outflow,) = store(basin.outflow(flux))
        for direction, volumes in enumerate(basin.velocity_volumes):
            now, before = centre.flow[direction], lagged.flow[direction]
            parts = [
                volumes.advected(SCHEMES[self._advection.momentum], flux, now, before),
                volumes.mixed(formula(physics.horizontal_viscosity), stretch, before),
                self._biharmonic(calculation, volumes, stretch, before),
            ]
            *through, factor = store(
                *map(total, zip(*parts, strict=True)),
                volumes.inverse_volume / volumes.around(stretch),
            )
            rate = (now * volumes.around(outflow) - basin.outflow(through)) * factor
            rate += basin.slope_force(direction, centre.eta) + pressure[direction]
            rate += basin.turning(direction, centre.flow) + self._curving(direction, centre)
            rate += self.push(direction, stretch, fluxes) + self._restored(direction, before)
            rates += store(basin.wet[direction] * rate)
        return rates

    def of_tracers(
        self, calculation: Calculation, centre: Level, lagged: Level, flux: Pair, fluxes: Fluxes
    ) -> list[Expression]:
        """`flux` is the volume flux that carries them."""
        basin, volumes, rates = self._basin, self._basin.tracer_volumes, []
        stretch, scheme = basin.stretch(centre.eta), SCHEMES[self._advection.tracer]
        diffusivity = formula(self._physics.horizontal_diffusivity)
        for index, (now, before) in enumerate(zip(centre.tracers, lagged.tracers, strict=True)):
            advected = volumes.advected(scheme, flux, now, before)
            mixed = volumes.mixed(diffusivity, stretch, before)
            through = calculation.store(*map(total, zip(advected, mixed, strict=True)))
            rate = stretch * self._restored(2 + index, before)
            if index == 0:
                fresh = fluxes["freshwater_flux"] * volumes.cells.inverse_thickness
                rate += self.warming(fluxes) + fresh * now
            rates += calculation.store(rate - basin.outflow(through) * volumes.inverse_volume)
        return rates

    def push(self, direction: int, stretch: Expression, fluxes: Fluxes) -> Expression:
        """The wind's and the case's acceleration."""
        volumes, axis = self._basin.velocity_volumes[direction], "xy"[direction]
        stress = fluxes[f"tau_{axis}"] / self._physics.rho0 * volumes.cells.inverse_thickness
        return stress / volumes.around(stretch) + fluxes[f"force_{axis}"]

    def warming(self, fluxes: Fluxes) -> Expression:
        """The heat flux, as a rate of stretch × temperature."""
        capacity = self._physics.rho0 * self._physics.heat_capacity
        return fluxes["heat_flux"] / capacity * self._basin.tracer_volumes.cells.inverse_thickness

    def _pressure_force(self, calculation: Calculation, centre: Level) -> Pair:
        """−(∇φ − b ∇z), half a layer below the surface."""
        basin, water = self._basin, self._water
        depth = 0.5 * basin.tracer_volumes.cells.thickness
        salinity = centre.tracers[1] if self._salty else self._physics.reference_salinity
        if isinstance(water, seawater.Linear):
            buoyancy = seawater.linear_buoyancy(water, centre.tracers[0], salinity, depth)
        else:
            buoyancy = seawater.teos10_buoyancy(water, centre.tracers[0], salinity, depth)
        (buoyancy,) = calculation.store(buoyancy)
        distance = depth * basin.stretch(centre.eta)
        potential, height = calculation.store(-buoyancy * distance, centre.eta - distance)
        differences = calculation.store(
            *(
                potential - potential.at(-by) - mean_below(buoyancy, by) * (height - height.at(-by))
                for by in basin.offsets
            )
        )
        return [-basin.gradient(*each) for each in enumerate(differences)]

    def _biharmonic(
        self, calculation: Calculation, volumes: Volumes, stretch: Expression, speed: Expression
    ) -> Pair:
        through = calculation.store(*volumes.mixed(ONE, ONE, speed))
        (laplacian,) = calculation.store(-self._basin.outflow(through) * volumes.inverse_volume)
        return volumes.mixed(formula(-self._physics.biharmonic_viscosity), stretch, laplacian)

    def _curving(self, direction: int, centre: Level) -> Expression | float:
        if not self._bends:
            return 0.0
        rotation = total(
            bends[direction] * mean_below(centre.flow[along], self._basin.components[along].side)
            for along, bends in self._bends.items()
        )
        return self._basin.turning(direction, centre.flow, rotation)

    def _restored(self, field: int, values: Expression) -> Expression:
        return total(rate * (target - values) for rate, target in self._restoring[field])
