"""Surface fluxes, restoring and drag: their exact effects, their budgets, and bad files."""

import numpy as np
import pytest

import modesplit
from modesplit.configuration.experiment import load
from modesplit.runs.execution import run_to_file
from modesplit.runs.planning import refined_settings

STEPPERS = [
    *({"stepper": name} for name in ("euler", "ab2", "ab3", "lf_am3", "rk2", "rk3", "rk4")),
    *({"filter": name} for name in ("none", "ra", "raw", "hora")),
]
CELL = {"grid": {"nx": 1, "ny": 1, "nz": 1}, "domain": {"lx": 1e3, "ly": 1e3, "depth": 10}}
IN_TIME = ("time", "y", "x")


@pytest.mark.parametrize(
    "scheme",
    [
        *(
            {"free_surface": {"averaging": averaging, "substeps": substeps}}
            for averaging in ("power_law", "cosine", "boxcar", "none")
            for substeps in (1, 2, 7, 30)
        ),
        *({"free_surface": {"method": name}} for name in ("explicit", "semi_implicit")),
        *({"time": time} for time in STEPPERS),
    ],
    ids=str,
)
def test_fresh_water_raises_the_surface_exactly(scheme):
    time = {"dt": 10, "end": 60} | scheme.get("time", {})
    settings = {"forcing": {"freshwater_flux": 0.01}, "physics": {"salinity": True}, "time": time}
    history = modesplit.run(CELL | scheme | settings | {"output": {"interval": 10}}).squeeze()
    np.testing.assert_allclose(np.diff(history.eta), 0.1, rtol=1e-13)
    np.testing.assert_allclose(history.salinity, 35 * 10 / (10 + history.eta), rtol=1e-13)
    np.testing.assert_allclose(history.temperature, 10, rtol=1e-13)


def test_rain_on_a_basin_drives_no_flow(staggering):
    grid = {"nx": 4, "ny": 3, "nz": 3, "staggering": staggering}
    history = modesplit.run({"grid": grid, "forcing": {"freshwater_flux": 1e-5}})
    np.testing.assert_allclose(history.eta[-1], 0.864)
    assert abs(history.u).max() == 0


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize(
    "time", [*STEPPERS, {"coupling": "impulse"}, {"physics_interval": 170}], ids=str
)
def test_budgets_close_under_every_forcing(rough, write, staggering, time, linear):
    random = np.random.default_rng(4)
    sizes = {"tau_x": 0.1, "tau_y": 0.1, "heat_flux": 500, "freshwater_flux": 1e-4}
    fluxes = {
        name: (IN_TIME, size * random.uniform(-1, 2, (4, 7, 9))) for name, size in sizes.items()
    }
    file = write(time=("time", [0, 200, 330, 600]), target_salinity=np.full((7, 9), 30.0), **fluxes)
    history = modesplit.run(
        rough(
            staggering,
            fields={"salinity": np.linspace(33, 36, 9)},
            domain={"bathymetry": write(depth=random.uniform(-5, 30, (7, 9)).clip(0) * 5)},
            physics={"linear": linear, "convective_diffusivity": 0.1},
            forcing={"file": file, "restoring_time": 1e4, "sponge_width": 6e3, "sponge_time": 2e3},
            time=time | {"dt": 20, "end": 600},
        )
    )
    assert history.status == "ok"
    for name, content in (("volume", "volume"), ("heat", "heat_content"), ("salt", "salt_content")):
        assert abs(history[f"{name}_supplied"][-1]) > 1e-5 * history[content][0]
        assert abs(history[f"{name}_drift"]) < 1e-12


@pytest.mark.parametrize(
    "time", [{"filter": "ra"}, {"filter": "raw"}, {"filter": "hora"}, {"stepper": "rk3"}]
)
def test_the_ocean_gains_the_integral_of_fluxes_interpolated_in_time(rough, write, time):
    hours, values = [0, 0.5, 1, 2], np.array([0, 3.0, -1, 2])
    series = values[:, None, None] + np.zeros((7, 9))
    fluxes = {
        "heat_flux": (IN_TIME, 100 * series),
        "time": ("time", hours, {"units": "hours since 2000-01-01"}),
    }
    integral, area = np.trapezoid(values, hours) * 3600, 18e3 * 21e3
    time = time | {"dt": 100, "end": 7200}
    heat = modesplit.run(rough(forcing={"file": write(**fluxes)}, time=time)).heat_content
    assert heat[-1] - heat[0] == pytest.approx(100 * integral * area, rel=1e-9)
    fluxes = {"freshwater_flux": (IN_TIME, 1e-5 * series), "time": fluxes["time"]}
    run = modesplit.run(
        rough(fields={"temperature": 7.0}, forcing={"file": write(**fluxes)}, time=time)
    )
    assert run.volume[-1] - run.volume[0] == pytest.approx(1e-5 * integral * area, rel=1e-9)
    np.testing.assert_allclose(run.temperature, 7, rtol=1e-12)


