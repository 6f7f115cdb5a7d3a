"""Forward and predictor-corrector tracers, staggered Adams-Bashforth, and ROMS's and MITgcm's."""

import numpy as np
import pytest
from tests.ocean import conftest as ocean
from tests.ocean import test_staggered as box
from tests.ocean.test_invariants import drifts, unevenness

import modesplit
from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import skip_reason
from modesplit.driver.simulation import Simulation
from modesplit.runs.comparison import distances

pytestmark = pytest.mark.slow

rough, staggering, write = ocean.rough, ocean.staggering, ocean.write

PREDICTED = {"stepper": "ab3", "tracers": "predictor_corrector"}
TREATMENTS = [
    PREDICTED,
    PREDICTED | {"stepper": "ab2", "startup": "euler"},
    PREDICTED | {"stepper": "euler"},
    *({"stepper": name, "tracers": "forward"} for name in ("ab3", "leapfrog", "lf_am3", "rk3")),
    {"stepper": "ab2", "staggered": True, "startup": "euler"},
    {"stepper": "ab3", "staggered": True},
    {"stepper": "ab2", "staggered": True, "tracers": "forward"},
]
SURFACES = [
    "split_explicit",
    "semi_implicit",
    "explicit",
]


def short_run(rough, staggering, time, method="split_explicit", **sections):
    """Eight steps or so, of which those before each record are cut short."""
    dt = 10 if method == "explicit" else 100
    return modesplit.run(
        rough(
            staggering,
            size=(5, 4, 3),
            time={"dt": dt, "end": 7 * dt, **time},
            free_surface={"method": method},
            output={"interval": 3.3 * dt},
            **sections,
        )
    )


@pytest.mark.parametrize("method", SURFACES)
@pytest.mark.parametrize("time", TREATMENTS, ids=str)
def test_volume_and_heat_are_conserved(rough, staggering, time, method):
    history = short_run(rough, staggering, time, method)
    assert history.status == "ok"
    assert max(drifts(history)) < 1e-12


@pytest.mark.parametrize("method", SURFACES)
@pytest.mark.parametrize("time", TREATMENTS, ids=str)
def test_a_uniform_tracer_stays_uniform_in_changing_rain(rough, write, time, method):
    rain = np.random.default_rng(2).uniform(0, 1e-4, (3, 4, 5))
    file = write(freshwater_flux=(("time", "y", "x"), rain), time=(("time",), [0.0, 300.0, 900.0]))
    sections = {"fields": {"temperature": 17.3}, "forcing": {"file": file}}
    history = short_run(rough, "C", time, method, **sections)
    assert history.volume_supplied[-1] > 0
    assert unevenness(history) < 1e-12
    assert max(abs(history.volume_drift), abs(history.heat_drift)) < 1e-12


@pytest.mark.parametrize("time", TREATMENTS, ids=str)
def test_the_heat_that_was_supplied_is_in_the_water(rough, time):
    history = short_run(rough, "C", time, forcing={"heat_flux": 500.0})
    heat = (history.thickness * history.temperature).sum("z").mean(("y", "x"))
    physics = modesplit.Settings().physics
    expected = 500 * 700 / (physics.rho0 * physics.heat_capacity)
    assert float(heat[-1] - heat[0]) == pytest.approx(expected, rel=1e-9)
    assert abs(history.heat_drift) < 1e-12


@pytest.mark.parametrize("stop", [1, 2, 3, 7])
@pytest.mark.parametrize("time", [TREATMENTS[n] for n in (0, 1, 3, 7)], ids=str)
def test_a_restart_is_bit_for_bit(rough, time, stop):
    settings = resolve(rough(size=(5, 4, 3), time=time, forcing={"heat_flux": 500.0}))
    whole, resumed = Simulation(settings, 1), Simulation(settings, 1)
    for _ in range(stop):
        whole.step(100.0)
    resumed.restore(whole.snapshot())
    for run in (whole, resumed) * 3:
        run.step(100.0)
    np.testing.assert_equal(*(run.fields(("u", "v", "temperature")) for run in (whole, resumed)))


