"""Running an ensemble inside the user's own Python session, which must be left as it was."""

import threading
import warnings
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context

import xarray as xr

from modesplit.errors import InputError, StoppedError
from modesplit.system.resources import node_memory
from modesplit_ensemble.cluster.pool import ClusterError
from modesplit_ensemble.execution.member import failure_reason
from modesplit_ensemble.execution.run_context import RunContext
from modesplit_ensemble.results.whole_histories import read_measures
from modesplit_ensemble.runner.ensemble_run import EnsembleRun, Shortfall
from modesplit_ensemble.store.integrity import FILE_LOCK
from modesplit_ensemble.sweep.ensemble import Ensemble, Member
from modesplit_ensemble.sweep.notices import counted
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.terminal import console, error_console, quietened

# Calls from several threads take turns, since they would share the cores, the terminal and HDF5.
_TURN = threading.Lock()
_POLL_SECONDS = 0.1
# A comparison whose file is larger than this share of the memory is returned without its fields.
_MOST_OF_THE_MEMORY = 0.25


class Session:
    """One call of `run_ensemble`.

    The work is done on a thread of its own, while the caller only waits. So an interruption never
    lands inside Dask or in the middle of a file, and no signal handler has to be replaced.
    """

    def __init__(
        self, request: Request, ensemble: Ensemble, cores: int, threads: int | None, quiet: bool
    ) -> None:
        self._context = RunContext()
        self._run = EnsembleRun(request, ensemble, self._context)
        self._context.give_up = self._run.abandon
        self._cores, self._threads, self._quiet = cores, threads, quiet
        self._shortfall = Shortfall([], [])
        self._outcome: Future[xr.Dataset] = Future()
        self._ended = threading.Event()

    def run(self) -> xr.Dataset:
        """Finish the ensemble and return its comparison, with a warning if something failed."""
        work = threading.Thread(target=copy_context().run, args=[self._work], name="ensemble")
        try:
            work.start()
            self._wait()
        except BaseException:
            if work.ident:
                self._stop()
            raise
        comparison = self._outcome.result()
        for line in self._describe_shortfall():
            warnings.warn(line, RuntimeWarning, stacklevel=3)
        return comparison

    def _wait(self) -> None:
        """A signal that another thread receives would not end a wait that has no time limit."""
        while not self._ended.wait(_POLL_SECONDS):
            pass

    def _stop(self) -> None:
        """Wait for the checkpoints. A second interruption gives them up, and a third the wait."""
        with suppress(KeyboardInterrupt):
            self._context.stop(None)
            if self._context.wind_down:
                error_console.print(
                    "Interrupted: the running members are saving checkpoints, and the same call "
                    "resumes them. Interrupt again to stop without waiting."
                )
                self._wait()
        self._run.abandon()
        self._wait()

    def _work(self) -> None:
        try:
            with _TURN, quietened(self._quiet):
                self._outcome.set_result(self._finish())
        except ClusterError as error:
            if isinstance(refusal := error.__cause__, InputError):
                self._outcome.set_exception(InputError(str(refusal)))
            else:
                self._outcome.set_exception(ClusterError(f"The cluster did not start: {error}"))
        except BaseException as error:
            self._outcome.set_exception(error)
        finally:
            self._ended.set()

    def _finish(self) -> xr.Dataset:
        run = self._run
        self._end_if_stopping()
        console.print("\n".join(run.ensemble.describe()))
        with run.holding_folder():
            if due := run.missing_members():
                run.prepare(due)
                self._run_members(due)
            self._end_if_stopping()
            if due or not run.stamp.exists():
                try:
                    self._shortfall = run.compare(self._cores)
                finally:
                    self._end_if_stopping()
            return self._load_comparison()

    def _run_members(self, due: list[Member]) -> None:
        run = self._run
        dispatcher = run.start_cluster(due, self._cores, self._threads)
        self._context.wind_down = dispatcher.pool.interrupt
        self._end_if_stopping()
        finished = run.run_members([(member, member.work) for member in due])
        self._end_if_stopping()
        if not finished:
            run.blame_lost_cluster([member.id for member in run.missing_members()])

    def _end_if_stopping(self) -> None:
        if self._context.stopping:
            raise self._context.cause or StoppedError("interrupted")

    def _load_comparison(self) -> xr.Dataset:
        """All of it is read now, since the next run replaces the file."""
        folder = self._run.folder
        if folder.comparison.stat().st_size > _MOST_OF_THE_MEMORY * node_memory():
            error_console.print(
                f"{folder.comparison} is too large to load, so its fields are left out. "
                f"open_ensemble({str(folder.path)!r}) reads them as they are needed."
            )
            return read_measures(folder.path)
        with FILE_LOCK:
            return xr.load_dataset(folder.comparison, engine="netcdf4")

    def _describe_shortfall(self) -> list[str]:
        lines = []
        if failed := self._shortfall.members:
            log = self._run.folder.log(failed[0])
            lines.append(
                f"{counted(len(failed), 'run')} failed, so some measures are NaN; the variables "
                f"status and reason say which. {failed[0]} failed with: {failure_reason(log)} "
                f"(see {log}). The same call retries only the runs that failed."
            )
        if searches := self._shortfall.searches:
            lines.append(
                f"The search for the stability limit failed for {counted(len(searches), 'scheme')}."
                " The same call retries it."
            )
        return lines
