"""Users' own processes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from modesplit.configuration.timeline import check_interval
from modesplit.errors import InputError, suggestion
from modesplit.settings.output import TIMES
from modesplit.settings.units import Units
from modesplit.stepping.clock import has_come, to_seconds, to_ticks
from modesplit.stepping.scheduler import Call, Process, Timetable, timetable
from modesplit.system.input_limits import check_substeps

if TYPE_CHECKING:
    from modesplit.driver.simulation import Simulation

Callback = Callable[[float, float, Mapping[str, np.ndarray]], Mapping[str, ArrayLike] | None]
NextTime = Callable[[float], float | str | None]


@dataclass(frozen=True)
class Action:
    """A function that a run calls between steps, and that may change its fields.

    Parameters
    ----------
    callback
        `callback(time, span, fields)` gets the time and the span since its last call, in seconds,
        and copies of the fields by name. It returns None, or increments to add to fields, by name.
    when
        An interval, such as 600 or "10 min", whose last span is cut short at the run's end; or a
        list of times; or a function from the time of one call, at first 0, to that of the next, or
        to None if there is no more.
    substeps
        The number of calls that cover each span, in equal parts.
    """

    callback: Callback
    when: float | str | Iterable[float | str] | NextTime
    substeps: int = 1

    def __post_init__(self) -> None:
        if not callable(self.callback):
            raise InputError(f"Action: callback: expected a function, got {self.callback!r}")
        if not isinstance(self.substeps, Integral) or self.substeps < 1:
            raise InputError(
                f"Action: substeps: expected a positive whole number, got {self.substeps!r}"
            )
        if not callable(self.when):
            try:
                object.__setattr__(self, "when", TIMES.read(self.when))
            except ValueError as error:
                raise InputError(f"Action: when: {error}") from error


def schedule(actions: Iterable[Action], end: float) -> dict[Process, Action]:
    """A process for each action."""
    listed = list(actions) if isinstance(actions, Iterable) else None
    if listed is None or not all(isinstance(action, Action) for action in listed):
        raise InputError(f"actions: expected a list of modesplit.Action, got {actions!r}")
    return {_process(action, end): action for action in listed}


def carry_out(
    action: Action,
    call: Call,
    simulation: "Simulation",
    before_change: Callable[[], None] = lambda: None,
) -> bool:
    """Give an action its turn. Returns whether it changed the state."""
    name, problem = call.process.name, simulation.problem
    time, span = to_seconds(call.stop), to_seconds(call.stop - call.start)
    increments = action.callback(time, span, simulation.on_demand(problem.dimensions))
    if increments is None:
        return False
    if not isinstance(increments, Mapping):
        raise InputError(f"{name}: must return None or increments by field, not {increments!r}")
    if increments:
        before_change()
    for field, given in increments.items():
        if field not in problem.compared:
            advice = suggestion(field, problem.compared)
            raise InputError(f"{name}: {field!r} is not a field that can be changed; {advice}")
        sizes = {axis: len(problem.axes[axis]) for axis in problem.dimensions[field]}
        increment = np.empty(tuple(sizes.values()))
        try:
            np.copyto(increment, given)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{name}: the increment of {field} must be real numbers that fit {sizes}: {error}"
            ) from error
        # The same jump in every level leaves their differences, and so the second mode, alone.
        for level in simulation.stepper.levels():
            simulation.model.add_to_field(level, field, increment)
    return bool(increments)


def _process(action: Action, end: float) -> Process:
    name = f"action {getattr(action.callback, '__name__', type(action.callback).__name__)}"
    substeps = int(action.substeps)
    check_substeps(name, substeps, 1)
    if callable(action.when):
        return Process(name, _asking(action.when, name), substeps=substeps)
    when = TIMES.read(action.when)
    if isinstance(when, tuple):
        check_substeps(name, substeps, len(when))
        return Process(name, timetable(when), at_start=0 in when, substeps=substeps)
    check_interval(name, when, end)
    check_substeps(name, substeps, end / when)
    return Process(name, timetable(when), at_end=True, substeps=substeps)


def _asking(next_time: NextTime, name: str) -> Timetable:
    def ask(now: int) -> int | None:
        if (answer := next_time(to_seconds(now))) is None:
            return None
        try:
            due = to_ticks(Units("s").read(answer))
        except ValueError as error:
            raise InputError(f"{name}: its next time: {error}") from error
        if has_come(due, now):
            raise InputError(f"{name}: its next time, {answer}, is not after {to_seconds(now)} s")
        return due

    return ask
