"""One sub-cycle a step under Runge-Kutta and LF-AM3, and Shuman's averaging."""

import numpy as np
import pytest
from scipy.optimize import brentq

import modesplit
from modesplit.analysis.eigenvalues import WholeGrid
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import has_effect, skip_reason
from modesplit.models.ocean.free_surface.couplings.once_adams_moulton import extrapolation_weights

ONCE = {"sub_cycle": "once"}
BETA = 0.281105


@pytest.fixture
def seamount(write):
    """Builds a linear, rotating, stratified sea of 3 × 3 × 3 cells, with no mixing."""
    depth = np.full((3, 3), 3000.0)
    depth[1, 1:] = 1000, 2000
    profile = np.broadcast_to(np.array([15.0, 10, 5])[:, None, None], (3, 3, 3))

    def build(time, flow=0.0, **physics):
        u = flow * np.random.default_rng(0).normal(size=(3, 3, 3))
        return {
            "grid": {"nx": 3, "ny": 3, "nz": 3, "vertical": "zstar"},
            "domain": {"lx": 60e3, "ly": 60e3, "bathymetry": write(depth=depth)},
            "physics": {"linear": True, "f0": 1e-4, **physics},
            "initial": {"file": write(temperature=profile, u=u)},
            "time": time,
        }

    return build


@pytest.mark.parametrize(
    "time",
    [
        *({"stepper": name} for name in ("rk2", "rk3", "rk4")),
        {"stepper": "rk3_thirds", "shuman": True},
        {"stepper": "lf_am3", "startup": "euler"},
        {"stepper": "lf_am3", "shuman": True, "courant": 0.3},
    ],
    ids=str,
)
def test_tracers_are_conserved_and_a_uniform_one_stays_uniform(rough, staggering, time):
    settings = rough(
        staggering, fields={"salinity": 35.0}, time={"end": 1000, **time}, free_surface=ONCE
    )
    history = modesplit.run(settings)
    assert history.status == "ok"
    np.testing.assert_allclose(history.salinity, 35, rtol=1e-12)
    for series in (history.volume, history.heat_content):
        np.testing.assert_allclose(series, series[0], rtol=1e-12)


@pytest.mark.parametrize("stepper", ["rk3_thirds", "rk4", "lf_am3"])
def test_a_step_costs_as_many_substeps_as_one_of_euler(rough, stepper):
    own, euler = (
        modesplit.run(rough(time={"stepper": name, "end": 400}, free_surface=ONCE)).cost_sub_cycle
        for name in (stepper, "euler")
    )
    assert own == pytest.approx(euler)


@pytest.mark.parametrize(
    ("scheme", "weights"),
    [
        ("nemo_rk3", [(1, 0, 0)] * 4),
        ("croco", [(1, 0, 0), (1.5, -0.5, 0), *[(1.5 + BETA, -0.5 - 2 * BETA, BETA)] * 2]),
    ],
)
def test_the_slow_forcing_holds_a_drag_that_is_left_to_the_last_stage(write, scheme, weights):
    """Backward Euler takes the share r Δt / (H + r Δt) of a uniform current, a fifth here."""
    history = modesplit.run(
        {
            "grid": {"nx": 4, "ny": 4, "nz": 1},
            "domain": {"depth": 10},
            "physics": {"f0": 0, "linear_drag": 0.025},
            "initial": {"file": write(u=np.full((1, 4, 4), 0.1))},
            "time": {"scheme": scheme, "drag": "implicit", "dt": 100, "end": 400},
            "free_surface": {"averaging": "none"},
        }
    )
    levels = np.array([0.1, 0, 0])
    for own in weights:
        levels = np.array([levels[0] - 0.2 * np.dot(own, levels), *levels[:2]])
    np.testing.assert_allclose(history.u[-1], levels[0], rtol=1e-12)


