"""The closures with land, slopes, every scheme, restarts and the other parts of the model."""

import copy

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import skip_reason
from modesplit.driver.simulation import Simulation

SCHEMES = ["roms", "croco", "nemo_leapfrog", "nemo_rk3", "mitgcm", "mom6", "oceananigans"]
CLOSURES = ["richardson", "k_epsilon"]


@pytest.fixture
def sea(tmp_path):
    """A windy, sheared sea of 6 × 5 columns, with an island and a rough, uneven bottom."""
    random = np.random.default_rng(3)
    depth = random.uniform(6, 20, (5, 6))
    depth[2, 3], depth[0, 0], depth[4, 4] = 0, 20, 3
    profile = np.linspace(1, 0, 5)[:, None, None] + random.uniform(-0.1, 0.1, (5, 5, 6))
    start = {"u": 0.5 * profile, "v": -0.3 * profile, "temperature": 10 + 0.2 * profile}

    def build(closure="k_epsilon", transposed=False, **sections):
        fields, bottom, axes = start, depth, ("z", "y", "x")
        if transposed:
            fields, axes = start | {"u": start["v"], "v": start["u"]}, ("z", "x", "y")
        paths = [str(tmp_path / f"{name}{transposed:d}.nc") for name in ("start", "depth")]
        xr.Dataset({name: (axes, own) for name, own in fields.items()}).to_netcdf(paths[0])
        xr.Dataset({"depth": (axes[1:], bottom)}).to_netcdf(paths[1])
        nx, ny = depth.shape[:: 1 if transposed else -1]
        settings = {
            "grid": {"nx": nx, "ny": ny, "nz": 5},
            "domain": {"lx": 5e3 * nx, "ly": 5e3 * ny, "depth": 20, "bathymetry": paths[1]},
            "physics": {"vertical_mixing": closure, "bottom_roughness": 0.005},
            "forcing": {"tau_y" if transposed else "tau_x": 0.1},
            "initial": {"file": paths[0]},
            "time": {"dt": 60, "end": 1800},
        }
        return settings | {name: settings.get(name, {}) | to for name, to in sections.items()}

    return build


@pytest.mark.verify
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(("staggering", "vertical"), [("A", "sigma"), ("C", "zstar")])
@pytest.mark.parametrize("closure", CLOSURES)
def test_every_scheme_mixes_and_conserves(sea, scheme, staggering, vertical, closure):
    grid = {"staggering": staggering, "vertical": vertical}
    time = {"scheme": scheme, "stiff": "backward_euler"}  # That of mitgcm is explicit.
    history = modesplit.run(sea(closure, grid=grid, time=time))
    assert history.attrs["status"] == "ok"
    assert abs(history.heat_drift) < 1e-12
    viscosity = history.vertical_viscosity[-1]
    assert viscosity.min() >= 0
    assert 1e-3 < viscosity.max() < 1
    np.testing.assert_array_equal(viscosity[1:].isnull(), history.temperature[-1].isnull())


@pytest.mark.parametrize("staggering", ["A", "C"])
def test_x_and_y_are_treated_alike(sea, staggering):
    grid = {"staggering": staggering}
    plain, turned = (modesplit.run(sea(transposed=each, grid=grid)) for each in (False, True))
    for name in ("temperature", "vertical_viscosity"):
        np.testing.assert_allclose(plain[name], turned[name].values.swapaxes(2, 3), rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("stepper", ["leapfrog", "lf_am3", "ab3", "rk3", "rk4"])
def test_the_closure_takes_one_step_in_each_of_the_model_s(sea, stepper, monkeypatch):
    from modesplit.models.ocean.physics.turbulence import k_epsilon

    spans, step = [], k_epsilon.step_k_epsilon
    monkeypatch.setattr(k_epsilon, "step_k_epsilon", lambda *to: (spans.append(to[3]), step(*to)))
    modesplit.run(sea(time={"stepper": stepper, "end": 300}))
    # The start sets the mixing, and four steps past the end measure the computational mode.
    assert spans == [0] + [60] * (5 + 4)


@pytest.mark.slow
@pytest.mark.parametrize("steps", [1, 2, 7])
@pytest.mark.parametrize("scheme", ["nemo_leapfrog", "mom6"])
def test_a_restart_gives_the_same_bits(sea, scheme, steps):
    settings = resolve(sea(time={"scheme": scheme}))
    whole, resumed = Simulation(settings, 1), Simulation(settings, 1)
    for _ in range(steps):
        whole.step(60.0)
    resumed.restore(copy.deepcopy(whole.snapshot()))
    for run in (whole, resumed) * 3:
        run.step(60.0)
    names = ("u", "temperature", "turbulent_kinetic_energy", "turbulent_dissipation")
    for name, values in whole.fields(names).items():
        np.testing.assert_array_equal(resumed.fields(names)[name], values)


def test_convection_works_beside_a_closure():
    """Cooling overturns the column at once, while k-ε would first have to spin up."""
    settings = {
        "case": "wind_mixed_layer",
        "parameters": {"friction_velocity": 0, "buoyancy_frequency": 0},
        "forcing": {"heat_flux": -100},
        "time": {"stepper": "euler", "end": 180},
    }
    alone, both = (
        modesplit.run(settings | {"physics": {"convective_diffusivity": own}}).temperature[-1]
        for own in (0, 10)
    )
    assert np.ptp(both.values) < 0.5 * np.ptp(alone.values)


def test_the_prediction_is_made_with_a_closure_on():
    """Forward Euler's limit under Rayleigh damping is 2/r."""
    physics = {"vertical_mixing": "richardson", "rayleigh_damping": 0.01}
    settings = {"grid": {"nx": 1, "ny": 1, "nz": 2}, "physics": physics}
    found = modesplit.analyze(settings | {"time": {"stepper": "euler", "dt": 10, "end": 1000}})
    assert found.max_stable_dt == pytest.approx(2 / 0.01, rel=0.01)


@pytest.mark.parametrize(
    ("sections", "key"),
    [
        ({"time": {"stiff": "explicit"}}, "time.stiff"),
        ({"time": {"scheme": "mitgcm"}}, "time.stiff"),
        ({"time": {"stiff": "substeps"}}, "time.stiff"),
        (
            {"physics": {"hydrostatic": False}, "free_surface": {"method": "rigid_lid"}},
            "physics.vertical_mixing",
        ),
    ],
)
def test_what_cannot_step_a_closure_is_skipped(sections, key):
    assert skip_reason(resolve({"case": "wind_mixed_layer", **sections})).startswith(key)


def test_a_field_that_the_closure_lacks_cannot_be_written(sea):
    settings = sea("richardson", output={"variables": ["turbulent_dissipation"]})
    with pytest.raises(modesplit.InputError, match=r"no turbulent_dissipation; see physics.vert"):
        modesplit.run(settings)
