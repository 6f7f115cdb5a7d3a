"""The clusters that we start serve only whoever holds that run's keys."""

import asyncio
import http.client
import socket
import ssl
import stat
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, Security, get_worker
from distributed.comm import CommClosedError, parse_address
from distributed.comm.core import FatalCommClosedError
from distributed.comm.registry import get_backend

from modesplit_ensemble.cluster import tls
from modesplit_ensemble.cluster.connection import open_pool
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.sweep.request import MpiOptions, Request

CLUSTERS = {"local": None, "mpi": MpiOptions(ranks=2)}


class Cluster:
    """A running cluster of one worker, as its own worker describes it."""

    def __init__(self, pool, path, processes):
        def describe():
            worker = get_worker()
            addresses = [worker.scheduler.address, worker.nanny, worker.address]
            return addresses, worker.security, type(worker.batched_stream.comm.stream.socket)

        self.addresses, self.keys, self.socket_class = pool.call(describe)
        self.client_socket_class = type(pool._client.scheduler_comm.comm.stream.socket)
        self.path = path
        sockets = [each for process in processes for each in process.net_connections()]
        self.listeners = {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}


def assert_untouched(*contexts):
    for context in contexts:
        with context.wrap_socket(socket.socket(), server_hostname="localhost") as unconnected:
            assert type(unconnected) is ssl.SSLSocket


@pytest.fixture(scope="module", params=CLUSTERS)
def cluster(request, tmp_path_factory):
    path, this = tmp_path_factory.mktemp("results"), psutil.Process()
    others = set(this.children(recursive=True))
    earlier = {each.laddr for each in this.net_connections()}
    asked = Request(file=path / "unused.yaml", mpi=CLUSTERS[request.param])
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    with open_pool(asked, [1], 1, 1, ResultsFolder(path)) as (pool, _, _):
        cluster = Cluster(pool, path, {this, *this.children(recursive=True)} - others)
        cluster.listeners -= earlier
        cluster.kind, cluster.earlier_context = request.param, context
        yield cluster
    assert_untouched(context, ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    assert not list(path.rglob("*.pem"))


def answers(address, context=None):
    """One attempt with a long time-out: Dask's own `connect` would retry after a refusal."""

    async def ask():
        scheme, location = parse_address(address)
        connector = get_backend(scheme).get_connector()
        comm = await connector.connect(location, ssl_context=context)
        try:
            await comm.write(comm.handshake_info())
            return "python" in await comm.read()
        finally:
            comm.abort()

    try:
        return asyncio.run(asyncio.wait_for(ask(), timeout=60))
    except (CommClosedError, FatalCommClosedError, ssl.SSLError):
        return False


def trusting(context):
    """A stranger need not check the server, so the refusal has to be the server's."""
    context.check_hostname = False
    context.verify_mode = ssl.CERT_NONE
    return context


def test_the_scheduler_the_nanny_and_the_worker_answer_only_to_the_runs_keys(cluster):
    own = cluster.keys.get_connection_args("worker")["ssl_context"]
    other = trusting(Security.temporary().get_connection_args("client")["ssl_context"])
    keyless = trusting(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    for address in cluster.addresses:
        assert address.startswith("tls://127.0.0.1:")
        assert answers(address, own)
        assert not answers(address, other)
        assert not answers(address, keyless)
        assert not answers(address.replace("tls://", "tcp://"))


def test_every_port_is_on_loopback_and_those_without_tls_serve_nothing(cluster):
    assert {listener.ip for listener in cluster.listeners} == {"127.0.0.1"}
    protected = {int(address.rpartition(":")[2]) for address in cluster.addresses}
    plain = {listener.port for listener in cluster.listeners} - protected
    assert len(plain) == 2  # Dask's HTTP servers, of the scheduler and the worker.
    for port in plain:
        for page in ("/status", "/health", "/metrics", "/json/identity.json", "/api/v1/"):
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
            connection.request("GET", page)
            assert connection.getresponse().status == http.HTTPStatus.NOT_FOUND
            connection.close()


def test_keys_on_disk_are_for_their_owner_alone(cluster):
    keys = list(cluster.path.rglob("key.pem"))
    modes = [stat.S_IMODE(path.stat().st_mode) for key in keys for path in (key.parent, key)]
    assert modes == ([0o700, 0o600] if cluster.kind == "mpi" else [])


def test_every_process_isolates_its_own_connections_and_no_others(cluster):
    def kinds(dask_scheduler=None, dask_worker=None):
        """Of the connections that it has accepted, of those it opens, and of anybody else's."""
        server = dask_scheduler or dask_worker
        accepted = {type(comm.stream.socket) for comm in server._comms if not comm.closed()}
        opened = server.connection_args["ssl_context"].sslsocket_class
        return accepted, opened, ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).sslsocket_class

    expected = {tls.IsolatedSocket}, tls.IsolatedSocket, ssl.SSLSocket
    assert cluster.socket_class is cluster.client_socket_class is tls.IsolatedSocket
    own = cluster.keys
    keys = Security(
        tls_ca_file=own.tls_ca_file,
        tls_client_cert=own.tls_worker_cert,
        tls_client_key=own.tls_worker_key,
    )
    with Client(cluster.addresses[0], security=keys, set_as_default=False) as client:
        assert type(client.scheduler_comm.comm.stream.socket) is ssl.SSLSocket
        assert client.run_on_scheduler(kinds) == expected
        for nanny in (False, True):
            found = client.run(kinds, nanny=nanny)
            assert list(found.values()) == [expected]


def test_the_users_own_contexts_are_untouched(cluster):
    """The fixture looks again once the cluster has closed."""
    assert_untouched(cluster.earlier_context, ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))


def connected(keys):
    near, far = socket.socketpair()
    server = keys.get_listen_args("scheduler")["ssl_context"]
    with ThreadPoolExecutor() as threads:
        accepted = threads.submit(server.wrap_socket, far, server_side=True)
        near = keys.get_connection_args("client")["ssl_context"].wrap_socket(near)
        return near, accepted.result()


def test_a_broken_connection_leaves_the_others_open():
    """Without the isolation, this fails from OpenSSL 3.4 on."""
    keys = tls.IsolatingSecurity.temporary()
    (broken, gone), (sender, waiting) = connected(keys), connected(keys)
    with broken, gone, sender, waiting:
        gone.close()
        with pytest.raises((BrokenPipeError, ssl.SSLEOFError)):
            broken.send(b"lost")
        waiting.setblocking(False)
        with pytest.raises(ssl.SSLWantReadError):
            waiting.recv(4)
        sender.send(b"kept")
        assert waiting.recv(4) == b"kept"
