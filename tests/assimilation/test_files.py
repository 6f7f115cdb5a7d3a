"""Observations as people save them."""

import numpy as np
import pytest
import xarray as xr
from tests.adjoint.support import OCEAN, settings_of

import modesplit
from modesplit.assimilation.files.reading import read_observations
from modesplit.configuration.equation_sets import problem_of
from modesplit.errors import InputError
from modesplit.io.data_notes import hearing_notes

# Field, time, y, x, value and error.
EXPECTED = [[0, 1800, 24e3, 1500, 0.25, 0.01], [1, 3600, 8e3, 60e3, -0.5, 0.02]]
PLAIN = "time,x,y,field,value,error\n1800,1500,24000,eta,0.25,0.01\n3600,60000,8000,u,-0.5,0.02\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
TABLES = {
    "plain": PLAIN.encode(),
    "semicolons and decimal commas": GERMAN.encode(),
    "semicolons and points": PLAIN.replace(",", "; ").encode(),
    "quoted commas": "\n".join(
        ",".join(f'"{cell}"' for cell in line.split(";")) for line in GERMAN.splitlines()
    ).encode(),
    "title and blank rows": f"Pegel Sønderborg; Mai\n\n{GERMAN}".replace("01\n", "01\n;;;;;\n\n")
    .replace("\n", "\r\n")
    .encode("latin-1"),
    "title with the same words": f"time, value and place of each\nsep=;\n{GERMAN}".encode(
        "utf-8-sig"
    ),
    "tabs in UTF-16": GERMAN.replace(";", "\t").encode("utf-16"),
    "spaces and comments": f"# {PLAIN}# the end".replace(",", "   ").encode(),
    "units and other names": (
        b"Station,Time [h],X (km),Y (km),SSH (cm),ssh_error,u,U error\n"
        b"A,0.5,1.5,24,25,1,,\nB,1,60,8,NaN,,-5d-1,0.02\n"
    ),
    "units in a row": (
        b"t,x,y,variable,obs,sigma\nmin,km,km,,,\n30,1.5,24,ETA,.25,.01\n60,60,8,uo,-.5,.02"
    ),
    "units in cells": PLAIN.replace("1800", "30 min").replace("60000", "60 km").encode(),
}


def read(path, document=OCEAN, **section):
    settings = settings_of(document, assimilation={"background_error": 1} | section)
    return read_observations(path, problem_of(settings))


def assert_expected(observations):
    np.testing.assert_allclose(np.transpose(observations[:6]), EXPECTED, rtol=1e-12)


@pytest.mark.parametrize("form", TABLES)
def test_table_gives_the_same_observations(form, tmp_path):
    (tmp_path / "seen é.csv").write_bytes(TABLES[form])
    assert_expected(read(tmp_path / "seen é.csv"))


def test_dates_count_from_the_start(tmp_path):
    dated = PLAIN.replace("1800", "2020-03-01T00:00Z").replace("3600", "2020-03-01 01:30+01:00")
    (tmp_path / "seen.csv").write_text(dated)
    assert_expected(read(tmp_path / "seen.csv", start="2020-02-29 23:30"))
    with pytest.raises(InputError, match=r"holds dates; set assimilation\.start"):
        read(tmp_path / "seen.csv")


@pytest.mark.filterwarnings("ignore:.*Zarr (V3|format 3) specification")
@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4", "zarr"])
def test_list_of_points_gives_the_same_observations(form, tmp_path):
    points = {
        "time": ("n", [0.5, 1], {"units": "hours since 2020-01-01"}),
        "x": ("n", [1.5, 60], {"units": "km"}),
        "y": ("n", [24e3, 8e3]),
        "field": ("n", ["eta", "u"]),
        "value": ("n", [0.25, -0.5]),
        "error": ("n", [0.01, 0.02]),
    }
    if form == "zarr":
        xr.Dataset(points).to_zarr(tmp_path / "seen", consolidated=False)
    else:
        xr.Dataset(points).to_netcdf(tmp_path / "seen", format=form)
    assert_expected(read(tmp_path / "seen"))


def test_stations_on_a_sphere_in_kelvin(tmp_path):
    warmth = {"standard_name": "sea_water_temperature", "units": "K"}
    xr.Dataset(
        {"sst": (("station", "time"), [[283.15, np.nan], [284.15, 285.15]], warmth)},
        {"time": [0, 600], "lon": ("station", [359, 1]), "lat": ("station", [50.5, 51.5])},
    ).to_netcdf(tmp_path / "seen.nc")
    sphere = {
        "grid": {"nx": 4, "ny": 4, "nz": 1, "coordinates": "spherical"},
        "domain": {"west": -2, "east": 2, "south": 50, "north": 52, "y_boundary": "wall"},
    }
    found = read(tmp_path / "seen.nc", sphere, observation_error={"temperature": 0.3})
    np.testing.assert_allclose(found.value, [10, np.nan, 11, 12])
    assert (found.x.tolist(), found.time.tolist()) == ([-1, -1, 1, 1], [0, 600, 0, 600])
    assert set(found.error) == {0.3}


