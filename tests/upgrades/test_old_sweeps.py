"""A sweep that the first release began is finished, with or without its finished members."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

from modesplit.runs import identity
from modesplit.system.first_release import CODE_HASH
from modesplit_ensemble.execution.member import run_member
from modesplit_ensemble.results.reading import read_points
from modesplit_ensemble.runner.collection import write_results
from modesplit_ensemble.sweep.ensemble import build_ensemble
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.sweep.studies import searches

SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
FOLDER = Path("results/own_stepper")


def ensemble_of(name, *overrides, keep=False):
    return build_ensemble(Request(file=f"{name}.yaml", overrides=overrides, keep_members=keep))


def finish(ensemble):
    ensemble.folder.prepare()
    for member_id in ensemble.members.keys() - ensemble.folder.finished_ids():
        run_member(member_id, ensemble.members[member_id].settings, ensemble.folder, threads=1)
    return ensemble


def codes_by_step():
    """For each member of the comparison, whether the release and today's code made a part."""
    histories = xr.load_dataset(FOLDER / "comparison.nc").code_history
    return {
        dt: (CODE_HASH in text, identity.code_hash() in text)
        for dt, text in zip(histories.dt.values, histories.values, strict=True)
    }


def expected_codes(keep):
    return {0.1: (keep, not keep), 0.05: (True, True), 0.025: (False, True)}


@pytest.mark.parametrize("keep", [pytest.param(False, marks=pytest.mark.slow), True])
def test_an_interrupted_sweep_is_finished(released, keep):
    before = {path: path.read_bytes() for path in FOLDER.glob("members/*.nc")}
    ensemble = ensemble_of("own_stepper", keep=keep)
    said = " ".join(ensemble.describe())
    assert ("Keeping 2 finished runs" in said) is keep
    assert ("made 2 finished runs, which will be run again" in said) is not keep
    write_results(finish(ensemble), read_points(ensemble), {})
    assert codes_by_step() == expected_codes(keep)
    assert all(path.read_bytes() == content for path, content in before.items())
    # Ralston's method is of second order.
    errors = xr.load_dataset(FOLDER / "comparison.nc").error.values
    assert errors[:-1] / errors[1:] == pytest.approx(4, rel=0.01)
    assert "run again" not in " ".join(ensemble_of("own_stepper", keep=keep).describe())


def test_an_extended_sweep_goes_on_from_the_finished_members(released):
    ensemble = finish(ensemble_of("own_stepper", "time.end=2"))
    log = ensemble.folder.log(ensemble.points[0,].member.id).read_text()
    assert "resumed at t = 1 s" in log
    assert "7c71198" in log


def test_kept_members_and_searches_have_their_old_ids(released):
    ensemble = ensemble_of("finished", keep=True)
    assert ensemble.members.keys() == ensemble.folder.finished_ids()
    assert all(ensemble.folder.study(study.id).exists() for study in searches(ensemble))
    afresh = ensemble_of("finished")
    assert not afresh.members.keys() & afresh.folder.finished_ids()
    assert not any(afresh.folder.study(study.id).exists() for study in searches(afresh))
    assert not ensemble_of("finished", "physics.velocity_x=0.5", keep=True).older.found


def test_a_damaged_member_is_not_kept(released):
    damaged = min(Path("results/finished/members").glob("*.nc"))
    with damaged.open("ab") as file:
        file.write(b"more")
    ensemble = ensemble_of("finished", keep=True)
    assert ensemble.folder.finished_ids() - ensemble.members.keys() == {damaged.stem}


def test_members_of_todays_code_are_kept_after_a_later_upgrade(released, monkeypatch):
    today = finish(ensemble_of("own_stepper")).members.keys()
    monkeypatch.setattr(identity, "code_hash", lambda: "edited")
    assert not ensemble_of("own_stepper").members.keys() & today
    assert ensemble_of("own_stepper", keep=True).members.keys() == today


def test_clean_spares_what_can_still_be_used(released, command):
    def left():
        return sorted(path.suffix for path in FOLDER.glob("members/*"))

    assert "Keeping 2 finished runs" in command("clean", "own_stepper.yaml")
    assert left() == [".checkpoint"] * 3 + [".nc"] * 2
    assert "2 finished runs" in command("clean", "own_stepper.yaml", "--no-keep-members")
    assert left() == [".checkpoint"]
    finish(ensemble_of("own_stepper"))
    assert "Keeping" not in command("clean", "own_stepper.yaml")
    assert left() == [".checkpoint"] * 4 + [".nc"] * 4


def test_check_and_submit_take_the_option(released, command):
    assert "which will be run again" in command("check", "own_stepper.yaml")
    assert "2 already in" in command("check", "own_stepper.yaml", "--keep-members")
    job = ("--nodes", 1, "--time", "1 h", "--batch-system", "slurm", "--dry-run")
    said = command("submit", "own_stepper.yaml", *job, "--keep-members")
    assert "--keep-members" in said.partition("#SBATCH")[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "modesplit_ensemble ensemble own_stepper.yaml --plugin ralston.py",
        "snakemake --configfile own_stepper.yaml --config plugin=ralston.py keep_members=true",
    ],
)
def test_the_real_commands_finish_the_sweep_without_asking(released, arguments):
    keep = arguments.startswith("snakemake")
    done = subprocess.run(
        [sys.executable, "-m", *arguments.split(), "--cores=1", *[f"-s{SNAKEFILE}"] * keep],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        env=os.environ | {"COLUMNS": "500"},
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert ("The code has changed" in done.stderr) is not keep
    assert codes_by_step() == expected_codes(keep)
