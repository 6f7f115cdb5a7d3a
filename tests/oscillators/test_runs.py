"""Small systems through the driver, member files and the comparison."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import modesplit
from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError
from modesplit.runs.comparison import distances
from modesplit.runs.execution import run_to_file
from modesplit.runs.identity import run_key


def test_lorenz_follows_the_published_equations():
    def rate(_time, state):
        x, y, z = state
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    expected = solve_ivp(rate, (0, 1), [1, 1, 1], "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    last = modesplit.run({"case": "lorenz63", "time": {"end": 1, "dt": 0.001}}).isel(time=-1)
    assert [last[f"lorenz_{axis}"].item() for axis in "xyz"] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("dt", "status"), [(0.02, "ok"), (0.2, "unstable")])
def test_chaos_is_not_a_blow_up(dt, status):
    parameters = {"initial_x": 1e-6, "initial_y": 0, "initial_z": 0}
    time = {"end": 30, "dt": dt}
    result = modesplit.run({"case": "lorenz63", "parameters": parameters, "time": time})
    assert result.status == status


def test_blow_up_names_the_variable_and_the_time():
    result = modesplit.run({"case": "relaxation", "time": {"dt": 5, "end": 100}})
    assert result.reason.endswith("value is 16, at t = 10 s")


def test_nan_is_named():
    model = problem_of(resolve({"case": "lorenz63"})).build(1)
    model.add_to_field(model.start(), "lorenz_y", np.array(np.nan))
    assert model.inspect(model.start()).problem == "lorenz_y is not finite"


def test_growth_rate_shows_the_weak_instability_of_rk2():
    result = modesplit.run({"case": "oscillation", "time": {"stepper": "rk2", "dt": 0.2}})
    assert result.status == "ok"
    assert result.growth_rate == pytest.approx(math.log(1 + 0.2**4 / 4) / 2 / 0.2, rel=1e-8)


@pytest.mark.parametrize("output", [{}, {"variables": ["real_part"], "precision": "float32"}])
def test_distance_between_scalar_fields_in_files(tmp_path, output):
    time = {"stepper": "euler", "dt": 0.1, "end": 2}
    settings = resolve({"case": "oscillation", "time": time, "output": output})
    run_to_file(settings, tmp_path / "run.nc")
    expected = abs((1 + 0.1j) ** 20 - np.exp(2j))
    assert distances(tmp_path / "run.nc", None)["error"].value == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("stiff", "rate"), [("explicit", 52), ("substeps", 7), ("crank_nicolson", 2)]
)
def test_adaptive_step_counts_what_is_explicit(stiff, rate):
    time = {"stepper": "rk3", "stiff": stiff, "courant": 0.5, "dt": 1, "end": 2}
    parameters = {"frequency": 2, "damping": 50}
    result = modesplit.run({"case": "oscillation", "parameters": parameters, "time": time})
    assert result.dt_effective == pytest.approx(0.5 / rate, rel=0.05)


@pytest.mark.parametrize(
    ("parameters", "change", "matters"),
    [
        ({}, {"grid": {"staggering": "A"}, "free_surface": {"method": "explicit"}}, False),
        ({}, {"time": {"stiff": "explicit", "coupling": "impulse", "mass_fixer": True}}, False),
        ({"damping": 1}, {"time": {"stiff": "explicit"}}, True),
        ({"source": 1}, {"time": {"coupling": "impulse"}}, True),
    ],
)
def test_settings_without_effect_name_the_same_run(parameters, change, matters):
    document = {"case": "oscillation", "parameters": parameters}
    assert (run_key(resolve(document)) != run_key(resolve(document | change))) == matters


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"initial": {"file": "start.nc"}}, "initial.file: the case oscillation reads no file"),
        ({"output": {"variables": ["eta"]}}, "has no eta; choose from: real_part, imaginary_part"),
    ],
)
def test_what_belongs_to_other_cases_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        resolve({"case": "oscillation", **change})
