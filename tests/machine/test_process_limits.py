"""`ulimit -v` and `ulimit -d`, which hold for each process alone."""

import resource
import shlex
from types import SimpleNamespace

import psutil
import pytest

from modesplit.errors import InputError
from modesplit.runs.resource_checks import require_memory
from modesplit.system import resources
from modesplit_ensemble.cluster.placement import Claim, Node, Placement

GB = 10**9


@pytest.mark.parametrize(
    ("kind", "name", "left"), [(resource.RLIMIT_AS, "-v", 1), (resource.RLIMIT_DATA, "-d", 2)]
)
def test_what_a_process_has_taken_counts_against_its_limit(monkeypatch, kind, name, left):
    limits, none = {kind: (3 * GB, 3 * GB)}, (resource.RLIM_INFINITY,) * 2
    monkeypatch.setattr(resource, "getrlimit", lambda asked: limits.get(asked, none))
    monkeypatch.setattr(
        psutil.Process, "memory_info", lambda _: SimpleNamespace(vms=2 * GB, data=GB)
    )
    monkeypatch.setattr(resources, "node_memory", lambda _: 100 * GB)
    assert resources.available_memory() == left * GB
    with pytest.raises(InputError, match=f"`ulimit {name}` leaves each process {left}.0 GB"):
        require_memory(left * GB + 1)
    monkeypatch.setenv("MODESPLIT_MAX_MEMORY_BYTES", "9e9")
    require_memory(8 * GB)


def test_the_limit_bounds_each_member_and_not_their_sum():
    placement = Placement([Node(100, 0, {1, 2, 3}, process_bytes=30), Node(40, 0, {4})])
    claims = [Claim(priority=size, memory_bytes=size) for size in (41, 40, 30, 30, 30)]
    placement.add(claims)
    assert "ulimit" in claims[0].refusal
    assert claims[1].worker == 4
    assert {claim.worker for claim in claims[2:]} == {1, 2, 3}


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        pytest.param("run -o out.nc", 2, "`ulimit -v` leaves", marks=pytest.mark.slow),
        pytest.param("ensemble", 2, "`ulimit -v` leaves", marks=pytest.mark.verify),
        pytest.param("check", 0, "needs more memory", marks=pytest.mark.verify),
    ],
)
def test_commands_heed_a_real_limit(workspace, command, status, words):
    workspace.write(grid={"nx": 512, "ny": 512, "nz": 48}, output={"variables": ["eta"]})
    program = shlex.quote(str(workspace.scripts / "modesplit"))
    script = f"ulimit -v 1200000; OPENBLAS_NUM_THREADS=1 exec {program} {command} tiny.yaml"
    assert words in workspace.command("/bin/sh", "-c", script, status=status)
