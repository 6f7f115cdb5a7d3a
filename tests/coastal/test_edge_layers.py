"""The shear and the tracers at open edges, under each of the boundaries' methods."""

import numpy as np
import pytest
import xarray as xr

import modesplit

pytestmark = pytest.mark.slow

METHODS = ["radiation", "clamped", "relaxation"]
SCHEMES = ["roms", "croco", "nemo_leapfrog", "nemo_rk3", "mitgcm", "mom6", "oceananigans"]
EDGES = ["west", "east", "south", "north"]
LAYERS, PLANE, SIZE, DEPTH = ("z", "y", "x"), ("y", "x"), 2e3, 20.0
WALLS = {"x_boundary": "wall", "y_boundary": "wall"}


def run(start, edges=EDGES, **sections):
    """A sea of cells 2 km wide, from a start that is also its outside."""
    nz, ny, nx = start["temperature"].shape
    settings = {
        "grid": {"nx": nx, "ny": ny, "nz": nz},
        "domain": {"lx": SIZE * nx, "ly": SIZE * ny, "depth": DEPTH, "open_edges": edges} | WALLS,
        "initial": {"file": as_dataset(start)},
        "physics": {"passive_tracers": ["dye"] * ("dye" in start)},
        "time": {"dt": 100, "end": 600},
    }
    settings |= {name: settings.get(name, {}) | own for name, own in sections.items()}
    settings["output"] = {"variables": list({"eta", "u", "v", *start})} | settings.get("output", {})
    history = modesplit.run(settings)
    assert (history.status, history.warning) == ("ok", "")
    return history


def as_dataset(fields):
    return xr.Dataset({name: (LAYERS[-own.ndim :], own) for name, own in fields.items()})


def rough_sea():
    """A flow in all directions over a rough bottom, with an island on the western edge."""
    random, shape = np.random.default_rng(3), (3, 4, 5)
    depth = random.uniform(9, DEPTH, shape[1:])
    depth[1, 0] = 0
    start = {name: random.uniform(-0.3, 0.3, shape) for name in "uv"}
    start["eta"], start["dye"] = random.uniform(-0.1, 0.1, shape[1:]), np.full(shape, 3.0)
    start["temperature"] = np.linspace(20, 10, 3)[:, None, None] + random.uniform(-2, 2, shape)
    start["salinity"] = random.uniform(34, 35, shape)
    return start, {"bathymetry": as_dataset({"depth": depth})}


def assert_budgets_close(**sections):
    start, domain = rough_sea()
    physics = {"f0": 1e-4, "horizontal_diffusivity": 50} | sections.pop("physics", {})
    history = run(start, domain=domain, physics=physics, **sections)
    assert abs(history.heat_supplied[-1]) > 1e-5 * history.heat_content[0]
    for name in ("volume_drift", "heat_drift", "salt_drift"):
        assert abs(history[name]) < 1e-12, name
    if "freshwater_flux" not in sections.get("forcing", {}):  # Rain dilutes the dye.
        assert abs(history.dye[-1] - 3).max() < 1e-12


@pytest.mark.filterwarnings("ignore:.*no effect")
@pytest.mark.parametrize(
    ("method", "staggering"), [("radiation", "A"), ("clamped", "C"), ("relaxation", "C")]
)
def test_the_budgets_close_and_a_uniform_dye_stays_uniform(method, staggering):
    assert_budgets_close(boundaries={"method": method}, grid={"staggering": staggering})


@pytest.mark.verify
@pytest.mark.filterwarnings("ignore:.*no effect")
@pytest.mark.parametrize("staggering", "AC")
@pytest.mark.parametrize("method", ["radiation", "relaxation"])
@pytest.mark.parametrize(
    "sections",
    [
        *({"time": {"scheme": scheme}} for scheme in SCHEMES),
        {"time": {"stepper": "rk4", "lateral_mixing": "last_stage"}},
        {"time": {"stepper": "ab3"}, "physics": {"linear": True}},
        {"time": {"stepper": "leapfrog", "filter": "hora"}},
        {"time": {"stepper": "lf_am3", "shuman": True}},
        {"physics": {"diffuse_along": "level_surfaces"}, "time": {"scheme": "mom6"}},
        {"advection": {"vertical": "adaptive_implicit"}, "time": {"stepper": "rk3"}},
        {"forcing": {"tau_x": 0.1, "heat_flux": 200, "freshwater_flux": 1e-6}},
        {"time": {"stepper": "rk3", "dt": 20}, "free_surface": {"method": "explicit"}},
    ],
    ids=str,
)
def test_the_budgets_close_under_every_scheme(sections, method, staggering):
    assert_budgets_close(boundaries={"method": method}, grid={"staggering": staggering}, **sections)


