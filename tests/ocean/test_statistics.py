"""Means, variances, eddy energy and spectra, against theory and against a run's own records."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.errors import InputError

WALLS = {"x_boundary": "wall", "y_boundary": "wall"}


def time_mean(field):
    return field.integrate("time") / float(field.time[-1] - field.time[0])


def velocity_volumes(run, staggering):
    """At rest, and in units of a cell's area. A face is as thick as the thinner of its cells."""
    thickness = run.thickness.isel(time=0).values
    stretch = 1 + run.eta.isel(time=0).values / (thickness.sum(0) - run.eta.isel(time=0).values)
    cells = np.nan_to_num(thickness / stretch)
    volumes = {}
    for name, axis in (("u", 2), ("v", 1)):
        own = cells if staggering == "A" else np.minimum(cells, np.roll(cells, 1, axis))
        if run[name].shape[1:] != own.shape:  # Between walls, the first and last face are shut.
            own = np.insert(np.delete(own, 0, axis), [0, own.shape[axis] - 1], 0, axis)
        volumes[name] = xr.DataArray(own / cells.sum(), dims=run[name].dims[1:])
    return volumes


@pytest.mark.parametrize("eddies", ["time", "zonal"])
def test_statistics_equal_those_of_records_at_every_step(rough, write, staggering, eddies):
    random = np.random.default_rng(3)
    depth = random.uniform(12, 20, (7, 9)) * (random.uniform(size=(7, 9)) > 0.15)
    settings = rough(
        staggering,
        grid={"stretching": 2},
        domain={"y_boundary": "wall", "bathymetry": write(depth=depth)},
        time={"dt": 20, "end": 400},
        output={"interval": 20},
        statistics={"start": 100, "eddies": eddies},
    )
    run = modesplit.run(settings, threads=1)
    window = run.sel(time=slice(100, None))
    for name in ("eta", "u", "v", "temperature"):
        mean = time_mean(window[name])
        np.testing.assert_allclose(run[f"mean_{name}"], mean, atol=1e-13)
        variance = time_mean((window[name] - mean) ** 2)
        np.testing.assert_allclose(run[f"variance_{name}"], variance, atol=1e-13)
    eddy = whole = 0.0
    for name, share in velocity_volumes(run, staggering).items():
        velocity = window[name]
        along_x = velocity.weighted(share).mean(share.dims[-1])
        departure = velocity - (along_x if eddies == "zonal" else time_mean(velocity))
        eddy += time_mean((share * departure**2).sum(share.dims)).item() / 2
        whole += time_mean((share * velocity**2).sum(share.dims)).item() / 2
    assert run.eddy_kinetic_energy.item() == pytest.approx(eddy, rel=1e-10)
    assert run.eddy_kinetic_energy_samples.mean().item() == pytest.approx(eddy, rel=1e-10)
    width = run.spectrum_wavenumber[1].item()
    assert width * run.kinetic_energy_spectrum.sum().item() == pytest.approx(whole, rel=1e-10)
    assert (run.variance_u.units, run.variance_temperature.units) == ("m2 s-2", "K2")


def test_an_inertial_oscillation_is_all_eddies_in_time_and_none_along_x():
    """u + iv = U cos(mz) exp(−ift) has the energy U²/4 at every moment, and no mean."""
    period = 2 * np.pi / 1e-4
    settings = {
        "case": "inertial_oscillation",
        "time": {"dt": period / 80, "end": 9.3 * period, "stepper": "rk3"},
    }
    in_time, zonal = (
        modesplit.run(settings | {"statistics": {"start": 1.3 * period, "eddies": kind}}, threads=1)
        for kind in ("time", "zonal")
    )
    assert in_time.eddy_kinetic_energy.item() == pytest.approx(0.1**2 / 4, rel=0.02)
    np.testing.assert_allclose(in_time.eddy_kinetic_energy_samples[4:], 0.1**2 / 4, rtol=0.15)
    assert zonal.eddy_kinetic_energy.item() < 1e-30


@pytest.mark.parametrize("walls", [{}, {"y_boundary": "wall"}, WALLS])
def test_one_mode_fills_one_shell(write, staggering, walls):
    """Three waves in x and four in y make five along the diagonal."""
    centres, faces = (np.arange(16) + 0.5) / 16, np.arange(16 + ("x_boundary" in walls)) / 16
    x, axis = (faces, "x_f") if staggering == "C" else (centres, "x")
    u = 0.1 * np.sin(2 * np.pi * 3 * x) * np.cos(2 * np.pi * 4 * centres)[None, :, None]
    settings = {
        "grid": {"nx": 16, "ny": 16, "nz": 1, "staggering": staggering},
        "domain": {"lx": 1e5, "ly": 1e5, **walls},
        "initial": {"file": write(u=(("z", "y", axis), u))},
        "time": {"dt": 1e-4, "end": 1e-4},
        "statistics": {},
    }
    spectrum = modesplit.run(settings, threads=1).kinetic_energy_spectrum
    width = 2 * np.pi / 1e5
    assert spectrum.spectrum_wavenumber[5].item() == pytest.approx(5 * width)
    expected = 0.1**2 / 8 * (np.arange(spectrum.size) == 5)
    np.testing.assert_allclose(spectrum * width, expected, atol=1e-10)


def test_a_tracer_cannot_take_the_name_of_a_statistic():
    with pytest.raises(InputError, match="passive_tracers: mean_u is the name of a statistic"):
        modesplit.run({"physics": {"passive_tracers": ["mean_u"]}, "statistics": {}})


@pytest.mark.parametrize("boundary", ["periodic", "wall"])
def test_a_slice_has_the_spectrum_of_its_one_direction(write, staggering, boundary):
    settings = {
        "grid": {"nx": 8, "ny": 1, "nz": 1, "staggering": staggering},
        "domain": {"lx": 1e5, "ly": 2e4, "y_boundary": boundary},
        "initial": {"file": write(u=np.full((1, 1, 8), 0.1))},
        "time": {"dt": 1, "end": 1},
        "statistics": {},
    }
    spectrum = modesplit.run(settings, threads=1).kinetic_energy_spectrum
    np.testing.assert_allclose(spectrum * 2 * np.pi / 1e5, [0.1**2 / 2, 0, 0, 0, 0], atol=1e-12)
