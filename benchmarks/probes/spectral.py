"""Seconds per step of the eddies with waves, by component, and of the bare transforms."""

import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft

from benchmarks.probes import answer
from benchmarks.probes.step import seconds_per_step, warm_up
from modesplit.configuration.experiment import resolve
from modesplit.driver.simulation import Simulation
from modesplit.models.qg_waves.modes import most_waves
from modesplit.runs.profiling import sampling

# With feedback: u, v, ζ, ∇q, and B with its gradient; then two squares and three tendencies.
_TO_GRID, _TO_MODES = 11, 5
_REPEATS = 15


def measure(size: list[int]) -> dict[str, Any]:
    """The dipole with its defaults: leapfrog with RA, hyperdiffusion, and every term on."""
    grid = dict(zip(("nx", "ny", "nz"), size, strict=True))
    document = {"case": "wave_dipole", "grid": grid, "time": {"dt": 300, "end": "10000 days"}}
    simulation = Simulation(resolve(document), 1)
    steps = warm_up(simulation)
    found: dict[str, Any] = {"step": seconds_per_step(simulation, steps), **_transforms(*size)}
    with sampling() as ticks:
        seconds_per_step(simulation, steps)
    return found | {"shares": {name: n / ticks.total() for name, n in ticks.most_common() if n}}


def _transforms(nx: int, ny: int, nz: int) -> dict[str, float]:
    """On one level's fields, which stay in cache. The pruned ones skip what dealiasing drops."""
    values = np.random.default_rng(0).normal(size=(_TO_MODES, ny, nx))
    amplitudes, kept = np.zeros((_TO_GRID, ny, nx // 2 + 1), complex), most_waves(nx) + 1

    def pruned() -> None:
        fft.ifft(amplitudes[..., :kept], axis=1, norm="forward", overwrite_x=True)
        fft.irfft(amplitudes, nx, norm="forward")
        fft.fft(fft.rfft(values)[..., :kept], axis=1, overwrite_x=True)

    def whole() -> None:
        fft.irfft2(amplitudes, (ny, nx), norm="forward")
        fft.rfft2(values)

    def seconds(transform: Callable[[], None]) -> float:
        began = time.perf_counter()
        for _ in range(nz):
            transform()
        return time.perf_counter() - began

    return {
        transform.__name__: statistics.median(seconds(transform) for _ in range(_REPEATS))
        for transform in (pruned, whole)
    }


if __name__ == "__main__":
    answer(measure)
