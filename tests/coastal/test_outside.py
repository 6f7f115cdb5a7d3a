"""The sea outside the open edges: tides, and boundary data from files."""

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.initial.start import starting_fields
from modesplit.runs.identity import run_key
from modesplit.runs.planning import plan
from modesplit.settings.coastal.tides import PERIODS
from modesplit.settings.documents.reading import with_value

NX, NY, NZ, DAY = 5, 4, 3, 86400.0
WALLS = {"x_boundary": "wall", "y_boundary": "wall"}
BAY = {
    "grid": {"nx": NX, "ny": NY, "nz": NZ},
    "domain": {"lx": 5e3, "ly": 4e3, "depth": 30, **WALLS, "open_edges": ["east", "south"]},
    "time": {"dt": 60, "end": "1 day"},
}
M2 = 2 * np.pi / PERIODS["M2"]


def outside(experiment):
    problem = problem_of(settings := resolve(BAY | experiment))
    geometry = problem.geometry
    start = starting_fields(settings, geometry, problem.setup)
    return Outside(settings, geometry, problem.setup, geometry.open_edges, start)


def notes(experiment):
    return "\n".join(plan(resolve(BAY | experiment)).notes)


def test_the_periods_follow_from_the_motions_of_the_moon_and_the_sun():
    month, year, perigee = 27.321582, 365.242199, 3231.50
    s, h, p = (1 / days for days in (month, year, perigee))
    # Doodson's multiples of the lunar day's frequency, and of s, h and p.
    numbers = {
        "M2": (2, 0, 0, 0), "S2": (2, 2, -2, 0), "N2": (2, -1, 0, 1), "K2": (2, 2, 0, 0),
        "K1": (1, 1, 0, 0), "O1": (1, -1, 0, 0), "P1": (1, 1, -2, 0), "Q1": (1, -2, 0, 1),
        "2N2": (2, -2, 0, 2), "MU2": (2, -2, 2, 0), "NU2": (2, -1, 2, -1), "L2": (2, 1, 0, -1),
        "T2": (2, 2, -3, 0), "J1": (1, 2, 0, -1), "OO1": (1, 3, 0, 0), "S1": (1, 1, -1, 0),
        "M3": (3, 0, 0, 0), "M4": (4, 0, 0, 0), "MN4": (4, -1, 0, 1), "MS4": (4, 2, -2, 0),
        "S4": (4, 4, -4, 0), "M6": (6, 0, 0, 0), "M8": (8, 0, 0, 0), "Mf": (0, 2, 0, 0),
        "MSf": (0, 2, -2, 0), "Mm": (0, 1, 0, -1), "Ssa": (0, 0, 2, 0), "Sa": (0, 0, 1, 0),
    }  # fmt: skip
    expected = {name: np.dot(own, [1 - s + h, s, h, p]) for name, own in numbers.items()}
    assert {name: DAY / own for name, own in PERIODS.items()} == pytest.approx(expected, abs=3e-7)


def test_a_uniform_tide_is_ramped_and_has_no_flow():
    tides = [{"period": "10 h", "amplitude": "20 cm", "phase": 30}, {"constituent": "m2"}]
    tides[1] |= {"amplitude": 0.1, "phase": "1 rad"}
    sea = outside({"tides": {"constituents": tides, "ramp": "2 h"}})
    for time, share in ((-60, 0), (0, 0), (3600, 0.5), (7200, 1), (5e4, 1)):
        full = 0.2 * np.cos(2 * np.pi * time / 36e3 - np.pi / 6) + 0.1 * np.cos(M2 * time - 1)
        for edge in sea.at(time).values():
            assert edge.eta == pytest.approx(share * full, abs=1e-14)
            assert not np.any([edge.normal, edge.along])


def test_the_short_forms_of_the_tides_give_one_run():
    one = {"constituent": "M2", "amplitude": 0.1}
    forms = [[one], one, {"constituents": [one]}]
    keys = {run_key(resolve(with_value(BAY | {"tides": f}, "tides.ramp", 0))) for f in forms}
    assert len(keys) == 1
    assert run_key(resolve(BAY | {"tides": [one]})) not in keys


@pytest.mark.parametrize(
    ("experiment", "message"),
    [
        ({"domain": WALLS, "tides": [{"period": 4e4, "amplitude": 1}]}, "tides: .* open edge"),
        ({"domain": WALLS, "boundaries": {"file": "a.nc"}}, "boundaries.file: .* open edge"),
        ({"tides": [{"constituent": "M2"}]}, "M2 needs an amplitude"),
        ({"tides": [{"constituent": "Z9", "amplitude": 1}]}, "not a known constituent"),
        ({"tides": [{"period": 4e4, "amplitud": 1}]}, "did you mean 'amplitude'"),
        ({"tides": [{"amplitude": 1}]}, "either a constituent"),
        ({"tides": {"file": "a.nc", "constituent": "M2", "amplitude": 1}}, "only the names"),
    ],
)
def test_a_mistake_in_the_settings_gets_one_message(experiment, message):
    with pytest.raises(modesplit.InputError, match=message) as refusal:
        resolve(BAY | experiment)
    assert len(str(refusal.value).splitlines()) == 1


