"""Jobs on a real Slurm with a login node and two compute nodes."""

import re
import subprocess
from pathlib import Path

import pytest
from tests.cluster.support import (
    assert_same_comparison,
    output_of,
    resumed_at,
    wait_while_running,
    with_fault,
)
from tests.ensemble.conftest import SCRIPTS

MODESPLIT = SCRIPTS / "modesplit"
SALLOC = ("salloc", "--nodes=2", MODESPLIT, "ensemble", "tiny.yaml", "--mpi=all")


def ranks_log(folder):
    return (folder.results / "logs" / "dask-mpi.log").read_text()


@pytest.mark.slow
def test_a_job_on_two_nodes_cancelled_and_submitted_again_gives_the_local_comparison(
    two_nodes, folder, new_folder
):
    def submit(environment):
        variables = [f"{name}={value}" for name, value in environment.items()]
        command = [MODESPLIT, "submit", folder.file.name, "--nodes=2", "--time=20min"]
        return re.search(r"Submitted job (\d+)", two_nodes.ask("env", *variables, *command))[1]

    job = submit(with_fault("crawl"))
    wait_while_running(two_nodes, job, lambda: Path("halfway").exists() and folder.member_times())
    two_nodes.ask("scancel", job)
    assert two_nodes.wait(job)[0] == "CANCELLED"
    assert "2 of 2 dask-mpi workers" in output_of(job)
    assert not (folder.results / "comparison.nc").exists()
    workers = re.findall(r"Start worker at: +tls://([\d.]+)", ranks_log(folder))
    assert sorted(workers) == ["10.1.0.1", "10.1.0.2"]  # One on each node, on the fast network.
    finished = folder.member_times()

    job = submit({})
    assert two_nodes.wait(job) == ("COMPLETED", 0), output_of(job)
    assert finished.items() < folder.member_times().items()
    assert resumed_at(folder) >= 100
    assert_same_comparison(folder.comparison(), new_folder("local").collect())


@pytest.mark.verify
def test_under_salloc_the_network_is_one_that_the_login_node_reaches(two_nodes, folder):
    output = two_nodes.ask(*SALLOC, "--inclusive-workers", timeout=600)
    assert "2 of 2 dask-mpi workers" in output
    assert "the scheduler uses the interface eth0" in ranks_log(folder)
    assert (folder.comparison().status == "ok").all()


@pytest.mark.slow
def test_under_salloc_a_network_that_the_login_node_lacks_is_named(two_nodes, folder):
    with pytest.raises(subprocess.CalledProcessError) as failure:
        two_nodes.ask(*SALLOC, "--interface=ib0", stderr=subprocess.STDOUT, timeout=600)
    output = " ".join(failure.value.output.split())
    assert "cannot reach the node node1 over ib0 (10.1.0.1)" in output
    assert "srun --pty bash" in output
    assert not folder.member_times()
