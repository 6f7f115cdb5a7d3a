"""A run that is interrupted and resumed gives the bits of one that was not."""

import json
import zipfile
from itertools import count

import numpy as np
import pytest
import xarray as xr

import modesplit
from modesplit.configuration.experiment import load
from modesplit.io import archives, checkpoints
from modesplit.runs.execution import run_to_file
from modesplit.schemes.registry import STEPPERS

SCHEMES = [*({"stepper": name} for name in STEPPERS), {"stepper": "leapfrog", "filter": "hora"}]


class Run:
    """One output file. `steps` and `log` are those of the latest attempt."""

    def __init__(self, path):
        self.path = path

    def go(self, settings, stop_after=None):
        self.log, self.steps, counter = [], 0, count(1)

        def progress(_share):
            self.steps = next(counter)
            if self.steps == stop_after:
                raise KeyboardInterrupt

        run_to_file(load(settings), self.path, log=self.log.append, progress=progress)
        return xr.load_dataset(self.path)

    def interrupt(self, settings, after):
        with pytest.raises(KeyboardInterrupt):
            self.go(settings, after)

    @property
    def checkpoint(self):
        (path,) = self.path.parent.glob("*.checkpoint")
        return path


@pytest.fixture
def run(tmp_path):
    return Run(tmp_path / "run.nc")


@pytest.fixture
def forced(oscillation):
    def build(**time):
        return oscillation(
            time={"stepper": "ab3", **time},
            parameters={"damping": 0.5, "source_amplitude": 1},
            output={"interval": 0.2, "mean_interval": 0.5},
            checkpoint={"interval": 0.1},
        )

    return build


def assert_unbroken(resumed, settings):
    unbroken = modesplit.run(settings | {"checkpoint": {}})
    for history in (resumed, unbroken):
        del history.attrs["stepping_seconds"], history.attrs["settings"]
    xr.testing.assert_identical(resumed, unbroken)
    assert list(resumed.variables) == list(unbroken.variables)


def check_restarts(run, settings):
    """Stops after 1, 2, 3 and 7 steps in all."""
    for steps in (1, 1, 1, 4):
        run.interrupt(settings, steps)
    resumed = run.go(settings)
    assert run.steps == resumed.steps - 7
    assert_unbroken(resumed, settings)


@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: "-".join(scheme.values()))
def test_ocean_restarts(run, sea, scheme):
    output = {"interval": 1200, "mean_interval": 2900, "variables": ["eta", "u"]}
    check_restarts(run, sea(time=scheme, output=output, checkpoint={"interval": 1}))


@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: "-".join(scheme.values()))
def test_restarts_with_held_sources_and_uneven_steps(run, forced, scheme):
    check_restarts(
        run, forced(physics_interval=0.37, **scheme) | {"checkpoint": {"interval": 1e-3}}
    )


@pytest.mark.parametrize("time", [{}, {"stepper": "ab3", "physics_interval": 1800}], ids=str)
def test_restarts_under_changing_fluxes(run, sea, time, tmp_path):
    fluxes = (("time", "y", "x"), np.random.default_rng(0).uniform(0, 1e-4, (3, 5, 6)))
    fields = {"time": [0, 2000, 6000], "tau_x": fluxes, "freshwater_flux": fluxes}
    xr.Dataset(fields).to_netcdf(tmp_path / "fluxes.nc")
    forcing = {"file": str(tmp_path / "fluxes.nc"), "restoring_time": 1e5}
    check_restarts(run, sea(time=time, forcing=forcing, checkpoint={"interval": 1}))


def test_restarts_with_a_mass_fixer(run, sea):
    time = {"filtered": "concentration", "mass_fixer": True}
    output = {"series_interval": 1200, "precision": "float32"}
    check_restarts(run, sea(time=time, output=output, checkpoint={"interval": 600}))


