"""One assimilation, from its settings to the fitted start and what was measured on the way."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from modesplit.adjoint.window import Visit, Window
from modesplit.assimilation.cost import CostFunction, Evaluation
from modesplit.assimilation.covariance import Covariance
from modesplit.assimilation.minimisation import minimise
from modesplit.assimilation.observations import usable
from modesplit.assimilation.resource_needs import observations_of
from modesplit.assimilation.sampling import Sampling
from modesplit.assimilation.sensitivity import SensitivityHistory
from modesplit.configuration.resolved_run import ResolvedRun
from modesplit.driver.simulation import Simulation
from modesplit.errors import StoppedError
from modesplit.interface.problem import Fields
from modesplit.io import assimilation_variables
from modesplit.io.data_notes import hearing_notes
from modesplit.io.history import Result
from modesplit.io.variables import VARIABLES


class Fit(NamedTuple):
    """With a `reason`, the run counts as unstable from its start."""

    increments: Fields
    results: dict[str, Result]
    reason: str = ""


def fit_start(
    run: ResolvedRun,
    threads: int,
    log: Callable[[str], None],
    progress: Callable[[float], None],
    stop: Callable[[], bool],
) -> Fit:
    """A first guess that blows up is left as it is, for the run itself to report."""
    fitting = _Fitting(run, threads, log, progress, stop)
    if fitting.blow_up({}, lambda _level, _values: None):
        log("nothing is fitted, since the run from the first guess is unstable")
        return Fit({}, {})
    if fitting.truth is not None and (reason := fitting.observe_truth(fitting.truth)):
        return Fit({}, {}, f"in the twin's true run, {reason}")
    # BLAS's threads would spin through the runs, and their number would change its sums.
    with threadpool_limits(1, user_api="blas"):
        return fitting.fit()


class _Fitting:
    def __init__(
        self,
        run: ResolvedRun,
        threads: int,
        log: Callable[[str], None],
        progress: Callable[[float], None],
        stop: Callable[[], bool],
    ) -> None:
        self._run, self._threads, self._section = run, threads, run.settings.assimilation
        self._log, self._progress, self._stop = log, progress, stop
        self._window = window = Window(run, threads)
        self._covariance = Covariance(window.problem)
        with hearing_notes() as notes:
            everything = observations_of(window.problem)
        for line in notes:
            log(line)
        self._used = usable(everything, window.problem)
        self._observations = own = everything.chosen(self._used)
        self._sampling = Sampling(own, window.problem, window.times, window.linearised.places)
        is_twin = self._section.observations is None
        self.truth = self._covariance.draw(self._section.seed) if is_twin else None
        self._iterates: list[dict[str, float]] = []

    def blow_up(self, increments: Fields, visit: Visit) -> str:
        """Why an ordinary run from some start is unstable, if it is."""
        simulation = Simulation(self._run, self._threads, added=increments)
        visit(0, simulation.stepper.state.values.reshape(-1))
        for level, dt in enumerate(self._window.lengths.tolist(), start=1):
            self._heed_stop()
            simulation.step(dt)
            if simulation.reason:
                return simulation.reason
            visit(level, simulation.stepper.state.values.reshape(-1))
        simulation.inspect()
        return simulation.reason

    def observe_truth(self, truth: np.ndarray) -> str:
        """Add the true run's values to the twin's noise."""
        gather = partial(self._sampling.gather, self._observations.value)
        return self.blow_up(self._covariance.increments(truth), gather)

    def fit(self) -> Fit:
        window, covariance = self._window, self._covariance
        parts = window, covariance, self._observations, self._sampling
        function = CostFunction(*parts, self._heed_stop)
        history = SensitivityHistory(window, covariance.deviations)
        first = function(np.zeros(covariance.size), history.watch)
        if not first.is_finite:
            return Fit({}, {}, "the gradient of the cost function is not finite")
        self._accept(first)
        best, ending = minimise(function, first, self._section, self._accept)
        self._log(f"the minimisation ends, since {ending}")
        increments = covariance.increments(best.control)
        results = self._described(self._values(first, best, history))
        return Fit(increments, results | self._fields(first.sensitivity, increments))

    def _heed_stop(self) -> None:
        if self._stop():
            raise StoppedError("stopped during the minimisation, which will begin again")

    def _accept(self, iterate: Evaluation) -> None:
        values = {
            "cost_function": iterate.cost,
            "background_term": float(iterate.control @ iterate.control) / 2,
            "gradient_norm": float(np.linalg.norm(iterate.gradient)),
        }
        if self.truth is not None:
            values["start_error"] = self._covariance.size_of(iterate.control - self.truth)
        number, listed = len(self._iterates), (f"{name} {own:.6g}" for name, own in values.items())
        self._log(f"iteration {number}: {', '.join(listed)}")
        self._iterates.append({assimilation_variables.ITERATION_AXIS: number, **values})
        self._progress(len(self._iterates) / (self._section.iterations + 1))

    def _values(
        self, first: Evaluation, best: Evaluation, history: SensitivityHistory
    ) -> dict[str, Any]:
        values: dict[str, Any] = {n: [own[n] for own in self._iterates] for n in self._iterates[0]}
        if errors := values.get("start_error"):
            values |= {"background_error": errors[0], "analysis_error": errors[-1]}
        for name, own in (("background_departure", first), ("analysis_departure", best)):
            values[name] = np.full(self._used.size, np.nan)
            values[name][self._used] = own.departures / self._observations.error
        return values | {
            "analysis_misfit": np.sqrt(np.nanmean(np.square(values["analysis_departure"]))),
            "sensitivity_noise": history.noise,
            "iterations_taken": len(self._iterates) - 1,
            "observations_used": np.count_nonzero(self._used),
            "observations_left_out": np.count_nonzero(~self._used),
            assimilation_variables.ADJOINT_AXIS: self._window.times[1:],
            "sensitivity_size": history.size,
            "sensitivity_flipping": history.flipping,
            "sensitivity_trace": history.trace,
        }

    @staticmethod
    def _described(values: dict[str, Any]) -> dict[str, Result]:
        tables = {(): assimilation_variables.MEASURES} | {
            (a,): own for a, own in assimilation_variables.SERIES.items()
        }
        return {
            name: Result(dimensions, values[name], described)
            for dimensions, table in tables.items()
            for name, described in table.items()
            if name in values
        }

    def _fields(self, sensitivity: Fields, increments: Fields) -> dict[str, Result]:
        """On land, as in the records, a velocity's are 0 and all others are NaN."""
        problem, results = self._window.problem, {}
        for name, deviation in self._covariance.deviations.items():
            shown = partial(np.where, problem.wet(name) | (name in ("u", "v")))
            dimensions, field = problem.dimensions[name], {**VARIABLES, **problem.variables}[name]
            results[name + assimilation_variables.SENSITIVITY_SUFFIX] = Result(
                dimensions,
                shown(deviation * sensitivity[name], np.nan),
                assimilation_variables.sensitivity_of(name),
            )
            results[name + assimilation_variables.INCREMENT_SUFFIX] = Result(
                dimensions,
                shown(increments[name], np.nan),
                assimilation_variables.increment_of(name, field),
            )
        return results
