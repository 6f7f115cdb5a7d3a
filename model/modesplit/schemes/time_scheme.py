"""A run's stepper and filter together, and what follows from their definitions."""

from modesplit.schemes.choices import COEFFICIENTS, Choices
from modesplit.schemes.definitions import value_of
from modesplit.schemes.filters import FILTERS, UNFILTERED
from modesplit.schemes.registry import STEPPERS


class TimeScheme:
    """The facts of the scheme that a `time` section chooses."""

    def __init__(self, time: Choices) -> None:
        self._time = time
        self.stepper, self.filter = STEPPERS[time.stepper], FILTERS[time.filter]
        self._applied = self.filter if self.stepper.takes_filters else UNFILTERED

    @property
    def order(self) -> int:
        """The order of accuracy, as `Definition.order` defines it.

        It is the stepper's own. Terms that the ocean steps in another way may lower it.
        """
        deciding = self.stepper if self._applied is UNFILTERED else self._applied
        return value_of(deciding.order, self._time)

    @property
    def evaluations(self) -> int:
        """How many times the tendency is evaluated in each step."""
        return value_of(self.stepper.evaluations, self._time)

    @property
    def steps_a_wave_forward(self) -> bool:
        """Whether a term that carries waves takes a forward step, whatever the stepper is."""
        time = self._time
        treatments = {time.momentum_advection, time.rotation, time.pressure, time.tracers}
        return not treatments.isdisjoint({"forward", "last_stage"})

    @property
    def copies(self) -> int:
        """An upper bound on the copies of the state that it holds."""
        return self.stepper.copies + self._applied.copies

    @property
    def idle_keys(self) -> set[str]:
        """The dotted keys that only other schemes heed."""
        optional = {key for each in (*STEPPERS.values(), *FILTERS.values()) for key in each.keys}
        if not value_of(self.stepper.is_multistep, self._time):
            optional.add("startup")
        return {f"time.{key}" for key in optional - {*self.stepper.keys, *self.filter.keys}}

    @property
    def description(self) -> str:
        """Such as "leapfrog with the Robert-Asselin filter (gamma = 0.1)"."""
        title, keys = self.stepper.title, {*self.stepper.keys, *self._applied.keys}
        if self.stepper.takes_filters:
            title = self.filter.title.format(stepper=title)
        values = [f"{key} = {getattr(self._time, key):g}" for key in COEFFICIENTS if key in keys]
        return f"{title} ({', '.join(values)})" if values else title

    def skip_reason(self, staggered: bool) -> str | None:
        """Why the choices cannot go together. `staggered` is false where it has no effect."""
        stepper = self.stepper
        if self.filter is not self._applied:
            return (
                f"time.filter: {self.filter.name} filters leapfrog's levels, and cannot be used "
                f"with {stepper.name}; choose none"
            )
        if staggered and not stepper.can_be_staggered:
            able = ", ".join(name for name, each in STEPPERS.items() if each.can_be_staggered)
            return f"time.staggered: {stepper.name} would lose its order; it works with {able}"
        if self._time.courant and not value_of(stepper.takes_unequal_steps, self._time):
            return f"time.courant: the formula of {stepper.name} holds only for equal steps"
        return None

    def reason_against_shuman(self) -> str | None:
        """Why the flow that carries the tracers cannot be averaged, if it is asked to be."""
        if not self._time.shuman or self.stepper.shuman_weight:
            return None
        able = ", ".join(name for name, each in STEPPERS.items() if each.shuman_weight)
        instead = "; choose time.staggered instead" * self.stepper.can_be_staggered
        return f"time.shuman: it works with {able}, and not with {self.stepper.name}{instead}"

    def reason_against_adjoint(self) -> str | None:
        """Why the scheme has no adjoint, if it has none."""
        for key, chosen in (("stepper", self.stepper), ("filter", self.filter)):
            if not chosen.has_adjoint:
                return f"time.{key}: {chosen.name} has no adjoint, which assimilation needs"
        return None
