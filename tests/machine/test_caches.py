"""Caches that are damaged, full, read-only or without locks cost nothing but time."""

import errno
import fcntl
import os
import resource
import signal
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest

from modesplit.io import data_cache
from modesplit.kernels import cache, compilation
from modesplit.system import cache_folders, locks


def double(number):
    return number + number


def call(argument=1.5):
    """As a new process would. Returns whether the kernel had to be compiled."""
    kernel = compilation._cached(double, "double", {}, parallel=False)
    assert kernel(argument) == 2 * argument
    return bool(kernel.stats.cache_misses)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "kernels")
    return tmp_path / "kernels"


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGE = {
    "empty": lambda _: b"",
    "halved": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "one_bit": flip_a_bit,
}


def spoil(folder, pattern, damage):
    (path,) = folder.rglob(pattern)
    content = DAMAGE[damage](path.read_bytes())
    path.unlink()  # It may still be mapped.
    path.write_bytes(content)


@contextmanager
def no_room():
    """No file of this process can grow beyond 100 bytes."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


def refuse_flock(monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", refuse)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_kernel_is_compiled_again_and_then_kept(folder, pattern):
    assert call()
    for damage in DAMAGE:
        spoil(folder, pattern, damage)
        assert [call(), call()] == [True, False], damage


def test_an_index_that_points_to_the_code_for_other_arguments_is_not_believed(folder):
    assert call(1.5)
    assert call(3)
    for_floats, for_integers = sorted(folder.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert [call(1.5), call(1.5), call(3)] == [True, False, False]


def test_only_a_miss_takes_the_lock(folder, monkeypatch):
    operations, flock = [], fcntl.flock
    monkeypatch.setattr(fcntl, "flock", lambda *a: operations.append(a[1]) or flock(*a))
    assert call()
    assert operations[0] & fcntl.LOCK_EX
    assert operations[-1] == fcntl.LOCK_UN
    operations.clear()
    assert not call()
    assert not operations


def test_a_full_disk_is_named_once_and_keeps_nothing_half_written(folder, capsys):
    with no_room():
        compiled = [call(), call()]
    assert compiled == [True, True]
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(f"{folder}: this cache cannot be written: File too large")
    assert not list(folder.rglob("*.nb*"))


def test_a_folder_that_cannot_be_made_is_named(folder, capsys):
    folder.touch()
    assert call()
    assert f"{folder}: this cache cannot be written" in capsys.readouterr().err


def test_without_any_writable_disk_there_is_still_a_name_for_the_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "file"))
    assert cache_folders.user_cache("data") == tmp_path / "file" / "modesplit" / "data"


@pytest.mark.parametrize("number", [524, errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_without_flock_kernels_are_kept_and_turns_are_still_taken(folder, monkeypatch, number):
    refuse_flock(monkeypatch, number)
    assert [call(), call()] == [True, False]
    events = []

    def visit():
        with locks.taking_turns(folder / "own.lock"):
            events.append("in")
            time.sleep(0.05)
            events.append("out")

    visitors = [threading.Thread(target=visit) for _ in range(2)]
    for visitor in visitors:
        visitor.start()
    for visitor in visitors:
        visitor.join()
    assert events == ["in", "out", "in", "out"]


def share(folder):
    """Returns whether the work had to be done."""
    calls, values = [], np.arange(1000.0)
    found = data_cache._shared(folder / "values.npy", lambda: calls.append(1) or values, True)
    np.testing.assert_array_equal(found, values)
    return bool(calls)


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_work_on_a_data_file_is_done_again(tmp_path, monkeypatch, damage):
    refuse_flock(monkeypatch, 524)
    assert [share(tmp_path), share(tmp_path)] == [True, False]
    spoil(tmp_path, "*.npy", damage)
    assert [share(tmp_path), share(tmp_path)] == [True, False]


def test_a_full_disk_for_work_on_data_files_is_named(tmp_path, capsys):
    with no_room():
        worked = share(tmp_path)
    assert worked
    assert f"{tmp_path}: this cache cannot be written" in capsys.readouterr().err
    assert not list(tmp_path.glob("*.npy"))
