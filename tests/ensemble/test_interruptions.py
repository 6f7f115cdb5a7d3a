"""Signals, `kill -9` and rival runs, with real processes."""

import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
from tests.cluster.slurm import running_slurm

from modesplit_ensemble.rules import RULES

SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
EXPERIMENT = {"output": {"interval": 0.2}, "sweep": {"time.dt": [0.025, 0.05, 0.1]}}
# The reference is the longest member, so it is the first to start.
REFERENCE_STEP = 0.00625
FAULTY_SNAKEFILE = f"""
import runpy
runpy.run_path({str(Path(__file__).with_name("faults.py"))!r})["dask_setup"]()
include: {str(RULES)!r}
rule all:
    input: rules.ensemble.input
"""
SNAKEMAKE = ("snakemake", "--configfile", "tiny.yaml", "--cores", 1)
COMMANDS = {
    "snakemake": (*SNAKEMAKE, "--snakefile", SNAKEFILE),
    "local": ("modesplit", "ensemble", "tiny.yaml", "--cores", 1),
    "mpi": ("modesplit", "ensemble", "tiny.yaml", "--mpi", 2),
    "no_profile": (*SNAKEMAKE, "--snakefile", "faulty.smk"),
}
USUAL = [
    ("snakemake", signal.SIGINT, "group"),
    ("mpi", signal.SIGTERM, "everyone"),
    ("no_profile", signal.SIGUSR1, "driver"),
]
DELIVERIES = [(signal.SIGINT, "group"), (signal.SIGTERM, "everyone")]
DELIVERIES += [(signal.SIGUSR1, "everyone"), (signal.SIGUSR1, "driver")]
OTHERS = [
    pytest.param(way, *delivery, marks=pytest.mark.verify)
    for way in ("local", "mpi", "no_profile")
    for delivery in DELIVERIES
    if (way, *delivery) not in USUAL
]


@pytest.fixture(scope="module")
def unbroken(new_workspace):
    workspace = new_workspace().write_oscillation(**EXPERIMENT)
    workspace.collect()
    return workspace


@pytest.fixture
def workspace(workspace):
    (workspace.path / "faulty.smk").write_text(FAULTY_SNAKEFILE)
    return workspace.write_oscillation(**EXPERIMENT)


@pytest.mark.slow
@pytest.mark.parametrize(("way", "number", "to"), [*USUAL, *OTHERS])
def test_a_signal_leaves_a_checkpoint_from_which_the_run_goes_on(
    workspace, unbroken, way, number, to
):
    faults = workspace.faults({REFERENCE_STEP: "linger"})
    with workspace.running(*COMMANDS[way], environment=faults) as run:
        run.wait_for("linger-*")
        run.send(number, to)
        output = run.finish(status=1)
    assert output.count("Interrupted") == 1
    assert output.splitlines()[-1].startswith(f"Interrupted by {number.name}"), output
    assert [path.name[:9] for path in workspace.results.glob("logs/*_*")] == ["reference"]
    assert not workspace.member_times()
    assert not workspace.hidden_files()

    if way == "snakemake":
        workspace.command(*COMMANDS[way])
    else:
        workspace.collect()
    (stopped,) = re.findall(r"stopped at (t = 0\.6\d* s)", workspace.log("reference"))
    assert f"resumed at {stopped}" in workspace.log("reference")
    assert not list(workspace.results.glob("members/*.checkpoint"))
    workspace.assert_same_results(unbroken)


@pytest.mark.verify
def test_under_slurms_executor_a_running_job_saves_and_all_jobs_end(workspace, unbroken):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    with running_slurm() as slurm:
        # The plugin hides SLURM_CONF from its srun.
        srun = ["env", f"SLURM_CONF={slurm.environment['SLURM_CONF']}", shutil.which("srun")]
        (workspace.path / "srun").write_text(f'#!/bin/sh\nexec {shlex.join(srun)} "$@"\n')
        (workspace.path / "srun").chmod(0o700)
        environment = workspace.faults({REFERENCE_STEP: "linger"}) | slurm.environment
        environment["PATH"] = os.pathsep.join([str(workspace.path), *os.get_exec_path()])
        with workspace.running(
            *("snakemake", "--snakefile", "faulty.smk", "--configfile", "tiny.yaml"),
            *("--workflow-profile", SNAKEFILE.parent / "profiles" / "slurm"),
            *("--slurm-status-command", "squeue"),
            environment=environment,
        ) as run:
            run.wait_for("linger-*")
            run.send(signal.SIGINT, "group")
            assert run.finish(status=1).splitlines()[-1].startswith("Interrupted by SIGINT")
        jobs = slurm.ask("squeue", "--noheader", "--states=all", "--format=%i").split()
        assert len([slurm.wait(job) for job in jobs]) == 4
    workspace.collect()
    assert "resumed at t = 0.6" in workspace.log("reference")
    workspace.assert_same_results(unbroken)


@pytest.mark.parametrize("way", ["local", pytest.param("mpi", marks=pytest.mark.verify)])
def test_a_signal_while_the_workers_start_ends_them(workspace, way):
    with workspace.running(*COMMANDS[way]) as run:
        while len(run.family) < 3:
            time.sleep(0.05)
            run.wait_for("results/tiny/checksums")
        run.send(signal.SIGINT, "group")
        output = run.finish(status=1)
    assert output.splitlines()[-1] == "Interrupted by SIGINT. The same command resumes."
    assert not workspace.hidden_files()


@pytest.mark.slow
def test_a_second_ctrl_c_ends_a_member_that_does_not_listen(workspace):
    faults = workspace.faults({REFERENCE_STEP: "hang"})
    with workspace.running(*COMMANDS["local"], environment=faults) as run:
        run.wait_for("hang-*")
        run.send(signal.SIGINT, "group")
        assert any("A second Ctrl-C ends at once" in line for line in run.process.stdout)
        # The batch system's SIGTERM must not cut a checkpoint short.
        run.send(signal.SIGTERM, "everyone")
        with pytest.raises(subprocess.TimeoutExpired):
            run.process.wait(1.5)
        run.send(signal.SIGINT, "group")
        assert run.finish(status=1) == ""
    assert not workspace.hidden_files()


@pytest.mark.verify
@pytest.mark.parametrize("way", ["snakemake", "mpi", "no_profile"])
def test_a_live_run_keeps_rivals_out_and_a_killed_one_does_not(
    workspace, new_workspace, unbroken, way
):
    workspace.write_oscillation(**EXPERIMENT, checkpoint={"interval": 0.5})
    with workspace.running(*COMMANDS[way], environment=workspace.faults({0.05: "linger"})) as run:
        run.wait_for("linger-*")
        rival = new_workspace().write_oscillation(
            output={"directory": str(workspace.results.parent)}
        )
        for command in ("ensemble", "clean"):
            refusal = rival.modesplit(command, status=1).splitlines()[-1]
            assert f"in use by process {run.pid} on {socket.gethostname()}" in refusal
        shutil.copytree(unbroken.results, workspace.results.with_name("other"))
        assert "other/comparison.nc" in workspace.modesplit("ensemble", "--set", "name=other")
        run.send(signal.SIGKILL, "driver")
        run.finish(status=-signal.SIGKILL)
    before = workspace.member_times()
    assert len(before) == 2
    assert ".lock" in workspace.hidden_files()

    workspace.command(*COMMANDS[way], environment=workspace.faults({}))
    assert before.items() <= workspace.member_times().items()
    assert re.search(r"resumed at t = 0\.[56]", workspace.log("dt-0.05"))
    assert not workspace.hidden_files()
    workspace.assert_same_results(unbroken)
