"""Bathymetry as it is published. The mean of a plane over a cell is its value at the centre."""

import numpy as np
import pytest
import xarray as xr

from modesplit.errors import InputError
from modesplit.io import data_cache
from modesplit.io.data.source_file import Source
from modesplit.io.data.space import resampling

X, Y = -9.75 + 0.5 * np.arange(8), 40.25 + 0.5 * np.arange(4)[:, None]
SIGMA = {"vertical": "sigma"}  # Its layers add up to the depth, whatever that is.
PLANE = ("lat", "lon")


def slope(lon, lat):
    return 2000 + 160 * (lon + 10) - 80 * (lat - 40)


def relief(name="elevation", sign=-1, **attributes):
    """Whole metres at the centres of cells of an eighth of a degree."""
    lon, lat = -12 + (np.arange(64) + 0.5) / 8, 38 + (np.arange(48) + 0.5) / 8
    coordinates = {
        "lon": ("lon", lon, {"units": "degrees_east", "standard_name": "longitude"}),
        "lat": ("lat", lat, {"units": "degrees_north", "standard_name": "latitude"}),
    }
    return xr.Dataset({name: (PLANE, sign * slope(lon, lat[:, None]), attributes)}, coordinates)


def bare(dataset, **names):
    return dataset.assign_coords(lon=dataset.lon.values, lat=dataset.lat.values).rename(names)


def as_roms(dataset):
    lat, lon = (each.values for each in xr.broadcast(dataset.lat, dataset.lon))
    fields = {"h": dataset.h.values, "lon_rho": lon, "lat_rho": lat, "mask_rho": 1 + 0 * lon}
    return xr.Dataset({name: (("eta_rho", "xi_rho"), each) for name, each in fields.items()})


GEBCO = relief(standard_name="height_above_mean_sea_level", units="m").astype("int16")
ETOPO = relief("z", standard_name="height", positive="up", units="meters").astype("float32")
PACKED = {"dtype": "int16", "scale_factor": 0.25, "add_offset": -2000.0, "_FillValue": -32767}
FORMS = {
    "GEBCO": (GEBCO, {}),
    "NetCDF 3": (GEBCO, {"format": "NETCDF3_CLASSIC"}),
    "Zarr 2": (GEBCO, {"zarr_format": 2}),
    "Zarr 3": (GEBCO, {"zarr_format": 3}),
    "ETOPO 2022": (ETOPO.assign(crs=b""), {"encoding": {"z": {"_FillValue": -99999.0}}}),
    "GMT": (bare(relief("z"), lon="x", lat="y"), {}),
    "packed": (relief(), {"encoding": {"elevation": PACKED}}),
    "transposed": (GEBCO.transpose(), {}),
    "descending": (GEBCO.isel(lat=slice(None, None, -1), lon=slice(None, None, -1)), {}),
    "one time": (GEBCO.expand_dims(time=[3.0]), {}),
    "0 to 360": (GEBCO.assign_coords(lon=GEBCO.lon + 360), {}),
    "deptho": (bare(relief("deptho", 1), lon="longitude", lat="latitude"), {}),
    "a scalar depth beside it": (relief("deptho", 1).assign_coords(depth=0.5), {}),
    "standard name": (relief("ht", 1, standard_name="sea_floor_depth_below_geoid"), {}),
    "kilometres": (relief("ROSE", -1e-3, units="km"), {}),
    "fathoms": (relief("bathymetry", 1 / 1.8288, units="fathoms"), {}),
    "ROMS": (as_roms(relief("h", 1)), {}),
}


@pytest.fixture
def basin(sea, save):
    def set_up(dataset, options=None, domain=None, grid=None, **sections):
        domain = {"bathymetry": save(dataset, **(options or {})), **(domain or {})}
        return sea(grid=SIGMA | (grid or {}), domain=domain, **sections)

    return set_up


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_depths(basin, form):
    made = basin(*FORMS[form])
    np.testing.assert_allclose(made.depth, slope(X, Y), rtol=1e-12)
    assert "interpolated (cell means) to 8 x 4 cells, reading 32 x 16 of its 64 x 48" in made.log


