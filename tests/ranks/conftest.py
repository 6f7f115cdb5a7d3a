"""Real MPI jobs, and experiments that use every part of the solver."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

SCRIPTS = Path(sysconfig.get_path("scripts"))
# Waiting ranks should sleep, since they outnumber the cores.
ENVIRONMENT = os.environ | {"NUMBA_NUM_THREADS": "1", "MPIR_CVAR_ENABLE_HEAVY_YIELD": "1"}


@pytest.fixture(scope="session")
def start():
    """Starts a command on some ranks."""

    def start_ranks(ranks, *command):
        return subprocess.Popen(
            [SCRIPTS / "mpiexec", "-n", str(ranks), *map(str, command)],
            env=ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    return start_ranks


@pytest.fixture(scope="session")
def run_on(start):
    """Runs experiments, by name, in one MPI job. Each writes NAME.nc in the folder."""

    def run(ranks, folder, experiments, stop_after=0):
        folder.mkdir(exist_ok=True)
        (folder / "experiments.json").write_text(json.dumps(experiments))
        script = Path(__file__).with_name("ranks_main.py")
        job = start(ranks, sys.executable, "-m", "mpi4py", script, folder, stop_after)
        output, _ = job.communicate(timeout=900)
        assert job.returncode == 0, output
        return output

    return run


@pytest.fixture(scope="session")
def coast(tmp_path_factory):
    """Builds the settings of a rough, forced sea with islands, from files with gaps on land."""
    folder = tmp_path_factory.mktemp("coast")

    def build(nx=13, ny=11, nz=3, **sections):
        random, plane, layers = np.random.default_rng(5), ("y", "x"), ("z", "y", "x")
        depth = random.uniform(12, 20, (ny, nx)) * (random.uniform(size=(ny, nx)) > 0.12)

        def noise(size, *shape):
            return np.where(depth > 0, random.uniform(-size, size, (*shape, ny, nx)), np.nan)

        files = {
            "depth": {"depth": (plane, depth)},
            "start": {
                "eta": (plane, noise(0.3)),
                "u": (("z", "y", "x_f"), noise(0.1, nz)),
                "v": (layers, noise(0.1, nz)),
                "temperature": (layers, np.linspace(20, 8, nz)[:, None, None] + noise(3, nz)),
            },
            "forcing": {
                "time": [0.0, 1e5],
                "tau_x": (("time", *plane), noise(0.1, 2)),
                "tau_y": (plane, noise(0.1)),
                "heat_flux": (("time", *plane), noise(500, 2)),
                "freshwater_flux": (plane, noise(1e-5)),
            },
        }
        paths = {name: str(folder / f"{name}_{nx}_{ny}_{nz}.nc") for name in files}
        for name, variables in files.items():
            xr.Dataset(variables).to_netcdf(paths[name])
        settings = {
            "grid": {"nx": nx, "ny": ny, "nz": nz},
            "domain": {"lx": 2e3 * nx, "ly": 3e3 * ny, "bathymetry": paths["depth"]},
            "physics": {
                "f0": 1e-4,
                "horizontal_viscosity": 50,
                "vertical_viscosity": 1e-3,
                "horizontal_diffusivity": 20,
                "vertical_diffusivity": 1e-4,
            },
            "initial": {"file": paths["start"]},
            "forcing": {"file": paths["forcing"]},
            "time": {"dt": 100, "end": 400},
        }
        return settings | {name: settings.get(name, {}) | to for name, to in sections.items()}

    return build
