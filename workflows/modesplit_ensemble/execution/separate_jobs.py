"""Members that run inside Snakemake jobs of their own, on other nodes and with no Dask."""

import math
import os
import signal
import sys
from typing import NoReturn

from modesplit.errors import OutputError, StoppedError
from modesplit_ensemble import signals
from modesplit_ensemble.execution.member import MemberFailedError, record_failure, run_member
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.stop_flag import TOKEN_VARIABLE, StopCheck, StopFlag
from modesplit_ensemble.sweep.ensemble import Member
from modesplit_ensemble.terminal import error_console

_SNAKEMAKE_MB = 500
_MEMORY_MARGIN = 1.2
# Several times worse than a slow core, since a job that outlives its time is killed.
_SECONDS_A_CELL_STEP = 1e-6
_SECONDS_A_STEP = 2e-3
_START_MINUTES = 15
# An adaptive run's plan holds only the least number of steps.
_ADAPTIVE_MARGIN = 4


def memory_mb(member: Member) -> int:
    """What the member's job should ask for."""
    return _SNAKEMAKE_MB + math.ceil(_MEMORY_MARGIN * member.plan.memory_bytes / 1e6)


def runtime_minutes(member: Member) -> int:
    """What the member's job should ask for, with time to compile."""
    seconds = _SECONDS_A_CELL_STEP * member.work + _SECONDS_A_STEP * member.plan.steps
    margin = _ADAPTIVE_MARGIN if member.settings.time.courant else 1
    return _START_MINUTES + math.ceil(margin * seconds / 60)


def announce_run(stop_flag: StopFlag) -> None:
    """Tell the jobs that start from now on which holder of a folder they belong to."""
    os.environ[TOKEN_VARIABLE] = " ".join([*_announced_runs(), stop_flag.token])


def _announced_runs() -> list[str]:
    return os.environ.get(TOKEN_VARIABLE, "").split()


class SeparateJob:
    """The Snakemake process of one job. It works under the lock of the one that started it."""

    def __init__(self, folder: ResultsFolder) -> None:
        self._signal: signal.Signals | None = None
        self._stop_flag, runs = StopFlag.of_holder(folder), _announced_runs()
        signals.listen(self._note)
        # A job that waited in a queue may belong to a run that has ended.
        if self._stop_flag.is_set or (runs and self._stop_flag.token not in runs):
            self._end(f"{folder.path}: the run that started this job has stopped")

    def run(self, member: Member, threads: int) -> None:
        folder, check = self._stop_flag.folder, StopCheck(self._stop_flag)

        def stop() -> bool:
            return self._signal is not None or check()

        try:
            run_member(member.id, member.settings, folder, threads, stop)
        except StoppedError as error:
            if self._signal:
                record_failure(folder.log(member.id), f"its job got {self._signal.name}")
            self._end(f"{member.id}: {error}. The same command resumes.")
        except OutputError as error:
            self._stop_flag.set()
            self._end(str(error))
        except MemberFailedError as error:
            record_failure(folder.log(member.id), str(error))
            self._end(f"{member.id} failed: {error}")

    def refuse(self, member_id: str) -> NoReturn:
        """End a job whose member the experiment no longer has."""
        reason = "the experiment or its data files changed after the sweep began; run it again"
        record_failure(self._stop_flag.folder.log(member_id), reason)
        self._end(f"{member_id} failed: {reason}")

    def _note(self, number: signal.Signals) -> None:
        self._signal = number

    def _end(self, line: str) -> NoReturn:
        """Snakemake would add a traceback, and never notices a job that merely exits its thread."""
        error_console.print(line)
        sys.stdout.flush()
        os._exit(1)
