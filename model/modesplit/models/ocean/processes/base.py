"""What a physical process states about itself."""

from collections.abc import Mapping
from enum import Enum
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from modesplit.models.ocean.physics.treatment import Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import Key

if TYPE_CHECKING:
    from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
    from modesplit.models.ocean.processes.conditions import Conditions, Rate
    from modesplit.models.ocean.workspace import Workspace

__all__ = ["Effect", "Equation", "Process", "Treatment", "velocities"]

Equation = Literal["momentum", "tracers"]


class Effect(Enum):
    """What a process does to a small disturbance, which decides how its rate limits the step."""

    OSCILLATION = "its rate is a frequency"
    TRANSPORT = "its rate is a speed over the size of a cell"
    DECAY = "its rate is one of exponential decay"
    NONE = "it does not depend on the disturbance"


class Process:
    """A term of the ocean's equations, with all that the rest of the model needs to know of it.

    Attributes
    ----------
    name : str
        Its name in messages, and in the list of what an exact solution allows.
    keys : tuple of Key
        The settings that it declares. Unless `is_set` is replaced, the first one turns it on.
    example : mapping
        Values that turn it on, by dotted key. The tests try every process with them.
    forcing_fields : tuple of str
        The fields of a case or a forcing file that turn it on too.
    acts_on : tuple of str
        The equations that it enters: "momentum", "tracers" or both.
    treatment, effect : Treatment, Effect
        How it is stepped by default, and how its rate limits the step.
    treatment_key : str or None
        The key of the section `time` that can choose another treatment for it.
    other_treatments : mapping
        The treatments that it allows besides its default, by the value of that key.
    shared_operator : str or None
        Processes that name the same operator add their coefficients in it, equation by equation.
    nonlinear : bool
        Whether a linear run leaves it out.
    local : bool
        Whether it acts in only a part of the basin, so that Fourier modes cannot describe it.
    feels_walls : bool
        Whether `physics.slip` matters to it.
    has_adjoint : bool
        Whether `modesplit.adjoint` holds its derivative. If not, assimilation is refused.
    adjoint_needs : mapping
        If the adjoint holds only some of its forms, the values that each key may have.
    can_be_linearised : bool
        Whether small differences of the step about a steady state give its true effect. If not,
        no stability limit is predicted.
    """

    name: ClassVar[str]
    keys: ClassVar[tuple[Key, ...]] = ()
    example: ClassVar[Mapping[str, Any]] = {}
    forcing_fields: ClassVar[tuple[str, ...]] = ()
    acts_on: ClassVar[tuple[Equation, ...]]
    treatment: ClassVar[Treatment]
    treatment_key: ClassVar[str | None] = None
    other_treatments: ClassVar[Mapping[str, Treatment]] = {
        "forward": Treatment.FORWARD,
        "last_stage": Treatment.LAST_STAGE,
    }
    effect: ClassVar[Effect]
    shared_operator: ClassVar[str | None] = None
    nonlinear: ClassVar[bool] = False
    local: ClassVar[bool] = False
    feels_walls: ClassVar[bool] = False
    has_adjoint: ClassVar[bool] = False
    adjoint_needs: ClassVar[Mapping[str, tuple[Any, ...]]] = {}
    can_be_linearised: ClassVar[bool] = False

    def is_set(self, settings: Settings) -> bool:
        """Whether its keys ask for it."""
        return bool(self.keys and self.keys[0].value(settings))

    def is_on(self, settings: Settings) -> bool:
        """Whether its keys ask for it, and the run's equations hold it."""
        return self.is_set(settings) and not (self.nonlinear and settings.physics.linear)

    def switched_off(self, settings: Settings) -> Settings:
        """The settings with each of its keys at its default."""
        for key in self.keys:
            settings = settings.changed(**{key.section: {key.own_name: key.default}})
        return settings

    def coefficient(self, settings: Settings) -> float:
        """The value of its first key, or 0 while it is off."""
        return float(self.keys[0].value(settings)) if self.is_on(settings) else 0.0

    def treatment_in(self, settings: Settings) -> Treatment:
        """How a run steps it."""
        if self.treatment_key is None:
            return self.treatment
        return self.other_treatments.get(getattr(settings.time, self.treatment_key), self.treatment)

    def keys_without_effect(self, settings: Settings) -> set[str]:
        """Those of its keys that this run ignores. The later keys only matter while it is on."""
        left_out = self.nonlinear and settings.physics.linear
        idle = self.keys if left_out else () if self.is_on(settings) else self.keys[1:]
        return {key.name for key in idle}

    def skip_reason(self, settings: Settings) -> str | None:
        """Why it cannot run with the other settings, as "key: cause". Only asked while it is on."""
        return None

    @property
    def damps_waves(self) -> bool:
        """Whether it makes small waves in an unbounded, stably stratified ocean decay."""
        return self.effect is Effect.DECAY and not self.local

    def operator(self, work: "Workspace") -> "ExplicitTerm | None":
        """What adds its term before the sweeps, or None if the sweeps or the forcing hold it."""
        return None

    def rate(self, conditions: "Conditions") -> "Rate":
        """Its fastest rate in each cell, in 1/s. The adaptive step and the limits come from it."""
        if self.effect is not Effect.NONE:
            raise NotImplementedError(f"{self.name} must state its rate")
        return 0.0

    def rates_apart(self, conditions: "Conditions") -> dict[str, "Rate"]:
        """The parts of its rate that a user would tell apart, by name. They add up to `rate`."""
        return {self.name: self.rate(conditions)}

    def memory(self, settings: Settings, fields: int) -> int:
        """How many layered arrays it adds to a run that steps so many layered `fields`."""
        return 0

    def cost(self, settings: Settings, tracers: int) -> float:
        """What it adds to the counted cost of a move in one cell, where a linear move costs 1."""
        return 0.0


def velocities(settings: Settings) -> int:
    """How many components of the velocity are stepped."""
    return 2 if settings.physics.hydrostatic else 3
