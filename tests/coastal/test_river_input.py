"""Rivers as users write them: places, series, files, and the messages for mistakes."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import skip_reason
from modesplit.models.ocean.initial.bathymetry import make_geometry
from modesplit.models.ocean.rivers.mouths import cell_of
from modesplit.models.ocean.rivers.series import series_of_rivers
from modesplit.runs.identity import run_key
from modesplit.runs.planning import plan
from modesplit_ensemble.sweep.expansion import expand

WALLS = {"x_boundary": "wall", "y_boundary": "wall"}
PLANE = {"grid": {"nx": 6, "ny": 4, "nz": 2}, "domain": {"lx": 12e3, "ly": 8e3, **WALLS}}
SPHERE = {
    "grid": {"nx": 6, "ny": 4, "nz": 2, "coordinates": "spherical"},
    "domain": {"west": 280, "east": 286, "south": 30, "north": 34, **WALLS},
}
WIDTHS = {"grid": {"x_widths": [500, 2000, 9000], "y_widths": [2000, 6000, 100]}, "domain": WALLS}
RIVER = {"i": 1, "j": 1, "discharge": 10}


def cell(basin, **place):
    """On the plane, the southern row is land."""
    settings = resolve(basin | {"rivers": [{"discharge": 1, **place}]})
    geometry = make_geometry(settings, lambda at: np.where(abs(at.y - 1e3) < 1, 0.0, 100.0))
    return cell_of(settings.rivers[0], settings, geometry)


@pytest.mark.parametrize(
    ("basin", "place", "expected"),
    [
        (PLANE, {"x": "5.9 km", "y": "4.1 km"}, (2, 2)),
        (PLANE, {"x": "12 km", "y": "8 km"}, (3, 5)),
        (PLANE, {"x": 0, "y": "2 km"}, (1, 0)),
        (PLANE, {"i": 4, "j": 1}, (1, 4)),
        (WIDTHS, {"x": "2.9 km", "y": "7.9 km"}, (1, 2)),
        (SPHERE, {"longitude": -75.5, "latitude": 32.9}, (2, 4)),
    ],
)
def test_a_river_enters_the_wet_cell_that_holds_it(basin, place, expected):
    assert cell(basin, **place) == expected


@pytest.mark.parametrize(
    ("basin", "place", "message"),
    [
        (PLANE, {"x": 5e3, "y": 500, "name": "Tay"}, "'Tay' at .* on land; .*i = 2, j = 1"),
        (PLANE, {"x": 13e3, "y": 5e3}, "outside the domain; .*i = 5, j = 2"),
        (PLANE, {"i": 6, "j": 0}, "outside the domain; .*i = 5, j = 1"),
        (PLANE, {"longitude": 1, "latitude": 1}, "by x and y"),
        (SPHERE, {"longitude": 279, "latitude": 31.4}, "outside the domain; .*i = 0, j = 1"),
    ],
)
def test_a_misplaced_river_is_told_the_nearest_wet_cell(basin, place, message):
    with pytest.raises(modesplit.InputError, match=f"^rivers: .*{message}"):
        cell(basin, **place)


def test_a_river_finds_its_cell_on_a_turned_grid(tmp_path):
    """The rows run 30 degrees north of east, in cells of 0.02 by 0.01 degrees at the equator."""

    def place(j, i):
        return -40 + (0.02 * i + 0.01j * j) * np.exp(1j * np.radians(30))

    centres = place(*np.mgrid[:4, :6])
    positions = {"lon": (("y", "x"), centres.real), "lat": (("y", "x"), centres.imag)}
    xr.Dataset(positions).to_netcdf(tmp_path / "grid.nc")
    basin, mouth = {"grid": {"file": str(tmp_path / "grid.nc")}}, place(2.4, 3.6)
    assert cell(basin, longitude=mouth.real, latitude=mouth.imag) == (2, 4)


def test_planning_refuses_a_misplaced_river():
    with pytest.raises(modesplit.InputError, match="outside the domain"):
        plan(resolve(PLANE | {"rivers": [RIVER | {"i": 9}]}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"discharge": -1}, "rivers.discharge: must be at least 0"),
        ({"discharge": "3 m/s"}, "rivers.discharge: cannot read"),
        ({"discharge": [1, 2]}, r"rivers.discharge: a series is a list of \[time, value\] pairs"),
        ({"discharge": [["1 h", 1], [0, 2]]}, "rivers.discharge: the times must rise"),
        ({"discharge": {"variable": "Q"}}, "forcing.river_file"),
        ({"dischage": 1}, "did you mean 'discharge'"),
        ({"x": 1}, "rivers: place each river by x and y"),
        ({"tracers": {"dye": 1}}, "physics.passive_tracers"),
    ],
)
def test_a_mistake_gets_one_message(change, message):
    with pytest.raises(modesplit.InputError, match=message) as refusal:
        resolve({"rivers": [RIVER | change]})
    assert len(str(refusal.value).splitlines()) == 1


def test_swept_rivers_have_labels_that_tell_them_apart():
    swept = [[RIVER], [RIVER | {"discharge": 20}], [RIVER | {"discharge": [[0, 0], [60, 10]]}]]
    (axis,) = expand({"sweep": {"rivers": swept}}, None).axes
    assert axis.values[0] == "i 1, j 1, discharge 10"
    assert len(set(axis.values)) == 3


def test_a_rigid_lid_takes_no_river():
    settings = resolve({"rivers": [RIVER], "free_surface": {"method": "rigid_lid"}})
    assert skip_reason(settings).startswith("rivers: ")


def gauged(path, flow=((1, 10), (2, 30), (3, 20)), units="meter3 second-1", **time):
    attributes = {"units": "days since 2012-10-28"} | time.pop("attributes", {})
    xr.Dataset(
        {"river_transport": (("river_time", "river"), np.array(flow, float), {"units": units})},
        {"river_time": ("river_time", [0.0, 1.0, 2.0], attributes)},
    ).to_netcdf(path)
    river = RIVER | {"discharge": {"variable": "river_transport", "index": 1}}
    forcing = {"river_file": str(path), "start": "2012-10-28 12:00"}
    return resolve({"rivers": [river], "forcing": forcing, "time": time})


def test_a_file_is_read_from_the_start_date_and_counts_by_content(tmp_path):
    settings = gauged(tmp_path / "a.nc")
    discharge = series_of_rivers(settings)[0]["discharge"]
    assert [discharge.at(hours * 3600) for hours in (0, 12, 24)] == [20, 30, 25]
    assert run_key(settings) == run_key(gauged(tmp_path / "b.nc"))
    assert run_key(settings) != run_key(gauged(tmp_path / "c.nc", flow=np.ones((3, 2))))


def test_a_file_with_a_cycle_repeats(tmp_path):
    settings = gauged(tmp_path / "a.nc", end="10 days", attributes={"cycle_length": 3})
    discharge = series_of_rivers(settings)[0]["discharge"]
    assert [discharge.at(days * 86400) for days in (6.5, 8, 8.5)] == [30, 15, 10]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"end": "2 days"}, "ends at time = 129600 s, before the run does"),
        ({"flow": np.full((3, 2), np.nan)}, "has missing values"),
        ({"flow": -np.ones((3, 2))}, "must not be negative"),
        ({"flow": np.ones((3, 1))}, "give an index from 0 to 0"),
        ({"units": "m"}, "cannot be converted to m3 s-1"),
    ],
)
def test_a_faulty_file_is_refused_in_planning(tmp_path, change, message):
    with pytest.raises(modesplit.InputError, match=f"a.nc .*river_transport: .*{message}"):
        plan(gauged(tmp_path / "a.nc", **change))
