"""Other models' names, units and signs, ERA5's sums, and what the user hears of the rest."""

import logging

import gsw
import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.errors import InputError
from modesplit.runs.planning import plan
from modesplit_ensemble.sweep.notices import data_notes

REGION = {"lat": [43.0, 41, 39], "lon": [349.0, 352, 355]}
X, Y = -9.75 + 0.5 * np.arange(8), 40.25 + 0.5 * np.arange(4)[:, None]
Z = -50.0 - 100 * np.arange(4)[:, None, None]
HOURS = {"dt": 600, "end": 3600}


def field(name, value, units=None, **attributes):
    attributes |= {"units": units} if units else {}
    return xr.DataArray(
        np.full((3, 3), float(value)), REGION, ("lat", "lon"), name, attrs=attributes
    )


def over(hours, *fields):
    time = xr.DataArray(hours, dims="valid_time", attrs={"units": "hours since 2020-01-01"})
    return together(*fields).expand_dims(valid_time=len(hours)).assign_coords(valid_time=time)


def together(*fields):
    return xr.Dataset({each.name: each for each in fields})


def layered(*fields):
    return together(*fields).expand_dims(depth=[0.0, 500.0])


@pytest.fixture
def forced(sea, save):
    """The fluxes that a file gives, away from the walls, and the log."""

    def read(dataset, **data):
        made = sea(forcing={"file": save(dataset)}, data=data, time=HOURS)
        names = ("tau_x", "tau_y", "heat_flux", "freshwater_flux")
        return {name: made.flux(name)[2, 2] for name in names}, made.log

    return read


ROMS_HEAT = {"positive_value": "downward flux, heating", "negative_value": "upward flux, cooling"}
MITGCM_HEAT = "Net upward surface heat flux (including shortwave)"


@pytest.mark.parametrize(
    ("variable", "name", "value"),
    [
        (field("a", 30, "Watts meter-2", **ROMS_HEAT), "heat_flux", 30),
        (field("swflux", 8.64, "centimeter day-1", positive="net evaporation"), "fresh", -1e-6),
        (field("EminusP", 1e-7, "meter second-1"), "fresh", -1e-7),
        (field("sustr", 0.1, "Newton meter-2"), "tau_x", 0.1),
        (field("sustr", 1e-4, "meter2 second-2"), "tau_x", 0.1),
        (field("PRCmE", 2e-5, "kg m-2 s-1"), "fresh", 2e-8),
        (field("net_heat_surface", 30, "W m-2"), "heat_flux", 30),
        (field("STRESS_Y", 0.1, "Pa"), "tau_y", 0.1),
        (field("sohefldo", 30, "W/m2"), "heat_flux", 30),
        (field("sowaflup", 2e-5, "Kg/m2/s"), "fresh", -2e-8),
        (field("sowaflup", 2e-5), "fresh", -2e-8),
        (field("wfo", 2e-5, "kg/m2/s", long_name="Net Upward Water Flux"), "fresh", -2e-8),
        (field("sometauy", 0.1, "N/m2"), "tau_y", 0.1),
        (field("oceQnet", 30, "W/m^2"), "heat_flux", 30),
        (field("EXFqnet", 30, "W/m^2"), "heat_flux", -30),
        (field("Qnet", 30, "W/m^2", description=MITGCM_HEAT), "heat_flux", -30),
        (field("oceFWflx", 2e-5, "kg/m^2/s"), "fresh", 2e-8),
        (field("FDH", 30, "W/M2", long_name="NET DOWNWARD HEAT FLUX"), "heat_flux", 30),
        (field("TAUX", 2, "DYNES/CM**2"), "tau_x", 0.2),
        (field("taux", 0.1, "Nm-2"), "tau_x", 0.1),
        (field("emp", 8.64, "MM/DAY"), "fresh", -1e-7),
        (field("hfds", 1, "langley/minute"), "heat_flux", 41840 / 60),
        (field("heat_flux", 30, long_name="heat flux, positive upward"), "heat_flux", -30),
        (field("heat_flux", 30, long_name="heat flux (negative upward)"), "heat_flux", 30),
    ],
    ids=lambda each: getattr(each, "name", None),
)
def test_each_models_flux_comes_in_si_units_and_into_the_ocean(forced, variable, name, value):
    names = {"heat_flux": "a"} if variable.name == "a" else {}
    fluxes, _ = forced(together(variable), names=names)
    assert fluxes[name.replace("fresh", "freshwater_flux")] == pytest.approx(value, rel=1e-12)


