"""Jobs on a real Slurm."""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from tests.cluster.support import (
    assert_same_comparison,
    output_of,
    resumed_at,
    wait_while_running,
    with_fault,
)

REPOSITORY = Path(__file__).parents[2]
JOB = ("--nodes", 1, "--time", "20 min")


@pytest.fixture
def submit(modesplit, slurm, monkeypatch):
    """Submits the experiment, and returns the job's id."""

    def submit(*arguments, fault=None):
        with monkeypatch.context() as patch:
            for name, value in (with_fault(fault) if fault else {}).items():
                patch.setenv(name, value)
            return re.search(r"Submitted job (\d+)", modesplit("submit", *arguments).out)[1]

    return submit


@pytest.mark.slow
def test_a_job_cancelled_halfway_and_submitted_again_gives_the_local_comparison(
    slurm, submit, folder, new_folder
):
    job = submit(*JOB, fault="crawl")
    wait_while_running(slurm, job, Path("halfway").exists)
    slurm.ask("scancel", job)
    assert slurm.wait(job)[0] == "CANCELLED"
    assert "of 2 dask-mpi workers" in output_of(job)
    assert not (folder.results / "comparison.nc").exists()
    finished = folder.member_times()

    job = submit(*JOB)
    assert slurm.wait(job) == ("COMPLETED", 0), output_of(job)
    assert finished.items() < folder.member_times().items()
    assert resumed_at(folder) >= 100
    assert not list(folder.results.rglob("*.pem"))
    assert_same_comparison(folder.comparison(), new_folder("local").collect())


def test_slurm_reads_every_directive_as_it_was_given(slurm, submit):
    awkward = "a b'c\"d\\e #f $HOME %j `g` é"
    job = submit(
        *("--nodes", 1, "--time", "1-02:03", "--tasks-per-node", 1, "--threads", 2),
        *("--memory", "2G", "--partition", "closed", "--job-name", awkward),
        *("--account", "ocean's 11", "--directive", "--comment='two words'"),
    )
    expected = {
        "Name": awkward,
        "Account": "ocean's 11",
        "Comment": "two words",
        "Partition": "closed",
        "TimeLimit": "1-02:03:00",
        "NumTasks": "1",
        "cpus-per-task": "2",
        "MinMemory": "2G",
    }
    assert {name: slurm.field(job, name) for name in expected} == expected


def test_a_script_that_slurm_refuses_gives_slurms_reason(slurm, modesplit):
    printed = modesplit("submit", *JOB, "--partition", "nowhere", status=1)
    assert "nowhere" in printed.err
    assert "sbatch did not accept results/tiny/job.sh" in printed.err


def test_a_failing_setup_line_ends_a_script_submitted_by_hand(slurm, modesplit, folder):
    script = modesplit("submit", "--dry-run", *JOB, "--setup", "module_that_is_missing").out
    job = slurm.ask("sbatch", "--parsable", input=script)
    assert slurm.wait(job) == ("FAILED", 127)
    assert "module_that_is_missing" in output_of(job)
    assert not folder.results.exists()


@pytest.mark.slow
def test_worlds_of_one_rank_are_named_and_end_the_job(slurm, submit):
    job = submit(*JOB, "--launcher", "srun --mpi=none")
    assert slurm.wait(job) == ("FAILED", 1)
    assert "worlds of size 1, not one of size 2" in output_of(job)


@pytest.mark.verify
def test_an_interface_that_the_node_lacks_ends_the_job_with_status_2(slurm, submit):
    job = submit(*JOB, "--interface", "nothing0")
    assert slurm.wait(job) == ("FAILED", 2)
    assert "'nothing0' does not exist" in output_of(job)


@pytest.mark.verify
@pytest.mark.parametrize(
    "options", [("--no-nanny",), ("--threads", 2), ("--launcher", "mpiexec -launcher fork")]
)
def test_a_failed_member_fails_the_job_once_the_others_are_done(slurm, submit, folder, options):
    job = submit(*JOB, *options, fault="crash")
    assert slurm.wait(job) == ("FAILED", 1), output_of(job)
    assert folder.comparison().status.values.tolist() == [["ok", "ok"], ["ok", "failed"]]


@pytest.mark.verify
def test_slurms_warning_ends_the_job_before_its_limit_with_a_checkpoint(slurm, submit, folder):
    job = submit(*JOB, "--warning", "5 min", fault="crawl")
    wait_while_running(slurm, job, Path("halfway").exists)
    slurm.ask("scontrol", "update", f"JobId={job}", "TimeLimit=5")
    assert slurm.wait(job) == ("FAILED", 1), output_of(job)
    assert slurm.wait(submit(*JOB)) == ("COMPLETED", 0)
    assert resumed_at(folder) >= 100


@pytest.mark.verify
def test_the_default_ensemble_survives_being_cancelled(slurm, submit, folder, new_folder):
    local = new_folder("local")
    for each in (folder, local):
        shutil.copy(REPOSITORY / "configs" / "default.yaml", each.file)
        each.results = each.path / "results" / "adjustment"
    job = submit(*JOB)
    wait_while_running(slurm, job, lambda: len(folder.member_times()) >= 8)
    slurm.ask("scancel", job)
    assert slurm.wait(job)[0] == "CANCELLED"
    assert not (folder.results / "comparison.nc").exists()
    assert slurm.wait(submit(*JOB), seconds=1200) == ("COMPLETED", 0)
    local.modesplit("ensemble")
    assert_same_comparison(folder.comparison(), local.comparison())


@pytest.mark.verify
def test_the_slurm_profile_makes_each_member_a_job(slurm, new_folder):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    folder = new_folder("plugin")
    # The plugin hides SLURM_CONF from its srun, and our Slurm has no accounting for its sacct.
    srun = folder.path / "srun"
    configured = ["env", f"SLURM_CONF={os.environ['SLURM_CONF']}", shutil.which("srun")]
    srun.write_text(f'#!/bin/sh\nexec {shlex.join(configured)} "$@"\n')
    srun.chmod(0o700)
    earlier = set(slurm.ask("squeue", "--noheader", "--states=all", "--format=%i").split())
    folder.snakemake(
        *("--workflow-profile", REPOSITORY / "profiles" / "slurm", "--configfile", folder.file),
        *("--slurm-init-seconds-before-status-checks", 5, "--slurm-status-command", "squeue"),
        environment={"PATH": os.pathsep.join([str(folder.path), *os.get_exec_path()])},
    )
    jobs = set(slurm.ask("squeue", "--noheader", "--states=all", "--format=%i").split()) - earlier
    assert [slurm.wait(job) for job in jobs] == [("COMPLETED", 0)] * 5
    assert_same_comparison(folder.comparison(), new_folder("local").collect())
