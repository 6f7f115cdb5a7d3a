"""One sub-cycle a step under leapfrog, and the schemes of NEMO's leapfrog and of Oceananigans."""

import math

import numpy as np
import pytest
from tests.analysis.test_prediction import RA_LIMIT, internal_waves
from tests.ocean.test_invariants import unevenness

import modesplit
from modesplit.analysis.eigenvalues import WholeGrid
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import load
from modesplit.schemes.registry import make_stepper

ONCE = {"sub_cycle": "once"}
FILTERS = ["none", "ra", "raw", "hora"]
# The step shrinks and grows, once by so much that the leapfrog starts afresh.
STEPS = [100, 100, 100, 100, 70, 90, 100, 10, 100, 100, 100, 100]


def stepping(settings):
    settings = load(settings)
    model = problem_of(settings).build(1)
    return model, make_stepper(model.equations, model.start(), settings.time)


def surface_after(settings, steps):
    model, stepper = stepping(settings)
    for dt in steps:
        stepper.step(dt)
    return model.field(stepper.state, "eta")


@pytest.fixture
def shallow_water(rough):
    """Nothing here forces the sub-cycle, so forward Euler is the plain chain of sub-cycles."""

    def build(rain=0.0, **time):
        fields, forcing = {"temperature": 10.0}, {"freshwater_flux": rain}
        settings = rough(size=(6, 5, 1), fields=fields, time=time, forcing=forcing)
        physics = {"f0": 1e-4, "linear": True, "thermal_expansion": 0}
        return settings | {"physics": physics, "free_surface": ONCE}

    return build


@pytest.mark.parametrize("rain", [0, 1e-4])
@pytest.mark.parametrize("name", ["none", "ra", "hora"])
def test_the_leap_ends_on_the_surface_of_the_sub_cycle(shallow_water, name, rain):
    expected = surface_after(shallow_water(rain, stepper="euler", filter="none"), STEPS)
    found = surface_after(shallow_water(rain, filter=name, startup="euler"), STEPS)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("rain", [0, 1e-4])