def roms_boundaries(days=(10.0, 11.0, 12.0)):
    """Each value is its day, plus 0.1 × its place along the edge and 0.01 × its level."""
    data = xr.Dataset(coords={"bry_time": ("bry_time", [*days], {"units": "day"})})
    for edge, axis, cells in (("east", "eta", NY), ("south", "xi", NX)):
        for name, point in (("zeta", "rho"), ("ubar", "u"), ("vbar", "v")):
            size = cells + 2 - ((axis, point) in (("xi", "u"), ("eta", "v")))
            values = np.array(days)[:, None] + 0.1 * np.arange(size)
            data[f"{name}_{edge}"] = (("bry_time", f"{axis}_{point}"), values)
            layered = values[:, None] + 0.01 * np.arange(NZ)[:, None]
            name_of_layers = "temp" if point == "rho" else point
            data[f"{name_of_layers}_{edge}"] = (("bry_time", "s_rho", f"{axis}_{point}"), layered)
    return data


DATED = {"data": {"time_origin": "2000-01-01"}, "forcing": {"start": "2000-01-11 12:00"}}


@pytest.mark.parametrize(("staggering", "tangential"), [("C", 0.0), ("A", 0.05)])
def test_roms_boundary_files_are_read_inside_their_rim(staggering, tangential):
    grid = BAY["grid"] | {"staggering": staggering}
    sea = outside({"grid": grid, "boundaries": {"file": roms_boundaries()}, **DATED})
    for name, cells in (("east", NY), ("south", NX)):
        edge, along = sea.at(0.75 * DAY)[name], 11.25 + 0.1 * np.arange(cells)
        assert edge.eta == pytest.approx(along + 0.1)
        assert edge.normal == pytest.approx(along + 0.1)
        assert edge.along == pytest.approx(along + tangential)
        assert edge.tracers[0] == pytest.approx(along + 0.1 + np.array([[0.02], [0.01], [0]]))


def test_undated_boundary_files_start_at_the_time_of_the_starting_state():
    start = xr.Dataset(
        {"zeta": (("ocean_time", "eta_rho", "xi_rho"), np.zeros((1, NY + 2, NX + 2)))},
        {"ocean_time": ("ocean_time", [10.5 * DAY], {"units": "seconds"})},
    )
    sea = outside({"initial": {"file": start}, "boundaries": {"file": roms_boundaries()}})
    assert sea.at(0.0)["east"].eta[0] == pytest.approx(10.6)


def test_an_edge_that_was_never_written_keeps_the_start_and_says_so():
    data = roms_boundaries()
    for name in ("zeta_south", "vbar_south", "temp_south"):
        data[name][...] = 9.97e36
    experiment = {"boundaries": {"file": data}, **DATED}
    edge = outside(experiment).at(0.0)["south"]
    assert not np.any([edge.eta, edge.normal])
    assert edge.tracers == pytest.approx(resolve(BAY).physics.reference_temperature)
    assert "only missing values in zeta_south, temp_south, vbar_south" in notes(experiment)


def test_under_teos10_only_what_the_file_gave_is_converted():
    data = roms_boundaries()
    data["salt_east"] = (35 + 0 * data.temp_east).assign_attrs(units="psu")
    data["salt_south"] = (np.nan * data.temp_south).assign_attrs(units="psu")
    physics = {"equation_of_state": "teos10", "reference_salinity": 34}
    sea = outside({"physics": physics, "boundaries": {"file": data}, **DATED}).at(0.0)
    assert sea["east"].tracers[1] == pytest.approx(35.16504)  # TEOS-10's standard ocean.
    assert sea["south"].tracers[1] == pytest.approx(34)


def test_land_on_the_rim_takes_the_nearest_value():
    data = roms_boundaries()
    data["temp_east"][:, :, :2] = 0.0
    data["zeta_east"][:, :2] = 9.97e36
    edge = outside({"boundaries": {"file": data}, **DATED}).at(0.0)["east"]
    assert edge.eta == pytest.approx([10.7, 10.7, 10.8, 10.9])
    assert edge.tracers[0, -1] == pytest.approx([10.7, 10.7, 10.8, 10.9])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (roms_boundaries((10.0, 11.0)), "ends at time = 43200 s, before the run does"),
        (roms_boundaries().drop_vars("temp_south"), "lacks temp_south, but .* opens the south"),
        (roms_boundaries().isel(eta_rho=slice(3)), "zeta_east: has 3 points along the edge"),
        (roms_boundaries() * np.nan, "nothing for the edges"),
        (roms_boundaries().where(lambda data: data.bry_time != 11), "a record or a level with"),
    ],
)
def test_boundary_data_that_falls_short_gets_one_message(data, message):
    with pytest.raises(modesplit.InputError, match=f"boundaries.file.*{message}") as refusal:
        notes({"boundaries": {"file": data}, **DATED})
    assert len(str(refusal.value).splitlines()) == 1


