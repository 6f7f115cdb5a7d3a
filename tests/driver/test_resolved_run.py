"""A run's settings are resolved once, and planning, its keys and the driver share the result."""

from dataclasses import FrozenInstanceError

import pytest

import modesplit
from modesplit.configuration import resolved_run
from modesplit.configuration.experiment import load
from modesplit.configuration.relevance import skip_reason
from modesplit.configuration.resolved_run import resolve_run
from modesplit.runs.execution import run_to_file
from modesplit.runs.identity import run_key
from modesplit.runs.planning import plan_here

EACH_ONCE = ["foretell", "keys_without_effect", "schedules_of", "used_by"]


@pytest.fixture
def asked(monkeypatch):
    """The name of each part of a resolved run, every time that it is worked out."""
    calls = []

    def counted(name, function):
        return lambda *arguments: calls.append(name) or function(*arguments)

    for name in EACH_ONCE:
        monkeypatch.setattr(resolved_run, name, counted(name, getattr(resolved_run, name)))
    return calls


def test_a_run_from_python_works_each_part_out_once(oscillation, asked):
    assert modesplit.run(oscillation(), threads=1).status == "ok"
    assert sorted(asked) == EACH_ONCE


def test_the_plan_the_key_and_the_run_share_one_resolution(oscillation, asked, tmp_path):
    run = resolve_run(load(oscillation()))
    planned = plan_here(run, tmp_path)
    run_key(run)
    assert run_to_file(run, tmp_path / "run.nc").steps == planned.steps
    assert sorted(asked) == EACH_ONCE


@pytest.mark.parametrize("part", ["settings", "case", "keys_without_effect", "timeline"])
def test_a_resolved_run_cannot_be_changed(oscillation, part):
    with pytest.raises(FrozenInstanceError):
        setattr(resolve_run(load(oscillation())), part, None)


def test_a_run_can_be_skipped_although_its_timeline_would_be_refused():
    time = {"stepper": "rk4", "filter": "ra", "dt": 1e-12, "end": 1e6}
    run = resolve_run(load({"case": "lorenz63", "time": time}))
    assert skip_reason(run).startswith("time.filter: ")
    with pytest.raises(modesplit.InputError, match="check its unit"):
        run_key(run)
