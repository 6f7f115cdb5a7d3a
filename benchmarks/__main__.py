"""Measure speed, memory and start-up against their targets. Run it on an idle machine."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.bench import CAN_PIN, Bench, MeasurementError
from benchmarks.rows import (
    adjoint,
    ensemble,
    memory,
    parallel,
    scale,
    spectral,
    speed,
    starting,
    steppers,
)

USUAL_ROWS = {
    "speed": speed.against_veros,
    "sizes": speed.sizes,
    "lid": speed.nonhydrostatic,
    "coastal": speed.coastal,
    "threads": parallel.threads,
    "ranks": parallel.ranks,
    "workers": parallel.workers,
    "memory": memory.peak,
    "tiny": speed.tiny_step,
    "compile": starting.cold_compile,
    "start": starting.warm_start,
    "diagnostics": ensemble.diagnostics,
    "ensemble": ensemble.default,
    "float32": speed.single_precision,
    "steppers": steppers.time_to_solution,
    "qg_waves": spectral.eddies_with_waves,
    "gradient": adjoint.gradient_cost,
}
# These take minutes more, and run only if they are named.
ROWS = USUAL_ROWS | {"overhead": ensemble.overhead, "scale": scale.growth}


def _parse() -> argparse.Namespace:
    listing = "\n".join(
        f"  {name:12} {row.__doc__}{'' if name in USUAL_ROWS else ' Only if named.'}"
        for name, row in ROWS.items()
    )
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog=f"rows:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", default=list(USUAL_ROWS))
    parser.add_argument(
        "--small", action="store_true", help="try the benchmark itself; the figures mean nothing"
    )
    options = parser.parse_args()
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(ROWS)}")
    return options


def main() -> None:
    """A row that fails does not stop the others. A missed target is no failure."""
    options, failed, began = _parse(), [], time.perf_counter()
    with tempfile.TemporaryDirectory(prefix="modesplit-benchmark-") as folder:
        bench = Bench(Path(folder), options.small)
        print(f"Pinned to the cores {bench.cores}." if CAN_PIN else "This system cannot pin cores.")
        for name in options.rows:
            print(
                f"[{time.perf_counter() - began:3.0f} s] {name}: {ROWS[name].__doc__}", flush=True
            )
            try:
                ROWS[name](bench)
            except MeasurementError as error:
                print(f"  not measured: {error}", flush=True)
                failed.append(name)
    print(f"[{time.perf_counter() - began:3.0f} s] done")
    if failed:
        sys.exit(f"Not measured: {', '.join(failed)}")


if __name__ == "__main__":
    main()
