"""Machines unlike this one: Windows, and processors with hyperthreads."""

import os
import subprocess
import sys

import psutil
import pytest

from modesplit_ensemble import cores
from modesplit_ensemble.cluster import allocation


@pytest.mark.parametrize("module", ["modesplit", "modesplit_ensemble.cli"])
def test_windows_gets_one_message(module):
    windows = "import sys; sys.platform = 'win32'; sys.modules.update(resource=None, fcntl=None)"
    command = [sys.executable, "-c", f"{windows}; import {module}"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert ended.returncode == 1
    assert ended.stderr.startswith("modesplit does not run on Windows")
    assert ended.stderr.count("\n") == 1


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Eight cores with two hyperthreads each, which Linux numbers n and n + 8."""
    for processor in range(16):
        topology = tmp_path / f"cpu{processor}" / "topology"
        topology.mkdir(parents=True)
        (topology / "thread_siblings_list").write_text(f"{processor % 8},{processor % 8 + 8}\n")
    monkeypatch.setattr(cores, "PROCESSORS", tmp_path)
    monkeypatch.setattr(psutil, "cpu_count", lambda logical=True: 16 if logical else 8)
    for name in ("SLURM_JOB_ID", "PBS_NODEFILE"):
        monkeypatch.delenv(name, raising=False)

    def allow(processors, quota=16):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(processors), raising=False)
        monkeypatch.setattr(allocation, "available_cores", lambda: min(len(processors), quota))

    return allow


@pytest.mark.parametrize(
    ("processors", "quota", "threads", "ranks"),
    [
        (range(16), 16, 1, 8),
        (range(16), 16, 2, 4),
        (range(16), 3, 1, 3),
        (range(6), 16, 1, 6),
        ([0, 1, 2, 8, 9, 10], 16, 1, 3),
        ([0, 8], 16, 1, 2),  # The second rank is the scheduler's.
        ([0], 16, 1, 1),
    ],
)
def test_all_ranks_are_one_for_each_core(machine, processors, quota, threads, ranks):
    machine(processors, quota)
    assert allocation.allocated_ranks(threads) == ranks


def test_cores_are_counted_where_linux_does_not_list_them(machine, monkeypatch, tmp_path):
    machine(range(16))
    monkeypatch.setattr(cores, "PROCESSORS", tmp_path / "missing")
    assert allocation.allocated_ranks(1) == 8
