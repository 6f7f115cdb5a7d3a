"""Which of the scheduler's networks a driver outside the job's nodes can reach.

Under `salloc` the driver stays on the login node, which often lacks the fast network. It is no MPI
rank, so the first rank asks it through the run's private folder. The driver makes the calls, as it
will later, because a firewall may let them through in one direction only.
"""

import json
import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from modesplit_ensemble.cluster.allocation import in_slurm_job
from modesplit_ensemble.cluster.network import source_towards

ADVICE = (
    "Name a network that the login node shares with --interface, or run the command on a node of "
    "the job, in `srun --pty bash` or with `modesplit submit`"
)
_QUESTION_FILE = "listening.json"
_ANSWER_FILE = "reached.json"
_POLL_SECONDS = 0.1


def is_here() -> bool:
    """Whether this process holds a Slurm job but was not started on one of its nodes."""
    return in_slurm_job() and "SLURMD_NODENAME" not in os.environ


def reached_by_driver(private: Path, addresses: dict[str, str], seconds: float) -> dict[str, str]:
    """Those of this rank's addresses, by interface, to which the driver can connect."""
    deadline = time.monotonic() + seconds
    with ExitStack() as stack:
        listeners = {
            name: stack.enter_context(socket.create_server((address, 0))).getsockname()
            for name, address in addresses.items()
        }
        _write(private / _QUESTION_FILE, listeners)
        while (reached := _read(private / _ANSWER_FILE)) is None and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
    return {name: addresses[name] for name in reached or ()}


def answer_probe(private: Path) -> None:
    """Try the first rank's addresses, if it has asked and has no answer yet."""
    listeners = _read(private / _QUESTION_FILE)
    if listeners is None or (private / _ANSWER_FILE).exists():
        return
    with ThreadPoolExecutor() as threads:
        sources = threads.map(source_towards, map(tuple, listeners.values()))
        reached = [name for name, source in zip(listeners, sources, strict=True) if source]
    _write(private / _ANSWER_FILE, reached)


def _write(path: Path, content: Any) -> None:
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(content))
    partial.replace(path)


def _read(path: Path) -> Any:
    # Listing the folder makes a network file system forget that the file was not there.
    return json.loads(path.read_text()) if path in path.parent.iterdir() else None
