"""Carrying out studies on the workers, and keeping their findings for the next invocation."""

import json
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from modesplit.errors import StoppedError
from modesplit_ensemble.store.folder import ResultsFolder, replacing
from modesplit_ensemble.sweep.expansion import Index
from modesplit_ensemble.sweep.notices import counted
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.sweep.studies import Findings, Study
from modesplit_ensemble.terminal import console, error_console, progress_bar

if TYPE_CHECKING:
    from modesplit_ensemble.cluster.pool import WorkerPool

# Fewer predictions than this are done before workers would have started.
_WORTH_WORKERS = 4


class StudyRunner:
    """Reads what the folder holds. It adds to it only if told to `keep` the findings."""

    def __init__(self, studies: list[Study], folder: ResultsFolder, keep: bool) -> None:
        self._studies, self._folder, self._keep = studies, folder, keep
        self._found = {study.id: self._stored(study) for study in studies}

    @property
    def due(self) -> list[Study]:
        return [study for study in self._studies if self._found[study.id] is None]

    @contextmanager
    def workers(
        self, request: Request, cores: int, interruptible: bool = False
    ) -> Iterator["WorkerPool | None"]:
        """A cluster for the studies that are due, if they are worth one.

        A search is `interruptible` without ending this process only if it runs on a worker.
        """
        from modesplit_ensemble.cluster.connection import open_pool

        due, remote = self.due, request.names_a_cluster
        searching = any(study.is_search for study in due)
        pays = (searching or len(due) >= _WORTH_WORKERS) and (remote or min(cores, len(due)) > 1)
        if pays or (searching and interruptible):
            with open_pool(request, [1] * len(due), cores, 1, self._folder) as (pool, _, _):
                yield pool
        else:
            yield None

    def run(self, pool: "WorkerPool | None") -> dict[Index, Findings]:
        """Each point's findings. A study that fails is named, and stays due."""

        def run(study: Study) -> None:
            found = _on_a_worker(study, pool) if pool else _attempt(study)
            if isinstance(found, str):
                error_console.print(f"{study.id} failed: {found}")
                return
            self._found[study.id] = found
            if self._keep:
                self._store(study, found)

        if searches := sum(study.is_search for study in self.due):
            console.print(f"Searching for the limit of {counted(searches, 'scheme')}.")
        if due := self.due:
            with progress_bar() as bar, ThreadPoolExecutor(pool.size if pool else 1) as threads:
                list(bar.track(threads.map(run, due), len(due), description="Analysing"))
        by_point: dict[Index, Findings] = defaultdict(dict)
        for study in self._studies:
            for index, own in study.share_out(self._found[study.id] or {}).items():
                by_point[index] |= own
        return dict(by_point)

    def _stored(self, study: Study) -> Findings | None:
        with suppress(OSError, ValueError):
            found = json.loads(self._folder.study(study.id).read_bytes())
            return found if isinstance(found, dict) else None
        return None

    def _store(self, study: Study, found: Findings) -> None:
        path = self._folder.study(study.id)
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as temporary:
            temporary.write_text(json.dumps(found))


def _on_a_worker(study: Study, pool: "WorkerPool") -> Findings | str:
    """If the cluster is lost, a prediction is short enough to make here."""
    try:
        return pool.call_again_if_lost(_attempt, study)
    except Exception as error:
        if pool.interrupted:
            raise StoppedError("interrupted") from error
        return str(error) if study.is_search else _attempt(study)


def _attempt(study: Study) -> Findings | str:
    """No fault of the analysis may cost the comparison."""
    try:
        return study.carry_out()
    except Exception as error:
        return f"{type(error).__name__}: {error}"
