"""A user's folder with a cheap experiment, and a real Slurm to submit it to."""

import sys

import pytest
from tests.cluster.slurm import running_slurm, running_two_node_slurm
from tests.cluster.support import EXPERIMENT
from tests.ensemble.conftest import Workspace

from modesplit_ensemble import cli


@pytest.fixture(autouse=True)
def _no_site_file(monkeypatch):
    monkeypatch.delenv("MODESPLIT_SITE", raising=False)


@pytest.fixture
def new_folder(tmp_path):
    def make(name):
        (tmp_path / name).mkdir()
        folder = Workspace(tmp_path / name)
        folder.file.write_text(EXPERIMENT)
        return folder

    return make


@pytest.fixture
def folder(new_folder, monkeypatch):
    """The current folder, with a name that a careless script would trip over."""
    folder = new_folder('it\'s 100% "$HOME"')
    monkeypatch.chdir(folder.path)
    return folder


@pytest.fixture
def modesplit(folder, monkeypatch, capfd):
    """Runs a command on the experiment in this process, and returns what it printed."""

    def run(command, *arguments, status=0):
        words = ["modesplit", command, folder.file.name, *map(str, arguments)]
        monkeypatch.setattr(sys, "argv", words)
        capfd.readouterr()
        with pytest.raises(SystemExit) as ending:
            cli.main()
        printed = capfd.readouterr()
        assert ending.value.code == status, printed
        return printed

    return run


@pytest.fixture(scope="session")
def _slurm_daemons():
    with running_slurm() as slurm:
        yield slurm


@pytest.fixture
def slurm(_slurm_daemons, monkeypatch):
    for name, value in _slurm_daemons.environment.items():
        monkeypatch.setenv(name, value)
    yield _slurm_daemons
    _slurm_daemons.cancel_all()


@pytest.fixture(scope="module")
def _two_node_daemons():
    with running_two_node_slurm() as slurm:
        yield slurm


@pytest.fixture
def two_nodes(_two_node_daemons):
    """A Slurm whose `ask` runs any command on its login node."""
    yield _two_node_daemons
    _two_node_daemons.cancel_all()
