"""The keys of runs stay those of the first release, whatever is added to the settings."""

import json
from pathlib import Path

import pytest
from pydantic import create_model

from modesplit.cases import CASES
from modesplit.configuration import experiment, relevance
from modesplit.configuration.experiment import resolve
from modesplit.runs import identity
from modesplit.settings import Physics, Section, Settings

RELEASED = json.loads((Path(__file__).with_name("released") / "keys.json").read_text())
KEYS = (identity.run_key, identity.scheme_key, identity.checkpoint_key)


@pytest.mark.parametrize("case", RELEASED)
def test_each_case_has_the_keys_that_the_release_gave_it(case):
    settings = resolve({"case": case})
    assert RELEASED[case] == {
        "run_key": identity.run_key(settings),
        "scheme_key": identity.scheme_key(settings),
        "checkpoint_key": identity.checkpoint_key(settings, as_released=True),
    }


@pytest.fixture
def add_settings(monkeypatch):
    """Adds a key to a section, a whole section, and a parameter to a case."""

    def add():
        physics = create_model("Physics", __base__=Physics, novelty=(float, 2.0))
        ice = create_model("Ice", __base__=Section, thickness=(float | None, None))
        later = create_model(
            "Settings", __base__=Settings, physics=(physics, physics()), ice=(ice, ice())
        )
        case = type(CASES["geostrophic_adjustment"])
        parameters = create_model("Parameters", __base__=case.Parameters, tilt=(float, 0.0))
        monkeypatch.setattr(experiment, "Settings", later)
        monkeypatch.setattr(case, "Parameters", parameters)
        relevance._defaults.cache_clear()

    yield add
    relevance._defaults.cache_clear()


def test_a_new_setting_counts_only_when_it_leaves_its_default(add_settings):
    def keys(**sections):
        settings = resolve({"case": "geostrophic_adjustment", **sections})
        return {key(settings) for key in KEYS}

    before = keys()
    add_settings()
    assert keys() == keys(physics={"novelty": 2}) == before
    for change in ({"physics": {"novelty": 3}}, {"ice": {"thickness": 1}}):
        assert not keys(**change) & before
    assert not keys(parameters={"tilt": 1}) & before


def test_no_key_depends_on_the_code(monkeypatch):
    settings = resolve({"case": "oscillation"})
    before = [key(settings) for key in KEYS]
    monkeypatch.setattr(identity, "hash_of_sources", lambda: "edited")
    assert [key(settings) for key in KEYS] == before
