"""The substeppers and the windows against their models' formulas, worked out for one mode."""

import numpy as np
import pytest

import modesplit
from modesplit.models.ocean.free_surface.averaging import weights_for
from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS
from modesplit.settings import FreeSurface

# The wave that is two cells long, in a channel 20 m deep with cells of 2 km.
FREQUENCY = 2 * np.sqrt(9.81 * 20) / 2e3
ZIGZAG = 1e-3 * (-1.0) ** np.arange(8)
# MOM6's own estimate of its limit is 2 / √(1 + 2 BEBT).
LIMITS = [
    ({"substepper": "forward_backward"}, 2),
    ({"backward_weight": 0.1}, 1.826),
    ({"backward_weight": 1}, 1.155),
    ({"substepper": "ab3_am4"}, 1.78),
    ({"substepper": "ab3_am4", "diffusion_alpha": 0.07}, 1.648),
    ({"substepper": "leapfrog"}, 1),
    ({"substepper": "predictor_corrector"}, 2.136),
]


def channel(rough, dt, steps, **surface):
    settings = rough(
        "C",
        (8, 1, 1),
        {"temperature": 10.0, "u": 0.0, "v": 0.0, "eta": ZIGZAG},
        domain={"y_boundary": "periodic"},
        time={"stepper": "euler", "dt": dt, "end": steps * dt},
        free_surface={"averaging": "none", **surface},
    )
    return settings | {"physics": {"linear": True}}


@pytest.fixture
def gain(rough):
    """The factor by which one step, with ωΔτ = `turn`, multiplies the surface of the zigzag."""

    def measure(turn, substeps, **surface):
        dt = substeps * turn / FREQUENCY
        history = modesplit.run(channel(rough, dt, 1, substeps=substeps, **surface))
        return float(history.eta[-1, 0, 0]) / ZIGZAG[0] if history.status == "ok" else np.inf

    return measure


@pytest.mark.parametrize(("surface", "limit"), LIMITS, ids=str)
def test_limits(gain, surface, limit):
    settings = FreeSurface(**surface)
    assert SUBSTEPPERS[settings.substepper].limit(settings) == pytest.approx(limit, abs=1e-3)
    assert abs(gain(0.99 * limit, 1000, **surface)) < 1.001
    assert abs(gain(1.01 * limit, 1000, **surface)) > 1e3


@pytest.mark.parametrize("surface", [LIMITS[row][0] for row in (1, 4, 6)], ids=str)
def test_automatic_substeps_are_stable_when_there_are_few(rough, surface):
    for turn in np.arange(1.2, 9, 0.6):
        history = modesplit.run(channel(rough, turn / FREQUENCY, 40, **surface))
        assert history.status == "ok"
        assert abs(history.eta[-1]).max() < 1.5 * ZIGZAG[0]


def predicted_and_corrected(turn, substeps):
    """η at each substep, where a substep's tendencies are η' = turn × u and u' = −turn × η."""
    guess = -turn
    eta = [1.0, 1 + turn * guess]
    u, force = [0.0, -turn * (eta[0] + eta[1]) / 2], -turn
    while len(eta) <= substeps:
        eta_guess = eta[-2] + 2 * turn * u[-1]
        last_force, force = force, -turn * (0.68 * eta[-1] + 0.16 * (eta[-2] + eta_guess))
        guess = u[-2] + 2 * force
        eta.append(eta[-1] + turn * (5 * guess + 8 * u[-1] - u[-2]) / 12)
        final_force = -turn * (0.6 * eta[-1] + 0.4 * eta_guess)
        u.append(u[-1] + (5 * final_force + 8 * force - last_force) / 12)
    return np.array(eta)


@pytest.mark.parametrize(("substeps", "averaging"), [(1, "none"), (2, "none"), (9, "power_law")])
def test_the_predictor_corrector_follows_its_formulas(gain, substeps, averaging):
    window = weights_for(FreeSurface(averaging=averaging), substeps).state
    expected = window @ predicted_and_corrected(0.7, len(window) - 1)
    found = gain(0.7, substeps, substepper="predictor_corrector", averaging=averaging)
    assert found == pytest.approx(expected, rel=1e-10)


def test_the_backward_weight_damps_as_the_form_of_mom6_does(gain):
    """MOM6 takes the slope of a predicted η, and moves η with a blend of the old and new flow."""
    turn, weight = 0.8, 0.1
    eta, u = np.eye(2)
    new_u = u - turn * (eta + turn * u)
    step = np.array([eta + turn * ((1 - weight) * u + weight * new_u), new_u])
    first, second, third = (gain(turn, count, backward_weight=weight) for count in (5, 6, 7))
    assert third == pytest.approx(np.trace(step) * second - np.linalg.det(step) * first, rel=1e-10)


@pytest.mark.parametrize("substeps", [8, 20, 30, 60])
def test_the_tapered_power_law_follows_the_number_of_substeps(substeps):
    fixed = FreeSurface(power_law_r=max(0, 0.284 - 2.84 / substeps))
    found = weights_for(FreeSurface(power_law_taper=10), substeps).state
    assert found == pytest.approx(weights_for(fixed, substeps).state, abs=1e-12)


def test_30_substeps_become_42_as_in_roms():
    assert len(weights_for(FreeSurface(power_law_taper=10), 30).state) - 1 == 42


@pytest.mark.parametrize(
    ("width", "edges", "substeps", "expected"),
    [
        (1, "shared", 4, [0, 0, 0.5, 1, 1, 1, 0.5]),
        (1, "excluded", 4, [0, 0, 0, 1, 1, 1]),
        (1, "excluded", 5, [0, 0, 0, 1, 1, 1, 1, 1]),
        (2, "excluded", 3, [0, 1, 1, 1, 1, 1]),
        (0.25, "extended", 4, [0, 0, 0, 0.5, 1, 0.5]),
        (0.25, "extended", 8, [0] * 7 + [1, 1, 1]),
        (0.25, "extended", 10, [0] * 8 + [0.25, 1, 1, 1, 0.25]),
    ],
)
def test_the_boxcars_of_nemo_and_mom6(width, edges, substeps, expected):
    settings = FreeSurface(averaging="boxcar", boxcar_width=width, boxcar_edges=edges)
    assert weights_for(settings, substeps).state == pytest.approx(
        np.divide(expected, sum(expected))
    )


@pytest.mark.parametrize("name", SUBSTEPPERS)
def test_a_definition_counts_its_planes(name):
    asked = []

    def zeros(planes):
        asked.append(planes)
        return np.zeros((planes, 0))

    SUBSTEPPERS[name].build(FreeSurface(substepper=name, backward_weight=0.1), zeros)
    assert sum(asked) == SUBSTEPPERS[name].planes
