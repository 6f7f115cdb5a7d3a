"""A run on several ranks gives the fields of the serial run, bit for bit."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.io.last_state import open_last_state
from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS
from modesplit.runs.execution import run_to_file
from modesplit.schemes.registry import STEPPERS

WALLS = {"x_boundary": "wall", "y_boundary": "wall"}
SPHERE = {"west": 0, "east": 0.4, "south": 40, "north": 40.3, **WALLS}
EVERY_TERM = {"biharmonic_viscosity": 1e7, "smagorinsky": 0.1, "bottom_drag": 3e-3}
EVERY_TERM |= {"convective_diffusivity": 0.1, "slip": "no_slip", "equation_of_state": "teos10"}
STIRRED = {"amplitude": 0.01, "seed": 3, "fields": ["eta", "u", "v", "temperature"]}


def patch(nx=13, ny=11, **sections):
    return {
        "case": "transport",
        "grid": {"nx": nx, "ny": ny},
        "domain": {"lx": nx, "ly": ny},
        "physics": {"velocity_x": 1, "velocity_y": -0.5, "horizontal_diffusivity": 0.25},
        "parameters": {"width": 4, "west": "fixed_value", "west_value": 0.7, "east": "zero_flux"},
        "time": {"dt": 0.1, "end": 1},
    } | sections


def from_another_grid(coast):
    settings = coast(domain=WALLS | {"fill_lakes": True})
    for path in (settings["domain"]["bathymetry"], settings["initial"]["file"]):
        axes = {"x": 1e3 + 2e3 * np.arange(13), "y": 1.5e3 + 3e3 * np.arange(11)}
        axes |= {"x_f": axes["x"] - 1e3, "z": [2.0, 9, 16]}
        xr.load_dataset(path).assign_coords(axes).to_netcdf(f"{path}.placed")
    settings["domain"]["bathymetry"] += ".placed"
    settings["initial"]["file"] += ".placed"
    return settings | {"grid": {"nx": 17, "ny": 9, "nz": 4}, "forcing": {}}


def onto_a_turned_grid(coast):
    """The start and the wind are interpolated and turned, and the layers are ROMS's."""
    settings = from_another_grid(coast)
    j, i = np.mgrid[-4:5, -5:6]
    places = 13e3 + 16e3j + 1.2e3 * (i + 1j * j) * np.exp(0.5j)
    path = settings["initial"]["file"] + ".grid"
    xr.Dataset({"x": (("j", "i"), places.real), "y": (("j", "i"), places.imag)}).to_netcdf(path)
    levels = {"nz": 4, "vertical": "sigma", "theta_s": 3, "theta_b": 1, "critical_depth": 5}
    return settings | {
        "grid": {"file": path, **levels},
        "domain": {"bathymetry": settings["domain"]["bathymetry"]},
        "forcing": {"tau_x": 0.1},
    }


def through_a_thin_layer(coast, staggering="C", **time):
    """Vertical advection is implicit in some columns only."""
    return coast(
        grid={"vertical": "sigma", "thicknesses": [8, 0.05, 8], "staggering": staggering},
        physics={"diffuse_along": "level_surfaces", "horizontal_diffusivity": 0.1},
        advection={"vertical": "adaptive_implicit"},
        time={"stepper": "ab3", **time},
    )


def with_rivers():
    """The mouths lie beside the periodic edge and on both sides of each cut."""
    flood = {"discharge": [[0, 0], [600, 900]], "temperature": 4}
    return {
        "case": "river_plume",
        "grid": {"nx": 8, "ny": 8, "nz": 2},
        "domain": {"lx": 16e3, "ly": 16e3, "x_boundary": "periodic"},
        "rivers": [flood | {"i": i, "j": j} for i, j in ((0, 0), (3, 3), (4, 4), (4, 4))],
        "time": {"stepper": "leapfrog", "dt": 100, "end": 400},
    }


def quick_experiments(coast):
    many = {"substeps": 30}  # The wide halo must be renewed on the way.
    return {
        "periodic": coast(free_surface=many, output={"interval": 200, "mean_interval": 300}),
        "a_grid": coast(grid={"staggering": "A"}, domain=WALLS, free_surface=many),
        "turbulent": coast(physics={"vertical_mixing": "k_epsilon", "bottom_roughness": 0.01}),
        "perturbed": coast(domain=WALLS, perturbation=STIRRED),
        "unsplit": coast(
            free_surface={"method": "explicit"},
            domain={"y_boundary": "wall"},
            forcing={"sponge_width": 9e3},
            time={"dt": 20, "end": 80, "filtered": "concentration", "mass_fixer": True},
            output={"variables": ["eta", "w"], "precision": "float32"},
        ),
        "interpolated": from_another_grid(coast),
        "thin": coast(4, 1, domain={"x_boundary": "wall"}, time={"courant": 0.02}),
        "transport": patch(time={"dt": 0.1, "end": 1, "stepper": "leapfrog", "stiff": "substeps"}),
        "blow_up": patch(time={"dt": 2, "end": 200}, perturbation={"amplitude": 0.01}),
    }


