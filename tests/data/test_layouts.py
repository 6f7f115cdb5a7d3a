"""Axes, levels and land as other programs write them. Expected values come from the formulas."""

import numpy as np
import pytest
import xarray as xr

from modesplit.errors import InputError

X, Y = -9.75 + 0.5 * np.arange(8), 40.25 + 0.5 * np.arange(4)[:, None]
DEPTHS = 50.0 + 100 * np.arange(4)[:, None, None]
LON, LAT, LEVELS = np.arange(-11.0, -4), np.arange(39.0, 44), np.array([0.0, 200, 400])
EVERYWHERE = np.ones((4, 4, 8))
SPACE, ROMS = ("depth", "lat", "lon"), ("s_rho", "eta_rho", "xi_rho")
EVEN = np.array([-0.875, -0.625, -0.375, -0.125])


def warmth(lon, lat, depth):
    return 20 + 0.5 * (lon + 10) - 0.25 * (lat - 40) - depth / 64


def gridded(lon=LON, lat=LAT, depth=LEVELS, **fields):
    shape, coordinates = (len(depth), len(lat), len(lon)), {"lon": lon, "lat": lat, "depth": depth}
    return xr.Dataset({k: (SPACE, own + np.zeros(shape)) for k, own in fields.items()}, coordinates)


def plane(**domain):
    grid = {"coordinates": "cartesian"}
    return {"grid": grid, "domain": {"lx": 8e4, "ly": 4e4, **domain}}


@pytest.fixture
def start(sea, save):
    return lambda dataset, **sections: sea(initial={"file": save(dataset)}, **sections)


WARM = warmth(LON, LAT[:, None], LEVELS[:, None, None])
LON_2D, LAT_2D = np.meshgrid(LON, LAT)
HOLE = (LON_2D > -6) & (LAT_2D < 42)


def nemo(lon=LON_2D, lat=LAT_2D):
    coordinates = {"nav_lon": (("y", "x"), lon), "nav_lat": (("y", "x"), lat)}
    return xr.Dataset({"temp": (("z", "y", "x"), WARM), "nav_lev": ("z", LEVELS), **coordinates})


def with_axes(**axes):
    values = (LEVELS, LAT, LON)
    coordinates = {k: (k, own, axes[k]) for k, own in zip(axes, values, strict=True)}
    return xr.Dataset({"temp": (tuple(axes), WARM)}, coordinates)