def test_what_a_boundary_file_holds_in_vain_or_lacks_is_told():
    data = roms_boundaries().rename(temp_east="oxygen_east", temp_south="oxygen_south")
    told = notes({"boundaries": {"file": data}, **DATED})
    assert "not read: oxygen_east, oxygen_south" in told
    assert "has no temperature" in told


def metres(name, values):
    return name, np.array(values, float), {"units": "m"}


PLANE = {"x": metres("x", np.arange(-2e3, 8e3, 1e3)), "y": metres("y", np.arange(-2e3, 7e3, 1e3))}


@pytest.mark.parametrize("staggering", "AC")
def test_fields_on_another_grid_are_brought_to_the_edges(staggering):
    hours = ("time", [0.0, 48.0], {"units": "hours since 2001-01-01"})
    data = xr.Dataset(coords={**PLANE, "depth": metres("depth", [0, 40]), "time": hours})
    data["zos"] = (data.time / 100 + data.y / 1e4 + data.x / 1e5).assign_attrs(units="m")
    data["thetao"] = (290 - data.depth / 10 + data.zos).assign_attrs(units="K")
    data["uo"] = (data.depth + 0 * data.zos).assign_attrs(units="cm s-1")
    grid = BAY["grid"] | {"staggering": staggering}
    edge = outside({"grid": grid, "boundaries": {"file": data}}).at(6 * 3600.0)["east"]
    along, depths = 0.06 + (np.arange(NY) + 0.5) / 10, np.array([[5], [15], [25]])
    assert edge.eta == pytest.approx(along + 0.05)
    assert edge.tracers[0] == pytest.approx(16.85 - depths / 10 + along + 0.045)
    assert edge.velocity[0] == pytest.approx(depths / 100 + 0 * along)
    assert edge.normal == pytest.approx(0.15)


def roms_tides():
    def uniform(values, units):
        planes = np.multiply.outer(values, np.ones((NY + 2, NX + 2)))
        return ("tide_period", "eta_rho", "xi_rho"), planes, {"units": units}

    fields = {
        "tide_Eamp": uniform([0.3, 0.5], "meter"),
        "tide_Ephase": uniform([10, -100], "degrees, time of maximum elevation"),
        "tide_Cmax": uniform([0.2, 0.4], "meter second-1"),
        "tide_Cmin": uniform([0.1, -0.1], "meter second-1"),
        "tide_Cangle": uniform([20, 130], "degrees between semi-major axis and East"),
        "tide_Cphase": uniform([200, 70], "degrees"),
        "zero_phase_date": 20000110.25,
    }
    return xr.Dataset(fields, {"tide_period": ("tide_period", [24, 12.42], {"units": "hours"})})


def test_roms_tide_files_give_ellipses_on_a_turned_grid_from_their_own_date():
    turn, (j, i) = np.radians(35), np.mgrid[:NY, :NX]
    centres = 1e3 * (i + 1j * j) * np.exp(1j * turn)
    parts = {"x": centres.real, "y": centres.imag}
    grid = xr.Dataset({name: (("j", "i"), own, {"units": "m"}) for name, own in parts.items()})
    experiment = {
        "grid": {"file": grid, "nz": NZ},
        "domain": {"depth": 30, "open_edges": ["east"]},
        "tides": {"file": roms_tides(), "ramp": 0},
    }
    edge = outside(experiment | DATED).at(5000.0)["east"]
    clock = 2 * np.pi * (5000 + 1.25 * DAY) / (3600 * np.array([24, 12.42]))
    tilt, angle = np.radians([20, 130]) - turn, clock - np.radians([200, 70])
    major, minor = np.array([0.2, 0.4]) * np.cos(angle), np.array([0.1, -0.1]) * np.sin(angle)
    assert edge.eta == pytest.approx([0.3, 0.5] @ np.cos(clock - np.radians([10, -100])))
    assert edge.normal == pytest.approx(major @ np.cos(tilt) - minor @ np.sin(tilt))
    assert edge.along == pytest.approx(major @ np.sin(tilt) + minor @ np.cos(tilt))


def test_a_dated_tide_needs_the_date_of_the_run():
    with pytest.raises(modesplit.InputError, match=r"refer to 2000-01-10.*forcing\.start"):
        notes({"tides": {"file": roms_tides()}})


def test_a_plain_tide_file_is_interpolated_across_the_jump_of_its_phase():
    data = xr.Dataset(coords={**PLANE, "constituent": ["k1", "m2"]})
    tide = xr.DataArray([0.2, 1.0], dims="constituent") * (
        1 + 1j * (data.y - 1e3) / 1e4 + 0 * data.x
    )
    data["amplitude"] = (100 * abs(tide)).assign_attrs(units="cm")
    data["phase"] = (tide.dims, np.angle(tide, deg=True) % 360, {"units": "degrees"})
    experiment = {"tides": {"file": data, "constituents": ["M2"], "ramp": 0}}
    imaginary = (np.arange(NY) - 0.5) / 10
    expected = np.cos(M2 * 9000) + imaginary * np.sin(M2 * 9000)
    assert outside(experiment).at(9000.0)["east"].eta == pytest.approx(expected)
    assert "not read: K1" in notes(experiment)
