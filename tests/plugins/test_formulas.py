"""Schemes that users write as formulas, beside the built-in ones and beside theory."""

import re

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.analysis import stability_region
from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError

COPIES = """
import modesplit

@modesplit.time_filter
def own_raw(y, gamma, alpha):
    d = gamma * (y[1] - 2 * y[0] + y[-1])
    return y[1] + (alpha - 1) * d, y[0] + alpha * d

@modesplit.stepper
def own_rk3(y, dt, F):
    a = y[0] + dt * F(y[0])
    b = y[0] + dt / 4 * (F(y[0]) + F(a))
    return y[0] + dt * (F(y[0]) + F(a) + 4 * F(b)) / 6

@modesplit.stepper
def own_ab3(y, dt, F):
    return y[0] + dt * (23 * F(y[0]) - 16 * F(y[-1]) + 5 * F(y[-2])) / 12

@modesplit.stepper
def ab4(y, dt, F):
    return y[0] + dt * (55 * F(y[0]) - 59 * F(y[-1]) + 37 * F(y[-2]) - 9 * F(y[-3])) / 24

@modesplit.stepper
def butcher(y, dt, F):
    a = dt * F(y[0])
    b = dt * F(y[0] + a / 4)
    c = dt * F(y[0] + (a + b) / 8)
    d = dt * F(y[0] - b / 2 + c)
    e = dt * F(y[0] + (3 * a + 9 * d) / 16)
    f = dt * F(y[0] + (-3 * a + 2 * b + 12 * c - 12 * d + 8 * e) / 7)
    return y[0] + (7 * a + 32 * c + 12 * d + 32 * e + 7 * f) / 90

@modesplit.stepper
def milne(y, dt, F):
    guess = y[-1] + 2 * dt * F(y[0])
    return y[-1] + dt * (F(guess) + 4 * F(y[0]) + F(y[-1])) / 3
"""
OCEAN = {
    "case": "geostrophic_adjustment",
    "grid": {"nx": 8, "ny": 8, "nz": 3},
    "physics": {"linear": False, "vertical_viscosity": 1e-2, "horizontal_viscosity": 100},
    "forcing": {"tau_x": 0.1},
}
EQUATION_SETS = {
    "ocean": (OCEAN, {"dt": 600, "end": 7200}, ["eta", "u", "temperature"]),
    "transport": ({"case": "transport"}, {}, ["tracer"]),
}


def worst_root(matrix):
    return max(abs(np.linalg.eigvals(matrix)))


@pytest.mark.parametrize("equations", EQUATION_SETS)
@pytest.mark.parametrize(
    ("key", "name"), [("filter", "raw"), ("stepper", "rk3"), ("stepper", "ab3")]
)
def test_formula_of_a_built_in_scheme_gives_its_run(load_plugin, equations, key, name):
    load_plugin(COPIES)
    document, time, fields = EQUATION_SETS[equations]
    if not time:
        dt = resolve(document).time.dt / 4
        time = {"dt": dt, "end": 12 * dt}
    own, built_in = (
        modesplit.run({**document, "time": {"stepper": "leapfrog", **time, key: each}})[fields]
        for each in (f"own_{name}", name)
    )
    xr.testing.assert_allclose(own, built_in, rtol=1e-10, atol=1e-13)


@pytest.mark.parametrize(("name", "order"), [("ab4", 4), ("butcher", 5)])
def test_long_formula_keeps_its_order_in_the_ocean(load_plugin, name, order):
    load_plugin(COPIES)
    document = {**OCEAN, "physics": {"linear": False}, "free_surface": {"method": "explicit"}}
    coarse, middle, fine = (
        modesplit.run({**document, "time": {"stepper": name, "dt": dt, "end": 1920}}).u[-1]
        for dt in (40, 20, 10)
    )
    slope = np.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine))
    assert slope == pytest.approx(order, abs=0.3)


def test_formula_of_raw_follows_it_across_unequal_steps(load_plugin):
    load_plugin(COPIES)
    document = {**OCEAN, "output": {"interval": [1000, 2500, 3000]}}
    own, built_in = (
        modesplit.run({**document, "time": {"dt": 600, "end": 7200, "filter": name}}).u
        for name in ("own_raw", "raw")
    )
    xr.testing.assert_allclose(own, built_in, rtol=1e-10, atol=1e-13)


@pytest.mark.parametrize("p", [0.3, 0.9])
def test_manuals_schemes_amplify_as_their_formulas_say(load_plugin, page, p):
    files = page("plugins.md").files
    load_plugin(files["mine.py"], "mine.py")
    load_plugin(files["ralston.py"], "ralston.py")
    load_plugin(COPIES)
    z, alpha, beta = 1j * p, 0.8, 0.5
    now, before, oldest = np.eye(3)
    new = before + 2 * z * now
    d = beta / 2 * (new - 3 * now + 3 * before - oldest)
    expected = {
        "horaw": worst_root([new + (alpha - 1) * d, now + alpha * d, before]),
        "ralston": abs(1 + z + z**2 / 2),
        "milne": max(abs(np.roots([1, -(4 * z + 2 * z**2) / 3, -(1 + 2 * z / 3)]))),
    }
    for name, amplification in expected.items():
        scheme = (
            {"filter": name, "alpha": alpha, "beta": beta} if name == "horaw" else {"stepper": name}
        )
        region = stability_region([0.0], [p], **scheme)
        assert region.item() == pytest.approx(amplification, rel=1e-7), name


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        ("stepper", "y[0] + F(y[0])", "multiplied by dt"),
        ("stepper", "y[0] + 2 * dt * F(y[0])", "2 steps after"),
        ("stepper", "2 * y[0] + dt * F(y[0])", "add up to 2"),
        ("stepper", "y[0] + dt * F(y[1])", "line 5: own: y[1] is not among"),
        ("stepper", "y[0] + dt * F(y[-1])", "needs F of y[0]"),
        (
            "stepper",
            "y[0] + sum(dt * F(y[0] + n * dt * F(y[0])) for n in range(9)) / 9",
            "at most 8",
        ),
        ("stepper", "y[0] * y[0]", "only by numbers"),
        ("stepper", "y[0] + dt * G(y[0])", "line 5: own: NameError"),
        ("time_filter", "y[0]", "returns two levels"),
        ("time_filter", "y[1], 0.9 * y[0]", "steady state"),
    ],
)
def test_formula_that_is_no_scheme_is_refused_before_a_run(load_plugin, kind, body, cause):
    symbols, key = ("y, dt, F", "stepper") if kind == "stepper" else ("y", "filter")
    load_plugin(f"import modesplit\n\n@modesplit.{kind}\ndef own({symbols}):\n    return {body}\n")
    with pytest.raises(InputError, match=rf"time\.{key}: .*own\.py: .*{re.escape(cause)}"):
        resolve({"time": {key: "own"}})


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def f(:\n", "line 1: SyntaxError"),
        ("\nimport not_installed\n", "line 2: ModuleNotFoundError"),
        ("raise SystemExit\n", "line 1: SystemExit"),
        ("x = 1\n", "it defines nothing"),
        ("import modesplit\n@modesplit.time_filter\ndef RAW(y): ...\n", "named raw already"),
        ("import modesplit\n@modesplit.time_filter\ndef f(y, nu): ...\n", "gamma, alpha"),
    ],
)
def test_broken_file_is_named(load_plugin, source, cause):
    with pytest.raises(InputError, match=rf"own\.py: .*{cause}"):
        load_plugin(source)
