"""Telling when an ocean run has blown up, and where."""

import math
from collections.abc import Sequence

import numpy as np

from modesplit.ocean.budgets import Budgets
from modesplit.ocean.state import STIRRING, OceanState
from modesplit.ocean.workspace import Workspace
from modesplit.problem import Health

_ENERGY_FACTOR = 100
# Speeds under this share of the surface waves' are rounding errors, whatever the start's energy.
_ROUNDING = 1e-8
# Over slopes, the pressure gradient's error may feed this share of the stratification's energy.
_SLOPE_ERROR = 1e-5


class BlowUpWatch:
    """Stops a run on a value that is not finite, a dry layer, or energy that nothing supplied."""

    def __init__(
        self, work: Workspace, budgets: Budgets, names: Sequence[str], start: OceanState
    ) -> None:
        self._work, self._budgets, self._names = work, budgets, names
        physics, volume = work.settings.physics, budgets.volume(start)
        depth, contrast = work.geometry.depth.max(), budgets.contrast(start)
        rounding = _ROUNDING**2 * physics.gravity * depth * abs(volume)
        slopes = _SLOPE_ERROR * contrast * depth * abs(volume) * work.geometry.is_uneven
        self._supply = budgets.energy(start) + rounding + slopes
        self._mixing_power = (
            physics.vertical_diffusivity * np.ptp(budgets.profile.buoyancy) * budgets.area
        )
        self.stirring = np.zeros(1)  # The amplitude that users' actions have added.

    def surface_is_sound(self, state: OceanState) -> bool:
        """Whether the surface alone gives no cause to stop."""
        calm = self._budgets.surface_energy(state) <= self._energy_limit(state)
        return calm and self._work.stretch_of(state).min() > 0

    def inspect(self, state: OceanState) -> Health:
        """The amplitude is the root of the energy in the flow and the surface."""
        energy = self._budgets.kinetic_energy(state) + self._budgets.surface_energy(state)
        amplitude = math.sqrt(abs(energy))
        # Dry layers come first, since they spoil the tracers within the step.
        if np.isfinite(driest := self._work.stretch_of(state).min()) and driest <= 0:
            place = self._place_of_largest("eta", -state.stretch)
            return Health(amplitude, f"the layers ran dry: eta reached the bottom at {place}")
        if not math.isfinite(energy) and (problem := self._not_finite(state)):
            return Health(amplitude, problem)
        if not energy <= self._energy_limit(state):
            cause = f"energy passed {_ENERGY_FACTOR} times what the start and the forcing supply"
            return Health(amplitude, f"{cause}; {self._fastest(state)}")
        return Health(amplitude)

    def _energy_limit(self, state: OceanState) -> float:
        supply = self._supply + self._mixing_power * state.time + self.stirring[0] ** 2
        supply += abs(self._budgets.supplied(state, STIRRING))
        return _ENERGY_FACTOR * supply

    def _not_finite(self, state: OceanState) -> str:
        """Names the field with the fewest such values, since the others caught it from there."""
        found = []
        for name, field in zip(self._names, [state.eta, *state.fields], strict=True):
            if count := (bad := ~np.isfinite(self._work.geometry.own_points(name, field))).sum():
                found.append((count / bad.size, name, np.argwhere(bad)[0].tolist()))
        if not found:
            return ""
        _, name, index = min(found)
        return f"{name} is not finite at {self._work.geometry.describe_place(name, index)}"

    def _fastest(self, state: OceanState) -> str:
        geometry = self._work.geometry
        as_speed = np.sqrt(self._work.settings.physics.gravity * geometry.inverse_depth)
        speeds = {"eta": state.eta * as_speed, "u": state.velocity[0], "v": state.velocity[1]}
        name = max(speeds, key=lambda key: np.abs(speeds[key]).max())
        return f"{name} is largest at {self._place_of_largest(name, np.abs(speeds[name]))}"

    def _place_of_largest(self, name: str, field: np.ndarray) -> str:
        values = self._work.geometry.own_points(name, field)
        index = np.array(np.unravel_index(values.argmax(), values.shape))
        return self._work.geometry.describe_place(name, index)
