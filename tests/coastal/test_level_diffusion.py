"""Diffusion along level surfaces, through the layers of a steep seamount."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.models.ocean.physics.rotated_diffusion import rotated_laplacian

LEVEL = {"diffuse_along": "level_surfaces", "horizontal_diffusivity": 1.0}


def seamount(vertical, nx=6, ny=5, nz=4):
    """Its model, and the rates of change that the term gives a temperature in the water."""
    grid = {"nx": nx, "ny": ny, "nz": nz, "vertical": vertical}
    settings = resolve({"case": "seamount", "grid": grid, "physics": LEVEL})
    model = problem_of(settings).build(1)
    work, state, (term,) = model.ingredients.work, model.start(), model.equations.terms["tracers"]
    geometry = work.geometry
    wet = geometry.own_points("temperature", geometry.layers.thickness) > 0

    def in_water(field):
        return geometry.own_points("temperature", field)[wet]

    def rates_of(values):
        geometry.mesh.interior(state.tracers[0])[wet] = values
        work.fill_halo(state.values)
        rates = work.stack(1, nz)
        term.add_to_tracers(state, state, rates)
        return in_water(rates[0])

    return geometry, in_water, rates_of


@pytest.mark.parametrize("vertical", ["sigma", "zstar"])
def test_it_conserves_and_damps_and_its_rate_bounds_the_decay(vertical):
    geometry, in_water, rates_of = seamount(vertical, 4, 3, 4)
    volume, heights = map(in_water, (geometry.volume_of("temperature"), geometry.layers.heights()))
    matrix = np.array([rates_of(unit) for unit in np.eye(len(volume))]).T
    content = volume[:, None] * matrix
    rounding = 1e-13 * abs(content).max()
    assert abs(content.sum(axis=0)).max() < rounding
    assert abs(content - content.T).max() < rounding
    assert np.linalg.eigvalsh(content).max() < rounding
    assert abs(matrix @ heights).max() < 1e-13 * abs(matrix).max() * abs(heights).max()
    assert 1 <= rotated_laplacian(geometry).max() / -np.linalg.eigvals(matrix).real.min() < 3


def test_a_field_that_is_uniform_in_depth_diffuses_as_it_does_along_level_layers():
    wave = np.cos(2 * np.pi * (np.arange(8) + 0.5) / 8) * np.ones((2, 1, 1))
    settings = {
        "grid": {"nx": 8, "ny": 1, "nz": 2},
        "domain": {"lx": 8e3},
        "physics": LEVEL | {"horizontal_diffusivity": 500, "thermal_expansion": 0},
        "initial": {"file": xr.Dataset({"temperature": (("z", "y", "x"), wave)})},
        "time": {"stepper": "euler", "dt": 100, "end": 100},
    }
    factor = 1 - 100 * 500 * (2 * np.sin(np.pi / 8) / 1e3) ** 2
    np.testing.assert_allclose(modesplit.run(settings).temperature[-1], factor * wave, rtol=1e-12)


@pytest.mark.parametrize(
    "time",
    [
        {"stepper": "leapfrog"},
        pytest.param({"scheme": "roms"}, marks=pytest.mark.verify),
        pytest.param({"scheme": "mom6", "tracer_steps": 2}, marks=pytest.mark.verify),
    ],
)
def test_a_linear_stratification_rests_only_if_it_diffuses_along_level_surfaces(time):
    def change(surfaces):
        settings = {
            "case": "seamount",
            "grid": {"nx": 5, "ny": 5, "nz": 4, "vertical": "sigma"},
            "physics": {"horizontal_diffusivity": 1e3, "diffuse_along": surfaces},
            "time": {"dt": 100, "end": 400, **time},
        }
        heights = modesplit.run(settings | {"time": {"dt": 1, "end": 1}}).height[0].values
        start = xr.Dataset({"temperature": (("z", "y", "x"), 20 + heights / 500)})
        temperature = modesplit.run(settings | {"initial": {"file": start}}).temperature
        return abs(temperature[-1] - temperature[0]).max()

    assert change("level_surfaces") < 1e-12
    assert change("layers") > 1e-4
