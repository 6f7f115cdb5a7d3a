"""The default ensemble, and the workflow's cost for each member."""

import shutil
import time
from pathlib import Path

import xarray as xr

from benchmarks.bench import SCRIPTS, Bench, probe_command, result_of
from benchmarks.experiments import DEFAULT_ENSEMBLE, ROOT
from benchmarks.report import at_most, show
from modesplit.settings.documents.reading import read_document

STEPS = [60, 120, 240, 300, 400, 600, 720, 900, 1200, 1800]
_TINY = """\
case: geostrophic_adjustment
grid: {{nx: 8, ny: 8, nz: 2}}
time: {{end: 1 h}}
analysis: {{predict: false}}
sweep: {{time.dt: {steps}, time.gamma: {gammas}}}
"""


def snakemake(bench: Bench, *arguments: str) -> list[str]:
    """The command that runs the workflow on the bench's cores."""
    workflow = [f"--snakefile={ROOT / 'Snakefile'}", f"--cores={len(bench.cores)}"]
    return [str(SCRIPTS / "snakemake"), *workflow, *arguments]


def tiny_sweep(bench: Bench, name: str, members: int) -> list[str]:
    """Write an experiment with equally many members for each of the steps; returns its command."""
    count = members // len(STEPS)
    gammas = [(n + 1) / (10 * count) for n in range(count)]
    (bench.folder / f"{name}.yaml").write_text(_TINY.format(steps=STEPS, gammas=gammas))
    return snakemake(bench, "--configfile", f"{name}.yaml")


def default(bench: Bench) -> None:
    """The default ensemble on two cores."""
    command = tiny_sweep(bench, "small", len(STEPS)) if bench.small else snakemake(bench)
    name = "small" if bench.small else read_document(DEFAULT_ENSEMBLE)["name"]
    results = bench.folder / "results" / name
    cache = {"MODESPLIT_CACHE": str(bench.folder / "kernels_for_the_ensemble")}
    at_most("cold, with the compiling", bench.time(command, bench.cores, cache), "s", 180)
    shutil.rmtree(results)
    at_most("warm", bench.time(command, bench.cores, cache), "s", 60)
    last_member = max(path.stat().st_mtime for path in (results / "members").glob("*.nc"))
    show("of which comparing, drawing and ending", time.time() - last_member, "s")
    at_most("its results", _size_of(results) / 1e6, "MB", 300)
    at_most("with nothing left to do", bench.time(command, bench.cores, cache), "s", 5)


def diagnostics(bench: Bench) -> None:
    """All that the default ensemble's runs do outside the stepper: set-up, checks and output."""
    overrides = ["grid.nx=16", "grid.ny=16", "time.end=10 h"] if bench.small else []
    shared = {"file": str(DEFAULT_ENSEMBLE), "overrides": overrides, "parts": len(bench.cores)}
    processes = [
        bench.start(probe_command("diagnostics", part=part, **shared), [core])
        for part, core in enumerate(bench.cores)
    ]
    found = [*map(result_of, processes)]
    whole, stepping = (sum(each[key] for each in found) for key in ("whole", "stepping"))
    show("members and reference runs, one after another", whole, "s")
    at_most("output and diagnostics", 100 * (1 - stepping / whole), "%", 15)


def overhead(bench: Bench) -> None:
    """The wall time of a sweep of tiny members that is not stepping, with warm kernels."""

    def run(name: str, members: int) -> float:
        seconds = bench.time(tiny_sweep(bench, name, members), bench.cores)
        comparison = xr.load_dataset(bench.folder / "results" / name / "comparison.nc")
        return seconds - float(comparison.stepping_seconds.sum()) / len(bench.cores)

    members = 20 if bench.small else 200
    run("overhead_warm_up", len(STEPS))
    few, many = run("few", len(STEPS)), run("many", members)
    at_most(f"for each of {members} members, with start-up", many / members, "s", 0.1)
    at_most("for each further member", (many - few) / (members - len(STEPS)), "s", 0.1)


def _size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
