"""The surface and the depth-mean flow at open edges, against theory and their own invariants."""

import math

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.errors import InputError

M2 = 360 * 3600 / 28.9841042
EDGES = ["west", "east", "south", "north"]
SUBSTEPPERS = ["forward_backward", "ab3_am4", "leapfrog", "predictor_corrector"]
SCHEMES = ["roms", "croco", "nemo_leapfrog", "nemo_rk3", "mitgcm", "mom6", "oceananigans"]
SURFACES = {
    **{name: {"free_surface": {"substepper": name}} for name in SUBSTEPPERS},
    "semi_implicit": {"free_surface": {"method": "semi_implicit", "theta": 0.5}},
    "explicit": {"free_surface": {"method": "explicit"}, "time": {"stepper": "rk3", "dt": 60}},
}
on_both_grids = pytest.mark.parametrize("staggering", ["A", "C"])


def run(*documents, **options):
    """Run the documents' sections, of which the later ones add to the earlier."""
    settings = {}
    for document in documents:
        for name, value in document.items():
            settings[name] = settings.get(name, {}) | value if isinstance(value, dict) else value
    history = modesplit.run(settings, **{"threads": 1} | options)
    assert history.status == "ok"
    return history


def on(staggering, case=None, **grid):
    return {"grid": {"staggering": staggering, **grid}} | ({"case": case} if case else {})


def harmonic(eta):
    """The complex amplitude Z of Re(Z exp(-iωt)), by least squares."""
    angle = 2 * np.pi * eta.time.values / M2
    (real, imaginary), *_ = np.linalg.lstsq(np.c_[np.cos(angle), np.sin(angle)], eta.values)
    return real + 1j * imaginary


@pytest.fixture
def bay(tmp_path):
    """A rotating sea with islands, four open edges, and a random surface inside its rim."""
    random = np.random.default_rng(3)
    depth = random.uniform(10, 30, (7, 9))
    depth[0, 3] = depth[2, 0] = depth[3, 4] = depth[-1, -1] = depth[4, -2] = 0
    eta = np.pad(random.uniform(-0.1, 0.1, (5, 7)), 1)
    xr.Dataset({"depth": (("y", "x"), depth)}).to_netcdf(tmp_path / "depth.nc")
    xr.Dataset({"eta": (("y", "x"), eta)}).to_netcdf(tmp_path / "start.nc")
    walls = {"x_boundary": "wall", "y_boundary": "wall", "open_edges": EDGES}
    return {
        "grid": {"nx": 9, "ny": 7, "nz": 2},
        "domain": {"lx": 18e3, "ly": 21e3, "bathymetry": str(tmp_path / "depth.nc"), **walls},
        "physics": {"f0": 1e-4},
        "initial": {"file": str(tmp_path / "start.nc")},
        "time": {"dt": 200, "end": 4000},
    }


TIDE = {"tides": {"constituents": [{"period": 6000, "amplitude": 0.5}], "ramp": 2000}}


@on_both_grids
def test_a_hump_leaves_through_open_ends_and_returns_from_clamped_ones(staggering):
    left = {}
    for method in ("radiation", "clamped"):
        energy = run(
            on(staggering, "radiating_hump", ny=1), {"boundaries": {"method": method}}
        ).energy
        left[method] = float(energy[-1] / energy[0])
    assert left["radiation"] < 0.01
    assert left["clamped"] > 0.95


@pytest.mark.slow
@on_both_grids
@pytest.mark.parametrize("surface", SURFACES)
def test_every_surface_lets_the_hump_out(staggering, surface):
    energy = run(on(staggering, "radiating_hump", ny=1), SURFACES[surface]).energy
    assert energy[-1] < 0.01 * energy[0]