def test_a_coarse_file_is_interpolated_linearly(basin):
    made = basin(relief().isel(lon=slice(None, None, 9), lat=[0, 10, 17, 30, 47]))
    np.testing.assert_allclose(made.depth, slope(X, Y), rtol=1e-12)
    assert "interpolated (linear)" in made.log


def test_a_file_on_the_grid_is_unchanged(basin):
    depth = np.random.default_rng(0).uniform(10, 100, (4, 8))
    made = basin(xr.Dataset({"depth": (PLANE, depth)}, {"lon": X + 360, "lat": Y[:, 0]}))
    np.testing.assert_allclose(made.depth, depth, rtol=1e-14)
    assert made.log == ""


LONGITUDES = {
    "-180 to 180": np.arange(-179.875, 180, 0.25),
    "0 to 360": np.arange(0.125, 360, 0.25),
    "both ends": np.arange(-180, 180.1, 0.5),
    "from 20 east, with an overlap": np.arange(20.5, 382),
}


@pytest.mark.parametrize("west", [-2, 178, -182, 358])
@pytest.mark.parametrize("layout", LONGITUDES)
def test_a_region_may_cross_any_seam(basin, layout, west):
    lon = LONGITUDES[layout]
    depth = 3000 + 10 * ((lon - west + 180) % 360 - 180) + np.zeros((2, 1))
    world = xr.Dataset({"depth": (PLANE, depth)}, {"lon": lon, "lat": [40.0, 42.0]})
    made = basin(world, domain={"west": west, "east": west + 4})
    np.testing.assert_allclose(made.depth, 3000 + 10 * (X + 10) + 0 * Y, rtol=1e-12)


@pytest.mark.parametrize("sort", [False, True])
def test_a_regional_file_may_cross_the_date_line(basin, sort):
    pacific = GEBCO.assign_coords(lon=(GEBCO.lon + 188 + 180) % 360 - 180)
    made = basin(pacific.sortby("lon") if sort else pacific, domain={"west": 178, "east": 182})
    np.testing.assert_allclose(made.depth, slope(X, Y), rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "sign", "land"),
    [("elevation", -1, 900), ("deptho", 1, np.nan), ("h", 1, 0), ("elevation", -1, -32767)],
)
def test_a_cell_is_water_if_half_of_it_is(basin, name, sign, land):
    dataset = relief(name)
    dataset[name][:] = sign * 100
    dataset[name][:, 16:19] = land  # Three quarters of the first column of cells.
    dataset[name][:, 46:48] = land  # Half of the last.
    np.testing.assert_allclose(basin(dataset).depth, np.tile([0] + [100] * 7, (4, 1)))


def test_roms_land_is_in_its_mask(basin):
    dataset = as_roms(relief("h", 1))
    dataset.mask_rho[:, :20] = 0
    np.testing.assert_allclose(basin(dataset).depth, slope(X, Y) * (X > -9.5))


@pytest.mark.parametrize(("boundary", "eastern"), [("wall", 0), ("periodic", 50)])
def test_lakes_and_shallows(basin, boundary, eastern):
    depth = np.tile([1, 50, 50, 0, 9, 0, 0, 50.0], (4, 1))
    dataset, domain = xr.Dataset({"depth": (("y", "x"), depth)}), {"x_boundary": boundary}
    kept = basin(dataset, domain=domain)
    np.testing.assert_allclose(kept.depth, depth)
    assert f"body of water: {4 if eastern else 8}, which domain.fill_lakes" in kept.log
    tidy = basin(dataset, domain=domain | {"fill_lakes": True, "minimum_depth": "10 m"})
    np.testing.assert_allclose(tidy.depth, np.tile([10, 50, 50, 0, 0, 0, 0, eastern], (4, 1)))


def with_island(name, sign=-1):
    dataset = relief(name, sign)
    dataset[name][16:20, 16:20] *= -1
    return dataset


