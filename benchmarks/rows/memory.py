"""The memory of a whole run."""

import math

from benchmarks.bench import Bench
from benchmarks.experiments import label, resized
from benchmarks.report import at_least, at_most, show

_SHORT, _LONG = {"steps": 10, "records": 3}, {"steps": 80, "records": 9}
_FLAT = 1.03


def peak(bench: Bench) -> None:
    """Peak memory with planning, records and measures, less the bare interpreter."""
    size = bench.size((256, 256, 32))
    bench.probe("memory", changes=resized((16, 16, 4)), **_SHORT)  # It compiles the kernels.
    own = []
    for length in (_SHORT, _LONG):
        found = bench.probe("memory", changes=resized(size), **length)
        own.append((found["peak"] - found["bare"]) / math.prod(size))
        name = f"{label(size)}, {length['steps']} steps, {length['records']} records, per cell"
        at_most(name, own[-1], "bytes", 200)
    at_most("the long run over the short one", own[1] / own[0], "times", _FLAT)
    show("the bare interpreter", found["bare"] / 1e6, "MB")
    at_least(
        "the plan's estimate over the whole peak", found["planned"] / found["peak"], "times", 1
    )
