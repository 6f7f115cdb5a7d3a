"""`modesplit run`: one run, in this process or on the ranks of an `mpiexec`."""

import atexit
import gc
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, cast

from modesplit.errors import InputError, StoppedError
from modesplit.parallel import Team
from modesplit.parallel.launch import launched_team
from modesplit.system.resources import available_cores
from modesplit_ensemble import signals
from modesplit_ensemble.cores import share_cores
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.terminal import console, progress_bar, within_cores

if TYPE_CHECKING:
    from modesplit.parallel.mpi import MpiTeam

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def run_once(request: Request, output: Path, threads: int | None, profile: bool = False) -> bool:
    """Returns whether the run stayed stable."""
    team = launched_team()
    console.quiet = not team.leads
    try:
        with (
            _ending_together(team),
            _collecting_seldom(),
            _profiled() if profile else nullcontext(),
        ):
            return _run(request, output, threads, team)
    except StoppedError as error:
        console.print(f"Interrupted: {error}. The same command resumes.")
        raise SystemExit(1) from None
    except MemoryError as error:
        detail = f" ({error})" * bool(str(error))
        raise OSError(
            f"{request.file}: the run ran out of memory{detail}; use fewer cells, or see whether "
            "`ulimit -v` or `ulimit -d` sets a limit"
        ) from None


def _run(request: Request, output: Path, threads: int | None, team: Team) -> bool:
    from modesplit.configuration.experiment import resolve
    from modesplit.configuration.relevance import idle_keys, idle_notice
    from modesplit.configuration.resolved_run import resolve_run
    from modesplit.io.history import remove_abandoned
    from modesplit.runs import planning
    from modesplit.runs.execution import run_to_file
    from modesplit_ensemble.store.folder import refuse_as_output
    from modesplit_ensemble.sweep.forms import swept_keys
    from modesplit_ensemble.sweep.notices import describe_steps

    with request.reading() as document:
        settings = resolve(document, request.file)
        run = resolve_run(settings)
        plan = planning.plan_here(run, output.parent, team)
    refuse_as_output(output, [request.file])
    if swept := swept_keys(document["sweep"]):
        console.print(
            "Running the base settings only; `modesplit ensemble` runs the sweep over "
            f"{', '.join(swept)}."
        )
    if idle := idle_keys(run):
        console.print(idle_notice(idle))
    chosen = within_cores(threads, "--threads") if threads else None
    if team.size > 1:
        chosen = chosen or 1
        console.print(f"Running on {team.size} ranks, threads in each: {chosen}.")
    _, threads = share_cores([plan.cells * plan.steps], available_cores(), chosen)
    remove_abandoned(output.parent)
    with progress_bar() as bar, _stop_on_signal() as stop:
        task = bar.add_task(describe_steps(settings, plan), total=1)
        outcome = run_to_file(
            run,
            output,
            threads=threads,
            log=console.print,
            progress=lambda fraction: bar.update(task, completed=fraction),
            stop=stop,
            team=team,
        )
    if settings.measures and team.leads:
        from modesplit.plugins.single_run import append_listed_measures

        console.print(*append_listed_measures(output, settings), sep="\n")
    ending = f"{outcome.status}: {outcome.reason}" if outcome.reason else outcome.status
    console.print(f"{ending}\n{outcome.steps} steps in {outcome.stepping_seconds:.3g} s\n{output}")
    return outcome.status == "ok"


@contextmanager
def _profiled() -> Iterator[None]:
    from modesplit.runs.profiling import sampling

    with sampling() as milliseconds:
        yield
    console.print(f"\n{'component':<36}{'seconds':>9}{'share':>8}")
    for component, spent in (+milliseconds).most_common():
        console.print(f"{component:<36}{spent / 1000:>9.3f}{spent / milliseconds.total():>8.1%}")


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Loading Numba makes many objects that last, and searching them for garbage takes longer
    than a small run. Frozen, they are not searched at exit either."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        atexit.register(gc.freeze)


@contextmanager
def _stop_on_signal() -> Iterator[Callable[[], bool]]:
    """Each of the stop signals asks for a checkpoint. A second Ctrl-C does not wait."""
    asked = threading.Event()

    def ask(number: int, _frame: object) -> None:
        asked.set()
        if number == signal.SIGINT:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    before = {n: signal.signal(n, ask) for n in signals.heeded()}
    signal.pthread_sigmask(signal.SIG_UNBLOCK, before)  # A launcher may pass on its own mask.
    try:
        yield asked.is_set
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def _ending_together(team: Team) -> Iterator[None]:
    """An error that all ranks share is told once. Any other ends the ranks that would wait."""
    try:
        yield
    except BaseException as error:
        if team.size == 1:
            raise
        status, ranks = 2 if isinstance(error, InputError) else 1, cast("MpiTeam", team)
        if ranks.failed_together():
            if team.leads:
                raise
            raise SystemExit(status) from None
        if not isinstance(error, InputError | OSError | KeyboardInterrupt):
            traceback.print_exc()
        print(f"rank {team.rank}: {error or type(error).__name__}", file=sys.stderr, flush=True)
        ranks.abort(status)
        raise
