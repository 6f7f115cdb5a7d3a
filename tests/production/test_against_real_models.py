"""Flat, doubly periodic boxes blow up within 5% of the step at which ROMS or MITgcm did.

The real models' trials lasted 1,000 steps. One failed if the model stopped, or if a speed departed
from the start's by more than 0.05 m/s. Every number of a set-up is read from the model's own files.
"""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import modesplit

MODELS = Path(__file__).resolve().parents[3] / "shared" / "models"
BOXES = [
    *(f"roms/{name}" for name in ("flat_box", "few_substeps", "coarse", "viscous", "current")),
    *(f"mitgcm/{name}" for name in ("flat_box", "staggered", "viscous", "coarse")),
]
STEPS, LARGEST_DEPARTURE = 1000, 0.05
LAYERS = ("z", "y", "x")


def numbers_of(path):
    """Looks up the list of numbers that a Fortran input file gives a key."""
    text = path.read_text("utf-8")

    def look_up(key):
        (line,) = re.findall(rf"^ *{key} *==? *([^!\n]*)", text, re.M)
        entries = (entry.rpartition("*") for entry in line.replace(",", " ").split())
        return [
            float(value.replace("d", "e"))
            for count, _, value in entries
            for _ in range(int(count or 1))
        ]

    return look_up


def roms_thicknesses(depth, layers, theta_s, theta_b, critical_depth):
    """Vtransform 2 and Vstretching 4 (Shchepetkin and McWilliams 2009), from the top down."""
    s = np.linspace(0, -1, layers + 1)
    curve = (1 - np.cosh(theta_s * s)) / (np.cosh(theta_s) - 1)
    curve = np.expm1(theta_b * curve) / -np.expm1(-theta_b)
    return -np.diff(depth * (critical_depth * s + depth * curve) / (critical_depth + depth))


def roms(folder):
    """ROMS's arrays have a rim and start at the bottom. Its salt is uniform and has no weight."""
    numbers = numbers_of(folder / "roms.in")
    grid = xr.load_dataset(folder / "grid.nc").isel(eta_rho=1, xi_rho=1)
    start = xr.load_dataset(folder / "start.nc", decode_times=False).isel(ocean_time=0)
    nx, ny, nz, substeps = (int(numbers(key)[0]) for key in ("Lm", "Mm", "N", "NDTFAST"))
    shape = (numbers(key)[0] for key in ("THETA_S", "THETA_B", "TCLINE"))
    fields = {
        "eta": (LAYERS[1:], start.zeta.values[1:-1, 1:-1]),
        "temperature": (LAYERS, start.temp.values[::-1, 1:-1, 1:-1]),
        "u": (("z", "y", "x_f"), start.u.values[::-1, 1:-1, :-1]),
        "v": (("z", "y_f", "x"), start.v.values[::-1, :-1, 1:-1]),
    }
    depth = float(grid.h)
    return fields, {
        "grid": {"nx": nx, "ny": ny, "nz": nz}
        | {"thicknesses": roms_thicknesses(depth, nz, *shape).tolist()},
        "domain": {"lx": nx / float(grid.pm), "ly": ny / float(grid.pn), "depth": depth},
        "physics": {
            "f0": float(grid.f),
            "rho0": numbers("RHO0")[0],
            "thermal_expansion": numbers("TCOEF")[0],
            "reference_temperature": numbers("T0")[0],
            "horizontal_viscosity": numbers("VISC2")[0],
            "horizontal_diffusivity": numbers("TNU2")[0],
            "vertical_viscosity": numbers("AKV_BAK")[0],
            "vertical_diffusivity": numbers("AKT_BAK")[0],
            "bottom_drag": numbers("RDRG2")[0],
        },
        "time": {"scheme": "roms"},
        "free_surface": {"substeps": substeps},
    }


def mitgcm(folder):
    numbers = numbers_of(folder / "data")
    dx, dy, dz = map(numbers, ("delX", "delY", "delR"))
    temperature = np.fromfile(folder / "theta.bin", ">f8").reshape(len(dz), len(dy), len(dx))
    staggered = "staggerTimeStep=.TRUE." in (folder / "data").read_text("utf-8")
    return {"temperature": (LAYERS, temperature.astype(float))}, {
        "grid": {"nx": len(dx), "ny": len(dy), "nz": len(dz), "thicknesses": dz},
        "domain": {"lx": sum(dx), "ly": sum(dy), "depth": sum(dz)},
        "physics": {
            "f0": numbers("f0")[0],
            "thermal_expansion": numbers("tAlpha")[0],
            "horizontal_viscosity": numbers("viscAh")[0],
            "vertical_viscosity": numbers("viscAr")[0],
        },
        "time": {"scheme": "mitgcm", "chi": numbers("abEps")[0], "staggered": staggered},
    }


def experiment(box, scratch):
    fields, settings = {"roms": roms, "mitgcm": mitgcm}[box.split("/")[0]](MODELS / box)
    xr.Dataset(fields).to_netcdf(scratch / "start.nc")
    settings["domain"] |= {"x_boundary": "periodic", "y_boundary": "periodic"}
    return settings | {"initial": {"file": str(scratch / "start.nc")}}


def survives(settings, dt):
    time = settings["time"] | {"dt": dt, "end": STEPS * dt}
    output = {"interval": 50 * dt, "variables": ["u", "v"]}
    history = modesplit.run(settings | {"time": time, "output": output})
    departure = max(float(abs(history[name] - history[name][0]).max()) for name in "uv")
    assert history.status == "unstable" or history.steps == STEPS
    return history.status == "ok" and departure <= LARGEST_DEPARTURE


@pytest.mark.slow
@pytest.mark.parametrize("box", BOXES)
def test_a_box_blows_up_where_the_real_model_did(box, tmp_path):
    if not (MODELS / box).is_dir():
        pytest.skip(f"The real models' set-ups are not distributed with the project; no {MODELS}")
    observed = json.loads((MODELS / "observed.json").read_text("utf-8"))[box]
    settings = experiment(box, tmp_path)
    assert survives(settings, 0.95 * observed["blows_up"])
    assert not survives(settings, 1.05 * observed["runs"])
