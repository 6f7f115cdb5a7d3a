"""Ensembles on a Dask cluster that its user started."""

import json
import logging
import os
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client, Security
from tests.cluster.support import assert_same_comparison
from tests.ensemble.conftest import wait_until

from modesplit import errors
from modesplit.system.resources import available_cores
from modesplit_ensemble.cluster import attached, tls
from modesplit_ensemble.cluster.pool import ClusterError
from modesplit_ensemble.sweep.request import AttachOptions

ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def write_keys(folder):
    keys = Security.temporary()
    (folder / "cert.pem").write_text(keys.tls_client_cert)
    (folder / "key.pem").write_text(keys.tls_client_key)
    files = {"tls_ca_file": "cert.pem", "tls_cert": "cert.pem", "tls_key": "key.pem"}
    return keys, {name: folder / file for name, file in files.items()}


def as_options(files):
    return [f"--{name.replace('_', '-')}={path}" for name, path in files.items()]


@contextmanager
def dask_process(role, folder, *arguments, **environment):
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *ON_LOOPBACK, *arguments]
    command += ["--scheduler-file", folder / "scheduler.json", "--protocol", "tls"]
    process = subprocess.Popen(command, cwd=folder, env=os.environ | environment)
    try:
        yield psutil.Process(process.pid)
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """One worker of four threads, in a folder of its own."""
    folder = tmp_path_factory.mktemp("elsewhere")
    keys, files = write_keys(folder)
    file = folder / "scheduler.json"

    def worker(name, **environment):
        arguments = ("--no-nanny", "--nthreads=4", f"--name={name}", *as_options(files))
        return dask_process("worker", folder, *arguments, **environment)

    with ExitStack() as stack:
        stack.enter_context(dask_process("scheduler", folder, "--port=0", *as_options(files)))
        stack.enter_context(worker("first", NUMBA_NUM_THREADS="2"))
        wait_until(file.exists)
        client = Client(scheduler_file=file, security=keys, timeout=120, set_as_default=False)
        stack.enter_context(client)
        client.wait_for_workers(1, timeout=120)
        options = AttachOptions(scheduler=str(file), **files)
        yield SimpleNamespace(client=client, options=options, files=files, worker=worker)


@pytest.mark.verify
def test_an_ensemble_gives_the_local_comparison_and_leaves_the_cluster_running(
    cluster, folder, new_folder
):
    before = cluster.client.run(os.getpid)
    scheduler = ("--scheduler", cluster.options.scheduler)
    output = folder.modesplit("ensemble", *scheduler, *as_options(cluster.files))
    (worker,) = before.values()
    logs = [folder.results / "logs" / f"{member}.log" for member in folder.member_times()]
    assert [f"process {worker} " in log.read_text() for log in logs] == [True] * 5
    assert "does not use TLS" not in output
    assert cluster.client.run(os.getpid) == before
    assert_same_comparison(folder.comparison(), new_folder("local").collect())


def test_a_member_gets_no_more_threads_than_numba_has_on_the_worker(cluster, tmp_path):
    with attached.attached_cluster(cluster.options, [1], 4, tmp_path) as (pool, threads):
        assert (pool.size, threads) == (1, min(2, available_cores()))


def test_only_our_own_connection_is_isolated_and_dasks_log_is_restored(cluster, tmp_path):
    logger = logging.getLogger("distributed.client")
    level = logger.level
    with attached.attached_cluster(cluster.options, [1], 1, tmp_path) as (pool, _):
        assert type(pool._client.scheduler_comm.comm.stream.socket) is tls.IsolatedSocket
        assert ssl.SSLContext.sslsocket_class is ssl.SSLSocket
    assert logger.level == level != logging.CRITICAL


@pytest.mark.usefixtures("folder")
def test_a_folder_that_the_workers_do_not_share_is_refused(cluster):
    """On Linux, this path is another folder for each process."""
    with (
        pytest.raises(ClusterError, match="all workers must share it"),
        attached.attached_cluster(cluster.options, [1], None, Path("/proc/self/cwd")),
    ):
        pass


def test_a_worker_with_other_sources_is_refused(cluster, tmp_path):
    shutil.copytree(Path(errors.__file__).parent, tmp_path / "modesplit")
    with (tmp_path / "modesplit" / "errors.py").open("a") as source:
        source.write("# An edit.\n")
    with cluster.worker("edited", PYTHONPATH=str(tmp_path)):
        cluster.client.wait_for_workers(2, timeout=120)
        with pytest.raises(
            errors.InputError, match=r"tls://\S+ has modesplit .*, but this is modesplit"
        ):
            attached.count_workers(cluster.options)
    wait_until(lambda: len(cluster.client.nthreads()) == 1)


def test_missing_and_wrong_keys_are_named(cluster, modesplit, tmp_path):
    scheduler = ("--scheduler", cluster.client.scheduler.address)
    assert "needs --tls-ca-file" in modesplit("ensemble", *scheduler, status=2).err
    bare = cluster.client.scheduler.address.removeprefix("tls://")
    assert attached.count_workers(AttachOptions(scheduler=bare, **cluster.files)) == 1
    _, others = write_keys(tmp_path)
    printed = modesplit("ensemble", *scheduler, *as_options(others), status=2)
    assert "accepted this client" in printed.err


def test_a_stale_a_damaged_and_a_missing_scheduler_file_are_named(modesplit, folder, monkeypatch):
    monkeypatch.setattr(attached, "_CONNECT_SECONDS", 1)
    file, command = folder.path / "dask.json", ("ensemble", "--scheduler", "dask.json")
    assert "neither a scheduler file nor an address" in modesplit(*command, status=2).err
    file.write_text('{"addr')
    assert "dask.json: expected a Dask scheduler file" in modesplit(*command, status=2).err
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        file.write_text(json.dumps({"address": f"tcp://127.0.0.1:{closed.getsockname()[1]}"}))
        assert "Is dask.json out of date?" in modesplit(*command, status=2).err
    assert not folder.results.exists()