def era5_sums(seconds):
    """The standard names are ERA5's own, which say upward of values that count downward."""
    heat = {
        "ssr": (200, "surface_net_downward_shortwave_flux"),
        "str": (-60, "surface_net_upward_longwave_flux"),
        "slhf": (-90, "surface_upward_latent_heat_flux"),
        "sshf": (-10, "surface_upward_sensible_heat_flux"),
    }
    return [
        field("ewss", 0.1 * seconds, "N m**-2 s"),
        field("nsss", 0.05 * seconds, "N m**-2 s"),
        *(field(n, v * seconds, "J m**-2", standard_name=s) for n, (v, s) in heat.items()),
        field("tp", 5e-8 * seconds, "m"),
        field("e", -3e-8 * seconds, "m of water equivalent"),
    ]


ERA5 = pytest.approx({"tau_x": 0.1, "tau_y": 0.05, "heat_flux": 40, "freshwater_flux": 2e-8})


@pytest.mark.parametrize(
    "names",
    [
        "avg_iews avg_inss avg_snswrf avg_snlwrf avg_slhtf avg_ishf avg_tprate avg_ie",
        "metss mntss msnswrf msnlwrf mslhf msshf mtpr mer",
    ],
)
def test_era5s_mean_rates_add_up_to_the_net_fluxes(forced, names):
    values = (0.1, 0.05, 200, -60, -90, -10, 5e-5, -3e-5)
    units = ["N m**-2"] * 2 + ["W m**-2"] * 4 + ["kg m**-2 s**-1"] * 2
    fluxes, log = forced(over([0, 1, 2], *map(field, names.split(), values, units)))
    assert fluxes == ERA5
    assert "not read" not in log


def test_era5s_hourly_sums_become_rates(forced):
    fluxes, log = forced(over([0, 1, 2], *era5_sums(3600)))
    assert fluxes == ERA5
    assert "ssr + str + slhf + sshf: read as heat_flux; divided by the 3600 s" in log


def test_totals_that_start_again_each_day_are_refused(sea, save):
    hourly = over(np.arange(1, 31), *era5_sums(3600)[:2])
    totals = hourly * ((hourly["valid_time"] - 1) % 24 + 1)
    for name in totals:
        totals[name].attrs = hourly[name].attrs
    a_day = {"dt": 600, "end": "27 h"}
    assert sea(forcing={"file": save(hourly)}, time=a_day).flux("tau_x")[2, 2] == pytest.approx(0.1)
    with pytest.raises(InputError, match="take their differences"):
        sea(forcing={"file": save(totals)}, time=a_day)


def test_the_time_between_records_is_not_taken_for_the_period_of_a_sum(forced):
    sampled = over([0, 6, 12], *era5_sums(3600))
    with pytest.raises(InputError, match=r"ewss: is a sum over time.*data.accumulation_period"):
        forced(sampled)
    assert forced(sampled, accumulation_period="1 h")[0] == ERA5


def test_a_file_may_state_the_period_of_its_sums(forced):
    monthly = [each.assign_attrs(GRIB_stepType="avgad") for each in era5_sums(86400)]
    assert forced(over([0, 744], *monthly))[0] == ERA5
    summed = [each.assign_attrs(cell_methods="valid_time: sum") for each in era5_sums(10800)]
    bounded = over([0, 3, 6], *summed).assign(b=(("valid_time", "n"), [[-3, 0], [0, 3], [3, 6]]))
    bounded.valid_time.attrs["bounds"] = "b"
    assert forced(bounded)[0] == ERA5


def test_a_sum_cannot_be_relabelled_as_a_rate_unless_it_is_one(forced):
    data = {"names": {"tau_x": "ewss"}, "units": {"tau_x": "N m-2"}}
    with pytest.raises(InputError, match=r"reaches 360.*data.units converts nothing"):
        forced(over([0, 1, 2], *era5_sums(3600)[:2]), **data)
    fluxes, _ = forced(over([0, 1, 2], *era5_sums(1)[:2]), **data)
    assert (fluxes["tau_x"], fluxes["tau_y"]) == pytest.approx((0.1, 0.05))


