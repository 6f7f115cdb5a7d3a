"""Telling when an ocean run has blown up, and where."""

import math
from collections.abc import Sequence

import numpy as np

from modesplit.interface.model import Health
from modesplit.models.ocean.diagnostics.budgets import Budgets, Glance
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.parallel.places import Place

_ENERGY_FACTOR = 100
# Speeds under this share of the surface waves' are rounding errors, whatever the start's energy.
_ROUNDING = {"float64": 1e-8, "float32": 1e-5}
# Over slopes, the pressure gradient's error may feed this share of the stratification's energy.
_SLOPE_ERROR = 1e-5


class BlowUpWatch:
    """Stops a run on a value that is not finite, a dry layer, or energy that nothing supplied."""

    def __init__(
        self, work: Workspace, budgets: Budgets, names: Sequence[str], start: OceanState
    ) -> None:
        self._work, self._budgets, self._names = work, budgets, names
        physics, volume = work.settings.physics, budgets.volume(start)
        depth, contrast = work.geometry.deepest, budgets.contrast(start)
        rounding = _ROUNDING[work.precision] ** 2 * physics.gravity * depth * abs(volume)
        slopes = _SLOPE_ERROR * contrast * depth * abs(volume) * work.geometry.is_uneven
        self._supply = budgets.energy(start) + rounding + slopes
        self._mixing_power = float(
            physics.vertical_diffusivity * np.ptp(budgets.profile.buoyancy) * budgets.area
        )
        self.stirring = np.zeros(1)  # The amplitude that users' actions have added.

    def surface_is_sound(self, state: OceanState) -> bool:
        """Check the surface alone, which is cheap enough for every step. True means all is well."""
        glance = self._budgets.glance(state)
        calm = glance.surface_energy <= self._energy_limit(state, glance)
        if self._work.settings.free_surface.is_rigid:  # A lid cannot move, so look at the flow.
            calm = calm and math.isfinite(state.mean_flow.sum())
        return calm and glance.least_stretch > 0

    def inspect(self, state: OceanState) -> Health:
        """Check all fields. The amplitude is the square root of the flow's and surface's energy."""
        glance = self._budgets.glance(state)
        energy = self._budgets.kinetic_energy(state) + glance.surface_energy
        amplitude = math.sqrt(abs(energy))
        supplied = energy <= self._energy_limit(state, glance)
        # Dry layers come first, since they spoil the tracers within the step.
        if -math.inf < glance.least_stretch <= 0:
            geometry = self._work.geometry
            place = geometry.place_of_largest("eta", geometry.own_points("eta", -state.stretch))
            cause = "the layers ran dry: eta reached the bottom"
            return Health(amplitude, cause, place, wrecked=not supplied)
        if not math.isfinite(energy) and (first := self._not_finite(state)):
            return Health(amplitude, f"{first.field} is not finite", first, wrecked=True)
        if not supplied:
            cause = f"energy passed {_ENERGY_FACTOR} times what the start and the forcing supply"
            return Health(amplitude, cause)
        return Health(amplitude)

    def locate_growth(self, earlier: OceanState, later: OceanState, runaway: str | None) -> Place:
        """Where the flow or the surface changed most, unless a `runaway` tracer grew alone.

        A change of η counts as the speed that it has in a surface wave, η√(g/H).
        """
        geometry = self._work.geometry
        as_speed = np.sqrt(self._work.settings.physics.gravity * geometry.inverse_depth)

        def change(name: str) -> np.ndarray:
            before, after = (
                [each.eta, *each.fields][self._names.index(name)] for each in (earlier, later)
            )
            size = np.abs(after - before) * (as_speed if name == "eta" else 1)
            return geometry.own_points(name, np.where(geometry.volume_of(name) > 0, size, -1))

        largest = geometry.mesh.team.largest
        name = max(("eta", "u", "v"), key=lambda each: largest(change(each)))
        if runaway and not self.inspect(later).cause:
            name = runaway
        return geometry.place_of_largest(name, change(name))

    def _energy_limit(self, state: OceanState, glance: Glance) -> float:
        """A multiple of all that the start, mixing, actions and forcing can have supplied."""
        stirred = self.stirring.item()
        supply = self._supply + self._mixing_power * state.time + stirred * stirred
        supply += abs(glance.stirring)
        return _ENERGY_FACTOR * supply

    def _not_finite(self, state: OceanState) -> Place | None:
        """Find a value that is not finite, in the field that has the smallest share of them.

        The other fields are taken to have received theirs from that one.
        """
        geometry, found = self._work.geometry, {}
        for name, field in zip(self._names, [state.eta, *state.fields], strict=True):
            bad = ~np.isfinite(geometry.own_points(name, field))
            count, size = geometry.mesh.team.sum((bad.sum(), bad.size))
            if count:
                found[count / size, name] = geometry.place_of_largest(name, bad)
        return found[min(found)] if found else None
