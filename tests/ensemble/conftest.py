"""A user's working folder, in which the real commands run."""

import os
import subprocess
import sysconfig
from pathlib import Path

import pytest
import xarray as xr
from ruamel.yaml import YAML

from modesplit_ensemble.ensemble import build_ensemble
from modesplit_ensemble.member import run_member
from modesplit_ensemble.request import Request
from modesplit_ensemble.results.collection import write_results
from modesplit_ensemble.results.reading import read_points

SCRIPTS = Path(sysconfig.get_path("scripts"))
SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
TINY = {
    "case": "geostrophic_adjustment",
    "grid": {"nx": 8, "ny": 8, "nz": 2},
    "time": {"dt": "20 min", "end": "4 h"},
    "output": {"interval": "2 h"},
}


class Workspace:
    """A folder with one tiny experiment, `tiny.yaml`."""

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

    def start(self, program, *arguments, environment=None):
        return subprocess.Popen(
            [SCRIPTS / program, *map(str, arguments)],
            cwd=self.path,
            env={**os.environ, **(environment or {})},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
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
        for member in ensemble.members.values():
            history, log = ensemble.folder.history(member.id), ensemble.folder.log(member.id)
            log.parent.mkdir(parents=True, exist_ok=True)
            if run and not history.exists():
                run_member(member.settings, history, log, threads=1)
        write_results(ensemble, read_points(ensemble))
        return self.comparison()

    def comparison(self):
        return xr.load_dataset(self.results / "comparison.nc")

    def member_times(self):
        """When each member's file was written."""
        return {path.stem: path.stat().st_mtime_ns for path in self.results.glob("members/*.nc")}


@pytest.fixture(scope="session")
def new_workspace(tmp_path_factory):
    return lambda: Workspace(tmp_path_factory.mktemp("a user's folder"))


@pytest.fixture
def workspace(new_workspace):
    return new_workspace()