@on_both_grids
def test_a_tide_with_no_flow_gives_a_channels_head_its_amplitude_and_the_lag_kl(staggering):
    """The sea starts at rest, so the answer owes nothing to the case's own solution."""
    tide = {"constituent": "M2", "amplitude": 0.1, "phase": 40}
    history = run(
        on(staggering, "tidal_channel", ny=1),
        {"tides": {"constituents": [tide], "ramp": M2}, "output": {"interval": 3600}},
    )
    assert not history.eta[0].any()
    mouth, head = harmonic(history.eta.sel(time=slice(1.5 * M2, None))[:, 0, [0, -1]])
    turn = 2 * math.pi / M2 * 100e3 / math.sqrt(9.81 * 20)
    assert abs(head / mouth) == pytest.approx(1.860, rel=0.02)
    assert abs(head) == pytest.approx(0.1, rel=0.005)
    assert np.degrees(np.angle(head)) == pytest.approx(40 + math.degrees(turn), abs=0.3)


@pytest.mark.slow
@on_both_grids
@pytest.mark.parametrize("method", ["radiation", "clamped"])
def test_the_tide_in_a_channel_converges_at_second_order(staggering, method):
    """The A grid's ghost starts as a copy of its cell, whose ripple must leave first."""
    errors = []
    for cells in (10, 20):
        history = run(
            on(staggering, "tidal_channel", nx=cells, ny=1),
            {"boundaries": {"method": method}, "free_surface": {"averaging": "none"}},
            {"time": {"stepper": "rk3", "dt": 12000 / cells, "end": 48000}},
            {"output": {"interval": 2400}},
        )
        history = history.sel(time=slice(36000, None))
        wavenumber = 2 * math.pi / M2 / math.sqrt(9.81 * 20)
        turn, angle = wavenumber * 100e3, 2 * np.pi * history.time / M2
        head = np.cos(angle) / math.cos(turn) if method == "clamped" else np.cos(angle - turn)
        errors.append(abs(history.eta - 0.1 * head * np.cos(wavenumber * history.x - turn)).max())
    assert math.log2(errors[0] / errors[1]) > 1.8


@pytest.mark.slow
@on_both_grids
def test_a_kelvin_tide_passes_through(staggering):
    history = run(on(staggering, "kelvin_tide"), {"output": {"interval": 7200}})
    speed, frequency = math.sqrt(9.81 * 100), 2 * math.pi / M2
    exact = np.exp(-history.y / 313e3) * np.cos(frequency * (history.x / speed - history.time))
    assert abs(history.eta - exact).max() < 0.05


@pytest.mark.verify
@on_both_grids
@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize("method", ["radiation", "clamped"])
def test_noise_does_not_grow_at_the_automatic_substep(bay, staggering, surface, method):
    sections = {"boundaries": {"method": method}, "physics": {"linear": True}}
    long = {"time": {"stepper": "rk3", "dt": 1000, "end": 2e5}}
    energy = run(bay, on(staggering, nz=1), sections, long, SURFACES[surface]).energy
    assert energy[-1] < (0.5 if method == "radiation" else 1.1) * energy[0]


@pytest.mark.verify
@on_both_grids
@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_volume_changes_by_what_crosses_the_edges(bay, staggering, scheme):
    history = run(bay, on(staggering), TIDE, {"time": {"scheme": scheme, "dt": 100}})
    gain = history.volume - history.volume[0]
    assert abs(gain).max() > 1e-3 * history.volume[0]
    assert abs(gain - history.volume_supplied).max() < 1e-12 * history.volume[0]


@pytest.mark.slow
@on_both_grids
def test_rain_and_the_edges_are_counted_together_on_any_number_of_threads(bay, staggering):
    rain = {"forcing": {"freshwater_flux": 1e-5}}
    one, two = (run(bay, on(staggering), TIDE, rain, threads=threads) for threads in (1, 2))
    assert abs(one.volume_drift) < 1e-12
    xr.testing.assert_equal(one[["eta", "u", "v"]], two[["eta", "u", "v"]])