def carried_wave(write, time, tracer, steps):
    """A passive wave's complex amplitude, after steps at a Courant number of 0.4 on 8 cells."""
    wave = np.exp(2j * np.pi * np.arange(8) / 8)
    history = modesplit.run(
        {
            "grid": {"nx": 8, "ny": 1, "nz": 1},
            "domain": {"lx": 8e3, "depth": 10},
            "physics": {"thermal_expansion": 0},
            "advection": {"tracer": tracer},
            "initial": {"file": write(temperature=wave.real[None, None], u=np.ones((1, 1, 8)))},
            "time": {"dt": 400, "end": 400 * steps, **time},
        }
    )
    return history.temperature.values[-1].ravel() @ wave.conj() / 4


def test_the_predictor_and_the_corrector_are_those_of_roms(write):
    back = np.exp(-2j * np.pi / 8)
    change = -0.4 * (1 - back) * (2 / back + 5 - back) / 6
    before, now = 1, 1 + change * (1 + change / 2)
    for _ in range(5):
        before, now = now, now + change * ((2 * now + before) / 3 + 5 / 6 * change * now)
    assert carried_wave(write, {"scheme": "roms"}, "upwind3", 6) == pytest.approx(now, abs=1e-12)


def test_mitgcm_steps_the_donor_cell_forward(write):
    expected = (1 - 0.4 * (1 - np.exp(-2j * np.pi / 8))) ** 6
    found = carried_wave(write, {"scheme": "mitgcm"}, "upwind1", 6)
    assert found == pytest.approx(expected, abs=1e-12)


# Each is where a root of the scheme's polynomial for u′ = −ωb, b′ = ωu leaves the unit circle.
@pytest.mark.parametrize(
    ("time", "limit"),
    [
        ({"scheme": "roms"}, 1.144),
        ({"scheme": "mitgcm"}, 0.195),
        ({"scheme": "mitgcm", "chi": 0.1}, 0.503),
        ({"scheme": "mitgcm", "staggered": True}, 1.407),
        ({"scheme": "mitgcm", "staggered": True, "chi": 0.1}, 1.348),
        ({"scheme": "mitgcm", "staggered": True, "tracers": "forward"}, 2.0),
    ],
    ids=str,
)
def test_the_limit_for_internal_waves(write, time, limit):
    profile = 20 - box.CONTRAST * (np.arange(box.NZ)[:, None, None] + 0.5) / box.NZ
    settings = {
        "grid": {"nx": box.NX, "ny": 1, "nz": box.NZ},
        "domain": {"lx": box.NX * box.SPACING, "depth": box.DEPTH},
        "physics": {"linear": True},
        "initial": {"file": write(temperature=np.tile(profile, box.NX))},
        "time": time,
    }
    longest = float(modesplit.analyze(settings, tolerance=1e-7).max_stable_dt)
    assert longest * box.fastest_frequency("C") == pytest.approx(limit, rel=0.02)


# Euler's start limits ROMS to second order. MITgcm's off-centring and its surface are of first.
@pytest.mark.parametrize(("scheme", "order"), [("roms", 2), ("mitgcm", 1)])
def test_the_order_in_time(staggering, scheme, order):
    runs = [
        modesplit.run(
            {
                "case": "internal_wave",
                "grid": {"nx": 10, "nz": 5, "staggering": staggering},
                "physics": {"linear": False, "f0": 1e-4},
                "time": {"dt": dt, "end": "6 hours", "scheme": scheme}
                | ({"chi": 0.1} if scheme == "mitgcm" else {}),
            }
        )
        for dt in (300, 150, 75)
    ]
    coarse, fine = (distances(*runs[n : n + 2])["error"].value for n in range(2))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.2)


def test_defaults_that_follow_from_other_keys_give_way_to_the_user():
    time, advection = {"scheme": "mitgcm", "staggered": "yes"}, {"tracer": "Superbee"}
    followed = resolve({"time": time, "advection": advection}).time
    assert (followed.pressure, followed.tracers) == ("forward", "forward")
    time |= {"pressure": "stepper", "tracers": "stepper"}
    typed = resolve({"time": time, "advection": advection}).time
    assert (typed.pressure, typed.tracers) == ("stepper", "stepper")
    assert resolve({"time": {"stepper": "ab2"}, "advection": advection}).time.tracers == "stepper"


@pytest.mark.parametrize(
    ("time", "key"),
    [({"stepper": "rk3"}, "time.tracers"), ({"staggered": True}, "time.staggered")],
    ids=str,
)
def test_what_cannot_go_with_the_predictor_is_named(time, key):
    assert skip_reason(resolve({"time": PREDICTED | time})).startswith(key)
