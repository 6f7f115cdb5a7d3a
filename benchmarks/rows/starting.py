"""The waits before a first step."""

import statistics

from benchmarks.bench import SCRIPTS, Bench, Command, probe_command, result_of
from benchmarks.experiments import DEFAULT_ENSEMBLE
from benchmarks.report import at_most

_REPEATS = 5
_TINY_RUN = """\
case: geostrophic_adjustment
grid: {nx: 16, ny: 16, nz: 4}
time: {dt: 5 min, end: 1 h}
"""


def cold_compile(bench: Bench) -> None:
    """Compiling the default ensemble's kernels into an empty cache."""
    command = probe_command("compiling", file=str(DEFAULT_ENSEMBLE), overrides=[])
    empty = {"MODESPLIT_CACHE": str(bench.folder / "kernels_for_compiling")}
    at_most("cold compile", result_of(bench.start(command, environment=empty)), "s", 30)


def warm_start(bench: Bench) -> None:
    """The command line, from the shell to its exit."""
    (bench.folder / "tiny.yaml").write_text(_TINY_RUN)
    run = [str(SCRIPTS / "modesplit"), "run", "tiny.yaml", "--output", "tiny.nc"]
    at_most("modesplit run, 12 steps of 16x16x4", _warm_seconds(bench, run), "s", 2)
    at_most("modesplit --help", _warm_seconds(bench, [run[0], "--help"]), "s", 0.3)


def _warm_seconds(bench: Bench, command: Command) -> float:
    bench.time(command)
    return statistics.median(bench.time(command) for _ in range(_REPEATS))
