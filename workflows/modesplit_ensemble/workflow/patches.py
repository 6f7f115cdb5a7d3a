"""The few things that the rules need and that Snakemake has no public interface for.

Each touches only the files and jobs of our own rules. These are the reason why pyproject.toml
allows only one minor version of Snakemake.
"""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any


def surround_execution(
    workflow: Any, context: Callable[[dict[str, Any]], AbstractContextManager[None]]
) -> None:
    """Execute the workflow inside a context, which gets the plug-ins and may exchange them.

    A Snakefile cannot choose its plug-ins, and `onstart`, `onsuccess` and `onerror` are the user's.
    """
    execute = workflow.execute

    def surrounded(**options: Any) -> None:
        with context(options):
            execute(**options)

    workflow.execute = surrounded


def force(workflow: Any, paths: Iterable[Path]) -> None:
    """Have these files made again, if they are needed. Call this while the jobs are being found.

    Snakemake's own triggers need its records, which results made elsewhere do not have.
    """
    workflow.dag.forcefiles.update(map(str, paths))
    # It may have listed the folder before a damaged file was removed.
    workflow.iocache.clear()
    workflow.iocache.exists_local.has_inventory.clear()


def clear_after_killed_run(workflow: Any, outputs: Iterable[Path]) -> None:
    """Remove the locks and the marks of incompleteness that a killed run left on these files.

    The caller holds their results folder, so no live run can own those. The files are whole,
    because they are renamed into place.
    """
    names = set(map(str, outputs))
    persistence = workflow.persistence
    for lock in persistence.path.glob("locks/*.lock"):
        with suppress(FileNotFoundError):  # Another workflow may be just ending.
            if not names.isdisjoint(lock.read_text().splitlines()):
                lock.unlink()
    for name in persistence._filter_incomplete_keys(names):
        persistence._unmark_incomplete(name)


def skip_backups(workflow: Any, is_ours: Callable[[Path], bool]) -> None:
    """Let `update()` keep our outputs in place, without copying them away and back.

    A job that fails has left its old output as it was, and a full disk has no room for a copy.
    """
    persistence = workflow.persistence
    back_up, restore = persistence.backup_output, persistence.restore_output
    persistence.backup_output = lambda path: None if is_ours(path) else back_up(path)
    persistence.restore_output = lambda path: path.exists() if is_ours(path) else restore(path)


def lift_rate_limit(workflow: Any) -> None:
    """For a run with no jobs but ours. The limit's timer would delay the exit by a second."""
    workflow.scheduling_settings.max_jobs_per_timespan = None


def start_no_more_jobs(workflow: Any) -> None:
    workflow.scheduler.exit_gracefully()


def cancel_remote_jobs(workflow: Any) -> None:
    workflow.scheduler._executor.cancel()


def failed_jobs(workflow: Any) -> list[Any]:
    """Those of any executor, with each group taken apart."""
    return [
        job for each in workflow.scheduler.failed for job in (each if each.is_group() else [each])
    ]


def unlock(workflow: Any) -> None:
    """Release Snakemake's own lock, for a process that is about to end at once."""
    if workflow.persistence and workflow.scheduler:
        workflow.persistence.unlock()
