"""The dot-product identity, and Taylor's remainder against the model that users run."""

import numpy as np
import pytest
import xarray as xr
from tests.adjoint.support import (
    LORENZ,
    OCEAN,
    SCHEMES,
    TRANSPORT,
    Trial,
    assert_exact,
    label,
    settings_of,
)
from tests.plugins.test_formulas import COPIES

from modesplit.adjoint.calculus import derivatives
from modesplit.adjoint.calculus.expressions import ZERO

every_scheme = pytest.mark.parametrize("scheme", SCHEMES, ids=label)
both_grids = pytest.mark.parametrize("grid", ["A", "C"])
LONG = pytest.mark.verify
STIFF = ("explicit", "backward_euler", "crank_nicolson", "substeps", "integrating_factor")
LEAPFROG_AND_AB3 = [{"stepper": "leapfrog", "filter": "raw"}, {"stepper": "ab3"}]


@pytest.mark.parametrize(
    ("scheme", "grid"),
    [
        pytest.param(
            scheme,
            grid,
            id=f"{label(scheme)}-{grid}",
            marks=() if (scheme, grid) in zip(LEAPFROG_AND_AB3, "CA", strict=True) else LONG,
        )
        for scheme in SCHEMES
        for grid in "AC"
    ],
)
def test_ocean(scheme, grid):
    assert_exact(settings_of(OCEAN, time=scheme, grid={"staggering": grid}))


@every_scheme
def test_lorenz(scheme):
    assert_exact(settings_of(LORENZ, time=scheme))


@every_scheme
def test_transport(scheme):
    assert_exact(settings_of(TRANSPORT, time=scheme), linear=True)


@every_scheme
def test_euler_start_and_unequal_steps(scheme):
    output = {"interval": [0.035, 0.036, 0.11]}
    assert_exact(settings_of(LORENZ, time=scheme | {"startup": "euler"}, output=output))


@pytest.mark.parametrize("scheme", LEAPFROG_AND_AB3, ids=label)
@pytest.mark.parametrize("stiff", STIFF)
@pytest.mark.parametrize(
    "document",
    [
        LORENZ,
        TRANSPORT,
        {"case": "oscillation", "parameters": {"damping": 1, "source_amplitude": 1}},
        {"case": "relaxation", "parameters": {"equilibrium": 3}},
        {"case": "coupled_oscillators", "parameters": {"frequency_ratio": 3}},
    ],
    ids=lambda document: document["case"],
)
def test_stiff_terms(document, stiff, scheme):
    time = document.get("time", {"dt": 0.1, "end": 1}) | scheme | {"stiff": stiff}
    assert_exact(settings_of(document, time=time), linear=document is not LORENZ)


@pytest.mark.parametrize("stiff", ["backward_euler", "crank_nicolson"])
def test_implicit_advection(stiff):
    changes = {"time": {"stiff": stiff}, "parameters": {"stiff_advection": True}}
    assert_exact(settings_of(TRANSPORT, **changes), linear=True)


WALLS = {"x_boundary": "wall", "y_boundary": "wall"}
OCEANS = {
    "periodic": {"domain": {"y_boundary": "periodic"}, "physics": {"beta": 0}},
    "channel_in_y": {"domain": WALLS | {"y_boundary": "periodic"}, "physics": {"beta": 0}},
    "one_row": {"grid": {"ny": 1}, "domain": {"y_boundary": "periodic"}, "physics": {"beta": 0}},
    "no_slip": {"domain": WALLS, "physics": {"slip": "no_slip", "biharmonic_viscosity": 1e10}},
    "unsplit": {
        "free_surface": {"method": "explicit"},
        "time": {"stepper": "ab3", "dt": 100, "end": 700},
    },
    "ab3_am4": {"free_surface": {"substepper": "ab3_am4", "averaging": "cosine", "substeps": 4}},
    "damped ab3_am4": {"free_surface": {"substepper": "ab3_am4", "diffusion_alpha": 0.07}},
    "damped forward_backward": {"free_surface": {"backward_weight": 0.1}},
    "leapfrog": {"free_surface": {"substepper": "leapfrog", "averaging": "boxcar", "substeps": 5}},
    "no_average": {"free_surface": {"averaging": "none"}},
    "staggered": {"time": {"staggered": True}},
    "concentration": {"time": {"filtered": "concentration"}},
    "unequal_steps": {"output": {"interval": [1300, 1400]}, "time": {"filter": "hora"}},
    "teos10": {"physics": {"equation_of_state": "teos10", "passive_tracers": ["dye"]}},
    "restored": {"forcing": {"restoring_time": 9000, "sponge_width": 20e3, "sponge_time": 9000}},
    "sphere": {
        "grid": {"coordinates": "spherical"},
        "domain": {"west": 0, "east": 3, "south": 78, "north": 78.5},
    },
    **{
        stiff: {"time": {"stepper": "ab2", "stiff": stiff}, "physics": {"linear_drag": 1e-3}}
        for stiff in STIFF[:4]
    },
}


