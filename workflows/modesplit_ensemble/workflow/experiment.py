"""One experiment of a Snakefile."""

from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from modesplit.errors import InputError, OutputError
from modesplit_ensemble.execution import stale_results
from modesplit_ensemble.execution.run_context import RunContext
from modesplit_ensemble.execution.separate_jobs import announce_run
from modesplit_ensemble.runner.ensemble_run import EnsembleRun
from modesplit_ensemble.sweep.ensemble import build_ensemble
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.terminal import console, error_console
from modesplit_ensemble.workflow import patches


class ReportedError(Exception):
    """Ends a job whose failure the user has heard of, or need not."""


class Experiment(EnsembleRun):
    """An ensemble whose steps Snakemake orders. Its folder is left alone unless a job needs it."""

    def __init__(self, request: Request, context: RunContext) -> None:
        super().__init__(request, build_ensemble(request), context)
        self.members = self.ensemble.members
        self.histories = [self.folder.history(member) for member in self.members]
        self.is_needed = self.is_current = self.is_begun = self.is_compared = False

    def take_stock(self, workflow: Any, held: ExitStack | None) -> None:
        """Tell Snakemake what exists but cannot stand. With `held`, take the folder first."""
        self.is_needed = True
        if held is None:
            self.keep_earlier_comparison(dry_run=True)
            unsound = stale_results.files_to_redo(self.ensemble, self.stamp)
        else:
            held.enter_context(self.holding_folder())
            assert self.context.stop_flag
            announce_run(self.context.stop_flag)
            patches.clear_after_killed_run(workflow, self.files)
            unsound = []
        self.is_current = self.stamp.exists() and not (unsound or self.missing_members())
        if not self.is_current:
            patches.force(workflow, [*unsound, *self.folder.products])

    @property
    def files(self) -> list[Path]:
        return [*self.folder.products, *self.histories]

    def write_products(self, cores: int | None) -> None:
        """Raises `ReportedError` if that fails, and afterwards if members or searches failed."""
        from modesplit_ensemble.cluster.pool import ClusterError

        self.is_compared = True
        try:
            shortfall = self.compare(cores)
        except (ClusterError, InputError, OutputError) as error:
            preface = "The cluster did not start: " * isinstance(error, ClusterError)
            error_console.print(f"{preface}{error}")
            raise ReportedError from None
        if failed := len(shortfall.members):
            console.print(f"Failed: {failed}. The same command retries only those members.")
        elif shortfall.searches:
            console.print("The same command retries the searches that failed.")
        if shortfall:
            raise ReportedError

    def lacks_only(self, failed: Collection[str]) -> bool:
        """Whether nothing but these members kept the comparison from being written."""
        missing = {member.id for member in self.missing_members()}
        return bool(missing) and missing.issubset(failed) and not self.is_compared
