"""Time the workflow: the default ensemble cold, a second invocation, and the cost of a member."""

import argparse
import os
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import xarray as xr

from modesplit.resources import available_cores

SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"
SNAKEMAKE = Path(sysconfig.get_path("scripts")) / "snakemake"
STEPS = [60, 120, 240, 300, 400, 600, 720, 900, 1200, 1800]
TINY = """\
case: geostrophic_adjustment
grid: {{nx: 8, ny: 8, nz: 2}}
time: {{end: 1 h}}
sweep: {{time.dt: {steps}, time.gamma: {gammas}}}
"""


def write_tiny(folder: Path, name: str, count: int) -> None:
    """An experiment with `count` members for each of the steps."""
    gammas = [(n + 1) / (10 * count) for n in range(count)]
    (folder / f"{name}.yaml").write_text(TINY.format(steps=STEPS, gammas=gammas))


def run_snakemake(folder: Path, *arguments: str) -> float:
    """Seconds that one invocation takes, with a kernel cache that only this benchmark fills."""
    began = time.perf_counter()
    result = subprocess.run(
        [SNAKEMAKE, "--snakefile", SNAKEFILE, "--cores", "all", *arguments],
        cwd=folder,
        env={**os.environ, "MODESPLIT_CACHE": str(folder / "kernels")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if result.returncode:
        raise SystemExit(result.stdout)
    return time.perf_counter() - began


def time_default(folder: Path) -> None:
    report("default ensemble, cold compile included", run_snakemake(folder), "s", 180)
    size = sum(path.stat().st_size for path in (folder / "results").rglob("*") if path.is_file())
    report("its results", size / 1e6, "MB", 300)
    report("second invocation", run_snakemake(folder), "s", 5)


def time_overhead(folder: Path, members: int) -> None:
    """The wall time that is not stepping, collection included, with a warm kernel cache."""

    def run_tiny(name: str, count: int) -> float:
        write_tiny(folder, name, count)
        seconds = run_snakemake(folder, "--configfile", f"{name}.yaml")
        comparison = xr.load_dataset(folder / "results" / name / "comparison.nc")
        return seconds - float(comparison.stepping_seconds.sum()) / available_cores()

    run_tiny("warm_up", 1)
    few, many = run_tiny("few", 1), run_tiny("many", members // len(STEPS))
    report(f"overhead per member of {members}, with start-up", many / members, "s", 0.1)
    report("overhead of each further member", (many - few) / (members - len(STEPS)), "s", 0.1)


def report(name: str, value: float, units: str, target: float) -> None:
    verdict = "within" if value <= target else "MISSES"
    print(f"{name:45} {value:8.3g} {units:2}  {verdict} the target of {target:g}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["default", "overhead"])
    parser.add_argument("--members", type=int, default=200, help="20, 30, ...")
    options = parser.parse_args()
    print(f"{available_cores()} cores")
    with tempfile.TemporaryDirectory(prefix="modesplit-benchmark-") as name:
        if options.only != "overhead":
            time_default(Path(name))
        if options.only != "default":
            time_overhead(Path(name), options.members)


if __name__ == "__main__":
    main()
