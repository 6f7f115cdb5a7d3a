"""The options of `modesplit ensemble` that describe its cluster, checked against each other."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from modesplit.errors import InputError
from modesplit_ensemble.batch.quantities import read_bytes, read_seconds, read_words
from modesplit_ensemble.cluster.allocation import allocated_ranks
from modesplit_ensemble.sweep.request import AttachOptions, MpiOptions

Value = TypeVar("Value")


def memory(size: str | None) -> int | None:
    return None if size is None else _read("--memory", read_bytes, size)


def mpi(
    ranks: str | None,
    threads: int,
    inclusive: bool,
    launcher: str | None,
    interface: str | None,
    nanny: bool,
    start_timeout: str | None,
) -> MpiOptions | None:
    if ranks is None:
        if inclusive or launcher or interface or start_timeout or not nanny:
            raise InputError(
                "--inclusive-workers, --launcher, --interface, --no-nanny and --start-timeout "
                "need --mpi"
            )
        return None
    if not (ranks == "all" or ranks.isdecimal()):
        raise InputError(f"--mpi: expected a number of ranks or 'all', got {ranks!r}")
    if inclusive and not nanny:
        raise InputError("--inclusive-workers needs nannies, or a member would stall the scheduler")
    chosen: dict[str, Any] = {}
    if launcher is not None:
        chosen["launcher"] = _read("--launcher", read_words, launcher)
    if start_timeout is not None:
        chosen["start_seconds"] = _read("--start-timeout", read_seconds, start_timeout)
    count = allocated_ranks(threads) if ranks == "all" else int(ranks)
    options = MpiOptions(
        ranks=count, interface=interface, nanny=nanny, inclusive=inclusive, **chosen
    )
    if options.workers < 1:
        raise InputError(
            f"--mpi: {count} leaves no rank for a worker; give at least 2, or --inclusive-workers"
        )
    return options


def attach(
    scheduler: str | None, ca_file: Path | None, certificate: Path | None, key: Path | None
) -> AttachOptions | None:
    if scheduler is not None:
        return AttachOptions(
            scheduler=scheduler, tls_ca_file=ca_file, tls_cert=certificate, tls_key=key
        )
    if ca_file or certificate or key:
        raise InputError(
            "--tls-ca-file, --tls-cert and --tls-key need --scheduler; other clusters get keys "
            "of their own"
        )
    return None


def _read(option: str, read: Callable[[str], Value], text: str) -> Value:
    try:
        return read(text)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from error
