"""The loop of a run: step to the next event, and give each process that is due its turn."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any

from modesplit.configuration.timeline import MEANS, PHYSICS, RECORDS, SERIES
from modesplit.driver.actions import Action, carry_out
from modesplit.driver.recorder import Outcome, Recorder
from modesplit.driver.simulation import Simulation
from modesplit.driver.step_lengths import AdaptivePace, make_pace
from modesplit.driver.tide_analysis import TideAnalysis
from modesplit.errors import StoppedError
from modesplit.io.checkpoints import Checkpoints
from modesplit.io.history import History
from modesplit.io.lineage import Code
from modesplit.statistics.names import STATISTICS_ATTRIBUTE, TIDE_ATTRIBUTE
from modesplit.stepping.clock import horizon, to_seconds, to_ticks
from modesplit.stepping.scheduler import Call, Process, Scheduler, timetable

if TYPE_CHECKING:
    from modesplit.driver.statistics_window import Window


class Loop:
    """One run.

    A checkpoint holds the moment after a step and before that time's events, which a run with
    another end shares.
    """

    def __init__(
        self,
        simulation: Simulation,
        history: History,
        log: Callable[[str], None],
        processes: Sequence[Process],
        actions: Mapping[Process, Action],
        checkpoints: Checkpoints | None,
        code: Code,
    ) -> None:
        self._simulation, self._log, settings = simulation, log, simulation.settings
        self._actions, self._checkpoints = actions, checkpoints
        self._recorder = recorder = Recorder(simulation, history, log, code)
        self._window = _window_of(simulation)
        constituents = simulation.problem.constituents()
        self._tide = TideAnalysis(simulation, constituents) if constituents else None
        self._processes = [*actions, *processes]
        self._scheduler = Scheduler(self._processes, to_ticks(settings.time.end))
        self._pace = make_pace(settings.time)
        self._handlers = {
            RECORDS: recorder.write_record,
            MEANS: recorder.write_means,
            SERIES: recorder.write_series,
            PHYSICS: self._hold_sources,
        }
        saving = checkpoints and settings.checkpoint.interval is not None
        self._saves = timetable(settings.checkpoint.interval) if saving else None
        self._next_save: float = math.inf

    def run(self, progress: Callable[[float], None], stop: Callable[[], bool]) -> Outcome:
        """Go to the end, or to a blow-up.

        After each step, `progress` hears the share done, and `stop` may ask to be continued later.
        """
        with closing(self._recorder):
            return self._run(progress, stop)

    def _run(self, progress: Callable[[float], None], stop: Callable[[], bool]) -> Outcome:
        simulation = self._simulation
        if not self._resume():
            self._begin()
        self._plan_save()
        while not (simulation.reason or self._scheduler.finished):
            self._step_to_event(progress, stop)
            if not simulation.reason and simulation.inspect():
                self._arrive()
        if simulation.reason:
            self._log(f"unstable: {simulation.reason}")
        statistics = self._window.close() if self._window else {}
        tide = self._tide.close() if self._tide else {}
        outcome = self._recorder.finish(self._pace.dt)
        if statistics:
            self._recorder.history.add_results(statistics, STATISTICS_ATTRIBUTE)
        if tide:
            self._recorder.history.add_results(tide, TIDE_ATTRIBUTE)
        return outcome

    def _begin(self) -> None:
        """Even a start that is not sound gets its record."""
        for call in self._scheduler.begin():
            self._give_turn(call)
        self._pace.aim(self._scheduler.upcoming)
        if not self._simulation.reason:
            self._simulation.inspect()

    def _step_to_event(self, progress: Callable[[float], None], stop: Callable[[], bool]) -> None:
        simulation, pace, means = self._simulation, self._pace, self._recorder.means
        end, team = simulation.settings.time.end, simulation.problem.block.team
        while pace.taken < pace.count:
            if pace.review_in <= 0 and not self._review():
                return
            if self._window:
                self._window.before_step(to_seconds(pace.now), pace.dt)
            if self._tide:
                self._tide.before_step(to_seconds(pace.now), pace.dt)
            simulation.step(pace.dt)
            pace.taken += 1
            pace.review_in -= 1
            if simulation.reason:
                return
            if means:
                means.add_step(pace.dt)
            stopping = team.any(stop())
            if stopping or (self._saves and horizon(pace.now) >= self._next_save):
                self._save()
            if stopping:
                raise StoppedError(f"stopped at t = {to_seconds(pace.now):.10g} s")
            progress(min(simulation.stepper.state.time / end, 1.0))

    def _arrive(self) -> None:
        self._simulation.stepper.state.time = to_seconds(self._pace.target)
        for call in self._scheduler.arrive():
            self._give_turn(call)
            if self._simulation.reason:
                return
        if not self._scheduler.finished:
            self._pace.aim(self._scheduler.upcoming)

    def _give_turn(self, call: Call) -> None:
        action = self._actions.get(call.process)
        if action is None:
            self._handlers[call.process.name](call)
        elif not self._simulation.reason and carry_out(
            action, call, self._simulation, self._sample
        ):
            if not self._simulation.inspect():
                self._simulation.reason += f", after {call.process.name}"
            if self._recorder.means:
                self._recorder.means.refresh()
            self._sample()
            self._pace.ask_for_review()

    def _sample(self) -> None:
        """On both sides of an action's change, which is forcing and must not count as mixing."""
        if self._window:
            self._window.sample_if_open(to_seconds(self._pace.now))

    def _hold_sources(self, call: Call) -> None:
        if not self._scheduler.finished:
            until = self._scheduler.due_after(call.process, call.stop) or call.stop
            self._simulation.hold_sources(to_seconds(call.stop + until, 2))

    def _review(self) -> bool:
        """Adapt the step. Returns whether the run may go on."""
        simulation, pace = self._simulation, self._pace
        assert isinstance(pace, AdaptivePace)
        if simulation.inspect():
            before = pace.limit, pace.dt
            if problem := pace.review(simulation.limiting_rate(), simulation.longest_step):
                simulation.stop(problem)
            elif (pace.limit, pace.dt) != before:
                simulation.sample_courant()
        return not simulation.reason

    def _plan_save(self) -> None:
        if self._saves:
            self._next_save = min(self._saves(self._pace.now) or math.inf, self._scheduler.end)

    def _save(self) -> None:
        """A state that is not sound is left for the run's own inspections to find."""
        simulation = self._simulation
        if self._checkpoints and not simulation.model.inspect(simulation.stepper.state).problem:
            snapshot = {
                "last_event": self._scheduler.now,
                "held_until": self._held_until(self._scheduler),
                "pace": self._pace.snapshot(),
                "simulation": simulation.snapshot(),
                "recorder": self._recorder.snapshot(),
                "statistics": self._window.snapshot() if self._window else None,
                "tide": self._tide.snapshot() if self._tide else None,
            }
            self._checkpoints.save(to_seconds(self._pace.now), snapshot, self._recorder.history)
        self._plan_save()

    def _resume(self) -> bool:
        checkpoints, recorder = self._checkpoints, self._recorder
        if not (checkpoints and checkpoints.resume(self._restore, recorder.history, self._log)):
            return False
        recorder.parts = checkpoints.parts
        return True

    def _restore(self, snapshot: dict[str, Any]) -> bool:
        """Take up a snapshot, if this run would have come to it by the same steps."""
        scheduler = Scheduler(self._processes, self._scheduler.end)
        scheduler.skip_to(snapshot["last_event"])
        pace = make_pace(self._simulation.settings.time)
        if (
            scheduler.finished
            or scheduler.now != snapshot["last_event"]
            or self._held_until(scheduler) != snapshot["held_until"]
            or not pace.resume(snapshot["pace"], scheduler.upcoming)
        ):
            return False
        self._scheduler, self._pace = scheduler, pace
        self._simulation.restore(snapshot["simulation"])
        # The first release did not store the time of the latest record.
        self._recorder.restore({"time": self._latest_record(), **snapshot["recorder"]})
        if self._window:
            self._window.restore(snapshot["statistics"])
        if self._tide:
            self._tide.restore(snapshot["tide"])
        return True

    def _latest_record(self) -> float:
        """Its time, in seconds."""
        records = next(process for process in self._processes if process.name == RECORDS)
        latest, scheduler = 0, self._scheduler
        while (due := scheduler.due_after(records, latest)) and due <= scheduler.now:
            latest = due
        return to_seconds(latest)

    def _held_until(self, scheduler: Scheduler) -> list[int | None]:
        physics = (p for p in self._processes if p.name == PHYSICS)
        return [scheduler.due_after(process, scheduler.now) for process in physics]


def _window_of(simulation: Simulation) -> "Window | None":
    if not simulation.settings.statistics.is_on:
        return None
    from modesplit.driver.statistics_window import Window  # Other runs start sooner without SciPy.

    return Window(simulation)
