"""The profile names each equation set's components, and charges time to the one that spent it."""

import time
from importlib.util import find_spec
from pkgutil import resolve_name

import pytest

import modesplit
from modesplit.runs import profiling
from modesplit.runs.profiling import sampling
from modesplit_ensemble.commands.run import run_once
from modesplit_ensemble.sweep.request import Request


@pytest.mark.parametrize(
    ("builder", "slowed", "component"),
    [
        ("sea", "modesplit.models.ocean.dynamics.tracers.sweep_tracers", "tracers"),
        ("patch", "modesplit.models.transport.stencil.advance", "tendencies"),
        ("oscillation", "modesplit.models.oscillators.oscillation.Oscillation.rate", "tendencies"),
    ],
)
def test_a_pause_is_charged_to_its_component(request, monkeypatch, builder, slowed, component):
    pauses = []

    def pause(*_):
        pauses.append(time.sleep(0.01))
        return 0.0, 0.0

    monkeypatch.setattr(slowed, pause)
    with sampling() as milliseconds:
        modesplit.run(request.getfixturevalue(builder)(), threads=1)
    # The last steps, a third at most, serve a measure.
    assert milliseconds[component] >= 6 * len(pauses) >= 6


@pytest.mark.parametrize("name", [*profiling._WHOLE, *profiling._PARTS])
def test_each_listed_name_is_where_its_code_lies(name):
    try:
        is_module = find_spec(name) is not None
    except ModuleNotFoundError:
        is_module = False
    if not is_module:
        # A function that is only imported or inherited there appears in no stack by that name.
        function = resolve_name(name)
        assert f"{function.__module__}.{function.__qualname__}" == name


def test_the_command_prints_the_table(tmp_path, capsys):
    (tmp_path / "run.yaml").write_text("case: lorenz63")
    assert run_once(Request(file=tmp_path / "run.yaml"), tmp_path / "run.nc", None, profile=True)
    assert "output and diagnostics" in capsys.readouterr().out
