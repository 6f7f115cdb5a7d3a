"""What a site's environment, a folder's name and another batch system do to `modesplit submit`."""

import os
import re
import shlex
from pathlib import Path

import pytest
from tests.cluster.test_scripts import PBS, directives

JOB = ("--nodes", 1, "--time", "20 min")
# The job says something and ends, without the cost of an ensemble.
BRIEF = ("--setup", "echo said; echo warned >&2; exit")


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    for name in list(os.environ):
        if name.startswith(("SBATCH_", "SGE_")):
            monkeypatch.delenv(name)


@pytest.fixture
def export(monkeypatch):
    def set_variables(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)

    return set_variables


@pytest.fixture
def only_program(tmp_path, monkeypatch):
    """Makes a shell script the only program on the path."""

    def install(name, body):
        program = tmp_path / "bin" / name
        program.parent.mkdir()
        program.write_text(f"#!/bin/sh\n{body}\n")
        program.chmod(0o700)
        monkeypatch.setenv("PATH", str(program.parent))

    return install


def hints(printed):
    first, *others = printed.out.splitlines()
    return {"job": first.split()[2], **dict(line.split(maxsplit=1) for line in others)}


def test_options_beat_slurms_variables(slurm, modesplit, export):
    variables = {
        "SBATCH_PARTITION": "main",
        "SBATCH_TIMELIMIT": "7",
        "SBATCH_ACCOUNT": "theirs",
        "SBATCH_JOB_NAME": "theirs",
        "SBATCH_MEM_PER_NODE": "1G",
        "SBATCH_MEM_PER_CPU": "100M",
        "SBATCH_NO_REQUEUE": "1",
        "SBATCH_ARRAY_INX": "1-3",
        "SBATCH_SIGNAL": "TERM@10",
        "SBATCH_WAIT": "1",
    }
    export(**variables)
    options = ("--partition", "closed", "--account", "mine", "--directive=-J mine")
    printed = modesplit("submit", *JOB, *options, "--memory", "2G", "--directive=--requeu")
    expected = {
        "Partition": "closed",
        "TimeLimit": "20:00",
        "Account": "mine",
        "Name": "mine",
        "MinMemory": "2G",
        "Requeue": "1",
        "ArrayTaskID": "N/A",
    }
    assert {name: slurm.field(hints(printed)["job"], name) for name in expected} == expected
    for name, value in variables.items():
        assert f"{name}={value} is ignored, because" in printed.err


def test_slurms_variables_count_for_what_is_left_open(slurm, modesplit, export):
    variables = {
        "SBATCH_PARTITION": "closed",
        "SBATCH_TIMELIMIT": "90",
        "SBATCH_ACCOUNT": "theirs",
        "SBATCH_JOB_NAME": "theirs",
    }
    export(**variables)
    printed = modesplit("submit", "--nodes", 1, "--directive=--time-min=30")
    expected = {
        "Partition": "closed",
        "TimeLimit": "1:30:00",
        "Account": "theirs",
        "Name": "theirs",
    }
    assert {name: slurm.field(hints(printed)["job"], name) for name in expected} == expected
    for name, value in variables.items():
        assert f"{name}={value} in the environment applies" in printed.err


@pytest.mark.parametrize(
    ("limit", "clock"),
    [("90:30", "01:30:30"), ("2:5:0", "02:05:00"), ("2-3", "51:00:00"), ("1-2:30", "26:30:00")],
)
def test_the_sites_time_limit_is_read_as_slurm_reads_it(modesplit, export, limit, clock):
    export(SBATCH_TIMELIMIT=limit)
    script = modesplit("submit", "-n", "--nodes", 1, "--batch-system", "slurm").out
    assert f"--time={clock}" in directives(script)


def test_a_limit_that_is_no_time_is_named(modesplit, export):
    export(SBATCH_TIMELIMIT="UNLIMITED")
    printed = modesplit("submit", "-n", "--nodes", 1, "--batch-system", "slurm", status=2)
    assert printed.err.startswith("SBATCH_TIMELIMIT: expected a time")


def test_a_printed_script_comes_with_what_would_override_it(modesplit, export):
    export(SBATCH_TIMELIMIT="7", SBATCH_QOS="long")
    options = ("--batch-system", "slurm", "--queue", "a", "--directive=-p b")
    notes = modesplit("submit", "-n", *JOB, *options).err
    assert "`unset SBATCH_TIMELIMIT`" in notes
    assert "The directive --partition=b takes the place of --partition" in notes


