"""A user's working folder, in which the real commands run."""

import json
import os
import signal
import subprocess
import sysconfig
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import xarray as xr
from ruamel.yaml import YAML

from modesplit_ensemble import open_ensemble
from modesplit_ensemble.execution.member import run_member
from modesplit_ensemble.execution.study_runner import StudyRunner
from modesplit_ensemble.results.reading import read_points
from modesplit_ensemble.runner.collection import write_results
from modesplit_ensemble.sweep.ensemble import build_ensemble
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.sweep.studies import studies_of

SCRIPTS = Path(sysconfig.get_path("scripts"))
SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
FAULTS = Path(__file__).with_name("faults.py")
TINY = {
    "case": "geostrophic_adjustment",
    "grid": {"nx": 8, "ny": 8, "nz": 2},
    "time": {"dt": "20 min", "end": "4 h"},
    "output": {"interval": "2 h"},
    "analysis": {"predict": False},
}


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Running:
    """A command in a process group of its own, as a shell would start it."""

    def __init__(self, process, workspace):
        self.process, self.pid, self._workspace = process, process.pid, workspace
        self.family = [psutil.Process(process.pid)]

    def wait_for(self, pattern, count=1):
        """Wait for files in the working folder, and note the processes that exist by then."""

        def found():
            assert self.process.poll() is None, self.process.stdout.read()
            return len(list(self._workspace.path.glob(pattern))) >= count

        wait_until(found)
        self.family[1:] = self.family[0].children(recursive=True)

    def send(self, number, to):
        if to == "group":
            os.killpg(self.pid, number)
            return
        for process in reversed(self.family if to == "everyone" else self.family[:1]):
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def survivors(self):
        alive = []
        for process in self.family:
            with suppress(psutil.NoSuchProcess):
                alive += [process] * (process.is_running() and process.status() != "zombie")
        return alive

    def finish(self, status):
        """The output, once every process has ended by itself."""
        output, _ = self.process.communicate(timeout=300)
        wait_until(lambda: not self.survivors(), 120)
        assert self.process.returncode == status, output
        assert "Traceback" not in output, output
        return output


class Workspace:
    """A folder with one tiny experiment, `tiny.yaml`."""

    scripts = SCRIPTS

    def __init__(self, path):
        self.path = path
        self.file = path / "tiny.yaml"
        self.results = path / "results" / "tiny"

    def write(self, **sections):
        document = {
            key: {**TINY[key], **value} if isinstance(TINY.get(key), dict) else value
            for key, value in {**TINY, **sections}.items()
        }
        YAML().dump(document, self.file)
        return self

    def write_oscillation(self, **sections):
        """The cheapest experiment, since it needs no kernels."""
        YAML().dump({"case": "oscillation", "time": {"dt": 0.1, "end": 1}} | sections, self.file)
        return self

    def faults(self, by_step):
        """The environment in which members with these time steps misbehave; see faults.py."""
        return {
            "DASK_DISTRIBUTED__WORKER__PRELOAD": repr([str(FAULTS)]),
            "FAULTS": json.dumps(by_step),
            "FAULT_MARKS": str(self.path),
        }

    @contextmanager
    def running(self, program, *arguments, environment=None):
        with self.start(program, *arguments, environment=environment) as process:
            running = Running(process, self)
            try:
                yield running
            finally:
                with suppress(psutil.NoSuchProcess):
                    running.family += running.family[0].children(recursive=True)
                running.send(signal.SIGKILL, "everyone")

    def start(self, program, *arguments, environment=None):
        return subprocess.Popen(
            [SCRIPTS / program, *map(str, arguments)],
            cwd=self.path,
            env={**os.environ, **(environment or {})},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def command(self, program, *arguments, status=0, environment=None):
        with self.start(program, *arguments, environment=environment) as process:
            try:
                output, _ = process.communicate(timeout=600)
            finally:
                process.kill()
        assert process.returncode == status, output
        assert "Traceback" not in output, output
        return output

    def modesplit(self, command, *arguments, **options):
        return self.command("modesplit", command, self.file.name, *arguments, **options)

    def snakemake(self, *arguments, **options):
        common = ("--snakefile", SNAKEFILE, "--cores", "all")
        return self.command("snakemake", *common, *arguments, **options)

    def ensemble(self, *overrides):
        place = f"output.directory={self.results.parent}"
        return build_ensemble(Request(file=self.file, overrides=(place, *overrides)))

    def collect(self, run=True):
        """Run the members in this process and compare them, for tests of the results alone."""
        ensemble = self.ensemble()
        ensemble.folder.prepare()
        for member in ensemble.members.values():
            if run and not ensemble.folder.history(member.id).exists():
                run_member(member.id, member.settings, ensemble.folder, threads=1)
        findings = StudyRunner(studies_of(ensemble), ensemble.folder, keep=True).run(None)
        write_results(ensemble, read_points(ensemble), findings)
        return self.comparison()

    def comparison(self):
        return xr.load_dataset(self.results / "comparison.nc")

    def log(self, label):
        (path,) = self.results.glob(f"logs/{label}_*.log")
        return path.read_text()

    def hidden_files(self):
        """Those that a run should not leave behind."""
        found = [*self.results.rglob(".*"), *self.results.rglob("*.partial")]
        return [path.name for path in found if not path.name.startswith(".collected-")]

    def assert_same_results(self, other):
        """Every record of every member, and every measure but the time taken, bit for bit."""
        ours, theirs = (open_ensemble(each.results) for each in (self, other))
        xr.testing.assert_identical(*(ds.drop_vars("stepping_seconds") for ds in (ours, theirs)))

    def member_times(self):
        """When each member's file was written."""
        return {path.stem: path.stat().st_mtime_ns for path in self.results.glob("members/*.nc")}


@pytest.fixture(scope="session")
def new_workspace(tmp_path_factory):
    return lambda: Workspace(tmp_path_factory.mktemp("a user's folder"))


@pytest.fixture
def workspace(new_workspace):
    return new_workspace()
