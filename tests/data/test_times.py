"""Time axes as models write them, several clocks in one forcing, and lists of files."""

import numpy as np
import pytest
import xarray as xr

from modesplit.configuration.experiment import load
from modesplit.errors import InputError
from modesplit.io.data.time.calendars import Date, read_date
from modesplit.runs.identity import run_key

DAY, HOUR = 86400, 3600
REGION = {"lat": [43.0, 41, 39], "lon": [349.0, 352, 355]}
SINCE_2010 = "days since 2010-01-01"
JANUARY = [100] + [0] * 11
MID_MONTHS = 15.0 + 30 * np.arange(12)
REAL_MID_MONTHS = [15.5, 45, 74.5, 105, 135.5, 166, 196.5, 227.5, 258, 288.5, 319, 349.5]


def series(times, values, units=SINCE_2010, name="hfds", axis="time", region=REGION, **attributes):
    planes = np.multiply.outer(values, np.ones([len(each) for each in region.values()]))
    coordinates = {axis: (axis, np.asarray(times), {"units": units, **attributes}), **region}
    return xr.Dataset({name: ((axis, *region), planes)}, coordinates)


@pytest.fixture
def heat(sea, save):
    """The heat flux at some days of a run that lasts until the last of them."""

    def at(datasets, days, start=None, **data):
        files = [save(each) for each in (datasets if isinstance(datasets, list) else [datasets])]
        end = max(days[-1] * DAY, HOUR)
        made = sea(forcing={"file": files, "start": start}, time={"end": end}, data=data)
        return pytest.approx([made.flux("heat_flux", day * DAY).mean() for day in days], abs=1e-6)

    return at


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(
    ("units", "times"),
    [(SINCE_2010, [61, 62, 63]), ("hours since 2010-03-03", [0, 24, 48])],
)
def test_all_fields_start_on_one_date(sea, save, units, times, split):
    stress = series(59 + np.arange(6), np.arange(6) / 100, name="sustr", axis="sms_time")
    flux = series(times, [200, 300, 400], units, "shflux", "shf_time")
    files = [save(stress), save(flux)] if split else save(xr.merge([stress, flux]))
    made = sea(forcing={"file": files}, time={"end": DAY})
    np.testing.assert_allclose(made.flux("tau_x")[:, 1:-1], 0.02)
    np.testing.assert_allclose(made.flux("heat_flux"), 200)
    assert "the run starts at 2010-03-03" in made.log


@pytest.mark.parametrize(
    ("units", "first", "store"),
    [
        ("days since 2020-01-01", 0, np.float32),
        ("days since 1900-01-01", 43829, np.float32),
        ("days since 0000-01-01", 737790, np.float64),
    ],
)
def test_rounded_times_are_the_hours_that_they_stand_for(heat, units, first, store):
    hours = np.arange(1, 8)
    dataset = series(store(first + hours / 24), 100.0 * hours, units)
    assert heat(dataset, [0, 1 / 24, 6 / 24], "2020-01-01 01:00") == [100, 200, 700]
    with pytest.raises(InputError, match="ends at"):
        heat(dataset, [6.2 / 24], "2020-01-01 01:00")


def test_times_with_few_decimals_cover_the_run(heat):
    assert heat(series([0.0417, 0.0833], [5, 5]), [0, 1 / 24], "2010-01-01 01:00") == [5, 5]


@pytest.mark.parametrize(
    ("attributes", "days"),
    [
        # From 1900 to 1 March 1905. The Julian calendar has leap days in 1900 and in 1904.
        ({"calendar": "365_days"}, 5 * 365 + 59),
        ({"calendar_type": "NOLEAP"}, 5 * 365 + 59),
        ({"calendar": "THIRTY_DAY_MONTHS"}, 5 * 360 + 60),
        ({"calendar": "360.0 days in every year"}, 5 * 360 + 60),
        ({"calendar": "365.25 days in every year"}, 5 * 365 + 2 + 59),
        ({"calendar": "GREGORIAN"}, 5 * 365 + 1 + 59),
        ({"units": "DAYS", "time_origin": "01-JAN-1900 00:00:00"}, 5 * 365 + 1 + 59),
    ],
)
def test_calendars_by_other_names(heat, attributes, days):
    dataset = series([0, 3000], [0, 3000], **{"units": "days since 1900-01-01"} | attributes)
    assert heat(dataset, [0], "1905-03-01") == [days]