def long_experiments(coast):
    experiments = {
        "sphere": coast(grid={"coordinates": "spherical"}, domain=SPHERE),
        "rivers": with_rivers(),
        "linear": coast(physics={"linear": True}, initial={"levels": "depths"}),
        "turned": onto_a_turned_grid(coast),
        "adjustment": {"case": "geostrophic_adjustment", "time": {"dt": 600, "end": 1800}},
        "ocean_blow_up": coast(free_surface={"method": "explicit"}, time={"end": 1e4}),
        "periodic_transport": patch(parameters={"width": 4}, advection={"tracer": "centered2"}),
    }
    for grid in "AC":
        experiments[f"thin_layer_{grid}"] = through_a_thin_layer(coast, grid)
        experiments[f"every_term_{grid}"] = coast(
            grid={"staggering": grid, "vertical": "sigma"},
            physics={**EVERY_TERM, "pressure_gradient": "cubic", "passive_tracers": ["dye"]},
            advection={"tracer": "weno5", "momentum": "weno5"},
        )
        surfaces = {name: {"substepper": name} for name in SUBSTEPPERS}
        for name, surface in (surfaces | {"damped": {"backward_weight": 0.1}}).items():
            # Wider than the halos, and with substeps so long that a stale value would show.
            experiments[f"{name}_{grid}"] = coast(
                70,
                66,
                grid={"staggering": grid},
                physics={"horizontal_viscosity": 0, "horizontal_diffusivity": 0},
                free_surface=surface,
                time={"dt": 1500, "end": 3000},
            )
    return experiments | {name: coast(time={"stepper": name}) for name in STEPPERS}


def assert_same(path, settings):
    shared, serial = xr.load_dataset(path), modesplit.run(settings, threads=1)
    assert list(shared.variables) == list(serial.variables)
    for name in ("status", "reason", "warning", "steps"):
        assert shared.attrs[name] == serial.attrs[name], path
    for name, expected in serial.variables.items():
        if expected.ndim > 1 or name in serial.coords:
            assert shared[name].values.tobytes() == expected.values.tobytes(), (path, name)
        else:  # Sums over the ranks, and differences of them.
            tolerance = {"rtol": 1e-9, "atol": 1e-12, "err_msg": f"{path}: {name}"}
            np.testing.assert_allclose(shared[name], expected, **tolerance)
    if serial.status == "unstable":
        run_to_file(load(settings), alone := path.with_suffix(".alone"))
        xr.testing.assert_identical(open_last_state(path), open_last_state(alone))
    return serial


@pytest.mark.parametrize("ranks", [*(pytest.param(n, marks=pytest.mark.verify) for n in (2, 3)), 4])
@pytest.mark.parametrize(
    "choose", [quick_experiments, pytest.param(long_experiments, marks=pytest.mark.verify)]
)
def test_fields_are_those_of_the_serial_run(run_on, coast, tmp_path, ranks, choose):
    experiments = choose(coast)
    run_on(ranks, tmp_path, experiments)
    for name, settings in experiments.items():
        serial = assert_same(tmp_path / f"{name}.nc", settings)
        assert serial.status == ("unstable" if "blow_up" in name else "ok"), name


@pytest.mark.verify
def test_the_layers_at_open_edges_keep_their_bits_across_ranks_and_checkpoints(
    run_on, coast, tmp_path
):
    domain = WALLS | {"open_edges": ["west", "east", "south", "north"]}
    zone = {"method": "relaxation", "relaxation_width": "20 km"}  # It reaches across the cuts.
    experiments = {}
    for grid in "AC":
        for name, (nx, ny), sections in (
            ("radiation", (13, 11), {}),
            ("narrow", (3, 3), {"time": {"stepper": "rk3"}}),
            ("relaxation", (13, 11), {"boundaries": zone, "time": {"scheme": "roms"}}),
            ("forward", (13, 11), {"time": {"scheme": "mom6"}}),
        ):
            settings = coast(nx, ny, domain=domain, grid={"staggering": grid}, **sections)
            experiments[f"{name}_{grid}"] = settings
    run_on(4, tmp_path, experiments, stop_after=3)
    run_on(2, tmp_path, experiments)
    for name, settings in experiments.items():
        assert assert_same(tmp_path / f"{name}.nc", settings).status == "ok"


@pytest.mark.verify
def test_a_checkpoint_goes_on_with_another_number_of_ranks(run_on, coast, tmp_path):
    means = {"interval": 200, "mean_interval": 500}
    closure = {"vertical_mixing": "k_epsilon"}
    experiments = {
        "ocean": coast(
            time={"end": 700}, domain={"x_boundary": "wall"}, output=means, physics=closure
        ),
        "thin_layer": through_a_thin_layer(coast, end=700) | {"output": means},
        "transport": patch(time={"dt": 0.1, "end": 0.7, "stepper": "ab3"}),
    }
    run_on(4, tmp_path, experiments, stop_after=2)
    assert run_on(1, tmp_path, experiments, stop_after=3).count("resumed at") == len(experiments)
    assert not list(tmp_path.glob("*.nc"))
    log = run_on(3, tmp_path, experiments)
    assert "resumed at t = 500 s" in log
    assert "resumed at t = 0.5 s" in log
    for name, settings in experiments.items():
        assert_same(tmp_path / f"{name}.nc", settings)
    assert not list(tmp_path.glob("*.checkpoint"))