@pytest.mark.parametrize(
    ("dataset", "asked", "data"),
    [
        (with_island("z", 1), "z: does not say .*positive.depth", {"positive": {"depth": "Down"}}),
        (with_island("h", 1), "h: is -2020 at x = -9.75 deg", {"positive": {"depth": "down"}}),
        (relief("z", 1), "z: does not say which way", {"positive": {"depth": "down"}}),
        (relief("floor"), "it has: floor. Say .* data.names", {"names": {"depth": "floor"}}),
        (relief(units="?!"), "has units '.!'.* data.units.depth", {"units": {"depth": "m"}}),
    ],
)
def test_what_cannot_be_told_is_asked_for(basin, dataset, asked, data):
    with pytest.raises(InputError, match=rf"côte 0 \(domain.bathymetry\): .*{asked}"):
        basin(dataset)
    np.testing.assert_allclose(basin(dataset, data=data).depth[1:], slope(X, Y)[1:])


def test_the_title_tells_that_etopo1_is_an_elevation(basin):
    made = basin(with_island("z").assign_attrs(title="ETOPO1_Ice_g_gmt4.grd"))
    assert "taken to be an elevation" not in made.log
    assert made.depth[0, :2] == pytest.approx([0, 2100])


def skewed():
    dataset = as_roms(relief("h", 1))
    return dataset.assign(lon_rho=dataset.lon_rho + dataset.lat_rho / 10)


@pytest.mark.parametrize(
    ("dataset", "sections", "cause"),
    [
        (GEBCO, {"domain": {"east": 0}}, "covers lon from -11.9375 to -4.0625, but the grid needs"),
        (GEBCO, {"domain": {"south": 30}}, "check domain.south and north"),
        (GEBCO, {"grid": {"coordinates": "cartesian"}}, "set grid.coordinates to spherical"),
        (GEBCO, {"data": {"names": {"depth": "elevaton"}}}, "did you mean 'elevation'"),
        (GEBCO, {"data": {"names": {"dept": "z"}}}, "data.names: 'dept' is not a field"),
        (GEBCO, {"data": {"units": "m"}}, "data.units: expected entries by field"),
        (GEBCO, {"data": {"positive": {"depth": "in"}}}, "data.positive.depth: .*'in'"),
        (relief(sign=1), {}, "holds no water"),
        (GEBCO.drop_vars("lon"), {}, "has 64 points along x; the grid has 8, and .* no coord"),
        (GEBCO.isel(lat=[0, 30, 20, 47]), {}, "lat neither rises nor falls"),
        (GEBCO.expand_dims(time=[0, 1]), {}, "must be steady"),
        (skewed(), {}, "does not cover the grid, whose cell at x = -9.75, y = 40.25"),
    ],
)
def test_a_misfit_is_named(basin, dataset, sections, cause):
    with pytest.raises(InputError, match=cause):
        basin(dataset, **sections)


def test_only_the_region_is_read_and_only_once_until_it_is_edited(sea, save, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(data_cache, "SHARED_FROM_BYTES", 1)
    monkeypatch.setattr(data_cache, "_SETTLING_SECONDS", 0)
    monkeypatch.setattr(resampling, "_SLAB_POINTS", 100)
    sizes, read = [], Source.read

    def counting(*arguments):
        sizes.append((values := read(*arguments)).size)
        return values

    monkeypatch.setattr(Source, "read", counting)
    path = save(GEBCO)
    for edits in (1, 2):
        relief(sign=-edits).to_netcdf(path)
        for _process in range(2):
            data_cache._IN_MEMORY.clear()
            made = sea(grid=SIGMA, domain={"bathymetry": path})
            np.testing.assert_allclose(made.depth, edits * slope(X, Y), rtol=1e-12)
        assert sum(sizes) == edits * 32 * 16
    assert max(sizes) < 100


@pytest.mark.parametrize("form", ["NetCDF 3", "GEBCO", "Zarr 3"])
def test_a_file_that_was_cut_short_is_refused(sea, save, tmp_path, form):
    path = tmp_path / save(GEBCO, **FORMS[form][1])
    file = path / "elevation/c/0/0" if path.is_dir() else path
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    with pytest.raises(InputError, match=r"\(domain.bathymetry\): .*(cut short|cannot be read)"):
        sea(domain={"bathymetry": path})