@pytest.mark.parametrize("older", [0, 1, 7])
def test_unequal_steps_extrapolate_a_line_to_the_middle_of_the_step(older):
    weights = extrapolation_weights(3, 2, older)
    assert sum(weights) == pytest.approx(1)
    assert np.dot(weights, [0, -2, -2 - older]) == pytest.approx(1.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("time", "limit"),
    [
        ({"scheme": "croco"}, 1.687),
        ({"scheme": "croco", "shuman": False}, 1.587),
        ({"scheme": "nemo_rk3"}, 1.732),
        ({"scheme": "nemo_rk3", "shuman": True}, 2.121),
    ],
    ids=str,
)
def test_the_limit_of_internal_waves(write, time, limit):
    """The limits are those of each scheme's matrix for u′ = −ωb, b′ = ωu."""
    nz, spacing, depth = 3, 5e3, 500
    profile = 20 - 10 * (np.arange(nz)[:, None, None] + 0.5) / nz
    speed = np.sqrt(9.81 * 2e-4 * 10 / depth) * depth / nz / 2 / np.tan(np.pi / nz / 2)
    found = modesplit.analyze(
        {
            "grid": {"nx": 4, "ny": 1, "nz": nz},
            "domain": {"lx": 4 * spacing, "depth": depth},
            "physics": {"linear": True},
            "initial": {"file": write(temperature=np.broadcast_to(profile, (nz, 1, 4)))},
            "time": {"dt": 100, "end": 1e5, **time},
        }
    )
    assert found.limiting_process == "internal waves"
    assert found.max_stable_dt * 2 * speed / spacing == pytest.approx(limit, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "curvature", "weights"),
    [("nemo_rk3", 1 / 6, (1, 0, 0)), ("croco", 1 / 8, (1.5 + BETA, -0.5 - 2 * BETA, BETA))],
)
def test_the_slow_forcing_limits_the_advection_of_the_depth_mean(write, scheme, curvature, weights):
    """The expected step is that at which one Fourier mode of v grows by 1% a step."""
    shifts = np.exp(2j * np.pi * np.arange(1, 9) / 16)
    rates = -(1 - 1 / shifts) * ((1 + shifts) / 2 - curvature * (shifts - 2 + 1 / shifts))

    def growth(courant):
        roots = [np.roots([1, *(-np.eye(3)[0] - courant * r * np.array(weights))]) for r in rates]
        return np.abs(roots).max() - 1

    found = modesplit.analyze(
        {
            "grid": {"nx": 16, "ny": 1, "nz": 1},
            "domain": {"lx": 16e3, "depth": 100},
            "physics": {"f0": 0},
            "initial": {"file": write(u=np.ones((1, 1, 16)))},
            "time": {"scheme": scheme, "dt": 100, "end": 1e5},
        }
    )
    expected = brentq(lambda courant: growth(courant) - 0.01, 0.01, 1)
    assert found.blow_up_dt / 1e3 == pytest.approx(expected, rel=0.02)


def growth_at(settings, *steps):
    settings = resolve(settings)
    grid = WholeGrid(problem_of(settings).equilibrium(), settings)
    return [grid.growth(dt) for dt in steps]


@pytest.mark.slow
@pytest.mark.parametrize("physics", [{}, {"linear_drag": 0.01}], ids=str)
def test_croco_amplifies_nothing_over_a_rotating_seamount(seamount, physics):
    time = {"scheme": "croco", "drag": "implicit"}
    assert max(growth_at(seamount(time, **physics), 250, 1000, 3000)) < 1e-8


@pytest.mark.slow
def test_nemos_forward_slow_forcing_amplifies_waves_as_the_square_of_the_step(seamount):
    """Forward Euler amplifies by (ωΔt)²/2, and a wave feels the share that its depth mean holds."""
    short, long = growth_at(seamount({"scheme": "nemo_rk3"}), 250, 500)
    assert long / short == pytest.approx(4, rel=0.1)
    in_each_stage = seamount({"scheme": "nemo_rk3"}) | {"free_surface": {"sub_cycle": "each_stage"}}
    assert max(growth_at(in_each_stage, 500)) < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize(("scheme", "grows"), [("nemo_rk3", True), ("croco", False)])
def test_a_run_over_the_seamount_gains_energy_only_under_nemos_scheme(seamount, scheme, grows):
    history = modesplit.run(seamount({"scheme": scheme, "dt": 2000, "end": 1e6}, 0.01))
    assert bool(history.status != "ok" or history.energy[-1] > history.energy[0]) is grows


@pytest.mark.slow
@pytest.mark.parametrize(("scheme", "order"), [("nemo_rk3", 1), ("croco", 2)])
def test_order_over_a_seamount(seamount, scheme, order):
    """Surface waves are resolved, and no window adds an error of its own."""
    surface = {"free_surface": {"averaging": "none", "substeps": 8}}
    ends = [
        modesplit.run(seamount({"scheme": scheme, "dt": dt, "end": 1200}, 0.1) | surface).u[-1]
        for dt in (4, 2, 1)
    ]
    coarse, fine = (float(abs(ends[n] - ends[n + 1]).max()) for n in range(2))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize(
    ("time", "surface", "words"),
    [
        ({"stepper": "rk3", "shuman": True}, {}, "time.shuman: it works with lf_am3, rk3_thirds"),
        ({"shuman": True}, {}, "choose time.staggered instead"),
        ({"stepper": "predictor_corrector"}, ONCE, "free_surface.sub_cycle: predictor_corrector"),
    ],
)
def test_other_steppers_are_skipped_by_name(time, surface, words):
    assert words in skip_reason(resolve({"time": time, "free_surface": surface}))


@pytest.mark.parametrize(
    ("stepper", "method", "matters"),
    [("rk2", "split_explicit", True), ("ab3", "split_explicit", False), ("rk2", "explicit", False)],
)
def test_only_a_sub_cycle_in_several_stages_leaves_a_choice(stepper, method, matters):
    settings = resolve({"time": {"stepper": stepper}, "free_surface": {"method": method}})
    assert has_effect(settings, "free_surface.sub_cycle") is matters
