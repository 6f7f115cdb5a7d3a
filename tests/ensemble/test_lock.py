"""The folder's lock as other hosts see it, and members whose driver has gone."""

import os
import socket
import time

import pytest

from modesplit.errors import StoppedError
from modesplit_ensemble.store import folder_lock, stop_flag
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.folder_lock import FolderBusyError, FolderLock
from modesplit_ensemble.store.stop_flag import StopCheck, StopFlag


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(folder_lock, "LEASE_SECONDS", 2.0)
    monkeypatch.setattr(folder_lock, "_HEARTBEAT_SECONDS", 0.1)
    return ResultsFolder(tmp_path)


def test_a_holder_on_another_host_keeps_the_folder_until_it_falls_silent(folder):
    elsewhere = FolderLock(folder)
    elsewhere.acquire()
    mark = folder.lock.read_text().replace(socket.gethostname(), "far-node")
    folder.lock.write_text(mark)
    with pytest.raises(FolderBusyError, match=f"in use by process {os.getpid()} on far-node"):
        FolderLock(folder).acquire()
    elsewhere.release()

    folder.lock.write_text(mark)
    successor = FolderLock(folder)
    successor.acquire()
    assert "far-node" not in folder.lock.read_text()
    successor.release()


def test_a_member_saves_when_its_driver_falls_silent_but_not_under_a_successor(folder, monkeypatch):
    monkeypatch.setattr(stop_flag, "LEASE_SECONDS", 0.2)
    monkeypatch.setattr(stop_flag, "_LOOK_SECONDS", 0)
    folder.lock.write_text("a dead driver")
    StopFlag.of_holder(folder).clear()
    check = StopCheck(StopFlag.of_holder(folder))
    assert not check()
    time.sleep(0.3)
    os.utime(folder.lock)
    assert not check()
    time.sleep(0.3)
    assert check()
    folder.lock.write_text("its successor")
    with pytest.raises(StoppedError, match="another run has taken over"):
        check()
