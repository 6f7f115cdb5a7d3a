"""Processor seconds of a forward run, and of a gradient with its own forward run."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.probes import answer
from modesplit.adjoint.window import Window
from modesplit.configuration.experiment import resolve
from modesplit.driver.simulation import Simulation

_REPEATS = 5


def _seconds(work: Callable[[], None]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def measure(document: dict[str, Any]) -> dict[str, float]:
    """The least of some tries, in turn. The forward run is the bare stepper, with no checks."""
    settings = resolve(document)
    window = Window(settings)
    places = window.linearised.places(window.problem.compared[0]).ravel()
    steps, observed = len(window.times) - 1, places[:: max(1, len(places) // 10)]

    def force(_level: int, dual: np.ndarray) -> None:
        dual[observed] += 1.0

    def gradient() -> None:
        window.forward({}, lambda _level, values: values[observed].sum())
        window.adjoint(force)

    def forward() -> float:
        stepper = Simulation(settings, 1).stepper
        return _seconds(lambda: [stepper.step(settings.time.dt) for _ in range(steps)])

    forward()
    gradient()
    runs, gradients = zip(*((forward(), _seconds(gradient)) for _ in range(_REPEATS)), strict=True)
    return {"forward": min(runs), "gradient": min(gradients)}


if __name__ == "__main__":
    answer(measure)
