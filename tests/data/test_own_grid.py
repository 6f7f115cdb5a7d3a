"""Input files in other layouts give the same fields, and those that do not fit are refused."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.errors import InputError
from modesplit.io.data.space.target import Target
from modesplit.io.data.start import read_start
from modesplit.parallel import Block
from modesplit.settings import Boundary

CENTRES = ("z", "y", "x")
WANTED = {"temperature": CENTRES, "u": CENTRES, "v": CENTRES, "eta": ("y", "x")}
AXES = {  # Periodic in x, walled in y.
    "x": np.arange(4) * 1000.0 + 500,
    "x_f": np.arange(4) * 1000.0,
    "y": np.arange(3) * 2000.0 + 1000,
    "y_f": np.arange(4) * 2000.0,
    "z": np.array([-25.0, -75.0]),
}
VALUES = np.arange(24.0).reshape(2, 3, 4)
START = xr.Dataset({"temperature": (CENTRES, VALUES)}, {name: AXES[name] for name in CENTRES})


def read_fields(path, wet=None):
    settings = load({"domain": {"lx": 4000, "ly": 6000}, "initial": {"file": path}})
    block = Block((3, 4), (Boundary.WALL, Boundary.PERIODIC))
    return read_start(settings, WANTED, Target(AXES, block, wet))


@pytest.fixture
def read(tmp_path):
    def write_and_read(dataset, wet=None):
        dataset.to_netcdf(tmp_path / "start.nc")
        return read_fields(tmp_path / "start.nc", wet)

    return write_and_read


def with_units(units):
    return START.assign(temperature=START.temperature.assign_attrs(units=units))


LAYOUTS = {
    "plain": START,
    "transposed": START.transpose("x", "z", "y"),
    "reversed": START.isel(z=slice(None, None, -1), y=slice(None, None, -1)),
    "depths": START.assign_coords(z=-START.z),
    "depths from the bottom": START.assign_coords(z=-START.z).isel(z=slice(None, None, -1)),
    "kilometres": START.assign_coords(x=("x", AXES["x"] / 1000, {"units": "km"})),
    "no coordinates": START.drop_vars(CENTRES),
    "history": xr.concat([START + 1, START], "time"),
    "a common name": START.rename(temperature="TEMP"),
    "integers": START.astype(np.int16),
    "spelt-out units": with_units("degrees_Celsius"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_does_not_change_the_field(read, layout):
    (field,) = read(LAYOUTS[layout]).values()
    assert field.dimensions == CENTRES
    assert field.values.dtype == np.float64
    np.testing.assert_array_equal(field.values, VALUES)


def test_faces_are_fitted_to_the_boundaries(read):
    wrapped = np.concatenate([VALUES, VALUES[..., :1]], axis=2)
    faces = {"u": (("z", "y", "x_f"), wrapped), "v": (("z", "y_f", "x"), VALUES)}
    fields = read(xr.Dataset(faces, {"x_f": np.arange(5) * 1000.0}))
    assert fields["u"].dimensions == ("z", "y", "x_f")
    np.testing.assert_array_equal(fields["u"].values, VALUES)
    np.testing.assert_array_equal(fields["v"].values, np.pad(VALUES, ((0, 0), (0, 1), (0, 0))))


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        (START.rename(temperature="salt"), "holds none of temperature, u, v, eta; it has: salt"),
        (
            START.isel(x=slice(3)).drop_vars("x"),
            "temperature: has 3 points along x; the grid has 4",
        ),
        (START.isel(z=0), "temperature: has dimensions (y, x); expected (z, y, x)"),
        (START.drop_vars("x").rename(x="x_f"), "temperature: lies on x_f; expected x"),
        (START.assign_coords(x=START.x / 2), "covers x from 250 to 1750, but the grid needs 500"),
        (START.expand_dims(time=1).isel(time=slice(0)), "temperature: has no records"),
        (with_units("m"), "temperature: has units 'm', which do not convert to degC"),
        (START.where(START != 13), "temperature: is nan at z = -75, y = 1000, x = 1500"),
    ],
)
def test_misfit_is_named(read, dataset, message):
    with pytest.raises(InputError, match=r"start\.nc \(initial\.file\)") as error:
        read(dataset)
    assert message in str(error.value)


def test_values_may_be_missing_only_on_land(read):
    wet = np.ones((2, 5, 6), dtype=bool)  # With a ring of cells around the grid.
    wet[..., [0, 4]] = False
    u = np.where([False, True, True, False], VALUES, np.nan)  # The land's two faces, by wrapping.
    dataset = xr.Dataset({"u": (("z", "y", "x_f"), u)})
    np.testing.assert_array_equal(read(dataset, wet)["u"].values, np.nan_to_num(u))
    with pytest.raises(InputError, match="u: is nan at z = -25, y = 1000, x = 500"):
        read(dataset.rename(x_f="x"), wet)


@pytest.mark.parametrize(("content", "message"), [(None, "no such file"), ("1,2", "as NetCDF")])
def test_unreadable_file_is_named(tmp_path, content, message):
    path = tmp_path / "start.nc"
    if content:
        path.write_text(content)
    with pytest.raises(InputError, match=rf"start\.nc \(initial\.file\).*{message}"):
        read_fields(path)


@pytest.mark.parametrize("boundary", ["periodic", "wall"])
@pytest.mark.parametrize("staggering", ["A", "C"])
def test_a_run_starts_where_another_ended(tmp_path, boundary, staggering):
    sections = {
        "grid": {"nx": 8, "ny": 6, "nz": 3, "staggering": staggering},
        "domain": {"x_boundary": boundary, "y_boundary": boundary},
        "time": {"end": "1 h"},
    }
    first = modesplit.run({"case": "geostrophic_adjustment", **sections})
    first.to_netcdf(tmp_path / "first.nc")
    second = modesplit.run({"initial": {"file": tmp_path / "first.nc"}, **sections})
    for name in WANTED:
        np.testing.assert_allclose(second[name][0], first[name][-1], rtol=1e-13, atol=1e-18)
