"""Keeps one broken TLS connection from closing the others in its process.

From 3.4 on, OpenSSL puts a broken pipe in its thread's queue of errors. Python leaves it there, and
reports it for every other connection that waits for data (CPython issue 148594). Dask has all its
connections on one thread, so a worker that hangs up would cut the scheduler off from the driver.

The guard is set on each SSL context of our own connections, and so changes no other.
"""

import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from distributed import Scheduler, Security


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


def _isolated(arguments: dict[str, Any], key: str = "ssl_context") -> dict[str, Any]:
    if context := arguments.get(key):
        context.sslsocket_class = IsolatedSocket
    return arguments


class IsolatingSecurity(Security):
    """Dask's keys, for connections that are isolated. A nanny passes them on to its worker."""

    def get_connection_args(self, role: str) -> dict[str, Any]:
        return _isolated(super().get_connection_args(role))

    def get_listen_args(self, role: str) -> dict[str, Any]:
        return _isolated(super().get_listen_args(role))


def isolate_scheduler(scheduler: Scheduler) -> None:
    """For dask-mpi's scheduler, which cannot be given a `Security`. Call it before any connects."""
    _isolated(scheduler.connection_args)
    for listener in scheduler.listeners:
        _isolated(listener.server_args, "ssl_options")  # type: ignore[attr-defined]
