"""Time per cell and step of the ocean solver. Run it on an otherwise idle machine."""

import argparse
import statistics
import time

from modesplit.experiment import load
from modesplit.simulation import Simulation

TARGET_NANOSECONDS = 50


def nanoseconds_per_cell(staggering: str, size: tuple[int, int, int], threads: int) -> float:
    """The median of seven batches of steps, with every term on and 30 substeps a step."""
    nx, ny, nz = size
    mixing = {
        "horizontal_viscosity": 10,
        "vertical_viscosity": 1e-4,
        "horizontal_diffusivity": 10,
        "vertical_diffusivity": 1e-5,
    }
    settings = load(
        {
            "case": "geostrophic_adjustment",
            "grid": {"nx": nx, "ny": ny, "nz": nz, "staggering": staggering},
            "physics": mixing,
            "time": {"dt": 60, "end": "100 days"},
            "free_surface": {"substeps": 30},
        }
    )
    simulation = Simulation(settings, threads)
    steps, batches = max(5, 5_000_000 // (nx * ny * nz)), []
    for _ in range(8):
        began = time.perf_counter()
        for _ in range(steps):
            simulation.step(settings.time.dt)
        batches.append(time.perf_counter() - began)
    return statistics.median(batches[1:]) / steps / (nx * ny * nz) * 1e9


def main() -> None:
    """Print the time on both grids."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", nargs=3, type=int, default=[128, 128, 32])
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    for staggering in "CA":
        cost = nanoseconds_per_cell(staggering, tuple(options.size), options.threads)
        print(
            f"{staggering} grid, {'x'.join(map(str, options.size))}, {options.threads} thread(s): "
            f"{cost:.1f} ns per cell and step (target at 128x128x32: {TARGET_NANOSECONDS})"
        )


if __name__ == "__main__":
    main()