@pytest.mark.verify
def test_runs_own_file_is_fitted_exactly(tmp_path):
    """Its fields lie on their own staggered points, at the ends of steps."""
    settings = settings_of(OCEAN, perturbation={"amplitude": 0.1}, output={"interval": 1400})
    modesplit.run(settings).to_netcdf(tmp_path / "truth.nc")
    section = {"background_error": 1, "observation_error": 1, "observations": tmp_path / "truth.nc"}
    run = modesplit.run(settings.model_dump() | {"assimilation": section | {"iterations": 0}})
    assert run.observations_used == 4 * (3 * 7 * 6 + 7 * 7)
    assert abs(run.background_departure).max() < 1e-13


def test_unusable_observations_are_reported_with_their_lines(tmp_path):
    depth = np.full((6, 7), 10.0)
    depth[2, 3] = 0
    axes = {"x": (np.arange(7) + 0.5) * 10e3, "y": (np.arange(6) + 0.5) * 8e3}
    xr.Dataset({"depth": (("y", "x"), depth)}, axes).to_netcdf(tmp_path / "depth.nc")
    rows = ["0,1,1,1,A", "4201,1,1,1", "-1,1,1,1", "9,71,1,1", "9,35,20,1", "9,1,1,", ",1,1,1"]
    text = "\n".join(["time,x (km),y (km),temperature,ship", *rows, "4200,29,20,1"])
    (tmp_path / "seen.csv").write_text(text)
    section = {"background_error": 1, "observation_error": 1, "observations": tmp_path / "seen.csv"}
    settings = settings_of(
        OCEAN,
        domain={"bathymetry": tmp_path / "depth.nc"},
        assimilation=section | {"iterations": 0},
    )
    with hearing_notes() as notes:
        read_observations(tmp_path / "seen.csv", problem_of(settings))
    assert [line.partition("observations): ")[2] for line in notes[-2:]] == [
        "2 of 8 observations are used; left out: 1 without a value, in line 7; "
        "1 without a time or a place, in line 8; "
        "2 outside the window (0 to 4200 s), in lines 3, 4; "
        "1 outside the domain (x from 0 to 70000 m, y from 0 to 48000 m), in line 5; "
        "1 on land, in line 6",
        "not read: ship",
    ]
    run = modesplit.run(settings)
    assert (run.observations_used, run.observations_left_out) == (2, 6)
    # The water is at 10 degrees, beside the island too.
    np.testing.assert_allclose(run.background_departure, [-9, *[np.nan] * 6, -9])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no line of headings"),
        (PLAIN.partition("\n")[0], "no rows"),
        (PLAIN.replace("0.25", "0,25"), "line 2: has 7 cells for 6 headings.*semicolons"),
        (GERMAN.replace("60000", "60.000"), "comma in '0,25' in line 2 and a point in '60.000'"),
        (PLAIN.replace("-0.5", "fast"), "line 3: value: expected a number"),
        (PLAIN.replace("eta", "etta"), "line 2: field: 'etta' is not a field.*'eta'"),
        (PLAIN.replace("0.02", "0"), "line 3: u: its error is 0"),
        (PLAIN.replace("0.02", ""), "line 3: u: has no error.*assimilation.observation_error"),
        (PLAIN.replace("field", "kind"), "value: could be any of eta"),
        (PLAIN.replace(",y,", ",depth,"), "has no y"),
        (PLAIN.replace(",x,", ",lon,"), "lon: is in degrees"),
        (PLAIN.replace(",y,", ",X,"), "x and X are both the x"),
        (PLAIN.replace("value", "value (kg)"), "'kg' cannot be converted to m"),
        (PLAIN.replace("time", "time (days)"), "no observation that can be used: 2 outside the w"),
        ("PK\x03\x04", "save the table as CSV"),
        ("\0\1\2", "not a text file"),
    ],
)
def test_bad_table_is_named(text, message, tmp_path):
    (tmp_path / "seen.csv").write_text(text)
    with pytest.raises(
        InputError, match=rf"^\S*seen.csv \(assimilation.observations\): .*{message}"
    ):
        read(tmp_path / "seen.csv")
