"""MOM6's predictor and corrector, and the tracers' longer step."""

import copy
import math

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.analysis.search import search
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import skip_reason
from modesplit.driver.simulation import Simulation
from modesplit.settings.analysis import Analysis

pytestmark = pytest.mark.slow

NX, NY, NZ = 6, 5, 3
FIELDS = ("eta", "u", "v", "temperature", "salinity", "dye", "uniform")
FORWARD = {"tracers": "forward", "tracer_steps": 3}
SCHEMES = {
    "mom6": {"time": {"scheme": "mom6", "tracer_steps": 3}},
    "ab3": {"time": {"stepper": "ab3", **FORWARD}},
    "rk3": {"time": {"stepper": "rk3", "stiff": "crank_nicolson", **FORWARD}},
    "semi_implicit": {
        "time": {"stepper": "ab2", "staggered": True, "stiff": "explicit", **FORWARD},
        "free_surface": {"method": "semi_implicit"},
    },
    "once": {"time": {"stepper": "lf_am3", **FORWARD}, "free_surface": {"sub_cycle": "once"}},
}


def merged(settings, **sections):
    return settings | {name: settings.get(name, {}) | to for name, to in sections.items()}


def saved(path, **fields):
    named = {name: (("z", "y", "x")[-values.ndim :], values) for name, values in fields.items()}
    xr.Dataset(named).to_netcdf(path)
    return str(path)


@pytest.fixture
def sea(tmp_path):
    """A stratified, rotating sea over a rough bottom, whose surface moves by 2% of its depth."""
    random, shape = np.random.default_rng(2), (NZ, NY, NX)
    start = saved(
        tmp_path / "start.nc",
        eta=random.uniform(-0.4, 0.4, shape[1:]),
        u=random.uniform(-0.2, 0.2, shape),
        v=random.uniform(-0.2, 0.2, shape),
        temperature=np.linspace(20, 8, NZ)[:, None, None] + random.uniform(-1, 1, shape),
        salinity=random.uniform(34, 35, shape),
        dye=random.uniform(1, 2, shape),
        uniform=np.ones(shape),
    )
    bottom = saved(tmp_path / "bottom.nc", depth=random.uniform(12, 20, shape[1:]))
    mixing = {
        "horizontal_diffusivity": 20,
        "vertical_diffusivity": 1e-3,
        "vertical_viscosity": 1e-3,
    }
    return {
        "grid": {"nx": NX, "ny": NY, "nz": NZ},
        "domain": {"lx": 12e3, "ly": 15e3, "y_boundary": "wall", "bathymetry": bottom},
        "physics": {"f0": 1e-4, "passive_tracers": ["dye", "uniform"], **mixing},
        "initial": {"file": start},
        "time": {"dt": 100, "end": 700},
    }


def forced(settings):
    fluxes = {"heat_flux": 400, "freshwater_flux": 1e-4, "tau_x": 0.1}
    return merged(settings, forcing=fluxes | {"restoring_time": 1e4})


@pytest.mark.parametrize(
    ("name", "staggering"),
    [("mom6", "A"), ("mom6", "C")] + [(name, "C") for name in list(SCHEMES)[1:]],
)
def test_every_record_conserves_though_the_tracers_wait(sea, name, staggering):
    settings = merged(sea, **SCHEMES[name], grid={"staggering": staggering})
    history = modesplit.run(merged(settings, output={"interval": 100}))
    assert history.status == "ok"
    for content in ("volume", "heat_content", "salt_content", "dye_content"):
        np.testing.assert_allclose(history[content], history[content][0].item(), rtol=1e-12)
    assert abs(history.uniform - 1).max() < 1e-12
    assert (abs(history.dye.diff("time")).max(["z", "y", "x"]) > 1e-3).all()

    history = modesplit.run(merged(forced(settings), output={"interval": 100}))
    for budget, content in (
        ("volume", "volume"),
        ("heat", "heat_content"),
        ("salt", "salt_content"),
    ):
        supplied = history[f"{budget}_supplied"]
        assert abs(supplied[-1]) > 1e-9 * history[content][0]
        np.testing.assert_allclose(history[content] - supplied, history[content][0].item(), 1e-12)


