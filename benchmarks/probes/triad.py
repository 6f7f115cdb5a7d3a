"""The bandwidth of a = b + s c in Numba, counting the 24 bytes that each point reads and writes."""

import statistics
import time

import numba
import numpy as np

from benchmarks.probes import answer

_BATCHES, _BATCH_BYTES = 7, 5 * 10**8


@numba.njit
def _triad(result: np.ndarray, first: np.ndarray, second: np.ndarray) -> None:
    for i in range(len(result)):
        result[i] = first[i] + 3.0 * second[i]


def bytes_per_second(total_bytes: int) -> float:
    """For three arrays that together have a size."""
    arrays = [np.ones(total_bytes // 24) for _ in range(3)]
    passes, seconds = max(1, _BATCH_BYTES // total_bytes), []
    _triad(*arrays)
    for _ in range(_BATCHES):
        began = time.perf_counter()
        for _ in range(passes):
            _triad(*arrays)
        seconds.append(time.perf_counter() - began)
    return passes * total_bytes / statistics.median(seconds)


if __name__ == "__main__":
    answer(lambda sizes: [bytes_per_second(size) for size in sizes])