@pytest.mark.parametrize("staggering", "AC")
@pytest.mark.parametrize("method", METHODS)
def test_a_current_in_thermal_wind_balance_passes_through(method, staggering):
    """f ∂u/∂z = −∂b/∂y, and at the surface f u = −(g − b) ∂η/∂y, which is zero here."""
    f, gradient, per_kelvin = 1e-4, 1e-5, 10 * 2e-4
    z = -DEPTH * (np.arange(4)[:, None, None] + 0.5) / 4 + np.zeros((4, 5, 4))
    y = SIZE * (np.arange(5)[:, None] + 0.5)
    start = {"temperature": 15 + 0.2 * z + gradient * y, "u": -per_kelvin * gradient * z / f}
    physics = {"f0": f, "gravity": 10, "thermal_expansion": 2e-4}
    sections = {"physics": physics, "grid": {"staggering": staggering}}
    history = run(start, ["west", "east"], boundaries={"method": method}, **sections)
    np.testing.assert_allclose(history.u[-1], history.u[0], atol=1e-13)
    np.testing.assert_allclose(history.temperature[-1], start["temperature"], atol=1e-12)


@pytest.mark.parametrize("staggering", "AC")
@pytest.mark.parametrize("method", METHODS)
def test_a_stratified_sea_stays_at_rest_over_steps(method, staggering):
    depth = DEPTH / 4 * np.random.default_rng(1).integers(1, 5, (4, 5))
    start = {"temperature": np.array([20.0, 19, 12, 11])[:, None, None] + np.zeros((4, 4, 5))}
    history = run(
        start,
        domain={"bathymetry": as_dataset({"depth": depth})},
        grid={"staggering": staggering},
        boundaries={"method": method},
    )
    assert max(abs(history.u).max(), abs(history.v).max()) < 1e-14


def dyed_current(downstream):
    """A current of 1 m/s along 12 cells, with dye in the first and the last, and so outside."""
    shape = (1, 1, 12) if downstream in ("west", "east") else (1, 12, 1)
    flow = np.full(shape, 1.0 if downstream in ("east", "north") else -1.0)
    dye = np.array([1.0, *[0] * 10, 5])[:: int(flow.flat[0])].reshape(shape)
    name, edges = ("u", EDGES[:2]) if shape[1] == 1 else ("v", EDGES[2:])
    return {"temperature": np.full(shape, 10.0), name: flow, "dye": dye}, edges


@pytest.mark.parametrize("staggering", "AC")
@pytest.mark.parametrize("downstream", ["east", "south"])
def test_water_brings_the_dye_of_the_outside_and_takes_its_own_away(downstream, staggering):
    history = run(
        *dyed_current(downstream),
        grid={"staggering": staggering},
        advection={"tracer": "superbee"},
        time={"stepper": "rk3", "dt": 800, "end": 48000},
        output={"interval": 800},
    )
    assert history.dye.min() > -1e-14
    assert history.dye.max() <= 5
    np.testing.assert_allclose(history.dye[-1], 1, atol=1e-3)


@pytest.mark.parametrize("method", ["clamped", "relaxation"])
def test_a_held_edge_diffuses_to_the_straight_line_between_the_outsides(method):
    """The outsides stand half a cell beyond the edges. A slow zone adds nothing."""
    start = {"temperature": np.full((1, 1, 4), 10.0), "dye": np.array([[[0.0, 0, 0, 5]]])}
    boundaries = {"method": method} | ({"relaxation_time": 1e30} if method != "clamped" else {})
    history = run(
        start,
        EDGES[:2],
        physics={"horizontal_diffusivity": 0.5 * SIZE**2 / 100},
        time={"stepper": "rk3", "end": 6000},
        boundaries=boundaries,
    )
    np.testing.assert_allclose(history.dye[-1, 0, 0], [1, 2, 3, 4], atol=1e-4)


