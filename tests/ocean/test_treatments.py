"""The treatments of single terms, against the amplification factors of theory."""

import numpy as np
import pytest

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import idle_keys, skip_reason

DT, STEPS, SPACING, THICKNESS = 100.0, 4, 1e5, 10.0
SHEAR = np.array([0.1, -0.1])[:, None, None]
ZIGZAG = np.array([1.0, -1.0])[:, None] * np.ones((2, 2, 2))
UNSPLIT = {"method": "explicit"}
TERMS = ("momentum_advection", "rotation", "pressure", "lateral_mixing")


@pytest.fixture
def box(write):
    """Builds the settings of a periodic box of 2 × 2 × 2 cells, whose water has one density."""

    def build(fields, physics, time, **sections):
        start = {name: values * np.ones((2, 2, 2)) for name, values in fields.items()}
        return {
            "grid": {"nx": 2, "ny": 2, "nz": 2},
            "domain": {"lx": 2 * SPACING, "ly": 2 * SPACING, "depth": 2 * THICKNESS},
            "physics": {"thermal_expansion": 0, **physics},
            "initial": {"file": write(**start)},
            "time": {"dt": DT, "end": STEPS * DT, **time},
            **sections,
        }

    return build


def flow(settings):
    """u + iv at the end."""
    history = modesplit.run(settings)
    return history.u.values[-1] + 1j * history.v.values[-1]


