"""Telling Snakemake which jobs to start, when their members run on Dask workers."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from modesplit_ensemble.execution.dispatch import Dispatcher
from modesplit_ensemble.sweep.ensemble import Member
from modesplit_ensemble.workflow.engine import Engine, member_of


class JobSelector:
    """Of the ready jobs, picks those whose members have just got workers, and all of other rules.

    So a member that waits for memory holds no thread, and keeps no other from an idle worker.
    """

    def __init__(
        self,
        engine: Engine,
        dispatcher: Dispatcher,
        members: Mapping[str, Member],
        may_start: Callable[[], bool],
    ) -> None:
        self._engine, self._dispatcher = engine, dispatcher
        self._members, self._may_start = members, may_start
        self._jobs: dict[str, Any] = {}
        self._waiting: set[Any] = set()

    def __call__(self, ready: Collection[Any]) -> list[Any]:
        unseen = {job: member_of(job) for job in set(ready) - self._waiting}
        if new := {member: job for job, member in unseen.items() if member}:
            self._jobs |= new
            self._waiting.update(new.values())
            ranked = [(self._members[member], job.priority) for member, job in new.items()]
            self._dispatcher.enqueue(ranked, self._engine.wake)
        if not self._may_start() or (self._dispatcher.pool.failure and self._waiting):
            self._engine.start_no_more_jobs()
            return []
        chosen = [self._jobs[member] for member in self._dispatcher.take_decided()]
        self._waiting.difference_update(chosen)
        return chosen + [job for job, member in unseen.items() if not member]