def test_the_shear_is_nudged_at_one_rate_where_water_enters_and_another_where_it_leaves():
    """Without stratification or advection nothing radiates, and s = S (1 − exp(−t / τ))."""
    shape, shear = (2, 1, 4), np.array([0.1, -0.1])[:, None, None]
    start = {"temperature": np.full(shape, 10.0), "u": np.full(shape, 0.5)}
    outside = as_dataset(start | {"u": start["u"] + shear})
    boundaries = {"file": outside, "inflow_time": "10 min", "outflow_time": "1 h"}
    history = run(start, EDGES[:2], boundaries=boundaries, physics={"linear": True})
    wanted = 0.1 * (1 - np.exp([-1, -1 / 6]))
    np.testing.assert_allclose(history.u[-1, 0, 0, [0, -1]] - 0.5, wanted, rtol=0.02)


def test_the_zone_follows_a_warming_outside_at_a_rate_that_falls_away_from_the_edge():
    """If the outside warms as a t, then a cell warms by a (t − (1 − exp(−r t)) / r)."""
    start = {"temperature": np.full((1, 1, 6), 10.0)}
    records = [as_dataset({"temperature": start["temperature"] + rise}) for rise in (0, 6)]
    outside = xr.concat(records, "time").assign_coords(time=[0.0, 600.0])
    zone = {"method": "relaxation", "relaxation_width": "8 km", "relaxation_time": "10 min"}
    history = run(
        start,
        ["east"],
        boundaries=zone | {"file": outside},
        physics={"thermal_expansion": 0},
        time={"stepper": "rk4"},
    )
    decay = np.square(np.array([1, 3, 5, 7]) / 8)
    wanted = [0, 0, *6 * (1 - (1 - np.exp(-decay)) / decay)]
    np.testing.assert_allclose(history.temperature[-1, 0, 0] - 10, wanted, atol=1e-4)


def test_the_mixing_is_not_measured_where_water_crosses_the_edges():
    start, domain = rough_sea()
    assert run(start, domain=domain, statistics={"start": 0}).spurious_diffusivity.isnull()


def energy_left(method, staggering, **sections):
    settings = {"case": "radiating_internal_hump", "grid": {"staggering": staggering}}
    energy = modesplit.run(settings | {"boundaries": {"method": method}} | sections).energy
    return float(energy[-1] / energy[0])


@pytest.mark.parametrize("staggering", "AC")
def test_an_internal_hump_leaves_unless_the_edge_is_clamped(staggering):
    assert energy_left("radiation", staggering) < 0.05
    assert energy_left("relaxation", staggering) < 0.05
    assert energy_left("clamped", staggering) > 0.9


@pytest.mark.verify
@pytest.mark.parametrize("staggering", "AC")
@pytest.mark.parametrize("scheme", SCHEMES)
def test_an_internal_hump_leaves_under_every_scheme(scheme, staggering):
    time, physics = {"scheme": scheme, "dt": 600}, {"linear": False}
    assert energy_left("radiation", staggering, time=time, physics=physics) < 0.05


@pytest.mark.verify
@pytest.mark.parametrize("staggering", "AC")
def test_a_balanced_eddy_gains_no_energy_from_radiating_edges(staggering):
    """The equations are linear and the outside is all but at rest, so energy can only leave."""
    random, (y, x) = np.random.default_rng(0), np.mgrid[:14, :16]
    noise = 0.02 * random.normal(size=(5, 14, 16)) * ((x % 15 > 0) & (y % 13 > 0))
    eddy = np.exp(-((x - 6) ** 2 + (y - 7) ** 2) / 6)
    energy = run(
        {"temperature": np.linspace(20, 10, 5)[:, None, None] + eddy + noise},
        grid={"staggering": staggering},
        domain={"lx": 64e3, "ly": 56e3, "depth": 200},
        physics={"f0": 1e-4, "linear": True},
        time={"stepper": "rk3", "dt": 2880, "end": "30 days"},
        output={"interval": "5 days"},
    ).kinetic_energy
    assert energy[-1] < 1.1 * energy[1]


def test_a_zone_that_holds_no_cell_is_refused():
    boundaries = {"method": "relaxation", "relaxation_width": "0.9 km"}
    with pytest.raises(modesplit.InputError, match="relaxation_width: the zone holds no cell"):
        run(*dyed_current("east"), boundaries=boundaries)