def test_part_of_a_net_flux_never_passes_for_the_whole_unremarked(forced):
    partial = over([0, 1, 2], *era5_sums(3600)).drop_vars("ssr")
    fluxes, log = forced(partial)
    assert fluxes["heat_flux"] == 0
    assert "not read: str, slhf, sshf." in log
    assert "must also hold ERA5's net solar radiation" in log
    fluxes, log = forced(partial, names={"heat_flux": "slhf"})
    assert fluxes["heat_flux"] == pytest.approx(-90)
    assert "slhf is taken to be the whole heat_flux" in log


def test_a_sum_may_be_written_by_hand_with_the_right_signs(forced):
    rain = field("rain", 8.64, "mm/day", positive="down")
    dataset = together(rain, field("evap", 3e-5, "kg m-2 s-1", positive="up"))
    fluxes, _ = forced(dataset, names={"freshwater_flux": "rain - evap"})
    assert fluxes["freshwater_flux"] == pytest.approx(7e-8)
    with pytest.raises(InputError, match="write - before evap"):
        forced(dataset, names={"freshwater_flux": "rain + evap"})


@pytest.mark.parametrize(
    ("east", "north"), [("avg_iews", "avg_inss"), ("iews", "inss"), ("Tx_mean", "Ty_mean")]
)
@pytest.mark.parametrize("named", ["tau_x", "tau_y"])
def test_naming_one_component_brings_the_other(forced, east, north, named):
    others = field("taux", 7, "Pa"), field("tauy", 7, "Pa")
    dataset = together(field(east, 1, "dyn/cm2"), field(north, 0.5, "dyn/cm2"), *others)
    fluxes, _ = forced(dataset, names={named: east if named == "tau_x" else north})
    assert (fluxes["tau_x"], fluxes["tau_y"]) == pytest.approx((0.1, 0.05))


def test_half_a_stress_is_neither_advised_nor_passed_over(forced):
    dataset = together(field("a", 0.1, "Pa"), field("b", 0.05, "Pa"))
    with pytest.raises(InputError, match=r"\{tau_x: NAME, tau_y: NAME\}"):
        forced(dataset)
    _, log = forced(dataset, names={"tau_x": "a"})
    assert "not read: b." in log
    assert "Only one component, tau_x, comes from the file" in log


def test_a_flux_of_momentum_must_say_which_way_it_counts(forced):
    dataset = together(field("uflx", -0.1, "N/m^2", long_name="Momentum Flux at Surface"))
    with pytest.raises(InputError, match="sign of the wind"):
        forced(dataset, names={"tau_x": "uflx"})
    fluxes, _ = forced(dataset, names={"tau_x": "uflx"}, positive={"tau_x": "up"})
    assert fluxes["tau_x"] == pytest.approx(0.1)


def test_the_grid_is_not_called_unread_but_fields_that_are_named_like_it_are(forced):
    others = field("latent", 9), field("longwave", 9, "W m-2"), field("x_wind", 9, "m/s")
    _, log = forced(together(field("taux", 0.1), field("mask_rho", 1), *others))
    assert "not read: latent, longwave, x_wind." in log


def test_one_term_of_a_net_flux_is_refused_without_the_advice_to_name_it(forced):
    with pytest.raises(InputError, match="must also hold ERA5's evaporation") as refusal:
        forced(together(field("mtpr", 1e-5)))
    assert "data.names" not in str(refusal.value)


def test_a_salinity_that_looks_like_a_mass_fraction_is_remarked(sea, save):
    initial = {"file": save(layered(field("salt", 0.035, "1")))}
    assert "if it is in kg kg-1" in sea(initial=initial).log
    made = sea(initial=initial, data={"units": {"salinity": "kg kg-1"}})
    np.testing.assert_allclose(made.salinity, 35)


def test_a_field_can_be_left_out(forced):
    dataset = together(field("taux", 0.1), field("qt", 1, "kg/kg"))
    with pytest.raises(InputError, match=r"\{heat_flux: none\}"):
        forced(dataset)
    assert "not read: qt." in forced(dataset, names={"heat_flux": "none"})[1]


