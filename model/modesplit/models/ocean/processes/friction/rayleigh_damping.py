"""Rayleigh damping of momentum: ∂u/∂t = −r u, at the same rate everywhere."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.processes.base import Effect, Process, Treatment, velocities
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Frequency

if TYPE_CHECKING:
    import numpy as np

    from modesplit.models.ocean.processes.conditions import Conditions, Rate
    from modesplit.models.ocean.state import OceanState
    from modesplit.models.ocean.workspace import Workspace

# The counted cost of adding a multiple of one field to another, as for a stepper's older terms.
_COST_PER_COMPONENT = 0.04


class RayleighDamping(Process):
    """It acts on every layer, and so on the depth-mean flow too."""

    name = "Rayleigh damping"
    keys = (
        Key(
            "physics.rayleigh_damping",
            Frequency,
            0.0,
            "Rate r of the damping -r u of the whole flow, at every depth.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.rayleigh_damping": 1e-5}
    acts_on = ("momentum",)
    treatment = Treatment.LAGGED
    effect = Effect.DECAY
    can_be_linearised = True

    def operator(self, work: "Workspace") -> ExplicitTerm:
        return _Damping(work, self.coefficient(work.settings))

    def rate(self, conditions: "Conditions") -> "Rate":
        return self.coefficient(conditions.settings)

    def memory(self, settings: Settings, fields: int) -> int:
        """The sums to which it adds its term."""
        return velocities(settings)

    def cost(self, settings: Settings, tracers: int) -> float:
        return _COST_PER_COMPONENT * velocities(settings)


class _Damping(ExplicitTerm):
    def __init__(self, work: "Workspace", rate: float) -> None:
        super().__init__(work)
        self._rate = rate

    def add_to_velocity(
        self, centre: "OceanState", lagged: "OceanState", rates: "np.ndarray"
    ) -> None:
        for velocity, rate in zip(lagged.velocity, rates, strict=True):
            self.work.add(rate, -self._rate, velocity, rate)

    def add_to_upward_velocity(
        self, cells: object, lagged: "np.ndarray", rate: "np.ndarray"
    ) -> None:
        self.work.add(rate, -self._rate, lagged, rate)


PROCESS = RayleighDamping()
