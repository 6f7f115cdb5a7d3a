"""Writes files.tar.xz. Run it with commit 7c71198 on the path, as README.md says."""

import itertools
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr

import modesplit
from modesplit.errors import StoppedError
from modesplit.experiment import load
from modesplit.identity import code_hash
from modesplit.simulation import run_to_file
from modesplit_ensemble.ensemble import build_ensemble
from modesplit_ensemble.member import run_member
from modesplit_ensemble.request import Request

HERE = Path(__file__).absolute().parent
RUNS = ("ocean", "waves", "transport", "oscillation", "own_stepper")
LEFT_OUT = (".snakemake", "logs", "report.html", "overview.png", "__pycache__")


def after(steps):
    """Asks a run to stop, as a signal does."""
    counter = itertools.count(1)
    return lambda: next(counter) >= steps


def write_runs():
    x, y = (np.arange(6) + 0.5) * 5e5 / 6, (np.arange(5) + 0.5) * 1e5
    eta = 0.1 * np.outer(np.sin(2 * np.pi * y / 5e5), np.cos(2 * np.pi * x / 5e5))
    xr.Dataset({"eta": (("y", "x"), eta, {"units": "m"})}, {"x": x, "y": y}).to_netcdf("start.nc")
    for name in RUNS:
        settings = load(f"{name}.yaml").changed(checkpoint={"interval": None})
        with suppress(StoppedError):
            run_to_file(settings, f"unfinished/{name}.nc", stop=after(7))
        lasting = settings.changed(checkpoint={"interval": settings.time.end})
        run_to_file(lasting, f"ended/{name}.nc")
        Path(f"ended/{name}.nc").unlink()


def write_sweeps():
    ensemble = build_ensemble(Request(file=Path("own_stepper.yaml")))
    ensemble.folder.prepare()
    steps_taken = {0.1: 10**6, 0.05: 13, 0.00625: 10**6}
    for member in ensemble.members.values():
        if steps := steps_taken.get(member.settings.time.dt):
            with suppress(StoppedError):
                run_member(member.id, member.settings, ensemble.folder, 1, after(steps))
    for name in ("finished", "chaos"):
        command = [sys.executable, "-m", "modesplit_ensemble", "ensemble", f"{name}.yaml"]
        subprocess.run([*command, "--cores", "1"], check=True)


def anonymous(entry):
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    is_input = Path(entry.name).suffix in (".yaml", ".py")
    return None if is_input or Path(entry.name).name in LEFT_OUT else entry


if __name__ == "__main__":
    assert code_hash().startswith("39c0d686ff4f"), "this is not commit 7c71198"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE / "experiments", folder, dirs_exist_ok=True)
        os.chdir(folder)
        modesplit.load_plugin("ralston.py")
        write_runs()
        write_sweeps()
        with tarfile.open(HERE / "files.tar.xz", "w:xz") as archive:
            archive.add(".", filter=anonymous)