@pytest.mark.parametrize("name", ["run%j", "50%% of %2x%", "a\\b", "%u\nb"])
def test_the_log_is_written_whatever_the_folders_name(
    slurm, modesplit, new_folder, monkeypatch, name
):
    monkeypatch.chdir(new_folder(name).path)
    said = hints(modesplit("submit", *JOB, *BRIEF))
    assert slurm.wait(said["job"]) == ("COMPLETED", 0)
    assert said["output"] == f"modesplit-{said['job']}.log"
    assert Path(said["output"]).read_text() == "said\nwarned\n"


def test_logs_of_ones_own_are_where_the_hints_say(
    slurm, modesplit, new_folder, monkeypatch, export
):
    monkeypatch.chdir(new_folder("run%j").path)
    export(SBATCH_OUTPUT="logs/%x-%4j.out", SBATCH_ERROR="theirs.err")
    said = hints(modesplit("submit", *JOB, *BRIEF, "--directive=-e %u.err"))
    assert slurm.wait(said["job"]) == ("COMPLETED", 0)
    assert said["output"] == f"logs/tiny-{int(said['job']):04}.out"
    assert [Path(said[log]).read_text() for log in ("output", "error")] == ["said\n", "warned\n"]


def test_a_log_that_slurm_could_not_open_is_refused(modesplit, new_folder, monkeypatch):
    monkeypatch.chdir(new_folder("a\\b").path)
    options = ("--batch-system", "slurm", "--directive=--output=own.log")
    assert "Give an absolute path" in modesplit("submit", "-n", *JOB, *options, status=2).err


def test_the_hints_name_the_cluster_that_took_the_job(modesplit, only_program):
    """With --clusters, which needs Slurm's database, sbatch answers "id;cluster"."""
    only_program("sbatch", "echo Welcome; echo '67108865;west'; echo 'Hours left: 100'")
    printed = modesplit("submit", *JOB, "--directive=--clusters=east,west")
    assert printed.out.startswith("Submitted job 67108865 on cluster west\n")
    assert hints(printed).items() >= {
        ("output", "modesplit-67108865.log"),
        ("watch", "squeue -M west -j 67108865"),
        ("cancel", "scancel -M west 67108865"),
    }


@pytest.mark.parametrize("choice", [(), PBS], ids=["found", "named"])
@pytest.mark.parametrize(
    ("qsub", "message"),
    [
        ('[ "$1" = -help ] && echo "SGE 8.1.9"', "belongs to Grid Engine"),
        ("echo 'Version: 6.1.2' >&2", "belongs to Torque"),
        ("exit\nuse Slurm ':all';", "is Slurm's imitation of qsub"),
    ],
)
def test_another_systems_qsub_is_refused(modesplit, folder, only_program, qsub, message, choice):
    only_program("qsub", qsub)
    assert message in modesplit("submit", *JOB, *choice, status=2).err
    assert not folder.results.parent.exists()


def test_the_qsub_of_pbs_gets_the_script_and_reads_its_directives(modesplit, only_program, export):
    submitting = 'echo "$PBS_DPREFIX$1" > submitted; echo 12.server'
    only_program(
        "qsub", f'[ "$1" = --version ] && echo "pbs_version = 20.0.0" && exit; {submitting}'
    )
    export(PBS_DPREFIX="#OTHER", SGE_ROOT="/opt/left-over")
    printed = modesplit("submit", *JOB, "--tasks-per-node", 2)
    assert Path("submitted").read_text() == f"{Path('results/tiny/job.sh').absolute()}\n"
    assert hints(printed).items() >= {("output", "tiny.o12"), ("cancel", "qdel 12.server")}
    assert "PBS_DPREFIX=#OTHER is ignored" in printed.err


def test_an_answer_without_an_id_is_not_passed_off_as_one(modesplit, only_program):
    answer = 'Your job 7 ("job.sh") has been submitted'
    only_program("qsub", f"echo {shlex.quote(answer)}")
    printed = modesplit("submit", *JOB, *PBS, status=1)
    assert re.match(f"(?s).*{re.escape(answer)}.*holds no job id", printed.err)
