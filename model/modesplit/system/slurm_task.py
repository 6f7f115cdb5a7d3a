"""Telling a task of `srun` from a command that only inherits the variables of one.

After `srun -n 2 --pty bash`, every command typed in the shell sees the variables of a step with two
tasks, although nothing runs beside it. So does a batch script submitted from that shell.
"""

import os
from collections.abc import Mapping
from contextlib import suppress

import psutil


def shell_environment() -> Mapping[str, str] | None:
    """The variables that Slurm gave to the interactive shell or batch script above this process.

    Returns
    -------
    Mapping or None
        None outside Slurm, and in a command that `srun` starts once for each task, whether
        directly or through a wrapper.
    """
    on_terminal = "SLURM_PTY_PORT" in os.environ
    pid = os.environ.get("SLURM_TASK_PID", "")
    if not pid.isdecimal():
        return os.environ if on_terminal else None
    try:
        task = psutil.Process(int(pid))
        is_shell = _is_batch_script(task) or (on_terminal and _is_interactive(task))
        return task.environ() if is_shell else None
    except (psutil.Error, OSError):
        # A container may hide the task. Only the first task of `srun --pty` has a terminal.
        return os.environ if on_terminal and psutil.Process().terminal() else None


def _is_batch_script(task: psutil.Process) -> bool:
    """Slurm names its copy of the script, and the daemon above it, which `exec` does not change."""
    words = task.cmdline()[:2]
    with suppress(psutil.Error):
        words += psutil.Process(task.ppid()).cmdline()
    return any(word.rstrip().endswith(("/slurm_script", ".batch]")) for word in words)


def _is_interactive(task: psutil.Process) -> bool:
    """Whether the task takes its commands from a terminal.

    A further `srun` inherits SLURM_PTY_PORT, but gives its tasks no terminal. An interactive shell
    was given no script, or shows itself by putting its commands in process groups of their own.
    """
    if task.pid == os.getpid() or not task.terminal():
        return False
    options = task.cmdline()[1:]
    return all(word.startswith("-") for word in options) or os.getpgid(task.pid) != os.getpgrp()
