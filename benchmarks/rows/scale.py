"""How an ensemble's costs grow with its members, and how fast one driver hands them out."""

import re
import threading
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

from benchmarks.bench import Bench, MeasurementError
from benchmarks.report import at_most, show
from benchmarks.rows.ensemble import STEPS, tiny_sweep

MOST_GROWTH = 1.5
_SAMPLE_SECONDS = 0.05


class Costs(NamedTuple):
    """The driver's process holds Snakemake and, on a local cluster, Dask's scheduler too."""

    seconds_a_member: float
    driver_cpu_seconds_a_member: float
    dispatch_cpu_seconds_a_member: float
    dispatched_a_second: float
    peak_bytes: int
    whole_seconds: float


class Watch(threading.Thread):
    """Follows a process's memory and processor time until it ends."""

    def __init__(self, process_id: int) -> None:
        super().__init__(daemon=True)
        self._process = psutil.Process(process_id)
        self.peak_bytes, self.cpu_seconds = 0, 0.0

    def run(self) -> None:
        with suppress(psutil.Error):
            while True:
                self.peak_bytes = max(self.peak_bytes, self._process.memory_info().rss)
                self.cpu_seconds = sum(self._process.cpu_times()[:2])
                time.sleep(_SAMPLE_SECONDS)


def measure(bench: Bench, members: int) -> Costs:
    """Run a sweep of tiny members."""
    command = tiny_sweep(bench, f"sweep_{members}", members)
    began, lines, marks, dispatched = time.perf_counter(), [], [], 0
    with bench.start(command, bench.cores) as process:
        (watch := Watch(process.pid)).start()
        for line in process.stdout or ():
            lines.append(line)
            # From the first member's end to the last one's.
            if (match := re.match(r"\[(\d+)/(\d+)\]", line)) and match[1] in ("1", match[2]):
                marks.append((time.perf_counter(), watch.cpu_seconds))
                dispatched = int(match[1]) - 1
    seconds = time.perf_counter() - began
    if process.returncode:
        raise MeasurementError("".join(lines))
    wall, cpu = (last - first for first, last in zip(marks[0], marks[-1], strict=True))
    return Costs(
        seconds / members,
        watch.cpu_seconds / members,
        cpu / max(1, dispatched),
        dispatched / wall if wall else 0,
        watch.peak_bytes,
        seconds,
    )


def growth(bench: Bench) -> None:
    """How the workflow's costs grow from hundreds of members to thousands."""
    counts, costs = (20, 40) if bench.small else (200, 2000), []
    measure(bench, len(STEPS))
    for members in counts:
        costs.append(own := measure(bench, members))
        show(f"{members} members", own.whole_seconds, "s", f"{own.seconds_a_member:.4f} s each")
        show("the driver's CPU time for each", own.driver_cpu_seconds_a_member, "s")
        show("the driver's peak memory", own.peak_bytes / 1e6, "MB")
    few, many = costs
    for title, field in {
        "growth of the time per member": "seconds_a_member",
        "growth of the dispatch's CPU time per member": "dispatch_cpu_seconds_a_member",
        "growth of the driver's peak memory": "peak_bytes",
    }.items():
        at_most(title, getattr(many, field) / getattr(few, field), "times", MOST_GROWTH)
    again = bench.time(tiny_sweep(bench, f"sweep_{counts[1]}", counts[1]), bench.cores)
    rate = 1 / many.dispatch_cpu_seconds_a_member
    show(f"{counts[1]} members with nothing left to do", again, "s")
    show("members dispatched, as workers came free", many.dispatched_a_second, "a second")
    show("what a driver with a core to itself could dispatch", rate, "a second")
    show("workers that this would feed with members of a minute", 60 * rate, "", "an estimate")
