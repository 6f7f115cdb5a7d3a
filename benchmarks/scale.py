"""How an ensemble's costs grow with its members, and how fast one driver hands them out."""

import argparse
import os
import re
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from ensemble import SNAKEFILE, SNAKEMAKE, STEPS, report, run_snakemake, write_tiny

from modesplit.resources import available_cores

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


def measure(folder: Path, name: str, members: int) -> Costs:
    began, lines, marks, dispatched = time.perf_counter(), [], [], 0
    with subprocess.Popen(
        [SNAKEMAKE, "-s", SNAKEFILE, "--cores", "all", "--configfile", f"{name}.yaml"],
        cwd=folder,
        env={**os.environ, "PYTHONUNBUFFERED": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        (watch := Watch(process.pid)).start()
        for line in process.stdout or ():
            lines.append(line)
            # From the first member's end to the last one's.
            if (match := re.match(r"\[(\d+)/(\d+)\]", line)) and match[1] in ("1", match[2]):
                marks.append((time.perf_counter(), watch.cpu_seconds))
                dispatched = int(match[1]) - 1
    seconds = time.perf_counter() - began
    if process.returncode:
        raise SystemExit("".join(lines))
    wall, cpu = (last - first for first, last in zip(marks[0], marks[-1], strict=True))
    return Costs(
        seconds / members,
        watch.cpu_seconds / members,
        cpu / max(1, dispatched),
        dispatched / wall if wall else 0,
        watch.peak_bytes,
        seconds,
    )


def run_sweep(folder: Path, members: int) -> Costs:
    name = f"sweep_{members}"
    write_tiny(folder, name, members // len(STEPS))
    costs = measure(folder, name, members)
    print(
        f"{members} members: {costs.whole_seconds:.1f} s, {costs.seconds_a_member:.4f} s each; "
        f"the driver took {costs.driver_cpu_seconds_a_member:.4f} s of CPU for each "
        f"and {costs.peak_bytes / 1e6:.0f} MB at most",
        flush=True,
    )
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, nargs=2, default=[200, 2000], metavar="N")
    options = parser.parse_args()
    print(f"{available_cores()} cores")
    with tempfile.TemporaryDirectory(prefix="modesplit-benchmark-") as name:
        folder = Path(name)
        write_tiny(folder, "warm_up", 1)
        measure(folder, "warm_up", len(STEPS))
        few, many = (run_sweep(folder, members) for members in options.members)
        again = run_snakemake(folder, "--configfile", f"sweep_{options.members[1]}.yaml")
    for title, field in {
        "growth of the time per member": "seconds_a_member",
        "growth of the dispatch's CPU time per member": "dispatch_cpu_seconds_a_member",
        "growth of the driver's peak memory": "peak_bytes",
    }.items():
        report(title, getattr(many, field) / getattr(few, field), "x", MOST_GROWTH)
    rate = 1 / many.dispatch_cpu_seconds_a_member
    print(f"second invocation with {options.members[1]} members: {again:.1f} s")
    print(f"dispatched {many.dispatched_a_second:.1f} members a second, as workers came free")
    print(f"with a core to itself the driver could dispatch {rate:.0f} a second,")
    print(f"which would feed about {60 * rate:.0f} workers with members of a minute (an estimate)")


if __name__ == "__main__":
    main()