LAYOUTS = {
    "NEMO restart": nemo(),
    "NEMO without land processors": nemo(np.where(HOLE, -1, LON_2D), np.where(HOLE, -1, LAT_2D)),
    "numbered points": nemo().assign_coords(x=np.arange(1.0, 8), z=np.arange(3)),
    "unknown dimensions": nemo().rename(x="a", y="b", z="c"),
    "FMS": with_axes(**{name: {"cartesian_axis": axis} for name, axis in zip("abc", "ZYX")}),  # noqa: B905
    "Ferret": with_axes(
        ZAX1M={"units": "METER", "positive": "down"},
        YSEC3={"units": "degrees_north", "point_spacing": "even"},
        LON1_7={"units": "degrees_east", "modulo": " "},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_models_axes(start, layout):
    np.testing.assert_allclose(start(LAYOUTS[layout]).temperature, warmth(X, Y, DEPTHS))


def test_the_velocities_of_a_nemo_restart_lie_east_and_north(start):
    flow = {"un": (("z", "y", "x"), LON_2D + 0.5 + 0 * WARM), "vn": (("z", "y", "x"), 0 * WARM)}
    made = start(nemo().assign(flow))
    np.testing.assert_allclose(made.u[..., 1:8], ((X - 0.25) * EVERYWHERE)[..., 1:])


def test_coordinates_can_be_named_by_hand(start):
    dataset = nemo().rename(x="a", y="b", z="c", nav_lon="east", nav_lat="north", nav_lev="down")
    with pytest.raises(InputError, match=r"if c is z or y or x, name it .* data\.coordinates"):
        start(dataset)
    made = start(dataset, data={"coordinates": {"x": "east", "y": "north", "z": "down"}})
    np.testing.assert_allclose(made.temperature, warmth(X, Y, DEPTHS))
    with pytest.raises(InputError, match="'w' is not x, y, z or time"):
        start(dataset, data={"coordinates": {"w": "down"}})


def bent(rows):
    return LON_2D + 0.5 * np.isin(LAT_2D, rows)


BENT = warmth(bent([41]), LAT_2D, LEVELS[:, None, None])


@pytest.mark.parametrize(
    "dataset",
    [
        nemo(bent([41])).assign(temp=(("z", "y", "x"), BENT)),
        gridded(temp=BENT)
        .assign(geolon=(("lat", "lon"), bent([41])))
        .assign_coords(lon=("lon", LON, {"units": "degrees_E"})),
    ],
)
def test_curvilinear_grids_are_read_at_their_true_positions(start, dataset):
    # Cells of a degree have straight sides in space, which stray from the parallels by 0.002°.
    np.testing.assert_allclose(start(dataset).temperature, warmth(X, Y, DEPTHS), atol=5e-3)


def test_a_rotated_pole_needs_its_true_positions(start):
    dataset = with_axes(z={}, y={}, rlon={"standard_name": "grid_longitude", "units": "degrees"})
    with pytest.raises(InputError, match=r"rotated pole.* data\.coordinates"):
        start(dataset)


def test_nominal_longitudes_serve_where_they_are_true(start):
    dataset = gridded(temp=WARM).assign(geolon=(("lat", "lon"), bent([43])))
    dataset.lon.attrs["units"] = "degrees_E"
    np.testing.assert_allclose(start(dataset).temperature, warmth(X, Y, DEPTHS))


CAST = xr.Dataset({"temperature": ("depth", 20 - LEVELS / 64)}, {"depth": LEVELS})
PROFILES = {
    "plain": CAST,
    "at a station": CAST.expand_dims(lon=[3.0], lat=[10.0]),
    "upwards": CAST.isel(depth=[2, 1, 0]),
    "with gaps": CAST.reindex(depth=[0.0, 100, 200, 300, 400, 500]),
    "as a table": CAST.rename_dims(depth="row").reset_index("depth").reset_coords(),
    "one of several casts": CAST.rename_dims(depth="N_LEVELS")
    .reset_index("depth")
    .reset_coords()
    .expand_dims("N_PROF"),
    "on the layers": CAST.interp(depth=DEPTHS.ravel()),
}


@pytest.mark.parametrize("form", PROFILES)
def test_a_profile_fills_every_column(start, form):
    made = start(PROFILES[form])
    np.testing.assert_allclose(made.temperature, (20 - DEPTHS / 64) * EVERYWHERE)
    assert "the same all along x and y" in made.log


def test_a_section_fills_the_other_direction(start):
    made = start(gridded(temp=WARM).sel(lon=-10, drop=True))
    np.testing.assert_allclose(made.temperature, warmth(-10, Y, DEPTHS) * EVERYWHERE)


def test_pressures_become_depths(start):
    """Saunders (1981): z = (1 - c1) p - 2.21e-6 p², with c1 = (5.92 + 5.25 sin² lat) / 1000."""
    pressure = np.array([0.0, 250, 500])
    depth = (1 - 8.545e-3) * pressure - 2.21e-6 * pressure**2
    cast = xr.Dataset({"temperature": ("p", depth / 10)}, {"p": ("p", pressure, {"units": "dbar"})})
    made = start(cast.rename(p="PRES"))
    np.testing.assert_allclose(made.temperature, DEPTHS / 10 * EVERYWHERE, rtol=1e-3)


def roms(**more):
    return xr.Dataset({"temp": (ROMS, (20 - DEPTHS / 64)[::-1] * EVERYWHERE), **more})


UPWARDS = {
    "sc_r": roms(sc_r=("s_rho", EVEN)),
    "s_rho": roms(s_rho=EVEN),
    "no coordinate": roms(),
    "numbered": roms(s_rho=np.arange(1.0, 5)),
    "turned over": roms(s_rho=EVEN).isel(s_rho=[3, 2, 1, 0]),
    "unstretched": roms(s_rho=EVEN, Cs_r=("s_rho", EVEN)),
    "COAWST": roms(s_rho=EVEN).rename(s_rho="sc_r", eta_rho="erho", xi_rho="xrho"),
    "sigma": roms(s_rho=-EVEN).rename(s_rho="sigma"),
    "counted up": roms(s_rho=("s_rho", np.arange(4), {"positive": "up"})).rename(s_rho="k"),
    "heights beside it": roms(z_rho=(ROMS, EVEN[:, None, None] * 400 * EVERYWHERE)).rename(
        s_rho="k"
    ),
}


@pytest.mark.parametrize("form", UPWARDS)
def test_levels_from_the_bottom_up(start, form):
    np.testing.assert_allclose(start(UPWARDS[form]).temperature, (20 - DEPTHS / 64) * EVERYWHERE)


@pytest.mark.parametrize("transform", [1, 2])
def test_stretched_levels_lie_where_the_file_says(start, transform):
    s, h = np.linspace(-1, 0, 7)[:, None, None], 500 + 100 * (X + 10) + 0 * Y
    z = 50 * s - (h - 50) * s**2 if transform == 1 else h * (50 * s - h * s**2) / (50 + h)
    terms = {"s_rho": s.ravel(), "Cs_r": ("s_rho", -(s.ravel() ** 2)), "h": (ROMS[1:], h)}
    dataset = xr.Dataset({"temp": (ROMS, 20 + z / 64), "hc": 50, "Vtransform": transform, **terms})
    np.testing.assert_allclose(start(dataset).temperature, (20 - DEPTHS / 64) * EVERYWHERE)


@pytest.mark.parametrize(
    ("dataset", "grid"),
    [
        (roms(Cs_r=("s_rho", -(EVEN**2))), {}),
        (roms().assign_attrs(Cs_r=-(EVEN**2)), {}),
        (roms(theta_s=5.0), {}),
        (roms(s_rho=EVEN), {"nz": 5}),
        (roms(s_rho=EVEN), {"stretching": 5}),
    ],
)
def test_levels_at_unknown_depths_are_refused(start, dataset, grid):
    with pytest.raises(InputError, match="follow the bottom"):
        start(dataset, grid=grid)


OWN = {"lon": X, "lat": Y.ravel(), "depth": DEPTHS.ravel()}


@pytest.mark.parametrize("points", [{}, OWN])
@pytest.mark.parametrize("fields", [["salt"], ["temp"], ["salt", "temp", "zeta"]])
def test_zeros_on_land_stay_out_of_the_water(start, points, fields):
    water = {"salt": ("salinity", 35), "temp": ("temperature", 4), "zeta": ("eta", 0.5)}
    dataset = gridded(**points, **{name: water[name][1] for name in fields})
    dataset = dataset.where((dataset.lon < -7.5) & (dataset.depth < 300), 0.0)
    if "zeta" in fields:
        dataset["zeta"] = dataset.zeta.isel(depth=0, drop=True)
    made = start(dataset)
    for field, value in map(water.get, fields):
        np.testing.assert_allclose(getattr(made, field), value)
    assert made.log.count("0 is taken to be land") == len(fields)


def test_fresh_and_freezing_water_are_data(start):
    made = start(gridded(salt=np.maximum(5 * (LON + 9), 0), temp=LON + 8))
    np.testing.assert_allclose(made.salinity, np.maximum(5 * (X + 9), 0) * EVERYWHERE)
    np.testing.assert_allclose(made.temperature, (X + 8) * EVERYWHERE)
    assert "zeros" not in made.log
    layered = start(gridded(**OWN, salt=35.0 * (DEPTHS > 100)))
    np.testing.assert_allclose(layered.salinity, 35 * (DEPTHS > 100) * EVERYWHERE)


def test_the_user_has_the_last_word_on_zeros(start):
    lock = 35.0 * (X < -8) * EVERYWHERE
    bare = xr.Dataset({"salt": (("z", "y", "x"), lock)})
    made = start(bare, **plane())
    np.testing.assert_allclose(made.salinity, lock)
    assert "if it is land, set data.zeros.salinity to land" in made.log
    made = start(bare, data={"zeros": {"salinity": "land"}}, **plane())
    np.testing.assert_allclose(made.salinity, 35)
    np.testing.assert_allclose(start(bare, data={"zeros": {"salinity": "water"}}).salinity, lock)


@pytest.mark.parametrize(
    ("mask", "points"), [("tmask", {}), ("wet", OWN), ("hFacC", {}), ("mask_rho", OWN)]
)
def test_other_models_masks(start, mask, points):
    dataset = gridded(**points, temp=4.0)
    water = (dataset.lon < -7.5) & (dataset.depth < 300) & (dataset.lat > 0)
    np.testing.assert_allclose(start(dataset.where(water, 17).assign({mask: water})).temperature, 4)


def test_fields_with_names_like_coordinates_place_nothing(start):
    values = warmth(X, Y, DEPTHS)
    fields = dict.fromkeys(("temp", "k", "latent", "x_stress"), (("z", "y", "x"), values))
    np.testing.assert_allclose(start(xr.Dataset(fields)).temperature, values)


def test_an_atmospheres_land_takes_no_part(sea, save):
    dataset = gridded(taux=np.where(LON < -7.5, 0.1, 0.9), lsm=LON > -7.5).isel(depth=0, drop=True)
    made = sea(forcing={"file": save(dataset)})
    np.testing.assert_allclose(made.flux("tau_x")[:, 1:8], 0.1)


@pytest.mark.parametrize(
    "x", [[0, 1, 3, 6], [-4, -2, 0, 2, 4], [51, 53, 55, 57], [7, 6, 3, 1], [1, 3, 5, 7, 9]]
)
def test_a_periodic_plane_wraps(start, x):
    x = 1e4 * np.array(x)
    eta = np.cos(2 * np.pi * x / 8e4 + 1)
    made = start(xr.Dataset({"eta": ("x", eta)}, {"x": x}), **plane(x_boundary="periodic"))
    expected = np.interp(5e3 + 1e4 * np.arange(8), x, eta, period=8e4)
    np.testing.assert_allclose(made.eta[0], np.tile(expected, (4, 1)))


def test_a_periodic_sector_wraps_and_so_does_its_nearest_value(start):
    lon, eta, periodic = np.arange(-9.5, -6), [1.0, 0.5, 2, 5], {"x_boundary": "periodic"}
    made = start(xr.Dataset({"eta": ("lon", eta)}, {"lon": lon}), domain=periodic)
    np.testing.assert_allclose(made.eta[0, 0], np.interp(X, lon, eta, period=4))
    gap = xr.Dataset({"eta": ("lon", [np.nan, np.nan, 2, 5])}, {"lon": lon})
    assert start(gap, domain=periodic).eta[0, 0, 0] == pytest.approx(5)
    assert start(gap, domain=periodic).eta[0, 0, 1] == pytest.approx(5)
    with pytest.raises(InputError, match=r"check domain\.west and east"):
        start(xr.Dataset({"eta": ("lon", eta)}, {"lon": lon + 8}), domain=periodic)


def test_a_roms_plane_is_placed_by_its_own_coordinates(sea, save):
    x, y = np.meshgrid(1e4 * np.arange(-0.5, 9), 1e4 * np.arange(-0.5, 5))  # With boundary points.
    fields = {"h": 100 + x / 1e3 + y / 2e3, "x_rho": x, "y_rho": y}
    file = save(xr.Dataset({name: (ROMS[1:], own) for name, own in fields.items()}))
    for nx, ny, expected in ((8, 4, fields["h"][1:-1, 1:-1]), (10, 6, fields["h"])):
        sections = plane(bathymetry=file)
        sections["grid"] |= {"nx": nx, "ny": ny, "vertical": "sigma"}
        np.testing.assert_allclose(sea(**sections).depth, expected)


@pytest.mark.parametrize("name", ["Band1", "z", "topo"])
def test_a_cut_relief_is_an_elevation(sea, save, name):
    relief = gridded(**{name: np.where(LON < -6.5, -200.0, 900)}).isel(depth=0, drop=True)
    made = sea(domain={"bathymetry": save(relief)})
    np.testing.assert_allclose(made.depth, 200 * (X < -6.5) + 0 * Y)
    assert "taken to be an elevation" in made.log


def test_a_strait_midway_between_centres_keeps_its_width(sea, save):
    lon = np.arange(-10, -5.9, 0.5)
    relief = gridded(lon, elevation=np.where(lon == -8, -200.0, 30)).isel(depth=0, drop=True)
    made = sea(domain={"bathymetry": save(relief)})
    np.testing.assert_allclose(made.depth, 200 * (X == -8.25) + 0 * Y)
