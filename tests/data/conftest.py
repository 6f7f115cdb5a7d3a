"""Files laid out like published data sets, and the fields that a run makes of them."""

from types import SimpleNamespace

import numpy as np
import pytest

from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import load
from modesplit.io.data_notes import hearing_notes
from modesplit.models.ocean.initial.start import starting_fields
from modesplit.models.ocean.physics.forcing_fields import FLUXES, ForcingFields


@pytest.fixture
def save(tmp_path):
    """Writes a dataset to a new path, which has a space and an accent in it."""

    def save_dataset(dataset, zarr_format=None, **options):
        path = tmp_path / f"côte {len(list(tmp_path.iterdir()))}"
        if zarr_format:
            dataset.to_zarr(path, zarr_format=zarr_format, consolidated=False, **options)
        else:
            dataset.to_netcdf(path, **options)
        return str(path)

    return save_dataset


@pytest.fixture
def sea():
    """Sets up 8 x 4 cells of 0.5 degrees from 10 W and 40 N, with 4 layers over 400 m."""

    def set_up(**sections):
        edges = {"west": -10, "east": -6, "south": 40, "north": 42}
        own = {
            "grid": {"nx": 8, "ny": 4, "nz": 4, "coordinates": "spherical"},
            "domain": {**edges, "depth": 400, "x_boundary": "wall", "y_boundary": "wall"},
        }
        settings = load(own | {name: own.get(name, {}) | to for name, to in sections.items()})
        with hearing_notes() as notes:
            problem = problem_of(settings)
            geometry = problem.geometry
            start = starting_fields(settings, geometry, problem.setup)
            forcing = ForcingFields(settings, geometry, problem.setup)

        def flux(name, time=0.0):
            rates = np.zeros((len(FLUXES), geometry.mesh.size))
            forcing.fill(time, rates)
            horizontal = geometry.horizontal_dimensions(FLUXES[name])
            return geometry.mesh.interior(rates, horizontal)[list(FLUXES).index(name)]

        return SimpleNamespace(
            depth=geometry.mesh.interior(geometry.depth)[0],
            flux=flux,
            restoring={k: geometry.mesh.interior(v) for k, v in forcing.restoring.items()},
            log="\n".join(notes),
            **{name: geometry.own_points(name, field) for name, field in start.items()},
        )

    return set_up
