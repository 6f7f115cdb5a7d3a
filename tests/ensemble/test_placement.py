"""The order in which members get workers, and the memory that they may use."""

import os
from types import SimpleNamespace

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modesplit.system import resources
from modesplit_ensemble.cluster.placement import Claim, Node, Placement

MEBIBYTE = 2**20


def running(claims):
    return [name for name, claim in claims.items() if claim.worker is not None]


def test_short_members_pass_one_that_waits_but_leave_it_room():
    placement = Placement([Node(memory_bytes=100, idle_bytes=0, workers={1, 2, 3, 4})])
    sizes = {"long": 60, "large": 70, "small": 20, "second_small": 20, "tiny": 10}
    claims = {name: Claim(-rank, size) for rank, (name, size) in enumerate(sizes.items())}
    placement.add(reversed(claims.values()))
    assert running(claims) == ["long", "small", "tiny"]
    placement.release(claims.pop("long"))
    assert running(claims) == ["large", "small", "tiny"]


def test_idle_workers_take_memory_too():
    placement = Placement([Node(memory_bytes=100, idle_bytes=10, workers={1, 2, 3, 4})])
    claims = {rank: Claim(-rank, size) for rank, size in enumerate([45, 45, 35])}
    placement.add(claims.values())
    assert running(claims) == [0, 2]


def test_a_member_waits_for_the_only_node_that_can_hold_it_until_that_is_dropped():
    placement = Placement([Node(2000, 0, {"large"}), Node(1000, 0, {"small"})])
    placement.set_present("large", False)
    large, small, huge = Claim(3, 1500), Claim(2, 500), Claim(1, 3000)
    placement.add([large, small, huge])
    assert "needs about 3.0 kB of memory, and no node has more than 2.0 kB" in huge.refusal
    assert small.worker == "small"
    assert not large.decided.is_set()
    placement.drop("large")
    assert "no node has more than 1.0 kB" in large.refusal


@given(st.lists(st.integers(1, 100), max_size=30), st.randoms())
def test_every_member_runs_once_and_no_node_is_overfilled(sizes, random):
    limits = {"a": 100, "b": 60}
    placement = Placement(Node(size, 0, {(n, 0), (n, 1), (n, 2)}) for n, size in limits.items())
    left = [Claim(random.randint(0, 5), size) for size in sizes]
    placement.add(left)
    while left:
        active = [claim for claim in left if claim.worker]
        assert len({claim.worker for claim in active}) == len(active) > 0
        for node, limit in limits.items():
            assert sum(claim.memory_bytes for claim in active if claim.worker[0] == node) <= limit
        placement.release(ended := random.choice(active))
        left.remove(ended)


@pytest.mark.parametrize(
    ("files", "environment", "mebibytes"),
    [
        ({"self": "0::/job", "job/memory.max": "max"}, {"SLURM_MEM_PER_NODE": "0"}, 1010),
        (
            {
                "self": "0::/job/step",
                "job/memory.max": 500 * MEBIBYTE,
                "job/memory.current": 300 * MEBIBYTE,
                "job/memory.stat": f"anon 1\ninactive_file {100 * MEBIBYTE}",
            },
            {},
            310,
        ),
        (
            {
                "self": "4:memory:/",
                "memory/memory.limit_in_bytes": 400 * MEBIBYTE,
                "memory/memory.usage_in_bytes": 100 * MEBIBYTE,
            },
            {},
            310,
        ),
        ({}, {"SLURM_MEM_PER_NODE": "700"}, 700),
        ({}, {"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_ON_NODE": "4"}, 400),
    ],
)
def test_available_memory_is_the_tightest_limit(
    tmp_path, monkeypatch, files, environment, mebibytes
):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(str(content))
    monkeypatch.setattr(resources, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "CGROUP_MEMBERSHIP", tmp_path / "self")
    memory = SimpleNamespace(available=1000 * MEBIBYTE)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    monkeypatch.setattr(os, "environ", environment)
    assert resources.available_memory(reusable=10 * MEBIBYTE) == mebibytes * MEBIBYTE
