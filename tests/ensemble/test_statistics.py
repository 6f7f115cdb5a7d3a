"""The members' statistics in the comparison."""

import numpy as np
import pytest
import xarray as xr

from modesplit_ensemble import open_ensemble


def member_of(workspace, point):
    return xr.load_dataset(workspace.results / "members" / f"{point.member.item()}.nc")


def test_scalars_come_with_their_samples(workspace):
    comparison = workspace.write_oscillation(
        time={"dt": 0.5, "end": 40},
        statistics={"start": 10},
        sweep={"time.stepper": ["rk4", "euler"]},
    ).collect()
    variance = comparison.variance_real_part
    samples = comparison[variance.samples]
    assert samples.dims == ("stepper", "statistics_sample")
    np.testing.assert_allclose(samples.mean("statistics_sample", skipna=False), variance)
    assert variance.sel(stepper="rk4").item() == pytest.approx(0.5, rel=0.05)
    assert variance.sel(stepper="euler").isnull()


@pytest.mark.slow
def test_fields_come_to_the_coarsest_grid_and_spectra_stay_whole(workspace):
    comparison = workspace.write(statistics={"start": "1 h"}, sweep={"grid.nx": [8, 16]}).collect()
    coarse, fine = (comparison.sel(nx=nx) for nx in (8, 16))
    member = member_of(workspace, fine)
    halved = member.mean_temperature.coarsen(x=2).mean()
    np.testing.assert_allclose(fine.mean_temperature, halved)
    np.testing.assert_array_equal(fine.kinetic_energy_spectrum, member.kinetic_energy_spectrum)
    own = member_of(workspace, coarse)
    np.testing.assert_allclose(coarse.mean_u, (own.mean_u + own.mean_u.roll(x_f=-1)) / 2)
    shells = coarse.kinetic_energy_spectrum.dropna("spectrum_wavenumber")
    np.testing.assert_array_equal(shells, own.kinetic_energy_spectrum)
    xr.testing.assert_equal(open_ensemble(workspace.results).variance_u, comparison.variance_u)
