"""The search finds the limits of theory, and the prediction finds those of the search."""

import math

import pytest

import modesplit
from modesplit.analysis.prediction import predict
from modesplit.analysis.search import search
from modesplit.configuration.experiment import load
from modesplit.driver.simulation import Simulation
from modesplit.settings.analysis import Analysis

OPTIONS = Analysis(search_steps=2000)
SCHEMES = {
    **{name: {"stepper": "leapfrog", "filter": name} for name in ("none", "ra", "raw", "hora")},
    **{
        name: {"stepper": name, "filter": "none"}
        for name in ("euler", "ab2", "ab3", "lf_am3", "rk2", "rk3", "rk4")
    },
}
WAVE = {"case": "inertia_gravity_wave", "parameters": {"waves_x": 1, "waves_y": 1}}
OCEANS = {
    "internal_wave": {"case": "internal_wave", "grid": {"nx": 12, "nz": 3}},
    "adjustment": {
        "case": "geostrophic_adjustment",
        "grid": {"nx": 8, "ny": 8, "nz": 3},
        "domain": {"lx": 80e3, "ly": 80e3},
        "physics": {"linear": True},
    },
    "explicit_surface": WAVE | {"grid": {"nx": 8, "ny": 8}, "free_surface": {"method": "explicit"}},
    "fixed_substeps": WAVE
    | {
        "grid": {"nx": 8, "ny": 8},
        "domain": {"lx": 400e3, "ly": 400e3},
        "free_surface": {"substeps": 12},
    },
    "kelvin_wave": {
        "case": "kelvin_wave",
        "grid": {"nx": 8, "ny": 6},
        "free_surface": {"method": "explicit"},
    },
}
CASES = {
    "oscillation": {"case": "oscillation"},
    "transport": {
        "case": "transport",
        "grid": {"nx": 12, "ny": 8},
        "domain": {"lx": 1, "ly": 1},
        "physics": {"velocity_x": 1, "velocity_y": -0.5, "horizontal_diffusivity": 0.01},
        "time": {"end": 1},
    },
    **{
        f"{name}-{grid}": case | {"grid": case["grid"] | {"staggering": grid}}
        for name, case in OCEANS.items()
        for grid in "AC"
    },
}
QUICK = {"transport-euler", "internal_wave-C-raw", "kelvin_wave-A-ab3"}


def settings_of(case, scheme):
    return load(CASES[case] | {"time": CASES[case].get("time", {}) | SCHEMES[scheme]})


@pytest.mark.parametrize(
    ("case", "scheme"),
    [
        pytest.param(case, scheme, marks=() if f"{case}-{scheme}" in QUICK else pytest.mark.verify)
        for case in CASES
        for scheme in SCHEMES
    ],
)
def test_the_prediction_is_within_two_percent_of_the_search(case, scheme, record_property):
    settings = settings_of(case, scheme)
    predicted = predict(settings, [], OPTIONS)[0]["max_stable_dt"]
    searched = search(settings, OPTIONS, None)
    record_property("limits", (predicted, searched))
    assert 0 < searched < math.inf
    assert predicted == pytest.approx(searched, rel=0.02)


@pytest.mark.parametrize(
    ("scheme", "limit"),
    [
        ("none", 1),
        ("ra", math.sqrt(0.9 / 1.1)),
        ("rk4", math.sqrt(8)),
        ("euler", (1.0001**2 - 1) ** 0.5),  # |A|² = 1 + p²
        ("rk2", (4 * (1.0001**2 - 1)) ** 0.25),  # |A|² = 1 + p⁴/4
    ],
)
def test_the_search_finds_an_oscillations_limit(scheme, limit):
    found = search(settings_of("oscillation", scheme), OPTIONS, None)
    assert found == pytest.approx(limit, rel=0.01)


@pytest.mark.parametrize("guess", [0, 1e-9, 1.7, 1e9, math.inf, math.nan])
def test_the_guess_does_not_move_the_answer(guess):
    found = search(settings_of("oscillation", "rk3"), OPTIONS, guess)
    assert found == pytest.approx(math.sqrt(3), rel=0.01)


def test_implicit_damping_has_no_limit():
    damped = {"parameters": {"frequency": 0, "damping": 3}, "time": {"stepper": "euler"}}
    assert search(load({"case": "oscillation", **damped}), OPTIONS, None) == math.inf


def test_chaos_is_not_taken_for_instability():
    """At the tolerance, Lorenz's exponent of 0.9 would put the limit near 0.0001."""
    chaotic = {"case": "lorenz63", "time": {"end": 30}}
    limit = search(load(chaotic), Analysis(search_steps=500), None)

    def status(dt):
        return modesplit.run(chaotic | {"time": {"end": 30, "dt": dt}}).attrs["status"]

    assert (status(0.9 * limit), status(1.5 * limit)) == ("ok", "unstable")


@pytest.mark.verify
def test_a_plain_run_grows_inside_a_predicted_band_and_on_neither_side(record_property):
    settings = load(
        {
            "case": "internal_wave",
            "grid": {"nx": 8, "nz": 3},
            "domain": {"lx": 40e3},
            "perturbation": {"amplitude": 0.1, "waves": 4, "fields": ["eta"]},
            "time": {"filter": "none"},
            "free_surface": {"averaging": "none", "substeps": 40},
        }
    )
    found, _ = predict(settings, [], OPTIONS)
    start, end = found["resonance_start"][0], found["resonance_end"][0]
    assert end - start < 1e-3 * start

    def growth(dt):
        run, sizes = Simulation(settings, 1), []
        for _ in range(2):
            for _ in range(20_000):
                run.stepper.step(dt)
            sizes.append(run.model.amplitude(run.stepper.state))
        return math.log(sizes[1] / sizes[0]) / 20_000

    below, inside, above = map(growth, (2 * start - end, (start + end) / 2, 2 * end - start))
    record_property("growth", (below, inside, above))
    assert inside == pytest.approx(found["resonance_growth"][0], rel=0.05)
    assert max(below, above) < 0.1 * inside


@pytest.mark.verify
@pytest.mark.parametrize("staggering", "AC")
def test_a_lock_exchanges_own_divergence_is_not_taken_for_instability(staggering):
    """The front moves at 0.5 m/s, so upwinding decays at up to 2U/Δx; AB3 allows 6/11 a step."""
    grid, time = {"nx": 32, "nz": 6, "staggering": staggering}, {"end": "8 h", "stepper": "ab3"}
    document = {"case": "lock_exchange", "grid": grid, "time": time}
    limit = search(load(document), Analysis(search_steps=500), None)
    assert 0.5 < limit / (6 / 11 * 2000 / (2 * 0.5)) < 2
    assert modesplit.run(document | {"time": time | {"dt": limit}}).attrs["status"] == "ok"
