"""Keeps one broken TLS connection from closing the others in its process.

From 3.4 on, OpenSSL puts a broken pipe in its thread's queue of errors. Python leaves it there, and
reports it for every other connection that waits for data (CPython issue 148594). Dask has all its
connections on one thread, so a worker that hangs up would cut the scheduler off from the driver.
"""

import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from distributed import Worker, WorkerPlugin


def _emptying_the_queue(operation: Callable[..., Any]) -> Callable[..., Any]:
    def operate(*arguments: Any, **options: Any) -> Any:
        try:
            return operation(*arguments, **options)
        except OSError as error:
            if not isinstance(error, ssl.SSLError):
                # Python has no call for this, but does it when it refuses a list of ciphers.
                with suppress(ssl.SSLError):
                    ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).set_ciphers("no-such-cipher")
            raise

    return operate


class IsolatedSocket(ssl.SSLSocket):
    do_handshake = _emptying_the_queue(ssl.SSLSocket.do_handshake)
    read = _emptying_the_queue(ssl.SSLSocket.read)
    send = _emptying_the_queue(ssl.SSLSocket.send)


def isolate_connections() -> None:
    """Holds for the connections that this process opens or accepts from now on."""
    ssl.SSLContext.sslsocket_class = IsolatedSocket


class IsolatingPlugin(WorkerPlugin):
    """Does so for a nanny's worker, which is a new process."""

    def setup(self, worker: Worker) -> None:
        isolate_connections()
