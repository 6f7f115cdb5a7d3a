"""A file system without locks, and the working folders of the ensemble's tests."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from tests.ensemble.conftest import new_workspace, workspace  # noqa: F401


@pytest.fixture(scope="session")
def without_locks(tmp_path_factory):
    """The environment in which every lock fails with a given errno, for C libraries too."""
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("the preloaded library needs Linux and a C compiler")
    library = tmp_path_factory.mktemp("preloaded") / "no_locks.so"
    source = Path(__file__).with_name("no_locks.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return lambda number: {"LD_PRELOAD": str(library), "LOCK_ERRNO": str(number)}


@pytest.fixture(autouse=True)
def _as_in_a_new_shell(monkeypatch):
    """Importing modesplit has set this for the tests' own process."""
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
