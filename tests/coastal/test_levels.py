"""ROMS's s-coordinate: its levels, the pressure on them, and ROMS's own files and results."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import load
from modesplit.errors import InputError
from modesplit.models.ocean.initial.start import starting_fields

ROMS = Path(__file__).resolve().parents[3] / "shared" / "models" / "roms"
needs_roms = pytest.mark.skipif(not ROMS.is_dir(), reason="ROMS's files are not at hand")
LENS = {"nz": 12, "vertical": "sigma", "theta_s": 5, "theta_b": 2, "critical_depth": 200}
SANDY = LENS | {"nz": 16, "theta_b": 0.4, "critical_depth": 50}
DEPTH = np.array([[40.0, 100, 400, 900]] * 2)
WALLS = {"x_boundary": "wall", "y_boundary": "wall"}


def slope(**grid):
    depth = xr.DataArray(DEPTH, dims=("y", "x"), name="depth")
    own = {"nx": 4, "ny": 2, "nz": 8, "vertical": "sigma", "theta_s": 3, "critical_depth": 30}
    return {"grid": own | grid, "domain": {"bathymetry": depth, **WALLS}}


def start_of(experiment):
    settings = load(experiment)
    problem = problem_of(settings)
    fields = starting_fields(settings, problem.geometry, problem.setup)
    return problem.geometry, {k: problem.geometry.own_points(k, v) for k, v in fields.items()}


def published_curve(kind, s, a, b):
    """C(s) in the form of ROMS's documentation, "Vertical S-coordinate"."""
    surface = (1 - np.cosh(a * s)) / (np.cosh(a) - 1)
    if kind == 1:
        middle = (np.tanh(a * (s + 0.5)) - np.tanh(a / 2)) / (2 * np.tanh(a / 2))
        return (1 - b) * np.sinh(a * s) / np.sinh(a) + b * middle
    if kind == 2:
        weight = (s + 1) * (1 + (1 - (s + 1)))
        return weight * surface + (1 - weight) * (np.sinh(b * (s + 1)) / np.sinh(b) - 1)
    if kind == 3:
        weight, scale = (1 - np.tanh(3 * (s + 0.5))) / 2, np.log(np.cosh(3))
        bottom = np.log(np.cosh(3 * (s + 1) ** b)) / scale - 1
        return weight * bottom - (1 - weight) * np.log(np.cosh(3 * abs(s) ** a)) / scale
    return (np.exp(b * surface) - 1) / (1 - np.exp(-b))


def published_heights(k, transform=2, kind=4, critical=30, bottom=0.7, n=8):
    """At the levels k, which count from the bottom."""
    s = (k - n) / n
    if kind == 5:
        s = -(k * k - 2 * k * n + k + n * n - n) / (n * n - n) - 0.01 * (k * k - k * n) / (1 - n)
    s = s[:, None, None]
    curve = published_curve(kind, s, 3, bottom)
    if transform == 1:
        return critical * s + (DEPTH - critical) * curve
    return DEPTH * (critical * s + DEPTH * curve) / (critical + DEPTH)


CENTRES = np.arange(7.5, 0, -1)


@pytest.mark.parametrize("transform", [1, 2])
@pytest.mark.parametrize("kind", [1, 2, 3, 4, 5])
def test_the_layers_and_their_centres_are_the_published_ones(transform, kind):
    geometry = problem_of(load(slope(vtransform=transform, vstretching=kind, theta_b=0.7))).geometry
    interfaces = published_heights(np.arange(8.0, -1, -1), transform, kind)
    thickness = geometry.own_points("temperature", geometry.layers.thickness)
    np.testing.assert_allclose(thickness, -np.diff(interfaces, axis=0), rtol=1e-12)
    centres = published_heights(CENTRES, transform, kind)
    np.testing.assert_allclose(geometry.resting_heights("temperature"), centres, atol=1e-11, rtol=0)
    np.testing.assert_allclose(geometry.axes["z"], centres[:, 0, -1], atol=1e-11, rtol=0)


def test_the_first_transforms_critical_depth_is_at_most_the_least_depth():
    geometry = problem_of(load(slope(vtransform=1, theta_b=0.7, critical_depth=500))).geometry
    expected = published_heights(CENTRES, transform=1, critical=40)
    np.testing.assert_allclose(geometry.resting_heights("temperature"), expected)


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ({"vertical": "zstar"}, "set vertical: sigma"),
        ({"stretching": 3}, "leave out stretching"),
        ({"vstretching": 1, "theta_b": 2}, "at most 1"),
        ({"vstretching": 3}, "above 0"),
        ({"vstretching": 5, "nz": 4}, "levels that cross"),
    ],
)
def test_keys_that_do_not_fit_are_refused(grid, cause):
    with pytest.raises(InputError, match=cause):
        start_of(slope(**grid))


@pytest.mark.parametrize("with_depth", [True, False])
def test_a_start_on_other_levels_is_interpolated(with_depth):
    s, dimensions = (CENTRES[::-1] - 8) / 8, ("s_rho", "y", "x")
    start = xr.Dataset(
        {"temp": (dimensions, 20 + s[:, None, None] * DEPTH / 100), "Cs_r": ("s_rho", s)},
        {"s_rho": s},
    )
    start = start.assign(h=(dimensions[1:], DEPTH)) if with_depth else start
    _, fields = start_of(slope(theta_b=0.7) | {"initial": {"file": start}})
    heights = np.clip(published_heights(CENTRES), s[0] * DEPTH, s[-1] * DEPTH)
    np.testing.assert_allclose(fields["temperature"], 20 + heights / 100)