@pytest.mark.slow
@on_both_grids
def test_the_four_edges_are_alike(staggering):
    """A tide enters a rotating square through each edge in turn."""
    surfaces = []
    for turns, edge in enumerate(["west", "south", "east", "north"]):
        domain = {"lx": 3e4, "ly": 3e4, "depth": 20, "x_boundary": "wall", "y_boundary": "wall"}
        history = run(
            on(staggering, nx=6, ny=6, nz=1),
            {"domain": domain | {"open_edges": [edge]}, "physics": {"f0": 5e-4}},
            {"time": {"dt": 200, "end": 6000}} | TIDE,
        )
        surfaces.append(np.rot90(history.eta[-1].values, turns))
    assert np.ptp(surfaces[0]) > 0.01
    np.testing.assert_allclose(surfaces[1:], [surfaces[0]] * 3, atol=1e-10)


def test_a_uniform_current_passes_through_and_is_written_on_the_edges(tmp_path):
    xr.Dataset(
        {
            name: (("z", "y", "x"), np.full((2, 4, 5), speed))
            for name, speed in (("u", 0.2), ("v", 0.1))
        }
    ).to_netcdf(tmp_path / "start.nc")
    domain = {"lx": 5e4, "ly": 4e4, "depth": 20, "x_boundary": "wall", "y_boundary": "wall"}
    history = run(
        on("C", nx=5, ny=4, nz=2),
        {"domain": domain | {"open_edges": EDGES}, "initial": {"file": str(tmp_path / "start.nc")}},
        {"time": {"end": 6000}, "output": {"variables": ["eta", "u", "v", "w", "stream_function"]}},
    )
    last = history.isel(time=-1)
    for name, wanted in {"u": 0.2, "v": 0.1, "eta": 0.0, "w": 0.0}.items():
        np.testing.assert_allclose(last[name], wanted, atol=1e-12)
    assert abs(last.stream_function - 20 * (0.1 * last.x_f - 0.2 * last.y_f)).max() < 1e-6
    density = modesplit.Settings().physics.rho0
    assert last.kinetic_energy == pytest.approx(density * last.volume * (0.2**2 + 0.1**2) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("surface", [{}, {"method": "semi_implicit", "theta": 1}])
def test_a_wind_through_open_ends_leaves_no_checkerboard_on_the_a_grid(surface):
    """Between Flather's edges the steady surface is a plane, whose slope balances the wind."""
    domain = {"lx": 2e4, "depth": 20, "x_boundary": "wall", "open_edges": ["west", "east"]}
    history = run(
        on("A", nx=8, ny=1, nz=1),
        {"domain": domain, "physics": {"linear": True}, "forcing": {"tau_x": 0.1}},
        {"time": {"dt": 200, "end": 40000}},
        {"free_surface": surface},  # Both damp the waves from the wind's sudden start.
    )
    slope = 0.1 / (modesplit.Settings().physics.rho0 * 9.81 * 20)
    np.testing.assert_allclose(np.diff(history.eta[-1, 0]) / 2500, slope, rtol=1e-3)


def test_an_edge_that_cannot_be_open_is_refused(bay, tmp_path):
    with pytest.raises(InputError, match=r"domain.open_edges: .*south.*y_boundary is periodic"):
        run(bay, {"domain": {"y_boundary": "periodic"}})
    depth = np.full((7, 9), 20.0)
    depth[-1] = 0
    xr.Dataset({"depth": (("y", "x"), depth)}).to_netcdf(tmp_path / "coast.nc")
    with pytest.raises(InputError, match=r"domain.open_edges: the north edge is all land"):
        run(bay, {"domain": {"bathymetry": str(tmp_path / "coast.nc")}})
    with pytest.raises(InputError, match=r"domain.open_edges: .*rigid lid"):
        run(bay, {"free_surface": {"method": "rigid_lid"}})


@pytest.mark.slow
def test_a_tide_that_stirs_a_resting_shelf_has_no_energy_to_measure_a_drift_against():
    history = modesplit.run(
        {"case": "shelf", "grid": {"nx": 6, "ny": 5, "nz": 3}, "time": {"dt": 300, "end": 900}}
    )
    assert history.energy[-1] > 1e20 * abs(history.energy[0])
    assert np.isnan(history.energy_drift)
