"""Local workers that are killed as they start, or are slow to come back."""

import os
import signal

import dask
import pytest

from modesplit_ensemble.cluster.local import local_pool


@pytest.mark.slow
def test_dasks_own_patience_does_not_end_the_wait_for_a_worker(tmp_path):
    """No restart is as quick as the time-out that Dask is given here, in place of its 15 s."""
    mark = tmp_path / "died"

    def die_once():
        if not mark.exists():
            mark.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return os.getpid(), signal.pthread_sigmask(signal.SIG_BLOCK, [])

    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "10ms"}),
        local_pool(workers=1, threads=1) as pool,
    ):
        process, blocked = pool.call_again_if_lost(die_once)
    assert process != int(mark.read_text())
    assert {signal.SIGINT, signal.SIGTERM, signal.SIGHUP} <= blocked


@pytest.mark.verify
def test_a_worker_that_is_killed_as_it_starts_does_not_end_the_cluster(tmp_path):
    mark, preload = tmp_path / "died", tmp_path / "die_once.py"
    preload.write_text(
        f"import os\nif not os.path.exists({str(mark)!r}):\n"
        f"    os.mkdir({str(mark)!r})\n    os.kill(os.getpid(), 9)\n"
    )
    with (
        dask.config.set({"distributed.worker.preload": [str(preload)]}),
        local_pool(workers=2, threads=1) as pool,
    ):
        assert pool.size == 2
        assert pool.call(abs, -1) == 1
    assert mark.exists()
