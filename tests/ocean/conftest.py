"""A small, rough, strongly nonlinear ocean."""

import numpy as np
import pytest
import xarray as xr


@pytest.fixture(params=["A", "C"])
def staggering(request):
    return request.param


@pytest.fixture
def write(tmp_path):
    """Writes arrays, whose last axes are z, y and x, or (dimensions, values), to a new file."""

    def write_file(**fields):
        path = tmp_path / f"input{len(list(tmp_path.iterdir()))}.nc"
        named = {
            name: values if isinstance(values, tuple) else (("z", "y", "x")[-values.ndim :], values)
            for name, values in fields.items()
        }
        xr.Dataset(named).to_netcdf(path)
        return str(path)

    return write_file


@pytest.fixture
def rough(write):
    """Builds the settings of a shallow sea with random fields and a surface that moves by 5%."""

    def build(staggering="C", size=(9, 7, 4), fields=None, **sections):
        nx, ny, nz = size
        random = np.random.default_rng(1)
        profile = np.linspace(20, 8, nz)[:, None, None]
        start = {
            "eta": random.uniform(-1, 1, (ny, nx)),
            "u": random.uniform(-0.2, 0.2, (nz, ny, nx)),
            "v": random.uniform(-0.2, 0.2, (nz, ny, nx)),
            "temperature": profile + random.uniform(-1, 1, (nz, ny, nx)),
        }
        start |= {
            name: np.broadcast_to(v, start.get(name, start["u"]).shape)
            for name, v in (fields or {}).items()
        }
        settings = {
            "grid": {"nx": nx, "ny": ny, "nz": nz, "staggering": staggering},
            "domain": {"lx": 2e3 * nx, "ly": 3e3 * ny, "depth": 20, "y_boundary": "wall"},
            "physics": {
                "f0": 1e-4,
                "horizontal_viscosity": 50,
                "vertical_viscosity": 1e-3,
                "horizontal_diffusivity": 20,
                "vertical_diffusivity": 1e-4,
            },
            "initial": {"file": write(**start)},
            "time": {"dt": 100, "end": 6000},
        }
        return settings | {name: settings.get(name, {}) | to for name, to in sections.items()}

    return build
