"""Flows on curvilinear and stretched grids, against answers that are known without them."""

import json
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.driver.simulation import Simulation
from modesplit.grid.mesh import Mesh
from modesplit.grid.metrics import Curvilinear, Metrics
from modesplit.runs.comparison import distances

SCHEMES = ["roms", "croco", "nemo_leapfrog", "nemo_rk3", "mitgcm", "mom6", "oceananigans"]
WALLS = {"x_boundary": "wall", "y_boundary": "wall"}
FIELDS = ("eta", "u", "v", "temperature")
GRAVITY = 9.81
both_grids = pytest.mark.parametrize("staggering", "AC")


def grid_file(points, names=("x", "y"), **others):
    variables = {names[0]: points.real, names[1]: points.imag, **others}
    return xr.Dataset({name: (("j", "i"), values) for name, values in variables.items()})


def unit_square(nx, ny):
    return (np.arange(nx) + 0.5) / nx + 1j * (np.arange(ny)[:, None] + 0.5) / ny


def stepped(document, steps, added=None):
    settings = load(document)
    simulation = Simulation(settings, 1, added=added(Mesh(settings)) if added else None)
    start = simulation.fields(FIELDS)
    for _ in range(steps):
        simulation.step(settings.time.dt)
    assert not simulation.reason
    return start, simulation.fields(FIELDS)


def stirred(grid, domain, wind=0.1 + 0j, **physics):
    """The end of a short run with wind, friction and a rough start."""
    document = {
        "grid": {"nz": 2, **grid},
        "domain": WALLS | domain,
        "physics": {"horizontal_viscosity": 1e4, "horizontal_diffusivity": 1e3, **physics},
        "forcing": {"tau_x": float(wind.real), "tau_y": float(wind.imag), "sponge_width": 3e5},
        "perturbation": {"amplitude": 0.1, "fields": list(FIELDS)},
        "time": {"dt": 300},
        "free_surface": {"substeps": 4},
    }
    return stepped(document, 3)[1]


def assert_alike(found, wanted, tolerance):
    for name in FIELDS:
        size = np.ptp(wanted[name])
        np.testing.assert_allclose(found[name], wanted[name], rtol=0, atol=tolerance * size)


@pytest.mark.slow
@both_grids
@pytest.mark.parametrize(("linear", "tolerance"), [(True, 1e-11), (False, 1e-7)])
def test_a_sphere_in_a_file_gives_the_spherical_run(staggering, linear, tolerance):
    """The file's curvature is a difference, which is smaller than tan(latitude) / a by 1e-5."""
    square = unit_square(6, 5)
    points = (177 + 6 * square.real + 180) % 360 - 180 + 1j * (40 + 5 * square.imag)
    own = {"staggering": staggering}
    sphere = stirred(
        own | {"coordinates": "spherical", "nx": 6, "ny": 5},
        {"west": 177, "east": 183, "south": 40, "north": 45},
        linear=linear,
    )
    file = stirred(own | {"file": grid_file(points, ("lon", "lat"))}, {}, linear=linear)
    assert_alike(file, sphere, tolerance)


@both_grids
def test_a_rotated_plane_gives_the_planes_run_along_its_own_lines(staggering):
    square, own = unit_square(5, 4), {"staggering": staggering}
    points = (500e3 * square.real + 300e3j * square.imag) * np.exp(0.6j) + 1e6
    plane = stirred(own | {"nx": 5, "ny": 4}, {"lx": 500e3, "ly": 300e3}, f0=1e-4)
    # A wind is given eastward and northward, so it is turned with the grid.
    turned = stirred(own | {"file": grid_file(points)}, {}, wind=0.1 * np.exp(0.6j), f0=1e-4)
    assert_alike(turned, plane, 1e-11)


def drift_of_solid_body(staggering, around):
    """The largest radial speed in a turning annulus, over what an unbalanced Ω²r would give."""
    spin, f, dt, steps, square = 1e-4, 1e-4, 10.0, 3, unit_square(24, 6)
    radius = 10e3 * (1 + square.imag)
    points = radius * np.exp(-2j * np.pi * square.real)
    speed, (along, across) = -spin * radius, "uv"
    if around == "y":
        points, radius, speed, (along, across) = points.T.conj(), radius.T, -speed.T, "vu"
    document = {
        "grid": {"file": grid_file(points), "nz": 1, "staggering": staggering},
        "domain": {f"{around}_boundary": "periodic", "depth": 10},
        "physics": {"f0": f},
        "time": {"dt": dt},
        "free_surface": {"substeps": 2},
    }
    eta = spin * (spin + f) * radius**2 / (2 * GRAVITY)
    _, end = stepped(document, steps, lambda _mesh: {"eta": eta, along: speed[None]})
    inside = np.moveaxis(end[across][0], "xy".index(around), 0)[1:-1]
    return np.abs(inside).max() / (spin**2 * 15e3 * dt * steps)


@pytest.mark.slow
@both_grids
@pytest.mark.parametrize("around", "xy")
def test_solid_body_rotation_is_steady_only_with_the_metric_terms(staggering, around, monkeypatch):
    assert drift_of_solid_body(staggering, around) < 0.02
    monkeypatch.setattr(Curvilinear, "curvature", Metrics.curvature)
    assert drift_of_solid_body(staggering, around) > 0.9