@pytest.mark.parametrize(
    ("temperature", "salinity"),
    [
        (field("PTEMP", 2, "degC"), field("SALT", 34)),
        (field("contemp", 2, "Celsius"), field("abssalt", 34, "g kg-1")),
        (field("tn", 2), field("sn", 34)),
        (field("temp", 2, "Celsius"), field("salt", 34, "nondimensional")),
        (field("a", 35.6, "DEG F", long_name="TEMPERATURE"), field("b", 34, long_name="SALINITY")),
    ],
    ids=lambda each: each.name,
)
def test_each_models_tracers_are_found(sea, save, temperature, salinity):
    made = sea(initial={"file": save(layered(temperature, salinity))})
    np.testing.assert_allclose(made.temperature, 2)
    np.testing.assert_allclose(made.salinity, 34)


def test_what_was_left_out_is_a_warning_in_python_and_in_a_long_sweep(save, caplog):
    start = xr.Dataset({name: (("z", "y", "x"), np.ones((2, 4, 4))) for name in ("salt", "warmth")})
    experiment = {
        "grid": {"nx": 4, "ny": 4, "nz": 2},
        "initial": {"file": save(start)},
        "time": {"dt": 1, "end": 1},
    }
    with caplog.at_level(logging.WARNING, "modesplit"):
        modesplit.run(experiment)
    planned = plan(load(experiment))
    chatter = planned._replace(notes=tuple(map(str, range(20))))
    for heard in (caplog.text, "\n".join(data_notes([chatter, planned]))):
        assert "not read: warmth." in heard
        assert "from the case instead: eta, u, v, temperature." in heard
    assert "read as salinity" not in caplog.text


TEOS10 = {"equation_of_state": "teos10"}


@pytest.mark.parametrize("kind", ["in_situ", "potential", "conservative"])
def test_teos10_gets_conservative_temperature_and_absolute_salinity(sea, save, kind):
    name = {"in_situ": "t_an", "potential": "thetao", "conservative": "bigthetao"}[kind]
    initial = {"file": save(layered(field(name, 25), field("salt", 30, "PSU")))}
    made, pressure = sea(initial=initial, physics=TEOS10), gsw.p_from_z(Z, Y)
    np.testing.assert_allclose(gsw.SP_from_SA(made.salinity, pressure, X, Y), 30, rtol=1e-12)
    back = {
        "in_situ": gsw.t_from_CT(made.salinity, made.temperature, pressure),
        "potential": gsw.pt_from_CT(made.salinity, made.temperature),
        "conservative": made.temperature,
    }
    np.testing.assert_allclose(back[kind], 25, rtol=1e-12)
    linear = sea(initial=initial)
    np.testing.assert_allclose([linear.temperature - 25, linear.salinity - 30], 0, atol=1e-12)


def test_a_temperature_of_unknown_kind_is_remarked_and_can_be_declared(sea, save):
    initial = {"file": save(layered(field("temp", 25)))}
    made = sea(initial=initial, physics=TEOS10)
    np.testing.assert_allclose(made.temperature, 25)
    assert "set data.quantities.temperature to potential or in_situ" in made.log
    made = sea(initial=initial, physics=TEOS10, data={"quantities": {"temperature": "Potential"}})
    np.testing.assert_allclose(gsw.pt_from_CT(35, made.temperature), 25)
    with pytest.raises(InputError, match="salinity is absolute or practical, not 'potential'"):
        sea(initial=initial, data={"quantities": {"salinity": "potential"}})


def test_the_targets_of_restoring_are_converted_like_a_start(sea, save):
    file = save(layered(field("t_an", 25), field("s_an", 30)))
    made = sea(
        initial={"file": file},
        forcing={"file": file, "restoring_time": "1 day"},
        physics=TEOS10,
        data={"names": {"target_temperature": "t_an", "target_salinity": "s_an"}},
    )
    np.testing.assert_allclose(made.restoring["target_temperature"], made.temperature)
    np.testing.assert_allclose(made.restoring["target_salinity"], made.salinity)
    assert made.salinity.min() > 30.1
