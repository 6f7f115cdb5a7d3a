"""SIGHUP, and the terminal that is gone when it comes."""

import os
import select
import signal
import subprocess

import pytest
from tests.ensemble.conftest import wait_until

from modesplit_ensemble.commands.run import _stop_on_signal
from modesplit_ensemble.terminal import _Console


@pytest.mark.parametrize(("inherited", "stops"), [(signal.SIG_DFL, True), (signal.SIG_IGN, False)])
def test_sighup_asks_for_a_stop_unless_it_is_ignored(inherited, stops):
    before = signal.signal(signal.SIGHUP, inherited)
    try:
        with _stop_on_signal() as stop:
            signal.raise_signal(signal.SIGHUP)
            assert stop() == stops
    finally:
        signal.signal(signal.SIGHUP, before)


def test_printing_to_a_closed_terminal_is_no_error():
    window, terminal = os.openpty()
    with os.fdopen(terminal, "w") as stream:
        console = _Console()
        console.file = stream
        os.close(window)
        console.print("unheard")
        assert console.quiet


def close_the_terminal_of(workspace, *arguments, once, environment=None):
    """The kernel then sends SIGHUP, and fails every write. Returns the exit status."""
    window, terminal = os.openpty()
    command = ["setsid", "--ctty", workspace.scripts / "modesplit", *arguments]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    environment = os.environ | {"TERM": "xterm"} | (environment or {})
    with subprocess.Popen(command, cwd=workspace.path, env=environment, **streams) as process:

        def is_under_way():
            assert process.poll() is None
            while select.select([window], [], [], 0)[0]:
                os.read(window, 2**16)
            return any(workspace.path.glob(once))

        try:
            wait_until(is_under_way)
            os.close(terminal)
            os.close(window)
            return process.wait(120)
        finally:
            process.kill()


@pytest.mark.slow
def test_a_run_saves_when_its_terminal_closes(workspace):
    workspace.write_oscillation(time={"dt": 0.001, "end": 1e5})
    arguments = "run", "tiny.yaml", "-o", "out.nc"
    assert close_the_terminal_of(workspace, *arguments, once=".*.partial") == 1
    assert list(workspace.path.glob("out*.checkpoint/*"))
    assert not list(workspace.path.glob(".*.partial"))


@pytest.mark.verify
def test_a_sweep_saves_when_its_terminal_closes(workspace):
    workspace.write_oscillation(sweep={"time.dt": [0.05, 0.1]})
    faults, arguments = workspace.faults({0.05: "linger"}), ("ensemble", "tiny.yaml", "--cores=1")
    assert close_the_terminal_of(workspace, *arguments, once="linger-*", environment=faults) == 1
    assert "stopped at t = 0.6" in workspace.log("dt-0.05")
    assert not workspace.hidden_files()


@pytest.mark.verify
def test_a_sweep_under_nohup_goes_on(workspace):
    workspace.write_oscillation(sweep={"time.dt": [0.05, 0.1]})
    command = "/usr/bin/env", "nohup", workspace.scripts / "modesplit", "ensemble", "tiny.yaml"
    with workspace.running(*command, "--cores=1") as run:
        run.wait_for("results/tiny/logs/*.log")
        run.send(signal.SIGHUP, "everyone")
        assert "Interrupted" not in run.finish(status=0)
