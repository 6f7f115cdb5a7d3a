"""Starts from atlases, other models and member files, against fields that are linear in space."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import load
from modesplit.errors import InputError

X, Y = -9.75 + 0.5 * np.arange(8), 40.25 + 0.5 * np.arange(4)[:, None]
DEPTHS = 50.0 + 100 * np.arange(4)[:, None, None]
SPACE = ("depth", "lat", "lon")


def warmth(lon, lat, depth):
    return 20 + 0.5 * (lon + 10) - 0.25 * (lat - 40) - depth / 64


def atlas(name="t_an", offset=0.0, **attributes):
    lon, lat = np.arange(-13.5, -2), np.arange(37.5, 45)
    depth = np.array([0, 5, 30, 125, 300, 450, 700, 1000.0])
    values = warmth(lon, lat[:, None], depth[:, None, None]) + offset
    coordinates = {
        "time": ("time", [6.0], {"units": "months since 0000-01-01 00:00:00", "axis": "T"}),
        "depth": ("depth", depth, {"units": "meters", "positive": "down", "axis": "Z"}),
        "lat": ("lat", lat, {"units": "degrees_north"}),
        "lon": ("lon", lon, {"units": "degrees_east"}),
    }
    return xr.Dataset({name: (("time", *SPACE), values[None], attributes)}, coordinates)


def woa():
    """Beside the analysis are a mean with the same standard name, and counts."""
    own = atlas(standard_name="sea_water_temperature", units="degrees_celsius").astype("float32")
    counts = own.t_an.assign_attrs(standard_name="sea_water_temperature number_of_observations")
    return xr.Dataset({"t_mn": own.t_an.copy(data=0 * own.t_an), "t_dd": counts, "t_an": own.t_an})


PACKED = {"dtype": "int16", "scale_factor": 2**-10, "add_offset": 15.0, "_FillValue": -32768}
FORMS = {
    "World Ocean Atlas": (woa(), {"encoding": {"t_an": {"_FillValue": 9.96921e36}}}),
    "Zarr": (woa(), {"zarr_format": 3}),
    "kelvin": (atlas("thetao", 273.15, units="K"), {}),
    "degK": (atlas("TEMP", 273.15, units="degK"), {}),
    "deg. C": (atlas("temp", units="deg. C"), {}),
    "standard name": (atlas("a", standard_name="sea_water_potential_temperature"), {}),
    "packed": (atlas("thetao"), {"encoding": {"thetao": PACKED}}),
    "any order": (atlas().transpose("lon", "time", "depth", "lat"), {}),
    "from the bottom": (atlas().isel(depth=slice(None, None, -1), lat=slice(None, None, -1)), {}),
    "heights": (atlas().assign_coords(depth=-atlas().depth.values).rename(depth="Z"), {}),
    "centimetres": (
        atlas().assign_coords(
            depth=("depth", atlas().depth.values * 100, {"units": "centimeters"})
        ),
        {},
    ),
    "axes by attribute": (atlas().rename(time="a", depth="b", lat="c", lon="d"), {}),
    "latest first": (xr.concat([atlas(), atlas(offset=1).assign_coords(time=[2.0])], "time"), {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_start(sea, save, form):
    dataset, options = FORMS[form]
    made = sea(initial={"file": save(dataset, **options)})
    np.testing.assert_allclose(made.temperature, warmth(X, Y, DEPTHS), rtol=1e-13)
    assert "reading 6 x 4 of its 12 x 8 points; interpolated from 6 levels to 4" in made.log


@pytest.mark.parametrize("vertical", ["zstar", "sigma"])
def test_values_are_taken_at_each_cells_own_height(sea, save, vertical):
    depth = np.array([400, 360, 330, 400.0])[:, None] + 0 * X
    bathymetry = save(xr.Dataset({"depth": (("y", "x"), depth)}))
    made = sea(
        grid={"vertical": vertical},
        domain={"bathymetry": bathymetry},
        initial={"file": save(woa())},
    )
    centres = DEPTHS * depth / 400 if vertical == "sigma" else DEPTHS + 0 * depth
    centres[3] = centres[3] if vertical == "sigma" else (300 + depth) / 2
    np.testing.assert_allclose(made.temperature, warmth(X, Y, centres), rtol=1e-13)


@pytest.mark.parametrize("fill", [np.nan, 1e20, -999.0])
def test_land_and_the_sea_floor_do_not_leak_into_the_water(sea, save, fill):
    dataset = atlas()
    profile = (20 - dataset.depth / 64).broadcast_like(dataset.t_an).drop_attrs(deep=False)
    water = (dataset.lon < -8) & (dataset.depth <= 300)
    made = sea(initial={"file": save(dataset.assign(t_an=profile.where(water, fill)))})
    np.testing.assert_allclose(made.temperature, 20 - DEPTHS.clip(max=300) / 64 + 0 * X * Y)


@pytest.mark.parametrize("staggering", ["A", "C"])
def test_other_models_names_and_units(sea, save, staggering):
    fields = [
        atlas("so", units="PSU"),
        atlas("uo", units="cm/s"),
        atlas("zos", units="mm").isel(depth=0, drop=True),
    ]
    made = sea(grid={"staggering": staggering}, initial={"file": save(xr.merge(fields))})
    np.testing.assert_allclose(made.salinity, warmth(X, Y, DEPTHS))
    np.testing.assert_allclose(made.eta[0], warmth(X, Y, 0) / 1000)
    shift = 0.25 * (staggering == "C")
    np.testing.assert_allclose(made.u[..., 1:8], warmth(X[1:] - shift, Y, DEPTHS) / 100)


def test_the_atlas_is_read_from_its_two_files(sea, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    woa().to_netcdf("woa23_decav_t00_01.nc")
    atlas("s_an", 15, units="1e-3").to_netcdf("woa23_decav_s00_01.nc")
    made = sea(initial={"file": ["woa23_decav_t00_01.nc", "woa23_decav_s00_01.nc"]})
    np.testing.assert_allclose([made.temperature, made.salinity - 15], [warmth(X, Y, DEPTHS)] * 2)


def twice(**attributes):
    return xr.merge([atlas("a", **attributes), atlas("b", 1, **attributes)])


@pytest.mark.parametrize(
    ("dataset", "asked", "data"),
    [
        (atlas("temp", 273.15), "temp: .* data.units.temperature", {"units": {"temperature": "K"}}),
        (atlas(units="K"), "unlikely in K", {"units": {"temperature": "Celsius"}}),
        (
            twice(standard_name="sea_water_temperature"),
            "could be any of a, b; choose one with data.names.temperature",
            {"names": {"temperature": "a"}},
        ),
    ],
)
def test_what_cannot_be_told_is_asked_for(sea, save, dataset, asked, data):
    initial = {"file": save(dataset)}
    with pytest.raises(InputError, match=rf"côte 0 \(initial.file\): .*{asked}"):
        sea(initial=initial)
    np.testing.assert_allclose(sea(initial=initial, data=data).temperature, warmth(X, Y, DEPTHS))


def with_levels(values, **attributes):
    return atlas().assign_coords(depth=("depth", values, attributes))


@pytest.mark.parametrize(
    ("dataset", "cause"),
    [
        (atlas(offset=np.nan), "only missing values in the region"),
        (with_levels(np.arange(8)), "has 8 points along z; the grid has 4"),
        (with_levels(np.arange(8.0) / 8), "its levels end at 0.875 m"),
        (with_levels(np.arange(8.0), units="kg m-3"), "is in 'kg m-3', which is not a length"),
        (with_levels(np.arange(8.0) * 99, positive="up"), "above the surface"),
        (with_levels(-np.arange(8) / 8, standard_name="ocean_s_coordinate"), "follow the bottom"),
        (atlas().expand_dims(member=2), r"has dimensions \(member, time"),
    ],
)
def test_a_misfit_is_named(sea, save, dataset, cause):
    with pytest.raises(InputError, match=rf"\(initial.file\): t_an: .*{cause}"):
        sea(initial={"file": save(dataset)})


def plane(grid, **sections):
    domain = {"lx": 8e4, "ly": 4e4, "depth": 400, "x_boundary": "wall", "y_boundary": "wall"}
    return sections | {
        "grid": {"nx": 8, "ny": 4, "nz": 4, "coordinates": "cartesian"} | grid,
        "domain": domain | sections.get("domain", {}),
    }


def member(save, grid, fields, **sections):
    """The file of a run that starts from some functions of x, y and z, and hardly moves."""
    axes = {"z": -np.arange(9) * 50.0, "y": np.arange(5) * 1e4, "x": np.arange(9) * 1e4}
    z, y, x = np.meshgrid(*axes.values(), indexing="ij")
    start = xr.Dataset({name: (tuple(axes), f(x, y, z)) for name, f in fields.items()}, axes)
    time = {"dt": 1e-6, "end": 1e-6}
    return save(modesplit.run(plane(grid, initial={"file": save(start)}, time=time, **sections)))


def sloping(x, y, z):
    return 1 + x / 1e5 + y / 2e5 + z / 1e3


@pytest.mark.parametrize("first", ["A", "C"])
def test_a_member_starts_a_run_on_any_grid(sea, save, first):
    file = member(save, {"staggering": first}, {"temperature": sloping, "u": sloping})
    for second in "AC":
        for nx, ny, nz in ((8, 4, 4), (16, 8, 8), (10, 5, 3)):
            grid = {"staggering": second, "nx": nx, "ny": ny, "nz": nz}
            made = sea(**plane(grid, initial={"file": file}))
            x, y, z = (
                (np.arange(n) + 0.5) * size / n for n, size in ((nx, 8e4), (ny, 4e4), (nz, 400))
            )
            # Beyond the member's outermost points, their values hold.
            y, z = y.clip(5e3, 35e3)[:, None], -z.clip(50, 350)[:, None, None]
            np.testing.assert_allclose(made.temperature, sloping(x.clip(5e3, 75e3), y, z), 1e-8)
            x -= 4e4 / nx * (second == "C")
            inner = np.flatnonzero((x >= 1e4) & (x <= 7e4))
            np.testing.assert_allclose(made.u[..., inner], sloping(x[inner], y, z), 1e-8)


def test_a_member_on_sigma_layers_starts_a_run_on_levels(sea, save):
    depth = np.array([400, 300, 200, 400.0])[:, None] + np.zeros(8)
    domain = {"bathymetry": save(xr.Dataset({"depth": (("y", "x"), depth)}))}
    fields, sigma = {"temperature": lambda x, y, z: 20 + z / 50}, {"vertical": "sigma"}
    made = sea(
        **plane({}, domain=domain, initial={"file": member(save, sigma, fields, domain=domain)})
    )
    np.testing.assert_allclose(made.temperature, (20 - DEPTHS / 50) * (depth > DEPTHS), 1e-8)
    brief = member(save, sigma, fields, domain=domain, output={"variables": ["temperature"]})
    with pytest.raises(InputError, match=r"add height to the output\.variables"):
        sea(**plane({}, domain=domain, initial={"file": brief}))


def test_a_member_that_blew_up_is_refused(sea, save):
    failed = xr.load_dataset(member(save, {}, {"u": sloping})).assign_attrs(status="unstable")
    with pytest.raises(InputError, match="comes from a run that blew up"):
        sea(**plane({"nx": 16}, initial={"file": save(failed)}))


@pytest.mark.parametrize(("case", "field"), [("transport", "tracer"), ("qg_waves", "q")])
def test_the_other_equations_interpolate_too(save, case, field):
    axes = {"z": [0.0, -400], "y": [-1e4, 5e4], "x": [-1e4, 9e4]}
    z, y, x = np.meshgrid(*axes.values(), indexing="ij")
    start = xr.Dataset({field: (tuple(axes), sloping(x, y, z))}, axes)
    file = save(start if field == "q" else start.isel(z=0))
    sections = {"grid": {"nx": 8, "ny": 8, "nz": 4}, "domain": {"lx": 8e4, "ly": 4e4, "depth": 400}}
    problem = problem_of(load({"case": case, "initial": {"file": file}, **sections}))
    x, y = problem.axes["x"], problem.axes["y"][:, None]
    if field == "q":
        np.testing.assert_allclose(problem.start()["q"], sloping(x, y, -DEPTHS))
    else:
        np.testing.assert_allclose(problem.start(), sloping(x, y, 0))


def test_a_periodic_file_is_interpolated_across_its_edge(sea, save):
    wave = xr.Dataset({"eta": ("x", [1.0, 0, 0, 5])}, {"x": 1e4 + 2e4 * np.arange(4)})
    made = sea(**plane({"ny": 1}, domain={"x_boundary": "periodic"}, initial={"file": save(wave)}))
    np.testing.assert_allclose(made.eta.ravel(), [2, 0.75, 0.25, 0, 0, 1.25, 3.75, 4])
