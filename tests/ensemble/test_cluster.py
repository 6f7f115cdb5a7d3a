"""The sharing of cores."""

import os

import pytest

from modesplit.system import resources
from modesplit_ensemble.cores import WORK_WORTH_THREADS, share_cores


@pytest.mark.parametrize(
    ("work", "chosen", "expected"),
    [
        ([WORK_WORTH_THREADS] * 30, None, (8, 1)),
        ([WORK_WORTH_THREADS] * 3, None, (3, 2)),
        ([1000] * 3, None, (3, 1)),
        ([1000] * 30, 3, (2, 3)),
        ([1000] * 30, 16, (1, 8)),
    ],
)
def test_workers_times_threads_never_exceeds_the_cores(work, chosen, expected):
    assert share_cores(work, 8, chosen) == expected


@pytest.mark.parametrize(
    ("files", "environment", "expected"),
    [
        ({"self": "0::/job", "job/cpu.max": "max 100000"}, {}, 64),
        ({"self": "0::/job/step", "job/cpu.max": "450000 100000"}, {}, 4),
        ({"self": "0::/", "cpu.max": "50000 100000"}, {}, 1),
        ({"self": "3:cpu:/", "cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, {}, 3),
        ({}, {"SLURM_CPUS_ON_NODE": "16", "SLURM_CPUS_PER_TASK": "2"}, 16),
        ({}, {"SLURM_CPUS_ON_NODE": "16", "SLURM_CPUS_PER_TASK": "2", "SLURM_STEP_ID": "0"}, 2),
    ],
)
def test_available_cores_is_the_tightest_limit(tmp_path, monkeypatch, files, environment, expected):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(resources, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "CGROUP_MEMBERSHIP", tmp_path / "self")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert resources.available_cores() == expected
