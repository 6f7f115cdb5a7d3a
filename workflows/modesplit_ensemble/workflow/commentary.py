"""Keeping what Snakemake says of our jobs off the screen, where they report for themselves."""

import logging
from collections.abc import Callable, Collection

from snakemake.logging import logger

from modesplit_ensemble.rules import COMPARISON_RULE, MEMBER_RULE

_OUR_RULES = (MEMBER_RULE, COMPARISON_RULE)
# What Snakemake says of failures that have been reported already.
_REPEATS = ("job_error", "Look above", "--keep-incomplete")


class Commentary(logging.Filter):
    """Snakemake's log file, logger plug-ins and `--verbose` still get everything."""

    def __init__(self, folders: Collection[str], is_stopping: Callable[[], bool]) -> None:
        super().__init__()
        self._folders, self._is_stopping = folders, is_stopping
        self.is_all_ours = self._has_queue = self.members_are_running = False

    def limit(self, is_all_ours: bool, has_queue: bool) -> None:
        """Say whether this run has no jobs but ours, and whether our executor runs those."""
        self.is_all_ours, self._has_queue = is_all_ours, has_queue
        if is_all_ours:
            # Snakemake's log may be on a full disk, of which the user hears in one line.
            logging.raiseExceptions = False

    def install(self) -> None:
        for handler in logger.handlers:
            is_stream = isinstance(handler, logging.StreamHandler)
            if is_stream and not isinstance(handler, logging.FileHandler):
                handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        text = f"{event} {record.getMessage()}"
        is_restored = "Restored previous" in text and any(path in text for path in self._folders)
        if is_restored or "ReportedError" in text:
            return False
        if self.is_all_ours and self._is_stopping():
            return False  # The jobs that a stop cuts short have not failed.
        if not self._has_queue:
            return True
        if self.is_all_ours:
            matters = record.levelno >= logging.WARNING or "Nothing to be done" in text
            return matters and not any(part in text for part in _REPEATS)
        is_of_our_job = getattr(record, "rule_name", None) in _OUR_RULES or any(
            text.endswith(f"(Rule: {name})") for name in _OUR_RULES
        )
        return not (is_of_our_job or (event == "progress" and self.members_are_running))