@LONG
@both_grids
@pytest.mark.parametrize("name", OCEANS)
def test_ocean_options(name, grid):
    changes = OCEANS[name] | {"grid": OCEANS[name].get("grid", {}) | {"staggering": grid}}
    assert_exact(settings_of(OCEAN, **changes))


@LONG
@both_grids
@pytest.mark.parametrize("scheme", ["upwind1", "upwind3", "quick"])
def test_upwind_schemes(scheme, grid):
    """They have a corner where a flux turns, so a current keeps all fluxes from turning."""
    advection, short = {"tracer": scheme, "momentum": scheme}, {"dt": 300, "end": 1500}
    changes = OCEANS["periodic"] | {"grid": {"staggering": grid}, "time": short}
    assert_exact(settings_of(OCEAN, advection=advection, **changes), current=2.0)


@pytest.mark.parametrize("name", ["milne", "own_ab3", "own_raw"])
@pytest.mark.parametrize("document", [LORENZ, pytest.param(OCEAN, marks=LONG)])
def test_users_own_schemes(load_plugin, document, name):
    load_plugin(COPIES)
    assert_exact(settings_of(document, time={"filter" if "raw" in name else "stepper": name}))


@LONG
@both_grids
@pytest.mark.parametrize("scheme", LEAPFROG_AND_AB3, ids=label)
def test_islands_slopes_and_changing_fluxes(scheme, grid, tmp_path):
    random = np.random.default_rng(0)
    axes = {"x": (np.arange(7) + 0.5) * 10e3, "y": (np.arange(6) + 0.5) * 8e3}
    depth = random.uniform(6, 12, (6, 7))
    depth[2:4, 3] = depth[0, 0] = 0
    xr.Dataset({"depth": (("y", "x"), depth)}, axes).to_netcdf(tmp_path / "depth.nc")
    sizes = {"tau_x": 1, "tau_y": 1, "heat_flux": 5e3, "freshwater_flux": 2e-4}
    fluxes = {
        name: (("time", "y", "x"), size * random.standard_normal((5, 6, 7)))
        for name, size in sizes.items()
    }
    xr.Dataset(fluxes, axes | {"time": np.arange(5) * 1200.0}).to_netcdf(tmp_path / "fluxes.nc")
    settings = settings_of(
        OCEAN,
        time=scheme,
        grid={"staggering": grid},
        domain={"bathymetry": tmp_path / "depth.nc"},
        forcing={"file": tmp_path / "fluxes.nc"},
        physics={"salinity": True, "slip": "no_slip"},
        advection={"tracer": "upwind3", "momentum": "upwind3"},
    )
    assert_exact(settings)


@pytest.mark.parametrize("missing", [40, *(pytest.param(n, marks=LONG) for n in (150, 333))])
def test_identity_fails_without_one_term_of_the_adjoint(missing, monkeypatch):
    whole, calls = derivatives.transposed_term, iter(range(10**6))

    def but_one(*arguments):
        term = whole(*arguments)
        return ZERO if not term.equals(0) and next(calls) == missing else term

    monkeypatch.setattr(derivatives, "transposed_term", but_one)
    assert Trial(settings_of(OCEAN, time={"stepper": "euler"})).mismatch() > 1e-9


@LONG
def test_remainder_is_of_first_order_without_one_term_of_both(monkeypatch):
    """The identity cannot see a term that the tangent-linear model lacks too."""
    monkeypatch.setattr("modesplit.adjoint.ocean.rates.Rates._pressure_force", lambda *_: [0, 0])
    trial = Trial(settings_of(OCEAN))
    far, near = trial.remainders()
    assert trial.mismatch() < 1e-12
    assert far / near < 1.1