def test_restarts_of_transport_and_of_adaptive_steps(run, patch):
    check_restarts(run, patch(checkpoint={"interval": 0.1}))
    time = {"dt": 1, "end": 0.4, "courant": 0.3, "stepper": "ab3"}
    check_restarts(run, {"case": "lorenz63", "time": time, "checkpoint": {"interval": 1e-4}})


def test_a_checkpoint_waits_for_the_end_of_a_step(run, forced):
    settings = forced() | {"checkpoint": {"interval": [0.25]}}
    run.interrupt(settings, 6)
    assert_unbroken(run.go(settings), settings)
    assert run.log[0] == f"resumed at t = 0.3 s from {run.checkpoint}"


@pytest.mark.parametrize("first_end", [0.7, 1.0])
def test_raising_the_end_goes_on_even_under_another_name(run, forced, first_end):
    run.go(forced(end=first_end))
    run.path = run.path.with_name("longer.nc")
    assert_unbroken(run.go(forced(end=1.6)), forced(end=1.6))
    assert run.steps == 16 - 10 * first_end


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"end": 0.95}, {"end": 2}),
        ({"end": 2}, {"end": 1}),
        ({"end": 0.9, "physics_interval": 0.2}, {"end": 2, "physics_interval": 0.2}),
    ],
)
def test_a_checkpoint_that_would_change_the_answer_is_not_used(run, forced, first, second):
    run.go(forced(**first))
    assert_unbroken(run.go(forced(**second)), forced(**second))
    assert "with this time.end the run takes other steps" in run.log[0]


def test_a_blow_up_leaves_the_good_checkpoint(run):
    """Euler doubles y each step, so it passes ten times its start in the fourth."""
    settings = {"case": "relaxation", "time": {"dt": 3, "end": 30}, "checkpoint": {"interval": 3}}
    assert run.go(settings).status == "unstable"
    assert_unbroken(run.go(settings), settings)
    assert run.log[0].startswith("resumed at t = 9 s")


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[content.rindex(b"\x93NUMPY") + 130] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("pattern", ["state.zip", "records-*"])
@pytest.mark.parametrize(
    "damage", [flip_a_byte, lambda path: path.write_bytes(b"PK"), lambda path: path.unlink()]
)
def test_a_damaged_checkpoint_is_named_ignored_and_replaced(run, forced, pattern, damage):
    run.interrupt(forced(), 5)
    damage(next(run.checkpoint.glob(pattern)))
    run.interrupt(forced(), 2)
    assert run.log[0].startswith(f"{run.checkpoint}: ignored, since it is damaged")
    assert_unbroken(run.go(forced()), forced())
    assert run.steps == 8


def test_a_foreign_checkpoint_is_named_and_left_alone(run, forced, monkeypatch):
    run.interrupt(forced(), 5)
    original = run.checkpoint
    with zipfile.ZipFile(original / "state.zip") as archive:
        assert json.loads(archive.read("header.json"))["format_version"] == 1
    assert run.go(forced(dt=0.05)).steps == run.steps
    assert any(line.startswith(f"{original}: ignored, since other settings") for line in run.log)
    run.interrupt(forced(), 1)
    assert f"resumed at t = 0.5 s from {original}" in run.log
    monkeypatch.setattr(checkpoints, "FORMAT_VERSION", 0)
    run.interrupt(forced(), 1)
    assert f"{original}: ignored, since its format_version is 1" in run.log


def test_a_failed_save_leaves_the_previous_checkpoint(run, forced, monkeypatch):
    def fill_the_disk_at_the_state(archive, name, *array, write=archives.write_array):
        if name == "1":
            raise OSError(28, "No space left on device")
        write(archive, name, *array)

    run.interrupt(forced(), 4)
    with monkeypatch.context() as patched:
        patched.setattr(archives, "write_array", fill_the_disk_at_the_state)
        with pytest.raises(OSError, match="No space"):
            run.go(forced())
    assert_unbroken(run.go(forced()), forced())
    assert run.steps == 6
