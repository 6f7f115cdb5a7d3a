"""Starts, depths and winds on and onto curvilinear grids. Expected values come from formulas."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import load
from modesplit.errors import InputError
from modesplit.models.ocean.initial.start import starting_fields
from modesplit.models.ocean.physics.forcing_fields import FLUXES, ForcingFields

RHO, AT_U, AT_V = ("eta_rho", "xi_rho"), ("eta_u", "xi_u"), ("eta_v", "xi_v")
CURRENT = 0.3 - 0.1j  # Eastward and northward.


def warmth(lon, lat):
    return 10 + 2 * (lon - 179) - 3 * lat


def turned(degrees, nx=6, ny=5, step=0.05, centre=180):
    """A grid with its rim, on the equator and across the date line. Positions are lon + i lat."""
    j, i = np.mgrid[: ny + 2, : nx + 2]
    offsets = i - (nx + 1) / 2 + 1j * (j - (ny + 1) / 2)
    return centre + step * offsets * np.exp(1j * np.radians(degrees))


def roms(places, **fields):
    longitude = (places.real + 180) % 360 - 180
    own = {"lon_rho": (RHO, longitude), "lat_rho": (RHO, places.imag)}
    return xr.Dataset(own | fields)


def lon_lat(step=0.1, **fields):
    lon, lat = np.arange(179.0, 181, step), np.arange(1.0, -1, -step)
    values = {
        k: (("lat", "lon"), own(lon, lat[:, None]) + 0 * lon * lat[:, None])
        for k, own in fields.items()
    }
    return xr.Dataset(values, {"lon": (lon + 180) % 360 - 180, "lat": lat})


PLACES = turned(30)
INNER = PLACES[1:-1, 1:-1]
ALONG = CURRENT * np.exp(-1j * np.radians(30))


class Sea:
    """The fields that a run on the turned grid begins with, away from its walls."""

    def __init__(self, save, grid=None, **sections):
        grid = grid or {"file": save(roms(PLACES))}
        settings = load({"grid": {"nz": 1} | grid, **sections})
        problem = problem_of(settings)
        self.geometry = problem.geometry
        self.start = starting_fields(settings, self.geometry, problem.setup)
        self.forcing = ForcingFields(settings, self.geometry, problem.setup)

    def __getitem__(self, name):
        return self.geometry.own_points(name, self.start[name])[0]

    def stress(self, time=0.0):
        rates = np.zeros((len(FLUXES), self.geometry.mesh.size))
        self.forcing.fill(time, rates)
        along_x, along_y = self.geometry.mesh.interior(rates)[:2, 1:, 1:]
        return along_x + 1j * along_y


def flow_of(sea):
    return sea["u"][1:, 1:-1] + 1j * sea["v"][1:-1, 1:]


def test_a_start_on_longitudes_and_latitudes_is_interpolated_and_turned(save):
    start = lon_lat(temp=warmth, uo=lambda *_: CURRENT.real, vo=lambda *_: CURRENT.imag)
    sea = Sea(save, initial={"file": save(start)})
    np.testing.assert_allclose(sea["temperature"], warmth(INNER.real, INNER.imag), atol=1e-10)
    np.testing.assert_allclose(flow_of(sea), ALONG, atol=1e-5)


@pytest.mark.parametrize("degrees", [-50, 90, 170])
def test_another_curvilinear_grids_components_lie_along_its_own_axes(save, degrees):
    other, along = turned(degrees, 9, 8, 0.08), CURRENT * np.exp(-1j * np.radians(degrees))
    start = roms(
        other,
        temp=(RHO, warmth(other.real, other.imag)),
        u=(AT_U, np.full((10, 10), along.real)),
        v=(AT_V, np.full((9, 11), along.imag)),
    )
    sea = Sea(save, initial={"file": save(start)})
    np.testing.assert_allclose(sea["temperature"], warmth(INNER.real, INNER.imag), atol=1e-4)
    np.testing.assert_allclose(flow_of(sea), ALONG, atol=1e-4)
    edges = {"west": 179.9, "east": 180.1, "south": -0.1, "north": 0.1}
    walls = {"x_boundary": "wall", "y_boundary": "wall"}
    plain = {"coordinates": "spherical", "nx": 4, "ny": 4}
    sea = Sea(save, plain, domain=edges | walls, initial={"file": save(start)})
    np.testing.assert_allclose(flow_of(sea), CURRENT, atol=1e-4)


@pytest.mark.parametrize("with_positions", [True, False])
def test_the_grids_own_start_keeps_its_bits(save, with_positions):
    random = np.random.default_rng(1).random
    fields = {
        "temp": (RHO, random((7, 8))),
        "u": (AT_U, random((7, 7))),
        "v": (AT_V, random((6, 8))),
    }
    start = roms(PLACES, **fields) if with_positions else xr.Dataset(fields)
    sea = Sea(save, initial={"file": save(start)})
    np.testing.assert_array_equal(sea["temperature"], start.temp[1:-1, 1:-1])
    np.testing.assert_array_equal(sea["u"][:, 1:-1], start.u[1:-1, 1:-1])
    np.testing.assert_array_equal(sea["v"][1:-1], start.v[1:-1, 1:-1])


def test_a_grid_of_the_same_size_elsewhere_is_interpolated(save):
    other = PLACES + 0.02
    start = roms(other, temp=(RHO, warmth(other.real, other.imag)))
    sea = Sea(save, initial={"file": save(start)})
    np.testing.assert_allclose(sea["temperature"], warmth(INNER.real, INNER.imag), atol=1e-4)


def test_eastward_components_on_the_grids_own_points_are_turned(save):
    ones = np.ones(PLACES.shape)
    start = roms(
        PLACES, u_eastward=(RHO, CURRENT.real * ones), v_northward=(RHO, CURRENT.imag * ones)
    )
    np.testing.assert_allclose(flow_of(Sea(save, initial={"file": save(start)})), ALONG, atol=1e-5)


@pytest.mark.slow
def test_a_member_starts_a_run_on_its_own_grid_and_on_another(save):
    start = lon_lat(temp=warmth, uo=lambda *_: CURRENT.real, vo=lambda *_: CURRENT.imag)
    grid = {"file": save(roms(turned(-20, 12, 12))), "nz": 1}
    run = {"grid": grid, "initial": {"file": save(start)}, "time": {"dt": 1, "end": 1}}
    member = modesplit.run(run).isel(time=[0])
    same = Sea(save, grid, initial={"file": save(member)})
    for name in ("temperature", "u", "v"):
        np.testing.assert_array_equal(same[name], member[name][0, 0])
    other = Sea(save, initial={"file": save(member)})
    np.testing.assert_allclose(other["temperature"], warmth(INNER.real, INNER.imag), atol=1e-4)
    np.testing.assert_allclose(flow_of(other), ALONG, atol=1e-4)


def test_a_constant_wind_is_eastward(save):
    sea = Sea(save, forcing={"tau_x": CURRENT.real, "tau_y": CURRENT.imag})
    np.testing.assert_allclose(sea.stress(), ALONG, atol=1e-5)


def test_a_wind_with_one_component_that_varies_in_time_is_turned(save):
    wind = lon_lat(tau_x=lambda *_: 0.1, tau_y=lambda *_: 0.05)
    ramp = xr.DataArray([0.0, 2.0], {"time": ("time", [0.0, 1e6], {"units": "s"})})
    for given, stress in ((wind, 0.1 + 0.05j), (wind[["tau_x"]], 0.1)):
        sea = Sea(save, forcing={"file": save(given.assign(tau_x=given.tau_x * ramp))})
        np.testing.assert_allclose(sea.stress(5e5), stress * ALONG / CURRENT, atol=1e-5)


def test_a_fine_bathymetry_is_averaged_over_each_cell(save):
    def depth(lon, lat):
        return 100 + 50 * lat + 20 * np.sin(2 * np.pi * lon / 0.0125)

    sea = Sea(save, domain={"bathymetry": save(lon_lat(0.003, depth=depth))})
    found = sea.geometry.mesh.interior(sea.geometry.depth)[0]
    np.testing.assert_allclose(found, 100 + 50 * INNER.imag, atol=1.0)


def test_uneven_columns_take_a_planes_values_at_their_centres(save):
    x, y = np.linspace(0, 8e3, 9), np.linspace(0, 4e3, 3)
    start = xr.Dataset({"temp": (("y", "x"), x / 1e3 + y[:, None] / 500)}, {"x": x, "y": y})
    widths = {"x_widths": [500, 1500, 1000, 1800], "y_widths": [1000, 3000]}
    sea = Sea(save, widths, initial={"file": save(start)})
    np.testing.assert_allclose(sea["temperature"], np.add([0.25, 1.25, 2.5, 3.9], [[1], [5]]))


@pytest.mark.parametrize(
    "start",
    [lon_lat(temp=warmth).sel(lat=slice(1, 0.05)), roms(PLACES + 0.2, temp=(RHO, PLACES.imag))],
)
def test_a_file_that_ends_inside_the_grid_is_refused(save, start):
    with pytest.raises(InputError, match=r"initial.file.*temp: does not cover the grid"):
        Sea(save, initial={"file": save(start)})
