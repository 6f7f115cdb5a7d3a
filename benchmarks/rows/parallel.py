"""What a second core gains, against what two independent runs gain on the same two cores."""

import time
from functools import cache

from benchmarks.bench import SCRIPTS, Bench, MeasurementError, output_of, probe_command, result_of
from benchmarks.experiments import DEFAULT_ENSEMBLE, MATCHED_SIZE, Size, label, resized
from benchmarks.probes import READY
from benchmarks.report import at_least, show

_SIZES = [MATCHED_SIZE, (256, 256, 32)]
_MEMBERS_FOR_EACH_CORE = 8


def threads(bench: Bench) -> None:
    """Two threads."""
    for size in map(bench.size, _SIZES):
        command = probe_command("step", changes=resized(size), threads=2)
        process = bench.start(command, bench.both_cores(), {"NUMBA_NUM_THREADS": "2"})
        _compare_steps(bench, size, "two threads", result_of(process))


def ranks(bench: Bench) -> None:
    """Two MPI ranks."""
    if not (launcher := SCRIPTS / "mpiexec").exists():
        raise MeasurementError("it needs the mpich extra")
    for size in map(bench.size, _SIZES):
        command = [str(launcher), "-n", "2", *probe_command("step", changes=resized(size))]
        seconds = result_of(bench.start(command, bench.both_cores()))
        _compare_steps(bench, size, "two ranks", seconds)


def workers(bench: Bench) -> None:
    """Two workers on an ensemble, from the shell to the comparison."""
    cores, each = bench.both_cores(), 2 if bench.small else _MEMBERS_FOR_EACH_CORE
    bench.probe("compiling", file=str(DEFAULT_ENSEMBLE), overrides=_overrides("warm_up", each, 1))
    alone = bench.time(_ensemble("alone", each, 1))
    began = time.perf_counter()
    for process in [bench.start(_ensemble(f"apart_{core}", each, 1), [core]) for core in cores]:
        output_of(process)
    apart = time.perf_counter() - began
    together = bench.time(_ensemble("together", each, 2), cores)
    _compare(f"{2 * each} members", "two workers", 2 * alone / together, 2 * alone / apart)


def _overrides(name: str, each: int, cores: int) -> list[str]:
    """For every core, some members of equal cost and the reference run that they share."""
    gammas = [round(0.02 + 0.005 * number, 3) for number in range(each)]
    sweep = [f"sweep.time.gamma={gammas}", f"sweep.parameters.warm_anomaly={[1.0, 0.9][:cores]}"]
    return [f"name={name}", "sweep=", "time.dt=600", "analysis.predict=false", *sweep]


def _ensemble(name: str, each: int, cores: int) -> list[str]:
    options = [f"--cores={cores}", *(f"--set={text}" for text in _overrides(name, each, cores))]
    return [str(SCRIPTS / "modesplit"), "ensemble", str(DEFAULT_ENSEMBLE), *options]


def _compare_steps(bench: Bench, size: Size, way: str, seconds: float) -> None:
    alone = bench.step_seconds(size)
    _compare(label(size), way, alone / seconds, alone * _independent_steps_a_second(bench, size))


def _compare(work: str, way: str, gain: float, independent_gain: float) -> None:
    show(f"{work}: {way} over one", gain, "times", f"independent runs: {independent_gain:.3g}")
    at_least(f"{work}: share of the independent runs' gain", 100 * gain / independent_gain, "%", 90)


@cache
def _independent_steps_a_second(bench: Bench, size: Size) -> float:
    """Of two runs together, which start timing at the same moment."""
    command = probe_command("step", changes=resized(size), wait=True)
    processes = [bench.start(command, [core]) for core in bench.both_cores()]
    for process in processes:
        any(line.strip() == READY for line in process.stdout or ())
    for process in processes:
        print(file=process.stdin, flush=True)
    return sum(1 / result_of(process) for process in processes)