@pytest.mark.parametrize(
    ("drag", "bottom"), [({"linear_drag": 1e-3}, 0.1), ({"bottom_drag": 2.5e-3}, 0.2)]
)
@pytest.mark.parametrize("time", [{}, {"stepper": "ab3", "stiff": "crank_nicolson"}], ids=str)
def test_wind_against_drag_gives_couette_flow(staggering, drag, bottom, time):
    """The stress 0.1 N/m² is the same at every depth, and at 53° to the x axis."""
    history = modesplit.run(
        {
            "grid": {"nx": 2, "ny": 2, "nz": 5, "staggering": staggering},
            "domain": {"depth": 10},
            "physics": {"vertical_viscosity": 0.01, **drag},
            "forcing": {"tau_x": 0.06, "tau_y": 0.08},
            "time": time | {"dt": 600, "end": 6e5},
        }
    )
    speed = bottom + 1e-4 / 0.01 * (history.z.values + 9)
    np.testing.assert_allclose(history.u[-1, :, 0, 0], 0.6 * speed, rtol=1e-9)
    np.testing.assert_allclose(history.v[-1, :, 0, 0], 0.8 * speed, rtol=1e-9)


def test_drag_acts_on_each_columns_own_bottom_cell(rough, write, staggering):
    still = {"eta": 0.0, "u": 1.0, "v": 0.0, "temperature": 10.0}
    depth = np.array([20, 7, 15.0])[:, None] + np.zeros(2)
    run = rough(
        staggering, (2, 3, 4), still, domain={"bathymetry": write(depth=depth)}, time={"end": 100}
    )
    u = modesplit.run(run | {"physics": {"linear_drag": 0.01, "linear": True}}).u[-1, :, :, 0]
    np.testing.assert_allclose(u.T, [[1, 1, 1, 1 / 1.2], [1, 1 / 1.5, 0, 0], [1, 1, 1 / 1.2, 0]])


def test_wind_work_becomes_kinetic_energy():
    history = modesplit.run(CELL | {"forcing": {"tau_x": 0.1}, "time": {"stepper": "rk2"}})
    speed = 1e-4 * 86400 / 10
    assert history.wind_work[-1] == pytest.approx(1000 * 1e7 * speed**2 / 2)
    assert abs(history.energy_drift) < 1e-12


def test_restoring_and_sponges_relax_at_their_rates(write, staggering):
    targets = {"target_temperature": np.full((8, 2), 12.0), "restoring_rate": np.full((8, 2), 1e-5)}
    history = modesplit.run(
        {
            "grid": {"nx": 2, "ny": 8, "nz": 2, "staggering": staggering},
            "domain": {"ly": 8e3, "y_boundary": "wall"},
            "physics": {"thermal_expansion": 0},
            "forcing": {
                "file": write(**targets),
                "restoring_time": 2e4,
                "sponge_width": 2e3,
                "sponge_time": 1e4,
                "sponge_edges": ["north"],
            },
            "time": {"stepper": "rk4", "dt": 100, "end": 1e4},
        }
    )
    sponge = np.array([0, 0, 0, 0, 0, 0, 1 / 16, 9 / 16]) / 1e4
    rates = 1e-5 + np.array([[5e-5], [0]]) + sponge
    np.testing.assert_allclose(history.temperature[-1, :, :, 0], 12 - 2 * np.exp(-rates * 1e4))


def test_convection_mixes_what_is_unstable_and_nothing_else(write):
    column = np.array([5.0, 11, 4, 2])[:, None, None]
    history = modesplit.run(
        CELL
        | {
            "grid": {"nx": 1, "ny": 1, "nz": 4},
            "physics": {"convective_diffusivity": 1},
            "initial": {"file": write(temperature=column)},
            "time": {"stepper": "euler"},
        }
    )
    np.testing.assert_allclose(history.temperature[-1].squeeze(), [8, 8, 4, 2])


def with_value(shape, index, value):
    values = np.ones(shape)
    values[index] = value
    return values


