"""A working folder with the files that the first release wrote."""

import shutil
import tarfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

import modesplit
from modesplit.plugins import registry
from modesplit_ensemble.cli import app

RELEASED = Path(__file__).with_name("released")


@pytest.fixture
def released(tmp_path, monkeypatch):
    """It is the current folder, and its plug-in is loaded."""
    shutil.copytree(RELEASED / "experiments", tmp_path, dirs_exist_ok=True)
    with tarfile.open(RELEASED / "files.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    modesplit.load_plugin("ralston.py")
    yield tmp_path
    registry.remove(str((tmp_path / "ralston.py").resolve()))


@pytest.fixture
def command():
    """Runs a `modesplit` command in this process, and gives its output on one line."""

    def invoke(*arguments):
        result = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return " ".join(result.output.split())

    return invoke
