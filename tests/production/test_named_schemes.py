"""How `time.scheme` sets defaults, and what follows for a run's identity and its reference."""

import json

import pytest

from modesplit.analysis.prediction import predict_faults
from modesplit.configuration.experiment import load, resolve
from modesplit.configuration.relevance import departures_from_scheme, idle_keys, skip_reason
from modesplit.errors import InputError
from modesplit.runs.identity import run_key
from modesplit.runs.planning import reference_settings
from modesplit.schemes.production import SCHEMES
from modesplit.settings import Settings, Time
from modesplit.settings.composition import is_ingredient

TREATMENTS = {
    **dict.fromkeys(("momentum_advection", "rotation", "pressure", "lateral_mixing"), "forward"),
    "vertical_mixing": "last_stage",
    "drag": "capped",
    "tracers": "forward",
    "tracer_steps": 2,
    "shuman": True,
}


def channel(advection=None, free_surface=None, **time):
    sections = {"time": time, "advection": advection, "free_surface": free_surface}
    return resolve({"case": "baroclinic_channel", **sections})


def ingredients(settings):
    sections = settings.model_dump(include={"time", "free_surface", "advection"})
    keys = (f"{section}.{name}" for section, own in sections.items() for name in own)
    return {key: settings.value(key) for key in keys if is_ingredient(key)}


@pytest.mark.parametrize("name", SCHEMES)
def test_a_scheme_is_its_keys_typed_by_hand(name):
    named, scheme = channel(scheme=name), SCHEMES[name]
    advection = {"tracer": "centered2", **scheme.advection}  # The case's own is upwind3.
    typed = channel(advection, dict(scheme.free_surface), **scheme.time)
    assert run_key(named) == run_key(typed) != run_key(channel())
    assert (skip_reason(named), idle_keys(named), departures_from_scheme(named)) == (None, [], {})
    assert resolve(json.loads(named.model_dump_json())) == named


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("case", ["munk_gyre", "lock_exchange"])
def test_a_scheme_replaces_the_schemes_of_the_case_but_not_its_step(name, case):
    named = resolve({"case": case, "time": {"scheme": name}})
    assert ingredients(named) == ingredients(resolve({"time": {"scheme": name}}))
    assert named.time.dt == resolve({"case": case}).time.dt


def test_a_key_beside_the_scheme_overrides_it_even_with_the_usual_default():
    settings = channel({"tracer": "centered2"}, scheme="roms", startup="runge_kutta")
    departures = {"time.startup": "runge_kutta", "advection.tracer": "centered2"}
    assert departures_from_scheme(settings) == departures
    assert resolve(json.loads(settings.model_dump_json())) == settings


def test_a_default_that_follows_another_key_counts_as_a_departure_when_it_is_set_back():
    settings = channel(scheme="mitgcm", staggered=True, pressure="stepper")
    assert departures_from_scheme(settings) == {"time.staggered": True, "time.pressure": "stepper"}


def test_another_stepper_drops_the_schemes_filter():
    settings = channel(scheme="nemo_leapfrog", stepper="ab3")
    assert departures_from_scheme(settings) == {"time.stepper": "ab3", "time.filter": "none"}
    assert idle_keys(settings) == []
    assert "time.filter" in skip_reason(channel(scheme="nemo_leapfrog", stepper="ab3", filter="ra"))


def test_a_skip_says_when_the_key_at_fault_is_the_schemes():
    hint = "the scheme roms chose time.tracers"
    assert hint in skip_reason(channel(scheme="roms", stepper="rk3"))
    assert skip_reason(channel(scheme="roms", stepper="rk3", tracers="stepper")) is None


def test_only_the_users_own_idle_keys_are_named():
    settings = channel(free_surface={"method": "semi_implicit"}, scheme="croco", beta=0.3)
    assert idle_keys(settings) == ["time.beta"]


def test_a_cases_rigid_lid_is_kept():
    settings = resolve({"case": "taylor_green", "time": {"scheme": "mitgcm"}})
    assert departures_from_scheme(settings) == {"free_surface.method": "rigid_lid"}


@pytest.mark.parametrize("time", [{"scheme": "NEMO RK3"}, Time(scheme="nemo_rk3")])
def test_settings_that_are_built_directly_follow_their_scheme(time):
    expected = resolve({"time": {"scheme": "nemo_rk3"}})
    assert ingredients(load(Settings(time=time))) == ingredients(expected)


@pytest.mark.parametrize("name", ["nemo", 3, ["roms"], {"roms": 1}])
def test_an_unknown_scheme_is_refused_by_its_key(name):
    with pytest.raises(InputError, match=r"time\.scheme"):
        channel(scheme=name)


@pytest.mark.parametrize("case", ["oscillation", "transport", "qg_waves"])
def test_other_equations_skip_a_scheme_and_ignore_the_treatments(case):
    assert skip_reason(resolve({"case": case, "time": {"scheme": "roms"}})).startswith(
        "time.scheme: roms steps the ocean's equations"
    )
    treated = resolve({"case": case, "time": TREATMENTS})
    assert skip_reason(treated) is None
    assert set(idle_keys(treated)) == {f"time.{name}" for name in TREATMENTS}
    assert run_key(treated) == run_key(resolve({"case": case}))


@pytest.mark.parametrize("name", SCHEMES)
def test_a_reference_keeps_only_the_advection_in_space(name):
    member = channel(scheme=name)
    in_space = {
        key: "upwind3" if value == "forward3" else value
        for key, value in member.advection
        if key != "upwinding"
    }
    reference = reference_settings(member, 60)
    assert reference == reference_settings(channel(in_space), 60)
    assert skip_reason(reference) is None


@pytest.mark.slow
def test_a_forward_coriolis_force_grows_at_any_step_under_a_sound_stepper():
    def grows(rotation):
        time = {"stepper": "rk3", "rotation": rotation}
        return predict_faults(resolve({"case": "inertial_oscillation", "time": time}))

    assert grows("forward")["grows_at_any_dt"]
    assert not grows("stepper")["grows_at_any_dt"]
