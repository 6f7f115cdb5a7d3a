"""Members' progress, on its way from the workers to the driver's bar."""

import time

from distributed import get_worker

TOPIC = "modesplit-progress"
_LEAST_SECONDS = 0.5
_MOST_MESSAGES_A_SECOND = 20


class ProgressSender:
    """Called on a worker with the fraction of a member that is done. It sends only a few."""

    def __init__(self, member_id: str, workers: int) -> None:
        self._member_id = member_id
        self._interval = max(_LEAST_SECONDS, workers / _MOST_MESSAGES_A_SECOND)
        self._due: float | None = None

    def __call__(self, fraction: float) -> None:
        now = time.monotonic()
        if self._due is not None:
            if now < self._due:
                return
            get_worker().log_event(TOPIC, (self._member_id, float(fraction)))
        self._due = now + self._interval