def test_a_restart_of_croco_on_the_grids_own_levels_keeps_its_bits():
    """The names are those of CROCO's def_grid_3d.F and put_global_atts.F."""
    s, random = (CENTRES[::-1] - 8) / 8, np.random.default_rng(0).random
    start = xr.Dataset(
        {
            "temp": (("s_rho", "eta_rho", "xi_rho"), random((8, 4, 6))),
            "u": (("s_rho", "eta_rho", "xi_u"), random((8, 4, 5))),
            "h": (("eta_rho", "xi_rho"), np.pad(DEPTH, 1, "edge")),
            "Cs_rho": ("s_rho", published_curve(4, s, 3, 0.7)),
            "hc": 30.0,
        },
        {"s_rho": s, "xi_rho": np.arange(1.0, 7), "xi_u": np.arange(1.5, 6)},
        {"Vtransform": "2", "theta_s": 3.0},
    )
    _, fields = start_of(slope(theta_b=0.7) | {"initial": {"file": start}})
    np.testing.assert_array_equal(fields["temperature"], start.temp[::-1, 1:-1, 1:-1])
    np.testing.assert_array_equal(fields["u"][..., 1:-1], start.u[::-1, 1:-1, 1:-1])


@pytest.mark.verify
@pytest.mark.parametrize("staggering", ["A", "C"])
def test_a_linear_stratification_rests_with_no_available_energy(staggering):
    warmth = xr.DataArray(20 + published_heights(CENTRES) / 100, dims=("z", "y", "x"))
    result = modesplit.run(
        slope(theta_b=0.7, staggering=staggering)
        | {"initial": {"temperature": warmth}, "physics": {"pressure_gradient": "cubic"}}
        | {"time": {"dt": 100, "end": 1000}}
    )
    assert abs(result.u).max() < 1e-12
    assert abs(result.energy).max() < 1e-9 * abs(result.reference_potential_energy).max()


@needs_roms
@pytest.mark.parametrize(
    ("grid", "file", "levels"),
    [
        ("lens/grid.nc", "lens/start.nc", LENS),
        ("lens/grid.nc", "lens/history.nc", LENS),
        ("east_coast/Sandy_roms_grid.nc", "east_coast/Sandy_ini.nc", SANDY),
    ],
)
def test_real_starts_are_read_to_the_bit(grid, file, levels):
    experiment = {"grid": {"file": ROMS / grid, **levels}, "initial": {"file": ROMS / file}}
    geometry, ours = start_of(experiment)
    with xr.open_dataset(ROMS / file, decode_times=False) as theirs:
        inner = slice(1, -1)
        for name, values in {
            "temperature": theirs.temp[0, ::-1, inner, inner],
            "u": theirs.u[0, ::-1, inner],
            "v": theirs.v[0, ::-1, :, inner],
            "eta": theirs.zeta[:1, inner, inner],
        }.items():
            wet = geometry.own_points(name, geometry.volume_of(name)) > 0
            np.testing.assert_array_equal(ours[name][wet], values.to_numpy()[wet])
        if "Cs_r" in theirs:
            own, critical = geometry.layers.s_centres, levels["critical_depth"]
            s = theirs["s_rho" if "s_rho" in theirs else "sc_r"]
            np.testing.assert_allclose([own.fractions, own.curve], [s[::-1], theirs.Cs_r[::-1]])
            deepest, s = geometry.deepest, np.linspace(0, -1, levels["nz"] + 1)
            shares = (critical * s + deepest * theirs.Cs_w[::-1]) / (critical + deepest)
            np.testing.assert_allclose(geometry.axes["z_f"], deepest * shares, atol=1e-9)


def shear(u, v, thickness):
    weights = thickness[..., 1:] + thickness[..., :-1], thickness[:, 1:] + thickness[:, :-1]
    parts = (own - np.average(own, 0, weight) for own, weight in zip((u, v), weights, strict=True))
    return np.concatenate([part.ravel() for part in parts])


@needs_roms
@pytest.mark.verify
def test_the_lens_agrees_with_roms():
    mixing = {"horizontal_viscosity": 100, "vertical_viscosity": 1e-5, "vertical_diffusivity": 1e-6}
    ours = modesplit.run(
        {
            "grid": {"file": ROMS / "lens/grid.nc", **LENS},
            "initial": {"file": ROMS / "lens/start.nc"},
            "physics": {"rho0": 1025, "bottom_drag": 3e-3, "pressure_gradient": "cubic", **mixing},
            "time": {"scheme": "roms", "dt": 800, "end": "12 h"},
            "free_surface": {"substeps": 50},
            "output": {"interval": "12 h"},
        }
    )
    theirs = xr.load_dataset(ROMS / "lens/history.nc", decode_times=False).squeeze()
    interfaces = (200 * theirs.s_w + theirs.Cs_w * theirs.h) / (200 + theirs.h) * theirs.h
    thickness = -np.diff(interfaces[::-1, 1:-1, 1:-1], axis=0)
    temperature, u, v = (theirs[name].to_numpy()[::-1, 1:-1, 1:-1] for name in ("temp", "u", "v"))
    first, last = ours.temperature.to_numpy()[[0, -1]]
    flow = ours.u.to_numpy()[-1, ..., 1:-1], ours.v.to_numpy()[-1, :, 1:-1]
    pairs = (last - first, temperature - first), (shear(*flow, thickness), shear(u, v, thickness))
    distances = [np.linalg.norm(own - its) / np.linalg.norm(its) for own, its in pairs]
    assert max(distances) < 0.05, distances