@pytest.mark.slow
@both_grids
def test_a_straight_current_across_parabolic_lines_is_steady_to_second_order(staggering):
    """Both families of lines bend, so u and v vary although the current does not."""

    def acceleration(cells):
        points = 1e4 * (1 + 1j + unit_square(cells, cells)) ** 2

        def current(mesh):
            on_faces = {"u": ("y", "x_f"), "v": ("y_f", "x")} if staggering == "C" else {}
            u, v = (mesh.positions(on_faces.get(name, ("y", "x"))) for name in "uv")
            angles = [np.angle(x + 1j * y)[None] / 2 for x, y in (u, v)]
            return {"u": np.cos(angles[0]), "v": -np.sin(angles[1])}

        document = {
            "grid": {"file": grid_file(points), "nz": 1, "staggering": staggering},
            "physics": {"f0": 0},
            "time": {"dt": 1e-3, "stepper": "euler"},
            "free_surface": {"method": "explicit"},
        }
        start, end = stepped(document, 1, current)
        # At the middle cell's centre, which is the same place on both grids.
        (u, v), n, far = (
            (end[name][0] - start[name][0] for name in "uv"),
            cells // 2,
            staggering == "C",
        )
        return np.hypot(u[n, n] + u[n, n + far], v[n, n] + v[n + far, n]) / 2e-3

    coarse, fine = acceleration(9), acceleration(19)
    assert np.log(coarse / fine) / np.log(19 / 9) > 1.8
    assert fine < 1e-2 / 1e5  # Each metric term is about U² over the lines' radius, 100 km.


@pytest.mark.slow
@both_grids
def test_a_wave_converges_at_second_order_on_smoothly_stretched_cells(staggering):
    def error(cells):
        place = np.linspace(0, 1, cells + 1)
        widths = np.diff(1e7 * (place + 0.05 * np.sin(2 * np.pi * place))).tolist()
        document = {
            "case": "inertia_gravity_wave",
            "grid": {"x_widths": widths, "y_widths": widths[::-1], "staggering": staggering},
            "parameters": {"waves_x": 1, "waves_y": 1},
            "time": {"dt": 2400 / cells, "end": 600, "stepper": "rk3"},
            "free_surface": {"method": "explicit"},
        }
        return distances(modesplit.run(document), None)["error"].value

    assert np.log2(error(12) / error(24)) > 1.8


def bay(**sections):
    """A curved basin with an island and a sloping bottom."""
    square = unit_square(8, 6)
    mask = np.abs(square - 0.55 - 0.45j) > 0.12
    file = grid_file(2e4 * (1 + 1j + square) ** 2, h=50 + 100 * square.imag, mask=mask * 1)
    document = {
        "grid": {"file": file, "nz": 2, "vertical": "sigma"},
        "physics": {"salinity": True, "horizontal_diffusivity": 100, "f0": 1e-4},
        "perturbation": {"amplitude": 0.1, "fields": [*FIELDS]},
        "time": {"dt": 60, "end": 240},
    }
    return document | {name: document.get(name, {}) | own for name, own in sections.items()}


@pytest.mark.verify
@pytest.mark.parametrize(
    "sections",
    [
        *({"time": {"scheme": n}, "grid": {"staggering": s}} for n in SCHEMES for s in "AC"),
        {"free_surface": {"method": "semi_implicit"}},
        {
            "free_surface": {"method": "rigid_lid", "tolerance": 1e-13},
            "physics": {"hydrostatic": False},
            "grid": {"vertical": "zstar"},
            "perturbation": {"fields": ["u", "v", "temperature"]},
        },
    ],
    ids=lambda sections: "-".join(str(*[*own.values()][:1]) for own in sections.values()),
)
def test_a_curved_bay_keeps_its_water_and_heat_and_its_salinity_uniform(sections):
    history = modesplit.run(bay(**sections))
    assert history.attrs["status"] == "ok"
    for name in ("volume", "heat_content", "salt_content"):
        np.testing.assert_allclose(history[name], history[name][0], rtol=1e-12)
    assert history.salinity.max() - history.salinity.min() < 1e-10


@pytest.mark.verify
def test_ranks_give_the_same_bits_and_coordinates(tmp_path):
    square = unit_square(12, 10)
    points = 2e4 * (1 + square.imag) * np.exp(-2j * np.pi * square.real)
    grid_file(points, h=50 + 100 * square.imag).to_netcdf(tmp_path / "ring.nc")
    document = bay(
        grid={"file": str(tmp_path / "ring.nc")},
        domain={"x_boundary": "periodic"},
        forcing={"sponge_width": 8e3},
    )
    (tmp_path / "experiments.json").write_text(json.dumps({"shared": document}))
    script = Path(__file__).parents[1] / "ranks" / "ranks_main.py"
    launcher = [Path(sysconfig.get_path("scripts")) / "mpiexec", "-n", "2", sys.executable]
    subprocess.run([*launcher, "-m", "mpi4py", script, tmp_path, "0"], check=True, timeout=900)
    alone = modesplit.run(document)
    with xr.open_dataset(tmp_path / "shared.nc", decode_times=False) as shared:
        for name in (*FIELDS, "x_position_u", "y_position_corner", "grid_angle", "resting_height"):
            np.testing.assert_array_equal(shared[name], alone[name])
