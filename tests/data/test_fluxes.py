"""Forcing from other models' files: names, signs, units and calendars."""

import numpy as np
import pytest
import xarray as xr

from modesplit.errors import InputError

DAY = 86400
REGION = {"lat": [43.0, 41, 39], "lon": [349.0, 352, 355]}


def steady(name, value, **attributes):
    return xr.Dataset({name: (("lat", "lon"), np.full((3, 3), value), attributes)}, REGION)


def records(times, name="hfds", axis="time", **attributes):
    """Each record holds its own number."""
    values = np.arange(len(times))[:, None, None] + np.zeros((3, 3))
    coordinates = {axis: (axis, np.array(times, float), attributes), **REGION}
    return xr.Dataset({name: ((axis, "lat", "lon"), values)}, coordinates)


@pytest.mark.parametrize(
    ("dataset", "field", "value"),
    [
        (steady("hfds", 30, units="W/m^2"), "heat_flux", 30),
        (steady("a", 30, standard_name="surface_upward_heat_flux_in_air"), "heat_flux", -30),
        (steady("qnet", 30, positive="up", units="W m**-2"), "heat_flux", -30),
        (steady("wfo", 2e-5, units="kg m-2 s-1"), "freshwater_flux", 2e-8),
        (steady("EmPmR", 8.64, units="mm/day"), "freshwater_flux", -1e-7),
        (steady("TAUX", 2, units="dyne/centimeter^2"), "tau_x", 0.2),
        (steady("tauy", 0.1, units="N.m-2"), "tau_y", 0.1),
        (steady("b", 1, standard_name="surface_downward_northward_stress", units="Pa"), "tau_y", 1),
    ],
)
def test_fluxes_come_in_si_units_and_into_the_ocean(sea, save, dataset, field, value):
    made = sea(forcing={"file": save(dataset)})
    np.testing.assert_allclose(made.flux(field)[1:-1, 1:-1], value)


def test_a_sign_that_cannot_be_told_is_asked_for(sea, save):
    forcing = {"file": save(steady("Qnet", 30))}
    with pytest.raises(InputError, match=r"\(forcing.file\): Qnet: .* data.positive.heat_flux"):
        sea(forcing=forcing)
    made = sea(forcing=forcing, data={"positive": {"heat_flux": "up"}})
    np.testing.assert_allclose(made.flux("heat_flux"), -30)


@pytest.mark.parametrize(
    ("units", "calendar", "times", "start", "expected"),
    [
        # From 2004 to March 2005 are 366 + 59, 365 + 59, 360 + 60 or 366 + 60 days.
        ("days since 2004-01-01", "gregorian", [0, 1000], "2005-03-01", 0.426),
        ("days since 2004-01-01", "noleap", [0, 1000], "2005-03-01", 0.425),
        ("days since 2004-01-01", "360_day", [0, 1000], "2005-02-30 12:00", 0.4205),
        ("days since 2004-01-01", "all_leap", [0, 1000], "2005-03-01", 0.427),
        ("days since 1900-01-01", "julian", [0, 100], "1900-03-01", 0.61),
        ("days since 2004-01-01", "noleap", [-1, 3], None, 0.5),
        ("days since 2004-01-01", "noleap", [4, 0], None, 0.75),
        ("hours since 1900-01-01 00:00:00.0", "gregorian", [1e6, 1e6 + 96], None, 0.25),
        ("months since 0000-01-01 00:00:00", "", [0.5, 1.5], None, 1 / 30),
        ("months since 1955-01-01", "noleap", [1, 2], None, 1 / 28),
        ("months since 1960-01-01", "360", [0, 1], "1960-01-16", 16 / 30),
        ("years since 0001-01-01", "noleap", [0, 1], None, 1 / 365),
        ("months since 0000-01-01 00:00:00", "", [6], None, 0),
    ],
)
def test_the_flux_after_a_day_in_any_calendar(sea, save, units, calendar, times, start, expected):
    file = save(records(times, units=units, calendar=calendar))
    made = sea(forcing={"file": file, "start": start}, time={"end": DAY})
    np.testing.assert_allclose(made.flux("heat_flux", DAY), expected)


def test_each_flux_may_have_its_own_times_and_only_the_runs_are_read(sea, save):
    heat = records(np.arange(9), "shflux", "shf_time", units="days")
    water = records([0, 96], "wfo", "swf_time", units="hours")
    heat.shflux[4:] = np.nan
    made = sea(forcing={"file": save(xr.merge([heat, water]))}, time={"end": 2 * DAY})
    np.testing.assert_allclose(made.flux("heat_flux", 1.5 * DAY), 1.5)
    np.testing.assert_allclose(made.flux("freshwater_flux", 1.5 * DAY), 0.375)


@pytest.mark.parametrize(
    ("attributes", "start", "cause"),
    [
        ({"units": "days since 2004-01-01", "calendar": "noleap"}, "2004-02-29", "not a date"),
        ({"units": "days since 2004-01-01"}, "2003-12-31", "begins at time = 86400 s"),
        ({"units": "days"}, "2004-01-01", "have no date"),
        ({"units": "moons"}, None, "not a unit of time"),
    ],
)
def test_times_that_do_not_fit_are_named(sea, save, attributes, start, cause):
    with pytest.raises(InputError, match=rf"\(forcing.file\): hfds: .*{cause}"):
        sea(forcing={"file": save(records([0, 100], **attributes)), "start": start})


def test_an_atlas_can_be_the_target_of_restoring(sea, save):
    atlas = steady("t_an", 0.0) + xr.DataArray([20, 10], {"depth": [0.0, 1000]})
    made = sea(
        forcing={"file": save(atlas), "restoring_time": DAY},
        data={"names": {"target_temperature": "t_an"}},
    )
    np.testing.assert_allclose(
        made.restoring["target_temperature"][:, 0, 0], [19.5, 18.5, 17.5, 16.5]
    )