@pytest.mark.parametrize(
    ("stepper", "treatment"),
    [("ab3", "forward"), ("rk3", "forward"), ("rk3", "last_stage"), ("lf_am3", "last_stage")],
)
def test_lateral_mixing_steps_by_forward_euler_under_any_stepper(box, stepper, treatment):
    """The wave that is two cells long has −∇² = 4/Δy². Here λΔt is 1.2 + 0.7 for u, and 1.5."""
    laplacian = 4 / SPACING**2
    physics = {
        "horizontal_viscosity": 1.2 / (DT * laplacian),
        "biharmonic_viscosity": 0.7 / (DT * laplacian**2),
        "horizontal_diffusivity": 1.5 / (DT * laplacian),
    }
    fields = {"u": 0.1 * ZIGZAG, "temperature": 10 + ZIGZAG}
    history = modesplit.run(box(fields, physics, {"stepper": stepper, "lateral_mixing": treatment}))
    np.testing.assert_allclose(history.u[-1], 0.1 * ZIGZAG * 0.9**STEPS, rtol=1e-11)
    np.testing.assert_allclose(history.temperature[-1] - 10, ZIGZAG * 0.5**STEPS, rtol=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(("treatment", "limit"), [("stepper", 6 / 11), ("forward", 2)])
def test_the_predicted_limit_of_viscosity_under_ab3(treatment, limit):
    settings = {
        "grid": {"nx": 1, "ny": 4, "nz": 1},
        "domain": {"lx": 1e3, "ly": 4e3},
        "physics": {"linear": True, "horizontal_viscosity": 1e3},
        "free_surface": {"method": "rigid_lid"},
        "time": {"stepper": "ab3", "lateral_mixing": treatment, "dt": 10, "end": 1e4},
    }
    assert modesplit.analyze(settings).max_stable_dt * 4e-3 == pytest.approx(limit, rel=0.02)


@pytest.mark.parametrize("treatment", ["forward", "last_stage"])
def test_the_sub_cycle_still_turns_the_depth_mean_once(box, treatment):
    """The shear gains 1 − i f Δt in each step, and the mean turns as if it had no shear."""
    physics, time = {"f0": 2e-3}, {"stepper": "rk3", "rotation": treatment}
    surface = {"substeps": 20}
    mean = flow(box({"u": 0.3}, physics, {"stepper": "rk3"}, free_surface=surface))
    np.testing.assert_allclose(mean, 0.3 * np.exp(-0.2j * STEPS), rtol=0.02)
    found = flow(box({"u": 0.3 + SHEAR}, physics, time, free_surface=surface))
    np.testing.assert_allclose(found, mean + SHEAR * (1 - 0.2j) ** STEPS, rtol=1e-12)


@pytest.mark.parametrize("method", ["explicit", "semi_implicit", "rigid_lid"])
def test_without_a_sub_cycle_the_whole_flow_turns_forward(box, method):
    time = {"stepper": "ab3", "rotation": "forward"}
    found = flow(box({"u": 0.3 + SHEAR}, {"f0": 2e-3}, time, free_surface={"method": method}))
    np.testing.assert_allclose(found / (0.3 + SHEAR), (1 - 0.2j) ** STEPS, rtol=1e-12)


@pytest.mark.parametrize(
    ("time", "early", "late"),
    [
        ({}, 1 / 1.5, 1 / 1.5),
        ({"vertical_mixing": "last_stage"}, 1, 1 / 1.5),
        ({"vertical_mixing": "last_stage", "stiff": "explicit"}, 1, None),
    ],
)
def test_the_first_stage_feels_vertical_mixing_only_if_asked(box, time, early, late):
    """Heun's step of a turning shear, with f Δt = 0.2 and λΔt = 2 ν Δt / Δz² = 0.5."""
    physics = {"f0": 2e-3, "vertical_viscosity": 0.25, "vertical_diffusivity": 0.25}
    fields = {"u": SHEAR, "temperature": 10 + SHEAR}
    history = modesplit.run(box(fields, physics, {"stepper": "rk2", **time}, free_surface=UNSPLIT))
    turned = 1 - 0.1j * (1 + (1 - 0.2j) * early)
    factor, decay = (turned * late, late) if late else (turned - 0.5, 0.5)
    found = history.u.values[-1] + 1j * history.v.values[-1]
    np.testing.assert_allclose(found / SHEAR, factor**STEPS, rtol=1e-12)
    np.testing.assert_allclose((history.temperature[-1] - 10) / SHEAR, decay**STEPS, rtol=1e-11)


@pytest.mark.parametrize(
    ("time", "decay", "factor"),
    [
        ({"drag": "stiff"}, 1.5, 1 / 2.5),
        ({"drag": "stepper"}, 1.5, 1 - 1.5 + 1.5**2 / 2),
        ({"drag": "explicit"}, 1.5, -0.5),
        ({"drag": "capped"}, 0.6, 0.4),
        ({"drag": "capped"}, 5, 0.25),
        ({"drag": "implicit", "stiff": "explicit"}, 5, 1 / 6),
        ({"drag": "implicit", "stiff": "crank_nicolson"}, 5, 1 / 6),
    ],
)
def test_the_factor_of_linear_drag_under_heuns_stepper(box, time, decay, factor):
    physics = {"linear_drag": decay * THICKNESS / DT}
    found = flow(box({"u": 0.3, "v": -0.1}, physics, {"stepper": "rk2", **time}))
    np.testing.assert_allclose(found[0], 0.3 - 0.1j, rtol=1e-11)
    np.testing.assert_allclose(found[1], (0.3 - 0.1j) * factor**STEPS, rtol=1e-10)


@pytest.mark.parametrize("decay", [0.9, 1.1, 1.9, 2.1])
def test_explicit_quadratic_drag_fails_first_along_the_flow(write, decay):
    """A wind holds a flow of 1 m/s. With z = C |u| Δt / Δz, the factors are 1 − 2z and 1 − z."""
    drag, nudge, cells = decay * THICKNESS / DT, 1e-8, np.ones((1, 2, 2))
    settings = {
        "grid": {"nx": 2, "ny": 2, "nz": 1},
        "domain": {"lx": 2 * SPACING, "ly": 2 * SPACING, "depth": THICKNESS},
        "physics": {"bottom_drag": drag, "rho0": 1000},
        "forcing": {"tau_x": 1000 * drag},
        "initial": {"file": write(u=(1 + nudge) * cells, v=nudge * cells)},
        "time": {"stepper": "ab3", "drag": "explicit", "dt": DT, "end": STEPS * DT},
    }
    expected = (1 - 2 * decay) ** STEPS + 1j * (1 - decay) ** STEPS
    np.testing.assert_allclose((flow(settings) - 1) / nudge, expected, rtol=1e-4, atol=1e-6)


@pytest.fixture(params=["zstar", "sigma"])
def hilly(request, rough, write, staggering):
    """Builds a rough sea on a sphere, with an island, an uneven bottom, and every explicit term."""
    depth = np.random.default_rng(2).uniform(8, 20, (5, 6))
    depth[2, 3] = 0
    domain = {"bathymetry": write(depth=depth), "east": 0.2, "south": 50, "north": 50.15}
    physics = {"vertical_viscosity": 0, "vertical_diffusivity": 0, "biharmonic_viscosity": 1e7}
    physics |= {"smagorinsky": 0.2, "linear_drag": 1e-3, "bottom_drag": 1e-2, "salinity": True}
    grid = {"vertical": request.param, "coordinates": "spherical"}

    def build(**time):
        sections = {"domain": domain, "grid": grid, "physics": physics, "time": time}
        return rough(staggering, (6, 5, 3), {"salinity": 35.0}, **sections)

    return build


@pytest.mark.parametrize(
    ("stepper", "treatment", "steps"), [("ab3", "forward", 5), ("rk3", "last_stage", 1)]
)
def test_a_stepper_that_is_left_no_term_is_forward_euler(hilly, stepper, treatment, steps):
    """The sub-cycle must take out exactly the slope and the rotation that the stepper weighed."""
    time = {"dt": 50, "end": 50 * steps}
    euler = modesplit.run(hilly(stepper="euler", stiff="explicit", **time))
    time |= dict.fromkeys(TERMS, treatment) | {"drag": "explicit"}
    if steps > 1:
        time |= {"tracers": "forward", "startup": "euler"}
    found = modesplit.run(hilly(stepper=stepper, **time))
    for name in ("eta", "u", "v", "temperature")[: 3 + (steps > 1)]:
        np.testing.assert_allclose(found[name][-1], euler[name][-1], rtol=0, atol=1e-12)


@pytest.mark.parametrize("stepper", ["leapfrog", "ab3", "rk3"])
def test_forward_mixing_conserves_and_keeps_a_uniform_tracer(rough, staggering, stepper):
    time = {"stepper": stepper, "end": 600, "lateral_mixing": "forward", "drag": "capped"}
    time |= {"stiff": "explicit", "vertical_mixing": "last_stage"}
    history = modesplit.run(
        rough(staggering, fields={"salinity": 35.0}, physics={"bottom_drag": 0.1}, time=time)
    )
    for name in ("volume", "heat_content", "salt_content"):
        np.testing.assert_allclose(history[name][-1], history[name][0], rtol=1e-12)
    np.testing.assert_allclose(history.salinity[-1], 35, rtol=1e-12)


@pytest.mark.parametrize(
    ("drag", "counts"), [("stepper", 1), ("explicit", 1), ("capped", 0), ("implicit", 0)]
)
def test_a_drag_limits_the_adaptive_step_if_it_can_be_unstable(box, drag, counts):
    """The bottom cell is 15 m thick, and a decay at (r + 2C|u|)/Δz counts half."""
    physics, time = {"linear_drag": 0.05, "bottom_drag": 0.1}, {"drag": drag, "stiff": "explicit"}
    settings = box({"u": 0.3 + SHEAR, "v": 0.15}, physics, time)
    settings["grid"]["thicknesses"] = [5, 15]
    model = problem_of(resolve(settings)).build(1)
    expected = counts * (0.05 + 2 * 0.1 * 0.25) / 15 / 2 + (0.4 + 0.15) / SPACING
    assert model.limiting_rate(model.start()) == pytest.approx(expected)


def test_the_cost_counts_the_forward_rate_and_only_the_advection_that_is_done(box):
    """In each of 8 cells, u and v save 0.12 in two stages of three, and add 0.04 in the last."""
    costs = [
        modesplit.run(box({"u": 0.1}, {}, {"stepper": "rk3", "momentum_advection": treatment})).cost
        for treatment in ("stepper", "last_stage")
    ]
    assert float(costs[0] - costs[1]) == pytest.approx(STEPS * 8 * 2 * (2 * 0.12 - 0.04))


def test_a_key_without_a_term_has_no_effect():
    time = {**dict.fromkeys(TERMS, "forward"), "drag": "capped", "vertical_mixing": "last_stage"}
    idle = idle_keys(resolve({"time": time, "physics": {"linear": True}}))
    assert {f"time.{key}" for key in time} - set(idle) == {"time.pressure"}
    physics = {"f0": 1e-4, "horizontal_diffusivity": 1, "bottom_drag": 1e-3}
    assert idle_keys(resolve({"time": time, "physics": physics})) == ["time.vertical_mixing"]


@pytest.mark.parametrize("key", ["momentum_advection", "lateral_mixing", "vertical_mixing"])
def test_a_non_hydrostatic_run_is_skipped_by_the_key_that_w_cannot_follow(key):
    physics = {"hydrostatic": False, "horizontal_viscosity": 1, "vertical_viscosity": 1e-3}
    settings = {"physics": physics, "free_surface": {"method": "rigid_lid"}}
    assert skip_reason(resolve(settings | {"time": {"pressure": "forward"}})) is None
    assert skip_reason(resolve(settings | {"time": {key: "last_stage"}})).startswith(f"time.{key}")


def test_the_adjoint_refuses_a_treatment_by_name():
    settings = {"grid": {"nz": 1}, "assimilation": {"background_error": 0.5}}
    settings |= {"physics": {"linear_drag": 1e-3}, "time": {"drag": "explicit"}}
    with pytest.raises(modesplit.InputError, match=r"time\.drag: explicit has no adjoint"):
        modesplit.run(settings)
