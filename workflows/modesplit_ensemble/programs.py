"""Asking a program that may be missing or broken about itself."""

import subprocess

_ANSWER_SECONDS = 30


def answer(*command: str) -> str:
    """All that the command prints, whatever its status, or nothing if it cannot run or hangs."""
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=_ANSWER_SECONDS,
            check=False,
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""
