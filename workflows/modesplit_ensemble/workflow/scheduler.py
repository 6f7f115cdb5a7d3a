"""The scheduler plug-in, which tells Snakemake which of the ready jobs to start."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from snakemake_interface_executor_plugins.jobs import JobExecutorInterface
from snakemake_interface_scheduler_plugins.base import SchedulerBase

from modesplit_ensemble.rules import is_ours


class Scheduler(SchedulerBase):
    """Leaves the choice to the user's scheduler, except for jobs that wait in our executor's queue.

    Those are all handed over at once, since only the queue knows which member fits in the memory of
    which worker. They count against `--cores` until they end, so other jobs get the cores that the
    last members leave free.
    """

    def __init__(self, chosen: SchedulerBase, has_queue: bool, admit: Callable[[], bool]) -> None:
        super().__init__(chosen.dag, chosen.settings, chosen.logger)
        self._chosen, self._has_queue, self._admit = chosen, has_queue, admit

    def dag_updated(self) -> None:
        self._chosen.dag_updated()

    def select_jobs(
        self,
        selectable_jobs: Sequence[Any],
        remaining_jobs: Sequence[Any],
        available_resources: Mapping[str, Any],
        input_sizes: dict[Any, int],
    ) -> Sequence[Any] | None:
        if not self._admit():
            return []
        ours = [job for job in selectable_jobs if self._has_queue and is_ours(job)]
        others = list(set(selectable_jobs).difference(ours))
        urgent = [job for job in others if job.priority == JobExecutorInterface.HIGHEST_PRIORITY]
        if ours and urgent:
            others, left = urgent, _left_by([], available_resources)
        else:
            left = _left_by(ours, available_resources)
        if not (others and left["_cores"]):
            return ours
        selected = self._chosen.select_jobs(others, remaining_jobs, left, input_sizes)
        # None asks Snakemake to choose among all the ready jobs by itself.
        return [*ours, *(selected or [])] if ours else selected


def _left_by(jobs: Sequence[Any], available: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: max(0, amount - sum(job.scheduler_resources.get(name, 0) for job in jobs))
        for name, amount in available.items()
    }