def test_a_run_that_ends_within_a_long_step_gains_all_its_heat(sea):
    history = modesplit.run(merged(sea, **SCHEMES["mom6"], forcing={"heat_flux": 400}))
    gain = history.heat_content[-1] - history.heat_content[0]
    assert gain == pytest.approx(400 * 700 * 12e3 * 15e3, rel=1e-9)


def test_records_do_not_change_the_run(sea):
    settings = forced(merged(sea, **SCHEMES["mom6"]))
    seldom, often = (modesplit.run(merged(settings, output={"interval": s})) for s in (700, 100))
    for name in FIELDS:
        np.testing.assert_array_equal(seldom[name][-1], often[name][-1])


@pytest.mark.parametrize("steps", [1, 2, 3, 7])
def test_a_restart_gives_the_same_bits(sea, steps):
    settings = resolve(forced(merged(sea, **SCHEMES["mom6"])))
    whole, resumed = Simulation(settings, 1), Simulation(settings, 1)
    for _ in range(steps):
        whole.step(100.0)
    resumed.restore(copy.deepcopy(whole.snapshot()))
    for run in (whole, resumed) * 3:
        run.step(100.0)
    for name, values in whole.fields(FIELDS).items():
        np.testing.assert_array_equal(resumed.fields(FIELDS)[name], values)


def test_an_action_within_a_long_step_is_kept(sea):
    heating = modesplit.Action(lambda *_: {"uniform": 1.0, "eta": 0.1}, [100])
    history = modesplit.run(merged(sea, **SCHEMES["mom6"]), actions=[heating])
    assert abs(history.uniform[-1] - 2).max() < 1e-12


def test_a_dye_takes_the_long_step_and_then_the_rest_of_the_run(tmp_path):
    """Upwind advection and diffusion multiply a wave by known factors, in 3 + 3 + 1 steps."""
    dx, angle, speed, diffusivity = 1e3, 2 * np.pi / 8, 1.0, 200.0
    wave = np.exp(1j * angle * np.arange(8))[None, None]
    history = modesplit.run(
        {
            "grid": {"nx": 8, "ny": 1, "nz": 1},
            "domain": {"lx": 8 * dx, "depth": 10},
            "physics": {"f0": 0, "passive_tracers": ["dye"], "horizontal_diffusivity": diffusivity},
            "advection": {"tracer": "upwind1"},
            "initial": {"file": saved(tmp_path / "dye.nc", dye=wave.real, u=speed + 0 * wave.real)},
            "time": {"scheme": "mom6", "tracer_steps": 3, "dt": 100, "end": 700},
        }
    )
    for span in (300, 300, 100):
        wave = wave * (1 - speed * span / dx * (1 - np.exp(-1j * angle)))
        wave = wave * (1 - diffusivity * span / dx**2 * (2 - 2 * np.cos(angle)))
    np.testing.assert_allclose(history.dye[-1], wave.real, atol=1e-12)


def internal_waves(tracer_steps, linear=True, **sections):
    settings = {
        "case": "internal_wave",
        "grid": {"nx": 8, "nz": 4},
        "domain": {"lx": 40e3},
        "physics": {"linear": linear},
        "time": {"scheme": "mom6", "tracer_steps": tracer_steps},
    }
    return merged(settings, **sections)


# On n layers the speed is (NΔz/2) cot(π/2n). The C grid's fastest wave has ω = 2c/Δx.
WAVE_SPEED = math.sqrt(9.81 * 2e-4 * 10 / 500) * 125 / 2 / math.tan(math.pi / 8)
WAVE_LIMIT = 2 / (2 * WAVE_SPEED / 5e3)


