"""The time that an ensemble's runs take, and the part of it that is spent in the stepper."""

import time
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.probes import answer
from modesplit.driver import simulation
from modesplit.runs.execution import run_to_file
from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.registry import make_stepper
from modesplit_ensemble.sweep.ensemble import build_ensemble, kernel_needs
from modesplit_ensemble.sweep.request import Request

_WARM_UP_STEPS = 4


class _Stopwatch:
    """Makes steppers that add up the time of their steps."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def make_stepper(self, *arguments: Any) -> Stepper:
        stepper = make_stepper(*arguments)
        untimed = stepper.step

        def step(dt: float) -> None:
            began = time.perf_counter()
            untimed(dt)
            self.seconds += time.perf_counter() - began

        stepper.step = step  # type: ignore[method-assign]
        return stepper


def measure(file: str, overrides: list[str], part: int, parts: int) -> dict[str, float]:
    """For one of several equal parts of the members and their reference runs."""
    members = build_ensemble(Request(file=Path(file), overrides=tuple(overrides))).members.values()
    output, stopwatch = Path(f"diagnostics_{part}.nc"), _Stopwatch()
    for settings in kernel_needs(members):
        short = settings.time.model_copy(update={"end": _WARM_UP_STEPS * settings.time.dt})
        run_to_file(settings.model_copy(update={"time": short}), output)
    began = time.perf_counter()
    with mock.patch.object(simulation, "make_stepper", stopwatch.make_stepper):
        for member in sorted(members, key=lambda member: member.work)[part::parts]:
            run_to_file(member.settings, output)
    return {"whole": time.perf_counter() - began, "stepping": stopwatch.seconds}


if __name__ == "__main__":
    answer(measure)
