"""What the rules in ensemble.smk call."""

import atexit
import gc
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake_interface_common.exceptions import WorkflowError

from modesplit.errors import InputError, loading_plugins_by
from modesplit.system.cache_folders import give_matplotlib_a_cache
from modesplit_ensemble.execution import separate_jobs
from modesplit_ensemble.rules import MEMBER_RULE, is_ours
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.sweep.ensemble import Member
from modesplit_ensemble.sweep.request import REQUEST_VARIABLE, Request
from modesplit_ensemble.terminal import error_console
from modesplit_ensemble.workflow import patches
from modesplit_ensemble.workflow.command_line import read_requests
from modesplit_ensemble.workflow.executor import RUNNER, DaskExecutor
from modesplit_ensemble.workflow.experiment import Experiment, ReportedError
from modesplit_ensemble.workflow.job_runner import JobRunner
from modesplit_ensemble.workflow.scheduler import Scheduler
from modesplit_ensemble.workflow.stopping import WorkflowContext


class Driver:
    """The experiments of a Snakefile, inside one Snakemake process.

    That is the main process, or one that Snakemake has started for a single job.
    """

    def __init__(self, workflow: Any, default: str | None, listed: object) -> None:
        self._workflow, self._is_main = workflow, workflow.is_main_process
        self._context = WorkflowContext(partial(patches.unlock, workflow))
        self._experiments: dict[str, Experiment] = {}
        self._runner = JobRunner(workflow, self._experiments, self._context)
        # The folders that this process holds. Only a real run in the main process takes any.
        self._held: ExitStack | None = None
        self._job: separate_jobs.SeparateJob | None = None
        give_matplotlib_a_cache()
        if self._is_main:
            self._context.listen_for_signals()
        # Searching all that is loaded for cycles would only delay the exit.
        atexit.register(gc.freeze)
        launched = os.environ.pop(REQUEST_VARIABLE, None)
        self._bad_input_status = 2 if launched else 1
        advice = "give --plugin FILE" if launched else "give --config plugin=FILE"
        with self._reporting(), loading_plugins_by(advice):
            if launched:
                self._add(Request.model_validate_json(launched))
            else:
                for request in read_requests(workflow.config_settings, default, listed):
                    self._add(request)
        if not (workflow.output_settings.verbose or workflow.output_settings.dryrun):
            self._runner.commentary.install()
        if launched:
            self._runner.commentary.limit(is_all_ours=True, has_queue=True)
        patches.surround_execution(workflow, self._executing)

    @property
    def folder(self) -> ResultsFolder:
        """The results folder as the rules name it, which for several experiments is a wildcard."""
        first, *others = self._experiments
        return ResultsFolder(Path("{folder}" if others else first))

    @property
    def wildcard_constraints(self) -> dict[str, str]:
        return {"folder": "|".join(map(re.escape, self._experiments)), "member": "[^/]+"}

    @property
    def all_files(self) -> list[str]:
        return [str(path) for each in self._experiments.values() for path in each.files]

    def member_inputs(self, wildcards: Any) -> list[str]:
        """None, since a member's name holds a hash of all that it is made from."""
        experiment = self._needed(wildcards)
        targets = self._workflow.dag_settings.target_jobs
        if not self._job and any(target.rulename == MEMBER_RULE for target in targets):
            self._job = separate_jobs.SeparateJob(experiment.folder)
        if wildcards.member not in experiment.members:
            if self._job:  # It has read the experiment and its data again, and found them changed.
                self._job.refuse(wildcards.member)
            raise WorkflowError(f"{experiment.request.file}: has no member {wildcards.member}")
        return []

    def comparison_inputs(self, wildcards: Any) -> list[str]:
        """Copying a folder may make members look newer than a comparison that describes them."""
        experiment, asked = self._needed(wildcards), self._workflow.dag_settings
        histories = [str(path) for path in experiment.histories]
        is_settled = experiment.is_current and not (asked.forcerun or asked.forcetargets)
        return ancient(histories) if is_settled else histories

    def priority(self, wildcards: Any) -> int:
        """Longest first, so that no worker is left with a long member at the end."""
        return self._member(wildcards).work

    def memory_mb(self, wildcards: Any) -> int:
        return separate_jobs.memory_mb(self._member(wildcards))

    def runtime_minutes(self, wildcards: Any) -> int:
        return separate_jobs.runtime_minutes(self._member(wildcards))

    def run_member(self, wildcards: Any, threads: int) -> None:
        """Only a job on another node comes here. Our executor runs members without this."""
        assert self._job
        self._job.run(self._member(wildcards), threads)

    def collect(self, wildcards: Any) -> None:
        self._runner.collect(self._runner.experiment_of(wildcards))

    def _member(self, wildcards: Any) -> Member:
        return self._runner.experiment_of(wildcards).members[wildcards.member]

    def _add(self, request: Request) -> None:
        experiment = Experiment(request, self._context.new_context())
        path = experiment.folder.path
        for other in self._experiments.values():
            if other.folder.path.resolve() == path.resolve():
                raise InputError(
                    f"{request.file}: name: {other.request.file} writes to {path} too; "
                    "give each experiment a name of its own"
                )
        self._experiments[str(path)] = experiment
        if self._is_main:
            # Standard output belongs to Snakemake's own --dag, --summary and the like.
            error_console.print("\n".join(experiment.ensemble.describe()))

    def _needed(self, wildcards: Any) -> Experiment:
        """Snakemake asks for a job's inputs before it takes its lock or decides what is due."""
        experiment = self._runner.experiment_of(wildcards)
        if self._is_main and not experiment.is_needed:
            try:
                experiment.take_stock(self._workflow, self._held)
            except (InputError, OSError) as error:
                self._runner.error = error  # Snakemake wraps it in a traceback.
                raise
        return experiment

    @contextmanager
    def _executing(self, options: dict[str, Any]) -> Iterator[None]:
        kind = options["executor_plugin"].common_settings
        if not (kind.dryrun_exec or kind.touch_exec):
            self._choose_plugins(options)
        with self._reporting(), ExitStack() as held:
            self._held = None if kind.dryrun_exec else held
            try:
                yield
            except Exception as error:
                if self._runner.error:
                    raise self._runner.error from None
                if not (self._is_main and "did not complete successfully" in str(error)):
                    raise
                self._runner.compare_despite_failures()
                if self._runner.commentary.is_all_ours or self._context.stopping:
                    raise ReportedError from None
                raise

    def _choose_plugins(self, options: dict[str, Any]) -> None:
        """Our executor extends the local one, and our scheduler whichever the user chose."""
        executor, scheduler = options["executor_plugin"], options["scheduler_plugin"]
        has_queue = self._is_main and executor.name in ("local", "modesplit")
        if has_queue:
            RUNNER.set(self._runner)
            options["executor_plugin"] = replace(executor, executor=DaskExecutor)

        def new_scheduler(*arguments: Any) -> Any:
            """By now Snakemake knows which jobs are due."""
            patches.skip_backups(self._workflow, self._is_output)
            chosen = scheduler.scheduler(*arguments)
            if not self._is_main:
                return chosen
            is_all_ours = all(is_ours(job) or job.is_norun for job in chosen.dag.needrun_jobs())
            self._runner.commentary.limit(is_all_ours, has_queue)
            if is_all_ours and has_queue:
                patches.lift_rate_limit(self._workflow)
            return Scheduler(chosen, has_queue, self._runner.admit)

        options["scheduler_plugin"] = replace(scheduler, scheduler=new_scheduler)

    def _is_output(self, path: Path) -> bool:
        return any(
            path in own.folder.products or path == own.folder.history(path.stem)
            for own in self._experiments.values()
        )

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Give the user's errors as one line, where Snakemake would give a traceback."""
        try:
            yield
        except InputError as error:
            error_console.print(str(error))
            raise SystemExit(self._bad_input_status) from None
        except ReportedError:
            raise SystemExit(1) from None
        except OSError as error:
            error_console.print(str(error))
            raise SystemExit(1) from None
