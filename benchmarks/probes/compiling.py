"""Seconds to compile, or to load, the kernels that an ensemble needs."""

import time
from pathlib import Path

from benchmarks.probes import answer
from modesplit.runs.rehearsal import compile_kernels
from modesplit_ensemble.sweep.ensemble import build_ensemble, kernel_needs
from modesplit_ensemble.sweep.request import Request


def measure(file: str, overrides: list[str]) -> float:
    """Importing Numba and rehearsing the first steps count too."""
    ensemble = build_ensemble(Request(file=Path(file), overrides=tuple(overrides)))
    needs, began = kernel_needs(ensemble.members.values()), time.perf_counter()
    for settings in needs:
        compile_kernels(settings)
    return time.perf_counter() - began


if __name__ == "__main__":
    answer(measure)
