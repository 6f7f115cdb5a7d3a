"""Refusing work for which the memory or the disk is too small, before it starts."""

import math
from pathlib import Path

from modesplit.configuration.resolved_run import ResolvedRun
from modesplit.errors import InputError
from modesplit.parallel import ALONE, Team
from modesplit.system.input_limits import DISK_VARIABLE, MEMORY_VARIABLE
from modesplit.system.resources import available_disk, node_memory, process_headroom

# No equation set takes less. Below the second figure, it is not worth asking what is free.
_LEAST_BYTES_A_CELL, _NEGLIGIBLE_BYTES = 64, 10**7


def require_room_to_plan(run: ResolvedRun, team: Team = ALONE, promised: int | None = None) -> None:
    """Planning builds the grid, so it needs a bound first. A job may be `promised` memory."""
    keys = (key for key in ("grid.nx", "grid.ny", "grid.nz") if run.has_effect(key))
    counts = [run.settings.value(key) for key in keys]
    least = _LEAST_BYTES_A_CELL * math.prod(counts) // team.size
    if least > max(promised or 0, _NEGLIGIBLE_BYTES):
        cells = " x ".join(f"{count:.12g}" for count in counts)
        with team.refusing_together():
            require_memory(least, f"grid: {cells} cells need at least")


def require_memory(needed: int, subject: str = "grid: the run needs about") -> None:
    for limit, left in process_headroom().items():
        if needed > left:
            raise InputError(
                f"{subject} {_size(needed)} of memory, and `{limit}` leaves each process "
                f"{_size(left)}; raise that limit or use fewer cells, or to try anyway, set the "
                f"environment variable {MEMORY_VARIABLE}"
            )
    if needed > (free := node_memory()):
        raise InputError(
            f"{subject} {_size(needed)} of memory, and {_size(free)} is free; use fewer cells, or "
            f"to try anyway, set the environment variable {MEMORY_VARIABLE}"
        )


def require_disk(needed: int, folder: Path) -> None:
    if needed > (free := available_disk(folder)):
        raise InputError(
            f"output: the results need about {_size(needed)} of disk, and {_size(free)} is free in "
            f"{folder}; lengthen output.interval or shorten output.variables, or to try anyway, "
            f"set the environment variable {DISK_VARIABLE}"
        )


def _size(count: int) -> str:
    from rich.filesize import decimal

    return decimal(min(count, 10**26))
