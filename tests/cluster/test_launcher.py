"""What the launcher of the ranks inherits."""

import json
import signal
import sys

import pytest

from modesplit_ensemble import signals
from modesplit_ensemble.cluster.launcher import launched
from modesplit_ensemble.signals import DRIVER_SIGNALS

REPORT = """
import json, os, signal
blocked = sorted(signal.pthread_sigmask(signal.SIG_BLOCK, []))
print(json.dumps([blocked, signal.getsignal(signal.SIGTERM), dict(os.environ)]))
"""


def inherited(folder, name):
    """The blocked signals, the action on SIGTERM and the environment of a launcher of this name."""
    (folder / name).symlink_to(sys.executable)
    with launched([str(folder / name), "-c", REPORT], folder / "log") as process:
        assert process.wait(60) == 0
    return json.loads((folder / "log").read_text())


@pytest.mark.parametrize(
    ("name", "expected"), [("srun", ()), ("a-site-wrapper", ()), ("mpiexec.hydra", DRIVER_SIGNALS)]
)
def test_only_mpiexec_starts_with_signals_blocked(tmp_path, name, expected):
    with signals.blocked():
        blocked, on_sigterm, _ = inherited(tmp_path, name)
        assert signal.SIGTERM in signal.pthread_sigmask(signal.SIG_BLOCK, [])
    assert (blocked, on_sigterm) == (sorted(expected), signal.SIG_DFL)


def test_the_variables_of_a_shells_own_task_are_not_passed_on(tmp_path, monkeypatch):
    own = {"PMI_FD": "9", "SLURM_CPU_BIND": "quiet,mask_cpu:0x1", "SLURM_CPU_BIND_LIST": "0x1"}
    chosen = {"PMI_MMAP_SYNC_WAIT_TIME": "300", "SLURM_MEM_BIND": "local"}
    for name, value in (own | chosen).items():
        monkeypatch.setenv(name, value)
    *_, environment = inherited(tmp_path, "srun")
    assert {name: environment[name] for name in own | chosen if name in environment} == chosen
