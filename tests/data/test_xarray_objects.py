"""An xarray object in place of a data file."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import modesplit
import modesplit_ensemble
from modesplit.configuration.experiment import load
from modesplit.runs.identity import run_key
from modesplit.settings.documents import xarray_cache, xarray_encoding
from modesplit.settings.documents.xarray_inputs import with_stored_arrays
from modesplit_ensemble.sweep.expansion import expand
from modesplit_ensemble.sweep.forms import flattened
from modesplit_ensemble.sweep.kept_arrays import unused_arrays, with_kept_arrays

PLANE = {"lat": 40.25 + 0.5 * np.arange(4), "lon": -9.75 + 0.5 * np.arange(8)}
DEPTHS = 330 + np.pi / 2 * np.arange(32.0).reshape(4, 8)


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("arrays")
    monkeypatch.setattr(xarray_cache, "user_cache", lambda _name: folder)
    return folder


def plane(values=DEPTHS, name=None, **attributes):
    return xr.DataArray(values, PLANE, name=name, attrs=attributes)


def winds(times):
    values = 0.01 * np.arange(1, 4)[:, None, None] * np.ones((4, 8))
    return xr.Dataset({"tau_x": (("time", "lat", "lon"), values)}, {"time": times, **PLANE})


def path_of(array):
    return load({"domain": {"bathymetry": array}}).domain.bathymetry


@pytest.mark.parametrize(
    "given",
    [
        {"bathymetry": plane()},
        {"depth": plane()},
        {"bathymetry": plane(name="my shelf/1", note=None, made={"by": "hand"}, smooth=True)},
        {"bathymetry": plane(-DEPTHS)},
        {"bathymetry": plane(-DEPTHS, "elevation").chunk(lon=3)},
        {"bathymetry": plane(name="depth").to_dataset().assign_coords(region="Biscay")},
    ],
)
def test_a_bathymetry_is_read_in_every_form(sea, given):
    np.testing.assert_array_equal(sea(domain=given).depth, DEPTHS)


def test_an_unnamed_depth_on_other_points_counts_downwards(sea):
    coarse = xr.DataArray(np.full((2, 2), 350.0), {"lat": [39, 43], "lon": [-11, -5]})
    np.testing.assert_allclose(sea(domain={"bathymetry": coarse}).depth, 350)
    with pytest.raises(modesplit.InputError, match="does not say which way it counts"):
        sea(domain={"bathymetry": coarse.rename("z")})  # It may be the elevation of land.


def test_fields_may_be_given_by_name(sea):
    warm, salty = (plane(DEPTHS / each).expand_dims(z=4) for each in (20, 10))
    for initial in (
        {"temperature": warm, "salinity": salty},
        {"file": {"temperature": warm, "salinity": salty}},
        {"file": [warm.assign_attrs(units="degC"), salty.rename("so")]},
    ):
        made = sea(initial=initial, forcing={"tau_x": plane(DEPTHS / 1e4)})
        np.testing.assert_array_equal(made.temperature[0], DEPTHS / 20)
        np.testing.assert_array_equal(made.salinity[0], DEPTHS / 10)
        assert made.flux("tau_x").max() > 0.03


def test_an_object_may_stand_for_its_section():
    start = plane(name="eta").to_dataset()
    file = load({"initial": {"file": start}}).initial.file
    assert load({"initial": start}).initial.file == file
    assert modesplit.Settings(initial=start).initial.file == file


def test_stale_packing_loses_nothing_and_the_object_is_left_alone(sea, save):
    packing = {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -1}
    with xr.open_dataset(save(plane(name="depth"), encoding={"depth": packing})) as packed:
        changed = packed.depth.copy(data=DEPTHS)
        before = dict(changed.encoding)
        np.testing.assert_array_equal(sea(domain={"bathymetry": changed}).depth, DEPTHS)
        assert changed.encoding == before
        assert before["scale_factor"] == 0.5
        rounded = sea(domain={"bathymetry": packed}).depth
    np.testing.assert_array_equal(rounded, np.round(2 * DEPTHS) / 2)


@pytest.mark.parametrize("opening", [{}, {"decode_cf": False}, {"chunks": {"time": 1}}])
@pytest.mark.parametrize(
    ("times", "attributes"),
    [
        ([0, 6, 12], {"units": "hours since 2001-02-28 18:00", "calendar": "noleap"}),
        ([-1.0, 0.5, 2.0], {"units": "days since 2001-01-01"}),
        (np.float32([100, 100 + 1 / 3, 101]), {"units": "days since 2001-01-01"}),
        ([730000.0, 730000.5, 730001.0], {"units": "days since 0001-01-01"}),
        ([0.0, 0.25, 1.0], {"units": "days"}),
    ],
)
@pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
def test_an_opened_forcing_acts_as_its_file_does(sea, save, opening, times, attributes):
    path = save(winds(("time", times, attributes)))
    with xr.open_dataset(path, **opening) as opened:
        file, array = (
            sea(forcing={"file": given}, time={"end": "12 h"}) for given in (path, opened)
        )
    np.testing.assert_array_equal(array.flux("tau_x", 5000), file.flux("tau_x", 5000))


@pytest.mark.parametrize(
    "times",
    [
        xr.date_range("2001-01-01 00:10", periods=3, freq="100min"),
        xr.date_range("2001-02-30", periods=3, freq="100min", calendar="360_day"),
        xr.date_range("2001-01-01", periods=3, freq="100min").tz_localize("Europe/Paris"),
        np.arange(3) * np.timedelta64(100, "m"),
    ],
)
def test_times_outlive_an_encoding_that_is_too_coarse(sea, times):
    forcing = winds(times)
    forcing.time.encoding = {"units": "days since 1900-01-01", "dtype": np.dtype("float32")}
    made = sea(forcing={"file": forcing}, time={"end": "3 h"})
    np.testing.assert_allclose(made.flux("tau_x", 9000).max(), 0.025, rtol=1e-12)


def test_bounds_count_in_the_units_of_their_times():
    days = xr.date_range("2001-01-01", periods=4).values
    forcing = winds(xr.date_range("2001-01-01 12:00", periods=3)).assign(
        ends=(
            ("time", "end"),
            days[[[0, 1], [1, 2], [2, 3]]],
        )
    )
    forcing.time.attrs["bounds"] = "ends"
    forcing.time.encoding["units"] = "hours since 2001-01-01"
    with xr.open_dataset(load({"forcing": forcing}).forcing.file, decode_times=False) as file:
        assert file.ends.values.tolist() == [[0, 24], [24, 48], [48, 72]]


def test_stacked_points_keep_their_coordinates():
    points = plane(name="eta").stack(point=("lat", "lon"))
    with xr.open_dataset(load({"initial": points}).initial.file) as file:
        np.testing.assert_array_equal(file.eta.lon, np.tile(PLANE["lon"], 4))


def test_the_name_follows_the_content_alone(save, monkeypatch, cache):
    depth = plane(name="depth", a=1, b="c")
    first = path_of(depth)
    with xr.open_dataarray(save(depth, encoding={"depth": {"zlib": True}})) as opened:
        assert path_of(opened) == first
    monkeypatch.setattr(xarray_encoding, "_BLOCK_BYTES", 24)
    assert path_of(plane(name="depth", b="c", a=1).chunk(lat=1)) == first
    assert [*cache.rglob("*.nc")] == [first]
    depth = depth.copy()
    before = run_key(load({"domain": {"bathymetry": depth}}))
    depth[0, 0] = np.nextafter(330, 331)
    assert run_key(load({"domain": {"bathymetry": depth}})) != before


@pytest.mark.slow
def test_another_process_gives_the_same_name(tmp_path):
    script = (
        "import modesplit, xarray as xr\n"
        "depth = xr.DataArray([[1.0, 2.0]], dims=('y', 'x'), coords={'sea': 'Biscay'})\n"
        "print(modesplit.Settings(domain={'bathymetry': depth}).domain.bathymetry.parent.name)"
    )
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    name = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    depth = xr.DataArray([[1.0, 2.0]], dims=("y", "x"), coords={"sea": "Biscay"})
    assert name.strip() == path_of(depth).parent.name


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"initial": {"file": plane()}}, r"xarray object 'unnamed' \(initial.file\): holds none"),
        ({"initial": {"u": plane(1j * DEPTHS)}}, r"xarray object 'u' \(initial.file\).*complex"),
        ({"domain": {"bathymetry": plane(name="h")[:2]}}, r"object 'h' \(domain.bathymetry\)"),
        ({"domain": {"bathymetry": [plane(), plane()]}}, "bathymetry: expected one xarray object"),
        ({"domain": {"west": plane()}}, "domain.west: cannot be an xarray object"),
        ({"initial": {"file": [plane(name="eta"), plane(-DEPTHS, "eta")]}}, "xarray object 'eta'"),
    ],
)
def test_messages_name_the_key_and_no_path(sea, cache, sections, message):
    with pytest.raises(modesplit.InputError, match=message) as caught:
        sea(**sections)
    assert cache.name not in str(caught.value)
    assert ".nc" not in str(caught.value)
    assert not [*cache.glob("partial-*")]


def test_the_cache_drops_what_was_used_longest_ago(monkeypatch):
    monkeypatch.setattr(xarray_cache, "MOST_OBJECTS", 2)
    old, reused = path_of(plane()), path_of(plane(DEPTHS + 1))
    for path in (old, old.parent, reused, reused.parent):
        os.utime(path, (0, 0))
    path_of(plane(DEPTHS + 1))
    new = path_of(plane(DEPTHS + 2))
    assert [path.exists() for path in (old, reused, new)] == [False, True, True]


@pytest.mark.parametrize(
    ("sweep", "labels"),
    [
        ({"domain.bathymetry": [plane(), plane(DEPTHS + 1)]}, ("bathymetry 1", "bathymetry 2")),
        ({"domain": {"bathymetry": [plane(name="h"), plane(DEPTHS + 1, "h")]}}, ("h 1", "h 2")),
        ({"domain.bathymetry": {"1/2 [m]": plane(), "deep": plane()}}, ("1/2 [m]", "deep")),
        ({"initial": [plane(name="u"), None, "start.nc"]}, ("u", "null", "start.nc")),
        ({"together": [{"initial.file": [[plane(name="u"), plane(name="v")]]}]}, ("u, v",)),
    ],
)
def test_swept_objects_have_labels_and_are_kept_with_the_results(tmp_path, sweep, labels):
    document = with_kept_arrays(with_stored_arrays({"sweep": sweep}), tmp_path)
    plain = json.loads(json.dumps(document))
    expanded = expand({"sweep": flattened(plain["sweep"])}, tmp_path / "sea.yaml")
    assert expanded.axes[0].values == labels
    assert unused_arrays(tmp_path, expanded.settings.values()) == []
    assert unused_arrays(tmp_path, []) == sorted((tmp_path / "inputs").iterdir()) != []


@pytest.mark.slow
def test_a_run_equals_that_from_files_and_can_be_repeated(save):
    def experiment(depth, start):
        return {
            "grid": {"nx": 8, "ny": 4, "nz": 2},
            "domain": {"bathymetry": depth, "depth": 400},
            "initial": {"file": start},
            "time": {"dt": 60, "end": 180},
        }

    depth = xr.DataArray(DEPTHS, dims=("y", "x"), name="depth")
    start = xr.Dataset({"eta": depth / 1e4})
    expected = modesplit.run(experiment(save(depth), save(start)))
    history = modesplit.run(experiment(depth, start))
    again = modesplit.run(json.loads(history.attrs["settings"]))
    for name in ("eta", "u"):
        np.testing.assert_array_equal(history[name], expected[name])
        np.testing.assert_array_equal(again[name], expected[name])
    continued = modesplit.run(experiment(depth, history))
    np.testing.assert_array_equal(continued.eta[0], history.eta[-1])


@pytest.mark.slow
def test_a_sweep_of_objects_reuses_members_and_outlasts_the_cache(tmp_path, cache):
    def sweep(height):
        bump = xr.DataArray(DEPTHS / 400, dims=("y", "x"))
        experiment = {
            "case": "transport",
            "grid": {"nx": 8, "ny": 4},
            "time": {"dt": 60, "end": 120},
            "output": {"directory": tmp_path},
            "reference": {"run": False},
            "analysis": {"predict": False},
            "sweep": {"initial.file": {"low": bump, "high": height * bump}},
        }
        comparison = modesplit_ensemble.run_ensemble(experiment, cores=1)
        assert comparison.file.values.tolist() == ["low", "high"]
        assert (comparison.status == "ok").all()
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/members/*.nc")}

    first, second = sweep(2), sweep(3)
    assert (len(first), len(second)) == (2, 3)
    assert first.items() < second.items()
    shutil.rmtree(cache)
    report = [sys.executable, "-m", "modesplit_ensemble", "report", tmp_path / "transport"]
    subprocess.run(report, check=True)
    with xr.open_dataset(next(iter(first))) as member:
        again = modesplit.run(json.loads(member.attrs["settings"]))
        np.testing.assert_array_equal(again.tracer, member.tracer)