def test_an_unknown_calendar_is_blamed_and_can_be_named_without_harm_to_another(heat):
    odd = series([0, 3000], [0, 3000], "days since 1900-01-01", calendar="ours")
    assert heat(odd, [1]) == [1]
    with pytest.raises(InputError, match=r"calendar 'ours' is not known; set data.calendar"):
        heat(odd, [0], "1905-03-01")
    assert heat(odd, [0], "1905-03-01", calendar="360 days") == [1860]
    sound = odd.assign_coords(time=odd.time.assign_attrs(calendar="julian"))
    assert heat([sound, odd.rename(hfds="taux")], [0], "1905-03-01", calendar="noleap") == [1886]
    assert heat(sound, [0], "1905-03-01", calendar="noleap") == [1884]


def test_two_calendars_are_refused_once_their_dates_part(heat):
    real = series([0, 100], [0, 100], "days since 2004-01-01")
    both = [real, series([0, 100], [0, 0], "days since 2004-01-01", "taux", calendar="noleap")]
    assert heat(both, [1], "2004-03-01") == [61]
    with pytest.raises(InputError, match="would end on"):
        heat(both, [5], "2004-02-27")


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("2006-OCT-11 00:00:00", Date(2006, 10, 11)),
        ("1-1-1 00:00:0.0", Date(1, 1, 1)),
        ("1968-05-23 00:00:00 GMT", Date(1968, 5, 23)),
        ("2020-01-01T06", Date(2020, 1, 1, 6 * HOUR)),
        ("1992-10-8 15:15:42.5 -6:00", Date(1992, 10, 8, 21 * HOUR + 942.5)),
        ("2020-01-01 6pm", None),
        ("01/02/2020", None),
    ],
)
def test_a_date_is_read_whole_or_refused(text, date):
    if date:
        assert read_date(text, "key") == date
    else:
        with pytest.raises(Exception, match="is not a date"):
            read_date(text, "key")


def test_a_cycle_goes_round_for_as_long_as_the_run_does(heat):
    dataset = series(MID_MONTHS, JANUARY, "days", cycle_length=360.0)
    assert heat(dataset, [0, 15, 30, 180, 360, 735, 1071]) == [50, 100, 50, 0, 50, 100, 20]
    closed = series([0, 180, 360], [1, 3, 1], "days", cycle_length=360)
    assert heat(closed, [90, 450, 720]) == [2, 2, 1]
    with pytest.raises(InputError, match="ends at"):
        heat(series([0, 1], [1, 2], "days", cycle_length=0.0), [2])


@pytest.mark.parametrize(
    ("times", "units", "attributes", "start"),
    [
        (MID_MONTHS, "days", {"cycle_length": 360}, "2013-01-01"),
        (MID_MONTHS * DAY, "seconds", {"cycle_length": 360.0}, None),
        (MID_MONTHS * DAY, "seconds", {"cycle_length": 360.0 * DAY}, None),
        (MID_MONTHS, "days since 1900-01-01", {"cycle_length": 360}, "2013-01-01"),
        (730.485 * (np.arange(12) + 0.5), "hour since 0000-01-01 00:00:00", {"modulo": " "}, None),
        (730.485 * (np.arange(12) + 0.5), "hour since 0000-01-01", {"modulo": 0.0}, "2000-01-01"),
        (REAL_MID_MONTHS, "days since 0001-01-01", {"modulo": " ", "calendar": "NOLEAP"}, "1990-1"),
        (np.arange(12) + 0.5, "months since 1960-01-01", {"modulus": 12, "calendar": "360"}, None),
        (np.arange(12) + 0.5, "months since 1955-01-01", {"climatology": "bounds"}, "1955-01-01"),
    ],
)
def test_a_climatology_is_midway_between_december_and_january(
    sea, save, times, units, attributes, start
):
    made = sea(forcing={"file": save(series(times, JANUARY, units, **attributes)), "start": start})
    # The last case's mean year is a quarter of a day longer than its twelve months.
    np.testing.assert_allclose(
        made.flux("heat_flux"), 50, atol=0.4 * ("climatology" in attributes) + 1e-6
    )
    assert "repeats every" in made.log


