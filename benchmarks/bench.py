"""What the rows share: a folder, two cores, and the means to run processes on them."""

import json
import math
import os
import subprocess
import sys
import sysconfig
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from benchmarks.experiments import ROOT, Changes, Size, resized
from modesplit.system.resources import available_cores

SCRIPTS = Path(sysconfig.get_path("scripts"))
CAN_PIN = hasattr(os, "sched_setaffinity")
Command = Sequence[str | Path]
Process = subprocess.Popen[str]


class MeasurementError(RuntimeError):
    """A row that cannot be measured."""


class Bench:
    """`small` shrinks the grids and the runs, to try the benchmark itself."""

    def __init__(self, folder: Path, small: bool) -> None:
        self.folder, self.small = folder, small
        allowed = sorted(os.sched_getaffinity(0)) if CAN_PIN else list(range(available_cores()))
        self.cores = allowed[: min(2, available_cores())]
        self._step_seconds: dict[str, float] = {}

    def size(self, size: Size) -> Size:
        """The size to run in place of one."""
        return (max(16, size[0] // 4), max(16, size[1] // 4), size[2] // 2) if self.small else size

    def both_cores(self) -> list[int]:
        """Two cores, for the rows that mean nothing on one."""
        if len(self.cores) < 2:
            raise MeasurementError("it needs two cores")
        return self.cores

    def start(
        self,
        command: Command,
        cores: Sequence[int] = (),
        environment: Mapping[str, str] | None = None,
    ) -> Process:
        """Start a process in the folder, pinned to some cores; by default, to the first."""
        chosen = cores or self.cores[:1]
        paths = [str(ROOT), *filter(None, [os.environ.get("PYTHONPATH")])]
        own = {"PYTHONPATH": os.pathsep.join(paths), "PYTHONUNBUFFERED": "1"}
        return subprocess.Popen(
            command,
            cwd=self.folder,
            env={**os.environ, **own, **(environment or {})},
            preexec_fn=(lambda: os.sched_setaffinity(0, chosen)) if CAN_PIN else None,  # noqa: PLW1509
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def time(
        self,
        command: Command,
        cores: Sequence[int] = (),
        environment: Mapping[str, str] | None = None,
    ) -> float:
        """The seconds from a process's start to its exit."""
        began = time.perf_counter()
        output_of(self.start(command, cores, environment))
        return time.perf_counter() - began

    def probe(self, name: str, **arguments: Any) -> Any:
        """The result of a probe on the first core."""
        return result_of(self.start(probe_command(name, **arguments)))

    def step_seconds(self, size: Size, changes: Changes | None = None) -> float:
        """One step of the matched set-up on one core. It is measured only once."""
        changes = resized(size) | (changes or {})
        if (key := json.dumps(changes, sort_keys=True)) not in self._step_seconds:
            self._step_seconds[key] = self.probe("step", changes=changes)
        return self._step_seconds[key]


def probe_command(name: str, **arguments: Any) -> list[str]:
    """What runs one of `benchmarks.probes`."""
    return [sys.executable, "-m", f"benchmarks.probes.{name}", json.dumps(arguments)]


def output_of(process: Process) -> str:
    """All that a process says. It must end well."""
    output, _ = process.communicate()
    if process.returncode:
        raise MeasurementError(output.strip() or f"status {process.returncode}")
    return output


def result_of(process: Process) -> Any:
    """A process's last line, as JSON."""
    return json.loads(output_of(process).splitlines()[-1])


def per_cell(seconds: float, size: Size) -> float:
    """In nanoseconds."""
    return 1e9 * seconds / math.prod(size)
