"""The sea outside and the harmonic analysis do not depend on the ranks."""

import numpy as np
import pytest
import xarray as xr

import modesplit


@pytest.mark.slow
def test_ranks_that_change_at_a_checkpoint_give_the_serial_tide(coast, run_on, tmp_path):
    random, plane = np.random.default_rng(2), ("constituent", "y", "x")
    fields = {
        name: (plane, random.uniform(0, size, (2, 11, 13)), {"units": units})
        for name, size, units in (
            *(("amplitude", 0.1, "m"), ("phase", 360, "degrees")),
            *(("u_amplitude", 0.01, "m s-1"), ("u_phase", 360, "degrees")),
        )
    }
    fields["period"] = (plane[0], [150, 70], {"units": "s"})
    xr.Dataset(fields).to_netcdf(tmp_path / "tides.nc")
    outside = {
        "eta": (("time", "y", "x"), random.uniform(-0.1, 0.1, (2, 11, 13))),
        "v": (("time", "z", "y", "x"), random.uniform(-0.1, 0.1, (2, 3, 11, 13))),
    }
    xr.Dataset(outside, {"time": [0.0, 1e4]}).to_netcdf(tmp_path / "outside.nc")
    domain = {"x_boundary": "wall", "y_boundary": "wall", "open_edges": ["west", "north"]}
    settings = coast(domain=domain, time={"dt": 20, "end": 200}) | {
        "tides": {"file": str(tmp_path / "tides.nc"), "ramp": 30},
        "boundaries": {"file": str(tmp_path / "outside.nc")},
    }
    run_on(4, tmp_path, {"bay": settings}, stop_after=4)
    assert "resumed" in run_on(2, tmp_path, {"bay": settings})
    serial, shared = modesplit.run(settings, threads=1), xr.load_dataset(tmp_path / "bay.nc")
    assert serial.tide_rms_amplitude > 0
    for name in ("eta", "temperature", "tide_amplitude", "tide_phase", "tide_rms_amplitude"):
        np.testing.assert_array_equal(shared[name], serial[name])
