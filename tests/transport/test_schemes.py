"""The discrete operator and its steppers, against Fourier analysis and dense matrices."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import expm

from modesplit.runs.planning import plan
from modesplit.schemes.registry import STEPPERS

pytestmark = pytest.mark.filterwarnings("ignore:.*no effect")

STIFF = ["explicit", "backward_euler", "crank_nicolson", "integrating_factor", "substeps"]
NOISE = np.random.default_rng(1).random((6, 9))
WALLS = {"x_boundary": "wall", "y_boundary": "wall"}


def wave(nx, ny, waves_x, waves_y):
    """A complex wave, and its turn from cell to cell along x and y."""
    angles = 2 * np.pi * np.array([waves_x / nx, waves_y / ny])
    return np.exp(1j * (angles[0] * np.arange(nx) + angles[1] * np.arange(ny)[:, None])), angles


@pytest.mark.parametrize("velocity", [(2, 1), (-2, 1), (2, -1)])
@pytest.mark.parametrize("scheme", ["upwind1", "centered2"])
@pytest.mark.parametrize("stepper", ["euler", "leapfrog"])
def test_amplification_of_a_wave(run, stepper, scheme, velocity):
    (start, angles), cells, dt = wave(12, 8, 2, 3), np.array([12, 8]), 0.01
    courant, mu = np.array(velocity) * cells * dt, 0.05 * cells**2 * dt
    turning = -1j * (courant * np.sin(angles)).sum()
    damping = ((2 * mu + np.abs(courant) * (scheme == "upwind1")) * (1 - np.cos(angles))).sum()
    time = {"stepper": stepper, "filter": "none", "startup": "euler", "dt": dt, "end": 4 * dt}
    gains = [1, 1 + turning - damping]
    for _ in range(3):
        leap = gains[-2] * (1 - 2 * damping) + 2 * turning * gains[-1]
        gains.append(leap if stepper == "leapfrog" else gains[-1] * gains[1])
    result = run(velocity, 0.05, start.real, scheme, time=time)
    assert result.tracer[-1].values == pytest.approx((gains[-1] * start).real, abs=1e-14)


def test_the_two_separate_limits_are_not_enough(run):
    result = run((0.9, 0), 0.4 / 8, [[1, -1] * 4], time={"dt": 1 / 8, "end": 2 / 8})
    assert result.tracer_maximum[-1] == pytest.approx(2.4**2)
    assert result.combined_courant == pytest.approx(1.7)


@pytest.mark.parametrize(("share", "status"), [(1, "ok"), (1.01, "unstable")])
def test_the_printed_limit_is_the_true_one(configure, run, share, status):
    start = np.random.default_rng(2).random((8, 16)) - 0.5
    flow, largest = ((2, -1), 0.125, start), 1 / (2 * 16 + 8 + 2 * 0.125 * (16**2 + 8**2))
    time = {"dt": share * largest, "end": 600 * share * largest}
    line = plan(configure(*flow, time=time)).limits["combined limit"]
    assert f"Cx + Cy + 2(mux + muy) = {share};" in line
    assert f"dt <= {largest:.6g} s" in line
    assert run(*flow, time=time).status == status


@pytest.mark.parametrize(("share", "grows"), [(0.9, False), (1.2, True)])
def test_the_limit_of_centred_advection(configure, run, share, grows):
    flow, largest = ((1, 0), 0.002, wave(32, 1, 1, 0)[0].real, "centered2"), 2 * 0.002
    time = {"dt": share * largest, "end": 0.2}
    assert f"dt <= {largest:.6g} s" in plan(configure(*flow, time=time)).limits["combined limit"]
    assert (run(*flow, time=time).growth_rate > 0) == grows


def test_a_courant_number_of_one_shifts_by_one_cell(run):
    result = run((0, -1), 0, NOISE, time={"dt": 1 / 6, "end": 2 / 6})
    assert result.tracer[-1].values == pytest.approx(np.roll(NOISE, -2, axis=0), abs=1e-15)


def test_upwind_makes_no_new_extremes(run):
    start = np.pad(np.ones((4, 4)), 6)
    result = run((1, -1), 0.01, start, time={"dt": 0.02, "end": 1}, output={"interval": 0.02})
    assert result.tracer_minimum.min() >= 0
    assert result.tracer_maximum.max() <= 1


@pytest.mark.parametrize("stiff", STIFF)
@pytest.mark.parametrize("stepper", STEPPERS)
def test_tracer_is_conserved_in_a_channel(run, stepper, stiff):
    time = {"stepper": stepper, "stiff": stiff, "dt": 0.005, "end": 0.1}
    result = run((1, 0), 0.1, NOISE, domain={"y_boundary": "wall"}, time=time)
    assert abs(result.tracer_drift) < 1e-14
    assert result.tracer[-1].std() < NOISE.std() / 3


@pytest.mark.parametrize("stepper", STEPPERS)
def test_integrating_factor_diffuses_exactly_in_huge_steps(run, stepper):
    time = {"stepper": stepper, "filter": "none", "stiff": "integrating_factor"}
    result = run((0, 0), 1e3, NOISE, domain=WALLS, time={**time, "dt": 1, "end": 4})
    assert result.tracer[-1].values == pytest.approx(np.full_like(NOISE, NOISE.mean()), abs=1e-14)


def laplacian(cells, sides, values, order):
    """The matrix and the constant of the three-point Laplacian on the unit interval."""
    matrix = np.eye(cells, k=1) + np.eye(cells, k=-1) - 2 * np.eye(cells)
    constant = np.zeros(cells)
    for end, side, value in zip((0, -1), sides, values, strict=True):
        if side == "fixed_value":
            matrix[end, end] -= order == "second"
            constant[end] += value * (2 if order == "second" else 1)
        else:
            matrix[end, -1 - end if side == "periodic" else end] += 1
    return matrix * cells**2, constant * cells**2


@pytest.mark.parametrize("order", ["second", "first"])
@pytest.mark.parametrize(
    "sides", [("periodic",) * 2, *itertools.product(("zero_flux", "fixed_value"), repeat=2)]
)
def test_stiff_treatments_match_dense_matrices(run, sides, order):
    parameters = dict(zip(("west", "east", "north", "south"), sides * 2, strict=True))
    parameters |= {"west_value": 2, "east_value": -1, "south_value": 0.5, "north_value": 3}
    along_x, from_x = laplacian(9, sides, (2, -1), order)
    along_y, from_y = laplacian(6, sides[::-1], (0.5, 3), order)
    # A last unknown, which stays 1, carries the constant.
    z, one = np.zeros((55, 55)), np.eye(55)
    z[:54, :54] = 0.01 * (np.kron(np.eye(6), along_x) + np.kron(along_y, np.eye(9)))
    z[:54, 54] = 0.01 * (from_x + from_y[:, None]).ravel()
    steps = {
        "explicit": one + z,
        "backward_euler": np.linalg.inv(one - z),
        "crank_nicolson": np.linalg.solve(one - z / 2, one + z / 2),
        "integrating_factor": expm(z),
        "substeps": np.linalg.matrix_power(one + z / 10, 10),
    }
    for stiff, step in steps.items():
        result = run(
            (0, 0),
            1,
            NOISE,
            parameters={**parameters, "fixed_value_order": order},
            time={"stiff": stiff, "dt": 0.01, "end": 0.02},
        )
        expected = (step @ step @ [*NOISE.ravel(), 1])[:54]
        assert result.tracer[-1].values.ravel() == pytest.approx(expected, abs=1e-12), stiff


def test_threads_do_not_change_a_bit():
    script = """
import modesplit
physics = {"velocity_x": 2, "velocity_y": -1, "horizontal_diffusivity": 1e3}
time = {"stepper": "ab3", "dt": 200, "end": 2000}
document = {"case": "transport", "grid": {"nx": 70, "ny": 53}, "physics": physics, "time": time}
one, *more = (modesplit.run(document, threads=count).tracer for count in (1, 2, 3))
assert (one[0] != one[-1]).all() and all(one.equals(other) for other in more)
"""
    environment = {**os.environ, "NUMBA_NUM_THREADS": "3"}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