@pytest.mark.parametrize(("tracer_steps", "linear"), [(1, True), (4, True), (3, False)])
def test_internal_waves_keep_the_limit_of_the_short_step(tracer_steps, linear):
    found = modesplit.analyze(internal_waves(tracer_steps, linear))
    assert found.max_stable_dt == pytest.approx(WAVE_LIMIT, rel=0.02)
    assert found.limiting_process == "internal waves"
    if linear:  # The formula is for centred face values, which a linear run always has.
        longest = found.sel(wave="internal").isel(mode=0)
        assert longest.phase_speed == pytest.approx(WAVE_SPEED, rel=2e-3)


def test_the_predicted_growth_is_that_of_one_short_step():
    """Forward-backward has A + 1/A = 2 − (ωΔt)²."""
    found = modesplit.analyze(internal_waves(3, time={"dt": 5760, "end": 57600}))
    factor = np.abs(np.roots([1, (2 * 5760 / WAVE_LIMIT) ** 2 - 2, 1])).max()
    assert found.predicted_growth == pytest.approx(factor - 1, rel=0.02)


def test_the_search_finds_the_limit_of_the_short_step():
    found = search(resolve(internal_waves(4)), Analysis(), guess=None)
    assert found == pytest.approx(WAVE_LIMIT, rel=0.02)


@pytest.mark.parametrize("fraction", [0.6, 0.8, 1.0])
def test_the_limit_of_an_oscillation(fraction):
    """|1 + ip − bp²| = 1 at p = √(2b − 1)/b, which is 0.745 at b = 0.6."""
    time = {"stepper": "predictor_corrector", "predictor_fraction": fraction, "dt": 0.2}
    found = modesplit.analyze({"case": "oscillation", "time": time})
    assert found.max_stable_dt == pytest.approx(math.sqrt(2 * fraction - 1) / fraction, rel=2e-3)


def test_rotation_limits_the_scheme():
    coarse = {"domain": {"lx": 4e7}, "physics": {"f0": 1e-4}, "time": {"end": 1e6}}
    found = modesplit.analyze(internal_waves(1, **coarse))
    assert found.max_stable_dt * 1e-4 == pytest.approx(0.745, rel=0.02)


@pytest.mark.parametrize("tracer_steps", [1, 2])
def test_the_scheme_is_first_order(sea, tracer_steps):
    time, lid = (
        {"scheme": "mom6", "tracer_steps": tracer_steps, "end": 800},
        {"method": "rigid_lid"},
    )
    runs = (merged(sea, time=time | {"dt": dt}, free_surface=lid) for dt in (100, 50, 25))
    long, middle, short = (modesplit.run(run).temperature[-1] for run in runs)
    order = math.log2(abs(long - middle).max() / abs(middle - short).max())
    assert order == pytest.approx(1, abs=0.15)


def test_the_cost_counts_one_sweep_of_the_tracers_in_each_of_their_steps(sea):
    def six_steps(tracer_steps):
        run = Simulation(
            resolve(merged(sea, time={"scheme": "mom6", "tracer_steps": tracer_steps})), 1
        )
        for _ in range(6):
            run.step(100.0)
        return run.work

    each, third = six_steps(1), six_steps(3)
    assert each["move"] + each["tracer_move"] == 6
    assert third["move"] + third["tracer_move"] == third["tracer_mixing"] == 2
    assert third["displacement"] == 4 * 2  # Of temperature and salinity, in the other four steps.


@pytest.mark.parametrize(
    ("time", "advice"),
    [
        ({"stepper": "leapfrog", "tracers": "forward"}, "another time.stepper"),
        ({"stepper": "ab3"}, "time.tracers: forward"),
        ({"scheme": "mom6", "mass_fixer": True}, "time.mass_fixer: false"),
    ],
)
def test_a_longer_step_is_skipped_where_it_makes_no_sense(time, advice):
    reason = skip_reason(resolve({"time": time | {"tracer_steps": 2}}))
    assert reason.startswith("time.tracer_steps: ")
    assert advice in reason
