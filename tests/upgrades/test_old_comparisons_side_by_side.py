"""A comparison of the first release is compared, and kept, like a new one."""

from pathlib import Path

import pytest

from modesplit_ensemble import open_ensemble
from modesplit_ensemble.results.comparing.keeping import keep_earlier_comparison
from modesplit_ensemble.sweep.ensemble import build_ensemble
from modesplit_ensemble.sweep.request import Request


def keep(name, *overrides):
    keep_earlier_comparison(build_ensemble(Request(file=Path(f"{name}.yaml"), overrides=overrides)))


@pytest.mark.parametrize("name", ["finished", "chaos"])
def test_the_same_experiment_has_no_changed_setting(released, name):
    keep(name)
    assert not (released / "results" / name / "earlier").exists()


def test_a_changed_setting_keeps_it_with_its_histories(released, command, capsys):
    keep("finished", "physics.velocity_x=0.5")
    assert "physics.velocity_x: was 1 m s-1, is now 0.5 m s-1" in capsys.readouterr().err
    folders = "results/finished/earlier/1", "results/finished"
    assert open_ensemble(folders[0]).load().identical(open_ensemble(folders[1]).load())
    assert "No measure differs" in command("compare", *folders)


def test_two_equation_sets(released, command):
    output = command("compare", "results/finished", "results/chaos")
    assert "case transport lorenz63" in output
    assert "no value of time.dt in common" in output
    assert "not recorded in A and B" in output
