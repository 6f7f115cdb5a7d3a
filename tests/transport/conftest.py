"""Transport runs on the unit square."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import resolve


@pytest.fixture
def configure(tmp_path):
    """Settings from the flow, the diffusivity, an optional start [y, x], and whole sections."""

    def settings(velocity=(0, 0), diffusivity=0, start=None, scheme="upwind1", **sections):
        physics = dict(zip(("velocity_x", "velocity_y"), velocity, strict=True))
        document = {
            "case": "transport",
            "physics": {**physics, "horizontal_diffusivity": diffusivity},
            "advection": {"tracer": scheme},
            **sections,
            "domain": {"lx": 1, "ly": 1, **sections.get("domain", {})},
        }
        if start is not None:
            path = tmp_path / "start.nc"
            xr.Dataset({"tracer": (("y", "x"), start, {"units": "kg m-3"})}).to_netcdf(path)
            ny, nx = np.shape(start)
            document |= {"initial": {"file": path}, "grid": {"nx": nx, "ny": ny}}
        return resolve(document)

    return settings


@pytest.fixture
def run(configure):
    """The history of a run with those settings."""
    return lambda *flow, **sections: modesplit.run(configure(*flow, **sections), threads=1)
