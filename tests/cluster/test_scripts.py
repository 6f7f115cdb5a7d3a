"""Site files, and the scripts that `modesplit submit --dry-run` prints."""

import json
import os
import shlex
import subprocess
import sys

import pytest
from tests.cluster.support import assert_same_comparison, with_fault
from tests.ensemble.conftest import wait_until

JOB = ("--nodes", 2, "--time", "2 h")
PBS = ("--batch-system", "pbs", "--tasks-per-node", 4)
SITE = """\
account: "0123"
queue: normal
tasks_per_node: 16
threads: 2
memory: 1.5 GB
time: 1-12:30:00
directives: [--qos=long, "#SBATCH --mail-type END"]
setup:
  - module load mpich
launcher: srun --mpi=pmix
interface: ib0
"""


def directives(script, prefix="#SBATCH"):
    """Both systems stop reading directives at the first command."""
    header = script.partition("\nset -e\n")[0]
    return [line.split(" ", 1)[1] for line in header.splitlines() if line.startswith(prefix)]


def test_a_site_file_fills_in_what_the_options_leave_out(modesplit, folder, monkeypatch):
    (folder.path / "site.yaml").write_text(SITE)
    monkeypatch.setenv("MODESPLIT_SITE", "site.yaml")
    options = ("--nodes", 3, "--partition", "debug", "--batch-system", "slurm")
    printed = modesplit("submit", "--dry-run", *options)
    assert printed.out.startswith("#!/bin/bash\n")
    assert set(directives(printed.out)) >= {
        *("--job-name=tiny", "--account=0123", "--partition=debug", "--nodes=3", "--mem=1536M"),
        *("--ntasks-per-node=16", "--cpus-per-task=2", "--time=36:30:00", "--qos=long"),
        *("--mail-type END", "--signal=B:USR1@300"),
    }
    setup, command = printed.out.split("\nexec ")
    assert "\nmodule load mpich\n" in setup
    for option in ("--launcher 'srun --mpi=pmix'", "--interface ib0", "--memory 1536M"):
        assert option in command
    assert "at least 43 workers will be idle" in printed.err
    assert not folder.results.parent.exists()


def test_the_pbs_directives_are_those_of_qsubs_manual(modesplit):
    options = ("--account", "a b", "--queue", "workq", "--threads", 2, "--memory", "64G")
    script = modesplit("submit", "-n", *JOB, *PBS, *options, "--directive", "-m ae").out
    assert directives(script, "#PBS") == [
        "-N tiny",
        "-A 'a b'",
        "-q workq",
        "-l select=2:ncpus=8:mpiprocs=4:ompthreads=2:mem=64gb",
        "-l place=scatter",
        "-l walltime=02:00:00",
        "-S /bin/bash",
        "-j oe",
        "-m ae",
    ]


@pytest.mark.parametrize("system", [("--batch-system", "slurm"), PBS], ids=["slurm", "pbs"])
def test_the_shell_passes_every_value_on_unchanged(
    modesplit, new_folder, monkeypatch, tmp_path, system
):
    folder = new_folder("a\\b $(touch run) `touch run`\n#SBATCH é")
    monkeypatch.chdir(folder.path)
    recorder = folder.path / "python"
    report = "import json, os, sys; print(json.dumps([os.getppid(), os.getcwd(), *sys.argv[1:]]))"
    recorder.write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-c", report])} "$@"\n')
    recorder.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(recorder))
    override, interface = "time.end=100 # it's $HOME\n", "$(touch run); \"'"
    options = ("--set", override, "--interface", interface, "--setup", "cd /")
    script = modesplit("submit", "-n", *JOB, *system, *options).out
    output = subprocess.check_output(["bash", "-c", script], cwd=tmp_path, timeout=60)
    parent, working_folder, *words = json.loads(output)
    assert parent == os.getpid()  # No shell is left between the batch system and the driver.
    assert working_folder == str(folder.path)
    assert words[words.index("--set") + 1] == override
    assert words[words.index("--interface") + 1] == interface
    assert not list(tmp_path.rglob("run"))


@pytest.mark.parametrize(
    ("site", "arguments", "message"),
    [
        ("acount: x", JOB, "site.yaml: acount: unknown key; did you mean 'account'?"),
        ("", JOB, "site.yaml: expected keys with values, such as 'account: my-project'"),
        ("account: 0123", JOB, "site.yaml: account: expected text"),
        ("nodes: 0\ntime: 1 h", (), "site.yaml: nodes: must be at least 1"),
        ("queue: a\npartition: b", JOB, "site.yaml: queue: is another name for partition"),
        ("batch_system: lsf", JOB, "choose from: slurm, pbs"),
        ("memory: 64", JOB, "site.yaml: memory: expected a size with its unit"),
        ("directives: [qos=long]", JOB, "site.yaml: directives: expected an option"),
        ("time: 1 h", (), "--nodes: is needed"),
        ("time: 1 h", ("--nodes", 1, "--time", "90"), "--time: expected a time"),
        ("nodes: 1", ("--time", "1:30"), "--time: expected a time"),
        ("nodes: 1", ("--time", "1 min"), "--time: must exceed the warning"),
        ("{}", (*JOB, "--account", "a\nreboot"), "--account: expected one line"),
        ("{}", (*JOB, "--directive", "--comment='a\nb'"), "--directive: expected one line"),
        ("{}", (*JOB, "--launcher", "srun 'a"), "--launcher: no closing quotation"),
        ("{}", (*JOB, "--batch-system", "pbs"), "--tasks-per-node: is needed for PBS"),
        ("{}", (*JOB, *PBS, "--job-name", "a b"), "--job-name: PBS takes"),
        ("{}", (*JOB, "--set", "time.end=-1"), "command line: time.end: must be above 0"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(modesplit, folder, site, arguments, message):
    (folder.path / "site.yaml").write_text(site)
    printed = modesplit("submit", "-n", "--site", "site.yaml", *arguments, status=2)
    assert message in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert not folder.results.parent.exists()


def test_a_member_too_large_for_a_node_is_refused(modesplit, folder):
    """One field of this grid is 8 MiB."""
    folder.file.write_text("{case: ocean, grid: {nx: 128, ny: 128, nz: 64}}")
    printed = modesplit("submit", "-n", *JOB, "--memory", "8M", status=2)
    assert "raise --memory" in printed.err


def test_without_a_batch_system_nothing_is_written(modesplit, folder, monkeypatch):
    monkeypatch.setenv("PATH", str(folder.path))
    assert "there is no sbatch here" in modesplit("submit", *JOB, status=2).err
    assert not folder.results.parent.exists()


@pytest.mark.verify
def test_the_pbs_script_stops_at_its_timer_and_resumes(modesplit, folder, new_folder):
    """Without PBS: bash runs the script, with the node file that PBS would provide."""
    (folder.path / "nodes").write_text("localhost\nlocalhost\n")
    environment = os.environ | {"PBS_NODEFILE": str(folder.path / "nodes")}
    script = modesplit("submit", "-n", *PBS, "--nodes", 1, "--time", "2min", "--warning", "50s").out
    with subprocess.Popen(["bash", "-c", script], env=environment | with_fault("crawl")) as job:
        try:
            wait_until(lambda: job.poll() is not None)
        finally:
            job.kill()
    assert job.returncode == 1
    assert list(folder.results.glob("members/dt-0.2_filter-ra_*.checkpoint"))
    subprocess.run(["bash", "-c", script], env=environment, timeout=600, check=True)
    assert_same_comparison(folder.comparison(), new_folder("local").collect())
