"""The peak memory of a whole run, beyond the interpreter with its imports and loaded kernels."""

import resource
import sys
from pathlib import Path

import psutil

from benchmarks.experiments import Changes, matched, resized
from benchmarks.probes import answer
from modesplit.runs.execution import run_to_file
from modesplit.runs.planning import plan

_PEAK_UNIT = 1 if sys.platform == "darwin" else 1024
_TINY = (16, 16, 2)


def measure(changes: Changes, steps: int, records: int) -> dict[str, int]:
    """The kernels must be compiled already, or the compiler's memory would count as bare."""
    end = steps * matched(changes).time.dt
    changes |= {"time.end": end, "output.interval": end / (records - 1)}
    output = Path("memory.nc")
    run_to_file(matched(changes | resized(_TINY)), output)
    bare, settings = psutil.Process().memory_info().rss, matched(changes)
    planned, outcome = plan(settings), run_to_file(settings, output)
    output.unlink()
    if outcome.reason:
        raise SystemExit(f"unstable: {outcome.reason}")
    peak = _PEAK_UNIT * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {"bare": bare, "peak": peak, "planned": planned.memory_bytes}


if __name__ == "__main__":
    answer(measure)
