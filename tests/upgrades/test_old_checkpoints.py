"""Checkpoints outlive the code that wrote them."""

import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.errors import StoppedError
from modesplit.io.history import open_member
from modesplit.runs import identity
from modesplit.runs.execution import run_to_file
from modesplit.system.first_release import CODE_HASH

COMPILED = [pytest.param(name, marks=pytest.mark.slow) for name in ("ocean", "waves")]
RUNS = ["oscillation", "own_stepper", "transport", *COMPILED]


class Run:
    """One call of `run_to_file`, with its log and the steps that it took itself."""

    def __init__(self, settings, path, stop_after=None):
        self.log, shares, count = [], [], itertools.count(1)
        try:
            run_to_file(
                settings, path, 1, self.log.append, shares.append, lambda: next(count) == stop_after
            )
        except StoppedError:
            return
        self.steps = len(shares)
        with open_member(path) as history:
            self.history = history.load()


def settings_of(name, length=1, interval=None):
    settings = load(f"{name}.yaml")
    return settings.changed(
        time={"end": length * settings.time.end}, checkpoint={"interval": interval}
    )


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.parametrize(("folder", "length", "done"), [("unfinished", 1, 7), ("ended", 2, 10)])
def test_a_released_checkpoint_gives_the_unbroken_run(released, name, folder, length, done):
    settings = settings_of(name, length)
    run = Run(settings, f"{folder}/{name}.nc")
    assert run.steps == 10 * length - done
    unbroken = Run(settings, "unbroken.nc").history
    xr.testing.assert_allclose(run.history, unbroken, rtol=1e-9, atol=1e-13)
    assert run.history.warning == unbroken.warning

    parts = run.history.code_history
    assert parts == (
        f"from t = 0 s, modesplit 0.1.0 of commit 7c71198 (code {CODE_HASH}); "
        f"from t = {done * settings.time.dt:.10g} s, {unbroken.code_history}"
    )
    assert identity.code_hash() in unbroken.code_history
    assert any(parts in line for line in run.log)
    # Only a checkpoint that was asked for outlasts its run.
    assert any(Path(folder).glob(f"{name}.*.checkpoint")) == (folder == "ended")


@pytest.mark.parametrize(("name", "edited"), [("own_stepper", "ralston.py"), ("ocean", "start.nc")])
def test_other_inputs_do_not_get_a_released_checkpoint(released, name, edited):
    def has_a_checkpoint():
        key = identity.checkpoint_key(settings_of(name), as_released=True)
        return Path(f"unfinished/{name}.{key[:12]}.checkpoint").exists()

    assert has_a_checkpoint()
    if edited == "start.nc":
        (2 * xr.load_dataset(edited)).to_netcdf(edited)
    else:
        text = Path(edited).read_text()
        Path(edited).write_text(text.replace("2 / 3", "0.6"))
        modesplit.load_plugin(edited)
    assert not has_a_checkpoint()


def test_each_later_code_adds_its_part(released, monkeypatch):
    settings, path = settings_of("oscillation"), "unfinished/oscillation.nc"
    for code in ("second", "second", "third"):
        monkeypatch.setattr(identity, "code_hash", lambda code=code: code)
        run = Run(settings, path, stop_after=1 if code == "second" else None)
    parts = run.history.code_history.split("; ")
    assert [(part.split()[3], part.split()[-1]) for part in parts] == [
        ("0", f"{CODE_HASH})"),
        ("0.7", "second)"),
        ("0.9", "third)"),
    ]
    assert run.history.code_hash == "third"


@pytest.mark.parametrize(
    ("stepper", "dt", "status"), [("rk4", 0.1, "ok"), ("euler", 5, "unstable")]
)
def test_a_run_that_other_code_finished_is_repeated_whole(
    tmp_path, monkeypatch, stepper, dt, status
):
    time = {"dt": dt, "end": 100 * dt, "stepper": stepper}
    settings = load({"case": "oscillation", "time": time, "checkpoint": {"interval": dt}})
    first = Run(settings, tmp_path / "run.nc")
    assert first.history.status == status
    assert any(tmp_path.glob("*.checkpoint"))
    monkeypatch.setattr(identity, "code_hash", lambda: "edited")
    again = Run(settings, tmp_path / "run.nc")
    assert again.steps == first.steps
    assert first.history.code_hash not in again.history.code_history


@pytest.mark.slow
def test_a_checkpoint_survives_the_renaming_of_modules(released):
    Run(settings_of("oscillation"), "today/run.nc", stop_after=4)
    package = released / "later" / "modesplit"
    shutil.copytree(
        Path(modesplit.__file__).parent, package, ignore=shutil.ignore_patterns("*.pyc")
    )
    renamed = {"parallel": "teams", "driver": "time_loop", "interface": "contracts"}
    for old, new in renamed.items():
        (package / old).rename(package / new)
        for file in package.rglob("*.py"):
            text = file.read_text("utf-8")
            file.write_text(text.replace(f"modesplit.{old}", f"modesplit.{new}"), "utf-8")
    program = (
        "from modesplit.configuration import experiment; from modesplit.runs import execution;"
        "execution.run_to_file(experiment.load('oscillation.yaml'), 'today/run.nc')"
    )
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)
    with open_member("today/run.nc") as history:
        assert f"{identity.code_hash()}); from t = 0.4 s" in history.code_history
        xr.testing.assert_equal(history, Run(settings_of("oscillation"), "unbroken.nc").history)
