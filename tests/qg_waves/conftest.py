"""Small quasi-geostrophic runs."""

import pytest
import xarray as xr

import modesplit


@pytest.fixture
def stirred():
    """Builds a dipole with waves, random eddies, a current, β and both kinds of diffusion."""

    def document(**sections):
        own = {
            "grid": {"nx": 10, "ny": 9, "nz": 3},
            "physics": {"beta": 1e-10, "vertical_diffusivity": 0.05},
            "parameters": {"shear": 1e-4, "wave_speed": 0.4, "buoyancy_frequency": [8e-3, 2e-3]},
            "perturbation": {"amplitude": 5e-6, "fields": ["q"]},
            "time": {"dt": 1200, "end": 9600},
        }
        merged = {name: own.get(name, {}) | changes for name, changes in sections.items()}
        return {"case": "wave_dipole"} | own | merged

    return document


@pytest.fixture
def run():
    """The history of a run that must not blow up."""

    def history(document, threads=1, **options):
        result = modesplit.run(document, threads=threads, **options)
        assert result.attrs["status"] == "ok", result.attrs["reason"]
        return result

    return history


@pytest.fixture
def start_from(tmp_path):
    """The `initial` section that reads some fields [z, y, x]."""

    def section(**fields):
        path = tmp_path / f"{'_'.join(fields)}.nc"
        xr.Dataset({name: (("z", "y", "x"), v) for name, v in fields.items()}).to_netcdf(path)
        return {"file": str(path)}

    return section