def test_a_climatology_beside_dated_fields_takes_their_season(heat):
    months = series(MID_MONTHS, np.arange(1, 13), "days", cycle_length=360)
    wind = series([196, 200], [0, 0], name="taux")  # From 16 July.
    assert heat([months, wind], [0]) == [7]
    assert heat([months, wind], [0], time_origin="1858-11-17") == [7]


def test_a_start_among_the_records_of_a_cycle_is_taken_as_it_stands(heat):
    assert heat(series(MID_MONTHS, MID_MONTHS, cycle_length=360), [0], "2010-03-01") == [59]


def test_times_without_a_date_can_be_given_one(heat):
    dataset = series([56228.0, 56229, 56230], [1, 2, 3], "days")
    with pytest.raises(InputError, match=r"begins at .* data.time_origin"):
        heat(dataset, [1])
    assert heat(dataset, [0, 1], "2012-10-29", time_origin="1858-11-17") == [2, 3]
    undated = series([0, 100], [0, 100], "days")
    with pytest.raises(InputError, match=r"those of the other fields.* data.time_origin"):
        heat([undated, series([59, 64], [0, 0], name="taux")], [1])


def test_files_split_by_time_have_their_own_grids_and_clocks(heat):
    finer = {"lat": [38.0, 40, 41.5, 44], "lon": [-12.0, -9, -7, -4]}
    later = series([0, 24, 48], [20, 30, 40], "hours since 2010-01-03", region=finer)
    earlier = series([0, 1, 2], [0, 10, 20], calendar="proleptic_gregorian")
    assert heat([later, earlier], [0, 1.5, 2.5, 4]) == [0, 15, 25, 40]
    assert heat([series([day], [day]) for day in (7, 5, 6)], [0, 1.5]) == [5, 6.5]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (series([2, 3, 4], [9, 3, 4]), "differs from record 1 of"),
        (series([1.5, 2.5, 4], [1, 2, 3]), "overlap at 2010-01-0"),
        (series([6, 7], [6, 7]), "no record between 2010-01-03.* and 2010-01-07"),
        (series([3, 4], [3, 4], calendar="noleap"), "different calendars"),
        (series([3, 4], [3, 4], "days"), "only one of .* has dates"),
        (series([3], [3]).isel(time=0, drop=True), "without times"),
        (series([3], [3], name="other"), "holds none of"),
    ],
)
def test_files_that_do_not_join_are_named(heat, other, cause):
    with pytest.raises(InputError, match=cause):
        heat([series([0, 1, 2], [0, 1, 2]), other], [4])


def test_a_start_may_be_a_pattern_over_variables_and_times(sea, tmp_path):
    folder = tmp_path / "atlas [1]"
    folder.mkdir()
    for file, name, day, value in (
        ("t2", "t_an", 1, 5),
        ("t1", "t_an", 2, 7),
        ("s", "mine", 2, 30),
    ):
        planes = series([day], [value], name=name).expand_dims(depth=[0.0, 500])
        planes.to_netcdf(folder / f"woa_{file}.nc")
    sections = {"initial": {"file": folder / "woa_*.nc"}, "data": {"names": {"salinity": "mine"}}}
    made = sea(**sections)
    np.testing.assert_allclose(made.temperature, 7)
    np.testing.assert_allclose(made.salinity, 30)
    assert "different dates" not in made.log
    older = {"file": [folder / "woa_t2.nc", folder / "woa_s.nc"]}
    assert (
        "temperature of 2010-01-02, salinity of 2010-01-03"
        in sea(**sections | {"initial": older}).log
    )
    (folder / "woa_t3.nc").write_bytes((folder / "woa_t1.nc").read_bytes())
    with pytest.raises(InputError, match="have its latest record, of 2010-01-03"):
        sea(**sections)
    with pytest.raises(InputError, match="none matches it as a pattern"):
        sea(initial={"file": folder / "other_*.nc"})


def test_a_run_is_named_by_the_content_of_its_files_however_they_are_listed(tmp_path):
    def key(file):
        return run_key(load({"forcing": {"file": file}}))

    a, b, c = (tmp_path / f"{name}.nc" for name in "abc")
    series([0], [1]).to_netcdf(a)
    assert key(a) == key([a]) == key(tmp_path / "*.nc")
    series([1], [2]).to_netcdf(b)
    both = key([a, b])
    assert key(a) != both == key([b, a]) == key(tmp_path / "*.nc")
    a.rename(c)
    assert key(tmp_path / "*.nc") == both
