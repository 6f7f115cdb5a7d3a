"""Statistics on several ranks are those of the serial run, up to the rounding of their sums."""

import numpy as np
import pytest
import xarray as xr

import modesplit


@pytest.mark.slow
def test_ranks_that_change_at_a_checkpoint_give_the_serial_statistics(coast, run_on, tmp_path):
    walls = {"x_boundary": "wall", "y_boundary": "wall"}
    experiments = {
        "zonal": coast(statistics={"start": 50, "eddies": "zonal"}, domain={"y_boundary": "wall"}),
        "time": coast(statistics={}, domain=walls, physics={"convective_diffusivity": 0.1}),
        "qg": {
            "case": "qg_waves",
            "grid": {"nx": 12, "ny": 12, "nz": 2},
            "time": {"dt": 100, "end": 400},
            "perturbation": {"amplitude": 1e-6},
            "statistics": {"eddies": "zonal"},
        },
    }
    run_on(4, tmp_path, experiments, stop_after=3)
    assert run_on(2, tmp_path, experiments).count("resumed") == len(experiments)
    for name, settings in experiments.items():
        serial, shared = (
            modesplit.run(settings, threads=1),
            xr.load_dataset(tmp_path / f"{name}.nc"),
        )
        assert serial.eddy_kinetic_energy > 0
        for variable in serial.statistics_variables.split():
            size = np.abs(serial[variable]).max().item()
            assert np.isfinite(size)
            np.testing.assert_allclose(shared[variable], serial[variable], rtol=0, atol=1e-6 * size)