def test_the_sub_cycle_does_not_feel_that_a_filter_moved_the_newest_level(shallow_water, rain):
    """The last step is left unfiltered, so that it shows the sub-cycle's own surface."""
    expected = surface_after(shallow_water(rain, stepper="euler", filter="none"), STEPS[:7])
    model, stepper = stepping(shallow_water(rain, filter="raw", startup="euler"))
    for dt in STEPS[:6]:
        stepper.step(dt)
    stepper._filter = None
    stepper.step(STEPS[6])
    np.testing.assert_allclose(model.field(stepper.state, "eta"), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", FILTERS)
def test_under_centered_forcing_a_slow_mean_flow_steps_as_the_leapfrog_does(rough, name):
    """Drag slows a uniform current, on which the sub-cycle's own terms do nothing."""
    fields, flows = {"eta": 0.0, "u": 0.2, "v": 0.0, "temperature": 10.0}, []
    for surface in (ONCE, {"method": "explicit"}):
        time = {"filter": name, "stiff": "explicit"}
        settings = rough(size=(4, 1, 1), fields=fields, time=time, free_surface=surface)
        model, stepper = stepping(settings | {"physics": {"linear": True, "linear_drag": 0.02}})
        for dt in STEPS[:7]:
            stepper.step(dt)
        flows.append(model.field(stepper.state, "u"))
    assert flows[1].max() < 0.15
    np.testing.assert_allclose(*flows, rtol=1e-12)


def over_a_seamount(staggering, time, **surface):
    return {
        "case": "seamount",
        "parameters": {"height": 3000, "width": 50e3, "scale_depth": 2e4},
        "grid": {"nx": 3, "ny": 3, "nz": 2, "staggering": staggering, "vertical": "zstar"},
        "domain": {"lx": 150e3, "ly": 150e3},
        "physics": {
            "linear": True,
            "f0": 1e-4,
            "horizontal_viscosity": 0,
            "bottom_drag": 0,
            "pressure_gradient": "trapezoidal",
        },
        "time": {"dt": 2400, "end": 24000, **time},
        "free_surface": surface,
    }


def growth_of(settings):
    settings = load(settings)
    return WholeGrid(problem_of(settings).equilibrium(), settings).growth(settings.time.dt)


@pytest.mark.slow
@pytest.mark.parametrize(
    "time",
    [
        {"scheme": "nemo_leapfrog"},
        {"scheme": "oceananigans"},
        {"filter": "raw"},
        {"filter": "hora"},
    ],
    ids=str,
)
def test_nothing_grows_over_a_seamount(staggering, time):
    """The bound is the prediction's default tolerance, by which a user would call it unstable."""
    assert growth_of(over_a_seamount(staggering, time, **ONCE, slow_forcing="centered")) < 1e-4


@pytest.mark.slow
def test_the_forcing_of_level_n_amplifies_a_topographic_wave_in_a_run_too():
    gains = {}
    for forcing in ("centered", "level_n"):
        settings = over_a_seamount("C", {"scheme": "nemo_leapfrog"}, slow_forcing=forcing)
        model, stepper = stepping(settings)
        shape = model.field(stepper.state, "u").shape
        model.add_to_field(stepper.state, "u", np.random.default_rng(0).normal(0, 0.01, shape))
        first = np.linalg.norm(model.field(stepper.state, "u"))
        for _ in range(8000):
            stepper.step(2400)
        gains[forcing] = np.linalg.norm(model.field(stepper.state, "u")) / first
    assert gains["centered"] < 1
    assert gains["level_n"] > 5


@pytest.mark.parametrize("name", FILTERS)
def test_budgets_close_with_rain_and_steps_that_are_cut_short(rough, staggering, name):
    sections = {
        "time": {"filter": name, "end": 1500},
        "free_surface": ONCE,
        "forcing": {"freshwater_flux": 1e-5},
        "output": {"interval": 730},
    }
    history = modesplit.run(rough(staggering, (6, 5, 3), **sections))
    assert max(abs(history.volume_drift), abs(history.heat_drift)) < 1e-12
    uniform = modesplit.run(rough(staggering, (6, 5, 3), {"temperature": 17.3}, **sections))
    assert (history.status, uniform.status) == ("ok", "ok")
    assert unevenness(uniform) < 1e-12


@pytest.mark.parametrize("name", ["raw", "hora"])
@pytest.mark.parametrize("taken", [1, 2, 3, 7])
def test_a_restart_gives_the_same_bits(rough, name, taken):
    settings = rough(size=(6, 5, 2), time={"filter": name}, free_surface=ONCE)
    (_, first), (_, second) = stepping(settings), stepping(settings)
    for dt in STEPS[:taken]:
        first.step(dt)
    for target, values in zip(second.arrays(), first.arrays(), strict=True):
        np.copyto(target, values)
    second.restore(first.snapshot())
    for dt in STEPS[taken : taken + 3]:
        first.step(dt)
        second.step(dt)
    np.testing.assert_array_equal(second.state.values, first.state.values)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("time", "limit"),
    [
        ({"scheme": "nemo_leapfrog"}, RA_LIMIT),
        ({"scheme": "oceananigans"}, 0.503),
        ({"scheme": "oceananigans", "stepper": "rk3_thirds"}, math.sqrt(3)),
    ],
    ids=str,
)
def test_the_limit_of_internal_waves(time, limit):
    """On four layers their speed is (NΔz/2) cot(π/8), and on the C grid ω = 2c/Δx."""
    speed = math.sqrt(9.81 * 2e-4 * 10 / 500) * 125 / 2 / math.tan(math.pi / 8)
    found = modesplit.analyze(internal_waves(time=time))
    assert float(found.max_stable_dt) * 2 * speed / 5e3 == pytest.approx(limit, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["nemo_leapfrog", "oceananigans"])
def test_both_schemes_are_of_first_order(scheme):
    """The Asselin filter and χ each damp an oscillation in proportion to the step."""
    ends = []
    for dt in (40, 20, 10):
        settings = internal_waves(time={"scheme": scheme, "dt": dt, "end": 8000})
        ends.append(modesplit.run(settings).temperature[-1].to_numpy())
    coarse, fine = (np.linalg.norm(change) for change in np.diff(ends, axis=0))
    assert math.log2(coarse / fine) == pytest.approx(1, abs=0.15)