@pytest.mark.parametrize(
    ("key", "fields", "message"),
    [
        ("domain.bathymetry", {"depth": np.zeros((7, 9))}, "depth: is 0 or land everywhere"),
        ("domain.bathymetry", {"depth": np.ones((9, 7))}, "depth: has 9 points along y"),
        (
            "domain.bathymetry",
            {"depth": with_value((7, 9), (2, 1), -3)},
            r"depth: is -3 at x = 3000 m, y = 7500",
        ),
        (
            "domain.bathymetry",
            {"depth": with_value((7, 9), (2, 1), np.inf)},
            "depth: has infinite values",
        ),
        ("domain.bathymetry", {"bottom": np.ones((7, 9))}, "holds none of depth"),
        (
            "initial.file",
            {"salinity": with_value((4, 7, 9), (1, 2, 1), np.nan)},
            "salinity: is nan at z = -7.5",
        ),
        ("forcing.file", {"tau_x": with_value((7, 9), (0, 0), 9.97e36)}, r"tau_x: is 9.97e\+36"),
        ("forcing.file", {"tau_x": np.ones((7, 8))}, "tau_x: has 8 points along x"),
        (
            "forcing.file",
            {"time": ("time", [0, 5000]), "tau_x": (IN_TIME, np.ones((2, 7, 9)))},
            "tau_x: ends at time = 5000 s, before the run does",
        ),
        (
            "forcing.file",
            {"time": ("time", [10, 7000]), "tau_x": (IN_TIME, np.ones((2, 7, 9)))},
            "tau_x: begins at time = 10 s",
        ),
        (
            "forcing.file",
            {
                "time": ("time", [0, 7000]),
                "heat_flux": (IN_TIME, with_value((2, 7, 9), (1, 0, 0), np.inf)),
            },
            "heat_flux: is inf at time = 7000",
        ),
    ],
)
def test_bad_files_are_refused_by_file_variable_and_place(rough, write, key, fields, message):
    section, name = key.split(".")
    path = write(**fields)
    with pytest.raises(modesplit.InputError, match=message) as refusal:
        modesplit.run(rough(**{section: {name: path}}))
    assert f"{path} ({key})" in str(refusal.value)


def test_missing_values_on_land_are_ignored_so_a_run_starts_from_its_own_output(
    rough, write, tmp_path
):
    settings = rough(
        domain={"bathymetry": write(depth=with_value((7, 9), (3, 3), 0) * 20)}, time={"end": 200}
    )
    first = modesplit.run(settings)
    first.to_netcdf(tmp_path / "member.nc")
    second = modesplit.run(settings | {"initial": {"file": str(tmp_path / "member.nc")}})
    for name in ("eta", "u", "temperature"):
        np.testing.assert_array_equal(second[name][0], first[name][-1])


def test_what_an_action_adds_is_neither_a_blow_up_nor_a_drift_to_fix():
    def stir(_time, _span, _fields):
        return {"u": 0.1, "temperature": 0.5}

    time = {"dt": 100, "end": 1000, "mass_fixer": True}
    history = modesplit.run(CELL | {"time": time}, actions=[modesplit.Action(stir, 250)])
    assert history.status == "ok"
    assert [history.u[-1].item(), history.temperature[-1].item()] == pytest.approx([0.4, 12])


def test_forcing_that_could_do_nothing_is_refused(write):
    with pytest.raises(modesplit.InputError, match="target_temperature: nothing restores"):
        modesplit.run(CELL | {"forcing": {"file": write(target_temperature=np.ones((1, 1)))}})
    with pytest.raises(modesplit.InputError, match="the sponge holds no cell"):
        modesplit.run(CELL | {"forcing": {"sponge_width": 1e4}})


def test_a_target_salinity_brings_salinity_with_it(write):
    forcing = {"file": write(target_salinity=np.full((1, 1), 30.0)), "restoring_time": 3600}
    assert modesplit.run(CELL | {"forcing": forcing}).salinity[-1].item() == pytest.approx(30)


def test_a_run_never_overwrites_its_input_and_cannot_refine_it(write):
    path = write(depth=np.ones((1, 1)))
    settings = load(CELL | {"domain": {"bathymetry": path}})
    with pytest.raises(modesplit.InputError, match=r"is the run's own domain\.bathymetry"):
        run_to_file(settings, path)
    with pytest.raises(modesplit.InputError, match=r"reference\.refine"):
        refined_settings(settings, 2)
