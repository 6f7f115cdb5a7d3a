"""A spectral run on pencils matches the serial one to round-off."""

import numpy as np
import pytest
import xarray as xr

import modesplit


def eddies(nx=14, ny=13, nz=5, **sections):
    return {
        "case": "wave_dipole",
        "grid": {"nx": nx, "ny": ny, "nz": nz},
        "physics": {"beta": 1e-10, "vertical_diffusivity": 0.05},
        "parameters": {"shear": 1e-4, "wave_speed": 0.4},
        "perturbation": {"amplitude": 5e-6},
        "time": {"dt": 1200, "end": 7200},
        "output": {"interval": 3600, "mean_interval": 3600},
    } | sections


def assert_matches_serial(path, settings):
    shared, alone = xr.load_dataset(path), modesplit.run(settings, threads=1)
    assert shared.attrs["reason"] == alone.attrs["reason"]
    assert shared.data_vars.keys() == alone.data_vars.keys()
    for name, values in alone.data_vars.items():
        scale = float(abs(values).max()) if values.ndim else 1.0
        np.testing.assert_allclose(shared[name], values, 1e-12, 1e-12 * scale, err_msg=name)


@pytest.mark.parametrize(
    "ranks", [pytest.param(n, marks=[pytest.mark.verify] * (n > 2)) for n in (2, 4, 6)]
)
def test_pencils_match_the_serial_run(run_on, tmp_path, ranks):
    experiments = {
        "uneven": eddies(),
        "one_level": eddies(nz=1, time={"stepper": "ab3", "end": 7200, "courant": 0.2}),
    }
    if ranks > 2:
        experiments["wide"] = eddies(40, 7)
        experiments["slabs"] = eddies(128, 120, 11, time={"dt": 100, "end": 300})
        experiments["blow_up"] = eddies(time={"dt": 3e4, "end": 3e6}, output={})
    run_on(ranks, tmp_path, experiments)
    for name, settings in experiments.items():
        assert_matches_serial(tmp_path / f"{name}.nc", settings)


@pytest.mark.verify
def test_a_checkpoint_goes_on_with_other_pencils(run_on, tmp_path):
    run_on(4, tmp_path, {"run": eddies()}, stop_after=4)
    assert "resumed at t = 4800 s" in run_on(2, tmp_path, {"run": eddies()})
    assert_matches_serial(tmp_path / "run.nc", eddies())
